(** The default model of [maus] on a sparse network, which has a variable for each link. *)
From Coq Require Import ZifyBool.
From Cdnopt Require Import maus.Budgets.
Local Open Scope Z_scope.

(** The strong component of each reflector. It is only a hint: any lists would be sound. *)
Fixpoint spread_from (fuel : nat) (linked : nat -> nat -> bool) (todo unseen : list nat) :
  list nat :=
  match fuel, todo with
  | S fuel, a :: todo =>
      let (next, unseen) := partition (linked a) unseen in
        a :: spread_from fuel linked (next ++ todo) unseen
  | _, _ => []
  end.

Definition component_hint (linked : nat -> nat -> bool) (hosts : list nat) (v : nat) : list nat :=
  let within_reach edge := spread_from (S (length hosts)) edge [v] hosts in
  let ahead := within_reach linked in let behind := within_reach (fun a b => linked b a) in
  filter (fun u => member u ahead && member u behind) hosts.

Section Sparse.
Variables (I : instance) (linked : nat -> nat -> bool) (component : nat -> list nat).

Definition size (v : nat) : Z := count (component v) (fun _ => true).
Definition on_cycles (v : nat) : bool := member v (component v) && (3 <=? size v).
Definition share_cycles (a b : nat) : bool :=
  on_cycles a && on_cycles b && all2 Nat.eqb (component a) (component b).

(** Links that their sender cannot afford, or that lead to no utility, have no variable. *)
Definition usable (k : key) (a b : nat) : bool :=
  linked a b && at_most (bitrate I (fst k)) (capacity I a)
    && ((b <? forwarders I)%nat || wanted I k b).

Definition heads (k : key) (a : nat) : list nat := filter (usable k a) (below (nodes I)).
Definition tails (k : key) (b : nat) : list nat :=
  filter (fun a => usable k a b) (below (forwarders I)).

Definition trees (k : key) : list (name * (Z * Z)) * list (constraint name) :=
  let leaving a := Total (heads k a) (fun b => Var (Uses k a b)) in
  (binary (On k) :: map (fun v => binary (Has k v)) (receivers I k)
   ++ flat_map (fun a => map (fun b => binary (Uses k a b)) (heads k a)) (below (forwarders I))
   ++ map (fun r => up_to (Height k r) (size r - 1)) (filter on_cycles (reflector_nodes I)),
   Var (On k) [<=] Total (source_nodes I) leaving
   :: flat_map (fun v => [Total (tails k v) (fun a => Var (Uses k a v)) [==] Var (Has k v);
                          Var (Has k v) [<=] Var (On k)]) (receivers I k)
   ++ flat_map (fun r =>
        map (fun v =>
          Var (Uses k r v) [+] (if usable k v r then Var (Uses k v r) else Const 0)
          [<=] Var (Has k r)) (heads k r)
        ++ [Var (Has k r) [<=] leaving r; leaving r [<=] Times (fanout I k r) (Var (Has k r))])
          (reflector_nodes I)
   ++ flat_map (fun a => map (fun b =>
        Var (Height k a) [+] Const 1 [+] Times (size a) (Var (Uses k a b))
          [<=] Var (Height k b) [+] Const (size a))
        (filter (share_cycles a) (heads k a))) (reflector_nodes I)).

Definition outgoing (k : key) (a : nat) : list (name * Z) :=
  map (fun b => (Uses k a b, 1)) (heads k a).

Variable F : key -> list link.
Hypotheses (bitrates_positive : forall q, In q (bitrates I) -> (0 < q)%Q) (plan : is_plan I F).
Hypothesis linked_complete : forall a b, has_link I a b -> linked a b = true.

