(** What all problems share: sums, and what the checker's report means. *)
From Coq Require Export List ZArith QArith Qminmax.
Export ListNotations.
Close Scope Q_scope.

(** [sum items f] adds the rational [f x] over all items, and [total] the whole [f x]. *)
Fixpoint sum {A} (items : list A) (f : A -> Q) : Q :=
  match items with [] => 0 | x :: rest => f x + sum rest f end.

Fixpoint total {A} (items : list A) (f : A -> Z) : Z :=
  match items with [] => 0 | x :: rest => f x + total rest f end.

(** The numbers 0, 1, ..., n - 1. *)
Definition below (n : nat) : list nat := seq 0 n.

Inductive sense := Minimize | Maximize.

Definition no_better (direction : sense) (value bound : Q) : Prop :=
  match direction with Minimize => bound <= value | Maximize => value <= bound end%Q.

(** One instance of a problem whose solutions have the type [S]. *)
Record problem (S : Type) := { direction : sense; allows : S -> Prop; worth : S -> Q }.
Arguments direction {S}. Arguments allows {S}. Arguments worth {S}.

(** What a certificate can show. *)
Inductive claim := Bound (bound : Q) | NoSolution.

Definition is_true_of {S} (P : problem S) (c : claim) : Prop :=
  match c with
  | Bound bound => forall s, allows P s -> no_better (direction P) (worth P s) bound
  | NoSolution => forall s, ~ allows P s
  end.

Definition is_optimal {S} (P : problem S) (s : S) : Prop :=
  allows P s /\ is_true_of P (Bound (worth P s)).

(** What the checker says of a solution and a certificate. *)
Record report := {
  value : option Q;      (* the objective, or None for an infeasible solution *)
  proven : option claim; (* None for a certificate that is refused *)
  optimal : bool }.

Definition truthful {S} (P : problem S) (s : S) (r : report) : Prop :=
  match value r with
  | Some v => allows P s /\ (worth P s == v)%Q
  | None => ~ allows P s
  end
  /\ (forall c, proven r = Some c -> is_true_of P c)
  /\ (optimal r = true -> is_optimal P s).
