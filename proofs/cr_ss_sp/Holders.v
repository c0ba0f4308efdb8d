(** The sets of holders of one segment: facility location in whole numbers, by a tree of duals.

    Give each client any number v, and take from the price of each sender what its clients would
    save against their v. A set then costs at least the sum of the v and of its members' slacks. *)
From Cdnopt Require Export lib.Totals.
Local Open Scope Z_scope.

(** Whether each sender holds the segment, and what is decided of that. *)
Definition set := list bool.
Definition choices := list (option bool).

(** What each sender would cost a client, if it reaches it. *)
Definition client := list (option Z).

Definition agrees : choices -> set -> Prop := Forall2 (fun c b => c = None \/ c = Some b).

Fixpoint dot (U : set) (l : list Z) : Z :=
  match U with [] => 0 | b :: U => (if b then hd 0 l else 0) + dot U (tl l) end.

Fixpoint nearest (U : set) (row : client) : option Z :=
  match U, row with
  | true :: U, Some c :: row => Some (match nearest U row with Some d => Z.min c d | None => c end)
  | _ :: U, _ :: row => nearest U row
  | _, _ => None
  end.

Fixpoint service (U : set) (rows : list client) : option Z :=
  match rows with
  | [] => Some 0
  | row :: rows =>
      match nearest U row, service U rows with Some c, Some d => Some (c + d) | _, _ => None end
  end.

Lemma nearest_le U : forall row c, In (true, Some c) (combine U row) ->
  exists d, nearest U row = Some d /\ d <= c.
Proof.
  induction U as [|b U IH]; intros [|e row] c; try easy. intros [[= -> ->]|(d & E & ?)%IH].
  - cbn [nearest]. eexists. split; [reflexivity|]. destruct nearest; lia.
  - destruct b, e; cbn [nearest]; rewrite E; eexists; (split; [reflexivity | lia]).
Qed.

Fixpoint charge (v : Z) (row : client) (slacks : list Z) : list Z :=
  match row with
  | [] => slacks
  | c :: row =>
      match c with Some c => if c <? v then hd 0 slacks - (v - c) else hd 0 slacks | _ =>
        hd 0 slacks end
      :: charge v row (tl slacks)
  end.

Lemma charge_sound v U : forall row slacks, dot U (charge v row slacks)
  <= dot U slacks - match nearest U row with Some c => Z.max 0 (v - c) | None => 0 end.
Proof.
  induction U as [|b U IH]; intros [|c row] slacks; try (cbn; lia); [destruct b; cbn; lia|].
  specialize (IH row (tl slacks)). cbn [charge dot hd tl nearest].
  destruct b, c as [c|]; try destruct (Z.ltb_spec c v); destruct (nearest U row); lia.
Qed.

(** The sum of the clients' numbers, and the slacks. *)
Fixpoint settle (duals : list Z) (rows : list client) (prices : list Z) : Z * list Z :=
  match rows with
  | [] => (0, prices)
  | row :: rows =>
      let (base, slacks) := settle (tl duals) rows prices in
      (hd 0 duals + base, charge (hd 0 duals) row slacks)
  end.

Lemma settle_sound U prices rows : forall duals c, service U rows = Some c ->
  fst (settle duals rows prices) + dot U (snd (settle duals rows prices)) <= c + dot U prices.
Proof.
  induction rows as [|row rows IH]; intros duals c; cbn [service settle]; [now intros [= <-]|].
  specialize (IH (tl duals)). destruct settle as [base slacks].
  pose proof (charge_sound (hd 0 duals) U row slacks).
  destruct nearest, service as [d|]; intros [= <-]. specialize (IH d eq_refl). cbn [fst snd] in *.
  lia.
Qed.

Fixpoint least_dot (cs : choices) (slacks : list Z) : Z :=
  match cs with
  | [] => 0
  | c :: cs =>
      match c with Some true => hd 0 slacks | Some false => 0 | None => Z.min 0 (hd 0 slacks) end
      + least_dot cs (tl slacks)
  end.

(** Decides each sender for which the other choice would add more than [gap]. *)
Fixpoint tighten (gap : Z) (cs : choices) (slacks : list Z) : choices :=
  match cs with
  | [] => []
  | c :: cs =>
      match c with
      | None => if gap <? Z.abs (hd 0 slacks) then Some (hd 0 slacks <? 0) else None
      | _ => c
      end :: tighten gap cs (tl slacks)
  end.

Lemma tighten_sound gap cs U : agrees cs U -> forall slacks,
  least_dot cs slacks <= dot U slacks
  /\ (dot U slacks - least_dot cs slacks <= gap -> agrees (tighten gap cs slacks) U).
Proof.
  induction 1 as [|c b cs U Hc _ IH]; intros slacks; [now repeat constructor|].
  destruct (IH (tl slacks)) as [Hleast Hagrees]. cbn [least_dot dot tighten].
  destruct Hc as [->| ->]; (split; [destruct b; lia|]); intros Hgap;
    (constructor; [|apply Hagrees; destruct b; lia]); auto.
  destruct (Z.ltb_spec gap (Z.abs (hd 0 slacks))); auto. right. f_equal. destruct b; lia.
Qed.

Fixpoint decide (k : nat) (b : bool) (cs : choices) : choices :=
  match cs, k with
  | [], _ => []
  | _ :: cs, O => Some b :: cs
  | c :: cs, S k => c :: decide k b cs
  end.

Lemma decide_sound cs U : agrees cs U -> forall k, agrees (decide k (nth k U false) cs) U.
Proof.
  induction 1 as [|c b cs U Hc Hrest IH]; intros [|k]; cbn [decide nth]; constructor; auto.
  apply IH.
Qed.

(** The set of the senders that are decided in, and of those that are not decided out. *)
Definition opened : choices -> set := map (fun c => match c with Some b => b | None => false end).
Definition allowed : choices -> set := map (fun c => match c with Some b => b | None => true end).

Definition is_decided : choices -> bool :=
  forallb (fun c : option bool => if c then true else false).

Lemma all_decided cs U : agrees cs U -> is_decided cs = true -> opened cs = U.
Proof. induction 1 as [|c b cs U [->| ->] _ IH]; try easy. now intros <-%IH. Qed.

Definition is_cut_off (rows : list client) (cs : choices) : bool :=
  existsb (fun row => if nearest (allowed cs) row then false else true) rows.

Lemma nearest_allowed cs U : agrees cs U ->
  forall row, nearest (allowed cs) row = None -> nearest U row = None.
Proof.
  induction 1 as [|c b cs U Hc _ IH]; [easy|].
  intros [|[e|] row]; destruct Hc as [->| ->], b; cbn; (easy || apply IH).
Qed.

Lemma is_cut_off_sound cs U rows :
  agrees cs U -> is_cut_off rows cs = true -> service U rows = None.
Proof.
  intros Hagrees. induction rows as [|row rows IH]; [easy|]. cbn [service].
  intros [H| ->%IH]%orb_prop; [|now destruct nearest].
  rewrite (nearest_allowed cs U Hagrees); [reflexivity | now destruct nearest].
Qed.

(** A node has the clients' numbers. Without them, each takes its cost at the nearest sender that is
    decided in. A fork has first the sets without its sender. *)
Inductive branch :=
  | Tip (duals : option (list Z))
  | Fork (duals : option (list Z)) (sender : nat) (without with_ : branch).

Section Replay.
Variables (rows : list client) (prices : list Z) (limit : Z).

(** How many units of cost one unit of the tree's numbers is. *)
Variable stride : Z.

Definition duals_at (t : branch) (cs : choices) : list Z :=
  match t with
  | Tip (Some duals) | Fork (Some duals) _ _ _ => map (Z.mul stride) duals
  | _ => let U := opened cs in
         map (fun row => match nearest U row with Some c => c | _ => 0 end) rows
  end.

Definition visit (U : set) (found : list (set * Z)) : list (set * Z) :=
  match service U rows with
  | Some c => if c + dot U prices <=? limit then (U, c) :: found else found
  | None => found
  end.

(** Adds each set whose priced cost is at most [limit], with its cost of service. *)
Fixpoint replay (t : branch) (cs : choices) (found : list (set * Z)) : option (list (set * Z)) :=
  let (base, slacks) := settle (duals_at t cs) rows prices in
  let gap := limit - (base + least_dot cs slacks) in
  if gap <? 0 then Some found else
  let cs := tighten gap cs slacks in
  if is_decided cs then Some (visit (opened cs) found) else
  if is_cut_off rows cs then Some found else
  match t with
  | Tip _ => None
  | Fork _ k without with_ =>
      match replay without (decide k false cs) found with
      | Some found => replay with_ (decide k true cs) found
      | None => None
      end
  end.

Variables (U : set) (c : Z).
Hypothesis (served : service U rows = Some c) (cheap : c + dot U prices <= limit).

Lemma narrowing duals cs : agrees cs U ->
  let slacks := snd (settle duals rows prices) in
  let gap := limit - (fst (settle duals rows prices) + least_dot cs slacks) in
  0 <= gap /\ agrees (tighten gap cs slacks) U.
Proof.
  intros H slacks gap. pose proof (settle_sound U prices rows duals c served).
  destruct (tighten_sound gap cs U H slacks) as [? Hagrees]. subst slacks gap.
  split; [|apply Hagrees]; lia.
Qed.

Lemma visit_sound T found : In (U, c) found \/ T = U -> In (U, c) (visit T found).
Proof.
  unfold visit. intros [?| ->];
    [destruct (service T rows); [destruct Z.leb|]; auto with datatypes|].
  rewrite served, (proj2 (Z.leb_le _ _) cheap). now left.
Qed.

Lemma replay_sound t : forall cs found sets,
  replay t cs found = Some sets -> In (U, c) found \/ agrees cs U -> In (U, c) sets.
Proof.
  induction t as [duals|duals k without IHwithout with_ IHwith]; intros cs found sets E H;
    cbn [replay] in E; set (v := duals_at _ cs) in E; pose proof (narrowing v cs) as Hnarrow;
    destruct settle as [base slacks]; cbn [fst snd] in Hnarrow; cbv zeta in Hnarrow;
    set (gap := limit - _) in *; set (narrow := tighten gap cs slacks) in *.
  all: destruct (Z.ltb_spec gap 0); [injection E as <-; intuition lia|].
  all: assert (Hcase : In (U, c) found \/ agrees narrow U) by tauto; clear H Hnarrow.
  all: destruct is_decided eqn:D;
    [injection E as <-; apply visit_sound; intuition auto using all_decided|].
  all: destruct is_cut_off eqn:C;
    [injection E as <-; destruct Hcase; [|apply (is_cut_off_sound _ U) in C]; congruence|].
  - discriminate.
  - destruct (replay without _ _) as [first|] eqn:F; [|discriminate]. apply (IHwith _ _ _ E).
    destruct Hcase as [|Hagrees]; [eauto|]. apply decide_sound with (k := k) in Hagrees.
    destruct (nth k U false); eauto.
Qed.
End Replay.
