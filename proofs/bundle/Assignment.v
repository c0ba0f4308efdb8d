(** The default model of [bundle], which assigns reflectors to numbered groups. *)
From Cdnopt Require Import model.Model bundle.Counting.
Local Open Scope Z_scope.

Inductive name :=
| Members (slot : nat) (capacity : Z)
| Channels (slot : nat)
| Extra (slot : nat)
| In_use (slot : nat)
| Delivered (slot : nat).

Definition encode (v : name) : code :=
  match v with
  | Members g b => ([g; 0], [b]) | Channels g => ([g; 1], []) | Extra g => ([g; 2], [])
  | In_use g => ([g; 3], []) | Delivered g => ([g; 4], [])
  end%nat.

Lemma encode_injective u v : encode u = encode v -> u = v.
Proof. destruct u, v; cbn; congruence. Qed.

Definition most_groups (I : instance) : nat :=
  Z.to_nat (Z.min (count (reflector_capacities I) (fun _ => true)) (usable_channels I)).

Definition assignment (I : instance) : model name :=
  let slots := below (most_groups I) in
  let sorts := kinds I in
  let most := counting_bound I in
  let everyone := count (reflector_capacities I) (fun _ => true) in {|
  aim := Maximize;
  variables := flat_map (fun g =>
    map (fun t => up_to (Members g (fst t)) (snd t)) sorts
    ++ [up_to (Channels g) (usable_channels I); up_to (Extra g) everyone;
      binary (In_use g); up_to (Delivered g) most]) slots;
  rows :=
    flat_map (fun g => [
      Var (Delivered g) [<=] Times (Z.min most (edge_servers I)) (Var (Channels g));
      Var (Delivered g) [<=]
        Total sorts (fun t => Times (Z.min most (fst t - 1)) (Var (Members g (fst t))))
                             [+] Var (In_use g) [+] Var (Extra g);
      Var (In_use g) [+] Var (Extra g) [<=] Total sorts (fun t => Var (Members g (fst t)));
      Var (In_use g) [<=] Var (Channels g)]) slots
    ++ map (fun t => Total slots (fun g => Var (Members g (fst t))) [<=] Const (snd t)) sorts
    ++ [Total slots (fun g => Var (Channels g)) [<=] Const (usable_channels I);
        Total slots (fun g => Var (Channels g) [+] Var (Extra g)) [<=] Const (source_capacity I)]
    ++ map (fun g => Var (Delivered g) [>=] Var (Delivered (S g))) (below (most_groups I - 1));
  costs := [(1%Q, Total slots (fun g => Var (Delivered g)))] |}.

Definition unused : group := {| members := []; carried := 0; extra := 0; delivered := 0 |}.

Lemma total_by_kind I g w : g = unused \/ is_group I g ->
  total (kinds I) (fun t => w (fst t) * count (members g) (fun c => c =? fst t))
    = total (members g) w.
Proof.
  intros H. unfold kinds. rewrite total_map.
  apply (total_by_key Z.eqb (fun b => b)); [apply Z.eqb_eq | apply NoDup_capacities|].
  intros b Hb. destruct H as [->|H]; [easy | now apply In_capacities, H].
Qed.

Lemma capped_total (l : list Z) most : 0 <= most -> (forall b, In b l -> 0 < b) ->
  Z.min most (total l (fun b => b - 1)) <= total l (fun b => Z.min most (b - 1))
    /\ 0 <= total l (fun b => b - 1).
Proof.
  intros Hmost. induction l as [|b l IH]; cbn [total In]; intros H; [lia|].
  pose proof (H b (or_introl eq_refl)). specialize (IH (fun c Hc => H c (or_intror Hc))). lia.
Qed.

Section Point.
Variables (I : instance) (gs : list group).
Hypothesis grouping : is_grouping I gs.

Definition point (v : name) : Z :=
  match v with
  | Members g b => count (members (nth g gs unused)) (fun c => c =? b)
  | Channels g => carried (nth g gs unused)
  | Extra g => extra (nth g gs unused)
  | In_use g => Z.min 1 (carried (nth g gs unused))
  | Delivered g => delivered (nth g gs unused)
  end.

Lemma total_slots f : f unused = 0 -> total (below (most_groups I)) (fun g => f (nth g gs unused))
  = total gs f.
Proof.
  apply total_nth_padded. unfold most_groups. rewrite count_all.
  pose proof (usable_channels_suffice I gs grouping). pose proof (reflectors_suffice I gs grouping).
  assert (count gs (fun _ => true) <= total gs carried
          /\ count gs (fun _ => true) <= total gs (fun g => Z.of_nat (length (members g)))) as Hfew
    by (split; apply total_le; intros g []%grouping; cbn [Z.b2z]; lia).
  rewrite count_all in Hfew. unfold reflectors in *. lia.
