(** How many links enter and leave each node in the trimmed trees of one stream. *)
From Coq Require Import ZifyBool.
From Cdnopt Require Export maus.Plans.
Local Open Scope Z_scope.

Definition active (used : list link) : Z := if is_empty used then 0 else 1.

(** The most children that a forwarder can have in one stream. *)
Definition fanout (I : instance) (k : key) (v : nat) : Z :=
  Z.min (Qfloor (capacity I v / bitrate I (fst k))) (count (below (nodes I)) (fun _ => true)).

(** If the receivers of some senders all lie in a list, they got at least what those sent. *)
Lemma sent_le_got used senders hosts : NoDup senders -> NoDup hosts ->
  (forall a b, In (a, b) used -> In a senders -> In b hosts) ->
    total senders (sent used) <= total hosts (got used).
Proof.
  intros ? ? Hlinks. unfold sent, got. rewrite (count_over fst), (count_over snd) by assumption.
  apply count_le. intros [a b]. rewrite !member_spec. apply Hlinks.
Qed.

Lemma got_le_sent_by used senders hosts : NoDup senders -> NoDup hosts ->
  (forall a b, In (a, b) used -> In b hosts -> In a senders) ->
    total hosts (got used) <= total senders (sent used).
Proof.
  intros ? ? Hlinks. unfold sent, got. rewrite (count_over fst), (count_over snd) by assumption.
  apply count_le. intros [a b]. rewrite !member_spec. apply Hlinks.
Qed.

Section Degrees.
Variables (I : instance) (k : key) (used : list link).
Hypothesis is_trimmed : trimmed I k used.

Lemma link_ends a b : In (a, b) used ->
  (a < forwarders I /\ length (sources I) <= b < nodes I
    /\ (a < length (sources I) -> b < forwarders I))%nat.
Proof.
  intros [H _]%is_trimmed. unfold is_source, is_reflector, is_edge_server, nodes, forwarders in *.
  lia.
Qed.

Lemma link_receiver a b : In (a, b) used -> In b (receivers I k).
Proof.
  intros H. apply in_or_app. rewrite In_wanting, In_reflector_nodes.
  destruct (no_dead_end _ _ _ is_trimmed _ H) as [|([c d] & E & ?%link_ends)%in_map_iff];
    [now right | left].
  apply link_ends in H. unfold is_reflector. cbn in E. lia.
Qed.

Lemma link_deepens a b : In (a, b) used -> (depth used a < depth used b)%nat.
Proof.
  apply (depth_grows (source_test I)); [apply is_trimmed|]. intros c d ?%link_ends.
  unfold source_test. lia.
Qed.

Lemma got_range v : 0 <= got used v <= active used /\ active used <= 1.
Proof.
  assert (got used v <= 1).
  { destruct is_trimmed as [[Honce _] _ _]. apply count_at_most_one; [eapply NoDup_map_inv, Honce|].
    intros l m Hl Hm ? ?. apply (NoDup_map_same _ _ _ _ Honce Hl Hm). lia. }
  pose proof (count_nonneg used (fun l => snd l =? v)%nat). unfold got in *. now destruct used.
Qed.

Lemma sender_got r : is_reflector I r -> 0 < sent used r -> got used r = 1.
Proof.
  intros Hr [b Hb]%sent_positive. pose proof (got_range r). enough (0 < got used r) by lia.
  apply got_positive. destruct is_trimmed as [[_ Hfed] _ _].
  destruct (Hfed _ _ Hb) as [v Hv%source_test_spec|];
    [unfold is_source, is_reflector in *; lia | eauto].
Qed.

Lemma got_le_sent r : is_reflector I r -> got used r <= sent used r.
Proof.
  intros Hr. pose proof (got_range r). assert (0 <= sent used r) by apply count_nonneg.
  enough (0 < got used r -> 0 < sent used r) by lia. intros [a Ha]%got_positive.
  apply sent_positive.
  destruct (no_dead_end _ _ _ is_trimmed _ Ha) as [?%wanted_by_server|([c d] & E & ?)%in_map_iff];
    cbn [fst snd] in *.
  - unfold is_reflector, is_edge_server in *. lia.
  - subst. eauto.
Qed.

Lemma sent_le_got_times r most : is_reflector I r -> sent used r <= most ->
  sent used r <= most * got used r.
Proof.
  intros Hr. pose proof (sender_got r Hr). pose proof (got_range r).
  assert (0 <= sent used r) by apply count_nonneg. nia.
Qed.

Lemma active_le_feeds : active used <= total (source_nodes I) (sent used).
Proof.
  unfold sent. rewrite (count_over fst) by apply NoDup_below. destruct is_trimmed as [[_ Hfed] _ _].
  destruct used as [|[a b] rest] eqn:E; [easy|]. change (active _) with (Z.succ 0).
  apply Z.le_succ_l, count_positive.
  destruct (fed_from_root _ _ a b (Hfed a b (in_eq _ _)) (in_eq _ _))
    as (l & Hl & ?%source_test_spec).
  exists l. unfold source_nodes. now rewrite member_spec, In_below.
Qed.

Lemma sent_le_nodes v : sent used v <= count (below (nodes I)) (fun _ => true).
Proof.
  transitivity (total [v] (sent used)); [cbn [total]; lia|].
  rewrite (sent_le_got _ _ (below (nodes I))).
  - apply total_le. intros u _. pose proof (got_range u). lia.
  - now repeat constructor.
  - apply NoDup_below.
  - intros a b ?%link_ends _. now apply In_below.
Qed.
End Degrees.

Section Plan.
Variables (I : instance) (F : key -> list link).
Hypotheses (bitrates_positive : forall q, In q (bitrates I) -> (0 < q)%Q) (plan : is_plan I F).

Lemma stream_affordable k v : In k (streams I) -> (v < forwarders I)%nat ->
  (0 < bitrate I (fst k) /\ bitrate I (fst k) * inject_Z (sent (F k) v) <= capacity I v)%Q.
Proof.
  intros Hk Hv%plan. split.
  - destruct k. apply in_prod_iff in Hk as [?%In_below _]. now apply bitrates_positive, nth_In.
  - eapply Qle_trans; [|exact Hv].
    eapply Qle_trans; [|apply (sum_incl [k])];
      [cbn [sum]; lra | now repeat constructor | now intros ? [<-|] |].
    intros j _. apply Qmult_le_0_compat; [now apply bitrate_nonneg|]. rewrite <- (Zle_Qle 0).
    apply count_nonneg.
Qed.

Lemma within_fanout k v : In k (streams I) -> (v < forwarders I)%nat ->
  0 <= sent (F k) v <= fanout I k v.
Proof.
  intros Hk Hv. destruct (stream_affordable k v Hk Hv). split; [apply count_nonneg|].
  apply Z.min_glb; [apply floor_greatest, Qle_shift_div_l; lra | apply (sent_le_nodes I k), plan].
Qed.
End Plan.
