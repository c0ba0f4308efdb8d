(** The argument by prices. A solution is k disjoint sets of boxes. With a price on each box, and
    g(S) the cost of a set with its prices, cost >= sum_labels g(S) - all prices. A [tree] for each
    class of labels bounds g, and a [packing] of the sets that the trees list may raise the
    bound. *)
From Cdnopt Require vipr.Check.
From Cdnopt Require Import lib.Units model.Model kpuflp.Clients kpuflp.Tree kpuflp.Packing.

Record argument := {
  scale : Q; (* whole numbers are costs times this, rounded down *)
  prices : list Z;
  trees : list tree;
  packing_proof : option Check.certificate }.

Definition cost_parts (I : instance) : list Q :=
  flat_map (fun c => map (Qmult (weight c)) (distances c)) (clients I) ++ concat (setup_costs I).

Lemma cost_multiple I s unit : feasible I s ->
  (forall q, In q (cost_parts I) -> multiple unit q) -> multiple unit (cost I s).
Proof.
  intros Hs H. apply multiple_sum. intros l Hl%In_below. apply multiple_add; apply multiple_sum.
  - intros c Hc. destruct (closest_spec c (holders s l)) as [_ ->]; [now apply holders_exist, Hs|].
    apply (nth_all (fun d => multiple unit (weight c * d))).
    + apply (multiple_eq _ _ 0); [ring | apply multiple_zero].
    + intros d Hd. apply H, in_or_app. left. apply in_flat_map. eauto using in_map.
  - intros box _. unfold setup_cost. apply nth_all; [apply multiple_zero|].
    apply (nth_all (fun row => forall q, In q row -> multiple unit q)); [easy|].
    intros row Hrow q Hq. apply H, in_or_app. right. apply in_concat. eauto.
Qed.

Lemma cost_nonneg I s : regular I -> feasible I s -> (0 <= cost I s)%Q.
Proof.
  intros HI Hs. apply sum_nonneg. intros l Hl%In_below. unfold label_cost.
  apply (Qplus_le_compat 0 _ 0); apply sum_nonneg; [|intros; apply HI]. intros c Hc.
  destruct (closest_spec c (holders s l)) as [_ ->]; [now apply holders_exist, Hs|].
  apply Qmult_le_0_compat; now apply HI.
Qed.

(** Scaled costs are cut off here, as they are where trees are made. *)
Definition greatest : Z := 2 ^ 38.

Section Argument.
Variables (I : instance) (A : argument).
Let labels := below (k I).

Definition scaled (q : Q) : Z := Z.min (Qfloor (q * scale A)) greatest.
Definition price (box : nat) : Z := nth box (prices A) 0%Z.
Definition fetch (c : client) (box : nat) : Z := scaled (weight c * distance c box).
Definition opening (class box : nat) : Z := (price box + scaled (setup_cost I box class))%Z.

Definition class_of : nat -> nat :=
  first_alike (fun l m =>
    forallb (fun b => identical (setup_cost I b l) (setup_cost I b m)) (below (boxes I))).

Lemma class_alike box l : box < boxes I -> setup_cost I box l = setup_cost I box (class_of l).
Proof.
  intros Hbox%In_below. unfold class_of. edestruct first_alike_spec as [->|H]; [reflexivity|].
  cbn beta in H. rewrite forallb_forall in H. now apply identical_spec, H.
Qed.

(** The least that g can be, and the least for a set that is not listed. *)
Record survey := { lowest : Z; threshold : Z; listed : listing }.

Definition survey_of (columns : table (list Z) * (nat -> list Z)) (class : nat) (t : tree) :
  option survey :=
  let openings := remember (boxes I) (opening class) in
  option_map (fun sets =>
    {| lowest := fold_right Z.min (cutoff t) (map snd sets);
       threshold := cutoff t; listed := sets |})
    (walk (clients I) (recall openings) (recall columns) (cutoff t) (nodes t)
       [{| inside := []; free := below (boxes I) |}] []).

Definition all_columns := remember (boxes I) (fun box => map (fun c => fetch c box) (clients I)).

Definition g (s : solution) (l : nat) : Z :=
  (total (holders s l) (opening (class_of l))
    + total (clients I) (fun c => fetch c (closest c (holders s l))))%Z.

Definition is_listed (s : solution) (l : nat) (v : survey) : Prop :=
  exists set, In set (map fst (listed v)) /\ Permutation (holders s l) set.

Definition describes (s : solution) (l : nat) (v : survey) : Prop :=
  (lowest v <= g s l)%Z /\ ((threshold v <= g s l)%Z \/ is_listed s l v).

Lemma survey_describes s l t v : feasible I s -> l < k I ->
  survey_of all_columns (class_of l) t = Some v -> describes s l v.
