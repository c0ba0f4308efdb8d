(** The bound from prices on storage, uploads and links.

    At given prices, any amounts of a movie cost a rising linear function of its load. Prices of the
    buckets bound that from below at some loads, and chords between those bound it at all others. *)
From Cdnopt Require Export bucket.Amounts.
Local Open Scope Q_scope.

Record prices := {
  of_storage : list Q;
  of_upload : list Q;
  of_links : list Q;              (* in the order of the instance's links *)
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

Section Bound.
Variables (I : instance) (X : index) (L : limits).
Variables (storage_prices upload_prices : table Q) (link_prices : table (table Q)).
Notation mu := (price_at storage_prices).
Notation rho := (price_at upload_prices).

Definition link_price (l : link) : Q := price_at (get_or blank link_prices (from l)) (to l).
Definition toll (l : link) : Q := add (rho (from l)) (link_price l) * demand_of I X (to l).

(** Each server, with the receiver and the toll of each of its links. *)
Definition outlets : list (nat * list (nat * Q)) :=
  map (fun u => (u, map (fun l => (to l, toll l)) (links_from I u))) (all_servers I).

Definition movie_bound (outs : list (nat * list (nat * Q))) (d : Q) (buckets : table Q) : Q :=
  let a := price_at buckets in
  quick_sum outs (fun out => add (a (fst out))
    (- Qmax 0 (add (add (a (fst out)) (- mu (fst out)))
                 (quick_sum (snd out) (fun l => Qmax 0 (a (fst l) - d * snd l)))))).

Definition movies_bound (loads : list (Q * list Q)) : Q :=
  let outs := outlets in
  let knots := map (fun k => (fst k, movie_bound outs (fst k) (of_list (snd k)))) loads in
  quick_sum (movies I) (fun m => duration m * chord (0, 0) knots (popularity m * holding m)).

Definition curves_bound : Q :=
  let volumes := remember (length (servers I)) (most_volume I X L) in
  let most l := demand_of I X (to l) * recall volumes (from l) in
  quick_sum (all_servers I) (fun u =>
    least_margin (0, 0) (upload_cost (server_at I u)) (rho u) (quick_sum (links_from I u) most))
  + quick_sum (links I) (fun l => least_margin (0, 0) (link_cost l) (link_price l) (most l)).

Definition bound_at (loads : list (Q * list Q)) : Q :=
  fixed_cost I X + Qmax 0
    (movies_bound loads + curves_bound - quick_sum (all_servers I) (fun u =>
      mu u * usable I X L u)).
End Bound.

Section Sound.
Variables (I : instance) (storage_prices upload_prices : table Q) (link_prices : table (table Q)).
Hypothesis Hsound : sound I.
Notation X := (index_of I).
Notation L := (limits_of I).
Notation mu := (price_at storage_prices).
Notation rho := (price_at upload_prices).
Notation pi := (link_price link_prices).
Notation tolls := (toll I X upload_prices link_prices).

Let rent (p : plan) := sum (all_servers I) (fun u => mu u * stores p u).
Let fare (p : plan) := sum (links I) (fun l => tolls l * sent p (from l) (to l)).

Lemma by_sender f : sum (all_servers I) (fun u => sum (links_from I u) (f u))
  == sum (links I) (fun l => f (from l) l).
Proof. apply (sum_by_class from). intros l Hl. now apply Hsound. Qed.

Lemma by_receiver f : sum (all_servers I) (fun v => sum (links_into I v) (f v))
  == sum (links I) (fun l => f (to l) l).
Proof. apply (sum_by_class to). intros l Hl. now apply Hsound. Qed.

Lemma movie_bound_sound p d buckets : well_planned I p ->
  full I * movie_bound storage_prices (outlets I X upload_prices link_prices) d buckets
  <= rent p + d * fare p.
Proof.
  intros Hp. set (a := price_at buckets). set (r l := sent p (from l) (to l)).
  assert (Hfilled : sum (all_servers I) (fun v => a v * (full I - stores p v))
                    <= sum (links I) (fun l => a (to l) * r l)).
  { rewrite <- (by_receiver (fun v l => a v * r l)). apply sum_le. intros v Hv. rewrite sum_scale.
    apply scale_le; [apply price_at_nonneg|]. pose proof (buckets_filled _ _ Hp v Hv).
    unfold r. lra. }
  apply Qle_trans with (sum (all_servers I) (fun u => a u * (full I - stores p u)
    + mu u * stores p u - sum (links_from I u) (fun l => a (to l) * r l - d * (tolls l * r l)))).
  2: { rewrite sum_minus, sum_add, (by_sender (fun _ l => a (to l) * r l - d * (tolls l * r l))).
       rewrite sum_minus, sum_scale. unfold rent, fare, r in *. lra. }
  unfold movie_bound, outlets. rewrite quick_sum_eq, sum_map, <- sum_scale. apply sum_le.
  intros u _. cbn [fst snd]. fold a. rewrite !add_eq, quick_sum_eq, sum_map. cbn [fst snd].
  set (gain := sum _ (fun l => Qmax 0 _)).
  assert (Hgain : sum (links_from I u) (fun l => a (to l) * r l - d * (tolls l * r l))
                  <= stores p u * gain).
  { unfold gain. rewrite <- sum_scale. apply sum_le. intros l [Hl <-%Nat.eqb_eq]%filter_In.
    pose proof (sends_what_it_has _ _ Hp l Hl) as Hsent.
    destruct (sent_amount I p (from l) (to l) Hp) as [Hr _]. fold (r l) in Hsent, Hr.
    clear Hfilled. extremes. intros [[? ->]|[? ->]]; nra. }
  destruct (stores_amount I p u Hp) as [[Hx _] Hfull]. clear Hfilled.
  assert (stores p u * (a u + - mu u + gain) <= full I * Qmax 0 (a u + - mu u + gain)); [|lra].
  clear Hgain. generalize (a u + - mu u + gain). intros profit. extremes.
  intros [[? ->]|[? ->]]; nra.
Qed.

Lemma toll_eq l : tolls l == (rho (from l) + pi l) * demand I (to l).
Proof. unfold toll. now rewrite add_eq, demand_of_eq. Qed.

Variable plan_of : nat -> plan.
Hypothesis Hspread : spread I plan_of.
Let t (l : link) := flow I plan_of (from l) (to l).

Lemma movies_bound_sound loads :
  movies_bound I X storage_prices upload_prices link_prices loads
  <= sum (all_servers I) (fun u => mu u * usable I X L u)
     + sum (links I) (fun l => (rho (from l) + pi l) * t l).
Proof.
  apply Qle_trans with (sum (all_movies I) (fun m =>
    size I m * rent (plan_of m) + load I m * size I m * fare (plan_of m))).
  - unfold movies_bound. rewrite quick_sum_eq, <- sum_movies. apply sum_le.
    intros m Hp%(each_works _ _ Hspread). fold (load I m). rewrite <- size_full.
    set (value := chord _ _ _).
    assert (H : full I * value <= rent (plan_of m) + load I m * fare (plan_of m));
      [|apply (scale_le (size I m)) in H; [lra | apply Hsound]].
    apply chord_below; [| | |apply Hsound].
    + apply sum_nonneg. intros l _. rewrite toll_eq.
      apply Qmult_le_0_compat; [|now apply (sent_amount I)].
      apply Qmult_le_0_compat; [|apply Hsound].
      apply (Qplus_le_compat 0 _ 0); apply price_at_nonneg.
    + intros k (given & <- & _)%in_map_iff. now apply movie_bound_sound.
    + assert (0 <= rent (plan_of m)); [|cbn [fst snd]; lra]. apply sum_nonneg. intros u _.
      apply Qmult_le_0_compat; [apply price_at_nonneg | now apply (stores_amount I)].
  - rewrite sum_add. unfold rent, fare.
    apply Qplus_le_compat; rewrite (sum_ext (all_movies I)) by (intros; symmetry; apply sum_scale);
      rewrite sum_swap; apply sum_le.
    + intros u Hu. eapply Qle_trans;
        [|apply scale_le; [apply price_at_nonneg | apply (within_usable I plan_of); assumption]].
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
    set (uploads := sum _ (fun u => least_margin _ _ (rho u) _)).
    set (carriers := sum _ (fun l => least_margin _ _ (pi l) _)).
    assert (uploads + sum (links I) (fun l => rho (from l) * t l) <= sum (all_servers I)
              (fun u => cost_at (upload_cost (server_at I u)) (sum (links_from I u) t))).
    { rewrite <- (by_sender (fun u l => rho u * t l)). unfold uploads. rewrite <- sum_add.
      apply sum_le. intros u _. rewrite sum_scale. apply least_margin_sound; [apply Hsound|].
      rewrite quick_sum_eq. apply upload_range. intros l. rewrite recall_remember. apply Hrange. }
    assert (carriers + sum (links I) (fun l => pi l * t l)
            <= sum (links I) (fun l => cost_at (link_cost l) (t l))).
    { unfold carriers. rewrite <- sum_add. apply sum_le. intros l Hl. rewrite recall_remember.
      apply least_margin_sound; [now apply Hsound | now apply Hrange]. }
    rewrite (sum_ext (links I)) in Hmovies by (intros; apply Qmult_plus_distr_l).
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
