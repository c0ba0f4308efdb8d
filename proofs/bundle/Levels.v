(** The arc-flow model of [bundle]. A group is a walk over the levels 0 to E - 1 to which its
    current channel is filled. Each step adds a reflector, and passing E fills a channel. *)
From Coq Require Import ZifyBool.
From Cdnopt Require Import lib.Tables model.Model bundle.Counting.
Local Open Scope Z_scope.

(** The level that it leaves, the kind of reflector, and whether the source feeds that.
    The first step of a walk leaves the level E. *)
Definition step := (Z * (Z * Z) * bool)%type.
Definition from (s : step) : Z := fst (fst s).
Definition capacity_of (s : step) : Z := fst (snd (fst s)).
Definition stock_of (s : step) : Z := snd (snd (fst s)).
Definition is_fed (s : step) : bool := snd s.

Definition same_step (s t : step) : bool :=
  (from s =? from t) && (capacity_of s =? capacity_of t) && (stock_of s =? stock_of t)
    && eqb (is_fed s) (is_fed t).

Lemma same_step_spec s t : same_step s t = true <-> s = t.
Proof.
  destruct s as [[? []] ?], t as [[? []] ?]. unfold same_step.
  rewrite !andb_true_iff, !Z.eqb_eq, eqb_true_iff.
  cbn. intuition congruence.
Qed.

Inductive name := Walks (s : step) | Kept (level : Z) | Full.

Definition encode (v : name) : code :=
  match v with
  | Walks s => ([O], [from s; - capacity_of s; stock_of s; Z.b2z (is_fed s)])
  | Kept x => ([1%nat], [x])
  | Full => ([2%nat], [])
  end.

Lemma encode_injective u v : encode u = encode v -> u = v.
Proof.
  destruct u as [s| |], v as [t| |]; try (cbn; congruence). intros [= ? ? ? ?]. f_equal.
  apply same_step_spec. unfold same_step. lia.
Qed.

Fixpoint count_up (n : nat) (start : Z) : list Z :=
  match n with O => [] | S n => start :: count_up n (start + 1) end.

Definition range (n : Z) : list Z := count_up (Z.to_nat n) 0.

Lemma In_count_up n x : forall start, In x (count_up n start) <-> start <= x < start + Z.of_nat n.
Proof. induction n as [|n IH]; intros start; cbn [count_up In]; rewrite ?IH; lia. Qed.

Lemma In_range n x : In x (range n) <-> 0 <= x < n.
Proof. unfold range. rewrite In_count_up. lia. Qed.

Lemma NoDup_range n : NoDup (range n).
Proof.
  unfold range. generalize 0.
  induction (Z.to_nat n); intros start; constructor; [rewrite In_count_up; lia | auto].
Qed.

Section Levels.
Variable I : instance.

Definition top : Z := Z.max 1 (edge_servers I).
Definition reach (s : step) : Z := from s mod top + capacity_of s - (if is_fed s then 0 else 1).
Definition to (s : step) : Z := reach s mod top.
Definition fills (s : step) : Z := Z.min (usable_channels I) (reach s / top).
Definition takes_extra (s : step) : bool := is_fed s && (from s <? top).

Definition steps : list step :=
  filter (fun s => is_fed s || (from s <? top) && (1 <? capacity_of s))
    (list_prod (list_prod (range (top + 1)) (kinds I)) [false; true]).

Definition walks (among : list step) : expression name := Total among (fun s => Var (Walks s)).

Definition levels : model name :=
  let all := steps in
  let leaving := file_by (fun s => Z.to_nat (from s)) all in
  let arriving := file_by (fun s => Z.to_nat (to s)) all in
  let delivered_channels := Var Full [+] Total (range top) (fun x => Var (Kept x)) in {|
  aim := Maximize;
  variables :=
    map (fun s => up_to (Walks s) (stock_of s)) all
    ++ map (fun x => up_to (Kept x) (if x =? 0 then 0 else usable_channels I)) (range top)
    ++ [up_to Full (usable_channels I)];
  rows :=
    map (fun x => walks (filed leaving (Z.to_nat x)) [+] Var (Kept x)
      [<=] walks (filed arriving (Z.to_nat x))) (range top)
    ++ map (fun t => walks (filter (fun s => capacity_of s =? fst t) all) [<=] Const (snd t))
      (kinds I)
    ++ [Var Full [<=] Total all (fun s => Times (fills s) (Var (Walks s)));
        delivered_channels [<=] Const (usable_channels I);
        delivered_channels [+] walks (filter takes_extra all) [<=] Const (source_capacity I)];
  costs := [(1%Q, Times (edge_servers I) (Var Full)
    [+] Total (range top) (fun x => Times x (Var (Kept x))))] |}.

