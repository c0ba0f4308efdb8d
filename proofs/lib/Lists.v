(** Facts about lists and tests that Coq's library lacks. *)
From Coq Require Export Lia Permutation Bool.
From Coq Require Import Sorted.
From Cdnopt Require Export spec.Problem.

Lemma In_below n i : In i (below n) <-> i < n.
Proof. unfold below. rewrite in_seq. lia. Qed.

Lemma NoDup_below n : NoDup (below n).
Proof. apply seq_NoDup. Qed.

Lemma below_S n : below (S n) = below n ++ [n].
Proof. apply seq_S. Qed.

Lemma map_nth_below {A} (l : list A) d : map (fun i => nth i l d) (below (length l)) = l.
Proof.
  induction l as [|x l IH]; [reflexivity|]. unfold below in *. cbn [length seq map nth].
  now rewrite <- seq_shift, map_map, IH.
Qed.

Definition member (x : nat) (l : list nat) : bool := existsb (Nat.eqb x) l.

Lemma member_spec x l : member x l = true <-> In x l.
Proof.
  unfold member. rewrite existsb_exists. split.
  - intros (y & Hy & ->%Nat.eqb_eq). exact Hy.
  - exists x. now rewrite Nat.eqb_refl.
Qed.

Definition is_empty {A} (l : list A) : bool := match l with [] => true | _ => false end.

Fixpoint all2 {A} (test : A -> A -> bool) (a b : list A) : bool :=
  match a, b with
  | [], [] => true
  | x :: a, y :: b => test x y && all2 test a b
  | _, _ => false
  end.

Lemma all2_eq {A} (test : A -> A -> bool) :
  (forall x y, test x y = true <-> x = y) -> forall a b, all2 test a b = true <-> a = b.
Proof.
  intros H. induction a as [|x a IH]; intros [|y b]; cbn; try easy.
  rewrite andb_true_iff, H, IH. split; [intros []; congruence | now intros [=]].
Qed.

(** Each item with its position. *)
Definition numbered {A} (l : list A) : list (nat * A) := combine (below (length l)) l.

Lemma numbered_eq {A} (l : list A) d :
  numbered l = map (fun i => (i, nth i l d)) (below (length l)).
Proof.
  unfold numbered. rewrite <- (map_nth_below l d) at 2.
  induction (below (length l)); cbn; congruence.
Qed.

Lemma In_numbered {A} (l : list A) d i x : In (i, x) (numbered l) <-> i < length l /\ nth i l d = x.
Proof.
  rewrite (numbered_eq l d), in_map_iff. setoid_rewrite In_below. split.
  - now intros (j & [= -> <-] & Hj).
  - intros [Hi <-]. now exists i.
Qed.

Lemma NoDup_append {A} (a b : list A) :
  NoDup a -> NoDup b -> (forall x, In x a -> ~ In x b) -> NoDup (a ++ b).
Proof.
  induction 1 as [|x a Hx _ IH]; cbn; intros Hb Hab; [assumption|].
  constructor; [rewrite in_app_iff; firstorder | auto].
Qed.

Lemma NoDup_list_prod {A B} (a : list A) (b : list B) : NoDup a -> NoDup b -> NoDup (list_prod a b).
Proof.
  induction 1 as [|x a Hx _ IH]; cbn; intros Hb; [constructor|]. apply NoDup_append; auto.
  - apply FinFun.Injective_map_NoDup; [now intros u v [=] | assumption].
  - intros p (y & <- & _)%in_map_iff [? _]%in_prod_iff. contradiction.
Qed.

Lemma NoDup_map_filter {A B} (f : A -> B) p l : NoDup (map f l) -> NoDup (map f (filter p l)).
Proof.
  induction l as [|x l IH]; cbn; [auto|]. intros [Hx Hl]%NoDup_cons_iff.
  destruct (p x); cbn; auto. constructor; auto.
  intros (y & E & [Hy _]%filter_In)%in_map_iff. apply Hx. rewrite <- E. now apply in_map.
Qed.

Lemma NoDup_map_same {A B} (f : A -> B) l x y : NoDup (map f l) -> In x l -> In y l -> f x = f y ->
  x = y.
Proof.
  induction l as [|z l IH]; cbn; [easy|]. intros [Hz Hl]%NoDup_cons_iff [->|Hx] [->|Hy] E; auto;
    exfalso; apply Hz; [rewrite E | rewrite <- E]; now apply in_map.
Qed.

(** Choice among finitely many numbers needs no axiom. *)
Lemma finite_choice {A} (default : A) (P : nat -> A -> Prop) n :
  (forall i, i < n -> exists x, P i x) -> exists f, forall i, i < n -> P i (f i).
Proof.
  induction n as [|n IH]; intros H; [exists (fun _ => default); lia|].
  destruct IH as [f Hf]; [auto|]. destruct (H n) as [x Hx]; [lia|].
  exists (fun i => if i =? n then x else f i). intros i Hi.
  destruct (Nat.eqb_spec i n) as [->|]; [assumption | apply Hf; lia].
Qed.

(** The first number with the same column as [i]. It names the class of [i]. *)
Definition first_alike (alike : nat -> nat -> bool) (i : nat) : nat :=
  match find (alike i) (below i) with Some j => j | None => i end.

Lemma first_alike_spec alike i : first_alike alike i = i \/ alike i (first_alike alike i) = true.
Proof. unfold first_alike. destruct find eqn:E; [right; now apply find_some in E | now left]. Qed.

Lemma first_alike_le alike i : first_alike alike i <= i.
Proof. unfold first_alike. destruct find eqn:E; [apply find_some in E as [?%In_below _]|]; lia. Qed.

Section Sorting.
Context {A : Type} (before : A -> A -> bool).

Fixpoint insert (x : A) (l : list A) : list A :=
  match l with
  | y :: rest => if before x y then x :: l else y :: insert x rest
  | [] => [x]
  end.

Definition sort (l : list A) : list A := fold_right insert [] l.

Lemma insert_permutation x l : Permutation (x :: l) (insert x l).
Proof.
  induction l as [|y l IH]; cbn; [auto|]. destruct before; [auto|]. rewrite <- IH. constructor.
Qed.

Lemma sort_permutation l : Permutation l (sort l).
Proof. induction l; cbn; [auto|]. rewrite <- insert_permutation. auto. Qed.
End Sorting.

Lemma can_be_sorted {A} (key : A -> Z) (l : list A) : exists sorted, Permutation l sorted /\
  forall i d, S i < length sorted -> (key (nth i sorted d) <= key (nth (S i) sorted d))%Z.
Proof.
  set (before := fun x y => (key x <=? key y)%Z). exists (sort before l).
  split; [apply sort_permutation|].
  assert (Hsorted : Sorted (fun x y => key x <= key y)%Z (sort before l)).
  { induction l as [|x l IH]; cbn; [constructor|]. fold (sort before l).
    induction IH as [|y m Hm IHm Hy]; cbn; [auto|]. unfold before at 1.
    destruct (Z.leb_spec (key x) (key y)); [auto|]. constructor; [assumption|].
    destruct Hy; cbn; [|destruct before]; constructor; lia. }
  induction Hsorted as [|x m _ IH Hx]; cbn [length]; intros [|i] d Hi; try lia.
  - destruct Hx; cbn in *; lia.
  - apply IH. lia.
Qed.
