(** Items that are alike can be renamed so that their keys rise. *)
From Cdnopt Require Export lib.Totals.
Local Open Scope Z_scope.

Definition swap (a b j : nat) : nat := if (j =? a)%nat then b else if (j =? b)%nat then a else j.

Ltac swap_cases :=
  unfold swap in *;
  repeat match goal with |- context [(?j =? ?k)%nat] => is_var j; destruct (Nat.eqb_spec j k) end.

Lemma swap_twice a b j : swap a b (swap a b j) = j.
Proof. swap_cases; congruence. Qed.

Lemma swap_permutes a b n : (a < n)%nat -> (b < n)%nat ->
  Permutation (map (swap a b) (below n)) (below n).
Proof.
  intros Ha Hb. apply NoDup_Permutation_bis; [|now rewrite map_length|].
  - apply FinFun.Injective_map_NoDup; [|apply NoDup_below]. intros j k E.
    now rewrite <- (swap_twice a b j), E, swap_twice.
  - intros ? (j & <- & ?%In_below)%in_map_iff. apply In_below. now swap_cases.
Qed.

Lemma can_be_renamed n (key : nat -> Z) (alike : nat -> nat -> Prop) (pairs : list (nat * nat)) :
  Equivalence alike -> (forall j, 0 <= key j) ->
  (forall a b, In (a, b) pairs -> (a < b < n)%nat /\ alike a b) ->
  exists g, Permutation (map g (below n)) (below n) /\ (forall j, alike j (g j))
    /\ forall a b, In (a, b) pairs -> key (g a) <= key (g b).
Proof.
  intros Halike Hkey Hpairs.
  (* Each swap of a pair that is out of order lowers this. *)
  set (disorder g := total (below n) (fun j => (Z.of_nat n - Z.of_nat j) * key (g j))).
  assert (H : forall fuel g, disorder g < Z.of_nat fuel ->
    Permutation (map g (below n)) (below n) -> (forall j, alike j (g j)) ->
    exists g, Permutation (map g (below n)) (below n) /\ (forall j, alike j (g j))
      /\ forall a b, In (a, b) pairs -> key (g a) <= key (g b)).
  2: { apply (H (S (Z.to_nat (disorder (fun j => j)))) (fun j => j));
         [lia | now rewrite map_id | reflexivity]. }
  induction fuel as [|fuel IH]; intros g Hfuel Hg Hsame.
  { assert (0 <= disorder g); [|lia]. apply total_nonneg. intros j ?%In_below.
    apply Z.mul_nonneg_nonneg; [lia | apply Hkey]. }
  destruct (find (fun p => key (g (snd p)) <? key (g (fst p))) pairs) as [[a b]|] eqn:E.
  2: { exists g. repeat split; try assumption. intros a b H.
       now apply Z.ltb_ge, (find_none _ _ E (a, b)). }
  apply find_some in E as [[Hab Hpair]%Hpairs Hfalls%Z.ltb_lt]. cbn [fst snd] in Hfalls.
  apply (IH (fun j => g (swap a b j))).
  - set (fall := key (g a) - key (g b)). unfold disorder in *.
    rewrite (total_ext _ _ (fun j => (Z.of_nat n - Z.of_nat j) * key (g j)
      + (if (b =? j)%nat then (Z.of_nat n - Z.of_nat j) * fall else 0)
      - (if (a =? j)%nat then (Z.of_nat n - Z.of_nat j) * fall else 0))).
    + rewrite total_sub, total_add, !total_pick by (apply NoDup_below || (apply In_below; lia)).
      nia.
    + intros j _. swap_cases; subst; lia.
  - rewrite <- (map_map (swap a b) g), swap_permutes by lia. assumption.
  - intros j. swap_cases; subst; rewrite <- Hsame; easy.
Qed.
