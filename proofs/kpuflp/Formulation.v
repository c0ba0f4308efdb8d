(** The linear model of [kpuflp], and why each solution has a point in it that is no worse. *)
From Coq Require Import Wf_nat ZifyBool.
From Cdnopt Require Import model.Model kpuflp.Clients.

Inductive name :=
| Holds (box label : nat)
| Beyond (client label ring : nat) (* the client finds the label in no ring up to this one *).

Definition encode (v : name) : code :=
  match v with Holds b l => ([0; b; l], []) | Beyond c l r => ([1; c; l; r], []) end.

Lemma encode_injective u v : encode u = encode v -> u = v.
Proof. destruct u, v; cbn; congruence. Qed.

(** The boxes at one distance from a client, and how much further the next ones are. *)
Record ring := { number : nat; on_ring : list nat; gap : Q }.

Section Rings.
Variable d : nat -> Q.

Definition peel (hosts : list nat) : list nat :=
  let radius := least d hosts in filter (fun b => negb (equal (d b) radius)) hosts.

Definition innermost (r : nat) (hosts : list nat) : ring :=
  let radius := least d hosts in
  {| number := r; on_ring := filter (fun b => equal (d b) radius) hosts;
     gap := least d (peel hosts) - radius |}.

Fixpoint rings (fuel r : nat) (hosts : list nat) : list ring :=
  match fuel with
  | S fuel => let rest := peel hosts in
              if is_empty rest then [] else innermost r hosts :: rings fuel (S r) rest
  | O => []
  end.

Variable all : list nat.
Definition outside (r : nat) : list nat := Nat.iter r peel all.

Lemma rings_eq fuel r :
  exists n, rings fuel r (outside r) = map (fun r => innermost r (outside r)) (seq r n).
Proof.
  revert r. induction fuel as [|fuel IH]; intros r; [now exists 0|]. cbn [rings].
  destruct is_empty; [now exists 0|]. destruct (IH (S r)) as [n E]. exists (S n). cbn [seq map].
  now rewrite <- E.
Qed.

(** A client that fetches from [box] pays for the gaps that lie before it. *)
Lemma gaps_paid box fuel : In box all ->
  (least d all + sum (rings fuel 0 all) (fun r =>
    gap r * inject_Z (Z.b2z (member box (outside (S (number r))))))
   <= d box)%Q.
Proof.
  intros Hbox. destruct (rings_eq fuel 0) as [n E]. change (outside 0) with all in E.
  rewrite E, sum_map.
  cbn [innermost gap number]. set (paid n := (least d all + sum (seq 0 n) (fun r =>
    (least d (peel (outside r)) - least d (outside r)) * inject_Z
      (Z.b2z (member box (outside (S r))))))%Q).
  enough (paid n <= d box /\ (In box (outside n) -> paid n == least d (outside n)))%Q by easy.
  clear E. induction n as [|n [IHle IHeq]]; unfold paid in *.
  - apply (least_le d) in Hbox. change (outside 0) with all. cbn [seq sum]. split; [|intros _]; lra.
  - rewrite seq_S, sum_app. cbn [sum Nat.add]. rewrite <- member_spec.
    destruct (member box (outside (S n))) eqn:E; cbn [Z.b2z]; unfold inject_Z at 2 4;
      [|split; [lra | easy]].
    apply member_spec in E. pose proof (least_le d _ _ E).
    change (outside (S n)) with (peel (outside n)) in *.
    apply filter_In in E as [E%IHeq _]. split; [|intros _]; lra.
Qed.

Lemma ring_reached box fuel r : In r (rings fuel 0 all) -> In box (outside (number r)) ->
  In box (outside (S (number r))) \/ In box (on_ring r).
Proof.
  destruct (rings_eq fuel 0) as [n E]. change (outside 0) with all in E. rewrite E.
  intros (i & <- & _)%in_map_iff. cbn [innermost number on_ring]. intros H.
  change (outside (S i)) with (peel (outside i)). unfold peel. rewrite !filter_In.
  destruct equal; auto.
Qed.
End Rings.

Section Formulation.
Variable I : instance.
Let hosts := below (boxes I).
Let labels := below (k I).

Definition for_all_setups (test : nat -> nat -> bool) : bool :=
  forallb (fun b => forallb (test b) (below (k I))) (below (boxes I)).
