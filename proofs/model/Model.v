(** Linear models over named whole variables, and what a VIPR certificate proves of one.

    The certificate's variables are the model's, by position. Its constraints must be among the
    model's, in the same order, and its objective must be the model's. *)
From Cdnopt Require Export lib.Sparse.
From Cdnopt Require Import vipr.Check.
Local Open Scope Z_scope.

Inductive expression (V : Type) :=
| Var (v : V)
| Const (n : Z)
| Plus (a b : expression V)
| Times (n : Z) (a : expression V)
| Total (A : Type) (items : list A) (each : A -> expression V).
Arguments Var {V}. Arguments Const {V}. Arguments Plus {V}. Arguments Times {V}.
Arguments Total {V A}.

Inductive constraint (V : Type) :=
  Constraint (left : expression V) (r : relation) (right : expression V).
Arguments Constraint {V}.

Notation "a [+] b" := (Plus a b) (at level 50, left associativity).
Notation "a [<=] b" := (Constraint a AtMost b) (at level 58).
Notation "a [==] b" := (Constraint a Equal b) (at level 58).
Notation "a [>=] b" := (Constraint a AtLeast b) (at level 58).

Record model (V : Type) := {
  aim : sense;
  variables : list (V * (Z * Z)); (* each with its least and greatest value *)
  rows : list (constraint V);
  costs : list (Q * expression V) }.
Arguments aim {V}. Arguments variables {V}. Arguments rows {V}. Arguments costs {V}.

Definition binary {V} (v : V) : V * (Z * Z) := (v, (0, 1)).
Definition up_to {V} (v : V) (most : Z) : V * (Z * Z) := (v, (0, most)).
Definition only_if {A} (test : bool) (l : list A) : list A := if test then l else [].

(** Variables are compared by codes, which must tell them apart. *)
Definition code := (list nat * list Z)%type.

Fixpoint compare_lists {A} (compare : A -> A -> comparison) (a b : list A) : comparison :=
  match a, b with
  | [], [] => Eq
  | [], _ => Lt
  | _, [] => Gt
  | x :: a, y :: b => match compare x y with Eq => compare_lists compare a b | other => other end
  end.

Lemma compare_lists_eq {A} (compare : A -> A -> comparison) :
  (forall x y, compare x y = Eq -> x = y) -> forall a b, compare_lists compare a b = Eq -> a = b.
Proof.
  intros H. induction a as [|x a IH]; intros [|y b]; cbn; try easy.
  destruct (compare x y) eqn:E; try easy. intros ->%IH. now rewrite (H _ _ E).
Qed.

Section Model.
Context {V : Type}.

Fixpoint eval (x : V -> Z) (e : expression V) : Z :=
  match e with
  | Var v => x v
  | Const n => n
  | Plus a b => eval x a + eval x b
  | Times n a => n * eval x a
  | Total items each => total items (fun item => eval x (each item))
  end.

Definition meets (x : V -> Z) (c : constraint V) : Prop :=
  match c with
  | a [<=] b => eval x a <= eval x b
  | a [==] b => eval x a = eval x b
  | a [>=] b => eval x b <= eval x a
  end.

Definition in_range (x : V -> Z) (v : V * (Z * Z)) : Prop :=
  fst (snd v) <= x (fst v) <= snd (snd v).

Definition satisfies (M : model V) (x : V -> Z) : Prop :=
  Forall (in_range x) (variables M) /\ Forall (meets x) (rows M).

Definition model_value (M : model V) (x : V -> Z) : Q :=
  sum (costs M) (fun c => fst c * inject_Z (eval x (snd c)))%Q.

(** All that a formulation must do: each feasible solution has a point that is no worse. *)
Definition relaxes {S} (M : model V) (P : problem S) : Prop :=
  aim M = direction P /\
  forall s, allows P s -> exists x, satisfies M x
    /\ no_better (direction P) (worth P s) (model_value M x).

Variable encode : V -> code.
Hypothesis encode_injective : forall u v, encode u = encode v -> u = v.

(** [None] stands for the number 1, and is the first variable of a certificate. *)
Definition compare_names (u v : option V) : comparison :=
  match u, v with
  | None, None => Eq
  | None, _ => Lt
  | _, None => Gt
  | Some u, Some v =>
      let (a, a') := encode u in let (b, b') := encode v in
      match compare_lists Nat.compare a b with Eq => compare_lists Z.compare a' b' | other =>
        other end
  end.

Lemma compare_names_eq u v : compare_names u v = Eq -> u = v.
Proof.
  destruct u as [u|], v as [v|]; try easy. cbn.
  destruct (encode u) as [a a'] eqn:Hu, (encode v) as [b b'] eqn:Hv.
  destruct (compare_lists Nat.compare a b) eqn:E; try easy.
  apply (compare_lists_eq _ Nat.compare_eq) in E. intros E'%(compare_lists_eq _ Z.compare_eq).
  f_equal. apply encode_injective. congruence.