Qed.

Lemma slot_cases g : nth g gs unused = unused \/ is_group I (nth g gs unused).
Proof. apply nth_all; [now left | right; now apply grouping]. Qed.

Lemma slot_le f most g : f unused = 0 -> (forall h, is_group I h -> 0 <= f h) ->
  total gs f <= most ->
  0 <= f (nth g gs unused) <= most.
Proof.
  intros Hunused Hf Hmost. pose proof (fun h H => Hf h (all_groups _ _ grouping h H)) as Hnonneg.
  apply nth_all; [apply total_nonneg in Hnonneg; lia|]. intros h Hh.
  pose proof (term_le_total gs f h Hnonneg Hh). specialize (Hnonneg h Hh). lia.
Qed.

Lemma slot_delivers g : 0 <= delivered (nth g gs unused) <= counting_bound I.
Proof. apply slot_le; [reflexivity | intros h []; lia | now apply within_counting_bound]. Qed.

Lemma point_in_range : Forall (in_range point) (variables (assignment I)).
Proof.
  cbn [assignment variables]. each_kind; cbn [point].
  - apply in_map_iff in H0 as (b & <- & _). cbn [fst snd].
    apply (slot_le (fun g => count (members g) (fun c => c =? b)));
      auto using count_nonneg, stock_suffices.
  - apply slot_le; [reflexivity | intros h []; lia | now apply usable_channels_suffice].
  - apply slot_le; [reflexivity | intros h []; lia|].
    rewrite count_all, <- (reflectors_suffice I gs grouping).
    apply total_le. intros h []%grouping. lia.
  - destruct (slot_cases x) as [->|[]]; cbn [unused carried]; lia.
  - apply slot_delivers.
Qed.

Lemma point_meets_rows :
  (forall g, delivered (nth (S g) gs unused) <= delivered (nth g gs unused)) ->
  Forall (meets point) (rows (assignment I)).
Proof.
  intros Hsorted. cbn [assignment rows]. each_kind; cbn [point].
  - pose proof (slot_delivers x).
    destruct (slot_cases x) as [->|[]]; [cbn [unused carried delivered]; lia|].
    apply Z.min_case; nia.
  - rewrite (total_by_kind I _ (fun b => Z.min (counting_bound I) (b - 1))) by apply slot_cases.
    pose proof (slot_delivers x). destruct (slot_cases x) as [->|[Hable]]; [easy|].
    unfold relayed in *.
    destruct (capped_total (members (nth x gs unused)) (counting_bound I));
      [lia | apply Hable | lia].
  - erewrite total_ext by (intros; symmetry; apply Z.mul_1_l).
    rewrite (total_by_kind I _ (fun _ => 1)), total_const by apply slot_cases.
    destruct (slot_cases x) as [->|[]]; [easy | lia].
  - lia.
  - apply in_map_iff in H as (b & <- & _). cbn [fst snd].
    rewrite (total_slots (fun g => count (members g) (fun c => c =? b))) by reflexivity.
    now apply stock_suffices.
  - rewrite (total_slots carried) by reflexivity. now apply usable_channels_suffice.
  - rewrite total_add, (total_slots carried), (total_slots extra) by reflexivity. apply grouping.
  - apply Hsorted.
Qed.
End Point.

Theorem bundle_assignment_relaxes I : relaxes (assignment I) (bundle I).
Proof.
  split; [reflexivity|]. intros s (unsorted & Hunsorted & E)%groups_exist.
  destruct (can_be_sorted (fun g => - delivered g) unsorted) as (gs & Hsame & Hsorted).
  assert (Hgs : is_grouping I gs).
  { split; intros; rewrite <- ?(total_permutation _ _ _ Hsame); apply Hunsorted;
      [now rewrite Hsame | assumption]. }
  exists (point gs). split; [split|].
  - now apply point_in_range.
  - apply point_meets_rows; [assumption|]. intros g.
    destruct (le_lt_dec (length gs) (S g)) as [Hlast|Hg].
    + rewrite (nth_overflow _ _ Hlast). now apply (slot_delivers I).
    + specialize (Hsorted g unused Hg). lia.
  - unfold model_value.
    cbn [bundle direction worth no_better assignment costs sum fst snd eval point].
    rewrite (total_slots I gs Hgs delivered), <- (total_permutation _ _ _ Hsame), E by reflexivity.
    lra.
Qed.
