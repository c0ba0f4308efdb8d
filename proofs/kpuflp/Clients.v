(** Certificates speak of an instance in which clients with the same distances are one. *)
From Cdnopt Require Export kpuflp.Evaluate.
Local Open Scope Q_scope.

Record regular (I : instance) : Prop := {
  some_label : (0 < k I)%nat;
  weights_nonneg : forall c, In c (clients I) -> 0 <= weight c;
  distances_nonneg : forall c box, In c (clients I) -> 0 <= distance c box;
  setup_nonneg : forall box label, 0 <= setup_cost I box label }.

Definition is_regular (I : instance) : bool :=
  (0 <? k I)%nat
    && forallb (fun c => at_most 0 (weight c) && none_negative (distances c)) (clients I)
  && forallb none_negative (setup_costs I).

Lemma is_regular_sound I : is_regular I = true -> regular I.
Proof.
  unfold is_regular. rewrite !andb_true_iff, Nat.ltb_lt, !forallb_forall.
  intros [[Hk Hclients] Hsetup].
  split; [assumption | | |].
  - now intros c [H%at_most_spec _]%Hclients%andb_prop.
  - intros c box [_ H]%Hclients%andb_prop. now apply none_negative_nth.
  - intros box label. apply none_negative_nth.
    now apply (nth_all (fun row => none_negative row = true)).
Qed.

Fixpoint absorb (c : client) (merged : list client) : list client :=
  match merged with
  | [] => [c]
  | m :: rest =>
      if all2 identical (distances c) (distances m)
      then {| weight := add (weight m) (weight c); distances := distances m |} :: rest
      else m :: absorb c rest
  end.

Definition merge_clients (I : instance) : instance := {|
  k := k I; boxes := boxes I; setup_costs := setup_costs I;
  clients :=
    fold_left (fun merged c => if is_zero (weight c) then merged else absorb c merged)
      (clients I) [] |}.

Lemma merge_clients_cost I s : cost (merge_clients I) s == cost I s.
Proof.
  apply sum_ext. intros label _. apply Qplus_comp; [|reflexivity]. cbn [merge_clients clients].
  generalize (holders s label). intros hosts. set (f c := weight c * nearest c hosts).
  assert (Hsame : forall c m, distances c = distances m -> nearest c hosts = nearest m hosts).
  { intros c m E. rewrite <- (least_nearest c (distance c)) by reflexivity.
    apply least_nearest. intros b. unfold distance. now rewrite E. }
  assert (Habsorb : forall c merged, sum (absorb c merged) f == f c + sum merged f).
  { induction merged as [|m rest IH]; cbn [absorb]; [reflexivity|].
    destruct all2 eqn:E; cbn [sum]; [|lra]. apply (all2_eq _ identical_spec) in E.
    unfold f at 1 3 4. cbn [weight]. rewrite (Hsame _ m), (Hsame c m E), add_eq by reflexivity.
    ring. }
  induction (clients I) as [|c l IH] using rev_ind; [reflexivity|].
  rewrite fold_left_app, sum_app. cbn [fold_left sum].
  destruct is_zero eqn:Z; [|rewrite Habsorb; lra].
  apply is_zero_spec in Z. assert (f c == 0) by (unfold f; rewrite Z; ring). lra.
Qed.

Lemma merge_clients_claim I c : is_true_of (kpuflp (merge_clients I)) c -> is_true_of (kpuflp I) c.
Proof.
  assert (Hfeasible : forall s, feasible I s -> feasible (merge_clients I) s)
    by (intros s []; now split).
  destruct c; intros H s Hs%Hfeasible%H; [|assumption].
  cbn [kpuflp direction worth no_better] in *. now rewrite <- merge_clients_cost.
Qed.
