(** A line below the cost of each queue turns it into a toll, and leaves a problem of placement. *)
From Cdnopt Require Export cr_ss_sp.Evaluate cr_ss_sp.Holders.
Local Open Scope Q_scope.

(** What every instance of the manual has. No bound is derived for any other. *)
Definition is_sound (I : instance) : bool :=
  at_most 0 (packet_size I) && less 0 (sum (servers I) demand)
  && forallb (fun x => at_most 0 (demand x) && none_negative (popularity x)) (servers I)
  && forallb (fun l => at_most 0 (delay l)) (directions I)
  && forallb (fun r => at_most 0 (portion r)) (routes I).

Record sound (I : instance) : Prop := {
  packet_nonneg : 0 <= packet_size I;
  demand_positive : 0 < sum (servers I) demand;
  requests_nonneg : forall x m, In x (servers I) -> 0 <= requests x m;
  delay_nonneg : forall l, In l (directions I) -> 0 <= delay l;
  crossings_nonneg : forall u v l, 0 <= mean I u v (fun p => crossings p l) }.

Lemma is_sound_spec I : is_sound I = true -> sound I.
Proof.
  unfold is_sound. rewrite !andb_true_iff, !forallb_forall, at_most_spec, less_spec.
  intros ((((? & ?) & Hservers) & Hlinks) & Hroutes). constructor; try assumption.
  - intros x m [?%at_most_spec Hx]%Hservers%andb_prop. apply Qmult_le_0_compat.
    + now apply Qmult_le_0_compat, none_negative_nth.
    + apply Qinv_le_0_compat, sum_nonneg. now apply (forallb_iff _ _ _ (at_most_spec 0)).
  - intros l Hl. now apply at_most_spec, Hlinks.
  - intros u v l. apply sum_nonneg. intros r Hr. apply Qmult_le_0_compat.
    + unfold routing in Hr. destruct filter eqn:E; [now apply in_map_iff in Hr as (p & <- & _)|].
      rewrite <- E in Hr. apply filter_In in Hr. now apply at_most_spec, Hroutes.
    + apply sum_nonneg. intros step _. now destruct andb.
Qed.

(** [slope] times the load, less [offset]. *)
Record line := { slope : Q; offset : Q }.

(** With the capacity c and the packet size s, the greatest of slope × F − s F / (c − F) is 0 if
    slope × c ≤ s, and else slope × c + s − 2 √(slope × c × s). *)
Definition stays_below (packet : Q) (l : link) (k : line) : bool :=
  at_most 0 (slope k) && at_most 0 (offset k) &&
  match bandwidth l with
  | Some b =>
      let full := slope k * (b - background l) in
      let short := full + packet - offset k in
      at_most full packet || at_most short 0 || at_most (short * short) (4 * full * packet)
  | None => at_most (slope k) 0
  end.

(** A line that is below 0 at each load that the link can take. *)
Definition stays_negative (l : link) (k : line) : bool :=
  at_most 0 (slope k) &&
  match bandwidth l with
  | Some b => at_most (slope k * (b - background l)) (offset k)
  | None => at_most (slope k) 0 && at_most 0 (offset k)
  end.

Lemma means_inequality a b s : 0 <= a -> 0 <= b -> s * s <= 4 * a * b -> s <= a + b.
Proof.
  intros Ha Hb H. destruct (Qlt_le_dec (a + b) s); [exfalso | assumption].
  assert (0 <= (a - b) * (a - b)) by (generalize (a - b); intros; nra). nra.
Qed.

Lemma below_queue packet c mu b f : 0 <= packet -> 0 <= mu -> 0 <= b -> 0 <= f < c ->
  mu * c <= packet \/ mu * c + packet - b <= 0
  \/ (mu * c + packet - b) * (mu * c + packet - b) <= 4 * (mu * c) * packet ->
  mu * f - b <= f * (packet / (c - f)).
Proof.
  intros Hpacket Hmu Hb Hf H.
  assert (E : packet / (c - f) * (c - f) == packet) by (field; lra).
  assert (Hwait : 0 <= packet / (c - f)) by (apply Qle_shift_div_l; lra).
  revert E Hwait. generalize (packet / (c - f)). intros wait E Hwait.
  assert (0 <= mu * (c - f) /\ 0 <= wait * c /\ 0 <= mu * f) as (Hx & Hy & ?)
    by (repeat split; apply Qmult_le_0_compat; lra).
  destruct H as [H|[H|H]]; [|lra|].
  - assert (Hle : mu <= wait) by (apply (Qmult_le_r _ _ (c - f)); lra).
    apply (scale_le f) in Hle; lra.
  - assert (mu * c + packet - b <= mu * (c - f) + wait * c); [|lra].
    apply means_inequality; try assumption. apply (Qle_trans _ _ _ H). rewrite <- E. lra.
Qed.

Lemma average {A} (l : list A) (weight f : A -> Q) :
  (forall x, In x l -> 0 <= weight x) -> 0 < sum l weight ->
  exists x, In x l /\ 0 < weight x /\ sum l weight * f x <= sum l (fun y => weight y * f y).
