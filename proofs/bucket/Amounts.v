(** A feasible solution as amounts of each movie, and the limits that those keep. *)
From Cdnopt Require Import spec.Milp lib.Sparse lib.Units.
From Cdnopt Require Export bucket.Evaluate.
Local Open Scope Q_scope.

(** What every instance of the manual has. No bound is derived for any other. *)
Definition is_sound (I : instance) : bool :=
  let n := length (servers I) in
  at_most 0 (bitrate I)
  && forallb (fun m => at_most 0 (duration m) && at_most 0 (popularity m) && at_most 0 (holding m))
       (movies I)
  && forallb (fun v => at_most 0 (request_rate v) && rises (0, 0) (upload_cost v)) (servers I)
  && forallb (fun l => (from l <? n) && (to l <? n) && rises (0, 0) (link_cost l)) (links I).

Lemma full_positive I : 0 < full I.
Proof. unfold full. now destruct (q I). Qed.

Lemma size_full I m : size I m * full I == duration (movie_at I m).
Proof. pose proof (full_positive I). unfold size. field. lra. Qed.

Lemma sum_movies I f : sum (all_movies I) (fun m => f (movie_at I m)) = sum (movies I) f.
Proof. unfold all_movies, movie_at. now rewrite <- (sum_map _ _ f), map_nth_below. Qed.

Lemma ratio_nonneg a b : 0 <= a -> 0 <= b -> 0 <= a / b.
Proof. intros. apply Qmult_le_0_compat; [|apply Qinv_le_0_compat]; assumption. Qed.

Record sound (I : instance) : Prop := {
  size_nonneg : forall m, 0 <= size I m;
  load_nonneg : forall m, 0 <= load I m;
  demand_nonneg : forall v, 0 <= demand I v;
  upload_rises : forall v, rises (0, 0) (upload_cost (server_at I v)) = true;
  link_sound : forall l, In l (links I) ->
    (from l < length (servers I) /\ to l < length (servers I))%nat
    /\ rises (0, 0) (link_cost l) = true }.

Lemma is_sound_spec I : is_sound I = true -> sound I.
Proof.
  unfold is_sound. rewrite !andb_true_iff, !forallb_forall, at_most_spec.
  repeat setoid_rewrite andb_true_iff. setoid_rewrite at_most_spec. setoid_rewrite Nat.ltb_lt.
  intros (((Hbitrate & Hmovies) & Hservers) & Hlinks).
  assert (Hm : forall m, let x := movie_at I m in
            (0 <= duration x /\ 0 <= popularity x) /\ 0 <= holding x)
    by (intros m; cbv zeta; pattern (movie_at I m); now apply nth_all).
  assert (Hv : forall v, let x := server_at I v in
            0 <= request_rate x /\ rises (0, 0) (upload_cost x) = true)
    by (intros v; cbv zeta; pattern (server_at I v); now apply nth_all).
  constructor; [intros m | intros m | intros v | apply Hv | assumption].
  - apply ratio_nonneg; [apply Hm | apply Qlt_le_weak, full_positive].
  - apply Qmult_le_0_compat; apply Hm.
  - apply ratio_nonneg; [apply Qmult_le_0_compat; [assumption | apply Hv]|].
    apply sum_nonneg. apply Hmovies.
Qed.

(** [plan_of m] has the amounts of movie [m]. *)
Record spread (I : instance) (plan_of : nat -> plan) : Prop := {
  each_works : forall m, In m (all_movies I) -> well_planned I (plan_of m);
  each_fits : forall v, In v (all_servers I) ->
    sum (all_movies I) (fun m => size I m * stores (plan_of m) v) <= capacity I v }.

Definition flow (I : instance) (plan_of : nat -> plan) (u v : nat) : Q :=
  demand I v * sum (all_movies I) (fun m => load I m * size I m * sent (plan_of m) u v).

Lemma owners (s : solution) : NoDup (flat_map covers s) ->
  exists plan_of, forall p m, In p s -> In m (covers p) -> plan_of m = p.
Proof.
  induction s as [|first s IH]; cbn [flat_map]; intros H;
    [now exists (fun _ => Build_plan [] [] [])|].
  assert (Hapart : NoDup (flat_map covers s)
                   /\ forall m, In m (covers first) -> ~ In m (flat_map covers s)).
  { induction (covers first) as [|k l IHl]; [now split|].
    apply NoDup_cons_iff in H as [Hk [? ?]%IHl]. rewrite in_app_iff in Hk.
    split; [assumption|]. intros m [<-|?]; auto. }
  destruct Hapart as [[f Hf]%IH Hapart].
  exists (fun m => if member m (covers first) then first else f m). intros p m [<-|Hp] Hm.
  - now apply member_spec in Hm as ->.
  - destruct member eqn:E; [|auto]. apply member_spec, Hapart in E. destruct E.
    apply in_flat_map. eauto.
Qed.

