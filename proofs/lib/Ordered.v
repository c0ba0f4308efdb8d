(** Reasoning about the order of rationals, and tests that decide a statement. *)
From Cdnopt Require Export lib.Rationals lib.Tables.
Local Open Scope Q_scope.

(** Splits the goal into the cases of each [Qmin] and [Qmax] in it. *)
Ltac extremes :=
  repeat match goal with
  | |- context [Qmax ?a ?b] => generalize (Q.max_spec a b); generalize (Qmax a b); intros ?
  | |- context [Qmin ?a ?b] => generalize (Q.min_spec a b); generalize (Qmin a b); intros ?
  end.

Lemma at_most_cases a b : BoolSpec (a <= b) (b < a) (at_most a b).
Proof.
  destruct (at_most a b) eqn:E; constructor; [now apply at_most_spec|].
  apply Qnot_le_lt. rewrite <- at_most_spec. congruence.
Qed.

Lemma at_most_ext a b c d : a == c -> b == d -> at_most a b = at_most c d.
Proof. intros E F. unfold at_most. now rewrite E, F. Qed.

Definition less (a b : Q) : bool := negb (at_most b a).

Lemma less_spec a b : less a b = true <-> a < b.
Proof. unfold less. destruct (at_most_cases b a); cbn [negb]; split; (easy || lra). Qed.

Lemma scale_le c a b : 0 <= c -> a <= b -> c * a <= c * b.
Proof. nra. Qed.

Lemma forallb_iff {A} (test : A -> bool) (P : A -> Prop) l :
  (forall x, test x = true <-> P x) -> forallb test l = true <-> forall x, In x l -> P x.
Proof. intros H. rewrite forallb_forall. now setoid_rewrite H. Qed.

Lemma quick_sum_ext {A} (l : list A) f g :
  (forall x, In x l -> f x == g x) -> quick_sum l f == sum l g.
Proof. rewrite quick_sum_eq. apply sum_ext. Qed.

Lemma sum_minus {A} (l : list A) f g : sum l (fun x => f x - g x) == sum l f - sum l g.
Proof. induction l; cbn [sum]; lra. Qed.

Lemma term_le_sum {A} (l : list A) f x : (forall y, In y l -> 0 <= f y) -> In x l -> f x <= sum l f.
Proof.
  intros H Hx. apply Qle_trans with (sum [x] f); [cbn [sum]; lra|].
  apply sum_incl; [now repeat constructor | now intros y [<-|[]] | assumption].
Qed.

Lemma sum_by_class {A} (key : A -> nat) n (l : list A) (f : nat -> A -> Q) :
  (forall x, In x l -> (key x < n)%nat) ->
  sum (below n) (fun k => sum (filter (fun x => key x =? k) l) (f k))
  == sum l (fun x => f (key x) x).
Proof.
  intros H. rewrite sum_ext by (intros; apply sum_filter). rewrite sum_swap.
  apply sum_ext. intros x Hx%H%In_below.
  rewrite (sum_single _ _ (key x)), ?Nat.eqb_refl; auto using NoDup_below; [reflexivity|].
  intros k _ Hk. destruct (Nat.eqb_spec (key x) k); [congruence | reflexivity].
Qed.

(** The values of a function at some keys, computed once. *)
Definition remember_at {A} (keys : list nat) (f : nat -> A) : table A * (nat -> A) :=
  (of_pairs (map (fun k => (k, f k)) keys), f).

Lemma recall_remember_at {A} keys (f : nat -> A) i : recall (remember_at keys f) i = f i.
Proof.
  unfold recall, remember_at. cbn [fst snd].
  pose proof (get_of_pairs (map (fun k => (k, f k)) keys) i) as H.
  destruct get; [|reflexivity]. now apply in_map_iff in H as (k & [= -> <-] & _).
Qed.