Proof.
  induction l as [|x l IH]; cbn [sum]; intros Hweights Hpositive; [lra|].
  pose proof (Hweights x (or_introl eq_refl)).
  assert (Hl : forall y, In y l -> 0 <= weight y) by auto with datatypes.
  destruct (Qlt_le_dec 0 (sum l weight)) as [Hsome|Hnone].
  - destruct (IH Hl Hsome) as (y & ? & ? & ?).
    destruct (Qlt_le_dec 0 (weight x)), (Qlt_le_dec (f x) (f y));
      [exists x | exists y..]; repeat split; auto with datatypes; nra.
  - assert (Hzero : forall y, In y l -> weight y == 0)
      by (intros y Hy; generalize (Hl y Hy), (term_le_sum l weight y Hl Hy); lra).
    exists x. rewrite (sum_zero l weight Hzero) in *.
    rewrite (sum_zero l) by (intros y ->%Hzero; ring). repeat split; auto with datatypes; lra.
Qed.

(** The senders that hold a segment. *)
Definition set_of (I : instance) (s : solution) (m : nat) : set :=
  map (member m) (stored s) ++ map (fun _ => true) (origin I).

Lemma holder_in_set {A} I s m u (f : nat -> A) : length (stored s) = length (servers I) ->
  In u (holders I s m) -> In (true, f u) (combine (set_of I s m) (map f (senders I))).
Proof.
  unfold holders, set_of, senders. generalize (stored s).
  induction (servers I) as [|x l IH]; intros [|held rest]; try easy;
    cbn [combine filter map app snd].
  - intros _. induction (origin I); cbn; intuition congruence.
  - intros [= E]. fold (member m held). destruct (member m held); cbn [map app In fst];
      [intros [->|?]|]; auto.
Qed.

Section Placement.
Variables (I : instance) (s : solution).
Hypothesis (Hsound : sound I) (Hfeasible : feasible I s).

Lemma supply_spec x m : In x (servers I) -> (m < segments I)%nat ->
  sum (supply I s (home x) m) share == 1 /\ forall c, In c (supply I s (home x) m) ->
  0 <= share c /\ (0 < share c -> In (sender c) (copies I s (home x) m)).
Proof.
  intros Hx Hm. unfold supply.
  assert (Hchosen : forall c, In c (chosen s (home x) m) ->
            well_chosen I s c /\ receiver c = home x /\ segment c = m).
  { intros c [Hc [?%Nat.eqb_eq ?%Nat.eqb_eq]%andb_prop]%filter_In.
    split; [now apply Hfeasible | auto]. }
  destruct (chosen s (home x) m) as [|first rest] eqn:E.
  - pose proof (least_In (nearer I (home x)) (copies I s (home x) m)) as H.
    destruct least as [|u [|]]; [now apply Hfeasible in H | | easy].
    split; [reflexivity | now intros c [<-|[]]].
  - split.
    + destruct (Hchosen first (or_introl eq_refl)) as ([] & Hto & Hfor).
      now rewrite <- E, <- Hto, <- Hfor.
    + now intros c ([] & <- & <-)%Hchosen.
Qed.

Lemma load_nonneg l : 0 <= load I s l.
Proof.
  apply sum_nonneg. intros x Hx. apply sum_nonneg. intros m Hm%In_below. apply sum_nonneg.
  intros c Hc.
  apply Qmult_le_0_compat; [apply Qmult_le_0_compat|]; try now apply Hsound.
  now apply (supply_spec x m).
Qed.

Lemma stays_below_sound l k : In l (directions I) -> stays_below (packet_size I) l k = true ->
  0 <= slope k /\ slope k * load I s l - offset k <= load I s l * queueing I s l.
Proof.
  intros Hl [[?%at_most_spec ?%at_most_spec]%andb_prop Hk]%andb_prop. split; [assumption|].
  pose proof (load_nonneg l). unfold queueing. destruct (bandwidth l) as [b|] eqn:E.
  - apply below_queue; try assumption; [apply Hsound | split; [assumption | now apply Hfeasible] |].
    cbv zeta in Hk. rewrite !orb_true_iff, !at_most_spec in Hk. tauto.
  - apply at_most_spec in Hk. nra.
Qed.

Lemma stays_negative_sound l k : In l (directions I) -> stays_negative l k = true ->
  0 <= slope k /\ slope k * load I s l <= offset k
    /\ (0 < slope k -> slope k * load I s l < offset k).
Proof.
  intros Hl [?%at_most_spec Hk]%andb_prop. pose proof (load_nonneg l).
  destruct (bandwidth l) as [b|] eqn:E.
  - apply at_most_spec in Hk. pose proof (below_bandwidth _ _ Hfeasible l b Hl E).
    repeat split; nra.
  - apply andb_prop in Hk as [?%at_most_spec ?%at_most_spec]. repeat split; nra.
Qed.

Variable toll : link -> Q.
Hypothesis toll_nonneg : forall l, In l (directions I) -> 0 <= toll l.

Definition fare (u v : nat) : Q :=
  sum (directions I) (fun l => toll l * mean I u v (fun p => crossings p l)).

