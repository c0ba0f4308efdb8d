(** The argument for [cr-ss-sp]: a tree of cases, with lines and prices at each leaf. *)
From Cdnopt Require Import lib.Units.
From Cdnopt Require Export cr_ss_sp.Cases.
Local Open Scope Q_scope.

(** A [finding] as it is written: whole numbers count steps of the leaf's grid, and a state has its
    counts, its excess and its cost. *)
Record entry := { about : nat; minimum : Z; duals : branch; states : list (list Z * Z * Q) }.

Record leaf := {
  lines : list line;          (* one for each queue *)
  copy_price : Q;
  server_prices : list Q;
  is_void : bool;             (* whether the case is said to have no solution *)
  grid : Q;
  tallied : list (nat * Z);   (* the servers that the states count, each up to some number *)
  entries : list entry }.

(** A split has first the case in which its test fails. A leaf is read only when its turn comes, so
    a tree may be larger than the memory. *)
Inductive tree := Leaf (read : unit -> leaf) | Split (t : test) (no yes : tree).

(** What all leaves share. Requests are whole multiples of [per_weight]. *)
Record shared := { net : network; queued : list link; per_weight : Q;
  weights : list (server * table Z) }.

Definition units_in (unit q : Q) : Z := Qfloor (q / unit).

Lemma units_in_below unit q : 0 < unit -> inject_Z (units_in unit q) * unit <= q.
Proof.
  intros H. apply Qle_trans with (q / unit * unit); [now apply Qmult_le_r, Qfloor_le|].
  setoid_replace (q / unit * unit) with q by (field; lra). lra.
Qed.

Definition requested (I : instance) (x : server) : list Q :=
  map (get_or 0 (requests_of x)) (below (segments I)).

Definition weights_of (I : instance) (unit : Q) (x : server) : table Z :=
  of_list (map (fun q => Z.max 0 (units_in unit q)) (requested I x)).

Definition shared_of (I : instance) (N : network) (busy : list link) : shared :=
  let unit := unit_hint (map (fun x => unit_hint (requested I x))
                           (filter (fun x => is_positive (demand x)) (servers I))) in
  {| net := N; queued := busy; per_weight := unit;
     weights := map (fun x => (x, weights_of I unit x)) (servers I) |}.

Definition line_at (t : table (list (link * line))) (l : link) : line :=
  match find (fun p => to (fst p) =? to l) (filed t (from l)) with
  | Some p => snd p
  | None => Build_line 0 0
  end.

Section Leaf.
Variables (I : instance) (T : shared) (fixed : case) (p : leaf).

(** Whether the tolls of each solution in the case come to at least [goal], or if [beyond] to more.
    The prices count for a unit of all demand. *)
Definition tolls_reach (toll : link -> Q) (goal : Q) (beyond : bool) : bool :=
  let N := net T in
  let fares := map (fun xw => (snd xw, map (fun u =>
    (connects N u (home (fst xw)), mean_of N u (home (fst xw)) (path_weight (exits N) toll)))
    (senders I))) (weights T) in
  let per_price := unit_hint (flat_map (fun row => map snd (snd row)) fares) in
  let unit := per_weight T * per_price in
  let scaled := map (fun q =>
    q * sum (servers I) demand / unit) (grid p :: copy_price p :: server_prices p) in
  let fine := Z.max 1 (Qfloor (/ unit_hint (1 :: scaled))) in
  let rates := map (fun q => Qfloor (q * inject_Z fine)) scaled in
  let whole := map (fun row =>
    (fst row, map (fun e => (fst e, units_in per_price (snd e))) (snd row)))
                 fares in
  let rows m := map (fun row => let w := (fine * get_or 0 (fst row) m)%Z in
    map (fun e => if fst e : bool then Some (w * snd e)%Z else None) (snd row)) whole in
  let short := if beyond then Qfloor (goal / unit) else (Qceiling (goal / unit) - 1)%Z in
  let stride := hd 0%Z rates in
  let quotas := quotas_in I fixed (nth 1 rates 0%Z) (skipn 2 rates) in
  let state_of st := let '(key, e, c) := st in
    Build_state key (stride * e) (fine * units_in unit c) in
  refutes quotas (gauges_in quotas (tallied p)) (segments I) stride rows
    (choices_in (open_choices I) fixed) (fine * short)
    (map (fun e => Build_finding (about e) (stride * minimum e) (duals e) (map state_of (states e)))
       (entries p)).

