(** The argument by a price for each forwarder. A link pays its sender's price times its bitrate.
    No plan pays more than all the capacity is worth, and no stream has more profit than it would
    on the best set of reflectors, with each node fed by its cheapest sender. *)
From Coq Require Import ZifyBool.
From Cdnopt Require Import lib.Units lib.Subsets maus.Degrees maus.Price.
Local Open Scope Q_scope.

Definition least : list Q -> option Q := fold_right (fun x so_far =>
  Some match so_far with Some m => if at_most m x then m else x | None => x end) None.

Definition greatest : list Q -> Q := fold_right (fun x m => if at_most x m then m else x) 0.

Lemma at_most_cases a b : if at_most a b then a <= b else b <= a.
Proof.
  destruct at_most eqn:E; [now apply at_most_spec|].
  apply Qlt_le_weak, Qnot_le_lt. now rewrite <- at_most_spec, E.
Qed.

Lemma least_spec l x : In x l -> exists m, least l = Some m /\ m <= x.
Proof.
  induction l as [|y l IH]; [easy|]. cbn [least fold_right]. fold (least l).
  intros [<-|(m & -> & ?)%IH]; [destruct (least l) as [m|]|]; eexists; (split; [reflexivity|]);
    try apply Qle_refl;
    pose proof (at_most_cases m y); destruct at_most; lra.
Qed.

Lemma greatest_spec l x : In x l -> x <= greatest l.
Proof.
  induction l as [|y l IH]; [easy|]. cbn [greatest fold_right]. fold (greatest l).
  pose proof (at_most_cases y (greatest l)). intros [<-|?%IH]; destruct at_most; lra.
Qed.

Section Market.
Variables (I : instance) (linked : nat -> nat -> bool) (price : nat -> Q).
Notation all := (reflector_nodes I).

(** The least price of a link to [v] from a source or from a set of reflectors. *)
Definition cheapest (set : list nat) (v : nat) : option Q :=
  least (map price (filter (fun a => linked a v) (source_nodes I ++ set))).

(** The least price of feeding each set of up to [size] reflectors. One of them is fed last. *)
Fixpoint feeds (size : nat) : trie (option Q) :=
  match size with
  | O => tabulate all (fun set => if is_empty set then Some 0 else None)
  | S size =>
    let smaller := feeds size in
    tabulate all (fun set => if is_empty set then Some 0 else
      least (flat_map (fun r =>
        match look_up smaller all (without r set), cheapest (without r set) r with
        | Some feed, Some link => [add feed link]
        | _, _ => []
        end) set))
  end.

Definition offers (set : list nat) : list (nat * Q) :=
  flat_map (fun u => match cheapest set u with Some p => [(u, p)] | None => [] end) (server_nodes I).

(** Each set that can be fed: the price of that, and the edge servers that it reaches. *)
Definition carriers : list (Q * list (nat * Q)) :=
  let table := feeds (length all) in
  flat_map (fun set =>
    match look_up table all set with Some feed => [(feed, offers set)] | None => [] end)
    (subsets all).

Definition profit (rate : Q) (worth : nat -> Q) (set : Q * list (nat * Q)) : Q :=
  quick_sum (snd set) (fun o => surplus (worth (fst o)) (rate * snd o)) - rate * fst set.

Definition market_bound : Q :=
  let sets := carriers in let worth := utility_of I in
  quick_sum (below (forwarders I)) (fun v => price v * capacity I v)
  + quick_sum (streams I) (fun k =>
      let wishes := remember (nodes I) (fun u => worth u (fst k) (snd k)) in
      greatest (map (profit (bitrate I (fst k)) (recall wishes)) sets)).

Hypothesis links_pass : forall a b, has_link I a b -> linked a b = true.
Hypothesis price_nonneg : forall v, 0 <= price v.

Section Stream.
Variables (k : key) (used : list link).
Hypothesis is_trimmed : trimmed I k used.

