(** The check of solutions of [bucket]. *)
From Cdnopt Require Import spec.Milp.
From Cdnopt Require Export model.Within bucket.Curves.
Local Open Scope Q_scope.

Lemma is_whole_iff a : is_whole a = true <-> whole a.
Proof.
  split; [apply is_whole_spec|]. intros [n E]. unfold Qeq in E. cbn in E.
  apply Z.eqb_eq. rewrite Z.mul_1_r in E. rewrite E. now apply Z.mod_mul.
Qed.

(** What is looked up often in an instance. *)
Record index := { film : table movie; into : table (list link); scale : Q; library : Q }.

Definition index_of (I : instance) : index := {|
  film := of_list (movies I);
  into := file_by to (links I);
  scale := bitrate I / quick_sum (movies I) popularity;
  library := quick_sum (movies I) duration |}.

Section Indexed.
Variables (I : instance) (X : index).

Definition film_at (m : nat) : movie := get_or (Build_movie 0 0 0) (film X) m.
Definition size_of (m : nat) : Q := duration (film_at m) / full I.
Definition load_of (m : nat) : Q := popularity (film_at m) * holding (film_at m).
Definition demand_of (v : nat) : Q := scale X * request_rate (server_at I v).
Definition capacity_of (v : nat) : Q :=
  if v =? repository I then library X else storage (server_at I v).
Definition fixed_cost : Q :=
  quick_sum (all_servers I) (fun v => storage_cost (server_at I v) * capacity_of v).

Definition test_amount (a : Q) : bool := at_most 0 a && if q I then is_whole a else true.

Definition sent_in (by_receiver : table (list retrieval)) (l : link) : Q :=
  quick_sum (filter (fun r => sender r =? from l) (filed by_receiver (to l))) amount.

Definition test_plan (p : plan) : bool :=
  let n := length (servers I) in
  let by_receiver := file_by receiver (retrieved p) in
  (length (stored p) =? n)
  && forallb (fun a => test_amount a && at_most a (full I)) (stored p)
  && forallb (fun r => test_amount (amount r) && ((sender r <? n) && (receiver r <? n) &&
       (is_zero (amount r) || member (sender r) (map from (filed (into X) (receiver r))))))
       (retrieved p)
  && equal (stores p (repository I)) (full I)
  && forallb (fun l => at_most (sent_in by_receiver l) (stores p (from l))) (links I)
  && forallb (fun v =>
       at_most (full I) (stores p v + quick_sum (filed (into X) v) (sent_in by_receiver)))
       (all_servers I).

Definition test_solution (s : solution) : bool :=
  let covered := flat_map covers s in
  let n := length (movies I) in
  let sized := map (fun p => (quick_sum (covers p) size_of, p)) s in
  distinct covered && (forallb (fun m => m <? n) covered && (n <=? length covered))
  && forallb test_plan s
  && forallb (fun v => at_most (quick_sum sized (fun p =>
    fst p * stores (snd p) v)) (capacity_of v))
       (all_servers I).

Definition cost_of (s : solution) : Q :=
  let volumes := map (fun p =>
    (quick_sum (covers p) (fun m => load_of m * size_of m), file_by receiver (retrieved p))) s in
  let carried l := demand_of (to l) * quick_sum volumes (fun p => fst p * sent_in (snd p) l) in
  fixed_cost
  + quick_sum (all_servers I)
      (fun u => cost_at (upload_cost (server_at I u)) (quick_sum (links_from I u) carried))
  + quick_sum (links I) (fun l => cost_at (link_cost l) (carried l)).
End Indexed.

Definition evaluate_bucket (I : instance) (s : solution) : option Q :=
  let X := index_of I in if test_solution I X s then Some (cost_of I X s) else None.

Section Correct.
Variable I : instance.
Notation X := (index_of I).

Lemma film_at_eq m : film_at X m = movie_at I m.
Proof. apply get_or_of_list. Qed.

Lemma size_of_eq m : size_of I X m = size I m.
Proof. unfold size_of. now rewrite film_at_eq. Qed.

Lemma load_of_eq m : load_of X m = load I m.
Proof. unfold load_of. now rewrite film_at_eq. Qed.

Lemma into_eq v : filed (into X) v = links_into I v.
Proof. apply filed_file_by. Qed.

Lemma demand_of_eq v : demand_of I X v == demand I v.
Proof. unfold demand_of, demand. cbn [scale index_of]. rewrite quick_sum_eq. unfold Qdiv. ring. Qed.

Lemma capacity_of_eq v : capacity_of I X v == capacity I v.
Proof. unfold capacity_of, capacity. destruct Nat.eqb; [apply quick_sum_eq | reflexivity]. Qed.

Lemma fixed_cost_eq :
  fixed_cost I X == sum (all_servers I) (fun v => storage_cost (server_at I v) * capacity I v).
Proof. apply quick_sum_ext. intros. now rewrite capacity_of_eq. Qed.

