(** [kpuflp-greedy] is within 3k/2 - 1 of the optimum, for every k from 2 on. *)
From Cdnopt Require Export theorems.Boxes.
Local Open Scope Q_scope.

(** The distances between clients and boxes extend to a metric. *)
Definition metric (I : instance) : Prop :=
  forall i j f b, In i (clients I) -> In j (clients I) -> (f < boxes I)%nat -> (b < boxes I)%nat ->
    distance j b <= distance j f + distance i f + distance i b.

Definition is_metric (I : instance) : bool :=
  forallb (fun i => forallb (fun j => forallb (fun f => forallb (fun b =>
    Qle_bool (distance j b) (distance j f + distance i f + distance i b))
    (below (boxes I))) (below (boxes I))) (clients I)) (clients I).

Lemma is_metric_spec I : is_metric I = true <-> metric I.
Proof.
  unfold is_metric, metric. do 4 setoid_rewrite forallb_forall. setoid_rewrite In_below.
  setoid_rewrite Qle_bool_iff. split; auto.
Qed.

Definition labelling := nat -> option nat.

Definition keeps (later earlier : labelling) : Prop :=
  forall box label, earlier box = Some label -> later box = Some label.

Section Instance.
Variable I : instance.

(** * The algorithm *)

Definition vacant (s : labelling) (hosts : list nat) : list nat :=
  filter (fun box => if s box then false else true) hosts.

Definition missing (s : labelling) (hosts : list nat) : list nat :=
  filter (fun label => negb (member label (held s hosts))) (below (k I)).

Fixpoint hand_out (hosts labels : list nat) (s : labelling) : labelling :=
  match hosts, labels with
  | host :: hosts, label :: labels =>
      fun box => if box =? host then Some label else hand_out hosts labels s box
  | _, _ => s
  end.