Lemma cost_ext I t u : (forall l, t l == u l) -> cost I t == cost I u.
Proof.
  intros H. apply Qplus_comp; [apply Qplus_comp; [reflexivity|]|];
    apply sum_ext; intros; apply along_ext; [apply sum_ext; intros|]; apply H.
Qed.

Lemma spread_exists I s : feasible I s -> exists plan_of, spread I plan_of
  /\ cost I (traffic I s) == cost I (fun l => flow I plan_of (from l) (to l)).
Proof.
  intros [Honce Hall Hplans Hroom]. destruct (owners s Honce) as [f Hf]. exists f.
  assert (H : forall w g, sum s (fun p => sum (covers p) w * g p)
                          == sum (all_movies I) (fun m => w m * g (f m))).
  { intros w g. rewrite <- (sum_permutation _ _ _ (NoDup_Permutation Honce (NoDup_below _) Hall)).
    rewrite sum_flat_map. apply sum_ext. intros p Hp. rewrite Qmult_comm, <- sum_scale.
    apply sum_ext. intros m Hm. rewrite (Hf p m Hp Hm). ring. }
  split; [split|].
  - intros m (p & Hp & Hm)%Hall%in_flat_map. rewrite (Hf p m); auto.
  - intros v Hv. rewrite <- (H (size I) (fun p => stores p v)). auto.
  - apply cost_ext. intros l. apply Qmult_comp; [reflexivity|].
    apply (H (fun m => load I m * size I m) (fun p => sent p (from l) (to l))).
Qed.

Lemma zero_is_amount I : is_amount I 0.
Proof. split; [easy | now exists 0%Z]. Qed.

Lemma stores_amount I p v : well_planned I p -> is_amount I (stores p v) /\ stores p v <= full I.
Proof.
  intros H. pattern (stores p v). apply nth_all; [|apply H].
  split; [apply zero_is_amount | apply Qlt_le_weak, full_positive].
Qed.

Lemma sent_amount I p u v : well_planned I p -> is_amount I (sent p u v).
Proof.
  intros H. unfold sent. set (l := filter _ _).
  assert (Hl : forall r, In r l -> is_amount I (amount r))
    by (intros r [[Hr _]%filter_In _]%filter_In; now apply (retrieved_over_links _ _ H)).
  induction l as [|r l IH]; [apply zero_is_amount|]. cbn [sum].
  destruct (Hl r (or_introl eq_refl)) as [? Hr], IH as [? IH]; [auto with datatypes|].
  split; [lra|]. intros Hq. destruct (Hr Hq) as [a Ha], (IH Hq) as [b Hb]. exists (a + b)%Z.
  rewrite inject_Z_plus. lra.
Qed.

(** The limits, with what they need computed once. *)
Record limits := { grain : option Q; by_load : list (Q * Q) }.

Definition limits_of (I : instance) : limits := {|
  grain := if q I then option_map (fun unit =>
    unit / full I) (common_unit (map duration (movies I)))
           else None;
  by_load := tidy (fun a b => b ?= a)
               (map (fun m => (popularity m * holding m, duration m)) (movies I)) |}.

(** The load at which movies, by falling load, fill the room. It is only a hint. *)
Fixpoint critical_load (sorted : list (Q * Q)) (room : Q) : Q :=
  match sorted with
  | [] => 0
  | (d, length) :: rest => if at_most room length then d
  else critical_load rest (add room (- length))
  end.

Section Limits.
Variables (I : instance) (X : index) (L : limits).

(** No more than all movies, in whole symbols. *)
Definition usable (v : nat) : Q :=
  let room := Qmin (capacity_of I X v) (library X) in
  match grain L with Some unit => round_down unit room | None => room end.

(** The most of load times length that a server can hold. *)
Definition most_volume (u : nat) : Q :=
  let room := usable u in
  let level := Qmax 0 (critical_load (by_load L) room) in
  add (level * room) (quick_sum (movies I)
    (fun m => duration m * Qmax 0 (popularity m * holding m - level))).
End Limits.

Section Kept.
Variables (I : instance) (plan_of : nat -> plan).
Hypothesis (Hsound : sound I) (Hspread : spread I plan_of).
Notation X := (index_of I).
Notation L := (limits_of I).

Lemma library_eq : library X == sum (all_movies I) (fun m => size I m * full I).
Proof.
  cbn [library index_of]. rewrite quick_sum_eq, <- sum_movies. apply sum_ext. intros.
  now rewrite size_full.
Qed.

Lemma within_usable v : In v (all_servers I) ->
  sum (all_movies I) (fun m => size I m * stores (plan_of m) v) <= usable I X L v.