Definition leaf_shows (c : claim) : bool :=
  let t := file_by (fun q => from (fst q)) (combine (queued T) (lines p)) in
  let all := directions I in
  let offsets := quick_sum all (fun l => offset (line_at t l)) in
  if is_void p then
    forallb (fun l => stays_negative l (line_at t l)) all
    && tolls_reach (fun l => slope (line_at t l)) offsets
         (negb (existsb (fun l => is_positive (slope (line_at t l))) all))
  else
    match c with
    | Bound b =>
        at_most b 0
        || forallb (fun l => stays_below (packet_size I) l (line_at t l)) all
           && tolls_reach (fun l => add (delay l) (slope (line_at t l)))
                (b * sum (servers I) demand + offsets) false
    | NoSolution => false
    end.
End Leaf.

Fixpoint tree_shows (I : instance) (T : shared) (fixed : case) (t : tree) c :=
  match t with
  | Leaf read => leaf_shows I T fixed (read tt) c
  | Split asked no yes =>
      tree_shows I T ((asked, false) :: fixed) no c
      && tree_shows I T ((asked, true) :: fixed) yes c
  end.

Section Sound.
Variables (I : instance) (busy : list link) (s : solution).
Hypothesis (Hsound : sound I) (Hfeasible : feasible I s).
Notation N := (network_of I).
Notation T := (shared_of I N busy).

Lemma weights_below unit x m : 0 < unit -> In x (servers I) ->
  0 <= inject_Z (get_or 0%Z (weights_of I unit x) m) * unit <= requests x m.
Proof.
  intros Hunit Hx. pose proof (requests_nonneg I Hsound x m Hx). unfold weights_of, requested.
  rewrite get_or_of_list, map_map. set (f := fun j : nat => Z.max _ _).
  destruct (le_lt_dec (segments I) m) as [Hm|Hm].
  { rewrite nth_overflow by (unfold below; now rewrite map_length, seq_length). unfold inject_Z.
    lra. }
  rewrite (nth_indep _ _ (f 0%nat)) by (unfold below; now rewrite map_length, seq_length).
  unfold below. rewrite map_nth, seq_nth by assumption. unfold f. cbn [Nat.add].
  apply Z.max_case_strong; intros Hsign; [unfold inject_Z; lra|]. rewrite Zle_Qle in Hsign. split.
  - apply Qmult_le_0_compat; [assumption | lra].
  - rewrite <- (requests_of_eq x m). now apply units_in_below.
Qed.

Lemma tolls_reach_sound fixed p toll goal beyond :
  is_in I s fixed -> (forall l, In l (directions I) -> 0 <= toll l) ->
  tolls_reach I T fixed p toll goal beyond = true ->
  let paid := sum (directions I) (fun l => toll l * load I s l) in
  if beyond then goal < paid else goal <= paid.
Proof.
  intros Hcase Htoll. unfold tolls_reach. cbv zeta.
  set (per_price := unit_hint (flat_map _ _)). set (fine := Z.max 1 _).
  set (unit := per_weight T * per_price). set (short := if beyond then Qfloor _ else _). intros H.
  assert (Hprice : 0 < per_price) by apply unit_hint_positive.
  assert (Hweight : 0 < per_weight T) by apply unit_hint_positive.
  assert (Hunit : 0 < unit) by now apply Qmult_lt_0_compat.
  assert (Hfine : (1 <= fine)%Z) by apply Z.le_max_l. clearbody fine per_price.
  destruct (placement_exists I s Hsound Hfeasible toll Htoll
    (fun x => get_or 0%Z (weights_of I (per_weight T) x))
    (fun x u => units_in per_price (mean_of N u (home x) (path_weight (exits_of I) toll)))
    (per_weight T) per_price fine) as (cost & z & Hserved & Hcost & Hz).
  { intros. now apply weights_below. }
  { intros. rewrite <- fare_eq. now apply units_in_below. }
  apply refutes_sound with (U := set_of I s) (cost := cost) in H.
  - assert (Hshort : (short + 1 <= z)%Z) by (clear - H Hcost Hfine; nia). fold unit in Hz.
    assert (E : goal == goal / unit * unit) by (field; lra).
    rewrite Zle_Qle in Hshort. clear H Hserved Hcost. subst short. destruct beyond.
    + eapply Qlt_le_trans; [|exact Hz]. rewrite E at 1. apply Qmult_lt_r; [assumption|].
      exact (Qlt_le_trans _ _ _ (Qlt_floor _) Hshort).
    + eapply Qle_trans; [|exact Hz]. rewrite E at 1. apply Qmult_le_r; [assumption|].
      rewrite Z.sub_add in Hshort. exact (Qle_trans _ _ _ (Qle_ceiling _) Hshort).
  - intros m Hm. split; [now apply choices_in_sound|]. rewrite <- (Hserved m Hm). f_equal.
    change (weights T) with (map (fun x => (x, weights_of I (per_weight T) x)) (servers I)).
    rewrite !map_map. apply map_ext. intros x. cbn [fst snd]. rewrite !map_map. apply map_ext.
    intros u. cbn [fst snd]. now rewrite <- connects_eq.
  - intros r. now apply quotas_in_sound.
  - apply gauges_in_sound.