Definition free_to_open : bool := for_all_setups (fun b l => is_zero (setup_cost I b l)).
Definition labels_alike : bool :=
  for_all_setups (fun b l => equal (setup_cost I b l) (setup_cost I b 0)).

Definition lookup (c : client) : nat -> Q := get_or 0%Q (of_list (distances c)).

Definition for_chains {A} (each : nat -> client -> nat -> list ring -> list A) : list A :=
  flat_map (fun c => let chain := rings (lookup (snd c)) (boxes I) 0 hosts in
                     flat_map (fun l => each (fst c) (snd c) l chain) labels)
                       (numbered (clients I)).

Definition formulation : model name := {|
  aim := Minimize;
  variables :=
    flat_map (fun b => map (fun l => binary (Holds b l)) labels) hosts
    ++ for_chains (fun i _ l => map (fun r => binary (Beyond i l (number r))));
  rows :=
    (let must_open := free_to_open in
     map (fun b => let held := Total labels (fun l => Var (Holds b l)) in
                   if must_open then held [==] Const 1 else held [<=] Const 1) hosts)
    ++ map (fun l => Total hosts (fun b => Var (Holds b l)) [>=] Const 1) labels
    ++ only_if labels_alike (flat_map (fun b => map (fun l =>
         Var (Holds b (S l)) [<=] Total (below b) (fun a => Var (Holds a l)))
           (below (k I - 1))) hosts)
    ++ for_chains (fun i _ l => map (fun r =>
         Var (Beyond i l (number r)) [+] Total (on_ring r) (fun b => Var (Holds b l))
         [>=] match number r with O => Const 1 | S before => Var (Beyond i l before) end));
  costs :=
    flat_map (fun l => map (fun b => (setup_cost I b l, Var (Holds b l))) hosts) labels
    ++ for_chains (fun i c l chain =>
         ((weight c * least (lookup c) hosts)%Q, Const 1)
         :: map (fun r => ((weight c * gap r)%Q, Var (Beyond i l (number r)))) chain) |}.

Lemma for_all_setups_spec test b l : for_all_setups test = true -> b < boxes I -> l < k I ->
  test b l = true.
Proof.
  unfold for_all_setups. rewrite forallb_forall. intros H Hb%In_below%H Hl%In_below.
  rewrite forallb_forall in Hb. auto.
Qed.

Variable s : solution.
Hypotheses (I_regular : regular I) (s_feasible : feasible I s).

(** Where opening is free, closed boxes take label 0. *)
Definition keeps (label box : nat) : bool :=
  match nth box s None with Some l => l =? label | None => free_to_open && (0 =? label) end.

Lemma holder_keeps label box : In box (holders s label) -> In box hosts /\ keeps label box = true.
Proof.
  intros [Hbox E]%In_holders. unfold keeps. rewrite E, Nat.eqb_refl.
  split; [apply In_below; now rewrite <- (one_entry_per_box I s) | reflexivity].
Qed.

Lemma closest_holder c label : label < k I ->
  In (closest c (holders s label)) (holders s label)
  /\ nearest c (holders s label) = distance c (closest c (holders s label)).
Proof. intros H. now apply closest_spec, holders_exist, s_feasible. Qed.

Definition nobody : client := {| weight := 0; distances := [] |}.

Lemma kept_once box :
  (if free_to_open then eq 1%Z else fun n => n <= 1)%Z (count labels (fun l => keeps l box)).
Proof.
  assert (Hone : forall l, l < k I -> count labels (Nat.eqb l) = 1%Z).
  { intros l Hl%In_below. apply (total_pick _ l (fun _ => 1%Z) (NoDup_below _) Hl). }
  unfold keeps. destruct (nth box s None) as [l|] eqn:E.
  - rewrite Hone; [now destruct free_to_open|]. apply s_feasible.
    destruct (nth_in_or_default box s None); congruence.
  - destruct free_to_open; [symmetry; apply Hone, I_regular | now rewrite count_zero].
Qed.

