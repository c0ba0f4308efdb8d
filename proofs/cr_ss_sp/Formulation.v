(** The linear model of [cr-ss-sp] without queues: binary copies, and for each server and segment a
    chain of binaries that say "no copy is nearer than this". Queues could only add to its cost. *)
From Cdnopt Require Import model.Model cr_ss_sp.Renaming cr_ss_sp.Cases.
Local Open Scope Z_scope.

Inductive name := Holds (server segment : nat) | Lacks (node segment : nat) (within : Q).

Definition encode (v : name) : code :=
  match v with
  | Holds k j => ([k; j], [])
  | Lacks v j d => ([v; j], [Qnum d; Zpos (Qden d)])
  end.

Lemma encode_injective u v : encode u = encode v -> u = v.
Proof. destruct u as [|? ? []], v as [|? ? []]; cbn; congruence. Qed.

(** Ranges of delay from [lo] on, up to the first that is [final]. *)
Fixpoint rings (final : Q -> Q -> bool) (lo : Q) (levels : list Q) : list (Q * Q) :=
  match levels with
  | [] => []
  | hi :: rest =>
      if at_most hi lo then rings final lo rest
      else if final lo hi then [] else (lo, hi) :: rings final hi rest
  end.

Lemma rings_not_final final levels r : forall lo,
  In r (rings final lo levels) -> final (fst r) (snd r) = false.
Proof.
  induction levels as [|hi rest IH]; intros lo; [easy|]. cbn [rings].
  destruct at_most; [apply IH|]. destruct (final lo hi) eqn:E; [easy|]. intros [<-|?]; eauto.
Qed.

Lemma rings_within final (lacks : Q -> bool) d levels :
  (forall hi, lacks hi = true -> hi <= d)%Q -> forall lo,
  (sum (rings final lo levels) (fun r => (snd r - fst r) * inject_Z (Z.b2z (lacks (snd r))))
   <= Qmax 0 (d - lo))%Q.
Proof.
  intros H. induction levels as [|hi rest IH]; intros lo; [apply Q.le_max_l|]. cbn [rings].
  destruct (at_most_cases hi lo); [apply IH|]. destruct final; [apply Q.le_max_l|].
  cbn [sum fst snd]. generalize (IH hi). specialize (H hi).
  destruct (lacks hi); [specialize (H eq_refl); change (inject_Z (Z.b2z true)) with 1%Q
                       | change (inject_Z (Z.b2z false)) with 0%Q]; extremes; lra.
Qed.

Section Model.
Variables (I : instance) (N : network).

Definition delay_to (v u : nat) : Q := mean_of N u v (path_weight (exits N) delay).

Definition in_ring (v : nat) (lo hi : Q) (u : nat) : bool :=
  connects N u v && (at_most lo (delay_to v u) && less (delay_to v u) hi).

Definition rings_of (v : nat) : list (Q * Q) :=
  rings (fun lo hi => existsb (in_ring v lo hi) (origin I)) 0
    (sort at_most (map (delay_to v) (filter (fun u => connects N u v) (senders I)))).

Definition servers_at (test : nat -> bool) : list nat :=
  map fst (filter (fun kx => test (home (snd kx))) (numbered (servers I))).

Definition copies_among (ks : list nat) (j : nat) := Total ks (fun k => Var (Holds k j)).

(** Neighbours among the segments that have the same requests at every server. *)
Definition alike_pairs : list (nat * nat) :=
  let wanted := map (fun j => (j, map (fun x => requests x j) (servers I))) (below (segments I)) in
  let sorted := sort (fun a b => match compare_lists Qcompare (snd a) (snd b) with
                                 | Gt => false | _ => true end) wanted in
  filter (fun p => (fst p <? snd p)%nat && (snd p <? segments I)%nat
                   && forallb (fun x => equal (requests x (fst p)) (requests x (snd p)))
                     (servers I))
    (combine (map fst sorted) (tl (map fst sorted))).

(** Something for each server, each segment that it asks for, and each ring with its servers. *)
Definition per_ring {A} (f : server -> nat -> Q -> Q * Q -> list nat -> A) : list A :=
  flat_map (fun x =>
    let all := map (fun r => (r, servers_at (in_ring (home x) (fst r) (snd r))))
      (rings_of (home x)) in
    flat_map (fun j => let asked := requests x j in
      only_if (is_positive asked) (map (fun r => f x j asked (fst r) (snd r)) all))
      (below (segments I))) (servers I).

