(** Linear models with rational coefficients, in which only some variables are whole. They are
    matched with a certificate as those of [Model] are. *)
From Cdnopt Require Export lib.Ordered spec.Milp model.Model.
From Cdnopt Require Import vipr.Check.
Local Open Scope Q_scope.

Inductive linear (V : Type) :=
| Amount (v : V)
| Number (c : Q)
| Add (a b : linear V)
| Scale (c : Q) (a : linear V)
| Sum (A : Type) (items : list A) (each : A -> linear V).
Arguments Amount {V}. Arguments Number {V}. Arguments Add {V}. Arguments Scale {V}.
Arguments Sum {V A}.

Record column (V : Type) := Column { named : V; is_integer : bool; lowest : Q; highest : Q }.
Arguments Column {V}. Arguments named {V}. Arguments is_integer {V}.
Arguments lowest {V}. Arguments highest {V}.

Inductive condition (V : Type) := Require (a : linear V) (r : relation) (b : linear V).
Arguments Require {V}.

(** [outlay] is minimised. *)
Record mixed (V : Type) :=
  { columns : list (column V); conditions : list (condition V); outlay : linear V }.
Arguments columns {V}. Arguments conditions {V}. Arguments outlay {V}.

Section Mixed.
Context {V : Type}.
Implicit Types (x : V -> Q) (M : mixed V).

Fixpoint at_point x (e : linear V) : Q :=
  match e with
  | Amount v => x v
  | Number c => c
  | Add a b => at_point x a + at_point x b
  | Scale c a => c * at_point x a
  | Sum items each => sum items (fun item => at_point x (each item))
  end.

Definition obeys x (c : condition V) : Prop :=
  let (a, r, b) := c in related r (at_point x a) (at_point x b).

Definition fits x (c : column V) : Prop :=
  lowest c <= x (named c) <= highest c /\ (is_integer c = true -> whole (x (named c))).

Definition relaxes_mixed {S} M (P : problem S) : Prop :=
  direction P = Minimize /\ forall s, allows P s -> exists x,
    Forall (fits x) (columns M) /\ Forall (obeys x) (conditions M)
    /\ at_point x (outlay M) <= worth P s.

Variable encode : V -> code.
Hypothesis encode_injective : forall u v, encode u = encode v -> u = v.
Notation order := (compare_names encode).
Let order_eq := compare_names_eq encode encode_injective.

Definition with_one x (name : option V) : Q := match name with Some v => x v | None => 1 end.

Fixpoint terms_of (factor : Q) (e : linear V) (others : list (option V * Q)) :=
  match e with
  | Amount v => (Some v, factor) :: others
  | Number c => (None, factor * c) :: others
  | Add a b => terms_of factor a (terms_of factor b others)
  | Scale c a => terms_of (factor * c) a others
  | Sum items each => fold_right (fun item => terms_of factor (each item)) others items
  end.

Lemma weigh_terms_of x e : forall factor others,
  weigh (terms_of factor e others) (with_one x)
  == factor * at_point x e + weigh others (with_one x).
Proof.
  induction e as [v|c|a IHa b IHb|c a IH|A items each IH]; intros factor others;
    cbn [terms_of at_point]; rewrite ?weigh_cons; cbn [with_one].
  1, 2: ring.
  - rewrite IHa, IHb. ring.
  - rewrite IH. ring.
  - induction items as [|item items IHitems]; cbn [fold_right sum]; [|rewrite IH, IHitems]; ring.
Qed.

Definition point_at (names : table (option V)) x : point :=
  fun i => with_one x (get_or None names i).

Lemma weigh_named names t x : weigh (rename names t) (with_one x) = dot t (point_at names x).
Proof. apply sum_map. Qed.

Definition follows (n : normal) (c : condition V) : bool :=
  let (a, r, b) := c in
  as_strong r (fst n) && same_terms order (tidy order (terms_of 1 a (terms_of (-1) b []))) (snd n).

Lemma follows_sound names r c x :
  follows (normal_row encode names r) c = true -> obeys x c -> holds r (point_at names x).
Proof.
  destruct c as [a rel b]. unfold follows, normal_row, holds, obeys. cbn [fst snd].
  intros [Hstrong Hsame%(same_terms_weigh _ order_eq _ _ (with_one x))]%andb_prop.
  rewrite !(weigh_tidy _ order_eq), !weigh_terms_of, weigh_nil, weigh_cons, weigh_named in Hsame.
  cbn [with_one] in Hsame. destruct rel, (compares r); cbn [related]; (discriminate || lra).
