(** The check of solutions of [cr-ss-sp]. *)
From Cdnopt Require Import lib.Sparse.
From Cdnopt Require Export model.Within cr_ss_sp.Paths.

(** A function of a receiver and a sender, computed once. *)
Definition by_pair (A : Type) :=
  (table (table A * (nat -> A)) * (nat -> table A * (nat -> A)))%type.

Definition for_pairs {A} (I : instance) (f : nat -> nat -> A) : by_pair A :=
  remember_at (map home (servers I)) (fun v => remember_at (senders I) (fun u => f u v)).

Definition at_pair {A} (t : by_pair A) (u v : nat) : A := recall (recall t v) u.

Lemma at_pair_for_pairs {A} I (f : nat -> nat -> A) u v : at_pair (for_pairs I f) u v = f u v.
Proof. unfold at_pair, for_pairs. now rewrite !recall_remember_at. Qed.

Record network := { exits : table (list link); ways : by_pair (list route) }.

Definition network_of (I : instance) : network :=
  let exits := exits_of I in
  {| exits := exits; ways := remember_at (map home (servers I)) (routes_to I exits) |}.

Lemma ways_eq I u v : at_pair (ways (network_of I)) u v = routing I u v.
Proof. unfold at_pair. cbn [ways network_of]. rewrite recall_remember_at. apply routes_to_eq. Qed.

Definition mean_of (N : network) (u v : nat) (f : path -> Q) : Q :=
  quick_sum (at_pair (ways N) u v) (fun r => portion r * f (via r))%Q.

Definition connects (N : network) (u v : nat) : bool := negb (is_empty (at_pair (ways N) u v)).

Lemma mean_of_eq I u v f g :
  (forall p, f p == g p)%Q -> (mean_of (network_of I) u v f == mean I u v g)%Q.
Proof. intros H. unfold mean_of. rewrite ways_eq. apply quick_sum_ext. intros. now rewrite H. Qed.

Lemma connects_eq I u v : connects (network_of I) u v = reaches I u v.
Proof. unfold connects, reaches. rewrite ways_eq. now destruct routing. Qed.

(** The requests of a server for each segment. *)
Definition requests_of (x : server) : table Q :=
  let rate := (demand x / quick_sum (popularity x) (fun weight => weight))%Q in
  of_list (map (fun weight => rate * weight)%Q (popularity x)).

Lemma requests_of_eq x m : (get_or 0 (requests_of x) m == requests x m)%Q.
Proof.
  unfold requests_of, requests. rewrite get_or_of_list, <- quick_sum_eq.
  generalize (quick_sum (popularity x) (fun weight => weight)). intros all. revert m.
  induction (popularity x) as [|w l IH]; intros [|m]; cbn [map nth]; auto; unfold Qdiv; ring.
Qed.

(** What is looked up often in a solution. *)
Record view := {
  holding : table (list nat) * (nat -> list nat);
  by_segment : table (list choice);
  distance : by_pair (Q * Q) }.

Section Evaluate.
Variables (I : instance) (N : network) (s : solution).

Definition view_of : view := {|
  holding := remember (segments I) (holders I s);
  by_segment := file_by segment (selection s);
  distance := for_pairs I (fun u v =>
    (mean_of N u v (path_weight (exits N) delay),
     mean_of N u v (fun p => inject_Z (Z.of_nat (length (steps p)))))) |}.

Variable V : view.

Definition copies_of (v m : nat) := filter (fun u => connects N u v) (recall (holding V) m).
Definition chosen_of (v m : nat) := filter (fun c => receiver c =? v) (filed (by_segment V) m).

Definition nearer_of (v u w : nat) : comparison :=
  let a := at_pair (distance V) u v in let b := at_pair (distance V) w v in
  then_by (fst a ?= fst b)%Q (then_by (snd a ?= snd b)%Q (u ?= w)).

Definition supply_of (v m : nat) : list choice :=
  match chosen_of v m with
  | [] => map (fun u => Build_choice v m u 1) (least (nearer_of v) (copies_of v m))
  | given => given
  end.

(** The bitrate from each sender to a server. *)
Definition inflow (x : server) : list (nat * Q) :=
  let asked := requests_of x in
  tidy Nat.compare (flat_map (fun m =>
    map (fun c => (sender c, get_or 0 asked m * share c)%Q) (supply_of (home x) m))
    (below (segments I))).

