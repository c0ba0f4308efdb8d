(** The default model of [maus] on a complete network, which only counts children. *)
From Cdnopt Require Import maus.Budgets.
Local Open Scope Z_scope.

Definition degrees (I : instance) (k : key) : list (name * (Z * Z)) * list (constraint name) :=
  let children hosts := Total hosts (fun v => Var (Children k v)) in
  let having hosts := Total hosts (fun v => Var (Has k v)) in
  (binary (On k) :: map (fun v => up_to (Children k v) (fanout I k v)) (below (forwarders I))
   ++ map (fun v => binary (Has k v)) (receivers I k),
   [children (below (forwarders I)) [==] having (receivers I k);
    Var (On k) [<=] children (source_nodes I);
    children (source_nodes I) [<=] having (reflector_nodes I)]
   ++ map (fun v => Var (Has k v) [<=] Var (On k)) (receivers I k)
   ++ flat_map (fun r => [Var (Has k r) [<=] Var (Children k r);
                          Var (Children k r) [<=] Times (fanout I k r) (Var (Has k r))])
                            (reflector_nodes I)).

Definition complete (I : instance) : model name :=
  with_budgets I (fun k v => [(Children k v, fanout I k v)]) (degrees I).

Lemma degrees_hold I F height k : (forall q, In q (bitrates I) -> (0 < q)%Q) -> is_plan I F ->
  In k (streams I) ->
  part_holds I F height (degrees I k).
Proof.
  intros Hbitrates HF Hk. pose proof (all_trimmed _ _ HF k) as Hused.
  pose proof (got_range _ _ _ Hused) as Hgot.
  split; cbn [degrees fst snd]; each_kind; cbn [point].
  - specialize (Hgot O). lia.
  - now apply within_fanout, In_below.
  - specialize (Hgot x). lia.
  - apply Z.le_antisymm; [apply sent_le_got | apply got_le_sent_by];
      auto using NoDup_below, NoDup_receivers.
    + eauto using link_receiver.
    + intros a b ?%(link_ends _ _ _ Hused) _. now apply In_below.
  - now apply (active_le_feeds I k).
  - apply sent_le_got; try apply seq_NoDup. intros a b ?%(link_ends _ _ _ Hused) ?%In_below.
    apply In_reflector_nodes. unfold is_reflector. lia.
  - apply Hgot.
  - now apply (got_le_sent I k), In_reflector_nodes.
  - apply In_reflector_nodes in H. apply (sent_le_got_times I k); try assumption.
    now apply within_fanout, H.
Qed.

Theorem maus_complete_relaxes I : (forall q, In q (bitrates I) -> (0 < q)%Q) ->
  relaxes (complete I) (maus I).
Proof.
  intros Hbitrates. split; [reflexivity|]. intros s (F & HF & Hscore)%plan_exists; [|assumption].
  exists (point I F (fun _ _ => 0)). cbn [maus direction worth no_better]. unfold complete.
  edestruct with_budgets_holds as [Hsatisfies ->];
    [exact Hbitrates | exact HF | | | now split; [exact Hsatisfies|]].
  - intros k v Hk Hv. pose proof (within_fanout I F Hbitrates HF k v Hk Hv).
    cbn [total fst snd point]. lia.
  - intros k. now apply degrees_hold.
Qed.