Lemma top_positive : 0 < top.
Proof. unfold top. lia. Qed.

Lemma In_steps x b n f : In (x, (b, n), f) steps <->
  0 <= x <= top /\ In b (capacities I) /\ n = stock I b /\ (f = true \/ x < top /\ 1 < b).
Proof.
  unfold steps, step, kinds. rewrite filter_In, !in_prod_iff, In_range, in_map_iff.
  cbn [is_fed from capacity_of fst snd]. split.
  - intros [[[? (? & [= -> <-] & ?)] _] ?]. repeat split; (assumption || lia).
  - intros (? & ? & -> & ?). repeat split; eauto; try lia. destruct f; cbn; auto.
Qed.

Lemma NoDup_steps : NoDup steps.
Proof.
  apply NoDup_filter, NoDup_list_prod;
    [apply NoDup_list_prod; [apply NoDup_range|] | now repeat constructor; cbn; intuition].
  apply FinFun.Injective_map_NoDup; [now intros a b [=] | apply NoDup_capacities].
Qed.

Definition inflow (x : Z) (s : step) : Z := Z.b2z (to s =? x) - Z.b2z (from s =? x).

(** The steps [w] lead from level [x] to level [y], fill [q] channels, and use these reflectors. *)
Record leads (w : list step) (x y q : Z) (hosts : list Z) : Prop := {
  real_steps : incl w steps;
  ends_on_level : 0 <= y < top /\ 0 <= q;
  conserved : forall v, total w (inflow v) = Z.b2z (y =? v) - Z.b2z (x =? v);
  hosts_suffice : forall b, count w (fun s => capacity_of s =? b) <= count hosts (fun c => c =? b);
  channels_filled : Z.min (usable_channels I) q <= total w fills }.

Hypothesis usable_nonneg : 0 <= usable_channels I.

Lemma leads_further s w y q hosts : In s steps -> leads w (to s) y q hosts ->
  leads (s :: w) (from s) y (reach s / top + q) (capacity_of s :: hosts).
Proof.
  intros Hs [Hreal Hend Hflow Hhosts Hfilled]. pose proof top_positive.
  assert (0 <= reach s / top).
  { apply Z.div_pos; [|assumption]. destruct s as [[x [b n]] f].
    apply In_steps in Hs as (_ & [? _]%In_capacities & _).
    pose proof (Z.mod_pos_bound x top). unfold reach. cbn [from capacity_of is_fed fst snd].
    destruct f; lia. }
  split; unfold count in *; cbn [total]; [now apply incl_cons | lia | | |unfold fills at 1; lia].
  - intros v. rewrite Hflow. unfold inflow. lia.
  - intros b. specialize (Hhosts b). lia.
Qed.

Lemma walk_exists hosts : (forall b, In b hosts -> In b (capacities I)) ->
  forall x e, 0 <= x < top -> 0 <= e <= Z.of_nat (length hosts) -> exists w y q,
  leads w x y q hosts /\ count w takes_extra = e
    /\ x + total hosts (fun b => b - 1) + e = q * top + y.
Proof.
  induction hosts as [|b hosts IH]; intros Hhosts x e Hx He; cbn [length total] in *.
  { exists [], x, 0. repeat split; cbn [count total]; (easy || lia). }
  specialize (IH (fun c H => Hhosts c (or_intror H))). specialize (Hhosts b (or_introl eq_refl)).
  pose proof (proj1 (proj1 (In_capacities I b) Hhosts)) as Hb.
  assert (e = 0 /\ b = 1 \/ (0 < e \/ 1 < b)) as [[-> ->]|Huseful] by lia.
  - destruct (IH x 0) as (w & y & q & [? ? ? Hsuffice ?] & ? & ?); try lia. exists w, y, q.
    split; [split; try assumption | lia]. intros b. specialize (Hsuffice b). unfold count in *.
    cbn [total]. lia.
  - set (s := (x, (b, stock I b), 0 <? e) : step).
    assert (Hs : In s steps) by (apply In_steps; repeat split; (assumption || lia)).
    destruct (IH (to s) (e - Z.b2z (0 <? e))) as (w & y & q & Hw & Hextra & Hsum);
      [apply Z.mod_pos_bound; lia | lia|].
    exists (s :: w), y, (reach s / top + q). split; [apply (leads_further s _ _ _ _ Hs Hw) | split].
    + unfold count in *. cbn [total]. rewrite Hextra.
      change (takes_extra s) with ((0 <? e) && (x <? top)). lia.
    + pose proof (Z.div_mod (reach s) top ltac:(lia)) as Hreach. fold (to s) in Hreach.
      change (reach s) with (x mod top + b - (if 0 <? e then 0 else 1)) in Hreach at 1.
      rewrite Z.mod_small in Hreach by assumption. destruct (0 <? e); cbn [Z.b2z] in *; lia.
