(** The sets of holders of one segment: facility location in whole numbers, by branch and bound.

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

(** The undecided sender of least slack. *)
Fixpoint pivot (cs : choices) (slacks : list Z) : option (nat * Z) :=
  match cs with
  | [] => None
  | c :: cs =>
      match c, pivot cs (tl slacks) with
      | None, Some (k, s) => Some (if s <? hd 0 slacks then (S k, s) else (O, hd 0 slacks))
      | None, None => Some (O, hd 0 slacks)
      | Some _, Some (k, s) => Some (S k, s)
      | Some _, None => None
      end
  end.

Definition opened (cs : choices) : set :=
  map (fun c => match c with Some b => b | _ => false end) cs.

Lemma all_decided cs U : agrees cs U -> forall slacks, pivot cs slacks = None -> opened cs = U.
Proof.
  induction 1 as [|c b cs U Hc _ IH]; intros slacks; [easy|]. specialize (IH (tl slacks)).
  cbn [pivot]. destruct Hc as [->| ->], (pivot cs (tl slacks)) as [[]|]; try easy.
  intros _. now rewrite <- IH.
Qed.

(** Proposes the clients' numbers. Any are sound. *)
Definition adviser := list client -> list Z -> choices -> list Z.

(** Each set whose priced cost is at most [limit] is [found], with its cost of service. *)
Record search := { limit : Z; found : list (set * Z); effort : Z }.

Section Explore.
Variables (advise : choices -> list Z) (rows : list client) (prices : list Z).

(** After a set is found, only those that cost at most [margin] more are sought. *)
Variable margin : Z.

Definition lowered (st : search) (to : Z) (sets : list (set * Z)) : search :=
  {| limit := Z.min (limit st) to; found := sets ++ found st; effort := effort st |}.

Definition visit (U : set) (st : search) : search :=
  match service U rows with
  | Some c => if c + dot U prices <=? limit st then lowered st (c + dot U prices + margin) [(U, c)]
              else st
  | None => st
  end.

Fixpoint explore (depth : nat) (cs : choices) (st : search) : search :=
  let (base, slacks) := settle (advise cs) rows prices in
  let bound := base + least_dot cs slacks in
  if limit st <? bound then st else
  let cs := tighten (limit st - bound) cs slacks in
  match pivot cs slacks, depth with
  | None, _ => visit (opened cs) st
  | Some (k, slack), S depth =>
      if effort st <=? 0 then lowered st (bound - 1) [] else
      explore depth (decide k (negb (slack <=? 0)) cs) (explore depth (decide k (slack <=? 0) cs)
        {| limit := limit st; found := found st; effort := effort st - 1 |})
  | _, O => lowered st (bound - 1) []
  end.

Variables (U : set) (c : Z).
Hypothesis served : service U rows = Some c.

Definition accounted (st : search) : Prop := limit st < c + dot U prices \/ In (U, c) (found st).

Lemma explore_sound depth : forall cs st,
  accounted st \/ agrees cs U -> accounted (explore depth cs st).
Proof.
  assert (Hlowered : forall st to sets, accounted st -> accounted (lowered st to sets))
    by (intros st to sets [?|?]; [left; cbn [limit lowered]; lia | right; apply in_or_app; auto]).
  induction depth as [depth IH] using lt_wf_ind. intros cs st H.
  pose proof (settle_sound U prices rows (advise cs) c served) as Hbound.
  assert (Hcases : forall gap, let slacks := snd (settle (advise cs) rows prices) in
    let bound := fst (settle (advise cs) rows prices) + least_dot cs slacks in
      gap = limit st - bound ->
    accounted st \/ bound <= c + dot U prices <= limit st /\ agrees (tighten gap cs slacks) U).
  { intros gap slacks bound E. destruct H as [|H]; [auto|].
    destruct (Z_lt_le_dec (limit st) (c + dot U prices)); [now left; left | right].
    destruct (tighten_sound gap cs U H slacks) as [? Hagrees]. subst slacks bound.
    split; [|apply Hagrees]; lia. }
  specialize (Hcases _ eq_refl). cbv zeta in Hcases. clear H Hbound.
  assert (Hvisit : forall T, accounted st \/ c + dot U prices <= limit st /\ T = U ->
                     accounted (visit T st)).
  { intros T [?|[Hle%Z.leb_le ->]]; unfold visit.
    - destruct (service T rows); [destruct Z.leb|]; auto.
    - rewrite served, Hle. right. now left. }
  destruct depth as [|depth]; cbn [explore]; destruct settle as [base slacks]; cbn [fst snd] in
    Hcases;
    (destruct (Z.ltb_spec (limit st) (base + least_dot cs slacks)); [intuition lia|]);
    (destruct pivot as [[k slack]|] eqn:E; [|apply Hvisit; intuition eauto using all_decided]).
  - destruct Hcases as [|[]]; [auto | left; cbn [limit lowered]; lia].
  - destruct (effort st <=? 0);
      [destruct Hcases as [|[]]; [auto | left; cbn [limit lowered]; lia]|].
    apply IH; [lia|]. destruct Hcases as [|[_ Hagrees]]; [left; apply IH; [lia | now left]|].
    apply decide_sound with (k := k) in Hagrees.
    destruct (slack <=? 0), (nth k U false); auto; left; apply IH; auto.
Qed.
End Explore.

Definition explore_from advise rows prices (margin : Z) (cs : choices) (most : Z) : search :=
  let width := count cs (fun _ => true) in
  explore advise rows prices margin (length cs) cs
    {| limit := most; found := []; effort := Z.max (40000000 / (width * width)) (8 * width) |}.

(** A bound on the least priced cost. It is of no use beyond [most]. *)
Definition least_priced (advise : choices -> list Z) rows prices (cs : choices) (most : Z) : Z :=
  let slacks := snd (settle (advise cs) rows prices) in
  let guess := map (fun p => match fst p with Some b => b | None => snd p <=? 0 end)
                   (combine cs slacks) in
  let most := match service guess rows with Some c => Z.min most (c + dot guess prices) | _ =>
    most end in
  let st := explore_from advise rows prices (-1) cs (most - 1) in
  fold_right (fun f => Z.min (snd f + dot (fst f) prices)) (limit st + 1) (found st).

Lemma least_priced_sound advise rows prices cs most U c : agrees cs U -> service U rows = Some c ->
  least_priced advise rows prices cs most <= c + dot U prices.
Proof.
  intros Hagrees Hc. unfold least_priced. cbv zeta. set (st := explore_from _ _ _ _ _ _).
  assert (H : accounted prices U c st) by (apply explore_sound; auto). unfold accounted in H.
  induction (found st) as [|f l IH]; cbn [fold_right In] in *; [lia|].
  destruct H as [|[->|]]; cbn [fst snd];
    [specialize (IH ltac:(auto))| |specialize (IH ltac:(auto))]; lia.
Qed.

(** All sets whose priced cost is at most [most], unless that takes too much effort. *)
Definition all_within advise rows prices (cs : choices) (least most : Z) : option
  (list (set * Z)) :=
  let st := explore_from advise rows prices (most - least) cs most in
  if most <=? limit st then Some (found st) else None.

Lemma all_within_sound advise rows prices cs least most sets U c :
  agrees cs U -> service U rows = Some c -> c + dot U prices <= most ->
  all_within advise rows prices cs least most = Some sets -> In (U, c) sets.
Proof.
  intros Hagrees Hc Hmost. unfold all_within. set (st := explore_from _ _ _ _ _ _).
  assert (H : accounted prices U c st) by (apply explore_sound; auto).
  destruct (Z.leb_spec most (limit st)); intros [= <-]. destruct H; [lia | assumption].
Qed.