(** The members of a node's component that are nearer to a source. *)
Definition height (k : key) (v : nat) : Z :=
  count (component v) (fun u => depth (F k) u <? depth (F k) v)%nat.

Lemma height_range k v : on_cycles v = true -> 0 <= height k v < size v.
Proof.
  intros [Hv%member_spec _]%andb_prop. split; [apply count_nonneg|].
  apply count_lt with v; auto using Nat.ltb_irrefl.
Qed.

Section Stream.
Variable k : key.
Hypothesis k_exists : In k (streams I).
Let is_trimmed := all_trimmed I F plan k.

Lemma used_is_usable a b : In (a, b) (F k) -> usable k a b = true.
Proof.
  intros H. unfold usable. rewrite linked_complete by now apply is_trimmed. apply andb_true_intro.
  split.
  - destruct (stream_affordable I F bitrates_positive plan k a k_exists);
      [now apply (link_ends I k _ is_trimmed a b)|].
    assert (Hsent : 1 <= sent (F k) a)
      by (enough (0 < sent (F k) a) by lia; apply sent_positive; eauto).
    rewrite Zle_Qle in Hsent. change (inject_Z 1) with 1%Q in Hsent. apply at_most_spec. nra.
  - rewrite orb_true_iff, Nat.ltb_lt.
    apply (link_receiver I k _ is_trimmed), in_app_or in H
      as [[_ ?]%In_reflector_nodes | ?%In_wanting]; auto.
Qed.

Lemma uses_cases a b : uses (F k) a b = 0 \/ uses (F k) a b = 1 /\ In (a, b) (F k).
Proof.
  assert (0 <= uses (F k) a b <= got (F k) b)
    by (split; [apply count_nonneg | apply count_le; lia]).
  pose proof (got_range I k _ is_trimmed b).
  destruct (Z_lt_le_dec 0 (uses (F k) a b)) as [Hsome|]; [right | left; lia].
  split; [lia|]. revert Hsome.
  now intros ([c d] & ? & [<-%Nat.eqb_eq <-%Nat.eqb_eq]%andb_prop)%count_positive.
Qed.

Lemma total_leaving a : total (heads k a) (fun b => uses (F k) a b) = sent (F k) a.
Proof.
  unfold uses. rewrite (count_by_key snd (fun l => fst l =? a)%nat)
    by apply NoDup_filter, NoDup_below.
  apply count_ext. intros [c b] H. cbn [fst snd].
  destruct (Nat.eqb_spec c a) as [->|]; [|reflexivity].
  apply member_spec, filter_In.
  split; [now apply In_below, (link_ends I k _ is_trimmed a) | now apply used_is_usable].
Qed.

Lemma total_arriving b : total (tails k b) (fun a => uses (F k) a b) = got (F k) b.
Proof.
  rewrite (total_ext _ _ (fun a => count (F k) (fun l => (snd l =? b) && (fst l =? a))%nat))
    by (intros; apply count_ext; intros; apply andb_comm).
  rewrite (count_by_key fst (fun l => snd l =? b)%nat) by apply NoDup_filter, NoDup_below.
  apply count_ext. intros [a c] H. cbn [fst snd].
  destruct (Nat.eqb_spec c b) as [->|]; [|reflexivity].
  apply member_spec, filter_In.
  split; [now apply In_below, (link_ends I k _ is_trimmed a b) | now apply used_is_usable].
Qed.

Lemma never_back r v : is_reflector I r -> uses (F k) r v + uses (F k) v r <= got (F k) r.
Proof.
  intros Hr. pose proof (got_range I k _ is_trimmed r).
  destruct (uses_cases r v) as [->|[-> Hout]]; [apply count_le; lia|].
  rewrite (sender_got I k _ is_trimmed r Hr) by (apply sent_positive; eauto).
  destruct (uses_cases v r) as [->|[_ Hin]]; [lia|].
  apply (link_deepens I k _ is_trimmed) in Hout, Hin. lia.
Qed.

Lemma heights_rise a b : share_cycles a b = true ->
  height k a + 1 + size a * uses (F k) a b <= height k b + size a.
Proof.
  intros [[Ha Hb]%andb_prop E%(all2_eq _ Nat.eqb_eq)]%andb_prop.
  pose proof (height_range k a Ha). pose proof (height_range k b Hb).
  destruct (uses_cases a b) as [->|[-> Hlink%(link_deepens I k _ is_trimmed)]]; [lia|].
  enough (height k a < height k b) by lia. unfold height. rewrite <- E.
  apply andb_prop in Ha as [Ha%member_spec _]. apply count_lt with a; (assumption || lia).
Qed.

Lemma trees_hold : part_holds I F height (trees k).
Proof.
  pose proof (got_range _ _ _ is_trimmed) as Hgot.
  split; cbn [trees fst snd]; each_kind; cbn [point]; rewrite ?total_leaving.
  - specialize (Hgot O). lia.
  - specialize (Hgot x). lia.
  - destruct (uses_cases x x0) as [|[]]; lia.
  - apply filter_In in H as [_ ?%(height_range k)]. lia.
  - rewrite (total_ext _ _ _ (fun a _ => total_leaving a)).
    apply (active_le_feeds I k _ is_trimmed).
  - apply total_arriving.
  - apply Hgot.
  - apply In_reflector_nodes, (never_back _ x0) in H.
    destruct usable; cbn [eval point]; [|destruct (uses_cases x0 x) as [|[]]]; lia.
  - now apply (got_le_sent I k _ is_trimmed), In_reflector_nodes.
  - apply In_reflector_nodes in H. apply (sent_le_got_times I k _ is_trimmed _ _ H).
    now apply within_fanout, H.
  - apply filter_In in H0 as [_ ?]. now apply heights_rise.
Qed.

Lemma outgoing_adds_up v : total (outgoing k v) (fun x => point I F height (fst x)) = sent (F k) v
  /\ sent (F k) v <= total (outgoing k v) snd.
Proof.
  unfold outgoing. rewrite !total_map, <- total_leaving. split; [reflexivity|].
  apply total_le. intros b _. cbn [snd]. destruct (uses_cases v b) as [|[]]; lia.
Qed.
End Stream.
End Sparse.

Definition sparse (I : instance) : model name :=
  let linked := link_test I in
  let components := remember (forwarders I) (component_hint linked (reflector_nodes I)) in
  with_budgets I (outgoing I linked) (trees I linked (recall components)).

Theorem maus_sparse_relaxes I : (forall q, In q (bitrates I) -> (0 < q)%Q) ->
  relaxes (sparse I) (maus I).
Proof.
  intros Hbitrates. split; [reflexivity|]. intros s (F & HF & Hscore)%plan_exists; [|assumption].
  unfold sparse. generalize
    (recall (remember (forwarders I) (component_hint (link_test I) (reflector_nodes I)))).
  intros component. pose proof (fun a b => proj2 (link_test_spec I a b)) as Hlinked.
  exists (point I F (height component F)). cbn [maus direction worth no_better].
  edestruct with_budgets_holds as [Hsatisfies ->];
    [exact Hbitrates | exact HF | | | now split; [exact Hsatisfies|]].
  - intros k v Hk _. now apply outgoing_adds_up.
  - intros k. now apply trees_hold.
Qed.
