(** The checker of [bundle], from the instance to the report. *)
From Cdnopt Require vipr.Check.
From Cdnopt Require Import model.Model bundle.Evaluate bundle.Counting.
From Cdnopt Require Import bundle.Assignment bundle.Levels.
Local Open Scope Z_scope.

Inductive proof := By_counting | By_formulation (C : Check.certificate).

Definition shown (I : instance) (p : proof) : option claim :=
  match p with
  | By_counting => Some (Bound (inject_Z (counting_bound I)))
  | By_formulation C =>
      (* A model with more variables than the certificate has rows is not worth building. *)
      let stated := count (Milp.constraints (Check.about C)) (fun _ => true) in
      let width := Z.max 1 (count (capacities I) (fun _ => true)) in
      if (width * top I <=? stated) && is_about Levels.encode (levels I) (Check.about C)
      then concluded C
      else if width * count (below (most_groups I)) (fun _ => true) <=? stated
      then proves_by Assignment.encode (assignment I) C
      else None
  end.

Definition check_bundle (I : instance) (s : solution) (p : proof) : report :=
  report_of (evaluate_bundle I s) (shown I p).

Theorem check_bundle_correct I s p : truthful (bundle I) s (check_bundle I s p).
Proof.
  apply report_of_truthful; [apply evaluate_bundle_is_the_spec|]. intros c.
  destruct p as [|C]; cbn [shown].
  - intros [= <-]. apply bundle_counting_sound.
  - destruct andb eqn:E.
    + apply andb_prop in E as [_ E].
      apply (concluded_sound _ Levels.encode_injective _ _ _ _ (bundle_levels_relaxes I) E).
    + clear E. destruct Z.leb; [|easy].
      apply (proves_by_sound _ Assignment.encode_injective), bundle_assignment_relaxes.
Qed.
