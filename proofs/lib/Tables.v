(** Look-up by number in logarithmic time. *)
From Coq Require FMapAVL OrderedTypeEx.
From Cdnopt Require Export lib.Lists.

Module Avl := FMapAVL.Make OrderedTypeEx.Nat_as_OT.

Definition table := Avl.t.
Definition blank {A} : table A := Avl.empty A.
Definition get {A} (t : table A) (i : nat) : option A := Avl.find i t.
Definition put {A} (t : table A) (i : nat) (x : A) : table A := Avl.add i x t.
Definition drop {A} (t : table A) (i : nat) : table A := Avl.remove i t.
Definition get_or {A} (default : A) (t : table A) (i : nat) : A :=
  match get t i with Some x => x | None => default end.

Lemma get_blank {A} i : get (@blank A) i = None.
Proof. reflexivity. Qed.

Lemma get_put {A} (t : table A) i x j : get (put t i x) j = if i =? j then Some x else get t j.
Proof.
  unfold get, put. destruct (Nat.eqb_spec i j) as [E|N]; [now apply Avl.find_1, Avl.add_1|].
  destruct (Avl.find j t) eqn:F; [now apply Avl.find_1, Avl.add_2, Avl.find_2|].
  destruct (Avl.find j (Avl.add i x t)) eqn:G; [|reflexivity].
  apply Avl.find_2, Avl.add_3, Avl.find_1 in G; [congruence | assumption].
Qed.

Lemma get_drop {A} (t : table A) i j x : get (drop t i) j = Some x -> get t j = Some x.
Proof. intros H%Avl.find_2%Avl.remove_3. now apply Avl.find_1. Qed.

Global Opaque blank get put drop.

Definition of_pairs {A} (pairs : list (nat * A)) : table A :=
  fold_left (fun t pair => put t (fst pair) (snd pair)) pairs blank.

Lemma get_of_pairs {A} (pairs : list (nat * A)) i :
  match get (of_pairs pairs) i with Some x => In (i, x) pairs | None => ~ In i (map fst pairs) end.
Proof.
  unfold of_pairs.
  induction pairs as [|[j y] pairs IH] using rev_ind; [cbn; now rewrite get_blank|].
  rewrite fold_left_app. cbn. rewrite get_put, map_app. destruct (Nat.eqb_spec j i) as [->|].
  - apply in_elt.
  - destruct get; rewrite in_app_iff; cbn; tauto.
Qed.

Definition of_list {A} (l : list A) : table A := of_pairs (numbered l).

Lemma get_of_list {A} (l : list A) i : get (of_list l) i = nth_error l i.
Proof.
  pose proof (get_of_pairs (numbered l) i) as H. unfold of_list. destruct get as [x|].
  - apply (In_numbered l x) in H as [Hi E]. now rewrite (nth_error_nth' l x Hi), E.
  - destruct (nth_error l i) as [x|] eqn:E; [|reflexivity]. destruct H.
    apply (in_map fst _ (i, x)), (In_numbered l x).
    split; [apply nth_error_Some; congruence | now apply nth_error_nth].
Qed.

Lemma get_or_of_list {A} (l : list A) d i : get_or d (of_list l) i = nth i l d.
Proof. unfold get_or. rewrite get_of_list. apply nth_default_eq. Qed.

(** The first values of a function, computed once. *)
Definition remember {A} (n : nat) (f : nat -> A) : table A * (nat -> A) :=
  (of_list (map f (below n)), f).

Definition recall {A} (memory : table A * (nat -> A)) (i : nat) : A :=
  match get (fst memory) i with Some x => x | None => snd memory i end.

Lemma recall_remember {A} n (f : nat -> A) i : recall (remember n f) i = f i.
Proof.
  unfold recall, remember. cbn [fst snd]. rewrite get_of_list, nth_error_map.
  destruct (nth_error (below n) i) as [j|] eqn:E; [cbn|reflexivity].
  assert (Hi : i < length (below n)) by (apply nth_error_Some; congruence).
  unfold below in *. rewrite seq_length in Hi. apply nth_error_nth with (d := 0) in E.
  rewrite seq_nth in E by assumption. now subst.
Qed.

(** The items of a list, filed under their keys. *)
Definition file_by {A} (key : A -> nat) (l : list A) : table (list A) :=
  fold_left (fun t x => put t (key x) (x :: get_or [] t (key x))) (rev' l) blank.

Definition filed {A} (t : table (list A)) (k : nat) : list A := get_or [] t k.

Lemma filed_file_by {A} (key : A -> nat) l k :
  filed (file_by key l) k = filter (fun x => key x =? k) l.
Proof.
  unfold filed, file_by, rev'. rewrite <- rev_alt, <- fold_left_rev_right, rev_involutive.
  induction l as [|x l IH]; cbn; unfold get_or at 1; [now rewrite get_blank|].
  rewrite get_put. destruct (Nat.eqb_spec (key x) k) as [->|]; now rewrite <- IH.
Qed.

(** Whether no number is listed twice. *)
Definition distinct (l : list nat) : bool :=
  let copies := file_by (fun x => x) l in
  forallb (fun x => match filed copies x with _ :: _ :: _ => false | _ => true end) l.

Lemma distinct_spec l : distinct l = true <-> NoDup l.
Proof.
  unfold distinct. rewrite forallb_forall, (NoDup_count_occ' Nat.eq_dec).
  assert (Hcount : forall x, count_occ Nat.eq_dec l x = length (filed (file_by (fun x => x) l) x)).
  { intros x. rewrite filed_file_by. induction l as [|y l IH]; cbn; [reflexivity|].
    destruct (Nat.eq_dec y x), (Nat.eqb_spec y x); cbn; congruence. }
  split; intros H x Hx; specialize (H x Hx); apply (count_occ_In Nat.eq_dec) in Hx;
    rewrite Hcount in *; destruct filed as [|? [|]]; cbn in *; (easy || lia).
Qed.
