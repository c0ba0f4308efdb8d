(** What the two ratios for [kpuflp] share: no client pays less than for its k nearest boxes. *)
From Cdnopt Require Export theorems.Facts spec.Kpuflp.
Local Open Scope Q_scope.

(** What both theorems ask of an instance, besides a metric. *)
Record plain (I : instance) : Prop := {
  enough_labels : (2 <= k I)%nat;
  enough_boxes : (k I <= boxes I)%nat;
  weights_not_negative : forall c, In c (clients I) -> 0 <= weight c;
  no_setup_costs : forall box label, setup_cost I box label == 0 }.

(** [s] is feasible, and costs at most [ratio] times the optimum. *)
Definition within (ratio : Q) (I : instance) (s : solution) : Prop :=
  feasible I s /\ forall other, feasible I other -> cost I s <= ratio * cost I other.

Definition is_plain (I : instance) : bool :=
  (2 <=? k I)%nat && (k I <=? boxes I)%nat && forallb (fun c => Qle_bool 0 (weight c)) (clients I)
  && forallb (forallb (fun q => Qeq_bool q 0)) (setup_costs I).

Lemma is_plain_sound I : is_plain I = true -> plain I.
Proof.
  unfold is_plain. rewrite !andb_true_iff, !Nat.leb_le, !forallb_forall.
  intros [[[] Hweights] Hsetup].
  split; auto; [intros; now apply Qle_bool_iff, Hweights|]. intros box label. unfold setup_cost.
  apply (nth_all (fun q => q == 0)); [reflexivity|].
  apply (nth_all (fun row => forall q, In q row -> q == 0)); [easy|].
  intros row Hrow%Hsetup q Hq. rewrite forallb_forall in Hrow. now apply Qeq_bool_iff, Hrow.
Qed.

Definition label_of (s : solution) (box : nat) : option nat := nth box s None.

Lemma label_of_In s label : In (Some label) s <-> exists box, label_of s box = Some label.
Proof.
  unfold label_of. split; [intros (box & _ & E)%(In_nth _ _ None); eauto|].
  intros [box E]. destruct (nth_in_or_default box s None); congruence.
Qed.

Lemma holds_label s label box : In box (holders s label) <-> label_of s box = Some label.
Proof.
  unfold holders, has_label, label_of. rewrite filter_In, In_below.
  destruct (le_lt_dec (length s) box); [now rewrite nth_overflow|].
  destruct nth; [rewrite Nat.eqb_eq|]; intuition congruence.
Qed.

Lemma nearest_is_least c hosts box : In box hosts -> nearest c hosts <= distance c box.
Proof.
  induction hosts as [|a [|b rest] IH]; [easy | intros [->|[]]; apply Qle_refl |].
  intros [->|H%IH]; [apply Q.le_min_l | eapply Qle_trans; [apply Q.le_min_r | exact H]].
Qed.

Lemma nearest_is_attained c hosts :
  hosts <> [] -> exists box, In box hosts /\ nearest c hosts == distance c box.
Proof.
  induction hosts as [|a [|b rest] IH]; [easy | exists a; now split; [left|] |]. intros _.
  destruct IH as (box & Hbox & E); [easy|].
  destruct (Q.min_dec (distance c a) (nearest c (b :: rest))) as [M|M];
    [exists a; split; [now left | exact M] | exists box; split; [now right | now rewrite <- E]].
Qed.

(** What a client pays for one label. *)
Definition fetch (s : solution) (c : client) (label : nat) : Q := nearest c (holders s label).

Lemma fetch_le s c label box : label_of s box = Some label -> fetch s c label <= distance c box.
Proof. intros H. now apply nearest_is_least, holds_label. Qed.

Lemma fetch_attained I s c label : feasible I s -> (label < k I)%nat ->
  exists box, (box < boxes I)%nat /\ label_of s box = Some label
    /\ fetch s c label == distance c box.
Proof.
  intros Hs [first H%holds_label]%(labels_all_used _ _ Hs)%label_of_In.
  destruct (nearest_is_attained c (holders s label)) as (box & Hbox & E); [now destruct holders|].
  exists box. rewrite <- holds_label, <- (one_entry_per_box _ _ Hs). repeat split; auto.
  now apply filter_In in Hbox as [?%In_below _].
Qed.

Lemma cost_by_client I s : (forall box label, setup_cost I box label == 0) ->
  cost I s == sum (clients I) (fun c => weight c * sum (below (k I)) (fetch s c)).
Proof.
  intros H. unfold cost, label_cost. rewrite sum_add, sum_swap, (sum_zero (below (k I))), Qplus_0_r.
  - apply sum_ext. intros c _. apply sum_scale.
  - intros label _. now apply sum_zero.
Qed.

(** The labels on some boxes, with repeats. *)
Definition held (labelling : nat -> option nat) (hosts : list nat) : list nat :=
  flat_map (fun box => match labelling box with Some label => [label] | None => [] end) hosts.

Lemma In_held labelling hosts label :
  In label (held labelling hosts) <-> exists box, In box hosts /\ labelling box = Some label.