Qed.

(** Whether the [stated] rows are a subsequence of our [own]. *)
Fixpoint all_follow (stated : list normal) (own : list (condition V)) {struct own} : bool :=
  match stated, own with
  | [], _ => true
  | _, [] => false
  | n :: later, c :: own => all_follow (if follows n c then later else stated) own
  end.

Lemma all_follow_sound names x own : Forall (obeys x) own -> forall stated,
  all_follow (map (normal_row encode names) stated) own = true ->
  Forall (fun r => holds r (point_at names x)) stated.
Proof.
  induction 1 as [|c own Hc _ IH]; intros [|r later]; cbn [all_follow map]; try easy.
  destruct follows eqn:E; [|apply (IH (r :: later))]. eauto using follows_sound.
Qed.

Definition all_conditions M : list (condition V) :=
  Require (Number 1) AtLeast (Number 1) :: Require (Number 1) AtMost (Number 1)
  :: flat_map (fun c => [Require (Amount (named c)) AtLeast (Number (lowest c));
                         Require (Amount (named c)) AtMost (Number (highest c))]) (columns M)
  ++ conditions M.

Definition matches M (P : program) : bool :=
  let all := None :: map Some (columns M) in
  let names := of_list (map (option_map named) all) in
  let by_position := of_list all in
  match goal P with Minimize => true | Maximize => false end
  && forallb (fun i => match get_or None by_position i with Some c => is_integer c | _ => true end)
       (integers P)
  && same_terms order (tidy order (terms_of 1 (outlay M) []))
       (tidy order (rename names (objective P)))
  && all_follow (map (normal_row encode names) (constraints P)) (all_conditions M).

Lemma matches_sound M P x :
  matches M P = true -> Forall (fits x) (columns M) -> Forall (obeys x) (conditions M) ->
  goal P = Minimize /\ exists y, feasible P y /\ dot (objective P) y == at_point x (outlay M).
Proof.
  unfold matches. set (all := None :: _). set (names := of_list (map _ all)).
  intros [[[Hgoal Hwhole]%andb_prop Hcosts]%andb_prop Hrows]%andb_prop Hfits Hobeys.
  split; [now destruct (goal P)|]. exists (point_at names x). split; [split|].
  - rewrite forallb_forall in Hwhole. intros i Hi%Hwhole. unfold point_at, names.
    revert Hi. rewrite !get_or_of_list, (map_nth (option_map named) all None).
    pattern (nth i all None). apply nth_all; [now exists 1%Z|].
    intros ? [<-|(c & <- & Hc)%in_map_iff]; [now exists 1%Z|].
    rewrite Forall_forall in Hfits. now apply Hfits.
  - apply Forall_forall. revert Hrows. apply all_follow_sound.
    do 2 (constructor; [easy|]). apply Forall_app. split; [|assumption].
    apply Forall_flat_map. revert Hfits. apply Forall_impl. intros c [[] _]. now repeat constructor.
  - apply (same_terms_weigh _ order_eq _ _ (with_one x)) in Hcosts.
    rewrite !(weigh_tidy _ order_eq), weigh_named, weigh_terms_of, weigh_nil in Hcosts. lra.
Qed.

Definition proves_by_mixed M (C : certificate) : option claim :=
  if matches M (about C) then concluded C else None.

Lemma proves_by_mixed_sound {S} (P : problem S) M C c :
  relaxes_mixed M P -> proves_by_mixed M C = Some c -> is_true_of P c.
Proof.
  intros [Haim Hpoint]. unfold proves_by_mixed, concluded.
  destruct matches eqn:Hmatches; [|easy].
  destruct check_vipr eqn:Hcorrect; [apply check_vipr_correct in Hcorrect | easy].
  destruct (concludes C) as [|[b|] a]; intros [= <-] s (x & Hfits & Hobeys & Hworth)%Hpoint;
    destruct (matches_sound _ _ x Hmatches Hfits Hobeys) as (Hgoal & y & Hy & Hvalue).
  - exact (Hcorrect _ Hy).
  - pose proof (proj1 Hcorrect b eq_refl _ Hy) as Hbound. cbn [milp direction worth] in Hbound.
    rewrite Hgoal in Hbound. rewrite Haim. cbn [no_better] in *. lra.
Qed.
End Mixed.
