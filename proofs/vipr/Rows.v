(** Tests on the rows and points of a mixed-integer program. *)
From Cdnopt Require Export lib.Sparse lib.Tables spec.Milp.
Local Open Scope Q_scope.

Definition relates (r : relation) (a b : Q) : bool :=
  match r with AtMost => at_most a b | Equal => equal a b | AtLeast => at_most b a end.

Lemma relates_spec r a b : relates r a b = true <-> related r a b.
Proof. destruct r; cbn; auto using at_most_spec, equal_spec. Qed.

(** Whether the first relation says all that the second does. *)
Definition as_strong (r s : relation) : bool :=
  match r, s with Equal, _ | AtMost, AtMost | AtLeast, AtLeast => true | _, _ => false end.

Definition same_side : terms -> terms -> bool := same_terms Nat.compare.

Lemma same_side_dot a b x : same_side a b = true -> dot a x == dot b x.
Proof. apply (same_terms_weigh Nat.compare Nat.compare_eq). Qed.

Definition is_absurd (r : row) : bool :=
  is_empty (left_side r) && negb (relates (compares r) 0 (right_side r)).

Definition implies (a b : row) : bool :=
  is_absurd a
  || as_strong (compares a) (compares b) && relates (compares b) (right_side a) (right_side b)
     && same_side (left_side a) (left_side b).

Lemma implies_sound a b x : implies a b = true -> holds a x -> holds b x.
Proof.
  unfold implies, is_absurd, holds. rewrite orb_true_iff, !andb_true_iff.
  intros [[Hempty Hfalse] | [[Hstrong Hright%relates_spec] Hleft%(same_side_dot _ _ x)]] Ha.
  - destruct (left_side a); [|easy]. apply relates_spec in Ha. cbn [dot sum] in Ha.
    now rewrite Ha in Hfalse.
  - destruct (compares a), (compares b); cbn [related] in *; (discriminate || lra).
Qed.

(** The integer variables, for look-up. *)
Definition integer_table (P : program) : table unit :=
  of_pairs (map (fun v => (v, tt)) (integers P)).

Definition is_integral (marked : table unit) (t : terms) : bool :=
  forallb (fun term => if get marked (fst term) then is_whole (snd term) else false) t.

Lemma is_integral_sound P t x : is_integral (integer_table P) t = true -> feasible P x ->
  whole (dot t x).
Proof.
  intros H [Hwhole _]. induction t as [|[v q] t IH]; [now exists 0%Z|].
  apply andb_prop in H as [Hterm [n Hn]%IH]. cbn [fst snd] in Hterm. unfold integer_table in Hterm.
  pose proof (get_of_pairs (map (fun v => (v, tt)) (integers P)) v) as Hv. destruct get; [|easy].
  apply in_map_iff in Hv as (? & [= -> _] & [a Ha]%Hwhole). apply is_whole_spec in Hterm as [b Hb].
  exists (b * a + n)%Z. now rewrite inject_Z_plus, inject_Z_mult, <- Ha, <- Hb, <- Hn.
Qed.

(** The objective of a listed point, if it is feasible. Variables that it leaves out are 0. *)
Definition value_of (P : program) (listed : terms) : option Q :=
  let values := of_pairs listed in
  let at_point t := quick_sum t (fun term => snd term * get_or 0 values (fst term)) in
  if forallb (fun v => is_whole (get_or 0 values v)) (integers P)
     && forallb (fun r => relates (compares r) (at_point (left_side r)) (right_side r))
       (constraints P)
  then Some (at_point (objective P)) else None.

Definition is_attained (P : program) (v : Q) : Prop :=
  exists x, feasible P x /\ dot (objective P) x == v.

Lemma value_of_sound P listed v : value_of P listed = Some v -> is_attained P v.
Proof.
  unfold value_of. destruct andb eqn:E; intros [= <-]. apply andb_prop in E as [Hwhole Hrows].
  rewrite forallb_forall in Hwhole, Hrows. exists (get_or 0 (of_pairs listed)).
  split; [split | now rewrite quick_sum_eq].
  - intros u Hu. now apply is_whole_spec, Hwhole.
  - intros r H%Hrows%relates_spec. unfold holds.
    destruct (compares r); cbn [related] in *; now rewrite quick_sum_eq in H.
Qed.
