(** Cost curves: their pieces, and the lines below them. *)
From Cdnopt Require Export lib.Ordered spec.Bucket.
Local Open Scope Q_scope.

Lemma along_cons a b rest t : along a (b :: rest) t =
  if is_empty rest || at_most t (fst b) then snd a + slope a b * (t - fst a) else along b rest t.
Proof. now destruct rest. Qed.

Lemma along_ext points t u : t == u -> forall a, along a points t == along a points u.
Proof.
  intros E. induction points as [|b rest IH]; intros a; [reflexivity|].
  rewrite !along_cons, (at_most_ext t (fst b) u (fst b)) by easy.
  destruct orb; [now rewrite E | apply IH].
Qed.

Fixpoint rises (a : Q * Q) (points : curve) : bool :=
  match points with
  | [] => true
  | b :: rest => less (fst a) (fst b) && at_most (snd a) (snd b) && rises b rest
  end.

Lemma rises_cons a b rest : rises a (b :: rest) = true ->
  fst a < fst b /\ 0 <= slope a b /\ snd b == snd a + slope a b * (fst b - fst a)
  /\ rises b rest = true.
Proof.
  intros [[Hx%less_spec Hy%at_most_spec]%andb_prop Hrest]%andb_prop. unfold slope.
  repeat split; try assumption; [apply Qle_shift_div_l | field]; lra.
Qed.

(** The least of the cost less [price] times the traffic, up to the traffic [most]. *)
Fixpoint least_margin (a : Q * Q) (points : curve) (price most : Q) : Q :=
  Qmin (snd a - price * fst a)
    match points with
    | [] => snd a - price * most
    | b :: rest =>
        if is_empty rest || at_most most (fst b)
        then snd a + slope a b * (most - fst a) - price * most else least_margin b rest price most
    end.

Lemma between_ends k lo hi t : lo <= t <= hi -> k * lo <= k * t \/ k * hi <= k * t.
Proof. intros H. destruct (Qlt_le_dec k 0); [right | left]; nra. Qed.

Lemma least_margin_sound price most t points : forall a,
  rises a points = true -> fst a <= t <= most ->
  least_margin a points price most + price * t <= along a points t.
Proof.
  induction points as [|b rest IH]; intros a Hrises Ht; cbn [least_margin].
  - pose proof (between_ends (- price) _ _ _ Ht). cbn [along]. extremes. lra.
  - apply rises_cons in Hrises as (Hx & _ & Hy & Hrest). rewrite along_cons.
    pose proof (between_ends (slope a b - price) _ _ _ Ht) as Hends.
    destruct (is_empty rest); cbn [orb]; [extremes; lra|].
    destruct (at_most_cases most (fst b)), (at_most_cases t (fst b)); try (extremes; lra).
    + assert (least_margin b rest price most <= snd b - price * fst b)
        by (destruct rest; apply Q.le_min_l).
      destruct (between_ends (slope a b - price) (fst a) (fst b) t); extremes; lra.
    + specialize (IH b Hrest ltac:(lra)). extremes. lra.
Qed.

(** The line through each piece up to the traffic [most]: its value at 0, and its slope. *)
Fixpoint tiers (a : Q * Q) (points : curve) (most : Q) : list (Q * Q) :=
  match points with
  | [] => [(snd a, 0)]
  | b :: rest => (Qred (snd a - slope a b * fst a), Qred (slope a b))
      :: if is_empty rest || at_most most (fst b) then [] else tiers b rest most
  end.

Lemma on_a_tier most t points : t <= most -> forall a, rises a points = true ->
  exists k, In k (tiers a points most) /\ 0 <= snd k /\ along a points t == fst k + snd k * t.