Proof.
  unfold held. rewrite in_flat_map.
  split; intros (box & Hbox & H); exists box; destruct (labelling box); cbn in *;
    intuition congruence.
Qed.

Lemma repeated_label labelling hosts : NoDup hosts -> ~ NoDup (held labelling hosts) ->
  exists y z label, In y hosts /\ In z hosts /\ y <> z /\ labelling y = Some label
    /\ labelling z = Some label.
Proof.
  induction 1 as [|y hosts Hy _ IH]; cbn; intros H; [destruct H; constructor|].
  fold (held labelling hosts) in H.
  destruct (ListDec.NoDup_dec Nat.eq_dec (held labelling hosts)) as [Hrest|(a & b & label & ?)%IH];
    [|exists a, b, label; tauto].
  destruct (labelling y) as [label|] eqn:E; [|easy].
  destruct (in_dec Nat.eq_dec label (held labelling hosts)) as [(z & Hz & ?)%In_held|];
    [|now destruct H; constructor].
  exists y, z, label. intuition congruence.
Qed.

Section Instance.
Variable I : instance.

(** The k nearest boxes of a client, and its total distance to them. *)
Definition near (c : client) : list nat := firstn (k I) (sort_by (distance c) (below (boxes I))).
Definition ideal (c : client) : Q := sum (near c) (distance c).
Definition paid (s : solution) (c : client) : Q := sum (below (k I)) (fetch s c).

Definition covers (labelling : nat -> option nat) (hosts : list nat) : Prop :=
  forall label, (label < k I)%nat -> exists box, In box hosts /\ labelling box = Some label.

Lemma near_exists c box : In box (near c) -> (box < boxes I)%nat.
Proof.
  intros H. rewrite <- In_below, <- (sort_by_permutation (distance c)), <- (firstn_skipn (k I)).
  apply in_or_app. now left.
Qed.

Lemma near_distinct c : NoDup (near c).
Proof.
  pose proof (NoDup_below (boxes I)) as H. rewrite <- (sort_by_permutation (distance c)) in H.
  rewrite <- (firstn_skipn (k I)) in H. fold (near c) in H.
  induction skipn as [|x l IH]; [now rewrite app_nil_r in H | apply IH, (NoDup_remove_1 _ _ _ H)].
Qed.

Lemma near_length c : (k I <= boxes I)%nat -> length (near c) = k I.
Proof. intros H. apply firstn_length_le. now rewrite sort_by_permutation, length_below. Qed.

Lemma one_box_a_label (labelling : nat -> option nat) (pick : nat -> nat) :
  (forall label, (label < k I)%nat -> labelling (pick label) = Some label) ->
    NoDup (map pick (below (k I))).
Proof.
  intros H. apply NoDup_map_on; [apply NoDup_below|]. intros a b Ha%In_below%H Hb%In_below%H.
  congruence.
Qed.

Lemma ideal_le_paid s c : feasible I s -> ideal c <= paid s c.
Proof.
  intros Hs. destruct (finite_choice O _ _ (fun label => fetch_attained I s c label Hs))
    as [pick H].
  unfold paid. rewrite (sum_ext _ _ (fun label => distance c (pick label)))
    by (intros label ?%In_below; now apply H).
  rewrite <- (sum_map pick). unfold ideal, near. rewrite <- (length_below (k I)) at 1.
  rewrite <- (map_length pick).
  apply (smallest_first Nat.eq_dec);
    [apply sort_by_rising | apply (one_box_a_label (label_of s)), H |].
  intros box (label & <- & ?)%In_map_below. rewrite sort_by_permutation. now apply In_below, H.
Qed.

Lemma paid_le_cover s c hosts :
  covers (label_of s) hosts -> (forall box, In box hosts -> 0 <= distance c box) ->
  paid s c <= sum hosts (distance c).
Proof.
  intros [pick H]%(finite_choice O) Hnonneg.
  apply Qle_trans with (sum (map pick (below (k I))) (distance c)).
  - rewrite sum_map. apply sum_le. intros label ?%In_below. now apply fetch_le, H.
  - apply sum_incl; [apply (one_box_a_label (label_of s)), H | | assumption].
    intros box (label & <- & ?)%In_map_below. now apply H.
Qed.

(** A ratio for each client is one for the whole. *)
Lemma within_by_client ratio s : plain I -> feasible I s -> 0 <= ratio ->
  (forall c, In c (clients I) -> 0 < weight c -> paid s c <= ratio * ideal c) -> within ratio I s.
Proof.
  intros [_ _ Hweights Hsetup] Hs Hratio H. split; [assumption|]. intros other Hother.
  rewrite !cost_by_client, <- sum_scale by assumption. apply sum_le. intros c Hc.
  fold (paid s c) (paid other c).
  destruct (Qle_lt_or_eq _ _ (Hweights c Hc)) as [Hweight| <-]; [|lra].
  specialize (H c Hc Hweight). pose proof (ideal_le_paid other c Hother).
  assert (paid s c <= ratio * paid other c) by nra. nra.
Qed.
End Instance.
