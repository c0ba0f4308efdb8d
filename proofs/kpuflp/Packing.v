(** The model that chooses disjoint listed sets, one for each label. One more variable stands for
    all solutions with a set that is not listed. *)
From Cdnopt Require Import model.Model kpuflp.Clients.

Inductive name := Unlisted | Column (position : nat).

Definition encode (v : name) : code := match v with Unlisted => ([], []) | Column n =>
  ([n], []) end.

Lemma encode_injective u v : encode u = encode v -> u = v.
Proof. destruct u, v; cbn; congruence. Qed.

Section Packing.
(** A class of labels is named by a label, and a column is a class with a set of boxes. *)
Variables (I : instance) (class_of : nat -> nat) (classes : list nat).
Variables (columns : list (nat * list nat)) (unlisted_bound : Q).

Definition column_cost (column : nat * list nat) : Q :=
  add (quick_sum (clients I) (fun c => weight c * nearest c (snd column))%Q)
      (quick_sum (snd column) (fun box => setup_cost I box (fst column))).

Definition chosen_among (test : nat * list nat -> bool) : expression name :=
  Total (filter (fun p => test (snd p)) (numbered columns)) (fun p => Var (Column (fst p))).

Definition packing : model name := {|
  aim := Minimize;
  variables := binary Unlisted :: map (fun p => binary (Column (fst p))) (numbered columns);
  rows :=
    map (fun class => let size := count (below (k I)) (fun l => class_of l =? class) in
           Times size (Var Unlisted) [+] chosen_among (fun column => fst column =? class)
             [==] Const size) classes
    ++ map (fun box =>
      Var Unlisted [+] chosen_among (fun column => member box (snd column)) [<=] Const 1)
         (below (boxes I));
  costs := (unlisted_bound, Var Unlisted)
    :: map (fun p => (column_cost (snd p), Var (Column (fst p)))) (numbered columns) |}.

Lemma unlisted_point : exists x, satisfies packing x /\ (model_value packing x == unlisted_bound)%Q.
Proof.
  exists (fun v => match v with Unlisted => 1 | Column _ => 0 end)%Z. split; [split|].
  - cbn [packing variables]. each_kind; lia.
  - cbn [packing rows]. unfold chosen_among. each_kind; rewrite total_const; lia.
  - unfold model_value. cbn [packing costs sum].
    rewrite sum_map, sum_zero; intros; cbn [fst snd eval]; unfold inject_Z; ring.
Qed.

Hypothesis I_regular : regular I.
Hypothesis class_alike : forall box l, box < boxes I ->
  setup_cost I box l = setup_cost I box (class_of l).

Lemma column_cost_le s l set : feasible I s -> l < k I -> Permutation (holders s l) set ->
  (column_cost (class_of l, set) <= label_cost I l (holders s l))%Q.
Proof.
  intros Hs Hl Hset. unfold column_cost, label_cost. cbn [fst snd].
  rewrite add_eq, !quick_sum_eq, <- (sum_permutation _ _ _ Hset).
  apply Qplus_le_compat; apply sum_le.
  - intros c Hc%(weights_nonneg I I_regular).
    destruct (closest_spec c (holders s l)) as [Hin ->]; [now apply holders_exist, Hs|].
    rewrite Hset in Hin at 2. apply (nearest_le c) in Hin. nra.
  - intros box [Hbox _]%In_holders.
    rewrite <- class_alike; [apply Qle_refl | now rewrite <- (one_entry_per_box I s)].
Qed.

Lemma listed_point s : feasible I s ->
  (forall l, l < k I -> exists set, In (class_of l, set) columns
    /\ Permutation (holders s l) set) ->
  exists x, satisfies packing x /\ (model_value packing x <= cost I s)%Q.
Proof.
  intros Hs Hlisted. set (at_position n := nth n columns (0, [])).
  destruct (finite_choice 0 (fun l n => n < length columns /\ fst (at_position n) = class_of l
                                        /\ Permutation (holders s l) (snd (at_position n))) (k I))
                                          as [position Hposition].
  { intros l (set & (n & Hn & E)%(In_nth _ _ (0, [])) & Hset)%Hlisted. exists n. unfold at_position.
    now rewrite E. }
  setoid_rewrite <- In_below in Hposition.
  set (x v := match v with Unlisted => 0%Z | Column n =>
    count (below (k I)) (fun l => position l =? n) end).
  assert (Hchosen :
    forall test, eval x (chosen_among test) = count (below (k I)) (fun l =>
    test (at_position (position l)))).
  { intros test. cbn [chosen_among eval x].
    rewrite total_filter, (numbered_eq _ (0, [])), total_map. unfold count at 2.
    rewrite <- (total_by_key Nat.eqb position (below (length columns)) _ (fun n =>
      Z.b2z (test (at_position n))));
      [|apply Nat.eqb_eq | apply NoDup_below | apply Hposition].
    apply total_ext. intros n _. cbn [fst snd]. fold (at_position n).
    destruct test; cbn [Z.b2z]; lia. }
  exists x. split; [split|].
  - cbn [packing variables]. each_kind; cbn [x]; [lia|]. split; [apply count_nonneg|].
    apply count_at_most_one; [apply NoDup_below|]. intros l m Hl Hm <-%Nat.eqb_eq E%Nat.eqb_eq.
    destruct (closest_spec {| weight := 0; distances := [] |} (holders s l)) as [Hbox _];
      [now apply holders_exist, Hs, In_below|].
    apply Hposition in Hl as (_ & _ & Hl), Hm as (_ & _ & Hm). rewrite E, <- Hl in Hm.
    pose proof (Permutation_in _ (Permutation_sym Hm) Hbox) as [_ ?]%In_holders.
    apply In_holders in Hbox as [_ ?]. congruence.
  - cbn [packing rows]. each_kind; rewrite Hchosen; cbn [x].
    + rewrite Z.mul_0_r. apply count_ext. now intros l (_ & -> & _)%Hposition.
    + rewrite <- (held_once s x0 _ (NoDup_below (k I))). apply count_le.
      intros l (_ & _ & Hl)%Hposition Hbox%member_spec. rewrite <- Hl in Hbox.
      now apply filter_In in Hbox.
  - unfold model_value. cbn [packing costs sum]. rewrite (numbered_eq _ (0, [])), !sum_map.
    cbn [fst snd eval x].
    rewrite (sum_by_key position _ _ (fun n => column_cost (nth n columns (0, []))));
      [|apply NoDup_below | now left; apply Hposition].
    rewrite Qmult_0_r, Qplus_0_l. apply sum_le. intros l Hl.
    destruct (Hposition l Hl) as (_ & Hclass & Hset).
    fold (at_position (position l)). rewrite (surjective_pairing (at_position _)), Hclass.
    apply column_cost_le; try assumption. now apply In_below.
Qed.
End Packing.
