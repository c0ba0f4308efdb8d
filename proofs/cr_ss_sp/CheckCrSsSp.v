(** The checker of [cr-ss-sp], from the instance to the report. *)
From Cdnopt Require vipr.Check.
From Cdnopt Require Import model.Model spec.Queues cr_ss_sp.Formulation cr_ss_sp.Leaves.

Inductive proof := By_cases (cases : tree) (stated : claim) | By_formulation
  (C : Check.certificate).

Definition shown (I : instance) (N : network) (busy : list link) (p : proof) :=
  if is_sound I then
    match p with
    | By_cases cases stated =>
        if tree_shows I (shared_of I N busy) [] cases stated then Some stated else None
    | By_formulation C =>
        (* A model with more variables than the certificate has rows is not worth building. *)
        if length (servers I) * segments I <=? length (Milp.constraints (Check.about C))
        then proves_by encode (formulation I N) C
        else None
    end
  else None.

Lemma queues_ext I f g : (forall u v, f u v = g u v) -> queues I f = queues I g.
Proof.
  intros H. apply filter_ext. intros l. unfold is_queue.
  replace (greatest_load I f l) with (greatest_load I g l); [reflexivity|]. unfold greatest_load.
  f_equal. apply filter_ext. intros x.
  induction (map home (servers I) ++ origin I) as [|u all IH]; cbn [existsb]; now rewrite ?IH, ?H.
Qed.

Definition check_cr_ss_sp (I : instance) (s : solution) (p : proof) : report :=
  let N := network_of I in
  let busy := queues I (at_pair (ways N)) in
  report_within (match busy with [] => 0 | _ => one_in_a_million end) (evaluate_on I N s)
    (shown I N busy p).

Theorem check_cr_ss_sp_correct I s p :
  truthful_within (slack I) (cr_ss_sp I) s (check_cr_ss_sp I s p).
Proof.
  unfold check_cr_ss_sp. cbv zeta. rewrite (queues_ext I _ _ (ways_eq I)).
  apply report_within_truthful; [apply evaluate_cr_ss_sp_is_the_spec|]. intros c.
  unfold shown. destruct (is_sound I) eqn:Hsound; [apply is_sound_spec in Hsound | easy].
  destruct p as [cases stated|C].
  - destruct tree_shows eqn:E; intros [= <-]. exact (cr_ss_sp_argument_sound _ _ _ _ Hsound E).
  - destruct Nat.leb; [|easy].
    now apply (proves_by_sound _ encode_injective), cr_ss_sp_formulation_relaxes.
Qed.