Qed.

Lemma mean_delay_nonneg : 0 <= mean_delay I s.
Proof.
  apply Qle_shift_div_l; [apply Hsound|]. rewrite Qmult_0_l. apply sum_nonneg. intros l Hl.
  apply Qmult_le_0_compat; [now apply load_nonneg|]. pose proof (delay_nonneg I Hsound l Hl).
  enough (0 <= queueing I s l) by lra. unfold queueing.
  destruct (bandwidth l) as [b|] eqn:E; [|lra].
  generalize (below_bandwidth _ _ Hfeasible l b Hl E), (packet_nonneg I Hsound). intros.
  apply Qle_shift_div_l; lra.
Qed.

Definition respects (c : claim) : Prop :=
  match c with Bound b => b <= mean_delay I s | NoSolution => False end.

Lemma leaf_shows_sound fixed p c :
  is_in I s fixed -> leaf_shows I T fixed p c = true -> respects c.
Proof.
  intros Hcase. unfold leaf_shows. cbv zeta. generalize (line_at (file_by (fun q => from (fst q))
    (combine (queued T) (lines p)))). intros k.
  destruct (is_void p); [|destruct c as [b|]; [|easy]].
  2: destruct (at_most b 0) eqn:Hlow;
    [intros _; apply at_most_spec in Hlow; exact (Qle_trans _ _ _ Hlow mean_delay_nonneg)|].
  all: intros [Hlines H]%andb_prop; rewrite forallb_forall in Hlines.
  - exfalso. assert (Hk := fun l Hl =>
      stays_negative_sound I s Hsound Hfeasible l _ Hl (Hlines l Hl)).
    apply tolls_reach_sound in H; [|assumption | apply Hk]. cbv zeta in H.
    assert (Hleft : forall l, In l (directions I) -> 0 <= offset (k l) - slope (k l) * load I s l)
      by (intros l Hl%Hk; lra).
    destruct existsb eqn:E; cbn [negb] in H; rewrite quick_sum_eq in H.
    + apply existsb_exists in E as (l & Hl & Hslope%is_positive_spec%(Hk l Hl)).
      pose proof (term_le_sum _ _ l Hleft Hl) as Hone. rewrite sum_minus in Hone. lra.
    + apply sum_nonneg in Hleft. rewrite sum_minus in Hleft. lra.
  - assert (Hk := fun l Hl => stays_below_sound I s Hsound Hfeasible l _ Hl (Hlines l Hl)).
    apply tolls_reach_sound in H; [|assumption|].
    2: { intros l Hl. rewrite add_eq. generalize (Hk l Hl), (delay_nonneg I Hsound l Hl). lra. }
    cbv zeta iota in H. rewrite quick_sum_eq in H. apply Qle_shift_div_l; [apply Hsound|].
    apply Qle_trans with (sum (directions I)
      (fun l => add (delay l) (slope (k l)) * load I s l - offset (k l)));
        [rewrite sum_minus; lra|].
    apply sum_le. intros l Hl%Hk. rewrite add_eq. lra.
Qed.

Lemma tree_shows_sound t c : forall fixed,
  is_in I s fixed -> tree_shows I T fixed t c = true -> respects c.
Proof.
  induction t as [p|asked no IHno yes IHyes]; intros fixed Hcase; [now apply leaf_shows_sound|].
  intros [Hno Hyes]%andb_prop.
  destruct (answer I s asked) eqn:E; [revert Hyes; apply IHyes | revert Hno; apply IHno];
    now constructor.
Qed.
End Sound.

Theorem cr_ss_sp_argument_sound I busy t c : sound I ->
  tree_shows I (shared_of I (network_of I) busy) [] t c = true -> is_true_of (cr_ss_sp I) c.
Proof.
  intros Hsound H.
  destruct c; intros s Hs; exact
    (tree_shows_sound I busy s Hsound Hs t _ [] (Forall_nil _) H).
Qed.