(** Labels that cost the same can be renamed so that they first appear in order. *)
Lemma labels_can_be_ordered : exists order, Permutation labels order
  /\ (forall b l, b < boxes I -> l < k I ->
    (setup_cost I b l == setup_cost I b (nth l order 0%nat))%Q)
  /\ (labels_alike = true -> forall b l, b < boxes I -> S l < k I ->
    keeps (nth (S l) order 0) b = true ->
        exists a, a < b /\ keeps (nth l order 0) a = true).
Proof.
  destruct labels_alike eqn:Halike.
  2: { exists labels. split; [reflexivity | split; [|easy]]. intros b l _ Hl. unfold labels, below.
       now rewrite seq_nth. }
  destruct (finite_choice 0 (fun l a => keeps l a = true /\ forall b, keeps l b = true ->
    a <= b) (k I))
    as [first Hfirst].
  { intros l Hl. destruct (dec_inh_nat_subset_has_unique_least_element (fun b => keeps l b = true))
      as (a & Ha & _); eauto.
    - intros b. now destruct (keeps l b); auto.
    - eexists. now apply holder_keeps, (closest_holder nobody). }
  destruct (can_be_sorted (fun l => Z.of_nat (first l)) labels) as (order & Horder & Hsorted).
  assert (Hlength : length order = k I) by (rewrite <- Horder; apply seq_length).
  assert (Hrange : forall l, l < k I -> nth l order 0 < k I).
  { intros l Hl. apply In_below, (Permutation_in _ (Permutation_sym Horder)), nth_In. lia. }
  exists order. split; [assumption | split].
  - intros b l Hb Hl. transitivity (setup_cost I b 0); [|symmetry];
      apply equal_spec, (for_all_setups_spec _ b _ Halike); auto.
  - intros _ b l Hb Hl Hkeeps. exists (first (nth l order 0)).
    destruct (Hfirst (nth l order 0)) as [Hearlier _]; [apply Hrange; lia|]. split; [|assumption].
    pose proof (proj2 (Hfirst _ (Hrange _ Hl)) b Hkeeps). specialize (Hsorted l 0 ltac:(lia)).
    enough (first (nth l order 0) <> b) by lia. intros <-.
    enough (l = S l) by lia.
    apply (NoDup_nth order 0); try lia; [rewrite <- Horder; apply NoDup_below|].
    unfold keeps in Hearlier, Hkeeps. destruct (nth (first _) s None); lia.
Qed.

Section Point.
Variable order : list nat.
Hypothesis order_permutes : Permutation labels order.

Definition source (c : client) (l : nat) : nat := closest c (holders s (nth l order 0)).

Definition point (v : name) : Z :=
  match v with
  | Holds b l => Z.b2z (keeps (nth l order 0) b)
  | Beyond i l r => let c :=
    nth i (clients I) nobody in Z.b2z (member (source c l) (outside (lookup c) hosts (S r)))
  end.

Lemma order_eq : map (fun l => nth l order 0) labels = order.
Proof.
  rewrite <- (map_nth_below order 0) at 1. do 2 f_equal. rewrite <- order_permutes.
  unfold labels, below. now rewrite seq_length.
Qed.

Lemma order_in_range l : In l labels -> nth l order 0 < k I.
Proof.
  intros H%(in_map (fun l => nth l order 0)). rewrite order_eq in H.
  now apply In_below, (Permutation_in _ (Permutation_sym order_permutes)).
Qed.

Lemma source_keeps c l : In l labels -> In (source c l) hosts
  /\ keeps (nth l order 0) (source c l) = true.
Proof. intros H. now apply holder_keeps, closest_holder, order_in_range. Qed.

Lemma point_satisfies :
  (labels_alike = true -> forall b l, b < boxes I -> S l < k I ->
    keeps (nth (S l) order 0) b = true ->
     exists a, a < b /\ keeps (nth l order 0) a = true) -> satisfies formulation point.
