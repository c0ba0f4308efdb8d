(** What a solution of [maus] comes down to: for each stream, trees without useless branches. *)
From Coq Require Import ZifyBool.
From Cdnopt Require Export maus.Evaluate.
Local Open Scope Z_scope.

(** A representation and a channel. *)
Definition key := (nat * nat)%type.
Definition same_key (a b : key) : bool := (fst a =? fst b)%nat && (snd a =? snd b)%nat.

Definition sent (used : list link) (v : nat) : Z := count used (fun l => fst l =? v)%nat.
Definition got (used : list link) (v : nat) : Z := count used (fun l => snd l =? v)%nat.

Lemma sent_positive used v : 0 < sent used v <-> exists b, In (v, b) used.
Proof.
  unfold sent. rewrite count_positive. setoid_rewrite Nat.eqb_eq.
  split; [intros ([a b] & ? & <-) | intros [b ?]; exists (v, b)]; eauto.
Qed.

Lemma got_positive used v : 0 < got used v <-> exists a, In (a, v) used.
Proof.
  unfold got. rewrite count_positive. setoid_rewrite Nat.eqb_eq.
  split; [intros ([a b] & ? & <-) | intros [a ?]; exists (a, v)]; eauto.
Qed.

Lemma count_over (f : link -> nat) keys (l : list link) : NoDup keys ->
  total keys (fun k => count l (fun x => f x =? k)%nat) = count l (fun x => member (f x) keys).
Proof. apply (count_by_key f (fun _ => true)). Qed.

Section Plans.
Variable I : instance.

Definition streams : list key := list_prod (below (length (bitrates I))) (below (channels I)).
Definition source_nodes : list nat := below (length (sources I)).
Definition reflector_nodes : list nat := seq (length (sources I)) (length (reflectors I)).
Definition server_nodes : list nat := seq (forwarders I) (length (edge_servers I)).

Definition gain (k : key) (v : nat) : Q := utility I v (fst k) (snd k).
Definition wanted (k : key) (v : nat) : bool := is_positive (gain k v).

(** The edge servers that want a stream, and all nodes to which it is of use. *)
Definition wanting (k : key) : list nat := filter (wanted k) server_nodes.
Definition receivers (k : key) : list nat := reflector_nodes ++ wanting k.

Record trimmed (k : key) (used : list link) : Prop := {
  is_a_forest : forest (source_test I) used;
  only_links : forall a b, In (a, b) used -> has_link I a b;
  no_dead_end : forall l, In l used -> wanted k (snd l) = true \/ In (snd l) (map fst used) }.

Record is_plan (F : key -> list link) : Prop := {
  all_trimmed : forall k, trimmed k (F k);
  affordable : forall v, (v < forwarders I)%nat ->
    (sum streams (fun k => bitrate I (fst k) * inject_Z (sent (F k) v)) <= capacity I v)%Q }.

Definition plan_score (F : key -> list link) : Q :=
  sum streams (fun k => sum (wanting k) (fun u => gain k u * inject_Z (got (F k) u)))%Q.

Lemma In_reflector_nodes v : In v reflector_nodes <-> is_reflector I v.
Proof. apply in_seq. Qed.

Lemma In_server_nodes v : In v server_nodes <-> is_edge_server I v.
Proof. apply in_seq. Qed.

Lemma wanted_by_server k v : wanted k v = true -> is_edge_server I v.
Proof.
  unfold wanted, gain, utility, is_edge_server, nodes.
  destruct (Nat.ltb_spec v (forwarders I)); [easy|].
  destruct (le_lt_dec (length (edge_servers I)) (v - forwarders I)) as [Hpast|]; [|lia].
  rewrite (nth_overflow _ _ Hpast). now destruct (fst k), (snd k).
Qed.

Lemma In_wanting k v : In v (wanting k) <-> wanted k v = true.
Proof.
  unfold wanting. rewrite filter_In, In_server_nodes. split; [easy | eauto using wanted_by_server].
Qed.

Lemma NoDup_wanting k : NoDup (wanting k).
Proof. apply NoDup_filter, seq_NoDup. Qed.

Lemma NoDup_receivers k : NoDup (receivers k).
Proof.
  apply NoDup_append; [apply seq_NoDup | apply NoDup_wanting|].
  intros v [_ ?]%In_reflector_nodes [? _]%In_wanting%wanted_by_server. lia.
Qed.

Lemma sum_update k0 (G : key -> list link -> Q) F used : In k0 streams -> (G k0 (F k0) == 0)%Q ->
  (sum streams (fun k => G k (if same_key k k0 then used else F k))
    == G k0 used + sum streams (fun k => G k (F k)))%Q.
Proof.
  intros Hk0 Hzero. assert (Hsame : forall k, reflect (k = k0) (same_key k k0)).
  { intros [r c]. destruct k0 as [r0 c0]. apply iff_reflect. unfold same_key. cbn.
    split; [intros [= -> ->] | intros; f_equal]; lia. }
  rewrite (sum_ext _ _ (fun k => (if same_key k k0 then G k0 used else 0) + G k (F k))%Q), sum_add.
  - rewrite (sum_single _ _ k0);
      [now destruct (Hsame k0) | apply NoDup_list_prod; apply NoDup_below | assumption|].
    intros k _ ?. now destruct (Hsame k).
  - intros k _. destruct (Hsame k) as [->|]; lra.
