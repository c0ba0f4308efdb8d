(** The linear model of [bucket]. The repository retrieves nothing in it. *)
From Cdnopt Require Import bucket.Amounts model.Mixed.
Local Open Scope Q_scope.

(** Where a curve applies. *)
Inductive site := Link (u v : nat) | Upload (u : nat).

Inductive name :=
| Stored (m v : nat)
| Retrieved (m u v : nat)
| Filled (at_ : site) (lo hi : Q)
| Discount (at_ : site) (start : Q).

Definition site_code (s : site) : list nat := match s with Link u v => [u; v] | Upload u => [u] end.

Definition encode (v : name) : code :=
  match v with
  | Stored m v => ([0; m; v], [])
  | Retrieved m u v => ([1; m; u; v], [])
  | Filled s lo hi => (2 :: site_code s, [Qnum lo; Zpos (Qden lo); Qnum hi; Zpos (Qden hi)])
  | Discount s start => (3 :: site_code s, [Qnum start; Zpos (Qden start)])
  end%nat.

Lemma encode_injective u v : encode u = encode v -> u = v.
Proof. destruct u as [| |[] [] []|[] []], v as [| |[] [] []|[] []]; cbn; congruence. Qed.

(** A curve in the model: its site, its pieces and its traffic. *)
Record meter := Meter { place : site; parts : list piece; carried : linear name }.

Definition discounts (ps : list piece) : list Q :=
  map (fun pair => lower (snd pair))
      (filter (fun pair => less (price (snd pair)) (price (fst pair))) (combine ps (tl ps))).

Definition part (k : meter) (p : piece) : name := Filled (place k) (lower p) (upper p).
Definition is_bent (k : meter) : bool := match parts k with [_] => false | _ => true end.

Definition meter_columns (k : meter) : list (column name) :=
  only_if (is_bent k)
    (map (fun p => Column (part k p) false 0 (upper p - lower p)) (parts k)
     ++ map (fun start => Column (Discount (place k) start) true 0 1) (discounts (parts k))).

Definition meter_conditions (k : meter) : list (condition name) :=
  only_if (is_bent k)
    (Require (Sum (parts k) (fun p => Amount (part k p))) Equal (carried k)
     :: flat_map (fun start => map (fun p =>
          Require (Amount (part k p)) (if at_most (upper p) start then AtLeast else AtMost)
            (Scale (upper p - lower p) (Amount (Discount (place k) start))))
          (filter (fun p => at_most (upper p) start || at_most start (lower p)) (parts k)))
        (discounts (parts k))).

Definition meter_cost (k : meter) : linear name :=
  match parts k with
  | [p] => Scale (price p) (carried k)
  | ps => Sum ps (fun p => Scale (price p) (Amount (part k p)))
  end.

Section Model.
Variables (I : instance) (X : index) (L : limits).

Definition is_proxy (v : nat) : bool := negb (v =? repository I).
Definition proxies : list nat := filter is_proxy (all_servers I).
Definition in_symbols : bool := if q I then true else false.

Definition carried_by (u v : nat) : linear name :=
  if is_proxy v then
    Scale (demand_of I X v)
      (Sum (all_movies I) (fun m => Scale (load_of X m * size_of I X m) (Amount (Retrieved m u v))))
  else Number 0.

Definition meters : list meter :=
  let volumes := remember (length (servers I)) (most_volume I X L) in
  let most l := demand_of I X (to l) * recall volumes (from l) in
  map (fun l => Meter (Link (from l) (to l)) (pieces (link_cost l) (most l))
                  (carried_by (from l) (to l))) (links I)
  ++ map (fun u => Meter (Upload u)
            (pieces (upload_cost (server_at I u)) (quick_sum (links_from I u) most))
            (Sum (links_from I u) (fun l => carried_by (from l) (to l)))) (all_servers I).

Definition most_stored (m v : nat) : Q :=
  let most := if less 0 (size_of I X m) then Qmin (usable I X L v / size_of I X m) (full I)
              else full I in
  if in_symbols then inject_Z (Qfloor most) else most.

(** The rows of storage are written in a unit that makes them whole. *)
Definition row_scale : Q := Qmax 0 match grain L with Some unit => / unit | None => 1 end.

Definition formulation : mixed name :=
  let all := meters in {|
  columns :=
    flat_map (fun m =>
      map (fun v => Column (Stored m v) in_symbols (if is_proxy v then 0 else full I)
                      (most_stored m v)) (all_servers I)
      ++ flat_map (fun v => map (fun l =>
           Column (Retrieved m (from l) (to l)) in_symbols 0 (most_stored m (from l)))
           (links_into I v)) proxies) (all_movies I)
    ++ flat_map meter_columns all;
  conditions :=
    flat_map (fun m => flat_map (fun v =>
      map (fun l => Require (Amount (Retrieved m (from l) (to l))) AtMost
        (Amount (Stored m (from l))))
        (links_into I v)
      ++ [Require (Add (Amount (Stored m v))
                       (Sum (links_into I v) (fun l => Amount (Retrieved m (from l) (to l)))))
            AtLeast (Number (full I))]) proxies) (all_movies I)
    ++ map (fun v => Require
         (Scale row_scale (Sum (all_movies I) (fun m =>
           Scale (size_of I X m) (Amount (Stored m v)))))
         AtMost (Number (row_scale * usable I X L v))) proxies
    ++ flat_map meter_conditions all;
  outlay := fold_right (fun k => Add (meter_cost k)) (Number (fixed_cost I X)) all |}.
