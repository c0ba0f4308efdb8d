(** The bound from prices on storage, uploads and links.

    At given prices, any amounts of a movie cost a rising linear function of its load. Prices of the
    buckets bound that from below at some loads, and chords between those bound it at all others.

    A link may be charged by the tiers of its curve instead. Its traffic lies on one of those, whose
    fee is spread over the length that the sender can store; and no movie pays less than it would on
    the tier that suits it best. *)
From Cdnopt Require Export bucket.Amounts.
Local Open Scope Q_scope.

Record prices := {
  of_storage : list Q;
  of_upload : list Q;
  of_links : list (option Q);     (* in the order of the instance's links; [None] is by tiers *)
  of_buckets : list (Q * list Q)  (* rising loads, each with a price for each server *) }.

Fixpoint chord (a : Q * Q) (knots : list (Q * Q)) (d : Q) : Q :=
  match knots with
  | [] => snd a
  | b :: rest =>
      if at_most (fst b) d then chord b rest d
      else if equal d (fst a) then snd a else snd a + slope a b * (d - fst a)
  end.

Lemma chord_below (A B w d : Q) knots : 0 <= B ->
  (forall k, In k knots -> w * snd k <= A + fst k * B) ->
  forall a, w * snd a <= A + fst a * B -> fst a <= d -> w * chord a knots d <= A + d * B.
Proof.
  intros HB. induction knots as [|b rest IH]; intros Hknots a Ha Hd; cbn [chord]; [nra|].
  pose proof (Hknots b (or_introl eq_refl)) as Hb.
  destruct (at_most_cases (fst b) d); [auto with datatypes|]. destruct equal; [clear Hb; nra|].
  apply (Qmult_le_l _ _ (fst b - fst a)); [lra|].
  apply (scale_le (fst b - d)) in Ha; [|lra]. apply (scale_le (d - fst a)) in Hb; [|lra].
  setoid_replace ((fst b - fst a) * (w * (snd a + slope a b * (d - fst a))))
    with ((fst b - d) * (w * snd a) + (d - fst a) * (w * snd b)) by (unfold slope; field; lra).
  lra.
Qed.

(** Negative prices count as 0. *)
Definition price_at (t : table Q) (i : nat) : Q := Qmax 0 (get_or 0 t i).

Lemma price_at_nonneg t i : 0 <= price_at t i.
Proof. apply Q.le_max_l. Qed.

(** A constant, and lines with a rent for each unit of length and a price for each of traffic. *)
Definition tariff (price : option Q) (c : curve) (room most : Q) : Q * list (Q * Q) :=
  match price with
  | Some price => (least_margin (0, 0) c (Qmax 0 price) most, [(0, Qmax 0 price)])
  | None =>
      let all := tiers (0, 0) c most in
      (fold_right Qmin 0 (map fst all), map (fun k => (Qred (Qmax 0 (fst k / room)), snd k)) all)
  end.

Definition charges_at_most (cost constant room t : Q) (k : Q * Q) : bool :=
  at_most 0 (fst k) && at_most 0 (snd k) && at_most (constant + fst k * room + snd k * t) cost.

(** The line that the traffic [t] is charged by. Only the proof needs it. *)
Definition line_in_force price c room most t : Q * Q :=
  let T := tariff price c room most in
  hd (0, 0) (filter (charges_at_most (cost_at c t) (fst T) room t) (snd T)).

Lemma rent_within fee room : Qmax 0 (fee / room) * room <= Qmax 0 fee.
Proof.
  destruct (Q.max_spec 0 (fee / room)) as [[H ->]|[_ ->]]; [|rewrite Qmult_0_l; apply Q.le_max_l].
  destruct (Qeq_dec room 0) as [E|]; [rewrite E at 2; rewrite Qmult_0_r; apply Q.le_max_l|].
  setoid_replace (fee / room * room) with fee by now field. apply Q.le_max_r.
Qed.

Lemma least_fee (fees : list Q) fee : In fee fees -> fold_right Qmin 0 fees <= Qmin 0 fee.
Proof.
  assert (H0 : forall l, fold_right Qmin 0 l <= 0).
  { induction l; cbn [fold_right]; [easy | eapply Qle_trans; [apply Q.le_min_r | assumption]]. }
  intros H. apply Q.min_glb; [apply H0|].
  induction fees as [|f l IH]; [easy|]. destruct H as [->|H]; cbn [fold_right];
    [apply Q.le_min_l | eapply Qle_trans; [apply Q.le_min_r | auto]].
Qed.

Lemma line_in_force_spec price c room most t : rises (0, 0) c = true -> 0 <= t <= most ->
  let T := tariff price c room most in let k := line_in_force price c room most t in
  In k (snd T) /\ 0 <= fst k /\ 0 <= snd k /\ fst T + fst k * room + snd k * t <= cost_at c t.
Proof.
  intros Hc Ht T. unfold line_in_force. fold T.
  set (fits := charges_at_most _ _ _ _).
  assert (Hfits : forall k, fits k = true <->
    0 <= fst k /\ 0 <= snd k /\ fst T + fst k * room + snd k * t <= cost_at c t).
  { intros k. unfold fits, charges_at_most. rewrite !andb_true_iff, !at_most_spec. tauto. }
  assert (exists k, In k (filter fits (snd T))) as [k Hk].
  { setoid_rewrite filter_In. setoid_rewrite Hfits. clear Hfits fits. subst T.
    destruct price as [price|]; cbn [tariff fst snd].
    - eexists. split; [now left|]. cbn [fst snd]. repeat split; [easy | apply Q.le_max_l |].
      pose proof (least_margin_sound (Qmax 0 price) most t c _ Hc Ht). unfold cost_at. lra.
    - destruct (on_a_tier most t c (proj2 Ht) _ Hc) as (k & Hk & Hprice & E).
      eexists. split; [apply in_map_iff; now exists k|]. cbn [fst snd]. rewrite Qred_correct.
      repeat split; [apply Q.le_max_l | assumption |]. unfold cost_at.
      generalize (least_fee _ _ (in_map fst _ _ Hk)), (rent_within (fst k) room),
        (Q.min_spec 0 (fst k)), (Q.max_spec 0 (fst k)). lra. }
  cbv zeta. rewrite <- Hfits, <- filter_In. destruct (filter fits (snd T)); [easy | now left].
Qed.

(** The most that a bucket's price [a] leaves over the cost of a link, at the load [d]. *)
Definition link_gain (a d : Q) (lines : list (Q * Q)) : Q :=
  fold_right (fun k => Qmax (add a (- add (fst k) (d * snd k)))) 0 lines.

Lemma link_gain_ge a d lines k : In k lines ->
  0 <= link_gain a d lines /\ a - fst k - d * snd k <= link_gain a d lines.
Proof.
  assert (H0 : forall l, 0 <= link_gain a d l).
  { induction l; cbn [link_gain fold_right]; [easy|]. eapply Qle_trans; [|apply Q.le_max_r]. auto. }
  intros H. split; [apply H0|].
  induction lines as [|first l IH]; [easy|]. destruct H as [->|H]; cbn [link_gain fold_right].
  - eapply Qle_trans; [|apply Q.le_max_l]. rewrite !add_eq. lra.
  - eapply Qle_trans; [|apply Q.le_max_r]. auto.
Qed.

Section Bound.
Variables (I : instance) (X : index) (L : limits).
Variables (storage_prices upload_prices : table Q) (link_prices : table (table (option Q))).
Notation mu := (price_at storage_prices).
Notation rho := (price_at upload_prices).

Definition link_price (l : link) := get_or (Some 0) (get_or blank link_prices (from l)) (to l).
Definition toll (l : link) (price : Q) : Q := add (rho (from l)) price * demand_of I X (to l).

(** For a sender with so much [room], which can hold so much [volume]. *)
Definition tariff_of (room volume : Q) (l : link) :=
  tariff (link_price l) (link_cost l) room (demand_of I X (to l) * volume).

(** Each server, with the receiver of each of its links, and the rent and the toll of each line. *)
Definition outlets : list (nat * list (nat * list (Q * Q))) :=
  map (fun u => let room := usable I X L u in let volume := most_volume I X L u in
    (u, map (fun l => (to l, map (fun k => (fst k, toll l (snd k))) (snd (tariff_of room volume l))))
          (links_from I u))) (all_servers I).

Definition movie_bound (outs : list (nat * list (nat * list (Q * Q)))) (d : Q) (buckets : table Q) :=
  let a := price_at buckets in
  quick_sum outs (fun out => add (a (fst out))
    (- Qmax 0 (add (add (a (fst out)) (- mu (fst out)))
                 (quick_sum (snd out) (fun l => link_gain (a (fst l)) d (snd l)))))).

Definition movies_bound (loads : list (Q * list Q)) : Q :=
  let outs := outlets in
  let knots := map (fun k => (fst k, movie_bound outs (fst k) (of_list (snd k)))) loads in
  quick_sum (movies I) (fun m => duration m * chord (0, 0) knots (popularity m * holding m)).

Definition curves_bound : Q :=
  quick_sum (all_servers I) (fun u =>
    let room := usable I X L u in let volume := most_volume I X L u in
    least_margin (0, 0) (upload_cost (server_at I u)) (rho u)
      (quick_sum (links_from I u) (fun l => demand_of I X (to l) * volume))
    + quick_sum (links_from I u) (fun l => fst (tariff_of room volume l))).

Definition bound_at (loads : list (Q * list Q)) : Q :=
  fixed_cost I X + Qmax 0
    (movies_bound loads + curves_bound - quick_sum (all_servers I) (fun u =>
      mu u * usable I X L u)).
End Bound.

Section Sound.
Variables (I : instance) (storage_prices upload_prices : table Q).
Variables (link_prices : table (table (option Q))) (plan_of : nat -> plan).
Hypotheses (Hsound : sound I) (Hspread : spread I plan_of).
Notation X := (index_of I).
Notation L := (limits_of I).
Notation mu := (price_at storage_prices).
Notation rho := (price_at upload_prices).
Notation room l := (usable I X L (from l)).
Notation tariffs l := (tariff_of I X link_prices (room l) (most_volume I X L (from l)) l).

Let t (l : link) := flow I plan_of (from l) (to l).
Let line (l : link) := line_in_force (link_price link_prices l) (link_cost l) (room l)
  (demand_of I X (to l) * most_volume I X L (from l)) (t l).
Let tolls (l : link) := toll I X upload_prices l (snd (line l)).
Let rent (p : plan) := sum (all_servers I) (fun u => mu u * stores p u)
  + sum (links I) (fun l => fst (line l) * sent p (from l) (to l)).
Let fare (p : plan) := sum (links I) (fun l => tolls l * sent p (from l) (to l)).

Lemma line_spec l : In l (links I) ->
  In (line l) (snd (tariffs l)) /\ 0 <= fst (line l) /\ 0 <= snd (line l)
  /\ fst (tariffs l) + fst (line l) * room l + snd (line l) * t l <= cost_at (link_cost l) (t l).
Proof. intros Hl. apply line_in_force_spec; [now apply Hsound | now apply flow_range]. Qed.

Lemma by_sender f : sum (all_servers I) (fun u => sum (links_from I u) (f u))
  == sum (links I) (fun l => f (from l) l).
Proof. apply (sum_by_class from). intros l Hl. now apply Hsound. Qed.

Lemma by_receiver f : sum (all_servers I) (fun v => sum (links_into I v) (f v))
  == sum (links I) (fun l => f (to l) l).
Proof. apply (sum_by_class to). intros l Hl. now apply Hsound. Qed.

Lemma movie_bound_sound p d buckets : well_planned I p ->
  full I * movie_bound storage_prices (outlets I X L upload_prices link_prices) d buckets
  <= rent p + d * fare p.
Proof.
  intros Hp. set (a := price_at buckets). set (r l := sent p (from l) (to l)).
  assert (Hfilled : sum (all_servers I) (fun v => a v * (full I - stores p v))
                    <= sum (links I) (fun l => a (to l) * r l)).
  { rewrite <- (by_receiver (fun v l => a v * r l)). apply sum_le. intros v Hv. rewrite sum_scale.
    apply scale_le; [apply price_at_nonneg|]. pose proof (buckets_filled _ _ Hp v Hv).
    unfold r. lra. }
  set (profit l := a (to l) * r l - fst (line l) * r l - d * (tolls l * r l)).
  apply Qle_trans with (sum (all_servers I) (fun u => a u * (full I - stores p u)
    + mu u * stores p u - sum (links_from I u) profit)).
  2: { rewrite sum_minus, sum_add, (by_sender (fun _ => profit)). unfold profit.
       rewrite !sum_minus, sum_scale. unfold rent, fare, r in *. lra. }
  unfold movie_bound, outlets. rewrite quick_sum_eq, sum_map, <- sum_scale. apply sum_le.
  intros u _. cbn [fst snd]. fold a. rewrite !add_eq, quick_sum_eq, sum_map. cbn [fst snd].
  set (gain := sum _ (fun l => link_gain _ _ _)).
  assert (Hgain : sum (links_from I u) profit <= stores p u * gain).
  { unfold gain. rewrite <- sum_scale. apply sum_le. intros l [Hl <-%Nat.eqb_eq]%filter_In.
    pose proof (sends_what_it_has _ _ Hp l Hl) as Hsent.
    destruct (sent_amount I p (from l) (to l) Hp) as [Hr _]. fold (r l) in Hsent, Hr.
    destruct (line_spec l Hl) as [Hline _].
    apply (in_map (fun k => (fst k, toll I X upload_prices l (snd k)))),
      (link_gain_ge (a (to l)) d) in Hline as [Hnonneg Hbest].
    cbn [fst snd] in Hbest. fold (tolls l) in Hbest. revert Hnonneg Hbest. unfold profit.
    generalize (link_gain (a (to l)) d (map (fun k => (fst k, toll I X upload_prices l (snd k)))
                                         (snd (tariffs l)))).
    intros best Hnonneg Hbest. apply (scale_le (r l)) in Hbest; [|assumption].
    apply (scale_le best) in Hsent; [lra | assumption]. }
  destruct (stores_amount I p u Hp) as [[Hx _] Hfull]. clear Hfilled.
  assert (stores p u * (a u + - mu u + gain) <= full I * Qmax 0 (a u + - mu u + gain)); [|lra].
  clear Hgain. generalize (a u + - mu u + gain). intros total. extremes.
  intros [[? ->]|[? ->]]; nra.
Qed.

Lemma toll_eq l : tolls l == (rho (from l) + snd (line l)) * demand I (to l).
Proof. unfold tolls, toll. now rewrite add_eq, demand_of_eq. Qed.

Lemma length_within_room l : In l (links I) ->
  sum (all_movies I) (fun m => size I m * sent (plan_of m) (from l) (to l)) <= room l.
Proof.
  intros Hl. eapply Qle_trans; [|now apply (within_usable I plan_of), from_is_server].
  apply sum_le. intros m Hm. apply scale_le; [apply Hsound | now apply (sent_range I)].
Qed.

Lemma movies_bound_sound loads :
  movies_bound I X L storage_prices upload_prices link_prices loads
  <= sum (all_servers I) (fun u => mu u * usable I X L u)
     + sum (links I) (fun l => fst (line l) * room l)
     + sum (links I) (fun l => (rho (from l) + snd (line l)) * t l).
Proof.
  apply Qle_trans with (sum (all_movies I) (fun m =>
    size I m * rent (plan_of m) + load I m * size I m * fare (plan_of m))).
  - unfold movies_bound. rewrite quick_sum_eq, <- sum_movies. apply sum_le.
    intros m Hp%(each_works _ _ Hspread). fold (load I m). rewrite <- size_full.
    set (value := chord _ _ _).
    assert (H : full I * value <= rent (plan_of m) + load I m * fare (plan_of m));
      [|apply (scale_le (size I m)) in H; [lra | apply Hsound]].
    apply chord_below; [| | |apply Hsound].
    + apply sum_nonneg. intros l Hl. rewrite toll_eq.
      apply Qmult_le_0_compat; [|now apply (sent_amount I)].
      apply Qmult_le_0_compat; [|apply Hsound].
      apply (Qplus_le_compat 0 _ 0); [apply price_at_nonneg | now apply line_spec].
    + intros k (given & <- & _)%in_map_iff. now apply movie_bound_sound.
    + assert (0 <= rent (plan_of m)); [|cbn [fst snd]; lra].
      apply (Qplus_le_compat 0 _ 0); apply sum_nonneg; intros x Hx; apply Qmult_le_0_compat.
      * apply price_at_nonneg.
      * now apply (stores_amount I).
      * now apply line_spec.
      * now apply (sent_amount I).
  - rewrite sum_add. unfold rent, fare.
    rewrite (sum_ext (all_movies I)) by (intros; apply Qmult_plus_distr_r). rewrite sum_add.
    repeat apply Qplus_le_compat;
      rewrite (sum_ext (all_movies I)) by (intros; symmetry; apply sum_scale);
      rewrite sum_swap; apply sum_le.
    + intros u Hu. eapply Qle_trans;
        [|apply scale_le; [apply price_at_nonneg | apply (within_usable I plan_of); assumption]].
      rewrite <- sum_scale. apply sum_le. intros. lra.
    + intros l Hl. eapply Qle_trans;
        [|apply scale_le; [now apply line_spec | now apply length_within_room]].
      rewrite <- sum_scale. apply sum_le. intros. lra.
    + intros l _. unfold t, flow. rewrite Qmult_assoc, <- sum_scale. apply sum_le. intros.
      rewrite toll_eq. lra.
Qed.

Lemma bound_at_sound loads :
  bound_at I X L storage_prices upload_prices link_prices loads <= cost I t.
Proof.
  unfold bound_at, cost. rewrite fixed_cost_eq, <- Qplus_assoc. apply Qplus_le_r.
  pose proof (flow_range I plan_of Hsound Hspread) as Hrange. apply Q.max_lub.
  - apply (Qplus_le_compat 0 _ 0); apply sum_nonneg; intros x Hx; eapply cost_at_rises.
    + apply Hsound.
    + apply upload_range, Hrange.
    + now apply Hsound.
    + now apply Hrange.
  - pose proof (movies_bound_sound loads) as Hmovies. unfold curves_bound. rewrite !quick_sum_eq.
    cbv zeta. rewrite sum_add.
    set (uploads := sum _ (fun u => least_margin _ _ (rho u) _)).
    set (carriers := sum _ (fun u => quick_sum _ _)).
    assert (uploads + sum (links I) (fun l => rho (from l) * t l) <= sum (all_servers I)
              (fun u => cost_at (upload_cost (server_at I u)) (sum (links_from I u) t))).
    { rewrite <- (by_sender (fun u l => rho u * t l)). unfold uploads. rewrite <- sum_add.
      apply sum_le. intros u _. rewrite sum_scale. apply least_margin_sound; [apply Hsound|].
      rewrite quick_sum_eq. split; [apply sum_nonneg | apply sum_le];
        intros l [Hl <-%Nat.eqb_eq]%filter_In; now apply Hrange. }
    assert (carriers + sum (links I) (fun l => fst (line l) * room l)
            + sum (links I) (fun l => snd (line l) * t l)
            <= sum (links I) (fun l => cost_at (link_cost l) (t l))).
    { unfold carriers. rewrite (sum_ext (all_servers I)) by (intros; apply quick_sum_eq).
      rewrite (by_sender (fun u l =>
        fst (tariff_of I X link_prices (usable I X L u) (most_volume I X L u) l))), <- !sum_add.
      apply sum_le. intros l Hl. now apply line_spec. }
    rewrite (sum_ext (links I) (fun l => (rho (from l) + snd (line l)) * t l)) in Hmovies
      by (intros; apply Qmult_plus_distr_l).
    rewrite sum_add in Hmovies. lra.
Qed.
End Sound.

Definition price_bound (I : instance) (p : prices) : Q :=
  let priced := file_by (fun pair => from (fst pair)) (combine (links I) (of_links p)) in
  let row u := of_pairs (map (fun pair => (to (fst pair), snd pair)) (filed priced u)) in
  bound_at I (index_of I) (limits_of I) (of_list (of_storage p)) (of_list (of_upload p))
    (of_list (map row (all_servers I))) (of_buckets p).

Theorem bucket_prices_sound I p : sound I -> is_true_of (bucket I) (Bound (price_bound I p)).
Proof.
  intros Hsound s (f & Hf & E)%spread_exists. cbn [bucket direction worth no_better]. rewrite E.
  unfold price_bound. apply bound_at_sound; assumption.
Qed.