Qed.

Definition at_name (x : V -> Z) (name : option V) : Z :=
  match name with Some v => x v | None => 1 end.
Definition as_point (x : V -> Z) (name : option V) : Q := inject_Z (at_name x name).

(** The terms of [factor * e], put before the [others]. *)
Fixpoint spread (factor : Q) (e : expression V) (others : list (option V * Q)) :=
  match e with
  | Var v => (Some v, factor) :: others
  | Const n => (None, (factor * inject_Z n)%Q) :: others
  | Plus a b => spread factor a (spread factor b others)
  | Times n a => spread (factor * inject_Z n) a others
  | Total items each => fold_right (fun item => spread factor (each item)) others items
  end.

Lemma weigh_spread x e : forall factor others,
  (weigh (spread factor e others) (as_point x)
    == factor * inject_Z (eval x e) + weigh others (as_point x))%Q.
Proof.
  induction e as [v|n|a IHa b IHb|n a IH|A items each IH]; intros factor others; cbn [spread eval].
  - reflexivity.
  - rewrite weigh_cons. change (as_point x None) with 1%Q. ring.
  - rewrite IHa, IHb, inject_Z_plus. ring.
  - rewrite IH, inject_Z_mult. ring.
  - induction items as [|item items IHitems]; cbn [fold_right total]; [unfold inject_Z; ring|].
    rewrite IH, IHitems, inject_Z_plus. ring.
Qed.

Definition rename (names : table (option V)) (t : terms) : list (option V * Q) :=
  map (fun term => (get_or None names (fst term), snd term)) t.

Definition point_of (names : table (option V)) (x : V -> Z) : point :=
  fun i => as_point x (get_or None names i).

Lemma weigh_rename names t x : weigh (rename names t) (as_point x) = dot t (point_of names x).
Proof. apply sum_map. Qed.

(** A row as "these terms stand in this relation to 0". *)
Definition normal := (relation * list (option V * Q))%type.

Definition normal_row names (r : row) : normal :=
  (compares r, tidy compare_names ((None, (- right_side r)%Q) :: rename names (left_side r))).

Definition normal_constraint (c : constraint V) : normal :=
  let (a, r, b) := c in (r, tidy compare_names (spread 1 a (spread (-1) b []))).

Definition normal_holds x (n : normal) : Prop := related (fst n) (weigh (snd n) (as_point x)) 0.

Lemma normal_row_holds names r x : normal_holds x (normal_row names r) ->
  holds r (point_of names x).
Proof.
  unfold normal_holds, normal_row, holds. cbn [fst snd].
  destruct (compares r); cbn [related]; rewrite (weigh_tidy _ compare_names_eq), weigh_cons,
    weigh_rename;
    change (as_point x None) with 1%Q; lra.
Qed.

Lemma normal_constraint_holds x c : meets x c -> normal_holds x (normal_constraint c).
Proof.
  destruct c as [a [] b]; cbn [meets normal_constraint normal_holds fst snd related];
    rewrite (weigh_tidy _ compare_names_eq), !weigh_spread, weigh_nil, ?Zle_Qle; [|intros ->|]; lra.
Qed.

(** Whether the [stated] rows are a subsequence of our [own]. *)
Fixpoint among (stated : list normal) (own : list (constraint V)) {struct own} : bool :=
  match stated, own with
  | [], _ => true
  | _, [] => false
  | n :: later, c :: own =>
      let m := normal_constraint c in
      among (if as_strong (fst m) (fst n) && same_terms compare_names (snd m) (snd n)
        then later else stated) own
  end.

Lemma among_sound x own : Forall (meets x) own ->
  forall stated, among stated own = true -> Forall (normal_holds x) stated.
Proof.
  induction 1 as [|c own Hc _ IH]; intros [|n later]; cbn [among]; try easy.
  destruct andb eqn:E; [|apply IH]. intros Hlater%IH. constructor; [|assumption].
  apply andb_prop in E as [Hstrong Hsame%(same_terms_weigh _ compare_names_eq _ _ (as_point x))].
  apply normal_constraint_holds in Hc. unfold normal_holds in *.
  destruct (fst (normal_constraint c)), (fst n); cbn [related] in *; (discriminate || lra).
Qed.

Definition all_constraints (M : model V) : list (constraint V) :=
  Const 1 [>=] Const 1 :: Const 1 [<=] Const 1
  :: flat_map (fun v =>
     [Var (fst v) [>=] Const (fst (snd v)); Var (fst v) [<=] Const (snd (snd v))]) (variables M)
  ++ rows M.