Qed.

Lemma group_walks g : is_group I g -> exists w y q,
  leads w top y q (members g) /\ count w takes_extra = extra g /\ delivered g <= q * top + y.
Proof.
  intros [Hable _ Hextra _ Hsupply]. unfold relayed in Hsupply.
  setoid_rewrite <- In_capacities in Hable. pose proof top_positive.
  destruct (members g) as [|b hosts]; cbn [length total] in *; [lia|].
  set (s := (top, (b, stock I b), true) : step).
  assert (Hs : In s steps) by (apply In_steps; auto 6 using in_eq with zarith).
  destruct (walk_exists hosts (fun c H => Hable c (or_intror H)) (to s) (extra g))
    as (w & y & q & Hw & Hcount & Hsum);
    [now apply Z.mod_pos_bound | lia|].
  exists (s :: w), y, (reach s / top + q). split; [apply (leads_further s _ _ _ _ Hs Hw) | split].
  - unfold count in *. cbn [total]. change (takes_extra s) with (top <? top). lia.
  - pose proof (Z.div_mod (reach s) top ltac:(lia)) as Hreach. fold (to s) in Hreach.
    change (reach s) with (top mod top + b - 0) in Hreach at 1. rewrite Z_mod_same_full in Hreach.
    lia.
Qed.

(** The walks of all groups, the levels at which some keep a channel, and the full channels. *)
Record flow (gs : list group) (w : list step) (ends : list Z) (full : Z) : Prop := {
  flow_steps : incl w steps;
  flow_ends : forall y, In y ends -> 0 < y < top;
  flow_full : 0 <= full <= total w fills;
  flow_levels : forall v, v < top -> count ends (fun y => y =? v) <= total w (inflow v);
  flow_kinds : forall b, count w (fun s => capacity_of s =? b)
    <= total gs (fun g => count (members g) (fun c => c =? b));
  flow_channels : full + count ends (fun _ => true) <= total gs carried;
  flow_extra : count w takes_extra <= total gs extra;
  flow_value : total gs delivered <= edge_servers I * full + total ends (fun y => y) }.

Lemma flow_exists gs : (forall g, In g gs -> is_group I g /\ carried g <= usable_channels I) ->
  exists w ends full, flow gs w ends full.
Proof.
  induction gs as [|g gs IH]; intros H;
    [exists [], [], 0; split; cbn [count total]; (easy || lia)|].
  destruct IH as (w & ends & full & [? Hends ? Hlevels Hkinds ? ? ?]); [auto using in_cons|].
  destruct (H g (in_eq _ _)) as [Hg Hfew].
  destruct (group_walks g Hg) as (u & y & q & [? ? Hflow Hhosts ?] & ? & ?).
  destruct Hg as [_ ? _ ? _].
  assert (Htop : top = edge_servers I) by (unfold top; nia).
  exists (u ++ w), (only_if ((q <? carried g) && (0 <? y)) [y] ++ ends),
    (Z.min (carried g) q + full).
  unfold count in *. split; unfold count; cbn [total].
  - now apply incl_app.
  - intros v [Hv|]%in_app_or; [|auto]. destruct andb eqn:E; [destruct Hv as [<-|[]]; lia | easy].
  - rewrite total_app. lia.
  - intros v Hv. specialize (Hlevels v Hv). rewrite !total_app, Hflow.
    destruct andb; cbn [only_if total]; lia.
  - intros b. specialize (Hkinds b). specialize (Hhosts b). rewrite total_app. lia.
  - rewrite total_app. destruct andb eqn:E; cbn [only_if total]; lia.
  - rewrite total_app. lia.
  - rewrite total_app. destruct andb eqn:E; cbn [only_if total]; apply Z.min_case_strong; nia.
