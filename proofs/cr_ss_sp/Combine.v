(** One set of holders for each segment, within limits on storage: no such choice is cheap enough.

    Prices on the limits give a bound. If that falls short, a cheap choice could use only sets that
    are nearly the cheapest at those prices, and a table of states accounts for all those. *)
From Cdnopt Require Export cr_ss_sp.Holders.
From Cdnopt Require Import lib.Tables.
Local Open Scope Z_scope.

(** A limit on the copies that some senders hold, and its price. *)
Record quota := { counted : list bool; fewest : Z; most : Z; rate : Z }.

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

(** A quota that the states count, and the count beyond which they tell none apart. *)
Definition gauge : Type := quota * Z.

(** Some segments together, or a set for one. [excess] is its priced cost above the least. *)
Record state := { counts : list Z; excess : Z; spent : Z }.

Definition covered (states : list state) (key : list Z) (e c : Z) : Prop :=
  exists st, In st states /\ counts st = key /\ excess st <= e /\ spent st <= c.

Definition hash (key : list Z) : nat :=
  Z.to_nat (fold_left (fun h n => h * 31 + n) key 0 mod 65521).

Definition is_covered (index : table (list state)) (key : list Z) (e c : Z) : bool :=
  existsb (fun st => all2 Z.eqb (counts st) key && (excess st <=? e) && (spent st <=? c))
    (filed index (hash key)).

Definition index_of : list state -> table (list state) := file_by (fun st => hash (counts st)).

Lemma is_covered_sound states key e c :
  is_covered (index_of states) key e c = true -> covered states key e c.
Proof.
  unfold is_covered, index_of. rewrite filed_file_by.
  intros (st & [? _]%filter_In & [[Hkey ?]%andb_prop ?]%andb_prop)%existsb_exists.
  apply all2_eq in Hkey; [|apply Z.eqb_eq]. exists st. repeat split; (assumption || lia).
Qed.

Fixpoint add_counts (gauges : list gauge) (a b : list Z) : list Z :=
  match gauges with
  | [] => []
  | g :: gauges => Z.min (snd g) (hd 0 a + hd 0 b) :: add_counts gauges (tl a) (tl b)
  end.

Fixpoint all_counts (test : gauge -> Z -> bool) (gauges : list gauge) (a : list Z) : bool :=
  match gauges with
  | [] => true
  | g :: gauges => test g (hd 0 a) && all_counts test gauges (tl a)
  end.

Lemma all_counts_map test f gauges :
  (forall g, In g gauges -> test g (f g) = true) -> all_counts test gauges (map f gauges) = true.
Proof. induction gauges as [|g l IH]; cbn; intros H; [|rewrite H, IH]; auto. Qed.

(** What a certificate shows of one segment: its least priced cost, the tree that proves it, and the
    states after it. *)
Record finding := { subject : nat; least : Z; sets : branch; after : list state }.

Definition lists_each (n : nat) (l : list nat) : bool :=
  distinct l && forallb (fun j => j <? n)%nat l && (n <=? length l)%nat.

Lemma lists_each_sound n l : lists_each n l = true -> Permutation l (below n).
Proof.
  intros [[?%distinct_spec H]%andb_prop ?%Nat.leb_le]%andb_prop. rewrite forallb_forall in H.
  apply NoDup_Permutation_bis; [assumption | unfold below; now rewrite seq_length |].
  now intros j ?%H%Nat.ltb_lt%In_below.
Qed.

Section Refute.
Variables (quotas : list quota) (gauges : list gauge) (segments : nat) (stride : Z).
Variables (rows : nat -> list client) (root : nat -> choices).

(** The most that a cheap choice costs. *)
Variable ceiling : Z.

(** The sets whose excess is at most [room], unless the tree fails or one is below the least. *)
Definition options_of (prices : list Z) (room : Z) (f : finding) : option (list state) :=
  match replay (rows (subject f)) prices (least f + Z.max (-1) room) stride (sets f)
          (root (subject f)) [] with
  | Some found =>
      let options := map (fun s => Build_state (map (fun g => use (fst g) (fst s)) gauges)
                                     (snd s + dot (fst s) prices - least f) (snd s)) found in
      if forallb (fun o => 0 <=? excess o) options then Some options else None
  | None => None
  end.

