(** The checker of [bucket], from the instance to the report. *)
From Cdnopt Require vipr.Check.
From Cdnopt Require Import model.Mixed bucket.Prices bucket.Formulation.

Inductive proof :=
| By_prices (p : prices) (stated : Q) (* a certificate states its bound rounded down *)
| By_starving (server : nat)
| By_formulation (C : Check.certificate).

Definition shown (I : instance) (p : proof) : option claim :=
  if is_sound I then
    match p with
    | By_prices p stated => if at_most stated (price_bound I p) then Some (Bound stated) else None
    | By_starving v => if is_starved I v then Some NoSolution else None
    | By_formulation C =>
        (* A model with more variables than the certificate has rows is not worth building. *)
        if length (movies I) * length (servers I) <=? length (constraints (Check.about C))
        then proves_by_mixed encode (formulation I (index_of I) (limits_of I)) C
        else None
    end
  else None.

Definition check_bucket (I : instance) (s : solution) (p : proof) : report :=
  report_within (slack I) (evaluate_bucket I s) (shown I p).

Theorem check_bucket_correct I s p : truthful_within (slack I) (bucket I) s (check_bucket I s p).
Proof.
  apply report_within_truthful; [apply evaluate_bucket_is_the_spec|]. intros c. unfold shown.
  destruct (is_sound I) eqn:Hsound; [apply is_sound_spec in Hsound | easy].
  destruct p as [p stated|v|C].
  - destruct (at_most_cases stated (price_bound I p)) as [H|]; intros [= <-] t Ht.
    exact (Qle_trans _ _ _ H (bucket_prices_sound I p Hsound t Ht)).
  - destruct is_starved eqn:E; intros [= <-]. now apply bucket_starved_sound with v.
  - destruct Nat.leb; [|easy].
    now apply (proves_by_mixed_sound _ encode_injective), bucket_formulation_relaxes.
Qed.
