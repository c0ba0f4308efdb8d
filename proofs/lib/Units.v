(** An objective that is a whole multiple of some unit lets a bound be rounded. *)
From Cdnopt Require Export lib.Rationals.
Local Open Scope Q_scope.

Definition multiple (unit q : Q) : Prop := exists n, q == inject_Z n * unit.

Lemma multiple_zero unit : multiple unit 0.
Proof. exists 0%Z. unfold inject_Z. lra. Qed.

Lemma multiple_eq unit a b : a == b -> multiple unit b -> multiple unit a.
Proof. intros E [n H]. exists n. lra. Qed.

Lemma multiple_add unit a b : multiple unit a -> multiple unit b -> multiple unit (a + b).
Proof. intros [m Hm] [n Hn]. exists (m + n)%Z. rewrite inject_Z_plus. lra. Qed.

Lemma multiple_sum {A} unit (l : list A) f :
  (forall x, In x l -> multiple unit (f x)) -> multiple unit (sum l f).
Proof. induction l; cbn [sum In]; auto using multiple_zero, multiple_add. Qed.

(** The greatest number of which all are whole multiples, or 1 if all are 0. It is only a hint. *)
Definition unit_hint (l : list Q) : Q :=
  let step unit q :=
    let above := gcd_hint (Qnum q * Zpos (Qden unit)) (Qnum unit * Zpos (Qden q)) in
    let under := Zpos (Qden q * Qden unit) in
    let common := gcd_hint above under in
    (above / common) # Z.to_pos (under / common) in
  let unit := fold_left step l 0 in
  if is_positive unit then unit else 1.

Lemma unit_hint_positive l : 0 < unit_hint l.
Proof.
  unfold unit_hint. destruct is_positive eqn:E; [now apply is_positive_spec | reflexivity].
Qed.

Definition common_unit (l : list Q) : option Q :=
  let unit := unit_hint l in
  if forallb (fun q => is_whole (q / unit)) l then Some unit else None.

Lemma common_unit_spec l unit :
  common_unit l = Some unit -> 0 < unit /\ forall q, In q l -> multiple unit q.
Proof.
  unfold common_unit. pose proof (unit_hint_positive l) as Hunit.
  destruct forallb eqn:E; intros [= <-]. split; [assumption|]. rewrite forallb_forall in E.
  intros q [n Hn]%E%is_whole_spec. exists n. rewrite <- Hn. field. lra.
Qed.

Definition round_up (unit q : Q) : Q := inject_Z (Qceiling (q / unit)) * unit.
Definition round_down (unit q : Q) : Q := inject_Z (Qfloor (q / unit)) * unit.

Lemma round_up_le unit bound q : 0 < unit -> multiple unit q -> bound <= q ->
  round_up unit bound <= q.
Proof.
  intros Hunit [n ->] H. apply Qmult_le_r; [assumption|]. rewrite <- Zle_Qle.
  now apply ceiling_least, Qle_shift_div_r.
Qed.

Lemma round_down_ge unit bound q : 0 < unit -> multiple unit q -> q <= bound ->
  q <= round_down unit bound.
Proof.
  intros Hunit [n ->] H. apply Qmult_le_r; [assumption|]. rewrite <- Zle_Qle.
  now apply floor_greatest, Qle_shift_div_l.
Qed.
