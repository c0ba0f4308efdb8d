(** The meaning of a report where solutions have continuous amounts. *)
From Coq Require Export Qabs.
From Cdnopt Require Export spec.Problem.
Local Open Scope Q_scope.

Definition one_in_a_million : Q := 1 # 1000000.

(** No solution beats [s] by more than the part [slack] of its worth. *)
Definition is_optimal_within {S} (slack : Q) (P : problem S) (s : S) : Prop :=
  allows P s /\ exists bound,
    is_true_of P (Bound bound) /\ Qabs (worth P s - bound) <= slack * Qabs (worth P s).

(** [truthful], but for the meaning of [optimal]. *)
Definition truthful_within {S} (slack : Q) (P : problem S) (s : S) (r : report) : Prop :=
  truthful P s {| value := value r; proven := proven r; optimal := false |}
  /\ (optimal r = true -> is_optimal_within slack P s).
