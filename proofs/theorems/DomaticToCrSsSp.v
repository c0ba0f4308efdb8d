(** Domatic partition reduces to [cr-ss-sp]: Claim 1 of Ren, Chan, Shi and Zhang, "Distributed Joint
    Optimization for Large-Scale Video-on-Demand", with a segment on every server and no repository.
    *)
From Cdnopt Require Export theorems.Domatic theorems.Delays.
Local Open Scope Q_scope.

Section Question.
(** The spec numbers nodes in the order of their ids. [rank] gives that number to each node. *)
Variables (G : question) (rank : nat -> nat).
Let everyone := below (nodes G).

(** * The map *)

(** The nodes within so many edges of [v]. *)
Fixpoint around (v distance : nat) : list nat :=
  match distance with
  | O => [v]
  | S less => let inner := around v less in filter (fun u => existsb (close G u) inner) everyone
  end.

Definition starts_component (v : nat) : bool := forallb (Nat.leb v) (around v (nodes G)).

(** The edges, and a bridge from the first node to each other component. *)
Definition pairs : list (nat * nat) :=
  filter (fun '(a, b) =>
    (a <? b) && (close G a b || (a =? 0) && starts_component b)) (list_prod everyone everyone).

Definition link_of (pair : nat * nat) : link :=
  let (a, b) := pair in
  {| from := rank a; to := rank b; delay := if close G a b then 1 else 2; bandwidth := None;
    background := 0 |}.

Definition server_of (v : nat) : server :=
  {| home := rank v; demand := 1; popularity := map (fun _ => 1) (below (sets G));
    storage := None |}.

Definition target : instance := {|
  segments := sets G; budget := nodes G; min_storage := 1; repository := None; packet_size := 0;
  servers := map server_of everyone; links := map link_of pairs; routes := [] |}.

Definition threshold : Q := (of_nat (sets G) - 1) / of_nat (sets G).

(** * The network *)

Hypothesis sets_in_range : (1 <= sets G <= nodes G)%nat.
Hypothesis ranks_differ : forall a b, (a < nodes G)%nat -> (b < nodes G)%nat -> rank a = rank b ->
  a = b.

