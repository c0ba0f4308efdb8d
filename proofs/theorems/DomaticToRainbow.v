(** Domatic partition reduces to [rainbow]: Theorem 1 of Chen, Han, Leblet, Simon and Straub,
    "Network-Friendly Box-Powered Video Delivery System". *)
From Cdnopt Require Export theorems.Domatic theorems.Boxes.
From Cdnopt Require spec.Rainbow.
Local Open Scope Q_scope.

Section Question.
Variable G : question.

Definition threshold : Q := of_nat (sets G * nodes G).

Definition row (v : nat) : list Q :=
  map (fun u => if close G v u then 1 else threshold + 1) (below (nodes G)).

Definition target : Rainbow.instance :=
  {| Rainbow.labels := sets G; Rainbow.matrix := map row (below (nodes G)) |}.

Let I := Rainbow.as_kpuflp target.
Let box (v : nat) : client := {| weight := 1; distances := row v |}.

Lemma target_boxes : boxes I = nodes G.
Proof. cbn. now rewrite map_length, length_below. Qed.

Lemma target_distance v u :
  (u < nodes G)%nat -> distance (box v) u = if close G v u then 1 else threshold + 1.
Proof. apply (nth_map_below (fun u => if close G v u then 1 else threshold + 1)). Qed.

Lemma target_cost s :
  Rainbow.cost target s == sum (below (nodes G)) (fun v => sum (below (sets G)) (fetch s (box v))).
Proof.
  unfold Rainbow.cost. rewrite cost_by_client by now intros [|] [|].
  cbn [Rainbow.as_kpuflp clients target Rainbow.matrix]. rewrite !sum_map. apply sum_ext.
  intros v _. apply Qmult_1_l.
Qed.

Lemma threshold_eq :
  threshold == sum (below (nodes G)) (fun _ => sum (below (sets G)) (fun _ => 1)).
Proof. unfold threshold. rewrite !sum_below_constant, of_nat_mul. ring. Qed.

Lemma labelling_of_partition : has_partition G ->
  exists s, Rainbow.feasible target s /\ Rainbow.cost target s <= threshold.
Proof.
  intros [set_of [Hrange Hfull Hclose]]. exists (map (fun v => Some (set_of v)) (below (nodes G))).
  repeat split.
  - fold I. now rewrite target_boxes, map_length, length_below.
  - intros label (v & [= <-] & Hv)%In_map_below. now apply Hrange.
  - intros label (v & ? & <-)%Hfull. apply In_map_below. eauto.
  - now intros (v & [=] & _)%In_map_below.
  - rewrite target_cost, threshold_eq. apply sum_le. intros v Hv%In_below. apply sum_le.
    intros i Hi%In_below.
    destruct (Hclose i v Hi Hv) as (u & Hu & <- & E). eapply Qle_trans; [apply (fetch_le _ _ _ u)|].
    + unfold label_of. now rewrite nth_map_below.
    + now rewrite target_distance, E.
Qed.

Lemma partition_of_labelling s : (1 <= sets G <= nodes G)%nat ->
  Rainbow.feasible target s -> Rainbow.cost target s <= threshold -> has_partition G.
Proof.
  intros Hsets [Hs _] Hcost. fold I in Hs. rewrite target_cost, threshold_eq in Hcost.
  assert (Hfar : 1 <= threshold) by (apply (of_nat_le 1); nia).
  assert (Hleast : forall v i, In i (below (sets G)) -> 1 <= fetch s (box v) i).
  { intros v i Hi%In_below. destruct (fetch_attained I s (box v) i Hs Hi) as (u & Hu & _ & ->).
    rewrite target_distance by now rewrite <- target_boxes. destruct close; lra. }
  apply (dominating_suffices G (fun v => match label_of s v with Some i => i | None => O end));
    [lia | |].
  - intros v _. destruct label_of eqn:E; [|lia]. apply (labels_in_range _ _ Hs), label_of_In. eauto.
  - intros i v Hi Hv. destruct (fetch_attained I s (box v) i Hs Hi) as (u & Hu & Hlabel & E).
    rewrite target_boxes in Hu. exists u. rewrite Hlabel. repeat split; [easy|].
    rewrite <- In_below in Hi, Hv.
    apply (sum_tight _ _ _ v) in Hcost; [| intros; apply sum_le, Hleast | easy].
    apply (sum_tight _ _ _ i) in Hcost; [| apply Hleast | easy].
    rewrite E, target_distance in Hcost by easy. destruct close; [easy | lra].
Qed.
End Question.

Definition reduce (G : question) : Rainbow.instance * Q :=
  (target (in_range G), threshold (in_range G)).

Theorem domatic_to_rainbow G : (1 <= sets G)%nat ->
  let (I, threshold) := reduce G in
  has_partition G <-> exists s, Rainbow.feasible I s /\ Rainbow.cost I s <= threshold.
Proof.
  intros H%in_range_sets. cbn [reduce]. rewrite in_range_same.
  split; [apply labelling_of_partition|].
  intros (s & ? & ?). now apply (partition_of_labelling _ s).
Qed.
