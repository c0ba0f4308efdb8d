(** One set of holders for each segment, within limits on storage: no such choice is cheap enough.

    Prices on the limits give a bound. If that falls short, a cheap choice could use only sets that
    are nearly the cheapest at those prices, and a dynamic program goes through those. *)
From Cdnopt Require Export cr_ss_sp.Holders.
From Cdnopt Require Import model.Model.
Local Open Scope Z_scope.

(** A limit on the copies that some senders hold. Counts beyond [cap] are not told apart. *)
Record quota := { counted : list bool; fewest : Z; most : Z; rate : Z; cap : Z }.

Definition use (r : quota) (U : set) : Z := dot U (map Z.b2z (counted r)).

Lemma use_nonneg r U : 0 <= use r U.
Proof.
  unfold use. generalize (counted r). induction U as [|b U IH]; intros l; [easy|]. cbn [dot].
  destruct l as [|a l]; [specialize (IH []) | specialize (IH l)]; cbn [map hd tl] in *;
    destruct b; try destruct a; cbn [Z.b2z]; lia.
Qed.

Fixpoint raise (by_ : Z) (members : list bool) (prices : list Z) : list Z :=
  match members with
  | [] => prices
  | b :: members => hd 0 prices + by_ * Z.b2z b :: raise by_ members (tl prices)
  end.

Definition prices_of (quotas : list quota) : list Z :=
  fold_right (fun r => raise (rate r) (counted r)) [] quotas.

Lemma dot_nil U : dot U [] = 0.
Proof. induction U as [|[] U IH]; cbn; lia. Qed.

Lemma prices_of_eq quotas U : dot U (prices_of quotas) = total quotas (fun r => rate r * use r U).
Proof.
  induction quotas as [|r quotas IH]; [apply dot_nil|]. cbn [prices_of fold_right total].
  rewrite <- IH. fold (prices_of quotas). unfold use. generalize (prices_of quotas), (counted r).
  clear IH. induction U as [|b U IH]; intros prices [|a l]; cbn [raise map]; rewrite ?dot_nil;
    cbn [dot hd tl]; rewrite ?IH; try destruct b; lia.
Qed.

Definition rent (quotas : list quota) : Z :=
  total quotas (fun r => Z.max (rate r * fewest r) (rate r * most r)).

(** Some segments together, or a set for one. [excess] is its priced cost above the least. *)
Record state := { counts : list Z; excess : Z; spent : Z }.

Definition covers (st : state) (key : list Z) (e c : Z) : Prop :=
  counts st = key /\ excess st <= e /\ spent st <= c.

Definition covered (states : list state) (key : list Z) (e c : Z) : Prop :=
  exists st, In st states /\ covers st key e c.

Fixpoint unite (a : list state) : list state -> list state :=
  match a with
  | [] => fun b => b
  | x :: a' =>
      fix into b :=
        match b with
        | [] => a
        | y :: b' =>
            match compare_lists Z.compare (counts x) (counts y) with
            | Lt => x :: unite a' b
            | Gt => y :: into b'
            | Eq => Build_state (counts x) (Z.min (excess x) (excess y)) (Z.min (spent x) (spent y))
                    :: unite a' b'
            end
        end
  end.

Lemma covered_cons x l key e c : covered (x :: l) key e c <-> covers x key e c \/ covered l key e c.
Proof.
  unfold covered. cbn [In]. split; [intros (st & [<-|?] & ?) | intros [?|(st & ? & ?)]]; eauto.
Qed.

Lemma unite_covers key e c a : forall b,
  covered a key e c \/ covered b key e c -> covered (unite a b) key e c.
Proof.
  assert (Hnil : ~ covered [] key e c) by now intros (? & [] & _).
  induction a as [|x a IHa]; [cbn; tauto|]. induction b as [|y b IHb]; [cbn; tauto|].
  cbn [unite]. destruct compare_lists eqn:E; rewrite !covered_cons in *.
  - apply (compare_lists_eq _ Z.compare_eq) in E.
    intros [[H|?]|[H|?]]; auto; left; destruct H as (? & ? & ?); repeat split;
      cbn [counts excess spent]; (congruence || lia).
  - specialize (IHa (y :: b)). rewrite covered_cons in IHa. tauto.
  - intros [?|[?|?]]; auto; right; apply IHb; auto.
Qed.

(** A merge sort in the way of [merge_all], which leaves one state for each list of counts. *)
Fixpoint pile (stack : list (list state)) (l : list state) : list (list state) :=
  match stack with
  | [] => [l]
  | [] :: rest => l :: rest
  | top :: rest => [] :: pile rest (unite top l)
  end.

Definition gather (states : list state) : list state :=
  fold_right unite [] (fold_right (fun st stack => pile stack [st]) [] states).