Let arcs := pairs ++ map (fun '(a, b) => (b, a)) pairs.

Lemma directions_eq : directions target = map link_of arcs.
Proof.
  unfold directions, arcs. cbn [links target]. rewrite map_app, !map_map. f_equal. apply map_ext.
  intros [a b]. unfold reversed. cbn. now rewrite close_sym.
Qed.

Lemma pair_rises a b : In (a, b) pairs -> (a < b < nodes G)%nat.
Proof. intros [[_ ?%In_below]%in_prod_iff [?%Nat.ltb_lt _]%andb_true_iff]%filter_In. easy. Qed.

Lemma arc_exists a b : In (a, b) arcs -> (a < nodes G /\ b < nodes G)%nat.
Proof. intros [?%pair_rises|([] & [= -> ->] & ?%pair_rises)%in_map_iff]%in_app_or; lia. Qed.

Lemma edge_is_arc a b :
  (a < nodes G)%nat -> (b < nodes G)%nat -> a <> b -> close G a b = true -> In (a, b) arcs.
Proof.
  intros Ha Hb Hne E. apply in_or_app.
  destruct (le_lt_dec b a);
    [right; apply in_map_iff; exists (b, a); rewrite close_sym in E; split; [easy|] | left];
    apply filter_In; unfold everyone; rewrite in_prod_iff, !In_below, E, andb_true_r, Nat.ltb_lt;
      lia.
Qed.

Lemma hop_eq a b : In (a, b) arcs -> hop target (rank a) (rank b) == if close G a b then 1 else 2.
Proof.
  intros H. unfold hop. rewrite directions_eq, sum_map, (sum_single _ _ (a, b)); [| |easy|].
  - cbn [link_of from to delay]. rewrite !Nat.eqb_refl. apply Qmult_1_l.
  - assert (NoDup pairs) by (apply NoDup_filter, NoDup_list_prod; apply NoDup_below).
    apply NoDup_append; [easy | apply NoDup_map_on; [easy | intros [] []; congruence] |].
    intros [x y] ?%pair_rises ([] & [= -> ->] & ?%pair_rises)%in_map_iff. lia.
  - intros [x y] []%arc_exists Hne. apply arc_exists in H as []. cbn [link_of from to].
    destruct (Nat.eqb_spec (rank a) (rank x)), (Nat.eqb_spec (rank b) (rank y));
      try apply Qmult_0_l.
    destruct Hne. f_equal; auto.
Qed.

(** The delay between two nodes is at least this, and for close ones just this. *)
Definition gap (a b : nat) : Q := if a =? b then 0 else if close G a b then 1 else 2.

Lemma walk_at_least b n : (b < nodes G)%nat -> forall a p, (a < nodes G)%nat ->
  In p (walks target n (rank a) (rank b)) -> gap a b <= path_delay target p.
Proof.
  intros Hb. induction n as [|n IH]; intros a p Ha; unfold gap;
    destruct (Nat.eqb_spec a b) as [->|Hne];
    try (rewrite walks_stay; intros [<-|[]]; now rewrite path_delay_single).
  { cbn [walks]. now rewrite (proj2 (Nat.eqb_neq _ _)) by auto. }
  intros (l & rest & Hl & Hfrom & -> & Hrest)%In_walks; [|auto].
  rewrite directions_eq in Hl. apply in_map_iff in Hl as ([x y] & <- & Harc).
  destruct (arc_exists _ _ Harc) as [Hx Hy].
  apply ranks_differ in Hfrom as ->; [|easy..]. cbn [link_of to] in Hrest.
  destruct (walk_starts _ _ _ _ _ Hrest) as [tail ->]. apply IH in Hrest; [|easy].
  rewrite path_delay_step, hop_eq by easy. unfold gap in Hrest.
  destruct (Nat.eqb_spec y b) as [->|]; [lra|].
  destruct (close G a b), (close G a y), (close G y b); lra.
Qed.

Lemma latency_at_least a b : (a < nodes G)%nat -> (b < nodes G)%nat ->
  reaches target (rank a) (rank b) = true -> gap a b <= latency target (rank a) (rank b).
Proof. intros Ha Hb (p & Hp & -> & _)%latency_is_least; [eauto using walk_at_least | easy]. Qed.

Lemma latency_if_close a b : (a < nodes G)%nat -> (b < nodes G)%nat -> close G a b = true ->
  reaches target (rank a) (rank b) = true /\ latency target (rank a) (rank b) <= gap a b.
Proof.
  intros Ha Hb E.
  assert (exists p, In p (walks target (length (links target)) (rank a) (rank b))
    /\ path_delay target p == gap a b)
    as (p & Hp & <-).
  { unfold gap. destruct (Nat.eqb_spec a b) as [->|Hne].
    - exists [rank b]. rewrite walks_stay. split; [now left | apply path_delay_single].
    - pose proof (edge_is_arc a b Ha Hb Hne E) as Harc. exists [rank a; rank b].
      rewrite path_delay_step, path_delay_single, hop_eq by easy. split; [|lra].
      apply (in_map link_of) in Harc. rewrite <- directions_eq in Harc.
      destruct (links target) eqn:Hlinks; [unfold directions in Harc; now rewrite Hlinks in Harc|].
      apply In_walks; [auto|]. exists (link_of (a, b)), [rank b]. cbn [link_of to].
      rewrite walks_stay.
      auto using in_eq. }
  assert (H : reaches target (rank a) (rank b) = true)
    by (apply reaches_by_walk; [|destruct walks]; easy).
  split; [easy|]. apply latency_is_least in H as (_ & _ & _ & H); auto.
Qed.

(** * Solutions with one segment on each server *)

Definition one_each (set_of : nat -> nat) : list (list nat) := map (fun v => [set_of v]) everyone.

Lemma servers_with set_of :
  combine (servers target) (one_each set_of) = map (fun v => (server_of v, [set_of v])) everyone.
Proof.
  unfold one_each. cbn [servers target]. clear. induction everyone; cbn [map combine]; congruence.
Qed.

Lemma In_copies s set_of v m u : stored s = one_each set_of -> In u (copies target s v m) <->
  exists a, (a < nodes G)%nat /\ u = rank a /\ set_of a = m /\ reaches target u v = true.
Proof.
  unfold copies, holders. intros ->. rewrite servers_with, app_nil_r, filter_In, in_map_iff. split.
  - intros [(held & <- & [(a & <- & Ha)%In_map_below [E|[]]%member_spec]%filter_In) H]. eauto.
  - intros (a & Ha & -> & <- & H). split; [|easy]. exists (server_of a, [set_of a]). split; [easy|].
    apply filter_In. split; [apply In_map_below; eauto | apply member_spec; now left].
Qed.

Lemma one_segment_each s : feasible target s ->
  exists set_of, stored s = one_each set_of /\ forall v, (v < nodes G)%nat ->
    (set_of v < sets G)%nat.
Proof.
  intros [Hlength Hstored Hbudget _ _ _].
  assert (Hall : Forall (fun held => (1 <= length held)%nat /\ forall m, In m held ->
    (m < sets G)%nat) (stored s)).
  { apply Forall_forall. intros held (v & Hv & <-)%(In_nth _ _ []).
    destruct (Hstored (nth v (servers target) (server_of 0)) (nth v (stored s) [])); [|easy].
    rewrite <- combine_nth by easy. apply nth_In. rewrite combine_length. lia. }
  cbn [servers budget target] in Hlength, Hbudget. unfold everyone in Hlength.
  rewrite map_length, length_below in Hlength.
  assert (Hsingle : (length (stored s) <= length (concat (stored s)))%nat
    /\ ((length (concat (stored s)) <= length (stored s))%nat ->
    Forall (fun held => held = [hd O held] /\ (hd O held < sets G)%nat) (stored s))).
  { clear - Hall. induction Hall as [|held rest [Hheld Hm] _ [Hle IH]]; [now split|].
    cbn [concat length].
    rewrite app_length.
    split; [lia|]. constructor; [|apply IH; lia]. destruct held as [|m [|]]; cbn in *; auto; lia. }
  destruct Hsingle as [_ Hsingle]. rewrite Forall_nth, Hlength in Hsingle.
  specialize (Hsingle Hbudget).
  exists (fun v => hd O (nth v (stored s) [])). split; [|intros; now apply Hsingle].
  rewrite <- (map_nth_below (stored s) []) at 1. rewrite Hlength. apply map_ext_in.
  intros v Hv%In_below.
  now apply Hsingle.
Qed.

(** The least that a server can wait for a segment. *)
Definition least_wait (set_of : nat -> nat) (v m : nat) : Q := if set_of v =? m then 0 else 1.

Lemma no_bandwidths l : In l (directions target) -> bandwidth l = None.
Proof. rewrite directions_eq. now intros ([] & <- & _)%in_map_iff. Qed.

Lemma meets_threshold s set_of : (forall v, (v < nodes G)%nat -> (set_of v < sets G)%nat) ->
  mean_delay target s <= threshold <->
  sum everyone (fun v => sum (below (sets G)) (wait target s (rank v)))
  <= sum everyone (fun v => sum (below (sets G)) (least_wait set_of v)).
Proof.
  intros Hrange. set (waits := sum everyone _).
  assert (1 <= of_nat (sets G) /\ 1 <= of_nat (nodes G)) as [Hk Hn]
    by (split; apply (of_nat_le 1); lia).
  assert (Hmean : mean_delay target s == waits / (of_nat (sets G) * of_nat (nodes G))).
  { rewrite mean_delay_eq by apply no_bandwidths. cbn [servers segments target]. rewrite !sum_map.
    cbn [demand server_of]. unfold everyone at 2. rewrite sum_below_constant.
    rewrite (sum_ext _ _ (fun v =>
      / of_nat (sets G) * sum (below (sets G)) (wait target s (rank v)))).
    - rewrite sum_scale. fold waits. field. lra.
    - intros v _. rewrite <- sum_scale. apply sum_ext. intros m Hm%In_below. unfold requests.
      cbn [demand popularity home server_of].
      rewrite nth_map_below, sum_map, sum_below_constant by easy. field. lra. }
  rewrite Hmean, (sum_ext _ _ (fun _ => of_nat (sets G) - 1)).
  - unfold everyone.
    rewrite sum_below_constant, <- (Qmult_le_r _ _ (of_nat (sets G) * of_nat (nodes G))) by nra.
    apply Qle_comp; unfold threshold; field; lra.
  - intros v Hv%In_below%Hrange%In_below.
    enough (E : sum (below (sets G))
      (fun m => least_wait set_of v m + if set_of v =? m then 1 else 0) == of_nat (sets G) * 1).
    { rewrite sum_add, (sum_single _
        (fun m => if set_of v =? m then 1 else 0) _ (NoDup_below _) Hv), Nat.eqb_refl in E; [lra|].
      intros m _ Hm. now rewrite (proj2 (Nat.eqb_neq _ _)) by auto. }
    rewrite <- sum_below_constant. apply sum_ext. intros m _. unfold least_wait.
    now destruct Nat.eqb.
Qed.

Lemma plan_of_partition :
  has_partition G -> exists s, feasible target s /\ mean_delay target s <= threshold.
Proof.
  intros [set_of [Hrange _ Hclose]]. set (s := {| stored := one_each set_of; selection := [] |}).
  exists s.
  assert (Hcopy : forall v m, (v < nodes G)%nat -> (m < sets G)%nat ->
    exists u, In u (copies target s (rank v) m)
      /\ latency target u (rank v) <= least_wait set_of v m).
  { intros v m Hv Hm.
    assert (exists a, (a < nodes G)%nat /\ set_of a = m /\ close G a v = true
      /\ gap a v <= least_wait set_of v m)
      as (a & Ha & Hset & E & Hgap).
    { unfold gap, least_wait.
      destruct (Nat.eqb_spec (set_of v) m); [exists v; now rewrite Nat.eqb_refl, close_refl|].
      destruct (Hclose m v Hm Hv) as (a & ? & ? & E). exists a. rewrite close_sym, E.
      now destruct Nat.eqb. }
    destruct (latency_if_close a v Ha Hv E). exists (rank a).
    split; [apply (In_copies s set_of); eauto | lra]. }
  split; [split|].
  - cbn. unfold one_each. now rewrite !map_length.
  - cbn [stored s]. rewrite servers_with. intros x held (v & [= <- <-] & Hv)%In_map_below.
    split; [intros m [<-|[]]; now apply Hrange | now repeat constructor | easy | easy].
  - cbn. rewrite <- (length_below (nodes G)). unfold one_each, everyone. clear.
    induction below; cbn; lia.
  - intros x m (v & <- & Hv)%In_map_below Hm E. destruct (Hcopy v m Hv Hm) as (u & Hu & _).
    cbn [home server_of] in E.
    now rewrite E in Hu.
  - easy.
  - now intros l b ->%no_bandwidths.
  - apply (meets_threshold s set_of Hrange), sum_le. intros v Hv%In_below. apply sum_le.
    intros m Hm%In_below.
    destruct (Hcopy v m Hv Hm) as (u & Hu & ?).
    destruct (wait_for_nearest target s (rank v) m) as (w & _ & -> & Hleast);
      [easy | now destruct copies |].
    apply Hleast in Hu. lra.
Qed.

Lemma partition_of_plan s :
  feasible target s -> mean_delay target s <= threshold -> has_partition G.
Proof.
  intros Hs Hmet. destruct (one_segment_each s Hs) as (set_of & Hstored & Hrange).
  apply (meets_threshold s set_of Hrange) in Hmet.
  assert (Hcopy : forall v m, In v everyone -> In m (below (sets G)) ->
    exists a, (a < nodes G)%nat /\ set_of a = m /\ gap a v <= wait target s (rank v) m).
  { intros v m Hv Hm%In_below.
    destruct (wait_at_least target s (server_of v) m Hs (in_map _ _ _ Hv) Hm) as (u & Hu & H).
    apply (In_copies _ _ _ _ _ Hstored) in Hu as (a & Ha & -> & Hset & Hreach).
    cbn [home server_of] in *.
    apply latency_at_least in Hreach; [|easy | now apply In_below]. exists a. repeat split; auto.
    lra. }
  assert (Hleast : forall v, In v everyone -> forall m, In m (below (sets G)) ->
    least_wait set_of v m
    <= wait target s (rank v) m).
  { intros v Hv m Hm. destruct (Hcopy v m Hv Hm) as (a & _ & <- & H). unfold gap, least_wait in *.
    destruct (Nat.eqb_spec a v) as [->|];
      [now rewrite Nat.eqb_refl | destruct Nat.eqb, close; lra]. }
  apply (dominating_suffices G set_of); [lia | easy |]. intros m v Hm%In_below Hv%In_below.
  apply (sum_tight _ _ _ v) in Hmet; [| intros; now apply sum_le, Hleast | easy].
  apply (sum_tight _ _ _ m) in Hmet; [| now apply Hleast | easy].
  destruct (Hcopy v m Hv Hm) as (a & Ha & Hset & H). exists a. repeat split; auto.
  rewrite close_sym.
  unfold gap, least_wait in *. destruct (Nat.eqb_spec a v) as [->|]; [apply close_refl|].
  destruct close; [easy | destruct Nat.eqb; lra].
Qed.
End Question.

Definition reduce (G : question) (rank : nat -> nat) : instance * Q :=
  (target (in_range G) rank, threshold (in_range G)).

Theorem domatic_to_cr_ss_sp G rank : (1 <= sets G)%nat -> (forall a b, rank a = rank b -> a = b) ->
  let (I, threshold) := reduce G rank in
  has_partition G <-> exists s, feasible I s /\ mean_delay I s <= threshold.
Proof.
  intros H%in_range_sets Hrank. cbn [reduce]. rewrite in_range_same.
  split; [apply plan_of_partition; auto|].
  intros (s & ? & ?). apply (partition_of_plan _ rank) with s; auto.
Qed.