(** The price of a node's parent. *)
Definition paid (v : nat) : Q := sum used (fun l => if (snd l =? v)%nat then price (fst l) else 0).

Lemma paid_nonneg v : 0 <= paid v.
Proof. apply sum_nonneg. intros l _. now destruct Nat.eqb. Qed.

Lemma cheapest_le_paid set a b : In (a, b) used -> In a (source_nodes I ++ set) ->
  exists p, cheapest set b = Some p /\ p <= paid b.
Proof.
  intros Hlink Ha. destruct (least_spec
    (map price (filter (fun a => linked a b) (source_nodes I ++ set))) (price a)) as (p & Hp & Hle).
  { apply in_map, filter_In. split; [easy | now apply links_pass, is_trimmed]. }
  exists p. split; [easy|]. eapply Qle_trans; [|apply (sum_incl [(a, b)])].
  - cbn [sum fst snd]. rewrite Nat.eqb_refl. lra.
  - now repeat constructor.
  - now intros l [<-|].
  - intros l _. now destruct Nat.eqb.
Qed.

Definition feeds_itself (set : list nat) : Prop :=
  forall r, In r set -> exists a, In (a, r) used /\ In a (source_nodes I ++ set).

Lemma feeds_le_paid size : forall P, feeds_itself (filter P all) ->
  (length (filter P all) <= size)%nat ->
  exists feed, look_up (feeds size) all (filter P all) = Some feed /\ feed <= sum (filter P all) paid.
Proof.
  induction size as [|size IH]; intros P Hclosed Hsize; cbn [feeds]; rewrite look_up_tabulate.
  { destruct filter; [now exists 0 | easy]. }
  destruct (has_greatest (depth used) (filter P all)) as [->|(r & Hr & Hdeepest)]; [now exists 0|].
  specialize (IH (fun y => P y && negb (y =? r)%nat)). rewrite <- without_filter in IH.
  assert (Hdistinct : NoDup (filter P all)) by apply NoDup_filter, seq_NoDup.
  set (set := filter P all) in *. clearbody set.
  assert (Hparents : forall b, In b set ->
    exists a, In (a, b) used /\ In a (source_nodes I ++ without r set)).
  { intros b Hb. destruct (Hclosed b Hb) as (a & Hlink & Ha). exists a. split; [easy|].
    apply (link_deepens I k _ is_trimmed) in Hlink. apply Hdeepest in Hb.
    rewrite in_app_iff, In_without in *. destruct Ha; [now left | right].
    split; [easy | intros ->; lia]. }
  assert (Hsplit : NoDup (r :: without r set) /\ incl (r :: without r set) set).
  { split; [constructor; [now rewrite In_without | now apply NoDup_filter]|].
    now intros y [<-|?%In_without]. }
  destruct Hsplit as [Honce Hincl].
  destruct IH as (feed & Hfeed & Hrest).
  { intros b [? _]%In_without. auto. }
  { pose proof (NoDup_incl_length Honce Hincl). cbn [length] in *. lia. }
  destruct (Hparents r Hr) as (a & Hlink & Ha).
  destruct (cheapest_le_paid _ _ _ Hlink Ha) as (p & Hp & Hlast).
  replace (is_empty set) with false by now destruct set.
  edestruct least_spec as (m & -> & Hm).
  { apply in_flat_map. exists r. split; [easy|]. rewrite Hfeed, Hp. now left. }
  exists m. split; [easy|]. rewrite add_eq in Hm.
  pose proof (sum_incl _ _ paid Honce Hincl (fun v _ => paid_nonneg v)). cbn [sum] in *. lra.
Qed.

Definition carrying : list nat := filter (fun r => 0 <? got used r)%Z all.

Lemma senders_carry a b : In (a, b) used -> In a (source_nodes I ++ carrying).
Proof.
  intros Hlink. destruct (link_ends I k _ is_trimmed _ _ Hlink) as [Ha _]. apply in_or_app.
  destruct (le_lt_dec (length (sources I)) a); [right | left; now apply In_below].
  apply filter_In. rewrite In_reflector_nodes, (sender_got I k _ is_trimmed); try easy.
  apply sent_positive. eauto.
Qed.

Lemma all_paid :
  sum carrying paid + sum (server_nodes I) paid
  <= sum (below (forwarders I)) (fun v => price v * inject_Z (sent used v)).
Proof.
  apply Qle_trans with (sum (all ++ server_nodes I) paid).
  { rewrite sum_app. apply Qplus_le_l, sum_incl;
      [apply NoDup_filter, seq_NoDup | apply incl_filter | intros; apply paid_nonneg]. }
  unfold sent, paid, reflector_nodes, server_nodes. rewrite (@sum_by_key link fst).
  - unfold forwarders. rewrite <- seq_app, sum_swap. apply sum_le.
    intros [a b] ?%(link_ends I k _ is_trimmed). cbn [fst snd].
    rewrite (sum_single _ _ b), Nat.eqb_refl; [lra | apply seq_NoDup | |].
    + apply in_seq. unfold nodes, forwarders in *. lia.
    + intros v _ ?. destruct (Nat.eqb_spec b v); [congruence | easy].
  - apply NoDup_below.
  - intros [a b] [? _]%(link_ends I k _ is_trimmed). left. now apply In_below.
Qed.

Lemma deliveries_le_surplus rate worth : 0 <= rate -> (forall u, worth u == gain I k u) ->
  sum (wanting I k) (fun u => gain I k u * inject_Z (got used u))
  <= sum (offers carrying) (fun o => surplus (worth (fst o)) (rate * snd o))
    + rate * sum (server_nodes I) paid.
Proof.
  intros Hrate Hworth. unfold wanting, offers.
  rewrite sum_filter, sum_flat_map, <- sum_scale, <- sum_add. apply sum_le. intros u _.
  pose proof (got_range I k _ is_trimmed u). pose proof (paid_nonneg u). specialize (Hworth u).
  assert (got used u = 0 \/ got used u = 1)%Z as [E|E] by lia; rewrite E; unfold inject_Z.
  - destruct cheapest as [p|]; [destruct (surplus_spec (worth u) (rate * p))|];
      destruct wanted; cbn [sum fst snd]; nra.
  - destruct (proj1 (got_positive used u)) as [a Hlink]; [lia|].
    destruct (cheapest_le_paid _ _ _ Hlink (senders_carry _ _ Hlink)) as (p & -> & Hp).
    destruct (surplus_spec (worth u) (rate * p)). destruct wanted; cbn [sum fst snd]; nra.
Qed.

Lemma stream_in_market rate worth : 0 <= rate -> (forall u, worth u == gain I k u) ->
  sum (wanting I k) (fun u => gain I k u * inject_Z (got used u))
  <= sum (below (forwarders I)) (fun v => price v * (rate * inject_Z (sent used v)))
    + greatest (map (profit rate worth) carriers).
Proof.
  intros Hrate Hworth.
  destruct (feeds_le_paid (length all) (fun r => 0 <? got used r)%Z) as (feed & Hfeed & Hle).
  { intros r [_ Hr]%filter_In. destruct (proj1 (got_positive used r)) as [a Hlink]; [lia|].
    exists a. split; [easy | now apply (senders_carry a r)]. }
  { apply NoDup_incl_length; [apply NoDup_filter, seq_NoDup | apply incl_filter]. }
  fold carrying in Hfeed, Hle.
  assert (Hbest : profit rate worth (feed, offers carrying)
    <= greatest (map (profit rate worth) carriers)).
  { apply greatest_spec, in_map, in_flat_map. exists carrying. rewrite Hfeed.
    split; [apply In_subsets | now left]. }
  unfold profit at 1 in Hbest. rewrite quick_sum_eq in Hbest. cbn [fst snd] in Hbest.
  rewrite (sum_ext (below _) _ (fun v => rate * (price v * inject_Z (sent used v)))), sum_scale
    by (intros; ring).
  pose proof (deliveries_le_surplus rate worth Hrate Hworth). pose proof all_paid. nra.
Qed.
End Stream.

Lemma plan_in_market F : (forall q, In q (bitrates I) -> 0 < q) -> is_plan I F ->
  plan_score I F <= market_bound.
Proof.
  intros Hbitrates [Htrimmed Haffordable]. unfold market_bound. rewrite !quick_sum_eq.
  assert (Hcapacity : sum (below (forwarders I)) (fun v =>
      sum (streams I) (fun k => price v * (bitrate I (fst k) * inject_Z (sent (F k) v))))
    <= sum (below (forwarders I)) (fun v => price v * capacity I v)).
  { apply sum_le. intros v ?%In_below%Haffordable. rewrite sum_scale.
    specialize (price_nonneg v). nra. }
  rewrite sum_swap in Hcapacity. eapply Qle_trans; [|apply Qplus_le_l, Hcapacity].
  rewrite <- sum_add. apply sum_le. intros k _.
  apply stream_in_market; [easy | now apply bitrate_nonneg|].
  intros u. now rewrite recall_remember, utility_of_eq.
Qed.
End Market.

Definition check_prices (I : instance) (prices : list Q) : option claim :=
  if none_negative prices then
    option_map (fun unit =>
        Bound (round_down unit (market_bound I (link_test I) (get_or 0 (of_list prices)))))
      (common_unit (concat (concat (edge_servers I))))
  else None.

Theorem maus_prices_sound I prices c : (forall q, In q (bitrates I) -> 0 < q) ->
  check_prices I prices = Some c -> is_true_of (maus I) c.
Proof.
  intros Hbitrates. unfold check_prices. destruct none_negative eqn:Hprices; [|easy].
  destruct common_unit as [unit|] eqn:E; intros [= <-].
  apply common_unit_spec in E as [Hunit Hparts].
  intros s (F & HF & Hscore)%plan_exists; [|assumption]. cbn [maus direction worth no_better].
  apply round_down_ge; eauto using score_multiple.
  eapply Qle_trans; [exact Hscore | apply plan_in_market; try assumption].
  - apply link_test_spec.
  - intros v. rewrite get_or_of_list. now apply none_negative_nth.
Qed.