Qed.

Section Point.
Variables (gs : list group) (w : list step) (ends : list Z) (full : Z).
Hypotheses (grouping : is_grouping I gs) (the_flow : flow gs w ends full).

Definition point (v : name) : Z :=
  match v with Walks s => count w (fun t => same_step t s) | Kept x =>
    count ends (fun y => y =? x) | Full => full end.

Lemma total_steps c : total steps (fun s => c s * point (Walks s)) = total w c.
Proof.
  apply (total_by_key same_step (fun s => s));
    [apply same_step_spec | apply NoDup_steps | apply the_flow].
Qed.

Lemma eval_walks test : eval point (walks (filter test steps)) = count w test.
Proof.
  unfold count at 1. rewrite <- total_steps. cbn [walks eval]. rewrite total_filter.
  apply total_ext. intros s _. destruct test; cbn [Z.b2z]; lia.
Qed.

Lemma total_kept c : total (range top) (fun x => c x * point (Kept x)) = total ends c.
Proof.
  apply (total_by_key Z.eqb (fun y => y)); [apply Z.eqb_eq | apply NoDup_range|].
  intros y Hy%(flow_ends _ _ _ _ the_flow). apply In_range. lia.
Qed.

Lemma point_satisfies : satisfies levels point.
Proof.
  pose proof (usable_channels_suffice I gs grouping). pose proof (feeds_suffice I gs grouping).
  pose proof (count_nonneg ends (fun _ => true)). pose proof (total_kept (fun _ => 1)) as Hkept.
  rewrite (total_ext _ _ _ (fun x _ => Z.mul_1_l _)) in Hkept.
  change (total ends _) with (count ends (fun _ => true)) in Hkept.
  destruct the_flow as [Hreal Hends Hfull Hlevels Hkinds Hchannels Hextra _].
  split; cbn [levels variables rows]; each_kind; rewrite ?filed_file_by, ?eval_walks, ?total_steps,
    ?Hkept; cbn [point]; try lia.
  - split; [apply count_nonneg|]. destruct x as [[x [b n]] f].
    apply In_steps in H2 as (_ & _ & -> & _).
    change (stock_of _) with (stock I b). rewrite <- (stock_suffices I gs grouping), <- Hkinds.
    apply count_le. intros s _ ->%same_step_spec. apply Z.eqb_refl.
  - split; [apply count_nonneg|]. destruct (Z.eqb_spec x 0).
    + rewrite count_zero; [lia|]. intros y ?%Hends. lia.
    + pose proof (count_le ends (fun y => y =? x) (fun _ => true) (fun _ _ _ => eq_refl)). lia.
  - apply In_range in H2. specialize (Hlevels x (proj2 H2)). unfold inflow in Hlevels.
    rewrite total_sub in Hlevels.
    rewrite (count_ext w _ (fun s => from s =? x)),
      (count_ext w (fun s => Z.to_nat _ =? _)%nat (fun s => to s =? x));
      [unfold count in *; lia | |].
    + intros s _. pose proof (Z.mod_pos_bound (reach s) top top_positive) as Hto.
      fold (to s) in Hto. lia.
    + intros [[y [b n]] f] [? _]%Hreal%In_steps. cbn [from fst]. lia.
  - apply in_map_iff in H2 as (b & <- & _). cbn [fst snd]. rewrite Hkinds. now apply stock_suffices.
Qed.
End Point.
End Levels.

Theorem bundle_levels_relaxes I : relaxes (levels I) (bundle I).
Proof.
  split; [reflexivity|]. intros s (gs & Hgs & E)%groups_exist.
  pose proof (usable_channels_suffice I gs Hgs) as Husable.
  pose proof (totals_nonneg I gs Hgs) as Hnonneg.
  assert (0 <= usable_channels I) by lia.
  destruct (flow_exists I ltac:(assumption) gs) as (w & ends & full & Hflow).
  { intros g Hg. split; [now apply Hgs|]. rewrite <- Husable. apply term_le_total; [|assumption].
    intros h []%Hgs. lia. }
  exists (point w ends full). split; [now apply point_satisfies with gs|].
  unfold model_value. cbn [bundle direction worth no_better levels costs sum fst snd eval].
  erewrite (total_kept I) by eassumption. rewrite Qmult_1_l, Qplus_0_r, <- Zle_Qle, <- E.
  apply Hflow.
Qed.
