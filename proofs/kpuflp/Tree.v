(** The search tree that lists every set of boxes whose priced cost g is below a cut-off.

    For any number v(j) for each client j,
      let rho(b) = opening(b) - sum_j max(0, v(j) - fetch(j, b)).
    Every non-empty set S then has g(S) >= sum_j v(j) + sum_{b in S} rho(b). *)
From Cdnopt Require Export lib.Totals.
Local Open Scope Z_scope.

Record node := {
  duals : option (list Z); (* if absent, each client's cost at the nearest box inside *)
  branch : option nat }.

Record tree := { cutoff : Z; nodes : list node (* depth first, the side with the box first *) }.

(** The sets that have all the boxes [inside], and any of the [free] ones. *)
Record region := { inside : list nat; free : list nat }.

(** Sets, each with its g. *)
Definition listing := list (list nat * Z).

Fixpoint savings (v costs : list Z) (so_far : Z) : Z :=
  match v, costs with
  | a :: v, c :: costs => savings v costs (so_far + Z.max 0 (a - c))
  | _, _ => so_far
  end.

Lemma savings_eq v costs so_far : savings v costs so_far = so_far + savings v costs 0.
Proof.
  revert costs so_far. induction v as [|a v IH]; intros [|c costs] so_far; cbn [savings]; try lia.
  rewrite IH, (IH _ (0 + _)). lia.
Qed.

Fixpoint lesser (a b : list Z) : list Z :=
  match a, b with x :: a, y :: b => Z.min x y :: lesser a b | _, _ => [] end.

Fixpoint without (box : nat) (l : list nat) : option (list nat) :=
  match l with
  | [] => None
  | b :: rest => if (b =? box)%nat then Some rest else option_map (cons b) (without box rest)
  end.

Section Tree.
Context {C : Type} (clients : list C) (opening : nat -> Z) (column : nat -> list Z) (limit : Z).

Fixpoint cheapest (hosts : list nat) : list Z :=
  match hosts with
  | [] => map (fun _ => 0) clients
  | [b] => column b
  | b :: rest => lesser (column b) (cheapest rest)
  end.

Definition priced (hosts : list nat) : Z :=
  total hosts opening + total (cheapest hosts) (fun c => c).

(** What remains of a region below the cut-off. Going against the sign of rho costs |rho| more. *)
Definition narrow (R : region) (v : list Z) : option region :=
  let rho b := opening b - savings v (column b) 0 in
  let rated := map (fun b => (b, rho b)) (free R) in
  let bound := total v (fun a => a) + total (inside R) rho
    + total rated (fun p => Z.min (snd p) 0) in
  let undecided p := bound + Z.abs (snd p) <? limit in
  if bound <? limit then
    Some {| inside := inside R
      ++ map fst (filter (fun p => negb (undecided p) && (snd p <? 0)) rated);
            free := map fst (filter undecided rated) |}
  else None.

Fixpoint walk (todo : list node) (open : list region) (listed : listing) : option listing :=
  match todo, open with
  | [], [] => Some (rev' listed)
  | n :: todo, R :: open =>
      let v := match duals n with Some v => v | None => cheapest (inside R) end in
      if (length v =? length clients)%nat then
        match narrow R v, branch n with
        | None, None => walk todo open listed
        | None, Some _ => None
        | Some R, None =>
            if is_empty (free R) then
              let g := priced (inside R) in
              walk todo open (if (g <? limit) && negb (is_empty (inside R))
                then (inside R, g) :: listed else listed)
            else None
        | Some R, Some box =>
            match without box (free R) with
            | Some rest => walk todo ({| inside := box :: inside R; free := rest |}
                                      :: {| inside := inside R; free := rest |} :: open) listed
            | None => None
            end
        end
      else None
  | _, _ => None
  end.

(** Now take any set, and any box in it for each client to fetch from. *)
Variables (fetch : C -> nat -> Z) (chosen : list nat) (source : C -> nat).
Hypothesis column_eq : forall b, column b = map (fun j => fetch j b) clients.
Hypothesis source_chosen : forall j, In (source j) chosen.
Hypothesis chosen_nonempty : chosen <> [].
Let g := total chosen opening + total clients (fun j => fetch j (source j)).
Let is_chosen b := member b chosen.

Definition covers (R : region) : Prop := Permutation chosen (inside R ++ filter is_chosen (free R)).

Definition lists (listed : listing) : Prop :=
  exists set price, In (set, price) listed /\ Permutation chosen set /\ price <= g.

Lemma weak_duality v : length v = length clients ->
  total v (fun a => a) + total chosen (fun b => opening b - savings v (column b) 0) <= g.
Proof.
  unfold g. rewrite total_sub,
    (total_ext _ (fun b => savings v (column b) 0) (fun b =>
    savings v (map (fun j => fetch j b) clients) 0))
    by (intros; now rewrite column_eq).
  clear g column_eq. revert v.
  induction clients as [|j rest IH]; intros [|a v] [=]; cbn [total map savings].
  - rewrite total_const. lia.
  - rewrite (total_ext _ _ _ (fun b _ => savings_eq _ _ _)), total_add.
    specialize (IH v ltac:(assumption)).
    pose proof (term_le_total chosen (fun b => 0 + Z.max 0 (a - fetch j b)) (source j) ltac:(cbn;
      lia) (source_chosen j)).
    cbn beta in *. lia.
Qed.

Lemma priced_le set : Permutation chosen set -> priced set <= g.
Proof.
  intros Hset. assert (exists m, cheapest set = map m clients /\ forall j b, In b set ->
    m j <= fetch j b) as (m & E & Hm).
  { clear Hset. induction set as [|a [|b rest] (m & E & Hm)]; [now exists (fun _ => 0) | |].
    - exists (fun j => fetch j a). split; [apply column_eq | now intros j b [->|[]]].
    - exists (fun j => Z.min (fetch j a) (m j)). split; [|intros j c [->|H%(Hm j)]; lia].
      change (lesser (column a) (cheapest (b :: rest)) = map (fun j =>
        Z.min (fetch j a) (m j)) clients).
      rewrite E, column_eq. clear. induction clients; cbn; congruence. }
  unfold priced, g. rewrite E, total_map, (total_permutation _ _ _ Hset).
  apply Z.add_le_mono_l, total_le. intros j _. apply Hm. now rewrite <- Hset.
Qed.

Lemma narrow_covers R v : g < limit -> length v = length clients -> covers R ->
  exists R', narrow R v = Some R' /\ covers R'.
Proof.
  intros Hg Hdual%weak_duality HR. unfold narrow. rewrite total_map. cbn [snd].
  set (rho b := opening b - savings v (column b) 0) in *. set (bound := _ + total (free R) _).
  set (excess b := (if is_chosen b then rho b else 0) - Z.min (rho b) 0).
  assert (Hexcess : forall b, In b (free R) -> 0 <= excess b)
    by (intros b _; unfold excess; destruct is_chosen; lia).
  assert (Hsum : bound + total (free R) excess <= g).
  { rewrite (total_permutation _ _ _ HR), total_app, total_filter in Hdual.
    unfold excess, bound. rewrite total_sub. unfold rho in *. lia. }
  pose proof (total_nonneg _ _ Hexcess). destruct (Z.ltb_spec bound limit); [|lia].
  eexists. split; [reflexivity|]. unfold covers in *. cbn [inside free].
  rewrite HR at 1. rewrite <- app_assoc. apply Permutation_app_head.
  assert (Heach : forall b, In b (free R) -> bound + excess b < limit).
  { intros b Hb. pose proof (term_le_total _ _ b Hexcess Hb). lia. }
  clearbody bound. clear - Heach. induction (free R) as [|b l IH]; [reflexivity|].
  specialize (IH (fun b H => Heach b (or_intror H))). specialize (Heach b (or_introl eq_refl)).
  unfold excess in Heach. cbn [map filter snd]. fold (rho b).
  destruct (Z.ltb_spec (bound + Z.abs (rho b)) limit), (Z.ltb_spec (rho b) 0);
    cbn [negb andb map filter fst app];
    destruct (is_chosen b); auto using Permutation_cons_app; lia.
Qed.

Lemma without_permutes box l rest : without box l = Some rest ->
  Permutation (filter is_chosen l) (filter is_chosen (box :: rest)).
Proof.
  revert rest. induction l as [|b l IH]; intros rest; cbn [without]; [easy|].
  destruct (Nat.eqb_spec b box) as [->|]; [now intros [= ->]|].
  destruct without as [shorter|]; intros [= <-]. specialize (IH _ eq_refl). cbn [filter] in *.
  destruct (is_chosen b), (is_chosen box); rewrite IH; auto using perm_swap.
Qed.

Lemma walk_lists todo : g < limit -> forall open listed result,
  walk todo open listed = Some result -> Exists covers open \/ lists listed -> lists result.
Proof.
  intros Hg. induction todo as [|n todo IH]; intros [|R open] listed result; cbn [walk]; try easy.
  { intros [= <-] [H|(set & price & H & ?)]; [easy|]. exists set, price. unfold rev'.
    now rewrite <- rev_alt, <- in_rev. }
  set (v := match duals n with Some v => v | None => _ end).
  destruct (Nat.eqb_spec (length v) (length clients)) as [Hlength|]; [|easy].
  pose proof (narrow_covers R v Hg Hlength) as Hnarrow. rewrite Exists_cons.
  destruct (narrow R v) as [R'|], (branch n) as [box|]; try easy.
  - destruct without as [rest|] eqn:E; [|easy]. intros Hwalk H. apply (IH _ _ _ Hwalk).
    rewrite !Exists_cons.
    destruct H as [[(? & [= <-] & H)%Hnarrow|]|]; auto. left. unfold covers in H.
    rewrite (without_permutes _ _ _ E) in H. cbn [filter] in H.
    destruct (is_chosen box); [left | auto].
    now rewrite <- Permutation_middle in H.
  - destruct (free R') eqn:Hfree; [|easy]. intros Hwalk H. apply (IH _ _ _ Hwalk).
    destruct H as [[(? & [= <-] & H)%Hnarrow|]|(set & price & H & ?)]; auto; right.
    + unfold covers in H. rewrite Hfree, app_nil_r in H. pose proof (priced_le _ H).
      destruct (Z.ltb_spec (priced (inside R')) limit); [|lia].
      destruct (inside R'); [now apply Permutation_sym, Permutation_nil in H|].
      do 2 eexists. split; [now left | auto].
    + exists set, price. destruct andb; cbn [In]; auto.
  - intros Hwalk H. apply (IH _ _ _ Hwalk). now destruct H as [[(? & ? & _)%Hnarrow|]|]; auto.
Qed.
End Tree.
