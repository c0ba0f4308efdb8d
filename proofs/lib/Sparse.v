(** Linear combinations as lists of variables with coefficients. They come out short and in order if
    they go in so, but nothing that is proved of them depends on any order. *)
From Cdnopt Require Export lib.Rationals.
Local Open Scope Q_scope.

Section Sparse.
Context {V : Type} (compare : V -> V -> comparison).
Hypothesis compare_eq : forall u v, compare u v = Eq -> u = v.
Notation terms := (list (V * Q)).

Definition weigh (t : terms) (x : V -> Q) : Q := sum t (fun term => snd term * x (fst term)).

Definition times (c : Q) (t : terms) : terms := map (fun term => (fst term, c * snd term)) t.

Fixpoint merge (a : terms) : terms -> terms :=
  match a with
  | [] => fun b => b
  | (u, p) as first :: a' =>
      fix into b :=
        match b with
        | [] => a
        | (v, q) as second :: b' =>
            match compare u v with
            | Lt => first :: merge a' b
            | Gt => second :: into b'
            | Eq => let r := add p q in if is_zero r then merge a' b' else (u, r) :: merge a' b'
            end
        end
  end.

(** A stack works as a binary counter, so that each term is merged a logarithmic number of times. *)
Fixpoint carry (stack : list terms) (t : terms) : list terms :=
  match stack with
  | [] => [t]
  | [] :: rest => t :: rest
  | top :: rest => [] :: carry rest (merge top t)
  end.

Definition merge_all (parts : list terms) : terms := fold_left merge (fold_left carry parts []) [].

(** In order, without zeros and repeats. *)
Definition tidy (t : terms) : terms :=
  merge_all (map (fun term => if is_zero (snd term) then [] else [term]) t).

Definition same_terms : terms -> terms -> bool :=
  all2 (fun a b => match compare (fst a) (fst b) with Eq => equal (snd a) (snd b) | _ => false end).

Lemma weigh_times c t x : weigh (times c t) x == c * weigh t x.
Proof.
  unfold weigh, times. rewrite sum_map, <- sum_scale. apply sum_ext. intros. cbn [fst snd]. ring.
Qed.

Lemma weigh_cons v q t x : weigh ((v, q) :: t) x = q * x v + weigh t x.
Proof. reflexivity. Qed.

Lemma weigh_nil x : weigh [] x = 0.
Proof. reflexivity. Qed.

Lemma weigh_merge a b x : weigh (merge a b) x == weigh a x + weigh b x.
Proof.
  revert b. induction a as [|[u p] a IHa]; intros b; [cbn [merge]; rewrite weigh_nil; lra|].
  induction b as [|[v q] b IHb]; cbn [merge] in *; [rewrite weigh_nil; lra|].
  destruct (compare u v) eqn:E.
  - apply compare_eq in E as <-. pose proof (add_eq p q) as Hsum.
    destruct is_zero eqn:Z; rewrite !weigh_cons, IHa; [apply is_zero_spec in Z|]; nra.
  - rewrite !weigh_cons, IHa, weigh_cons. lra.
  - rewrite weigh_cons, IHb, !weigh_cons. lra.
Qed.

Lemma weigh_merge_all parts x : weigh (merge_all parts) x == sum parts (fun t => weigh t x).
Proof.
  set (all := fun l => sum l (fun t => weigh t x)).
  assert (Hcarry : forall stack t, all (carry stack t) == weigh t x + all stack).
  { unfold all. induction stack as [|[|term top] rest IH]; intros t; cbn [carry sum];
      rewrite ?IH, ?weigh_merge, ?weigh_nil; lra. }
  assert (Hpush : forall l stack, all (fold_left carry l stack) == all l + all stack).
  { induction l as [|t l IH]; intros stack; cbn [fold_left]; rewrite ?IH, ?Hcarry; unfold all;
      cbn [sum]; lra. }
  assert (Hfold : forall l t, weigh (fold_left merge l t) x == all l + weigh t x).
  { induction l as [|u l IH]; intros t; cbn [fold_left]; rewrite ?IH, ?weigh_merge; unfold all;
      cbn [sum]; lra. }
  unfold merge_all. rewrite Hfold, Hpush, weigh_nil. unfold all. cbn [sum]. lra.
Qed.

Lemma weigh_tidy t x : weigh (tidy t) x == weigh t x.
Proof.
  unfold tidy. rewrite weigh_merge_all, sum_map. apply sum_ext. intros [v q] _. cbn [fst snd].
  destruct is_zero eqn:Z; [apply is_zero_spec in Z|]; rewrite ?weigh_cons, weigh_nil; nra.
Qed.

Lemma same_terms_weigh a b x : same_terms a b = true -> weigh a x == weigh b x.
Proof.
  unfold same_terms. revert b.
  induction a as [|[u p] a IH]; intros [|[v q] b]; cbn [all2 fst snd]; try easy.
  destruct (compare u v) eqn:E; try easy. apply compare_eq in E as <-.
  intros [Hp%equal_spec Ha%IH]%andb_prop. now rewrite !weigh_cons, Hp, Ha.
Qed.
End Sparse.