Lemma gather_covers states key e c : covered states key e c -> covered (gather states) key e c.
Proof.
  set (P l := covered l key e c). assert (Hnil : ~ P []) by now intros (? & [] & _).
  assert (Hpile : forall stack l, P l \/ Exists P stack -> Exists P (pile stack l)).
  { induction stack as [|[|x top] rest IH]; intros l; cbn [pile]; rewrite !Exists_cons; try tauto.
    intros H. right. apply IH. pose proof (unite_covers key e c (x :: top) l). unfold P in *.
    tauto. }
  intros H. unfold gather.
  assert (Hstack : Exists P (fold_right (fun st stack => pile stack [st]) [] states)).
  { induction states as [|st l IH]; [easy|]. apply Hpile. unfold P. rewrite covered_cons in *.
    tauto. }
  induction Hstack; apply unite_covers; auto.
Qed.

Fixpoint add_counts (quotas : list quota) (a b : list Z) : list Z :=
  match quotas with
  | [] => []
  | r :: quotas => Z.min (cap r) (hd 0 a + hd 0 b) :: add_counts quotas (tl a) (tl b)
  end.

Fixpoint all_counts (test : quota -> Z -> bool) (quotas : list quota) (a : list Z) : bool :=
  match quotas with [] => true | r :: quotas =>
    test r (hd 0 a) && all_counts test quotas (tl a) end.

Lemma all_counts_map test f quotas :
  (forall r, In r quotas -> test r (f r) = true) -> all_counts test quotas (map f quotas) = true.
Proof. induction quotas as [|r l IH]; cbn; intros H; [|rewrite H, IH]; auto. Qed.

Definition advance (quotas : list quota) (room : Z) (states options : list state) : list state :=
  gather (flat_map (fun st => flat_map (fun o =>
    if room <? excess st + excess o then [] else
    let key := add_counts quotas (counts st) (counts o) in
    if all_counts (fun r n => n <=? most r) quotas key
    then [Build_state key (excess st + excess o) (spent st + spent o)] else []) options) states).

(** The states after all [segments], or [None] if there are too many on the way. *)
Fixpoint program (quotas : list quota) (room : Z) (segments : list (nat * list state)) :=
  match segments with
  | [] => Some [Build_state (map (fun r => Z.min (cap r) 0) quotas) 0 0]
  | (_, options) :: rest =>
      match program quotas room rest with
      | Some states =>
          if count states (fun _ => true) * count options (fun _ => true) <=? 20000000
          then Some (advance quotas room states options) else None
      | None => None
      end
  end.

Section Refute.
Variables (advise : adviser) (quotas : list quota) (segments : list nat).
Variables (rows : nat -> list client) (root : nat -> choices) (may_combine : bool).

(** The most that a cheap choice costs. *)
Variable ceiling : Z.

Definition options_of (prices : list Z) (room least : Z) (j : nat) : option (list state) :=
  let clients := rows j in
  option_map (map (fun f => Build_state (map (fun r => use r (fst f)) quotas)
                              (snd f + dot (fst f) prices - least) (snd f)))
    (all_within (advise clients prices) clients prices (root j) least (least + room)).

Fixpoint all_options (prices : list Z) (room : Z) (minima : list (nat * Z)) :=
  match minima with
  | [] => Some []
  | (j, least) :: rest =>
      match options_of prices room least j with
      | Some options => option_map (cons (j, options)) (all_options prices room rest)
      | None => None
      end
  end.

(** Segments that have little choice go first, while there are few states. *)
Definition second_least (room : Z) (options : list state) : Z :=
  nth 1 (sort Z.leb (map excess options)) (room + 1).

Definition refutes : bool :=
  let prices := prices_of quotas in
  let allowance := ceiling + rent quotas in
  let enough := Z.abs allowance + 1 + count segments (fun _ => true) * total prices Z.abs in
  existsb (fun r => most r <? fewest r) quotas ||
  let minima := map (fun j => let clients := rows j in
    (j, least_priced (advise clients prices) clients prices (root j) enough)) segments in
  let room := allowance - total minima snd in
  (room <? 0) || may_combine &&
  match all_options prices room minima with
  | Some all =>
      let ranked := map (fun o => (second_least room (snd o), o)) all in
      match program quotas room (map snd (sort (fun a b => fst a <=? fst b) ranked)) with
      | Some states => forallb (fun st => (ceiling <? spent st) ||
          negb (all_counts (fun r n => Z.min (cap r) (fewest r) <=? n) quotas (counts st))) states
      | None => false
      end
  | None => false
  end.

Variables (U : nat -> set) (cost : nat -> Z).

Lemma program_sound (e : nat -> Z) room l states :
  (forall j options, In (j, options) l -> 0 <= e j
     /\ In (Build_state (map (fun r => use r (U j)) quotas) (e j) (cost j)) options) ->
  total (map fst l) e <= room ->
  (forall r, In r quotas -> total (map fst l) (fun j => use r (U j)) <= most r) ->
  program quotas room l = Some states ->
  covered states (map (fun r => Z.min (cap r) (total (map fst l) (fun j => use r (U j)))) quotas)
    (total (map fst l) e) (total (map fst l) cost).