Proof.
  intros Hs Hl. unfold survey_of. destruct walk as [sets|] eqn:E; intros [= <-].
  assert (Hleast : forall n, In n (cutoff t :: map snd sets) ->
    (fold_right Z.min (cutoff t) (map snd sets) <= n)%Z).
  { intros n. generalize (map snd sets). intros gs. induction gs; cbn in *; intuition lia. }
  unfold describes, is_listed. cbn [lowest threshold listed].
  destruct (Z_lt_le_dec (g s l) (cutoff t)) as [Hlow|];
    [|specialize (Hleast _ (or_introl eq_refl)); lia].
  assert (Hsome : holders s l <> []) by now apply holders_exist, Hs.
  pose proof (total_ext (holders s l) _ _ (fun b _ =>
    recall_remember (boxes I) (opening (class_of l)) b)) as Hopening.
  apply walk_lists with (fetch := fetch) (chosen := holders s l) (source :=
    fun c => closest c (holders s l)) in E.
  - destruct E as (set & n & Hin & Hset & Hn). rewrite Hopening in Hn. split.
    + specialize (Hleast n (or_intror (in_map snd _ _ Hin))). unfold g. lia.
    + right. exists set. split; [apply (in_map fst _ _ Hin) | assumption].
  - intros b. unfold all_columns. now rewrite recall_remember.
  - intros c. now apply closest_spec.
  - assumption.
  - now rewrite Hopening.
  - left. left. apply NoDup_Permutation; try apply NoDup_filter, NoDup_below. intros b.
    cbn [inside free app].
    rewrite filter_In, member_spec, In_below, In_holders, (one_entry_per_box I s Hs). tauto.
Qed.

Hypothesis scale_positive : (0 < scale A)%Q.
Hypothesis prices_nonneg : forall box, (0 <= price box)%Z.

Lemma scaled_le q : (inject_Z (scaled q) <= scale A * q)%Q.
Proof.
  apply Qle_trans with (inject_Z (Qfloor (q * scale A))); [rewrite <- Zle_Qle; apply Z.le_min_l|].
  pose proof (Qfloor_le (q * scale A)). lra.
Qed.

Lemma priced_cost s : feasible I s ->
  (inject_Z (total labels (g s) - total (below (boxes I)) price) <= scale A * cost I s)%Q.
Proof.
  intros Hs. assert (Hprices :
    (total labels (fun l => total (holders s l) price) <= total (below (boxes I)) price)%Z).
  { unfold holders.
    rewrite (total_ext _ _ _ (fun l _ => total_filter _ _ _)), total_swap,
      (one_entry_per_box I s Hs).
    apply total_le. intros b _. pose proof (held_once s b labels (NoDup_below _)).
    specialize (prices_nonneg b).
    rewrite (total_ext _ _ (fun l => price b * Z.b2z (has_label s l b))%Z), total_scale;
      [unfold count in *; nia|].
    intros l _. destruct has_label; cbn [Z.b2z]; lia. }
  apply Qle_trans with (inject_Z (total labels (fun l => g s l - total (holders s l) price)%Z));
    [rewrite <- Zle_Qle, total_sub; lia|].
  unfold cost. rewrite inject_total, <- sum_scale. apply sum_le. intros l Hl%In_below.
  unfold g, opening, label_cost. rewrite total_add.
  match goal with |- (inject_Z (?p + ?a + ?b - _) <= _)%Q =>
    replace (p + a + b - _)%Z with (b + a)%Z by ring end.
  rewrite inject_Z_plus, !inject_total, Qmult_plus_distr_r, <- !sum_scale.
  apply Qplus_le_compat; apply sum_le.
  - intros c _. destruct (closest_spec c (holders s l)) as [_ ->];
      [now apply holders_exist, Hs | apply scaled_le].
  - intros b [Hb _]%In_holders.
    rewrite <- class_alike; [apply scaled_le | now rewrite <- (one_entry_per_box I s)].
Qed.

Definition unscaled (unit : Q) (n : Z) : Q := round_up unit (inject_Z (Z.max n 0) / scale A).

Lemma unscaled_le unit s n : regular I -> feasible I s -> common_unit (cost_parts I) = Some unit ->
  (n <= total labels (g s) - total (below (boxes I)) price)%Z -> (unscaled unit n <= cost I s)%Q.
Proof.
  intros HI Hs [Hunit Hparts]%common_unit_spec Hn. apply round_up_le; auto using cost_multiple.
  apply Qle_shift_div_r; [assumption|]. pose proof (priced_cost s Hs).
  pose proof (cost_nonneg I s HI Hs).
  rewrite Zle_Qle in Hn. apply Z.max_case; [|change (inject_Z 0) with 0%Q]; nra.
Qed.

Definition conclude (unit : Q) (classes : list nat) (found : nat -> survey) : option claim :=
  let floor :=
    (total labels (fun l => lowest (found (class_of l))) - total (below (boxes I)) price)%Z in
  match packing_proof A with
  | None => Some (Bound (unscaled unit floor))
  | Some proof =>
      let rise class := (threshold (found class) - lowest (found class))%Z in
      let step_up := fold_right Z.min (rise (class_of 0)) (map rise classes) in
      let columns :=
        flat_map (fun class => map (fun set => (class, fst set)) (listed (found class))) classes in
      proves_by encode (packing I class_of classes columns (unscaled unit (floor + step_up))) proof
  end.

