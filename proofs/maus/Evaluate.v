(** The check of solutions of [maus]. *)
From Coq Require Import ZifyBool.
From Cdnopt Require Export lib.Forests model.Report spec.Maus.

Definition source_test (I : instance) : nat -> bool := let count :=
  length (sources I) in fun v => v <? count.

Lemma source_test_spec I v : source_test I v = true <-> is_source I v.
Proof. apply Nat.ltb_lt. Qed.

Definition link_test (I : instance) : nat -> nat -> bool :=
  let first_reflector := length (sources I) in let first_server := forwarders I in let count :=
    nodes I in
  let listed := option_map (file_by snd) (links I) in
  fun a b =>
    (a <? first_server) && negb (b <? first_reflector) && negb (a =? b)
    && (b <? if a <? first_reflector then first_server else count)
    && match listed with Some t => existsb (fun l => fst l =? a) (filed t b) | None => true end.

Lemma link_test_spec I a b : link_test I a b = true <-> has_link I a b.
Proof.
  unfold link_test, has_link. rewrite andb_true_iff. apply Morphisms_Prop.and_iff_morphism.
  - unfold is_source, is_reflector, is_edge_server, nodes, forwarders.
    destruct (Nat.ltb_spec a (length (sources I))); lia.
  - destruct (links I) as [listed|]; [cbn [option_map] | easy].
    rewrite filed_file_by, existsb_exists.
    setoid_rewrite filter_In. setoid_rewrite Nat.eqb_eq.
    split; [now intros ([] & [? <-] & <-) | now exists (a, b)].
Qed.

Lemma reached_fed I used v : reached I used v <-> fed (source_test I) used v.
Proof.
  split; induction 1; eauto using along_link, fed_link; [apply fed_root | apply at_source];
    now apply source_test_spec.
Qed.

Definition utility_of (I : instance) : nat -> nat -> nat -> Q :=
  let first_server := forwarders I in let servers := of_list (edge_servers I) in
  fun v r c =>
    if v <? first_server then 0%Q else nth c (nth r (get_or [] servers (v - first_server)) []) 0%Q.

Lemma utility_of_eq I v r c : utility_of I v r c = utility I v r c.
Proof. unfold utility_of. now rewrite get_or_of_list. Qed.

Definition is_delivered (I : instance) (linked : nat -> nat -> bool) (t : stream) : bool :=
  (representation t <? length (bitrates I)) && (channel t <? channels I)
  && forallb (fun l => linked (fst l) (snd l)) (carried_by t)
    && is_forest (source_test I) (carried_by t).

Lemma is_delivered_spec I t : is_delivered I (link_test I) t = true <-> well_delivered I t.
Proof.
  unfold is_delivered. rewrite !andb_true_iff, !Nat.ltb_lt, forallb_forall, is_forest_spec.
  unfold forest. setoid_rewrite link_test_spec. setoid_rewrite <- reached_fed. split.
  - intros [[? Hlinks] []]. split; try assumption. intros a b. apply (Hlinks (a, b)).
  - intros [? Hlinks ? ?]. split; [split; [assumption|] | auto]. intros [a b]. apply Hlinks.
Qed.

(** Each sender, with the bitrate that a link costs it. *)
Definition charges (I : instance) (s : solution) : list (nat * Q) :=
  flat_map (fun t => let cost := bitrate I (representation t) in
    map (fun l => (fst l, cost)) (carried_by t)) s.

Lemma charges_eq I s v : (quick_sum (filed (file_by fst (charges I s)) v) snd == load I s v)%Q.
Proof.
  unfold charges. rewrite quick_sum_eq, filed_file_by, sum_filter, sum_flat_map.
  apply sum_ext. intros t _. now rewrite sum_map.
Qed.

Definition is_feasible (I : instance) (s : solution) : bool :=
  let sent := file_by fst (charges I s) in
  forallb (is_delivered I (link_test I)) s
  && distinct (map (fun t => representation t * channels I + channel t) s)
  && forallb (fun v => at_most (quick_sum (filed sent (fst v)) snd) (snd v))
    (numbered (sources I ++ reflectors I)).

Lemma stream_numbers I s : (forall t, In t s -> well_delivered I t) ->
  NoDup (map (fun t => representation t * channels I + channel t) s)
  <-> NoDup (map (fun t => (representation t, channel t)) s).
Proof.
  induction s as [|t s IH]; intros H; cbn [map]; [now split; constructor|].
  rewrite !NoDup_cons_iff, IH, !in_map_iff by auto using in_cons.
  split; intros [Hnew ?]; (split; [|assumption]); intros (u & E & Hu); apply Hnew; exists u;
    (split; [|assumption]); [congruence|].
  destruct (H t (in_eq _ _)) as [[_ ?]], (H u (or_intror Hu)) as [[_ ?]].
  assert (representation u = representation t) by nia. f_equal; nia.
Qed.

Lemma is_feasible_spec I s : is_feasible I s = true <-> feasible I s.
Proof.
  unfold is_feasible. rewrite !andb_true_iff, !forallb_forall, distinct_spec.
  setoid_rewrite is_delivered_spec. split.
  - intros [[? ?] Hsent]. split; [now apply (stream_numbers I) | assumption|]. intros v Hv.
    rewrite <- charges_eq.
    apply at_most_spec, (Hsent (v, capacity I v)), (In_numbered _ 0%Q). now rewrite app_length.
  - intros [? ? Hsent]. split; [split; [|apply stream_numbers]; assumption|].
    intros [v c] [Hv <-]%(In_numbered _ 0%Q).
    apply at_most_spec. rewrite charges_eq. apply Hsent. now rewrite app_length in Hv.
Qed.

Definition evaluate_maus (I : instance) (s : solution) : option Q :=
  let gain := utility_of I in
  if is_feasible I s
  then Some (quick_sum s (fun t =>
    quick_sum (carried_by t) (fun l => gain (snd l) (representation t) (channel t))))
  else None.

Theorem evaluate_maus_is_the_spec I : evaluates (maus I) (evaluate_maus I).
Proof.
  intros s. unfold evaluate_maus. cbn [maus allows worth]. pose proof (is_feasible_spec I s) as H.
  destruct is_feasible; [split; [tauto|] | now rewrite <- H].
  rewrite quick_sum_eq. apply sum_ext. intros t _. rewrite quick_sum_eq. apply sum_ext. intros l _.
  now rewrite utility_of_eq.
Qed.
