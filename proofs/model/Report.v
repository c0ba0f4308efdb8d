(** A report, from a checked solution and a checked claim. *)
From Cdnopt Require Export lib.Rationals.

Definition report_of (objective : option Q) (shown : option claim) : report := {|
  value := objective;
  proven := shown;
  optimal := match objective, shown with Some v, Some (Bound b) => equal v b | _, _ => false end |}.

(** The check of solutions is the spec: it accepts just the feasible ones, at their worth. *)
Definition evaluates {S} (P : problem S) (evaluate : S -> option Q) : Prop :=
  forall s, match evaluate s with Some v => allows P s /\ (worth P s == v)%Q | None =>
    ~ allows P s end.

Lemma report_of_truthful {S} (P : problem S) evaluate s shown :
  evaluates P evaluate -> (forall c, shown = Some c -> is_true_of P c) ->
  truthful P s (report_of (evaluate s) shown).
Proof.
  intros Hevaluate Hshown. specialize (Hevaluate s). split; [|split]; try assumption. cbn.
  destruct (evaluate s) as [v|], shown as [[b|]|]; try easy. destruct Hevaluate as [Hs Hv].
  intros E%equal_spec. split; [assumption|]. intros t Ht%(Hshown _ eq_refl).
  destruct (direction P); cbn [no_better] in *; lra.
Qed.