Definition names_of (M : model V) := of_list (None :: map (fun v => Some (fst v)) (variables M)).

Definition cost_terms (M : model V) := fold_right (fun c => spread (fst c) (snd c)) [] (costs M).

Definition is_about (M : model V) (P : program) : bool :=
  let names := names_of M in
  match aim M, goal P with Minimize, Minimize | Maximize, Maximize => true | _, _ => false end
  && same_terms compare_names (tidy compare_names (cost_terms M))
    (tidy compare_names (rename names (objective P)))
  && among (map (normal_row names) (constraints P)) (all_constraints M).

Lemma is_about_sound M P x : is_about M P = true -> satisfies M x ->
  goal P = aim M /\ feasible P (point_of (names_of M) x)
  /\ (dot (objective P) (point_of (names_of M) x) == model_value M x)%Q.
Proof.
  intros [[Hsense Hcosts]%andb_prop Hamong]%andb_prop [Hranges Hrows]. repeat split.
  - now destruct (aim M), (goal P).
  - intros v _. now eexists.
  - apply (among_sound x) in Hamong.
    + rewrite Forall_map, Forall_forall in Hamong. auto using normal_row_holds.
    + do 2 (constructor; [easy|]). apply Forall_app. split; [|assumption].
      apply Forall_flat_map. revert Hranges. apply Forall_impl. intros v []. now repeat constructor.
  - apply (same_terms_weigh _ compare_names_eq _ _ (as_point x)) in Hcosts.
    rewrite !(weigh_tidy _ compare_names_eq), weigh_rename in Hcosts. rewrite <- Hcosts.
    unfold cost_terms, model_value. clear. induction (costs M) as [|c l IH]; [reflexivity|].
    cbn [fold_right sum]. now rewrite weigh_spread, IH.
Qed.

Definition concluded (C : certificate) : option claim :=
  if check_vipr C then
    match concludes C with Infeasible => Some NoSolution | Range bound _ =>
      option_map Bound bound end
  else None.

Lemma concluded_sound {S} (P : problem S) M C c :
  relaxes M P -> is_about M (about C) = true -> concluded C = Some c -> is_true_of P c.
Proof.
  intros [Haim Hpoint] Habout. unfold concluded.
  destruct check_vipr eqn:Hcorrect; [apply check_vipr_correct in Hcorrect | easy].
  destruct (concludes C) as [|[b|] a]; intros [= <-] s (x & Hx & Hworth)%Hpoint;
    destruct (is_about_sound _ _ x Habout Hx) as (Hgoal & Hfeasible & Hvalue).
  - exact (Hcorrect _ Hfeasible).
  - pose proof (proj1 Hcorrect b eq_refl _ Hfeasible) as Hbound.
    cbn [milp direction worth] in Hbound.
    rewrite Hgoal, Haim in Hbound. destruct (direction P); cbn [no_better] in *; lra.
Qed.

Definition proves_by (M : model V) (C : certificate) : option claim :=
  if is_about M (about C) then concluded C else None.

Lemma proves_by_sound {S} (P : problem S) M C c : relaxes M P -> proves_by M C = Some c ->
  is_true_of P c.
Proof.
  unfold proves_by. intros H. destruct is_about eqn:E; [now apply concluded_sound with M | easy].
Qed.
End Model.

(** Splits a goal about all rows, or all variables, into one for each kind. *)
Lemma Forall_only_if {A} (P : A -> Prop) test l : (test = true -> Forall P l) ->
  Forall P (only_if test l).
Proof. destruct test; cbn; auto. Qed.

Lemma Forall_each {A B} (P : B -> Prop) (f : A -> B) l : (forall x, In x l -> P (f x)) ->
  Forall P (map f l).
Proof. intros H. now apply Forall_map, Forall_forall. Qed.

Lemma Forall_for {A B} (P : B -> Prop) (f : A -> list B) l :
  (forall x, In x l -> Forall P (f x)) -> Forall P (flat_map f l).
Proof. intros H. now apply Forall_flat_map, Forall_forall. Qed.

Lemma Forall_both {A} (P : A -> Prop) a b : Forall P a -> Forall P b -> Forall P (a ++ b).
Proof. intros. now apply Forall_app. Qed.

Ltac each_kind :=
  repeat lazymatch goal with
  | |- Forall _ [] => constructor
  | |- Forall _ (_ :: _) => constructor
  | |- Forall _ (_ ++ _) => apply Forall_both
  | |- Forall _ (only_if _ _) => apply Forall_only_if; intros ?
  | |- Forall _ (map _ _) => apply Forall_each; intros ? ?
  | |- Forall _ (flat_map _ _) => apply Forall_for; intros ? ?
  end;
  unfold in_range, binary, up_to; cbn [meets eval fst snd].