(** Each step that stays within the room and the limits ends in a state that is no dearer. *)
Definition steps_end_in (room : Z) (before options next : list state) : bool :=
  let index := index_of next in
  forallb (fun st => forallb (fun o =>
    (room <? excess st + excess o) ||
    let key := add_counts gauges (counts st) (counts o) in
    negb (all_counts (fun g n => n <=? most (fst g)) gauges key)
    || is_covered index key (excess st + excess o) (spent st + spent o)) options) before.

Definition is_no_answer (st : state) : bool :=
  (ceiling <? spent st)
  || negb (all_counts (fun g n => Z.min (snd g) (fewest (fst g)) <=? n) gauges (counts st)).

Fixpoint follow (prices : list Z) (room : Z) (before : list state) (l : list finding) : bool :=
  match l with
  | [] => (room <? 0) || forallb is_no_answer before
  | f :: l =>
      match options_of prices room f with
      | Some options => steps_end_in room before options (after f) && follow prices room (after f) l
      | None => false
      end
  end.

Definition refutes (findings : list finding) : bool :=
  existsb (fun r => most r <? fewest r) quotas
  || lists_each segments (map subject findings)
     && follow (prices_of quotas) (ceiling + rent quotas - total findings least)
          [Build_state (map (fun g => Z.min (snd g) 0) gauges) 0 0] findings
  || existsb (fun j => is_cut_off (rows j) (root j)) (below segments).

Variables (U : nat -> set) (cost : nat -> Z).

Definition is_chosen (j : nat) : Prop :=
  agrees (root j) (U j) /\ service (U j) (rows j) = Some (cost j).

Section Follow.
Variables (prices : list Z) (room : Z).

Definition excess_of (f : finding) : Z := cost (subject f) + dot (U (subject f)) prices - least f.
Definition used (l : list finding) (g : gauge) : Z :=
  total l (fun f => use (fst g) (U (subject f))).

Lemma options_of_sound f options :
  is_chosen (subject f) -> options_of prices room f = Some options ->
  0 <= excess_of f /\ (excess_of f <= room -> In (Build_state
    (map (fun g => use (fst g) (U (subject f))) gauges) (excess_of f) (cost (subject f))) options).
Proof.
  intros [Hagrees Hserved]. unfold options_of. destruct replay as [found|] eqn:E; [|easy]. cbv zeta.
  destruct forallb eqn:Hall; intros [= <-]. rewrite forallb_forall in Hall.
  destruct (Z_le_gt_dec (excess_of f) (Z.max (-1) room)) as [Hnear|]; [|split; intros; lia].
  apply (replay_sound _ _ _ _ _ _ Hserved) in E; [|unfold excess_of in Hnear; lia | now right].
  eapply in_map in E. split; [apply Z.leb_le, (Hall _ E) | intros _; exact E].
Qed.

Lemma follow_excesses l : forall before, (forall f, In f l -> is_chosen (subject f)) ->
  follow prices room before l = true -> 0 <= total l excess_of.
Proof.
  induction l as [|f l IH]; [easy|]. cbn [follow total]. intros before Hchosen.
  destruct options_of eqn:E; [|easy]. intros [_ ?%IH]%andb_prop; auto with datatypes.
  apply options_of_sound in E; auto with datatypes. lia.
Qed.

(** The segments before [l] use [so_far] of each gauge, with the excess [e] and the cost [c]. *)
Lemma follow_sound l : forall before (so_far : gauge -> Z) e c,
  (forall f, In f l -> is_chosen (subject f)) -> follow prices room before l = true ->
  covered before (map (fun g => Z.min (snd g) (so_far g)) gauges) e c ->
  0 <= e -> e + total l excess_of <= room ->
  (forall g, In g gauges -> fewest (fst g) <= so_far g + used l g <= most (fst g)) ->
  ceiling < c + total l (fun f => cost (subject f)).
