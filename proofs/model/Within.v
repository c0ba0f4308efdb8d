(** A report whose [optimal] allows a relative slack. *)
From Cdnopt Require Export spec.Precision model.Report.
Local Open Scope Q_scope.

Definition report_within (slack : Q) (objective : option Q) (shown : option claim) : report := {|
  value := objective;
  proven := shown;
  optimal := match objective, shown with
             | Some v, Some (Bound b) => at_most (Qabs (v - b)) (slack * Qabs v)
             | _, _ => false
             end |}.

Lemma report_within_truthful {S} slack (P : problem S) evaluate s shown :
  evaluates P evaluate -> (forall c, shown = Some c -> is_true_of P c) ->
  truthful_within slack P s (report_within slack (evaluate s) shown).
Proof.
  intros Hevaluate Hshown. specialize (Hevaluate s). split; [now split|].
  cbn [optimal report_within].
  destruct (evaluate s) as [v|], shown as [[b|]|]; try easy. destruct Hevaluate as [Hs Hv].
  intros E%at_most_spec. split; [assumption|]. exists b. rewrite Hv. auto.
Qed.

Theorem without_slack_optimal_is_exact {S} (P : problem S) s r :
  truthful_within 0 P s r -> truthful P s r.
Proof.
  intros [(Hvalue & Hproven & _) Hoptimal]. split; [|split]; try assumption.
  intros (Hs & b & Hb & Hnear%Qabs_Qle_condition)%Hoptimal. split; [assumption|].
  intros t Ht%Hb. destruct (direction P); cbn [no_better] in *; lra.
Qed.