Definition formulation : model name :=
  let js := below (segments I) in
  let ks := below (length (servers I)) in
  let on k := Total js (fun j => Var (Holds k j)) in {|
  aim := Minimize;
  variables := flat_map (fun k => map (fun j => binary (Holds k j)) js) ks
    ++ per_ring (fun x j _ r _ => binary (Lacks (home x) j (snd r)));
  rows :=
    (Total ks on [<=] Const (copies_allowed I))
    :: flat_map (fun kx =>
         [on (fst kx) [>=] Const (copies_needed I);
          on (fst kx) [<=] Const (room_of I (snd kx))]) (numbered (servers I))
    ++ flat_map (fun x => let reaching u := connects N u (home x) in
         only_if (negb (existsb reaching (origin I)))
           (let island := servers_at reaching in
             map (fun j => copies_among island j [>=] Const 1) js))
         (servers I)
    ++ flat_map (fun p =>
         map (fun k => Var (Holds k (snd p)) [<=] copies_among (below (S k)) (fst p)) ks)
           alike_pairs
    ++ per_ring (fun x j _ r near => Var (Lacks (home x) j (snd r)) [+] copies_among near j
         [>=] (if is_zero (fst r) then Const 1 else Var (Lacks (home x) j (fst r))));
  costs := let all := sum (servers I) demand in
    per_ring (fun x j asked r _ =>
      ((/ all * asked * (snd r - fst r))%Q, Var (Lacks (home x) j (snd r)))) |}.

Lemma Forall_per_ring {A} (P : A -> Prop) f :
  (forall x j r, In x (servers I) -> In r (rings_of (home x)) ->
     P (f x j (requests x j) r (servers_at (in_ring (home x) (fst r) (snd r))))) ->
  Forall P (per_ring f).
Proof.
  intros H. apply Forall_for. intros x Hx. apply Forall_for. intros j _. apply Forall_only_if.
  intros _. rewrite map_map. apply Forall_each. intros r Hr. now apply H.
Qed.
End Model.

Section Point.
Variables (I : instance) (s : solution).
Hypothesis (Hsound : sound I) (Hfeasible : feasible I s).
Notation N := (network_of I).

Definition holds_at (m k : nat) : bool := member m (nth k (stored s) []).
Definition lacks (v m : nat) (d : Q) : bool :=
  forallb (fun u => at_most d (delay_to N v u)) (copies I s v m).

(** The position of the first server that holds a segment. *)
Definition first_holder (m : nat) : Z :=
  count (below (length (servers I))) (fun k => count (below (S k)) (holds_at m) <=? 0).

Lemma first_holder_earlier a b k : (k < length (servers I))%nat ->
  first_holder a <= first_holder b ->
  Z.b2z (holds_at b k) <= count (below (S k)) (holds_at a).
Proof.
  intros Hk Hfirst. pose proof (count_nonneg (below (S k)) (holds_at a)).
  destruct (holds_at b k) eqn:E; [|assumption].
  destruct (Z_le_gt_dec (count (below (S k)) (holds_at a)) 0) as [Hnone|]; [|cbn [Z.b2z]; lia].
  assert (Hb : forall i, (k <= i)%nat -> 0 < count (below (S i)) (holds_at b))
    by (intros i Hi; apply count_positive; exists k; rewrite In_below; split; [lia | assumption]).
  apply Z.nlt_ge in Hfirst. destruct Hfirst. apply count_lt with k.
  - intros i _ Hi%Z.leb_le. apply Z.leb_le. eapply Z.le_trans; [|exact Hnone].
    apply total_incl; [apply NoDup_below | | intros j _; now destruct (holds_at a j)].
    intros j. rewrite !In_below. specialize (Hb i). lia.
  - now apply In_below.
  - now apply Z.leb_gt, Hb.
  - now apply Z.leb_le.
Qed.

Lemma held_by_server test v m u : In u (copies I s v m) -> test u = true ->
  existsb test (origin I) = false -> 0 < count (servers_at I test) (holds_at m).
Proof.
  intros [[H|H]%in_app_or _]%filter_In Hu Horigin.
  2: { rewrite (proj2 (existsb_exists _ _)) in Horigin; [easy | eauto]. }
  apply in_map_iff in H as ([x l] & <- & [H Hm]%filter_In).
  apply (In_nth _ _ (x, [])) in H as (k & Hk & E).
  rewrite combine_nth in E by (symmetry; apply Hfeasible). rewrite combine_length in Hk.
  injection E as Hx Hl. apply count_positive. exists k. split; [|unfold holds_at; now rewrite Hl].
  apply (in_map fst _ (k, x)), filter_In. split; [|assumption]. apply (In_numbered _ x).
  split; [lia | easy].
Qed.