Proof.
  intros Hordered.
  assert (Hfound : forall l among b, In b among -> keeps l b = true ->
    (1 <= total among (fun b => Z.b2z (keeps l b)))%Z).
  { intros l among b Hb Hkeeps. enough (0 < count among (keeps l))%Z by (unfold count in *; lia).
    apply count_positive. eauto. }
  split; cbn [formulation variables rows]; unfold for_chains; each_kind; cbn [point].
  - now destruct keeps.
  - now destruct member.
  - pose proof (kept_once x) as Honce. unfold count in Honce.
    rewrite (total_permutation _ _ _ order_permutes), <- order_eq, total_map in Honce.
    destruct free_to_open; cbn [meets eval point]; lia.
  - destruct (source_keeps nobody x); eauto.
  - rewrite In_below in H1. destruct (keeps _ x) eqn:E; [|apply count_nonneg].
    apply Hordered in E as (a & Ha%In_below & Hkeeps); eauto; [now apply In_below | lia].
  - destruct x as [i c], (source_keeps c x0 H0) as [Hhost Hkeeps].
    apply (In_numbered _ nobody) in H as [_ Hc].
    cbn [fst snd] in *. pose proof (ring_reached _ _ (source c x0) _ _ H1) as Hreached.
    replace (eval point _) with
      (Z.b2z (member (source c x0) (outside (lookup c) hosts (number x1)))).
    2: { destruct (number x1); cbn [eval point]; [|now rewrite Hc]. apply member_spec in Hhost.
         change (outside _ hosts 0) with hosts. now rewrite Hhost. }
    rewrite Hc. pose proof (count_nonneg (on_ring x1) (keeps (nth x0 order 0))) as Hnonneg.
    unfold count in Hnonneg.
    destruct (member _ (outside _ _ (number x1))) eqn:E; [|destruct member; cbn [Z.b2z]; lia].
    apply member_spec, Hreached in E as [->%member_spec | E]; [cbn [Z.b2z]; lia|].
    specialize (Hfound _ _ _ E Hkeeps). destruct member; cbn [Z.b2z]; lia.
Qed.

Lemma point_no_worse :
  (forall b l, b < boxes I -> l < k I ->
    (setup_cost I b l == setup_cost I b (nth l order 0%nat))%Q) ->
  (model_value formulation point <= cost I s)%Q.
Proof.
  intros Hsetup. unfold model_value, cost, label_cost. fold labels. cbn [formulation costs].
  rewrite (sum_permutation _ _ _ order_permutes), <- order_eq, sum_map, sum_add, sum_app,
    Qplus_comm.
  unfold for_chains. rewrite !sum_flat_map. apply Qplus_le_compat.
  - rewrite (sum_swap labels). rewrite <- (map_nth_below (clients I) nobody) at 2.
    rewrite (numbered_eq _ nobody), !sum_map.
    apply sum_le. intros i Hi%In_below. cbn [fst snd]. rewrite sum_flat_map. apply sum_le.
    intros l Hl.
    cbn [sum]. rewrite sum_map. cbn [fst snd eval point]. set (c := nth i (clients I) nobody).
    rewrite (proj2 (closest_holder c _ (order_in_range l Hl))). fold (source c l).
    rewrite sum_ext by (intros; symmetry; apply Qmult_assoc). rewrite sum_scale.
    pose proof (gaps_paid (lookup c) hosts _ (boxes I) (proj1 (source_keeps c l Hl))) as Hpaid.
    replace (lookup c (source c l)) with (distance c (source c l)) in Hpaid
      by (symmetry; apply get_or_of_list).
    assert (0 <= weight c)%Q by now apply I_regular, nth_In. change (inject_Z 1) with 1%Q. nra.
  - apply sum_le. intros l Hl. unfold holders.
    rewrite sum_map, sum_filter, (one_entry_per_box I s s_feasible).
    apply sum_le. intros b Hb%In_below. cbn [fst snd eval point].
    rewrite Hsetup by (assumption || now apply In_below).
    unfold keeps, has_label.
    destruct (nth b s None); [destruct Nat.eqb; cbn [Z.b2z]; unfold inject_Z; lra|].
    destruct free_to_open eqn:E; [|cbn [andb Z.b2z]; unfold inject_Z; lra].
    apply (for_all_setups_spec _ b (nth l order 0)), is_zero_spec in E; auto using order_in_range.
    rewrite E. lra.
Qed.
End Point.
End Formulation.

Theorem kpuflp_formulation_relaxes I : regular I -> relaxes (formulation I) (kpuflp I).
Proof.
  intros HI. split; [reflexivity|]. intros s Hs.
  destruct (labels_can_be_ordered I s) as (order & Horder & Hsetup & Hordered); try assumption.
  exists (point I s order). split; [now apply point_satisfies | now apply point_no_worse].
Qed.
