(** A mixed-integer linear program, and what a VIPR certificate concludes of it. The format is from
    Cheung, Gleixner and Steffy, "Verifying Integer Programming Results". Variables are numbered
    from 0, and take rational values. *)
From Cdnopt Require Export spec.Problem.
Local Open Scope Q_scope.

(** Pairs of a variable and its coefficient. *)
Definition terms := list (nat * Q).

Inductive relation := AtMost | Equal | AtLeast.

Record row := { left_side : terms; compares : relation; right_side : Q }.

Record program := {
  integers : list nat;
  goal : sense;
  objective : terms;
  constraints : list row (* bounds on variables are among them *) }.

Definition point := nat -> Q.

Definition dot (t : terms) (x : point) : Q := sum t (fun term => snd term * x (fst term)).

Definition related (r : relation) (a b : Q) : Prop :=
  match r with AtMost => a <= b | Equal => a == b | AtLeast => b <= a end.

Definition holds (r : row) (x : point) : Prop :=
  related (compares r) (dot (left_side r) x) (right_side r).

Definition whole (q : Q) : Prop := exists n : Z, q == inject_Z n.

Definition feasible (P : program) (x : point) : Prop :=
  (forall v, In v (integers P) -> whole (x v)) /\ (forall r, In r (constraints P) -> holds r x).

Definition milp (P : program) : problem point :=
  {| direction := goal P; allows := feasible P; worth := dot (objective P) |}.

(** Either there is no solution, or the optimum lies in a range: no solution beats [bound], and some
    solution is as good as [attained]. [None] is an infinite end, which says nothing. *)
Inductive conclusion := Infeasible | Range (bound attained : option Q).

Definition is_correct (P : program) (c : conclusion) : Prop :=
  match c with
  | Infeasible => is_true_of (milp P) NoSolution
  | Range bound attained =>
      (forall b, bound = Some b -> is_true_of (milp P) (Bound b))
      /\ (forall a, attained = Some a ->
            exists x, feasible P x /\ no_better (goal P) a (dot (objective P) x))
  end.