Proof.
  unfold used. induction l as [|f l IH]; cbn [follow total];
    intros before so_far e c Hchosen H (st & Hst & Hkey & ? & ?) ? Hroom Hwithin.
  { apply orb_prop in H as [|H]; [lia|]. rewrite forallb_forall in H. apply H in Hst.
    unfold is_no_answer in Hst. rewrite Hkey, all_counts_map in Hst; [lia|].
    intros g ?%Hwithin. lia. }
  destruct options_of as [options|] eqn:E; [|easy]. apply andb_prop in H as [Hsteps H].
  assert (Hrest : forall f, In f l -> is_chosen (subject f)) by auto with datatypes.
  pose proof (follow_excesses _ _ Hrest H).
  apply options_of_sound in E as [? Hoption]; auto with datatypes.
  unfold steps_end_in in Hsteps. rewrite forallb_forall in Hsteps. apply Hsteps in Hst.
  rewrite forallb_forall in Hst. specialize (Hst _ (Hoption ltac:(lia))).
  cbn [counts excess spent] in Hst. apply orb_prop in Hst as [|Hst]; [lia|].
  pose (further g := so_far g + use (fst g) (U (subject f))).
  replace (add_counts _ _ _) with (map (fun g => Z.min (snd g) (further g)) gauges) in Hst.
  2: { rewrite Hkey. subst further. clear. induction gauges as [|g gs IH]; [reflexivity|].
       cbn [map add_counts hd tl]. f_equal; [|apply IH].
       pose proof (use_nonneg (fst g) (U (subject f))). lia. }
  rewrite all_counts_map in Hst.
  2: { intros g ?%Hwithin.
       pose proof (total_nonneg l _ (fun f _ => use_nonneg (fst g) (U (subject f)))).
       unfold further. lia. }
  apply is_covered_sound in Hst as (next & ? & ? & ? & ?). rewrite Z.add_assoc.
  apply (IH (after f) further (e + excess_of f)); try (assumption || lia).
  - exists next. repeat split; (assumption || lia).
  - intros g ?%Hwithin. unfold further. lia.
Qed.
End Follow.

Hypothesis chosen : forall j, In j (below segments) -> is_chosen j.
Hypothesis within : forall r, In r quotas ->
  fewest r <= total (below segments) (fun j => use r (U j)) <= most r.
Hypothesis gauged : forall g, In g gauges -> In (fst g) quotas.

Lemma prices_within_rent :
  total (below segments) (fun j => dot (U j) (prices_of quotas)) <= rent quotas.
Proof.
  erewrite total_ext by (intros; apply prices_of_eq). rewrite total_swap. apply total_le.
  intros r Hr%within. rewrite total_scale. destruct (Z_le_gt_dec 0 (rate r)); nia.
Qed.

Lemma refutes_sound findings : refutes findings = true -> ceiling < total (below segments) cost.
Proof.
  intros [[(r & ?%within & ?)%existsb_exists|[Horder%lists_each_sound H]%andb_prop]%orb_prop
         |(j & [? ?]%chosen & Hcut)%existsb_exists]%orb_prop;
    [lia | | apply (is_cut_off_sound _ (U j)) in Hcut; congruence].
  assert (Hsame : forall h, total findings (fun f => h (subject f)) = total (below segments) h)
    by (intros; rewrite <- total_map; now apply total_permutation).
  destruct (Z_lt_le_dec ceiling (total (below segments) cost)); [assumption|].
  rewrite <- Hsame. apply (follow_sound _ _ _ _ (fun _ => 0) 0 0) with (2 := H).
  - intros f Hf. apply chosen. rewrite <- Horder. now apply in_map.
  - eexists. split; [now left | easy].
  - reflexivity.
  - unfold excess_of. rewrite total_sub, total_add, Hsame.
    rewrite (Hsame (fun j => dot (U j) (prices_of quotas))). pose proof prices_within_rent. lia.
  - intros g Hg%gauged%within. unfold used. now rewrite (Hsame (fun j => use (fst g) (U j))).
Qed.
End Refute.
