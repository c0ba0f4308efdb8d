(** What the two default models of [maus] share: their variables, their objective, and the rows that
    keep each forwarder within its capacity. *)
From Coq Require Import ZifyBool.
From Cdnopt Require Export lib.Units model.Model maus.Degrees.
Local Open Scope Z_scope.

Inductive name :=
| On (k : key)                  (* the stream leaves a source *)
| Has (k : key) (v : nat)       (* the node receives it *)
| Children (k : key) (v : nat)
| Uses (k : key) (a b : nat)
| Height (k : key) (v : nat)
| Count (v class : nat).        (* the links that leave it with that representation's bitrate *)

Definition encode (n : name) : code :=
  (match n with
   | On (r, c) => [0; r; c] | Has (r, c) v => [1; r; c; v] | Children (r, c) v => [2; r; c; v]
   | Uses (r, c) a b => [3; r; c; a; b] | Height (r, c) v => [4; r; c; v] | Count v r => [5; v; r]
   end%nat, []).

Lemma encode_injective u v : encode u = encode v -> u = v.
Proof. destruct u as [[]|[]|[]|[]|[]|], v as [[]|[]|[]|[]|[]|]; unfold encode; congruence. Qed.

Definition uses (used : list link) (a b : nat) : Z :=
  count used (fun l => (fst l =? a) && (snd l =? b))%nat.

Section Budgets.
Variable I : instance.

Definition class_of : nat -> nat := first_alike (fun r q => identical (bitrate I r) (bitrate I q)).
Definition streams_of (class : nat) : list key :=
  filter (fun k => class_of (fst k) =? class)%nat (streams I).

Definition utilities : list (Q * expression name) :=
  flat_map (fun k => map (fun u => (gain I k u, Var (Has k u))) (wanting I k)) (streams I).

(** The variables, each with its greatest value, that add up to what a node sends of a stream. *)
Variable outgoing : key -> nat -> list (name * Z).

Definition charged (v class : nat) : list (name * Z) :=
  flat_map (fun k => outgoing k v) (streams_of class).

Definition classes_at (v : nat) : list nat :=
  sort (fun r q => at_most (bitrate I r) (bitrate I q))
    (filter (fun class => negb (is_empty (charged v class))) (below (length (bitrates I)))).

(** In units of the bitrates' greatest common divisor, the capacity rounds down. *)
Definition budget (v : nat) : list (name * (Z * Z)) * list (constraint name) :=
  let classes := classes_at v in
  let unit := unit_hint (map (bitrate I) classes) in
  let room := Qfloor (capacity I v / unit) in
  let size class := Qfloor (bitrate I class / unit) in
  let most class := total (charged v class) snd in
  let links class := Total (charged v class) (fun x => Var (fst x)) in
  if total classes (fun class => size class * most class) <=? room then ([], []) else
  if (length classes =? 1)%nat
    then ([], [Total classes (fun class => Times (size class) (links class)) [<=] Const room]) else
  (map (fun class => up_to (Count v class)
    (if 0 <? size class then Z.min (most class) (room / size class) else most class)) classes,
   map (fun class => links class [==] Var (Count v class)) classes
   ++ [Total classes (fun class => Times (size class) (Var (Count v class))) [<=] Const room]).

(** The model with these variables and rows for each stream. *)
Definition with_budgets (parts : key -> list (name * (Z * Z)) * list (constraint name)) :
  model name :=
  let all := map parts (streams I) ++ map budget (below (forwarders I)) in
  {| aim := Maximize; variables := flat_map fst all; rows := flat_map snd all;
     costs := utilities |}.

Variables (F : key -> list link) (height : key -> nat -> Z).

Definition point (n : name) : Z :=
  match n with
  | On k => active (F k)
  | Has k v => got (F k) v
  | Children k v => sent (F k) v
  | Uses k a b => uses (F k) a b
  | Height k v => height k v
  | Count v class => total (streams_of class) (fun k => sent (F k) v)
  end.

Definition part_holds (part : list (name * (Z * Z)) * list (constraint name)) : Prop :=
  Forall (in_range point) (fst part) /\ Forall (meets point) (snd part).

Hypotheses (bitrates_positive : forall q, In q (bitrates I) -> (0 < q)%Q) (plan : is_plan I F).
Hypothesis outgoing_adds_up : forall k v, In k (streams I) -> (v < forwarders I)%nat ->
  total (outgoing k v) (fun x => point (fst x)) = sent (F k) v
    /\ sent (F k) v <= total (outgoing k v) snd.

Lemma count_range v class : (v < forwarders I)%nat ->
  total (charged v class) (fun x => point (fst x)) = point (Count v class)
  /\ 0 <= point (Count v class) <= total (charged v class) snd.
Proof.
  intros Hv. unfold charged. rewrite !total_flat_map. repeat split.
  - apply total_ext. intros k [Hk _]%filter_In. now apply outgoing_adds_up.
  - apply total_nonneg. intros. apply count_nonneg.
  - apply total_le. intros k [Hk _]%filter_In. now apply outgoing_adds_up.
Qed.

Lemma counts_affordable v classes : (v < forwarders I)%nat -> NoDup classes ->
  (sum classes (fun class => bitrate I class * inject_Z (point (Count v class))) <= capacity I v)%Q.
Proof.
  intros Hv Hclasses. eapply Qle_trans; [|apply plan, Hv]. cbn [point]. unfold streams_of.
  rewrite (sum_ext _ _ (fun class => sum (streams I) (fun k =>
    if (class_of (fst k) =? class)%nat then bitrate I (fst k) * inject_Z (sent (F k) v) else 0)%Q)).
  - rewrite sum_swap. apply sum_le. intros k _. rewrite sum_count.
    assert (0 <= bitrate I (fst k) * inject_Z (sent (F k) v))%Q.
    { apply Qmult_le_0_compat;
        [now apply bitrate_nonneg | rewrite <- (Zle_Qle 0); apply count_nonneg]. }
    assert (Hone : count classes (Nat.eqb (class_of (fst k))) <= 1)
      by (apply count_at_most_one; [assumption | lia]).
    rewrite Zle_Qle in Hone. change (inject_Z 1) with 1%Q in Hone. nra.
  - intros class _. rewrite inject_total, <- sum_scale, sum_filter. apply sum_ext. intros k _.
    destruct (Nat.eqb_spec (class_of (fst k)) class) as [<-|]; [|reflexivity]. unfold class_of.
    now edestruct first_alike_spec as [-> | <-%(identical_spec (bitrate I (fst k)))].
Qed.

Lemma budget_holds v : (v < forwarders I)%nat -> part_holds (budget v).
Proof.
  intros Hv. unfold budget. set (unit := unit_hint _).
  pose proof (unit_hint_positive _ : (0 < unit)%Q) as Hunit.
  pose proof (fun class => count_range v class Hv) as Hcount.
  assert (Hroom : forall classes, NoDup classes ->
    total classes (fun class => Qfloor (bitrate I class / unit) * point (Count v class))
      <= Qfloor (capacity I v / unit)).
  { intros classes H%(counts_affordable v _ Hv).
    apply floor_greatest, Qle_shift_div_l; [assumption|].
    eapply Qle_trans; [|exact H]. rewrite inject_total, Qmult_comm, <- sum_scale. apply sum_le.
    intros class _.
    destruct (Hcount class) as (_ & Hnonneg & _). rewrite Zle_Qle in Hnonneg.
    rewrite inject_Z_mult, Qmult_assoc.
    apply Qmult_le_compat_r; [|assumption].
    rewrite <- (Qmult_div_r (bitrate I class) unit) at 2 by lra.
    now apply Qmult_le_l, Qfloor_le. }
  assert (Hclasses : NoDup (classes_at v))
    by (unfold classes_at; rewrite <- sort_permutation; apply NoDup_filter, NoDup_below).
  destruct Z.leb; [|destruct Nat.eqb]; split; cbn [fst snd]; each_kind.
  - rewrite <- (Hroom _ Hclasses). apply total_le. intros class _.
    now destruct (Hcount class) as [-> _].
  - destruct (Hcount x) as [_ ?].
    destruct (Z.ltb_spec 0 (Qfloor (bitrate I x / unit))); [|assumption].
    split; [easy|]. apply Z.min_glb; [easy|]. apply Z.div_le_lower_bound; [assumption|].
    rewrite <- (Hroom [x]) by now repeat constructor. cbn [total]. lia.
  - apply Hcount.
  - now apply Hroom.
Qed.

Lemma with_budgets_holds parts : (forall k, In k (streams I) -> part_holds (parts k)) ->
  satisfies (with_budgets parts) point
    /\ (model_value (with_budgets parts) point == plan_score I F)%Q.
Proof.
  intros Hparts. split.
  - split; apply Forall_for;
      intros part [(k & <- & Hk)%in_map_iff | (v & <- & Hv%In_below)%in_map_iff]%in_app_or;
      now apply Hparts || apply budget_holds.
  - unfold model_value. cbn [with_budgets costs]. unfold utilities. rewrite sum_flat_map.
    apply sum_ext. intros k _. now rewrite sum_map.
Qed.
End Budgets.