Proof.
  intros Ht. induction points as [|b rest IH]; intros a Hrises; cbn [tiers].
  - exists (snd a, 0). cbn [fst snd along In]. repeat split; [now left | easy | ring].
  - apply rises_cons in Hrises as (_ & Hslope & _ & Hrest). rewrite along_cons.
    destruct (is_empty rest || at_most t (fst b)) eqn:E.
    + eexists. split; [now left|]. cbn [fst snd]. rewrite !Qred_correct. split; [easy | ring].
    + apply orb_false_elim in E as [-> E]. destruct (at_most_cases t (fst b)); [easy|].
      destruct (at_most_cases most (fst b)); [lra|].
      destruct (IH b Hrest) as (k & ? & ?). exists k. split; [now right | assumption].
Qed.

Record piece := Piece { lower : Q; upper : Q; price : Q }.

Definition filled (lo hi t : Q) : Q := Qmin hi (Qmax lo t) - lo.

Lemma filled_cases lo hi t : lo <= hi ->
  t <= lo /\ filled lo hi t == 0 \/ lo <= t <= hi /\ filled lo hi t == t - lo
  \/ hi <= t /\ filled lo hi t == hi - lo.
Proof. intros H. unfold filled. generalize (Q.min_spec hi (Qmax lo t)), (Q.max_spec lo t). lra. Qed.

Fixpoint cut (a : Q * Q) (points : curve) (most : Q) : list piece :=
  match points with
  | [] => [Piece (fst a) most 0]
  | b :: rest =>
      if is_empty rest || at_most most (fst b) then [Piece (fst a) most (slope a b)]
      else Piece (fst a) (fst b) (slope a b) :: cut b rest most
  end.

Definition is_piece (p : piece) : Prop := lower p <= upper p /\ 0 <= price p.

(** The traffic in the pieces, with each unit worth [flat] plus [rate] times its price. *)
Definition paid (flat rate : Q) (ps : list piece) (t : Q) : Q :=
  sum ps (fun p => (flat + rate * price p) * filled (lower p) (upper p) t).

Lemma cut_spec flat rate most t points : t <= most -> forall a,
  rises a points = true -> fst a <= most ->
  Forall is_piece (cut a points most)
  /\ (t <= fst a -> paid flat rate (cut a points most) t == 0)
  /\ (fst a <= t -> paid flat rate (cut a points most) t
                    == flat * (t - fst a) + rate * (along a points t - snd a)).
Proof.
  intros Ht. unfold paid. induction points as [|b rest IH]; intros a Hrises Ha; cbn [cut].
  - pose proof (filled_cases _ _ t Ha). cbn [sum along lower upper price].
    split; [now repeat constructor|]. split; intros.
    + setoid_replace (filled (fst a) most t) with 0 by lra. ring.
    + setoid_replace (filled (fst a) most t) with (t - fst a) by lra. ring.
  - apply rises_cons in Hrises as (Hx & Hslope & Hy & Hrest). rewrite along_cons.
    destruct (is_empty rest || at_most most (fst b)) eqn:E; cbn [sum lower upper price].
    + replace (is_empty rest || at_most t (fst b)) with true.
      2: { destruct (is_empty rest); [easy|]. apply at_most_spec in E. symmetry.
           apply at_most_spec. lra. }
      pose proof (filled_cases _ _ t Ha). split; [now repeat constructor|]. split; intros.
      * setoid_replace (filled (fst a) most t) with 0 by lra. ring.
      * setoid_replace (filled (fst a) most t) with (t - fst a) by lra. ring.
    + apply orb_false_elim in E as [-> E]. destruct (at_most_cases most (fst b)); [easy|].
      destruct (IH b Hrest ltac:(lra)) as (Hpieces & Hbefore & Hafter).
      pose proof (filled_cases (fst a) (fst b) t ltac:(lra)).
      split; [constructor; [split; cbn [lower upper price]; lra | assumption]|]. split; intros.
      * rewrite Hbefore by lra. setoid_replace (filled (fst a) (fst b) t) with 0 by lra. ring.
      * cbn [orb]. destruct (at_most_cases t (fst b)).
        -- rewrite Hbefore by lra.
           setoid_replace (filled (fst a) (fst b) t) with (t - fst a) by lra. ring.
        -- rewrite Hafter, Hy by lra.
           setoid_replace (filled (fst a) (fst b) t) with (fst b - fst a) by lra. ring.