Proof.
  intros Hv. set (used := sum _ _). unfold usable.
  assert (Hroom : used <= Qmin (capacity_of I X v) (library X)).
  { apply Q.min_glb; [rewrite capacity_of_eq; now apply Hspread|]. rewrite library_eq.
    apply sum_le. intros m Hm. apply scale_le; [apply Hsound|].
    now apply stores_amount, Hspread. }
  cbn [grain limits_of]. destruct (q I) eqn:Hq; [|assumption].
  destruct common_unit as [unit|] eqn:E; [|assumption]. cbn [option_map].
  apply common_unit_spec in E as [Hunit Hall]. pose proof (full_positive I).
  apply round_down_ge; [apply Qlt_shift_div_l; lra | | assumption].
  apply multiple_sum. intros m Hm.
  destruct (stores_amount I _ v (each_works _ _ Hspread m Hm)) as [[_ [a Ha]] _]; [congruence|].
  destruct (Hall (duration (movie_at I m))) as [b Hb]; [now apply in_map, nth_In, In_below|].
  exists (a * b)%Z. unfold size. rewrite Ha, Hb, inject_Z_mult. field. lra.
Qed.

Lemma sent_range m l : In m (all_movies I) -> In l (links I) ->
  0 <= sent (plan_of m) (from l) (to l) <= stores (plan_of m) (from l).
Proof.
  intros Hm%(each_works _ _ Hspread) Hl. split; [now apply (sent_amount I) | now apply Hm].
Qed.

Lemma from_is_server l : In l (links I) -> In (from l) (all_servers I).
Proof. intros Hl. now apply In_below, Hsound. Qed.

Lemma flow_range l : In l (links I) ->
  0 <= flow I plan_of (from l) (to l) <= demand_of I X (to l) * most_volume I X L (from l).
Proof.
  intros Hl. rewrite demand_of_eq. unfold flow. pose proof (demand_nonneg I Hsound (to l)). split.
  - apply Qmult_le_0_compat, sum_nonneg; [assumption|]. intros m Hm.
    apply Qmult_le_0_compat; [apply Qmult_le_0_compat; apply Hsound | now apply sent_range].
  - apply scale_le; [assumption|]. unfold most_volume. rewrite add_eq, quick_sum_eq, <- sum_movies.
    generalize (Q.le_max_l 0 (critical_load (by_load L) (usable I X L (from l)))).
    generalize (Qmax 0 (critical_load (by_load L) (usable I X L (from l)))). intros level Hlevel.
    eapply Qle_trans;
      [|apply Qplus_le_l, scale_le, within_usable, from_is_server; assumption].
    rewrite <- sum_scale, <- sum_add. apply sum_le. intros m Hm. fold (load I m).
    rewrite <- size_full. pose proof (sent_range m l Hm Hl) as Hsent.
    destruct (stores_amount I _ (from l) (each_works _ _ Hspread m Hm)) as [_ Hfull].
    pose proof (load_nonneg I Hsound m).
    generalize (Q.le_max_l 0 (load I m - level)), (Q.le_max_r 0 (load I m - level)).
    generalize (Qmax 0 (load I m - level)). intros over ? ?.
    set (r := sent _ _ _) in *. set (x := stores _ _) in *.
    assert (Hone : load I m * r <= level * x + full I * over) by nra.
    apply (scale_le (size I m)) in Hone; [lra | apply Hsound].
Qed.

Lemma upload_range u (t : link -> Q) most :
  (forall l, In l (links I) -> 0 <= t l <= most l) ->
  0 <= sum (links_from I u) t <= sum (links_from I u) most.
Proof.
  intros H. split; [apply sum_nonneg | apply sum_le]; intros l [Hl _]%filter_In; now apply H.
Qed.

(** A server collects a movie only from itself and its senders. *)
Lemma room_nearby v : In v (all_servers I) ->
  library X <= usable I X L v + sum (links_into I v) (fun l => usable I X L (from l)).
Proof.
  intros Hv. rewrite library_eq. eapply Qle_trans.
  2: { apply Qplus_le_compat; [now apply within_usable|]. apply sum_le.
       intros l [Hl _]%filter_In. now apply within_usable, from_is_server. }
  cbv beta. rewrite (sum_swap (links_into I v)), <- sum_add. apply sum_le. intros m Hm.
  rewrite sum_scale, <- Qmult_plus_distr_r. apply scale_le; [apply Hsound|].
  eapply Qle_trans; [exact (buckets_filled _ _ (each_works _ _ Hspread m Hm) v Hv)|].
  apply Qplus_le_r, sum_le. intros l [Hl _]%filter_In. now apply sent_range.
Qed.
End Kept.

Definition is_starved (I : instance) (v : nat) : bool :=
  let room := usable I (index_of I) (limits_of I) in
  (v <? length (servers I))
  && less (room v + quick_sum (links_into I v) (fun l => room (from l))) (library (index_of I)).

Theorem bucket_starved_sound I v : sound I -> is_starved I v = true ->
  is_true_of (bucket I) NoSolution.
Proof.
  intros Hsound [Hv%Nat.ltb_lt%In_below Hshort%less_spec]%andb_prop s (f & Hf & _)%spread_exists.
  rewrite quick_sum_eq in Hshort. pose proof (room_nearby I f Hsound Hf v Hv). lra.
Qed.