Lemma sent_in_eq p l : sent_in (file_by receiver (retrieved p)) l == sent p (from l) (to l).
Proof. unfold sent_in. rewrite filed_file_by. apply quick_sum_eq. Qed.

Lemma test_amount_spec a : test_amount I a = true <-> is_amount I a.
Proof.
  unfold test_amount, is_amount. rewrite andb_true_iff, at_most_spec.
  destruct (q I); rewrite ?is_whole_iff; intuition (auto; congruence).
Qed.

Lemma test_plan_spec p : test_plan I X p = true <-> well_planned I p.
Proof.
  unfold test_plan. rewrite !andb_true_iff, Nat.eqb_eq, equal_spec.
  rewrite (forallb_iff _ (fun a => is_amount I a /\ a <= full I) (stored p))
    by (intros; now rewrite andb_true_iff, test_amount_spec, at_most_spec).
  rewrite (forallb_iff _ (fun r => is_amount I (amount r)
    /\ (sender r < length (servers I) /\ receiver r < length (servers I))%nat
    /\ (amount r == 0 \/ In (sender r) (map from (links_into I (receiver r))))) (retrieved p)).
  2: { intros. rewrite into_eq, !andb_true_iff, test_amount_spec, !Nat.ltb_lt, orb_true_iff,
         is_zero_spec, member_spec. reflexivity. }
  rewrite (forallb_iff _ (fun l => sent p (from l) (to l) <= stores p (from l)) (links I))
    by (intros; now rewrite at_most_spec, sent_in_eq).
  rewrite (forallb_iff _ (fun v =>
    full I <= stores p v + sum (links_into I v) (fun l => sent p (from l) (to l))) (all_servers I)).
  2: { intros. now rewrite at_most_spec, into_eq, (quick_sum_ext _ _ _ (fun l _ =>
         sent_in_eq p l)). }
  split; [intros (((((? & ?) & ?) & ?) & ?) & ?); now constructor | intros []; tauto].
Qed.

Lemma covered_spec l n : NoDup l ->
  forallb (fun m => m <? n) l && (n <=? length l) = true <-> forall m, In m l <-> In m (below n).
Proof.
  intros Hl. rewrite andb_true_iff, Nat.leb_le.
  rewrite (forallb_iff _ (fun m => In m (below n))) by (intros; now rewrite Nat.ltb_lt, In_below).
  assert (E : length (below n) = n) by apply seq_length. split.
  - intros [Hin Hlength] m. split; [apply Hin | apply NoDup_length_incl; now rewrite ?E].
  - intros H. split; [apply H|]. rewrite <- E.
    apply NoDup_incl_length; [apply seq_NoDup | intros m; apply H].
Qed.

Lemma test_solution_spec s : test_solution I X s = true <-> feasible I s.
Proof.
  unfold test_solution. do 3 rewrite andb_true_iff.
  rewrite distinct_spec, (forallb_iff _ _ s test_plan_spec).
  rewrite (forallb_iff _ (fun v => sum s (fun p => sum (covers p) (size I) * stores p v)
                                   <= capacity I v) (all_servers I)).
  - split.
    + intros (((Honce & Hall) & ?) & ?). constructor; try assumption. now apply covered_spec.
    + intros []. rewrite covered_spec by assumption. tauto.
  - intros v. rewrite at_most_spec, capacity_of_eq, quick_sum_eq, sum_map.
    rewrite (sum_ext _ _ (fun p => sum (covers p) (size I) * stores p v)); [reflexivity|].
    intros p _. cbn [fst snd]. apply Qmult_comp; [|reflexivity].
    apply quick_sum_ext. intros. now rewrite size_of_eq.
Qed.

Lemma cost_of_eq s : cost_of I X s == cost I (traffic I s).
Proof.
  unfold cost_of, cost. set (volumes := map _ s).
  assert (H : forall l, demand_of I X (to l) * quick_sum volumes (fun p =>
    fst p * sent_in (snd p) l)
                        == traffic I s l).
  { intros l. apply Qmult_comp; [apply demand_of_eq|]. unfold volumes.
    rewrite quick_sum_eq, sum_map. apply sum_ext. intros p _.
    apply Qmult_comp; [|apply sent_in_eq]. apply quick_sum_ext. intros.
    now rewrite size_of_eq, load_of_eq. }
  apply Qplus_comp; [apply Qplus_comp; [apply fixed_cost_eq|]|];
    apply quick_sum_ext; intros; apply along_ext; [apply quick_sum_ext; intros|]; apply H.
Qed.

Theorem evaluate_bucket_is_the_spec : evaluates (bucket I) (evaluate_bucket I).
Proof.
  intros s. unfold evaluate_bucket. cbn [allows worth bucket].
  destruct test_solution eqn:E.
  - split; [now apply test_solution_spec | symmetry; apply cost_of_eq].
  - rewrite <- test_solution_spec. congruence.
Qed.
End Correct.