End Model.

Section Point.
Variables (I : instance) (plan_of : nat -> plan).
Hypothesis (Hsound : sound I) (Hspread : Amounts.spread I plan_of).
Notation X := (index_of I).
Notation L := (limits_of I).

Definition needed (u v : nat) : Q := if is_proxy I v then flow I plan_of u v else 0.

Definition through (s : site) : Q :=
  match s with
  | Link u v => needed u v
  | Upload u => sum (links_from I u) (fun l => needed (from l) (to l))
  end.

Definition point (v : name) : Q :=
  match v with
  | Stored m v => stores (plan_of m) v
  | Retrieved m u v => sent (plan_of m) u v
  | Filled s lo hi => filled lo hi (through s)
  | Discount s start => if at_most (through s) start then 0 else 1
  end.

Definition measures (k : meter) (c : curve) : Prop :=
  at_point point (carried k) == through (place k) /\ rises (0, 0) c = true
  /\ exists most, parts k = pieces c most /\ 0 <= through (place k) <= most.

Lemma meter_sound k c : measures k c ->
  Forall (fits point) (meter_columns k) /\ Forall (obeys point) (meter_conditions k)
  /\ at_point point (meter_cost k) == cost_at c (through (place k)).
Proof.
  intros (Hcarried & Hc & most & E & Hrange).
  destruct (pieces_spec c most _ Hc Hrange) as (Hall & Hsum & Hcost). rewrite <- E in *.
  assert (Hfilled := fun p H => filled_cases _ _ (through (place k)) (proj1 (Hall p H))).
  split; [|split].
  - apply Forall_only_if. intros _. apply Forall_both; apply Forall_each; intros x Hx;
      unfold fits; cbn [named lowest highest is_integer point part].
    + split; [|easy]. generalize (Hfilled x Hx), (proj1 (Hall x Hx)). lra.
    + destruct at_most; (split; [easy|]); [now exists 0%Z | now exists 1%Z].
  - apply Forall_only_if. intros _. constructor.
    + cbn [obeys related at_point point part]. now rewrite Hsum.
    + apply Forall_for. intros start _. apply Forall_each. intros p [Hp Hside]%filter_In.
      generalize (Hfilled p Hp), (proj1 (Hall p Hp)).
      destruct (at_most_cases (upper p) start); [|apply at_most_spec in Hside];
        cbn [obeys related at_point point part];
        destruct (at_most_cases (through (place k)) start); lra.
  - rewrite <- Hcost. unfold meter_cost. destruct (parts k) as [|p [|]]; try reflexivity.
    cbn [sum at_point] in *. rewrite Qplus_0_r in Hsum. rewrite Hsum, Hcarried. ring.
Qed.

Lemma carried_by_eq u v : at_point point (carried_by I X u v) == needed u v.
Proof.
  unfold carried_by, needed, flow. destruct is_proxy; [|reflexivity]. cbn [at_point point].
  apply Qmult_comp; [apply demand_of_eq|]. apply sum_ext. intros.
  now rewrite load_of_eq, size_of_eq.
Qed.

Lemma needed_range l : In l (links I) ->
  0 <= needed (from l) (to l) <= flow I plan_of (from l) (to l).
Proof. intros H%(flow_range I plan_of Hsound Hspread). unfold needed. destruct is_proxy; lra. Qed.

Lemma meters_sound :
  (forall k, In k (meters I X L) -> exists c, measures k c)
  /\ fixed_cost I X + sum (meters I X L) (fun k => at_point point (meter_cost k))
     <= cost I (fun l => flow I plan_of (from l) (to l)).
