(** The check of solutions of [bundle]. *)
From Cdnopt Require Export lib.Forests model.Report spec.Bundle.
Local Open Scope Z_scope.

(** The source is node 0, and reflector r is node r + 1. *)
Definition node (sender : option nat) : nat := match sender with None => O | Some r => S r end.
Definition is_source (v : nat) : bool := (v =? 0)%nat.
Definition links_of (relays : list relay) :=
  map (fun x => (node (parent x), S (reflector x))) relays.

Lemma reached_fed relays sender : reached relays sender <->
  fed is_source (links_of relays) (node sender).
Proof.
  split.
  - induction 1 as [|x Hx _ IH]; [now apply fed_root|]. apply (fed_link _ _ _ _ IH), in_map_iff.
    eauto.
  - remember (node sender) as v eqn:E. intros H. revert sender E.
    induction H as [v Hv | a b _ IH (x & [= <- <-] & Hx)%in_map_iff]; intros [r|] E;
      try apply at_source.
    + now subst.
    + injection E as <-. auto using through.
Qed.

Lemma forest_relays relays : forest is_source (links_of relays) <->
  NoDup (map reflector relays) /\ forall x, In x relays -> reached relays (parent x).
Proof.
  unfold forest. replace (map snd (links_of relays)) with (map S (map reflector relays))
    by (unfold links_of; now rewrite !map_map).
  split; intros [Hdistinct Hfed]; split.
  - eapply NoDup_map_inv, Hdistinct.
  - intros x Hx. apply reached_fed, (Hfed _ (S (reflector x))), in_map_iff. eauto.
  - apply FinFun.Injective_map_NoDup; [now intros a b [=] | assumption].
  - intros a b (x & [= <- _] & Hx)%in_map_iff. now apply reached_fed, Hfed.
Qed.

Definition is_delivered (I : instance) (count : nat) (relays : list relay) : bool :=
  forallb (fun x => (reflector x <? count)%nat && (0 <=? served x)) relays
  && is_forest is_source (links_of relays) && (total relays served <=? edge_servers I).

Lemma is_delivered_spec I relays : is_delivered I (reflectors I) relays = true <->
  well_delivered I relays.
Proof.
  unfold is_delivered.
  rewrite !andb_true_iff, forallb_forall, is_forest_spec, forest_relays, Z.leb_le.
  setoid_rewrite andb_true_iff. setoid_rewrite Nat.ltb_lt. setoid_rewrite Z.leb_le.
  split; [intros [[? []] ?]; now split | intros []; auto].
Qed.

(** Each sending reflector, with how many bundles it sends. *)
Definition charges (s : solution) : list (nat * Z) :=
  flat_map (flat_map (fun x =>
    (reflector x, served x) :: match parent x with Some p => [(p, 1)] | None => [] end)) s.

Lemma charges_eq s r :
  total (filed (file_by fst (charges s)) r) snd = total s (fun relays => sends relays r).
Proof.
  unfold charges, sends. rewrite filed_file_by, total_filter, total_flat_map. apply total_ext.
  intros relays _.
  rewrite total_flat_map, <- total_add. apply total_ext. intros x _.
  destruct (parent x); cbn [total fst snd]; lia.
Qed.

Definition is_feasible (I : instance) (s : solution) : bool :=
  let sent := file_by fst (charges s) in
  (total s (fun _ => 1) <=? channels I) && forallb (is_delivered I (reflectors I)) s
  && (total s feeds <=? source_capacity I)
  && forallb (fun r => total (filed sent (fst r)) snd <=? snd r)
    (numbered (reflector_capacities I)).

Lemma is_feasible_spec I s : is_feasible I s = true <-> feasible I s.
Proof.
  unfold is_feasible. rewrite !andb_true_iff, !forallb_forall, !Z.leb_le, total_const, Z.mul_1_r.
  setoid_rewrite is_delivered_spec. split.
  - intros [[[? ?] ?] Hsent]. split; try assumption. intros r Hr. rewrite <- charges_eq.
    now apply Z.leb_le, (Hsent (r, capacity I r)), (In_numbered _ 0).
  - intros [? ? ? Hsent]. split; [auto|]. intros [r b] [Hr <-]%(In_numbered _ 0).
    rewrite charges_eq. now apply Z.leb_le, Hsent.
Qed.

Definition evaluate_bundle (I : instance) (s : solution) : option Q :=
  if is_feasible I s then Some (inject_Z (deliveries s)) else None.

Theorem evaluate_bundle_is_the_spec I : evaluates (bundle I) (evaluate_bundle I).
Proof.
  intros s. unfold evaluate_bundle. cbn [bundle allows worth].
  pose proof (is_feasible_spec I s) as H.
  destruct is_feasible; [split; [tauto | reflexivity] | now rewrite <- H].
Qed.