Qed.

(** Neighbours of one price make one piece. *)
Definition join (p : piece) (ps : list piece) : list piece :=
  match ps with
  | next :: rest =>
      if equal (price p) (price next) && equal (upper p) (lower next)
      then Piece (lower p) (upper next) (price p) :: rest else p :: ps
  | [] => [p]
  end.

Lemma join_spec flat rate t ps : Forall is_piece ps ->
  Forall is_piece (fold_right join [] ps)
  /\ paid flat rate (fold_right join [] ps) t == paid flat rate ps t.
Proof.
  unfold paid. induction 1 as [|p ps Hp _ [Hall IH]]; cbn [fold_right sum]; [now split|].
  rewrite <- IH. clear IH. destruct Hall as [|next rest Hnext Hrest]; cbn [join].
  { split; [auto | reflexivity]. }
  destruct andb eqn:E; [|split; [auto | reflexivity]].
  apply andb_prop in E as [Eprice%equal_spec Eend%equal_spec].
  destruct Hp as [Hp Hprice], Hnext as [Hnext _]. split.
  - constructor; [split; cbn [lower upper price]; lra | assumption].
  - cbn [sum lower upper price]. rewrite <- Eprice.
    setoid_replace (filled (lower p) (upper next) t)
      with (filled (lower p) (upper p) t + filled (lower next) (upper next) t); [ring|].
    generalize (filled_cases _ _ t Hp), (filled_cases _ _ t Hnext),
      (filled_cases (lower p) (upper next) t ltac:(lra)). lra.
Qed.

Definition pieces (c : curve) (most : Q) : list piece := fold_right join [] (cut (0, 0) c most).

Lemma pieces_spec c most t : rises (0, 0) c = true -> 0 <= t <= most ->
  (forall p, In p (pieces c most) -> is_piece p)
  /\ sum (pieces c most) (fun p => filled (lower p) (upper p) t) == t
  /\ sum (pieces c most) (fun p => price p * filled (lower p) (upper p) t) == cost_at c t.
Proof.
  intros Hc Ht.
  assert (H : forall flat rate, Forall is_piece (pieces c most)
            /\ paid flat rate (pieces c most) t == flat * t + rate * cost_at c t).
  { intros flat rate. destruct (cut_spec flat rate most t c (proj2 Ht) _ Hc) as (Hall & _ & E).
    { cbn [fst]. lra. }
    destruct (join_spec flat rate t _ Hall) as [Hjoined F]. split; [assumption|].
    unfold pieces, cost_at. rewrite F, E by apply Ht. cbn [fst snd]. ring. }
  split; [apply Forall_forall, (H 0 0)|]. split.
  - transitivity (paid 1 0 (pieces c most) t); [apply sum_ext; intros|rewrite (proj2 (H _ _))];
      ring.
  - transitivity (paid 0 1 (pieces c most) t); [apply sum_ext; intros|rewrite (proj2 (H _ _))];
      ring.
Qed.

Lemma cost_at_rises c t u : rises (0, 0) c = true -> 0 <= t <= u -> 0 <= cost_at c t <= cost_at c u.
Proof.
  intros Hc Ht. destruct (pieces_spec c u t Hc Ht) as (Hall & _ & <-).
  destruct (pieces_spec c u u Hc ltac:(lra)) as (_ & _ & <-).
  split; [apply sum_nonneg | apply sum_le]; intros p [Hp Hprice]%Hall;
    [apply Qmult_le_0_compat | apply scale_le]; try assumption;
    generalize (filled_cases _ _ t Hp), (filled_cases _ _ u Hp); lra.
Qed.
