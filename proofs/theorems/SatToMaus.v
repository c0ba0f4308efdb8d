(** Satisfiability reduces to [maus]: Section III-B of Liu and Simon, "Fast Near-Optimal Algorithm
    for Delivering Multiple Live Video Channels in CDNs". Clauses may have any width. *)
From Cdnopt Require Export theorems.Facts spec.Maus.

(** A variable, counted from 0, and the value that makes the literal true. *)
Definition literal := (nat * bool)%type.

Record formula := { variables : nat; clauses : list (list literal) }.

Definition well_formed (F : formula) : Prop :=
  forall clause l, In clause (clauses F) -> In l clause -> fst l < variables F.

Definition satisfiable (F : formula) : Prop :=
  exists value : nat -> bool, forall clause, In clause (clauses F) ->
    exists v, In (v, value v) clause.

Section Formula.
Variable F : formula.
Notation n := (variables F).
Notation m := (length (clauses F)).

(** * The map *)

Definition variable_node (v : nat) : nat := 1 + 3 * v.
Definition literal_node (l : literal) : nat := variable_node (fst l) + if snd l then 1 else 2.
Definition clause_node (j : nat) : nat := variable_node n + j.

Definition network : list link :=
  flat_map (fun v => [(0, variable_node v); (variable_node v, literal_node (v, true));
                      (variable_node v, literal_node (v, false))]) (below n)
  ++ flat_map (fun j =>
    map (fun l => (literal_node l, clause_node j)) (nth j (clauses F) [])) (below m).

Definition target : instance := {|
  bitrates := [1%Q];
  channels := 1;
  sources := [of_nat n];
  reflectors := concat (repeat [1%Q; of_nat m; of_nat m] n);
  edge_servers := map (fun _ => [[1%Q]]) (below m);
  links := Some network |}.

(** * The proof *)

Inductive wired : nat -> nat -> Prop :=
| to_variable v : v < n -> wired 0 (variable_node v)
| to_literal v value : v < n -> wired (variable_node v) (literal_node (v, value))
| to_clause j l : j < m -> In l (nth j (clauses F) []) -> wired (literal_node l) (clause_node j).

Lemma In_network a b : In (a, b) network <-> wired a b.
Proof.
  unfold network. rewrite in_app_iff, !in_flat_map. setoid_rewrite In_below. split.
  - intros [(v & Hv & [E|[E|[E|[]]]])|(j & Hj & (l & E & Hl)%in_map_iff)];
      apply pair_equal_spec in E as [<- <-]; now constructor.
  - intros [v Hv|v [] Hv|j l Hj Hl]; [left; exists v; cbn [In]; auto..|].
    right. exists j. split; [easy|]. apply in_map_iff. eauto.
Qed.

Lemma target_forwarders : forwarders target = 1 + 3 * n.
Proof.
  unfold forwarders. cbn [sources reflectors target length]. f_equal.
  induction n; cbn [repeat concat app length]; lia.
Qed.

Lemma target_nodes : nodes target = 1 + 3 * n + m.
Proof.
  unfold nodes. rewrite target_forwarders. cbn [edge_servers target].
  now rewrite map_length, length_below.
Qed.

Lemma target_capacity v i :
  v < n -> i < 3 -> capacity target (variable_node v + i) = nth i [1%Q; of_nat m; of_nat m] 0%Q.
Proof.
  intros Hv Hi. unfold capacity, variable_node. cbn [sources reflectors target app].
  rewrite <- Nat.add_assoc.
  change (nth (1 + ?x) (_ :: ?l) ?d) with (nth x l d). revert v Hv.
  induction n as [|k IH]; intros [|v] Hv; try lia; cbn [repeat concat]; [now apply app_nth1|].
  rewrite app_nth2, <- (IH v) by (cbn [length]; lia). f_equal. cbn [length]. lia.
Qed.

Lemma target_utility b :
  b < nodes target -> utility target b 0 0 = if 1 + 3 * n <=? b then 1%Q else 0%Q.
Proof.
  unfold utility. rewrite target_nodes, target_forwarders, Nat.ltb_antisym. intros H.
  destruct (Nat.leb_spec (1 + 3 * n) b); [|easy]. cbn [negb edge_servers target].
  now rewrite nth_map_below by lia.
Qed.

Ltac number_nodes := unfold clause_node, literal_node, variable_node in *; cbn [fst snd] in *.

Hypothesis is_well_formed : well_formed F.

Lemma literal_exists j l : j < m -> In l (nth j (clauses F) []) -> fst l < n.
Proof. intros Hj. apply is_well_formed. now apply nth_In. Qed.

Lemma target_links a b : has_link target a b <-> wired a b.
Proof.
  unfold has_link, is_source, is_reflector, is_edge_server. rewrite target_nodes, target_forwarders.
  cbn [links sources target length]. rewrite In_network. split; [easy|]. intros H. split; [|easy].
  destruct H as [v Hv|v [] Hv|j [v []] Hj Hl%(literal_exists j _ Hj)]; number_nodes; lia.
Qed.

Definition only (used : list link) : solution :=
  [{| representation := 0; channel := 0; carried_by := used |}].

Lemma only_load used v :
  (load target (only used) v == inject_Z (count used (fun l => fst l =? v)))%Q.
Proof.
  unfold load, only. cbn [sum carried_by representation]. rewrite sum_count.
  change (bitrate target 0) with 1%Q. ring.
Qed.

Definition served (used : list link) : list nat := filter (Nat.leb (1 + 3 * n)) (map snd used).

Lemma only_score used :
  (forall a b, In (a, b) used -> wired a b) ->
    (score target (only used) == of_nat (length (served used)))%Q.
Proof.
  intros H. unfold score, only, served. cbn [sum carried_by representation channel].
  rewrite <- (Qmult_1_r (of_nat _)), <- sum_constant, sum_filter, sum_map, Qplus_0_r.
  apply sum_ext. intros [a b] Hab%H. rewrite target_utility; [reflexivity|]. rewrite target_nodes.
  destruct Hab as [|v []|]; number_nodes; lia.
Qed.

Section Assignment.
(** [pick j] is a variable that makes clause [j] true. *)
Variables (value : nat -> bool) (pick : nat -> nat).
Hypothesis picked : forall j, j < m -> In (pick j, value (pick j)) (nth j (clauses F) []).

Definition tree : list link :=
  map (fun v => (0, variable_node v)) (below n)
  ++ map (fun v => (variable_node v, literal_node (v, value v))) (below n)
  ++ map (fun j => (literal_node (pick j, value (pick j)), clause_node j)) (below m).

Lemma In_tree a b : In (a, b) tree <->
  (exists v, (0, variable_node v) = (a, b) /\ v < n)
  \/ (exists v, (variable_node v, literal_node (v, value v)) = (a, b) /\ v < n)
  \/ (exists j, (literal_node (pick j, value (pick j)), clause_node j) = (a, b) /\ j < m).
Proof. unfold tree. now rewrite !in_app_iff, !In_map_below. Qed.

Lemma tree_wired a b : In (a, b) tree -> wired a b.
Proof.
  intros [(i & E & Hi)|[(i & E & Hi)|(i & E & Hi)]]%In_tree; apply pair_equal_spec in E as [<- <-];
    constructor; auto.
Qed.

Lemma tree_one_parent : NoDup (map snd tree).
Proof.
  unfold tree. rewrite !map_app, !map_map. cbn [snd].
  repeat apply NoDup_append; try (apply NoDup_map_on; [apply NoDup_below | intros u v _ _]).
  - number_nodes. lia.
  - number_nodes. destruct (value u), (value v); lia.
  - number_nodes. lia.
  - intros b (v & <- & ?)%In_map_below (j & ? & _)%In_map_below. number_nodes.
    destruct (value v); lia.
  - intros b (v & <- & ?)%In_map_below [(u & ? & _)%In_map_below|(u & ? &
      _)%In_map_below]%in_app_or;
      number_nodes; destruct (value u); lia.
Qed.

Lemma tree_fed a b : In (a, b) tree -> reached target tree a.
Proof.
  assert (Hsource : reached target tree 0) by (apply at_source; cbv; lia).
  assert (Hvariable : forall v, v < n -> reached target tree (variable_node v))
    by (intros v Hv; apply (along_link _ _ 0), In_tree; eauto).
  intros [(i & E & Hi)|[(i & E & Hi)|(i & E & Hi)]]%In_tree; apply pair_equal_spec in E as [<- _];
    auto.
  pose proof (literal_exists i _ Hi (picked i Hi)).
  apply (along_link _ _ (variable_node (pick i))), In_tree; eauto.
Qed.

Lemma tree_within_capacity a :
  a < 1 + 3 * n -> (inject_Z (count tree (fun l => fst l =? a)) <= capacity target a)%Q.
Proof.
  intros Ha. unfold tree, count. rewrite !total_app, !total_map. cbn [fst].
  fold (count (below n) (fun _ => 0 =? a)) (count (below n) (fun v => variable_node v =? a))
    (count (below m) (fun j => literal_node (pick j, value (pick j)) =? a)).
  assert (Hat_most : forall k p, (count (below k) p <= Z.of_nat k)%Z)
    by (intros k p; rewrite <- (length_below k) at 2; apply count_le_length).
  assert (a = 0 \/ exists v i, v < n /\ i < 3 /\ a = variable_node v + i)
    as [->|(v & i & Hv & Hi & ->)].
  { destruct a; [auto|]. right. exists (a / 3), (a mod 3). number_nodes.
    pose proof (Nat.div_mod a 3). pose proof (Nat.mod_upper_bound a 3). lia. }
  - rewrite (count_zero _ (fun v => variable_node v =? 0)), (count_zero (below m)), !Z.add_0_r
      by easy.
    change (capacity target 0) with (inject_Z (Z.of_nat n)). rewrite <- Zle_Qle. apply Hat_most.
  - rewrite target_capacity, (count_zero _ (fun _ => 0 =? _)) by easy. destruct i as [|i].
    + rewrite (count_zero (below m)), Z.add_0_r
        by (intros j _; rewrite Nat.eqb_eq; number_nodes; destruct value; lia).
      change (nth 0 _ _) with (inject_Z 1). rewrite <- Zle_Qle.
      apply count_at_most_one; [apply NoDup_below|].
      intros x y _ _. rewrite !Nat.eqb_eq. number_nodes. lia.
    + rewrite (count_zero (below n)) by (intros u _; rewrite Nat.eqb_eq; number_nodes; lia).
      destruct i as [|[|]]; [| |lia]; cbn [nth]; unfold of_nat; rewrite <- Zle_Qle; apply Hat_most.
Qed.

Lemma tree_serves_all : feasible target (only tree) /\ (of_nat m <= score target (only tree))%Q.
Proof.
  split; [split|].
  - now repeat constructor.
  - intros t [<-|[]]. split;
      [cbn; lia | intros;
        now apply target_links, tree_wired | apply tree_one_parent | apply tree_fed].
  - intros a. rewrite target_forwarders, only_load. apply tree_within_capacity.
  - rewrite (only_score _ tree_wired). apply of_nat_le.
    rewrite <- (length_below m), <- (map_length clause_node).
    apply NoDup_incl_length;
      [apply NoDup_map_on; [apply NoDup_below | intros i j _ _; number_nodes; lia]|].
    intros b (j & <- & Hj)%In_map_below. apply filter_In.
    split; [|apply Nat.leb_le; number_nodes; lia].
    apply in_map_iff. exists (literal_node (pick j, value (pick j)), clause_node j).
    rewrite In_tree. eauto 6.
Qed.
End Assignment.

Lemma one_stream s : feasible target s -> s = [] \/ exists used, s = only used.
Proof.
  intros [Hdistinct Hdelivered _].
  assert (H : forall t, In t s -> representation t = 0 /\ channel t = 0)
    by (intros t [H]%Hdelivered; cbn in H; lia).
  destruct s as [|t [|u rest]]; [auto | right | exfalso].
  - destruct (H t (in_eq _ _)). exists (carried_by t). destruct t. cbn in *. now subst.
  - destruct (H t (in_eq _ _)), (H u (in_cons _ _ _ (in_eq _ _))).
    apply NoDup_cons_iff in Hdistinct as [[] _].
    left. congruence.
Qed.

Lemma assignment_of_tree used :
  feasible target (only used) -> (of_nat m <= score target (only used))%Q -> satisfiable F.
Proof.
  intros [_ Hdelivered Hcapacity] Hscore.
  destruct (Hdelivered _ (in_eq _ _)) as [_ Hlinks Hparent Hfed].
  cbn [carried_by] in *.
  assert (Hwired : forall a b, In (a, b) used -> wired a b)
    by (intros; now apply target_links, Hlinks).
  rewrite (only_score _ Hwired), <- of_nat_le in Hscore.
  assert (Hserved : incl (map clause_node (below m)) (served used)).
  { apply NoDup_length_incl; [now apply NoDup_filter | now rewrite map_length, length_below |].
    intros b [([a c] & <- & H%Hwired)%in_map_iff ?%Nat.leb_le]%filter_In. apply In_map_below.
    destruct H as [|v []|j]; [number_nodes; lia.. | now exists j]. }
  exists (fun v => member (literal_node (v, true)) (map snd used)).
  intros clause (j & Hj & <-)%(In_nth _ _ []).
  assert (Hparents : forall a b, In (a, b) used ->
    (forall j, b = clause_node j -> exists l, a = literal_node l /\ In l (nth j (clauses F) []))
    /\ (forall l, b = literal_node l -> fst l < n -> a = variable_node (fst l))).
  { intros a b H%Hwired. split.
    - intros i E. destruct H as [|v []|i' l]; [number_nodes; lia..|].
      replace i with i' by (number_nodes; lia). eauto.
    - intros [u []] E Hu; destruct H as [|v []|]; number_nodes; lia. }
  assert (In (clause_node j) (served used))
    as [([a b] & E & Hab)%in_map_iff _]%filter_In by (apply Hserved, In_map_below; eauto).
  destruct (proj1 (Hparents a b Hab) j E) as ([v value] & -> & Hl). exists v.
  pose proof (literal_exists j _ Hj Hl) as Hv.
  assert (Hfeed : forall value, In (literal_node (v, value)) (map snd used) ->
    In (variable_node v, literal_node (v, value)) used).
  { intros x ([c d] & Ed & H)%in_map_iff. cbn [snd] in Ed. subst d.
    now rewrite (proj2 (Hparents _ _ H) (v, x)) in H. }
  assert (Hreached : In (literal_node (v, value)) (map snd used)).
  { apply Hfed in Hab. remember (literal_node (v, value)) as node.
    destruct Hab as [node H|c node _ H]; [|apply (in_map snd _ _ H)].
    unfold is_source in H. cbn [sources target length] in H. number_nodes. lia. }
  destruct value; [now apply member_spec in Hreached as ->|].
  destruct member eqn:Hboth; [exfalso | easy].
  (* Both literals are fed, which is more than the variable's capacity. *)
  apply member_spec, Hfeed in Hboth. apply Hfeed in Hreached.
  assert (Hload : (load target (only used) (variable_node v) <= 1)%Q).
  { change 1%Q with (nth 0 [1%Q; of_nat m; of_nat m] 0%Q).
    rewrite <- (target_capacity v), Nat.add_0_r by auto.
    apply Hcapacity. rewrite target_forwarders. number_nodes. lia. }
  unfold load, only in Hload. cbn [sum carried_by representation] in Hload.
  change (bitrate target 0) with 1%Q in Hload.
  set (sent := fun l : link => _) in Hload.
  assert (H : (sent (variable_node v, literal_node (v, true)) + sent (variable_node v,
    literal_node (v, false))
    <= sum used sent)%Q).
  { apply two_terms; auto;
      [intros l _; unfold sent; now destruct Nat.eqb | intros [_ ?]%pair_equal_spec; number_nodes;
        lia]. }
  unfold sent at 1 2 in H. cbn [fst] in H. rewrite Nat.eqb_refl in H. lra.
Qed.
End Formula.

Definition reduce (F : formula) : instance * Q := (target F, of_nat (length (clauses F))).

Theorem sat_to_maus F : well_formed F ->
  let (I, threshold) := reduce F in
  satisfiable F <-> exists s, feasible I s /\ (threshold <= score I s)%Q.
Proof.
  intros HF. split.
  - intros [value H].
    destruct (finite_choice 0 (fun j v =>
      In (v, value v) (nth j (clauses F) [])) (length (clauses F))) as [pick Hpick].
    + intros j Hj. now apply H, nth_In.
    + eexists. exact (tree_serves_all F HF value pick Hpick).
  - intros (s & Hs & Hscore).
    destruct (one_stream F s Hs) as [->|[used ->]]; [|now apply (assignment_of_tree F HF used)].
    apply (of_nat_le _ 0) in Hscore. exists (fun _ => true). now destruct (clauses F).
Qed.
