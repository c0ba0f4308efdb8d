(** Sums of whole numbers, and counting. *)
From Cdnopt Require Export lib.Lists.
Local Open Scope Z_scope.

Definition count {A} (l : list A) (test : A -> bool) : Z := total l (fun x => Z.b2z (test x)).

Section Totals.
Context {A : Type}.
Implicit Types (l : list A) (f g : A -> Z).

Lemma total_le l f g : (forall x, In x l -> f x <= g x) -> total l f <= total l g.
Proof. induction l; cbn; intros H; [lia|]. apply Z.add_le_mono; auto. Qed.

Lemma total_ext l f g : (forall x, In x l -> f x = g x) -> total l f = total l g.
Proof. induction l; cbn; intros H; [lia|]. f_equal; auto. Qed.

Lemma total_const l c : total l (fun _ => c) = Z.of_nat (length l) * c.
Proof. induction l; cbn [total length]; lia. Qed.

Lemma total_zero l f : (forall x, In x l -> f x = 0) -> total l f = 0.
Proof. intros H. rewrite (total_ext _ _ _ H), total_const. lia. Qed.

Lemma total_nonneg l f : (forall x, In x l -> 0 <= f x) -> 0 <= total l f.
Proof. intros H%(total_le l (fun _ => 0)). rewrite total_const in H. lia. Qed.

Lemma total_add l f g : total l (fun x => f x + g x) = total l f + total l g.
Proof. induction l; cbn; lia. Qed.

Lemma total_sub l f g : total l (fun x => f x - g x) = total l f - total l g.
Proof. induction l; cbn; lia. Qed.

Lemma total_scale l c f : total l (fun x => c * f x) = c * total l f.
Proof. induction l; cbn; lia. Qed.

Lemma total_app l m f : total (l ++ m) f = total l f + total m f.
Proof. induction l; cbn; lia. Qed.

Lemma total_filter l p f : total (filter p l) f = total l (fun x => if p x then f x else 0).
Proof. induction l as [|x l IH]; cbn; [|destruct (p x); cbn]; lia. Qed.

Lemma total_permutation l m f : Permutation l m -> total l f = total m f.
Proof. induction 1; cbn; lia. Qed.

Lemma term_le_total l f x : (forall y, In y l -> 0 <= f y) -> In x l -> f x <= total l f.
Proof.
  intros H (a & b & ->)%in_split. rewrite total_app. cbn.
  assert (0 <= total a f /\ 0 <= total b f); [|lia].
  split; apply total_nonneg; intros; apply H, in_or_app; cbn; auto.
Qed.

Lemma total_positive l f : 0 < total l f -> exists x, In x l /\ 0 < f x.
Proof.
  induction l as [|x l IH]; cbn; [lia|]. intros H. destruct (Z_lt_le_dec 0 (f x)); [eauto|].
  destruct IH as (y & ? & ?); [lia | eauto].
Qed.

Lemma total_single l f x :
  NoDup l -> In x l -> (forall y, In y l -> y <> x -> f y = 0) -> total l f = f x.
Proof.
  intros Hl (a & b & ->)%in_split H. apply NoDup_remove_2 in Hl.
  rewrite <- (total_permutation _ _ _ (Permutation_middle a b x)). cbn.
  rewrite total_zero; [lia|]. intros y Hy. apply H; [|congruence].
  rewrite in_app_iff in *. cbn. tauto.
Qed.

Lemma total_incl l m f : NoDup l -> incl l m -> (forall x, In x m -> 0 <= f x) ->
  total l f <= total m f.
Proof.
  intros Hl. revert m. induction Hl as [|x l Hx _ IH]; intros m Hm Hf; [now apply total_nonneg|].
  destruct (in_split x m) as (a & b & ->); [apply Hm; now left|].
  rewrite <- (total_permutation _ _ _ (Permutation_middle a b x)). cbn.
  apply Z.add_le_mono_l, IH; intros y Hy.
  - specialize (Hm y (or_intror Hy)). rewrite in_app_iff in *. cbn in Hm. intuition congruence.
  - apply Hf. rewrite in_app_iff in *. cbn. tauto.
Qed.

Lemma count_nonneg l p : 0 <= count l p.
Proof. apply total_nonneg. intros x _. destruct (p x); cbn; lia. Qed.

Lemma count_le l p q : (forall x, In x l -> p x = true -> q x = true) -> count l p <= count l q.
Proof.
  intros H. apply total_le. intros x Hx. specialize (H x Hx).
  destruct (p x); [rewrite H|destruct (q x)]; cbn; auto; lia.
Qed.

Lemma count_ext l p q : (forall x, In x l -> p x = q x) -> count l p = count l q.
Proof. intros H. apply total_ext. intros x Hx. now rewrite H. Qed.

Lemma count_lt l p q y : (forall x, In x l -> p x = true -> q x = true) ->
  In y l -> p y = false -> q y = true -> count l p < count l q.