Qed.

Lemma stream_trimmed t : well_delivered I t -> let k := (representation t, channel t) in
  exists used, trimmed k used /\ (forall v, sent used v <= sent (carried_by t) v)
  /\ (sum (carried_by t) (fun l => gain k (snd l))
    <= sum (wanting k) (fun u => gain k u * inject_Z (got used u)))%Q.
Proof.
  intros [_ Hlinks Honce Hfed] k. setoid_rewrite reached_fed in Hfed.
  destruct (can_be_pruned _ (wanted k) _ (conj Honce Hfed))
    as (used & Hforest & Hincl & Hkept & Huseful).
  exists used. split; [split; auto | split].
  - intros v. apply total_incl; [eapply NoDup_map_inv, Hforest | assumption | lia].
  - set (worth u := if wanted k u then gain k u else 0%Q).
    assert (Hworth : forall u, (0 <= worth u /\ gain k u <= worth u)%Q).
    { intros u. unfold worth, wanted. pose proof (is_positive_spec (gain k u)) as H.
      destruct is_positive;
        [assert (0 < gain k u)%Q by tauto | assert (~ 0 < gain k u)%Q by (now rewrite <- H)];
        clear H; lra. }
    rewrite (sum_ext (wanting k) _ (fun u => worth u * inject_Z (got used u))%Q)
      by (unfold worth; now intros u ->%In_wanting).
    unfold got. rewrite (@sum_by_key link snd);
      [|apply NoDup_wanting | intros l _; rewrite In_wanting; unfold worth; destruct wanted;
      now auto using Qeq_refl].
    apply Qle_trans with (sum (filter (fun l => wanted k (snd l)) (carried_by t)) (fun l =>
      worth (snd l))).
    + rewrite sum_filter. apply sum_le. intros l _. destruct (Hworth (snd l)). unfold worth in *.
      now destruct wanted.
    + apply sum_incl; [eapply NoDup_filter, NoDup_map_inv, Honce | intros l []%filter_In;
        auto | intros; apply Hworth].
Qed.

Hypothesis bitrates_positive : forall q, In q (bitrates I) -> (0 < q)%Q.

Lemma bitrate_nonneg r : (0 <= bitrate I r)%Q.
Proof. unfold bitrate. apply nth_all; [easy | auto using Qlt_le_weak]. Qed.

Lemma plan_exists s : feasible I s -> exists F, is_plan F /\ (score I s <= plan_score F)%Q.
Proof.
  intros [Hdistinct Hdelivered Hcapacity].
  enough (exists F, (forall k, trimmed k (F k))
    /\ (forall k, ~ In k (map (fun t => (representation t, channel t)) s) -> F k = [])
    /\ (forall v, sum streams (fun k => bitrate I (fst k) * inject_Z (sent (F k) v))
      <= load I s v)%Q /\ (score I s <= plan_score F)%Q)
    as (F & ? & _ & ? & ?) by (exists F; split; [split|]; eauto using Qle_trans).
  assert (Hnothing : forall k, (sum (wanting k) (fun u => gain k u * inject_Z (got [] u)) == 0)%Q)
    by (intros; apply sum_zero; intros; apply Qmult_0_r).
  clear Hcapacity. induction s as [|t s IH].
  { exists (fun _ => []). split; [now repeat constructor | repeat split].
    - intros v. rewrite sum_zero; [easy | intros; apply Qmult_0_r].
    - unfold plan_score. now rewrite sum_zero. }
  apply NoDup_cons_iff in Hdistinct as [Hnew Hdistinct].
  destruct IH as (F & Htrimmed & Hempty & Hload & Hscore); auto using in_cons.
  specialize (Hdelivered t (in_eq _ _)).
  destruct (stream_trimmed t Hdelivered) as (used & Hused & Hsent & Hgain).
  set (k0 := (representation t, channel t)) in *.
  assert (Hk0 : In k0 streams) by (apply in_prod; apply In_below, Hdelivered).
  assert (Hsame : forall k, same_key k k0 = true -> k = k0)
    by (intros [r c] H; unfold same_key, k0 in *; cbn in H; f_equal; lia).
  exists (fun k => if same_key k k0 then used else F k). split; [|split; [|split]].
  - intros k. destruct same_key eqn:E; [now apply Hsame in E as -> | auto].
  - intros k Hk. cbn [map In] in Hk.
    destruct same_key eqn:E; [apply Hsame in E as ->; tauto | auto].
  - intros v. rewrite (sum_update k0 (fun k used => bitrate I (fst k) * inject_Z (sent used v))%Q);
      [|assumption | rewrite Hempty by assumption; apply Qmult_0_r].
    apply Qplus_le_compat; [|apply Hload]. rewrite sum_count, !(Qmult_comm (bitrate _ _)).
    apply Qmult_le_compat_r; [rewrite <- Zle_Qle; apply Hsent | apply bitrate_nonneg].
  - unfold plan_score.
    rewrite (sum_update k0 (fun k used =>
      sum (wanting k) (fun u => gain k u * inject_Z (got used u))%Q));
      [|assumption | now rewrite Hempty].
    now apply Qplus_le_compat.
Qed.
End Plans.
