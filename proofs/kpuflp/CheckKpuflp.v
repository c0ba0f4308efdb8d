(** The checkers of [kpuflp] and [rainbow], from the instance to the report. *)
From Cdnopt Require vipr.Check spec.Rainbow.
From Cdnopt Require Import model.Model kpuflp.Clients kpuflp.Formulation kpuflp.Argument.

Inductive proof := By_formulation (C : Check.certificate) | By_prices (A : argument).

Definition shown (I : instance) (p : proof) : option claim :=
  let J := merge_clients I in
  if is_regular J then
    match p with
    | By_formulation C => proves_by Formulation.encode (formulation J) C
    | By_prices A => check_argument J A
    end
  else None.

Lemma shown_sound I p c : shown I p = Some c -> is_true_of (kpuflp I) c.
Proof.
  unfold shown. destruct is_regular eqn:HJ; [apply is_regular_sound in HJ | easy].
  intros H. apply merge_clients_claim. revert H. destruct p.
  - now apply (proves_by_sound _ Formulation.encode_injective), kpuflp_formulation_relaxes.
  - now apply kpuflp_argument_sound.
Qed.

Definition check_kpuflp (I : instance) (s : solution) (p : proof) : report :=
  report_of (evaluate_kpuflp I s) (shown I p).

Theorem check_kpuflp_correct I s p : truthful (kpuflp I) s (check_kpuflp I s p).
Proof. apply report_of_truthful; [apply evaluate_kpuflp_is_the_spec | apply shown_sound]. Qed.

Definition check_rainbow (I : Rainbow.instance) (s : solution) (p : proof) : report :=
  report_of (evaluate_rainbow I s) (shown (Rainbow.as_kpuflp I) p).

Theorem check_rainbow_correct I s p : truthful (Rainbow.rainbow I) s (check_rainbow I s p).
Proof.
  apply report_of_truthful; [apply evaluate_rainbow_is_the_spec|].
  intros [bound|] H%shown_sound t [Ht _]; exact (H t Ht).
Qed.