(** Each step of each route, with its bitrate. *)
Definition passages : list (nat * nat * Q) :=
  flat_map (fun x => flat_map (fun term => flat_map (fun r =>
    map (fun step => (step, snd term * portion r)%Q) (steps (via r)))
    (at_pair (ways N) (fst term) (home x))) (inflow x)) (servers I).

Definition loads : list (link * Q) :=
  let leaving := file_by (fun p => fst (fst p)) passages in
  map (fun l => (l, quick_sum (filter (fun p => snd (fst p) =? to l) (filed leaving (from l))) snd))
      (directions I).

Definition test_store (held : server * list nat) : bool :=
  forallb (fun m => m <? segments I) (snd held) && distinct (snd held)
  && (min_storage I <=? length (snd held))
  && match storage (fst held) with Some most => length (snd held) <=? most | None => true end.

Definition test_choice (c : choice) : bool :=
  member (receiver c) (map home (servers I)) && member (sender c) (senders I)
  && (segment c <? segments I) && at_most 0 (share c)
  && (at_most (share c) 0 || member (sender c) (copies_of (receiver c) (segment c)))
  && equal (quick_sum (chosen_of (receiver c) (segment c)) share) 1.

Definition test_load (l : link * Q) : bool :=
  match bandwidth (fst l) with Some b => less (snd l) (b - background (fst l)) | None => true end.

Definition test_solution (loaded : list (link * Q)) : bool :=
  (length (stored s) =? length (servers I))
  && forallb test_store (combine (servers I) (stored s))
  && (length (concat (stored s)) <=? budget I)
  && forallb (fun x => forallb (fun m =>
    negb (is_empty (copies_of (home x) m))) (below (segments I)))
       (servers I)
  && forallb test_choice (selection s)
  && forallb test_load loaded.

Definition link_delay (l : link) (f : Q) : Q :=
  if is_zero f then 0 else
  f * (delay l + match bandwidth l with Some b => packet_size I / (b - background l - f) | _ =>
    0 end).
End Evaluate.

Definition evaluate_on (I : instance) (N : network) (s : solution) : option Q :=
  let V := view_of I N s in
  let loaded := loads I N V in
  if test_solution I N s V loaded
  then Some (quick_sum loaded (fun l => link_delay I (fst l) (snd l)) / sum (servers I) demand)%Q
  else None.

Section Correct.
Variables (I : instance) (s : solution).
Notation N := (network_of I).
Notation V := (view_of I N s).

Lemma copies_of_eq v m : copies_of N V v m = copies I s v m.
Proof.
  unfold copies_of. cbn [holding view_of]. rewrite recall_remember. apply filter_ext. intros.
  apply connects_eq.
Qed.

Lemma chosen_of_eq v m : chosen_of V v m = chosen s v m.
Proof.
  unfold chosen_of, chosen. cbn [by_segment view_of]. rewrite filed_file_by.
  induction (selection s) as [|c l IH]; [reflexivity|]. cbn [filter]. rewrite <- IH.
  destruct (segment c =? m); cbn [filter]; now destruct (receiver c =? v).
Qed.

Lemma supply_of_eq v m : supply_of N V v m = supply I s v m.
Proof.
  unfold supply_of, supply. rewrite chosen_of_eq, copies_of_eq, (least_ext _ (nearer I v)); [easy|].
  intros u w. unfold nearer_of, nearer. cbn [distance view_of]. rewrite !at_pair_for_pairs.
  cbn [fst snd]. f_equal; [|f_equal]; apply Qcompare_comp; apply mean_of_eq; intros;
    (apply path_weight_eq || reflexivity).
Qed.

Lemma loads_eq : exists f, loads I N V = map (fun l => (l, f l)) (directions I)
  /\ forall l, (f l == load I s l)%Q.