Proof.
  unfold meters. set (on_link := fun l : link => Meter _ _ _).
  set (on_upload := fun u : nat => Meter _ _ _).
  assert (Hmost : forall l, In l (links I) -> 0 <= needed (from l) (to l)
    <= demand_of I X (to l) * recall (remember (length (servers I)) (most_volume I X L)) (from l)).
  { intros l Hl. rewrite recall_remember.
    generalize (needed_range l Hl), (flow_range I plan_of Hsound Hspread l Hl). lra. }
  assert (Hlink : forall l, In l (links I) -> measures (on_link l) (link_cost l)).
  { intros l Hl. split; [apply carried_by_eq|]. split; [now apply Hsound|].
    eexists. split; [reflexivity | now apply Hmost]. }
  assert (Hupload : forall u, measures (on_upload u) (upload_cost (server_at I u))).
  { intros u. split; [apply sum_ext; intros; apply carried_by_eq|]. split; [apply Hsound|].
    eexists. split; [reflexivity|]. rewrite quick_sum_eq. now apply upload_range. }
  split; [intros k [(l & <- & ?)%in_map_iff | (u & <- & _)%in_map_iff]%in_app_or; eauto|].
  unfold cost. rewrite fixed_cost_eq, sum_app, !sum_map, <- Qplus_assoc. apply Qplus_le_r.
  rewrite Qplus_comm. apply Qplus_le_compat; apply sum_le; intros x Hx.
  - destruct (meter_sound _ _ (Hupload x)) as (_ & _ & ->).
    apply cost_at_rises; [apply Hsound | apply upload_range, needed_range].
  - destruct (meter_sound _ _ (Hlink x Hx)) as (_ & _ & ->).
    apply cost_at_rises; [now apply Hsound | now apply needed_range].
Qed.

Lemma symbols_whole a : is_amount I a -> in_symbols I = true -> whole a.
Proof. intros [_ H]. unfold in_symbols. destruct (q I); [now intros _; apply H | easy]. Qed.

Lemma within_most_stored m v : In m (all_movies I) -> In v (all_servers I) ->
  stores (plan_of m) v <= most_stored I X L m v.
Proof.
  intros Hm Hv. destruct (stores_amount I _ v (each_works _ _ Hspread m Hm)) as [Hamount Hfull].
  unfold most_stored. rewrite size_of_eq. set (most := if less _ _ then _ else _).
  assert (H : stores (plan_of m) v <= most).
  { unfold most. destruct less eqn:E; [apply less_spec in E | assumption].
    apply Q.min_glb; [apply Qle_shift_div_l|]; try assumption.
    eapply Qle_trans; [|now apply (within_usable I plan_of)]. rewrite Qmult_comm.
    apply (term_le_sum _ (fun m => size I m * stores (plan_of m) v)); [|assumption].
    intros k Hk. apply Qmult_le_0_compat; [apply Hsound | now apply (stores_amount I), Hspread]. }
  destruct (in_symbols I) eqn:E; [|assumption]. destruct (symbols_whole _ Hamount E) as [n Hn].
  rewrite Hn in *. rewrite <- Zle_Qle. now apply floor_greatest.
Qed.

Lemma point_fits : Forall (fits point) (columns (formulation I X L)).
Proof.
  apply Forall_both; apply Forall_for.
  2: { intros k [c Hc]%meters_sound. now apply (meter_sound k c). }
  intros m Hm. pose proof (each_works _ _ Hspread m Hm) as Hp. apply Forall_both.
  - apply Forall_each. intros v Hv. destruct (stores_amount I _ v Hp) as [Hamount _].
    split; [split; [|now apply within_most_stored] | now apply symbols_whole].
    cbn [lowest named point]. unfold is_proxy.
    destruct (Nat.eqb_spec v (repository I)) as [->|]; [|apply Hamount].
    rewrite (repository_has_all _ _ Hp). apply Qle_refl.
  - apply Forall_for. intros v _. apply Forall_each. intros l [Hl _]%filter_In.
    destruct (sent_range I plan_of Hspread m l Hm Hl) as [? Hsent].
    split; [split; [assumption|] | now apply symbols_whole, sent_amount].
    apply (Qle_trans _ _ _ Hsent), within_most_stored, from_is_server; assumption.
Qed.

Lemma point_obeys : Forall (obeys point) (conditions (formulation I X L)).
Proof.
  apply Forall_both; [|apply Forall_both].
  - apply Forall_for. intros m Hp%(each_works _ _ Hspread).
    apply Forall_for. intros v [Hv _]%filter_In. apply Forall_both.
    + apply Forall_each. intros l [Hl _]%filter_In. exact (sends_what_it_has _ _ Hp l Hl).
    + constructor; [exact (buckets_filled _ _ Hp v Hv) | constructor].
  - apply Forall_each. intros v [Hv _]%filter_In. cbn [obeys related at_point point].
    apply scale_le; [apply Q.le_max_l|]. eapply Qle_trans; [|now apply (within_usable I plan_of)].
    apply sum_le. intros. rewrite size_of_eq. apply Qle_refl.
  - apply Forall_for. intros k [c Hc]%meters_sound. now apply (meter_sound k c).
Qed.
End Point.

Theorem bucket_formulation_relaxes I : sound I ->
  relaxes_mixed (formulation I (index_of I) (limits_of I)) (bucket I).
Proof.
  intros Hsound. split; [reflexivity|]. intros s (f & Hf & E)%spread_exists. exists (point I f).
  split; [apply point_fits; assumption|]. split; [apply point_obeys; assumption|].
  cbn [worth bucket formulation outlay]. rewrite E.
  eapply Qle_trans; [|exact (proj2 (meters_sound I f Hsound Hf))].
  induction (meters I (index_of I) (limits_of I)); cbn [fold_right at_point sum]; lra.
Qed.
