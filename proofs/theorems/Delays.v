(** The objective of [cr-ss-sp] on a network without bandwidths and given routes. *)
From Cdnopt Require Export theorems.Facts spec.CrSsSp.
Local Open Scope Q_scope.

Lemma least_by_key {A} (key : A -> Q) (ties : A -> A -> comparison) items : items <> [] ->
  exists x, least (fun x y => then_by (key x ?= key y) (ties x y)) items = [x]
    /\ In x items /\ forall y, In y items -> key x <= key y.
Proof.
  induction items as [|a rest IH]; [easy|]. intros _. cbn [least]. destruct rest as [|b rest].
  { exists a. repeat split; [now left|]. intros y [<-|[]]. lra. }
  destruct IH as (x & -> & Hx & Hleast); [easy|].
  destruct (Qcompare_spec (key a) (key x)); cbn [then_by]; [destruct ties| |]; eexists;
    (split; [reflexivity|]); (split; [auto using in_eq, in_cons|]); intros y [<-|?%Hleast]; lra.
Qed.

Section Instance.
Variable I : instance.

(** The delay of the links from [u] to [v]. *)
Definition hop (u v : nat) : Q :=
  sum (directions I) (fun l => (if (u =? from l) && (v =? to l) then 1 else 0) * delay l).

Lemma path_delay_single v : path_delay I [v] == 0.
Proof. apply sum_zero. intros l _. apply Qmult_0_l. Qed.

Lemma path_delay_step u v p : path_delay I (u :: v :: p) == hop u v + path_delay I (v :: p).
Proof.
  unfold path_delay, hop. rewrite <- sum_add. apply sum_ext. intros l _. apply Qmult_plus_distr_l.
Qed.

Lemma walks_stay n v : walks I n v v = [[v]].
Proof. destruct n; cbn [walks]; now rewrite Nat.eqb_refl. Qed.

Lemma In_walks n u v p : u <> v -> In p (walks I (S n) u v) <->
  exists l rest, In l (directions I) /\ from l = u /\ p = u :: rest /\ In rest (walks I n (to l) v).
Proof.
  cbn [walks]. intros ->%Nat.eqb_neq. rewrite in_flat_map. split.
  - intros (l & Hl & H). destruct (Nat.eqb_spec (from l) u); [|easy].
    apply in_map_iff in H as (rest & <- & ?). eauto 6.
  - intros (l & rest & Hl & <- & -> & H). exists l. rewrite Nat.eqb_refl. auto using in_map.
Qed.

Lemma walk_starts n u v p : In p (walks I n u v) -> exists rest, p = u :: rest.
Proof.
  destruct (Nat.eq_dec u v) as [->|Hne]; [rewrite walks_stay; intros [<-|[]]; eauto|]. destruct n.
  - cbn. now rewrite (proj2 (Nat.eqb_neq u v)).
  - intros (l & rest & _ & _ & -> & _)%In_walks; eauto.
Qed.

Definition latency (u v : nat) : Q := mean I u v (path_delay I).

Hypothesis no_routes : routes I = [].

Lemma reaches_by_walk u v : reaches I u v = true <-> walks I (length (links I)) u v <> [].
Proof.
  unfold reaches, routing. rewrite no_routes. cbn [filter]. destruct walks as [|p rest]; [easy|].
  cbn [least]. now destruct least; [|destruct shorter].
Qed.

Lemma latency_is_least u v : reaches I u v = true -> exists p, In p (walks I (length (links I)) u v)
  /\ latency u v == path_delay I p /\ forall q, In q (walks I (length (links I)) u v) ->
    latency u v <= path_delay I q.
Proof.
  intros H%reaches_by_walk. unfold latency, mean, routing, shorter. rewrite no_routes. cbn [filter].
  destruct (least_by_key (path_delay I) (fun p q =>
    then_by (length p ?= length q)%nat (by_nodes p q)) _ H)
    as (p & -> & Hp & Hleast).
  exists p. cbn [map sum portion via]. repeat split; [easy | lra |]. intros q ?%Hleast. lra.