Proof.
  intros H (a & b & ->)%in_split Hp Hq. unfold count. rewrite !total_app. cbn. rewrite Hp, Hq.
  assert (count a p <= count a q /\ count b p <= count b q); [|unfold count in *; cbn [Z.b2z]; lia].
  split; apply count_le; intros x Hx; apply H, in_or_app; cbn; auto.
Qed.

Lemma count_all l : count l (fun _ => true) = Z.of_nat (length l).
Proof. unfold count. rewrite total_const. cbn [Z.b2z]. lia. Qed.

Lemma count_le_length l p : count l p <= Z.of_nat (length l).
Proof. rewrite <- count_all. now apply count_le. Qed.

Lemma count_positive l p : 0 < count l p <-> exists x, In x l /\ p x = true.
Proof.
  split.
  - intros (x & Hx & H)%total_positive. exists x. now destruct (p x).
  - intros (x & Hx & H). apply Z.le_lt_trans with (count l (fun _ => false)); [apply count_nonneg|].
    now apply count_lt with x.
Qed.

Lemma count_zero l p : (forall x, In x l -> p x <> true) -> count l p = 0.
Proof. intros H. apply total_zero. intros x Hx%H. now destruct (p x). Qed.

Lemma count_at_most_one l p : NoDup l ->
  (forall x y, In x l -> In y l -> p x = true -> p y = true -> x = y) -> count l p <= 1.
Proof.
  intros Hl H. destruct (Z_lt_le_dec 0 (count l p)) as [(x & Hx & Hp)%count_positive|]; [|lia].
  unfold count. rewrite (total_single _ _ x), Hp; try easy.
  intros y Hy Hne. destruct (p y) eqn:E; [exfalso|]; auto.
Qed.
End Totals.

Lemma total_map {A B} (h : A -> B) l f : total (map h l) f = total l (fun x => f (h x)).
Proof. induction l; cbn; lia. Qed.

Lemma total_flat_map {A B} (h : A -> list B) l f :
  total (flat_map h l) f = total l (fun x => total (h x) f).
Proof. induction l; cbn; rewrite ?total_app; lia. Qed.

Lemma total_swap {A B} (a : list A) (b : list B) f :
  total a (fun x => total b (f x)) = total b (fun y => total a (fun x => f x y)).
Proof. induction a; cbn; [now rewrite total_zero | rewrite total_add; congruence]. Qed.

Lemma total_nth {A} (l : list A) d f :
  total (below (length l)) (fun i => f (nth i l d)) = total l f.
Proof. now rewrite <- (total_map (fun i => nth i l d)), map_nth_below. Qed.

Lemma total_nth_padded {A} (l : list A) d f n : (length l <= n)%nat -> f d = 0 ->
  total (below n) (fun i => f (nth i l d)) = total l f.
Proof.
  intros Hn Hd. induction Hn as [|n Hn IH]; [apply total_nth|].
  rewrite below_S, total_app, IH. cbn. rewrite nth_overflow; lia.
Qed.

(** Adding up items class by class is adding them all. *)
Lemma total_by_key {A K} (same : K -> K -> bool) (key : A -> K) (keys : list K) (l : list A) w :
  (forall a b, same a b = true <-> a = b) -> NoDup keys -> (forall x, In x l -> In (key x) keys) ->
  total keys (fun k => w k * count l (fun x => same (key x) k)) = total l (fun x => w (key x)).
Proof.
  intros Hsame Hkeys Hl. unfold count.
  erewrite total_ext by (intros; symmetry; apply total_scale). rewrite total_swap.
  apply total_ext. intros x Hx. rewrite (total_single _ _ (key x)); auto.
  - rewrite (proj2 (Hsame _ _)) by reflexivity. cbn. lia.
  - intros k _ Hk. destruct same eqn:E; [apply Hsame in E; congruence | cbn; lia].
Qed.

(** The same, where some items may have none of the keys. *)
Lemma count_by_key {A} (key : A -> nat) (p : A -> bool) (keys : list nat) (l : list A) :
  NoDup keys ->
  total keys (fun k => count l (fun x => p x && (key x =? k)%nat))
  = count l (fun x => p x && member (key x) keys).
Proof.
  intros Hkeys. unfold count. rewrite total_swap. apply total_ext. intros x _.
  destruct (p x); cbn [andb]; [|now apply total_zero].
  induction Hkeys as [|k keys Hk _ IH]; cbn; [reflexivity|]. rewrite IH. fold (member (key x) keys).
  destruct (Nat.eqb_spec (key x) k) as [->|]; [|reflexivity].
  rewrite <- member_spec in Hk. now destruct member.
Qed.

Lemma total_pick keys k f : NoDup keys -> In k keys ->
  total keys (fun j => if (k =? j)%nat then f j else 0) = f k.
Proof.
  intros Hkeys Hk. rewrite (total_single _ _ k), ?Nat.eqb_refl; auto.
  intros j _ Hj. destruct (Nat.eqb_spec k j); congruence.
Qed.