Lemma delay_to_eq v u : (delay_to N v u == fare I delay u v)%Q.
Proof. apply fare_eq. Qed.

Lemma delay_to_nonneg v u : (0 <= delay_to N v u)%Q.
Proof. rewrite delay_to_eq. apply fare_nonneg; [assumption | apply Hsound]. Qed.

Lemma lacks_or_holds v m lo hi : existsb (in_ring N v lo hi) (origin I) = false ->
  is_zero lo = true \/ lacks v m lo = true ->
  1 <= Z.b2z (lacks v m hi) + count (servers_at I (in_ring N v lo hi)) (holds_at m).
Proof.
  intros Horigin Hlo. set (near := count _ _). assert (0 <= near) by apply count_nonneg.
  destruct (Z_lt_le_dec 0 near); [destruct (lacks v m hi); cbn [Z.b2z]; lia|].
  replace (lacks v m hi) with true; [cbn [Z.b2z]; lia|]. symmetry. apply forallb_forall.
  intros u Hu.
  destruct (at_most hi (delay_to N v u)) eqn:E; [reflexivity|]. assert (0 < near); [|lia].
  apply (held_by_server _ v m u Hu); [|assumption]. unfold in_ring, less.
  rewrite E, connects_eq, (proj2 (proj1 (filter_In _ _ _) Hu)), andb_true_r.
  destruct Hlo as [Hlo%is_zero_spec|Hlo]; [|exact (proj1 (forallb_forall _ _) Hlo u Hu)].
  apply at_most_spec. rewrite Hlo. apply delay_to_nonneg.
Qed.

(** Segment [j] of the model is segment [g j] of the solution. *)
Variable g : nat -> nat.
Hypothesis g_permutes : Permutation (map g (below (segments I))) (below (segments I)).
Hypothesis g_alike : forall j x, In x (servers I) -> (requests x j == requests x (g j))%Q.
Hypothesis g_sorts : forall a b, In (a, b) (alike_pairs I) ->
  first_holder (g a) <= first_holder (g b).

Definition point (v : name) : Z :=
  Z.b2z match v with Holds k j => holds_at (g j) k | Lacks v j d => lacks v (g j) d end.

Lemma g_in_range j : In j (below (segments I)) -> (g j < segments I)%nat.
Proof. intros Hj. apply In_below. rewrite <- g_permutes. now apply in_map. Qed.

Lemma copies_on k : total (below (segments I)) (fun j => Z.b2z (holds_at (g j) k))
  = count (below (segments I)) (fun m => member m (nth k (stored s) [])).
Proof. etransitivity; [|exact (total_permutation _ _ _ g_permutes)]. now rewrite total_map. Qed.

Lemma point_satisfies : satisfies (formulation I N) point.
Proof.
  assert (Hbinary : forall v, in_range point (binary v))
    by (intros v; unfold in_range, point; cbn [binary fst snd];
      now destruct (match v with Holds _ _ => _ | _ => _ end)).
  pose proof (one_list_per_server _ _ Hfeasible) as Hlength.
  split; cbn [formulation variables rows].
  { apply Forall_both; [|now apply Forall_per_ring]. apply Forall_for. intros.
    now apply Forall_each. }
  constructor; [|repeat apply Forall_both].
  - cbn [meets eval]. unfold point. rewrite (total_ext _ _ _ (fun k _ => copies_on k)), <- Hlength.
    rewrite (total_nth (stored s) [] (fun l => count (below (segments I)) (fun m => member m l))).
    now apply all_copies.
  - apply Forall_for. intros [k x] [E H]%(stored_at I s Hfeasible)%stored_count.
    repeat apply Forall_cons; [| |constructor]; cbn [meets eval fst snd]; unfold point;
      rewrite copies_on; lia.
  - apply Forall_for. intros x Hx. apply Forall_only_if. intros Horigin%negb_true_iff.
    apply Forall_each. intros j Hj%g_in_range.
    pose proof (all_within_reach _ _ Hfeasible x _ Hx Hj) as Hsome.
    destruct (copies I s (home x) (g j)) as [|u] eqn:E; [easy|].
    assert (Hu : In u (copies I s (home x) (g j))) by (rewrite E; now left).
    apply (Zlt_le_succ 0), (held_by_server _ _ _ u Hu); [|assumption].
    rewrite connects_eq. now apply filter_In in Hu.
  - apply Forall_for. intros [a b] Hab%g_sorts. apply Forall_each. intros k Hk%In_below.
    now apply first_holder_earlier.
  - apply Forall_per_ring. intros x j [lo hi] _ Hring%rings_not_final. cbn [fst snd] in *.
    pose proof (lacks_or_holds (home x) (g j) lo hi Hring) as H.
    destruct (is_zero lo); [apply H; now left|]. cbn [meets eval copies_among]. unfold point.
    destruct (lacks (home x) (g j) lo); [apply H; now right|].
    apply Z.add_nonneg_nonneg; [now destruct lacks | apply count_nonneg].
