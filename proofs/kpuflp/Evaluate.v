(** The check of solutions of [kpuflp] and [rainbow], and basic facts about them. *)
From Cdnopt Require Export lib.Tables model.Report spec.Kpuflp.
From Cdnopt Require spec.Rainbow.

Lemma has_label_spec s label box : has_label s label box = true <-> nth box s None = Some label.
Proof.
  unfold has_label. destruct nth; [rewrite Nat.eqb_eq|]; split; congruence.
Qed.

Lemma In_holders s label box : In box (holders s label) <-> box < length s
  /\ nth box s None = Some label.
Proof. unfold holders. now rewrite filter_In, In_below, has_label_spec. Qed.

Lemma holders_exist s label : In (Some label) s <-> holders s label <> [].
Proof.
  split.
  - intros (box & H%In_holders)%(In_nth _ _ None) E. now rewrite E in H.
  - pose proof (In_holders s label) as H. destruct holders as [|box rest]; [easy|].
    destruct (proj1 (H box)) as [Hbox <-]; [now left | auto using nth_In].
Qed.

Lemma held_once s box labels : NoDup labels -> (count labels (fun l => has_label s l box) <= 1)%Z.
Proof.
  intros H. apply count_at_most_one; [assumption|]. intros l m _ _. rewrite !has_label_spec.
  congruence.
Qed.

(** [nearest], for any way of looking up distances. *)
Fixpoint least (d : nat -> Q) (hosts : list nat) : Q :=
  match hosts with [] => 0 | [box] => d box | box :: others => Qmin (d box) (least d others) end.

Lemma least_nearest c d hosts : (forall b, d b = distance c b) -> least d hosts = nearest c hosts.
Proof. intros H. induction hosts as [|a [|b rest] IH]; cbn [least nearest] in *; congruence. Qed.

Lemma least_le d hosts box : In box hosts -> (least d hosts <= d box)%Q.
Proof.
  induction hosts as [|a [|b rest] IH]; [easy | intros [->|[]]; apply Qle_refl |].
  intros [->|H%IH]; [apply Q.le_min_l | eapply Qle_trans; [apply Q.le_min_r | exact H]].
Qed.

Lemma nearest_le c hosts box : In box hosts -> (nearest c hosts <= distance c box)%Q.
Proof. rewrite <- (least_nearest c (distance c)) by reflexivity. apply least_le. Qed.

(** The box that a client fetches from. *)
Fixpoint closest (c : client) (hosts : list nat) : nat :=
  match hosts with
  | [] => 0
  | [box] => box
  | box :: others => match (distance c box ?= nearest c others)%Q with Gt => closest c others | _ =>
    box end
  end.

Lemma closest_spec c hosts : hosts <> [] ->
  In (closest c hosts) hosts /\ nearest c hosts = distance c (closest c hosts).
Proof.
  induction hosts as [|a [|b rest] IH]; [easy | now split; [left|] |]. intros _.
  destruct IH as [Hin E]; [easy|]. remember (b :: rest) as others eqn:Hothers.
  cbn [closest nearest]. rewrite Hothers, <- Hothers. unfold Qmin, GenericMinMax.gmin.
  destruct Qcompare; cbn [In]; auto.
Qed.

Definition quick_holders (s : solution) (label : nat) : list nat :=
  map fst
    (filter (fun p => match snd p with Some l => l =? label | None => false end) (numbered s)).

Lemma quick_holders_eq s label : quick_holders s label = holders s label.
Proof.
  unfold quick_holders, holders, has_label. rewrite (numbered_eq s None).
  induction (below (length s)) as [|b l IH]; cbn; [reflexivity|].
  destruct (nth b s None) as [m|]; [destruct (m =? label)|]; cbn; congruence.
Qed.

Definition is_feasible (I : instance) (s : solution) : bool :=
  (length s =? boxes I)
  && forallb (fun entry => match entry with Some label => label <? k I | None => true end) s
  && forallb (fun label => negb (is_empty (quick_holders s label))) (below (k I)).

Lemma is_feasible_spec I s : is_feasible I s = true <-> feasible I s.
Proof.
  unfold is_feasible. rewrite !andb_true_iff, Nat.eqb_eq, !forallb_forall. split.
  - intros [[Hlength Hrange] Hused]. split; [assumption | now intros l H%Hrange%Nat.ltb_lt |].
    intros l H%In_below%Hused. apply holders_exist. rewrite quick_holders_eq in H.
    now destruct holders.
  - intros [Hlength Hrange Hused]. repeat split; [assumption | |].
    + intros [l|] H; [now apply Nat.ltb_lt, Hrange | reflexivity].
    + intros l H%In_below%Hused%holders_exist. rewrite quick_holders_eq. now destruct holders.
Qed.

Definition quick_cost (I : instance) (s : solution) : Q :=
  let sets := map (fun label => (label, quick_holders s label)) (below (k I)) in
  quick_sum (clients I) (fun c =>
    let row := of_list (distances c) in
      quick_sum sets (fun set => weight c * least (get_or 0 row) (snd set)))%Q
  + quick_sum sets (fun set => quick_sum (snd set) (fun box => setup_cost I box (fst set))).

Lemma quick_cost_eq I s : (cost I s == quick_cost I s)%Q.
Proof.
  unfold cost, label_cost, quick_cost. rewrite sum_add, sum_swap, !quick_sum_eq, sum_map.
  apply Qplus_comp; apply sum_ext; intros x _; rewrite quick_sum_eq.
  - rewrite sum_map. apply sum_ext. intros label _. cbn [snd].
    now rewrite quick_holders_eq, (least_nearest x) by apply get_or_of_list.
  - cbn [fst snd]. now rewrite quick_holders_eq.
Qed.

Definition evaluate_kpuflp (I : instance) (s : solution) : option Q :=
  if is_feasible I s then Some (quick_cost I s) else None.

Theorem evaluate_kpuflp_is_the_spec I : evaluates (kpuflp I) (evaluate_kpuflp I).
Proof.
  intros s. unfold evaluate_kpuflp. cbn [kpuflp allows worth].
  pose proof (is_feasible_spec I s) as H.
  destruct is_feasible; [split; [tauto | apply quick_cost_eq] | now rewrite <- H].
Qed.

Definition evaluate_rainbow (I : Rainbow.instance) (s : solution) : option Q :=
  if existsb (fun entry => match entry with None => true | Some _ => false end) s then None
  else evaluate_kpuflp (Rainbow.as_kpuflp I) s.

Theorem evaluate_rainbow_is_the_spec I : evaluates (Rainbow.rainbow I) (evaluate_rainbow I).
Proof.
  intros s. unfold evaluate_rainbow. destruct existsb eqn:E.
  - apply existsb_exists in E as ([|] & H & ?); [easy | now intros []].
  - pose proof (evaluate_kpuflp_is_the_spec (Rainbow.as_kpuflp I) s) as H.
    destruct evaluate_kpuflp; [|now intros []]. split; [split|]; try apply H.
    intros Hclosed. apply not_true_iff_false in E. apply E, existsb_exists. now exists None.
Qed.