Qed.

(** The mean delay of a server's requests for a segment. *)
Definition wait (s : solution) (v m : nat) : Q :=
  sum (supply I s v m) (fun c => share c * latency (sender c) v).

Lemma wait_for_nearest s v m : chosen s v m = [] -> copies I s v m <> [] ->
  exists u, In u (copies I s v m) /\ wait s v m == latency u v
    /\ forall w, In w (copies I s v m) -> latency u v <= latency w v.
Proof.
  unfold wait, supply, nearer. intros -> H.
  edestruct (least_by_key (fun u => latency u v)) as (u & E & Hu & Hleast); [exact H|].
  unfold latency at 1 2 in E. cbv zeta. rewrite E. exists u. cbn [map sum share sender].
  repeat split; auto. lra.
Qed.

(** No selection does better than the nearest copy. *)
Lemma wait_at_least s x m : feasible I s -> In x (servers I) -> (m < segments I)%nat ->
  exists u, In u (copies I s (home x) m) /\ latency u (home x) <= wait s (home x) m.
Proof.
  intros Hs Hx Hm. pose proof (all_within_reach _ _ Hs x m Hx Hm) as Hcopies.
  set (v := home x) in *.
  destruct (chosen s v m) as [|first rest] eqn:E.
  { destruct (wait_for_nearest s v m E Hcopies) as (u & ? & ? & _). exists u. split; [easy | lra]. }
  destruct (least_by_key (fun u => latency u v) (fun _ _ => Eq) _ Hcopies) as (u & _ & Hu & Hleast).
  exists u. split; [easy|]. unfold wait, supply. rewrite E, <- E.
  assert (Hchosen : forall c, In c (chosen s v m) ->
    well_chosen I s c /\ receiver c = v /\ segment c = m).
  { intros c [Hc [?%Nat.eqb_eq ?%Nat.eqb_eq]%andb_true_iff]%filter_In. auto using choices_served. }
  destruct (Hchosen first) as (Hone%shares_make_one & Hv & Hsegment); [rewrite E; now left|].
  rewrite Hv, Hsegment in Hone. rewrite <- (Qmult_1_r (latency u v)), <- Hone, <- sum_scale.
  apply sum_le. intros c ([_ _ _ Hshare Hserved _] & Hto & Hof)%Hchosen.
  rewrite Hto, Hof in Hserved.
  destruct (Qle_lt_or_eq _ _ Hshare) as [H%Hserved%Hleast| <-]; nra.
Qed.

Lemma mean_delay_eq s : (forall l, In l (directions I) -> bandwidth l = None) -> mean_delay I s ==
  sum (servers I) (fun x => sum (below (segments I)) (fun m => requests x m * wait s (home x) m))
  / sum (servers I) demand.
Proof.
  intros H. apply Qmult_comp; [|reflexivity].
  assert (Hswap : forall A (items : list A) f g,
    (forall x, sum (directions I) (fun l => delay l * f l x) == g x) ->
    sum (directions I) (fun l => delay l * sum items (f l)) == sum items g).
  { intros A items f g E. rewrite sum_ext by (intros; symmetry; apply sum_scale). rewrite sum_swap.
    now apply sum_ext. }
  rewrite (sum_ext _ _ (fun l => delay l * load I s l))
    by (intros l Hl; unfold queueing; rewrite (H l Hl); ring).
  apply Hswap. intros x. apply Hswap. intros m. unfold wait. rewrite <- sum_scale. apply Hswap.
  intros c.
  transitivity (requests x m * share c
    * sum (directions I) (fun l => delay l * mean I (sender c) (home x) (fun p => crossings p l))).
  { rewrite <- sum_scale. apply sum_ext. intros l _. ring. }
  rewrite Qmult_assoc. apply Qmult_comp; [reflexivity|]. apply Hswap. intros r.
  unfold path_delay. rewrite <- sum_scale. apply sum_ext. intros l _. ring.
Qed.
End Instance.