Lemma conclude_sound unit classes found c : regular I -> common_unit (cost_parts I) = Some unit ->
  (forall l, In l labels -> In (class_of l) classes) ->
  (forall s l, feasible I s -> In l labels -> describes s l (found (class_of l))) ->
  conclude unit classes found = Some c -> is_true_of (kpuflp I) c.
Proof.
  intros HI Hunit Hclasses Hfound. unfold conclude. destruct (packing_proof A) as [proof|].
  2: { intros [= <-] s Hs. apply unscaled_le; try assumption. apply Z.sub_le_mono_r, total_le.
       intros. now apply Hfound. }
  apply (proves_by_sound _ encode_injective). split; [reflexivity|]. intros s Hs.
  assert (Hcases : (exists l, In l labels /\ (threshold (found (class_of l)) <= g s l)%Z)
                   \/ forall l, In l labels -> is_listed s l (found (class_of l))).
  { pose proof (fun l H => proj2 (Hfound s l Hs H)) as H. clear - H.
    induction labels as [|l rest IH]; [now right|].
    destruct IH as [(m & ? & ?)|IH], (H l); cbn [In]; eauto using in_cons. right.
    intros m [<-|]; auto. }
  destruct Hcases as [(l & Hl & Hhigh) | Hlisted].
  - edestruct unlisted_point as (x & Hx & Hvalue). exists x. split; [exact Hx|].
    cbn [kpuflp direction worth no_better]. rewrite Hvalue. apply unscaled_le; try assumption.
    set (rise class := (threshold (found class) - lowest (found class))%Z).
    assert (Hstep :
      forall start, (fold_right Z.min start (map rise classes) <= rise (class_of l))%Z).
    { intros start. specialize (Hclasses l Hl). clear - Hclasses.
      induction classes as [|a rest IH]; [easy|]. destruct Hclasses as [->|?%IH]; cbn; lia. }
    pose proof (term_le_total labels (fun l => g s l - lowest (found (class_of l)))%Z l) as Hterm.
    rewrite total_sub in Hterm. specialize (Hstep (rise (class_of 0))). unfold rise in *.
    lapply Hterm; [intros H; specialize (H Hl); lia|]. intros m [? _]%(Hfound s m Hs). lia.
  - apply listed_point; auto using class_alike. intros l Hl%In_below.
    destruct (Hlisted l Hl) as (set & (entry & <- & Hentry)%in_map_iff & Hset). exists (fst entry).
    split; [|assumption].
    apply in_flat_map. exists (class_of l). split; [auto | apply in_map_iff; eauto].
Qed.
End Argument.

Definition check_argument (I : instance) (A : argument) : option claim :=
  let labels := below (k I) in
  let classes := filter (fun l => class_of I l =? l) labels in
  let columns := all_columns I A in
  let surveys :=
    of_pairs (map (fun p => (fst p, survey_of I A columns (fst p) (snd p)))
                (combine classes (trees A))) in
  if is_positive (scale A) && forallb (Z.leb 0) (prices A)
     && forallb (fun l => if get_or None surveys (class_of I l) then true else false) labels
     && (length (prices A) =? boxes I) && (length (trees A) =? length classes)
  then match common_unit (cost_parts I) with
       | Some unit => conclude I A unit classes (fun class =>
           match get_or None surveys class with
             Some v => v | None => {| lowest := 0; threshold := 0; listed := [] |} end)
       | None => None
       end
  else None.

Theorem kpuflp_argument_sound I A c : regular I -> check_argument I A = Some c ->
  is_true_of (kpuflp I) c.
Proof.
  intros HI. unfold check_argument. set (classes := filter _ _). set (pairs := map _ (combine _ _)).
  destruct andb eqn:E; [|easy]. destruct common_unit as [unit|] eqn:Hunit; [|easy].
  rewrite !andb_true_iff, is_positive_spec, !forallb_forall in E.
  destruct E as [[[[Hscale Hprices] Hsurveys] _] _].
  assert (Hfound : forall l, In l (below (k I)) -> exists t v, In (class_of I l) classes
    /\ get_or None (of_pairs pairs) (class_of I l) = Some v
      /\ survey_of I A (all_columns I A) (class_of I l) t = Some v).
  { intros l H%Hsurveys. unfold get_or in *. pose proof (get_of_pairs pairs (class_of I l)) as Hget.
    destruct get as [[v|]|]; try easy.
    apply in_map_iff in Hget as ([class t] & [= -> E] & Hin%in_combine_l). eauto. }
  apply conclude_sound; try assumption.
  - intros box. apply (nth_all (Z.le 0)); [lia|]. now intros p ?%Hprices%Z.leb_le.
  - now intros l (_ & _ & ? & _)%Hfound.
  - intros s l Hs Hl. destruct (Hfound l Hl) as (t & v & _ & -> & Hv). apply In_below in Hl.
    eauto using survey_describes.
Qed.