Lemma fare_eq u v : mean_of (network_of I) u v (path_weight (exits_of I) toll) == fare u v.
Proof.
  rewrite (mean_of_eq _ _ _ _ _ (path_weight_eq I toll)). unfold fare, mean.
  rewrite sum_inside. apply sum_ext. intros r _. rewrite <- sum_scale.
  apply sum_ext. intros. ring.
Qed.

Lemma fare_nonneg u v : 0 <= fare u v.
Proof. apply sum_nonneg. intros l Hl. apply Qmult_le_0_compat; [auto | apply Hsound]. Qed.

Definition fares_paid (x : server) (m : nat) : Q :=
  requests x m * sum (supply I s (home x) m) (fun c => share c * fare (sender c) (home x)).

Lemma tolls_are_fares : sum (directions I) (fun l => toll l * load I s l)
  == sum (below (segments I)) (fun m => sum (servers I) (fun x => fares_paid x m)).
Proof.
  rewrite (sum_swap (below (segments I))). unfold load, fares_paid.
  do 3 (rewrite (sum_inside (directions I)), <- ?(sum_scale _ (requests _ _));
        apply sum_ext; intros ? _).
  unfold fare. rewrite <- !sum_scale. apply sum_ext. intros. ring.
Qed.

(** Requests and fares in whole units, rounded down. Costs are counted [fine] times over. *)
Variables (weight : server -> nat -> Z) (price : server -> nat -> Z) (per_weight per_price : Q).
Variable fine : Z.
Hypothesis per_weight_positive : 0 < per_weight.
Hypothesis weight_below : forall x m, In x (servers I) ->
  0 <= inject_Z (weight x m) * per_weight <= requests x m.
Hypothesis price_below : forall x u, inject_Z (price x u) * per_price <= fare u (home x).

Definition client_of (m : nat) (x : server) : client :=
  map (fun u => if reaches I u (home x) then Some (fine * weight x m * price x u)%Z else None)
      (senders I).

Lemma served m l : (m < segments I)%nat -> incl l (servers I) -> exists c z,
  service (set_of I s m) (map (client_of m) l) = Some c /\ (c <= fine * z)%Z
  /\ inject_Z z * (per_weight * per_price) <= sum l (fun x => fares_paid x m).
Proof.
  intros Hm. induction l as [|x l IH]; cbn [map service sum].
  { exists 0%Z, 0%Z. unfold inject_Z. repeat split; [lia | lra]. }
  intros [Hx (c & z & -> & Hc & Hz)%IH]%incl_cons_inv.
  destruct (supply_spec x m Hx Hm) as [Hone Hshares].
  destruct (average (supply I s (home x) m) share (fun c => fare (sender c) (home x)))
    as (best & Hbest & Hpositive & Hleast); [apply Hshares | lra |].
  apply Hshares, filter_In in Hpositive as [Hholds Hreaches]; [|assumption].
  destruct (nearest_le (set_of I s m) (client_of m x) (fine * weight x m * price x (sender best)))
    as (d & -> & Hd).
  { eapply (holder_in_set I s m _ (fun u => if reaches I u (home x)
      then Some (fine * weight x m * price x u)%Z else None)) in Hholds; [|apply Hfeasible].
    now rewrite Hreaches in Hholds. }
  exists (d + c)%Z, (weight x m * price x (sender best) + z)%Z. repeat split; [lia|].
  rewrite inject_Z_plus, inject_Z_mult. unfold fares_paid at 1. rewrite Hone in Hleast.
  destruct (weight_below x m Hx) as [Hw Hrequests].
  apply (scale_le (requests x m)) in Hleast; [|lra].
  pose proof (scale_le _ _ _ Hw (price_below x (sender best))).
  pose proof (scale_le _ _ _ (fare_nonneg (sender best) (home x)) Hrequests). lra.
Qed.

Lemma placement_exists : exists cost z,
  (forall m, In m (below (segments I)) ->
     service (set_of I s m) (map (client_of m) (servers I)) = Some (cost m))
  /\ (total (below (segments I)) cost <= fine * z)%Z
  /\ inject_Z z * (per_weight * per_price) <= sum (directions I) (fun l => toll l * load I s l).
Proof.
  destruct (finite_choice (0, 0)%Z (fun m p =>
    service (set_of I s m) (map (client_of m) (servers I)) = Some (fst p)
      /\ (fst p <= fine * snd p)%Z
    /\ inject_Z (snd p) * (per_weight * per_price) <= sum (servers I) (fun x => fares_paid x m))
    (segments I)) as [f Hf].
  { intros m Hm. destruct (served m _ Hm (incl_refl _)) as (c & z & H). now exists (c, z). }
  setoid_rewrite <- In_below in Hf.
  exists (fun m => fst (f m)), (total (below (segments I)) (fun m => snd (f m))).
  split; [apply Hf|]. split.
  - rewrite <- total_scale. apply total_le, Hf.
  - rewrite tolls_are_fares, inject_total, Qmult_comm, <- sum_scale. apply sum_le. intros m Hm.
    rewrite Qmult_comm. now apply Hf.
Qed.
End Placement.