Qed.

Local Open Scope Q_scope.

Lemma delays_are_least :
  sum (below (segments I)) (fun m => sum (servers I) (fun x => fares_paid I s delay x m))
  <= sum (directions I) (fun l => load I s l * (delay l + queueing I s l)).
Proof.
  rewrite <- tolls_are_fares. apply sum_le. intros l Hl.
  assert (0 <= load I s l * queueing I s l); [|lra].
  apply Qmult_le_0_compat; [now apply load_nonneg|].
  unfold queueing. destruct (bandwidth l) as [b|] eqn:E; [|easy].
  generalize (below_bandwidth _ _ Hfeasible l b Hl E), (packet_nonneg I Hsound). intros.
  apply Qle_shift_div_l; lra.
Qed.

Lemma point_value : model_value (formulation I N) point <= mean_delay I s.
Proof.
  pose proof (Qlt_le_weak _ _ (Qinv_lt_0_compat _ (demand_positive I Hsound))) as Hshare.
  unfold mean_delay, Qdiv. rewrite Qmult_comm.
  eapply Qle_trans; [|exact (scale_le _ _ _ Hshare delays_are_least)].
  rewrite <- (sum_permutation _ _ _ g_permutes), sum_map, (sum_swap (below (segments I))).
  unfold model_value. cbn [formulation costs]. unfold per_ring.
  rewrite sum_flat_map, <- sum_scale. apply sum_le. intros x Hx.
  rewrite sum_flat_map, <- sum_scale. apply sum_le. intros j Hj%g_in_range.
  destruct (supply_spec I s Hfeasible x (g j) Hx Hj) as [Hone Hshares].
  destruct (average (supply I s (home x) (g j)) share (fun c => fare I delay (sender c) (home x)))
    as (best & Hbest & Hpositive & Hleast); [apply Hshares | lra |].
  apply Hshares in Hpositive; [|assumption]. rewrite Hone, Qmult_1_l, <- delay_to_eq in Hleast.
  unfold fares_paid. rewrite <- (g_alike j x Hx), Qmult_assoc.
  pose proof (Qmult_le_0_compat _ _ Hshare (requests_nonneg I Hsound x j Hx)) as Hweight.
  eapply Qle_trans; [|exact (scale_le _ _ _ Hweight Hleast)].
  pose proof (delay_to_nonneg (home x) (sender best)) as Hdelay.
  destruct is_positive; [|now apply Qmult_le_0_compat]. cbn [only_if].
  apply Qle_trans with (/ sum (servers I) demand * requests x j * sum (rings_of I N (home x))
    (fun r => (snd r - fst r) * inject_Z (Z.b2z (lacks (home x) (g j) (snd r))))).
  - rewrite !sum_map, <- sum_scale. apply sum_le. intros r _. cbn [fst snd eval]. unfold point. lra.
  - apply (scale_le _ _ _ Hweight). eapply Qle_trans.
    + apply (rings_within _ (lacks (home x) (g j)) (delay_to N (home x) (sender best))).
      intros hi Hhi. apply at_most_spec. exact (proj1 (forallb_forall _ _) Hhi _ Hpositive).
    + apply Q.max_lub; lra.
Qed.
End Point.

Theorem cr_ss_sp_formulation_relaxes I : sound I ->
  relaxes (formulation I (network_of I)) (cr_ss_sp I).
Proof.
  intros Hsound. split; [reflexivity|]. intros s Hs.
  destruct (can_be_renamed (segments I) (first_holder I s)
    (fun a b => forall x, In x (servers I) -> requests x a == requests x b)%Q (alike_pairs I))
    as (g & Hpermutes & Halike & Hsorts).
  - split; [easy | intros a b H x ?%H; easy | intros a b c H G x Hx; rewrite H; auto].
  - intros. apply count_nonneg.
  - intros a b [_ [[?%Nat.ltb_lt ?%Nat.ltb_lt]%andb_prop Hsame]%andb_prop]%filter_In.
    split; [easy|].
    intros x Hx. exact (proj1 (equal_spec _ _) (proj1 (forallb_forall _ _) Hsame x Hx)).
  - exists (point I s g). split; [now apply point_satisfies | now apply point_value].
Qed.
