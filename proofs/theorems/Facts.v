(** Facts about sums and sorting that the theorems share. *)
From Coq Require Export Sorted.
From Cdnopt Require Export lib.Rationals.
Local Open Scope Q_scope.

Definition of_nat (n : nat) : Q := inject_Z (Z.of_nat n).

Lemma of_nat_S n : of_nat (S n) == of_nat n + 1.
Proof. unfold of_nat. now rewrite Nat2Z.inj_succ, <- Z.add_1_r, inject_Z_plus. Qed.

Lemma of_nat_mul a b : of_nat (a * b) == of_nat a * of_nat b.
Proof. unfold of_nat. now rewrite Nat2Z.inj_mul, inject_Z_mult. Qed.

Lemma of_nat_le a b : (a <= b)%nat <-> of_nat a <= of_nat b.
Proof. unfold of_nat. rewrite <- Zle_Qle. lia. Qed.

Lemma length_below n : length (below n) = n.
Proof. apply seq_length. Qed.

Lemma nth_map_below {A} (f : nat -> A) n i d : (i < n)%nat -> nth i (map f (below n)) d = f i.
Proof.
  intros H. rewrite (nth_indep _ d (f O)), map_nth by now rewrite map_length, length_below.
  unfold below. now rewrite seq_nth.
Qed.

Lemma In_map_below {A} (f : nat -> A) n x :
  In x (map f (below n)) <-> exists i, f i = x /\ (i < n)%nat.
Proof. rewrite in_map_iff. now setoid_rewrite In_below. Qed.

Lemma NoDup_map_on {A B} (f : A -> B) l :
  NoDup l -> (forall x y, In x l -> In y l -> f x = f y -> x = y) -> NoDup (map f l).
Proof.
  induction 1 as [|x l Hx _ IH]; cbn; intros H; constructor; [|auto].
  intros (y & E & Hy)%in_map_iff. apply Hx. rewrite <- (H y x); auto.
Qed.

Lemma take_out {A} (x : A) l : In x l -> exists rest, Permutation l (x :: rest).
Proof. intros (a & b & ->)%in_split. exists (a ++ b). symmetry. apply Permutation_middle. Qed.

Section Sums.
Context {A : Type}.
Implicit Types (l : list A) (f g : A -> Q).

Lemma sum_constant l q : sum l (fun _ => q) == of_nat (length l) * q.
Proof. induction l; cbn [sum length]; [change (of_nat 0) with 0 | rewrite of_nat_S]; lra. Qed.

Lemma sum_at_most l f q : (forall x, In x l -> f x <= q) -> sum l f <= of_nat (length l) * q.
Proof. rewrite <- sum_constant. apply sum_le. Qed.

(** A sum that is no more than that of its lower bounds meets each of them. *)
Lemma sum_tight l f g x :
  (forall y, In y l -> g y <= f y) -> sum l f <= sum l g -> In x l -> f x <= g x.
Proof.
  intros H Hsum [rest P]%take_out. rewrite !(sum_permutation _ _ _ P) in Hsum. cbn [sum] in Hsum.
  enough (sum rest g <= sum rest f) by lra. apply sum_le. intros y Hy. apply H. rewrite P.
  now right.
Qed.

Lemma one_term l f x : (forall y, In y l -> 0 <= f y) -> In x l -> f x <= sum l f.
Proof.
  intros H Hx. eapply Qle_trans; [|apply (sum_incl [x])]; cbn [sum]; auto;
    [lra | | now intros y [<-|[]]].
  now repeat constructor.
Qed.

Lemma two_terms l f x y :
  (forall z, In z l -> 0 <= f z) -> In x l -> In y l -> x <> y -> f x + f y <= sum l f.
Proof.
  intros H Hx Hy Hne. eapply Qle_trans; [|apply (sum_incl [x; y])]; cbn [sum]; auto; [lra | |].
  - repeat constructor; cbn; intuition.
  - now intros z [<-|[<-|[]]].
Qed.

(** Items with equal keys keep their order. *)
Definition sort_by (key : A -> Q) : list A -> list A := sort (fun x y => Qle_bool (key x) (key y)).
Definition rising (key : A -> Q) : list A -> Prop := StronglySorted (fun x y => key x <= key y).

Lemma sort_by_permutation key l : Permutation (sort_by key l) l.
Proof. symmetry. apply sort_permutation. Qed.

Lemma sort_by_rising key l : rising key (sort_by key l).
Proof.
  induction l as [|x l IH]; [constructor|]. cbn.
  fold (sort (fun x y => Qle_bool (key x) (key y)) l).
  fold (sort_by key l). induction IH as [|y m Hm IHm Hy]; cbn; [repeat constructor|].
  destruct Qle_bool eqn:E.
  - apply Qle_bool_iff in E. repeat constructor; auto. eapply Forall_impl; [|exact Hy]. cbn. intros.
    lra.
  - constructor; [assumption|]. rewrite <- insert_permutation. constructor; [|assumption].
    rewrite <- not_true_iff_false, Qle_bool_iff in E. lra.
Qed.

(** No distinct items sum to less than as many of the smallest. *)
Lemma smallest_first (same : forall x y : A, {x = y} + {x <> y}) key sorted : rising key sorted ->
  forall l, NoDup l -> incl l sorted -> sum (firstn (length l) sorted) key <= sum l key.
Proof.
  induction 1 as [|a sorted _ IH Ha]; intros [|x l] Hl Hincl; try apply Qle_refl;
    [destruct (Hincl x (in_eq _ _))|].
  assert (exists y rest, Permutation (x :: l) (y :: rest) /\ ~ In a rest) as (y & rest & P & Hrest).
  { destruct (in_dec same a (x :: l)) as [[rest P]%take_out|Hout];
      [exists a, rest | exists x, l; firstorder].
    rewrite P in Hl. now inversion Hl. }
  rewrite (sum_permutation _ _ _ P), (Permutation_length P). rewrite P in Hl.
  cbn [length firstn sum].
  assert (Hall : forall z, In z (y :: rest) -> a = z \/ In z sorted)
    by (intros z; rewrite <- P; apply Hincl).
  apply Qplus_le_compat.
  - rewrite Forall_forall in Ha. destruct (Hall y) as [->|]; [now left | lra | auto].
  - apply IH; [now inversion Hl|]. intros z Hz.
    destruct (Hall z) as [->|]; [now right | easy | easy].
Qed.
End Sums.

Lemma sum_below_constant n q : sum (below n) (fun _ => q) == of_nat n * q.
Proof. now rewrite sum_constant, length_below. Qed.