Proof.
  eexists. split; [reflexivity|]. intros l. cbv beta.
  rewrite quick_sum_eq, filed_file_by, !sum_filter. unfold passages, load. rewrite sum_flat_map.
  apply sum_ext. intros x _. rewrite sum_flat_map.
  transitivity (weigh (inflow I N V x) (fun u => mean I u (home x) (fun p => crossings p l))).
  - apply sum_ext. intros [u rate] _. cbn [fst snd]. unfold mean.
    rewrite ways_eq, sum_flat_map, <- sum_scale. apply sum_ext. intros r _. unfold crossings.
    rewrite sum_map, Qmult_assoc, <- sum_scale. apply sum_ext. intros step _. cbn [fst snd].
    destruct (fst step =? from l), (snd step =? to l); cbn [andb]; ring.
  - unfold inflow. rewrite (weigh_tidy _ Nat.compare_eq). unfold weigh. rewrite sum_flat_map.
    apply sum_ext. intros m _. rewrite sum_map, supply_of_eq. apply sum_ext. intros c _.
    cbn [fst snd]. now rewrite requests_of_eq.
Qed.

Lemma test_store_spec held : test_store I held = true <-> well_stored I (fst held) (snd held).
Proof.
  unfold test_store. rewrite !andb_true_iff, distinct_spec, Nat.leb_le.
  rewrite (forallb_iff _ _ _ (fun m => Nat.ltb_lt m (segments I))). split.
  - intros (((? & ?) & ?) & Hmost). constructor; try assumption. intros most E. rewrite E in Hmost.
    now apply Nat.leb_le.
  - intros [? ? ? Hmost]. repeat split; try assumption. destruct storage; [|easy].
    now apply Nat.leb_le, Hmost.
Qed.

Lemma test_choice_spec c : test_choice I N V c = true <-> well_chosen I s c.
Proof.
  unfold test_choice. rewrite copies_of_eq, chosen_of_eq, !andb_true_iff, orb_true_iff,
    !member_spec,
    Nat.ltb_lt, !at_most_spec, equal_spec, quick_sum_eq. split.
  - intros (((((? & ?) & ?) & ?) & Hserved) & ?). constructor; try assumption.
    intros. destruct Hserved; [lra | assumption].
  - intros []. repeat split; try assumption. destruct (Qlt_le_dec 0 (share c)); auto.
Qed.

Lemma test_solution_spec : test_solution I N s V (loads I N V) = true <-> feasible I s.
Proof.
  destruct loads_eq as (f & -> & Hf). unfold test_solution.
  rewrite !andb_true_iff, Nat.eqb_eq, Nat.leb_le, (forallb_iff _ _ _ test_store_spec),
    (forallb_iff _ _ _ test_choice_spec), !forallb_forall. split.
  - intros (((((? & Hstore) & ?) & Hreach) & ?) & Hloads). constructor; try assumption.
    + intros x held. apply (Hstore (x, held)).
    + intros x m Hx%Hreach Hm%In_below E. rewrite forallb_forall in Hx. apply Hx in Hm.
      now rewrite copies_of_eq, E in Hm.
    + intros l b Hl%(in_map (fun l => (l, f l)))%Hloads E. unfold test_load in Hl.
      cbn [fst snd] in Hl. rewrite E in Hl. rewrite <- Hf. now apply less_spec.
  - intros [? Hstore ? Hreach ? Hloads]. do 3 (try split; try assumption).
    + do 2 (split; try assumption). intros [x held]. apply Hstore.
    + intros x Hx. apply forallb_forall. intros m Hm%In_below. rewrite copies_of_eq.
      specialize (Hreach x m Hx Hm). now destruct copies.
    + intros ? (l & <- & Hl)%in_map_iff. unfold test_load. cbn [fst snd].
      destruct (bandwidth l) eqn:E; [|easy]. apply less_spec. rewrite Hf. auto.
Qed.
End Correct.

Theorem evaluate_cr_ss_sp_is_the_spec I : evaluates (cr_ss_sp I) (evaluate_on I (network_of I)).
Proof.
  intros s. unfold evaluate_on. cbn [allows worth cr_ss_sp]. destruct test_solution eqn:E.
  2: { rewrite <- test_solution_spec. congruence. }
  split; [now apply test_solution_spec|]. destruct (loads_eq I s) as (f & -> & Hf).
  apply Qdiv_comp; [|reflexivity]. rewrite quick_sum_eq, sum_map. apply sum_ext. intros l _.
  unfold link_delay, queueing. cbn [fst snd]. destruct is_zero eqn:Z.
  - apply is_zero_spec in Z. rewrite <- (Hf l) at 1. rewrite Z. ring.
  - destruct bandwidth; now rewrite Hf.
Qed.