Proof.
  revert states. induction l as [|[j options] l IH]; cbn [program map total fst];
    intros states Hoptions Hroom Hmost.
  { intros [= <-]. apply covered_cons. now left. }
  destruct (Hoptions j options (or_introl eq_refl)) as [He Hoption].
  destruct (program quotas room l) as [before|]; [|easy]. destruct Z.leb; intros [= <-].
  destruct (IH before) as (st & Hst & Hkey & Hexcess & Hspent); auto with datatypes; [lia | |].
  { intros r Hr%Hmost. pose proof (use_nonneg r (U j)). lia. }
  apply gather_covers. set (key := map _ quotas).
  exists (Build_state key (excess st + e j) (spent st + cost j)).
  split; [|repeat split; cbn [excess spent]; lia].
  apply in_flat_map. exists st. split; [assumption|]. apply in_flat_map. eexists.
  split; [exact Hoption|]. cbn [counts excess spent].
  destruct (Z.ltb_spec room (excess st + e j)); [lia|].
  replace (add_counts _ _ _) with key.
  - unfold key at 2. rewrite all_counts_map; [now left|]. intros r Hr%Hmost. lia.
  - rewrite Hkey. unfold key. clear. induction quotas as [|r rs IH]; [reflexivity|].
    cbn [map add_counts hd tl]. f_equal; [pose proof (use_nonneg r (U j)); lia | apply IH].
Qed.

Lemma all_options_spec prices room (least : nat -> Z) l : forall all,
  all_options prices room (map (fun j => (j, least j)) l) = Some all -> map fst all = l
  /\ forall j options, In (j, options) all -> options_of prices room (least j) j = Some options.
Proof.
  induction l as [|j l IH]; cbn [map all_options]; intros all; [now intros [= <-]|].
  destruct options_of eqn:E; [|easy]. destruct all_options as [rest|]; intros [= <-].
  destruct (IH rest eq_refl) as [<- H]. split; [reflexivity|]. intros k options [[= <- <-]|?]; auto.
Qed.

Hypothesis chosen : forall j, In j segments ->
  agrees (root j) (U j) /\ service (U j) (rows j) = Some (cost j).
Hypothesis within : forall r, In r quotas ->
  fewest r <= total segments (fun j => use r (U j)) <= most r.

Lemma refutes_sound : refutes = true -> ceiling < total segments cost.
Proof.
  unfold refutes. cbv zeta. set (prices := prices_of quotas). set (enough := _ + _ * _).
  intros [(r & Hr%within & ?)%existsb_exists|H]%orb_prop; [lia|].
  destruct (Z_lt_le_dec ceiling (total segments cost)) as [|Hcheap]; [assumption|].
  pose (least j := least_priced (advise (rows j) prices) (rows j) prices (root j) enough).
  change (map _ segments) with (map (fun j => (j, least j)) segments) in H.
  rewrite total_map in H. change (fun x => snd (x, least x)) with least in H.
  set (room := _ - total segments least) in H.
  set (e j := cost j + dot (U j) prices - least j).
  assert (He : forall j, In j segments -> 0 <= e j)
    by (intros j []%chosen; now apply Z.le_0_sub, least_priced_sound).
  assert (Hroom : total segments e <= room).
  { assert (total segments (fun j => dot (U j) prices) <= rent quotas);
      [|unfold e, room; rewrite total_sub, total_add; lia].
    erewrite total_ext by (intros; apply prices_of_eq). rewrite total_swap. apply total_le.
    intros r Hr%within. rewrite total_scale. destruct (Z_le_gt_dec 0 (rate r)); nia. }
  pose proof (total_nonneg _ _ He). apply orb_prop in H as [?|[_ H]%andb_prop]; [lia|].
  destruct all_options as [all|] eqn:E; [|easy]. apply all_options_spec in E as [Hall Hoptions].
  set (order := map snd _) in H.
  assert (Horder : Permutation all order).
  { unfold order. rewrite <- sort_permutation, map_map. cbn [snd]. now rewrite map_id. }
  assert (Hsame : forall f, total (map fst order) f = total segments f)
    by (intros; apply total_permutation; now rewrite <- Horder, Hall).
  destruct program as [states|] eqn:E; [|easy].
  apply (program_sound e) in E as (st & Hst & Hkey & _ & Hspent); rewrite ?Hsame in
    *; try assumption.
  - rewrite forallb_forall in H. apply H in Hst. rewrite Hkey, all_counts_map in Hst; [lia|].
    intros r Hr%within. rewrite Hsame. lia.
  - intros j options Hj. rewrite <- Horder in Hj.
    assert (Hin : In j segments) by (rewrite <- Hall; exact (in_map fst _ _ Hj)).
    split; [auto|]. apply Hoptions in Hj. unfold options_of in Hj.
    destruct all_within as [sets|] eqn:F; [|easy]. injection Hj as <-.
    apply in_map_iff. exists (U j, cost j). split; [reflexivity|].
    revert F. apply all_within_sound; try now apply chosen.
    pose proof (term_le_total _ _ _ He Hin) as Hone. unfold e at 1 in Hone. lia.
  - intros r Hr. rewrite Hsame. now apply within.
Qed.
End Refute.
