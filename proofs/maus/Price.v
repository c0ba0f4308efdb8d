(** The argument by a price. Each delivery takes its bitrate from some reflector, so for any price
    p >= 0 the score is at most p (all capacity of reflectors) + sum max(0, utility - p bitrate). *)
From Cdnopt Require Import lib.Units maus.Degrees.
Local Open Scope Q_scope.

Definition surplus (gain cost : Q) : Q := if at_most gain cost then 0 else gain - cost.

Definition priced_bound (I : instance) (price : Q) : Q :=
  let worth := utility_of I in let servers := server_nodes I in
  price * quick_sum (reflector_nodes I) (capacity I)
  + quick_sum (streams I) (fun k =>
      let cost := price * bitrate I (fst k) in
        quick_sum servers (fun u => surplus (worth u (fst k) (snd k)) cost)).

Definition check_price (I : instance) (price : Q) : option claim :=
  if at_most 0 price then
    option_map (fun unit => Bound (round_down unit (priced_bound I price)))
      (common_unit (concat (concat (edge_servers I))))
  else None.

Lemma surplus_spec gain cost : 0 <= surplus gain cost /\ gain - cost <= surplus gain cost.
Proof.
  unfold surplus. pose proof (at_most_spec gain cost) as H.
  destruct at_most; [assert (gain <= cost) by tauto | assert (~ gain <= cost) by now rewrite <- H];
    clear H; lra.
Qed.

Lemma stream_priced I k used cost : trimmed I k used -> 0 <= cost ->
  sum (wanting I k) (fun u => gain I k u * inject_Z (got used u))
  <= cost * inject_Z (total (reflector_nodes I) (sent used))
    + sum (server_nodes I) (fun u => surplus (gain I k u) cost).
Proof.
  intros Hused Hcost.
  assert (Hsent : (total (server_nodes I) (got used) <= total (reflector_nodes I) (sent used))%Z).
  { apply got_le_sent_by; try apply seq_NoDup.
    intros a b ?%(link_ends I k _ Hused) [? _]%In_server_nodes.
    apply In_reflector_nodes. unfold is_reflector. lia. }
  rewrite Zle_Qle in Hsent.
  apply Qle_trans with (cost * inject_Z (total (server_nodes I) (got used)) + sum (server_nodes I)
    (fun u => surplus (gain I k u) cost)); [|nra].
  unfold wanting. rewrite sum_filter, inject_total, <- sum_scale, <- sum_add. apply sum_le.
  intros u _.
  destruct (surplus_spec (gain I k u) cost). pose proof (got_range I k used Hused u).
  assert (got used u = 0 \/ got used u = 1)%Z as [-> | ->] by lia; destruct wanted; unfold inject_Z;
    lra.
Qed.

Lemma plan_priced I F price : (forall q, In q (bitrates I) -> 0 < q) -> is_plan I F -> 0 <= price ->
  plan_score I F <= priced_bound I price.
Proof.
  intros Hbitrates [Htrimmed Haffordable] Hprice. unfold priced_bound. rewrite !quick_sum_eq.
  assert (Hcapacity :
    sum (reflector_nodes I) (fun r =>
    sum (streams I) (fun k => bitrate I (fst k) * inject_Z (sent (F k) r)))
                      <= sum (reflector_nodes I) (capacity I)).
  { apply sum_le. intros r [_ ?]%In_reflector_nodes. auto. }
  rewrite sum_swap in Hcapacity. apply (Qmult_le_compat_r _ _ price) in Hcapacity; [|assumption].
  rewrite !(Qmult_comm _ price), <- sum_scale in Hcapacity.
  eapply Qle_trans; [|apply Qplus_le_l, Hcapacity]. rewrite <- sum_add. apply sum_le. intros k _.
  eapply Qle_trans; [apply (stream_priced I k _ (price * bitrate I (fst k)));
    auto using Qmult_le_0_compat, bitrate_nonneg|].
  rewrite sum_scale, inject_total, quick_sum_eq, Qmult_assoc. apply Qplus_le_r, sum_le. intros u _.
  rewrite utility_of_eq. apply Qle_refl.
Qed.

Lemma score_multiple I s unit :
  (forall q, In q (concat (concat (edge_servers I))) -> multiple unit q) ->
  multiple unit (score I s).
Proof.
  intros H. apply multiple_sum. intros t _. apply multiple_sum. intros l _. unfold utility.
  destruct Nat.ltb; [apply multiple_zero|]. apply nth_all; [apply multiple_zero|].
  apply (nth_all (fun row => forall q, In q row -> multiple unit q)); [easy|].
  apply (nth_all (fun server => forall row, In row server -> forall q, In q row ->
    multiple unit q)); [easy|].
  intros server ? row ? q ?. apply H, in_concat. exists row. rewrite in_concat. eauto.
Qed.

Theorem maus_price_sound I price c : (forall q, In q (bitrates I) -> 0 < q) ->
  check_price I price = Some c -> is_true_of (maus I) c.
Proof.
  intros Hbitrates. unfold check_price.
  destruct at_most eqn:Hprice; [apply at_most_spec in Hprice | easy].
  destruct common_unit as [unit|] eqn:E; intros [= <-].
  apply common_unit_spec in E as [Hunit Hparts].
  intros s (F & HF & Hscore)%plan_exists; [|assumption].
  cbn [maus direction worth no_better].
  apply round_down_ge; eauto using score_multiple, Qle_trans, plan_priced.
Qed.
