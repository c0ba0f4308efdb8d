(** The rainbow cost problem, from the same paper as [Kpuflp]: the boxes are the clients, and each
    must have a label. The distance from a box to itself counts as given. *)
From Cdnopt Require Export spec.Problem.
From Cdnopt Require Import spec.Kpuflp.

Record instance := { labels : nat; matrix : list (list Q) (* distances, box by box *) }.

Definition as_kpuflp (I : instance) : Kpuflp.instance := {|
  k := labels I;
  boxes := length (matrix I);
  clients := map (fun row => {| weight := 1; distances := row |}) (matrix I);
  setup_costs := [] |}.

Definition feasible (I : instance) (s : solution) : Prop :=
  Kpuflp.feasible (as_kpuflp I) s /\ ~ In None s.

Definition cost (I : instance) (s : solution) : Q := Kpuflp.cost (as_kpuflp I) s.

Definition rainbow (I : instance) : problem solution :=
  {| direction := Minimize; allows := feasible I; worth := cost I |}.