(** If no label repeats among a client's k nearest boxes, the vacant ones get the missing labels. *)
Definition serve (s : labelling) (c : client) : labelling :=
  let hosts := near I c in
  if ListDec.NoDup_dec Nat.eq_dec (held s hosts)
  then hand_out (vacant s hosts) (missing s hosts) s
  else s.

(** The best placed client goes first. Boxes that no client labels are left closed. *)
Definition greedy : solution :=
  map (fold_left serve (sort_by (ideal I) (clients I)) (fun _ => None)) (below (boxes I)).

(** * The proof *)

Lemma hand_out_cases hosts s box : forall labels, hand_out hosts labels s box = s box
  \/ In box hosts /\ exists label, In label labels /\ hand_out hosts labels s box = Some label.
Proof.
  induction hosts as [|host hosts IH]; intros [|label labels]; cbn; auto.
  destruct (Nat.eqb_spec box host); [eauto 7|]. destruct (IH labels) as [|(? & l & ? & ?)]; eauto 7.
Qed.

Lemma hand_out_all hosts s label :
  NoDup hosts -> forall labels, (length labels <= length hosts)%nat ->
  In label labels -> exists box, In box hosts /\ hand_out hosts labels s box = Some label.
Proof.
  induction 1 as [|host hosts Hhost _ IH]; intros [|first labels]; cbn; try easy.
  intros Hlength [->|H].
  - exists host. rewrite Nat.eqb_refl. auto.
  - destruct (IH labels) as (box & ? & ?); [lia | easy |]. exists box.
    destruct (Nat.eqb_spec box host); [congruence | auto].
Qed.

Lemma serve_cases s c box : serve s c box = s box \/ s box = None /\ NoDup (held s (near I c))
  /\ In box (near I c) /\ exists label, (label < k I)%nat /\ serve s c box = Some label.
Proof.
  unfold serve. destruct ListDec.NoDup_dec; [|auto].
  destruct (hand_out_cases (vacant s (near I c)) s box (missing s (near I c)))
    as [|([? Hvacant]%filter_In & label & [?%In_below _]%filter_In & ?)]; [auto|].
  destruct (s box); [easy | eauto 7].
Qed.

Lemma serve_keeps s c : keeps (serve s c) s.
Proof. intros box label H. destruct (serve_cases s c box) as [|[]]; congruence. Qed.

Lemma all_keep todo : forall s, keeps (fold_left serve todo s) s.
Proof. induction todo; cbn; intros s box label H; [easy | now apply IHtodo, serve_keeps]. Qed.

Lemma covers_kept later earlier hosts :
  keeps later earlier -> covers I earlier hosts -> covers I later hosts.
Proof. intros Hkeeps H label (box & ? & ?)%H. eauto. Qed.

Definition in_range (s : labelling) : Prop :=
  forall box label, s box = Some label -> (box < boxes I /\ label < k I)%nat.

Lemma serve_in_range s c : in_range s -> in_range (serve s c).
Proof.
  intros H box label E. destruct (serve_cases s c box) as [|(_ & _ & ?%near_exists & l & ? & ?)].
  - apply H. congruence.
  - split; congruence.
Qed.

Lemma all_in_range todo : forall s, in_range s -> in_range (fold_left serve todo s).
Proof. induction todo; cbn; auto using serve_in_range. Qed.

Hypothesis I_is_plain : plain I.

Lemma serve_covers s c : in_range s -> NoDup (held s (near I c)) -> covers I (serve s c) (near I c).
Proof.
  intros Hrange Hheld label Hlabel. destruct (member label (held s (near I c))) eqn:E.
  { apply member_spec, In_held in E as (box & ? & ?). exists box. now split; [|apply serve_keeps]. }
  unfold serve. destruct ListDec.NoDup_dec; [|easy].
  destruct (hand_out_all (vacant s (near I c)) s label) with (labels := missing s (near I c))
    as (box & [? _]%filter_In & ?); [apply NoDup_filter, near_distinct | | | eauto].
  - assert (length (vacant s (near I c)) + length (held s (near I c)) = length (near I c))%nat
      as Hboxes.
    { clear. unfold vacant, held.
      induction (near I c) as [|box l IH]; cbn; [|destruct (s box); cbn]; lia. }
    assert (length (missing s (near I c) ++ held s (near I c)) <= length (below (k I)))%nat
      as Hlabels.
    { apply NoDup_incl_length.
      - apply NoDup_append; [apply NoDup_filter, NoDup_below | easy |].
        intros l [_ H]%filter_In H'%member_spec. now rewrite H' in H.
      - intros l [[H _]%filter_In|(box & _ & H%Hrange)%In_held]%in_app_or;
          [easy | now apply In_below]. }
    rewrite near_length in Hboxes by apply I_is_plain. rewrite app_length, length_below in Hlabels.
    lia.
  - apply filter_In. now rewrite In_below, E.
Qed.

(** A client [i] that is placed no worse than [j] has every label nearby, and box [f] among them. *)
Definition anchored (s : labelling) (j : client) (f : nat) : Prop :=
  exists i, In i (clients I) /\ ideal I i <= ideal I j /\ In f (near I i) /\ covers I s (near I i).

Definition settled (s : labelling) (j : client) : Prop :=
  covers I s (near I j)
  \/ exists f g, f <> g /\ In f (near I j) /\ In g (near I j) /\ anchored s j f /\ anchored s j g.

Lemma anchored_kept later earlier j f :
  keeps later earlier -> anchored earlier j f -> anchored later j f.
Proof. intros H (i & ? & ? & ? & ?). exists i. eauto using covers_kept. Qed.

Lemma settled_kept later earlier j : keeps later earlier -> settled earlier j -> settled later j.
Proof.
  intros H [|(f & g & ? & ? & ? & ? & ?)]; [left | right; exists f, g];
    eauto 8 using covers_kept, anchored_kept.
Qed.

Lemma all_settled todo : rising (ideal I) todo -> incl todo (clients I) -> forall s, in_range s ->
  (forall j f label, In j todo -> s f = Some label -> anchored s j f) ->
  forall j, In j todo -> settled (fold_left serve todo s) j.
Proof.
  induction 1 as [|c todo _ IH Hfirst]; [easy|].
  intros [Hc Htodo]%incl_cons_inv s Hrange Hanchored j [<-|Hj]; cbn.
  - apply (settled_kept _ _ _ (all_keep _ _)).
    destruct (ListDec.NoDup_dec Nat.eq_dec (held s (near I c))) as [|Hrepeat];
      [left; now apply serve_covers|].
    apply (settled_kept _ _ _ (serve_keeps _ _)).
    destruct (repeated_label _ _ (near_distinct I c) Hrepeat)
      as (f & g & label & ? & ? & ? & ? & ?).
    right. exists f, g. eauto 8 using in_eq.
  - apply IH; auto using serve_in_range. intros later f label Hlater E.
    destruct (serve_cases s c f) as [Hsame|(_ & ? & ? & _)].
    + rewrite Hsame in E. eauto using anchored_kept, serve_keeps, in_cons.
    + exists c. rewrite Forall_forall in Hfirst. auto using serve_covers.
Qed.

Lemma greedy_settles :
  in_range (label_of greedy) /\ forall j, In j (clients I) -> settled (label_of greedy) j.
Proof.
  unfold greedy. set (final := fold_left _ _ _).
  assert (Hrange : in_range final) by now apply all_in_range. split.
  - intros box label. unfold label_of. destruct (le_lt_dec (boxes I) box).
    + now rewrite nth_overflow by now rewrite map_length, length_below.
    + rewrite nth_map_below; auto.
  - intros j Hj. apply (settled_kept _ final).
    + intros box label E. unfold label_of. rewrite nth_map_below; [easy | now apply Hrange in E].
    + apply all_settled; try easy; [apply sort_by_rising | intros c |];
        now rewrite sort_by_permutation.
Qed.

Hypothesis I_is_metric : metric I.

Lemma near_not_negative c d box : In c (clients I) -> In box (near I d) -> 0 <= distance c box.
Proof. intros Hc H%near_exists. pose proof (I_is_metric c c box box Hc Hc H H). lra. Qed.

(** The client goes to [f], and from there by way of [i] to the other labels. *)
Lemma paid_by_detour s j f :
  In j (clients I) -> anchored (label_of s) j f -> 2 * distance j f <= ideal I j ->
  paid I s j <= (3 * of_nat (k I) / 2 - 1) * ideal I j.
Proof.
  intros Hj (i & Hi & Hbetter & Hf & Hcovers) Hhalf.
  eapply Qle_trans; [apply paid_le_cover; eauto using near_not_negative|].
  destruct (take_out _ _ Hf) as [rest P]. unfold ideal at 1 in Hbetter.
  rewrite (sum_permutation _ _ _ P) in Hbetter. rewrite (sum_permutation _ _ _ P). cbn [sum] in *.
  assert (Hrest : forall b, In b rest -> In b (near I i)) by (intros b; rewrite P; now right).
  assert (Hdetour : sum rest (distance j)
    <= sum rest (fun b => distance j f + distance i f + distance i b))
    by (apply sum_le; intros; apply I_is_metric; eauto using near_exists).
  rewrite sum_add, sum_constant in Hdetour.
  assert (0 <= sum rest (distance i)) by (apply sum_nonneg; eauto using near_not_negative).
  assert (Hk : k I = S (length rest))
    by (rewrite <- (near_length I i), P; [easy | apply I_is_plain]).
  assert (Hothers : of_nat 1 <= of_nat (length rest))
    by (apply of_nat_le; destruct I_is_plain; lia).
  rewrite Hk, of_nat_S. change (of_nat 1) with 1 in Hothers. unfold Qdiv. change (/ 2) with (1 # 2).
  nra.
Qed.

Lemma settled_pays s j : In j (clients I) -> settled (label_of s) j ->
  paid I s j <= (3 * of_nat (k I) / 2 - 1) * ideal I j.
Proof.
  intros Hj Hsettled. pose proof (fun box => near_not_negative j j box Hj) as Hnonneg.
  destruct Hsettled as [H|(f & g & Hne & Hf & Hg & ? & ?)].
  - apply (paid_le_cover I s j) in H; [|easy]. apply sum_nonneg in Hnonneg. unfold ideal.
    pose proof (proj1 (of_nat_le _ _) (enough_labels I I_is_plain)) as Hk.
    change (of_nat 2) with 2 in Hk.
    unfold Qdiv. change (/ 2) with (1 # 2). nra.
  - pose proof (two_terms _ _ f g Hnonneg Hf Hg Hne) as Hboth. fold (ideal I j) in Hboth.
    destruct (Qlt_le_dec (distance j f) (distance j g));
      [apply (paid_by_detour s j f) | apply (paid_by_detour s j g)];
      auto; lra.
Qed.
End Instance.

(** [s] has the labels of [greedy I], and any labels or none on the boxes that it leaves closed. *)
Record completes_greedy (I : instance) (s : solution) : Prop := {
  as_many_boxes : length s = boxes I;
  no_other_labels : forall label, In (Some label) s -> (label < k I)%nat;
  greedy_kept : keeps (label_of s) (label_of (greedy I)) }.

Theorem greedy_ratio I s : plain I -> clients I <> [] -> metric I -> completes_greedy I s ->
  within (3 * of_nat (k I) / 2 - 1) I s.
Proof.
  intros Hplain Hclients Hmetric [Hlength Hlabels Hkept].
  assert (Hsettled : forall j, In j (clients I) -> settled I (label_of s) j)
    by (intros j Hj; now apply (settled_kept _ _ _ _ Hkept), greedy_settles).
  apply within_by_client; auto using settled_pays.
  - split; auto. intros label Hlabel. apply label_of_In. destruct (clients I) as [|j rest]; [easy|].
    destruct (Hsettled j (in_eq _ _)) as [H|(_ & g & _ & _ & _ & _ & i & _ & _ & _ & H)];
      destruct (H label Hlabel) as (box & _ & ?); eauto.
  - pose proof (proj1 (of_nat_le _ _) (enough_labels I Hplain)) as Hk.
    change (of_nat 2) with 2 in Hk.
    unfold Qdiv. change (/ 2) with (1 # 2). lra.
Qed.

(** So [greedy_ratio] speaks of some solution on every instance. *)
Theorem greedy_completes_itself I : plain I -> completes_greedy I (greedy I).
Proof.
  intros Hplain. split; [unfold greedy; now rewrite map_length, length_below | | easy].
  intros label [box H]%label_of_In. now apply (greedy_settles I Hplain) in H.
Qed.
