(** What a solution of [bundle] comes down to: groups of reflectors that share channels.

    A connected group of n reflectors and c channels, with c + e feeds from the source, delivers at
    most min(c E, sum (b - 1) + 1 + e), where e < n. *)
From Cdnopt Require Export lib.Totals spec.Bundle.
Local Open Scope Z_scope.

Record group := { members : list Z (* their capacities *); carried : Z; extra : Z; delivered : Z }.

Definition relayed (g : group) : Z := total (members g) (fun b => b - 1).

Record is_group (I : instance) (g : group) : Prop := {
  members_able : forall b, In b (members g) -> 0 < b /\ In b (reflector_capacities I);
  some_channel : 1 <= carried g;
  extra_range : 0 <= extra g < Z.of_nat (length (members g));
  within_channel_demand : 0 < delivered g <= carried g * edge_servers I;
  within_supply : delivered g <= relayed g + 1 + extra g }.

Record is_grouping (I : instance) (gs : list group) : Prop := {
  all_groups : forall g, In g gs -> is_group I g;
  members_once : forall w, (forall b, 0 <= w b) ->
    total gs (fun g => total (members g) w) <= total (reflector_capacities I) w;
  channels_suffice : total gs carried <= channels I;
  feeds_suffice : total gs carried + total gs extra <= source_capacity I }.

(** Some channels, with the load that they put on each reflector. *)
Record team := { load : nat -> Z; size : Z; fed : Z; yield : Z }.

Definition join (a b : team) : team :=
  {| load := fun r => load a r + load b r;
     size := size a + size b; fed := fed a + fed b; yield := yield a + yield b |}.

Definition additive (f : team -> Z) : Prop := forall a b, f (join a b) = f a + f b.

Definition team_of (relays : list relay) : team :=
  {| load := sends relays; size := 1; fed := feeds relays; yield := total relays served |}.

Lemma feeds_count relays : feeds relays = count relays (fun x => if parent x then false else true).
Proof. apply total_ext. intros x _. now destruct (parent x). Qed.

Section Teams.
Variable I : instance.
Let hosts := below (reflectors I).

Record connected (t : team) : Prop := {
  load_nonneg : forall r, 0 <= load t r;
  each_channel_fed : 1 <= size t <= fed t;
  yield_demand : 0 < yield t <= size t * edge_servers I;
  yield_supply : yield t <= total hosts (fun r => Z.max 0 (load t r - 1)) + 1 + fed t - size t;
  yield_load : yield t <= total hosts (load t) }.

Lemma sends_nonneg relays r : well_delivered I relays -> 0 <= sends relays r.
Proof.
  intros H. apply Z.add_nonneg_nonneg; apply total_nonneg; intros x Hx%(relays_exist I _ H).
  - destruct Nat.eqb; lia.
  - destruct (parent x); [destruct Nat.eqb|]; lia.
Qed.

Lemma channel_connected relays : well_delivered I relays -> 0 < total relays served ->
  connected (team_of relays).
Proof.
  intros H Hsome. pose proof (fun r => sends_nonneg relays r H) as Hnonneg.
  destruct H as [Hexist Honce Hfed Hdemand].
  assert (Hparent : forall x p, In x relays -> parent x = Some p -> In p (map reflector relays)).
  { intros x p Hx%Hfed E. rewrite E in Hx. inversion Hx. now apply in_map. }
  assert (Hhosts : forall r, In r (map reflector relays) -> In r hosts).
  { intros r (x & <- & Hx)%in_map_iff. now apply In_below, Hexist. }
  assert (Hload :
    total hosts (sends relays) = total relays served + Z.of_nat (length relays) - feeds relays).
  { unfold sends, feeds. rewrite <- count_all, total_add, !(total_swap hosts). unfold count.
    rewrite <- !total_add, <- total_sub. apply total_ext. intros x Hx.
    rewrite total_pick by (apply NoDup_below || now apply Hhosts, in_map).
    destruct (parent x) eqn:E;
      [rewrite total_pick by (apply NoDup_below || eauto) | rewrite total_const]; cbn [Z.b2z];
      lia. }
  assert (Hbusy : count hosts (fun r => 0 <? sends relays r) <= Z.of_nat (length relays)).
  { transitivity (total (filter (fun r => 0 <? sends relays r) hosts) (fun _ => 1));
      [now rewrite total_filter|].
    rewrite <- (map_length reflector), <- count_all.
    apply total_incl; [apply NoDup_filter, NoDup_below | | easy].
    intros r [_ Hr%Z.ltb_lt]%filter_In. unfold sends in Hr. rewrite <- total_add in Hr.
    apply total_positive in Hr as (x & Hx & Hr).
    destruct (Nat.eqb_spec (reflector x) r) as [<-|]; [now apply in_map|].
    destruct (parent x) as [p|] eqn:E; [destruct (Nat.eqb_spec p r) as [<-|]|]; eauto; lia. }
  assert (Hfeeds : 0 < feeds relays <= Z.of_nat (length relays)).
  { rewrite feeds_count. split; [|apply count_le_length]. apply count_positive.
    apply total_positive in Hsome as (x & Hx & _). pose proof (Hfed x Hx) as Hreached.
    remember (parent x) as p eqn:E. revert x Hx E. induction Hreached; intros y Hy E; [|eauto].
    exists y. now rewrite <- E. }
  split; cbn [team_of load size fed yield]; try (assumption || lia).
  rewrite (total_ext hosts _ (fun r => sends relays r - Z.b2z (0 <? sends relays r))), total_sub;
    [unfold count in *; lia|].
  intros r _. specialize (Hnonneg r). destruct (Z.ltb_spec 0 (sends relays r)); cbn [Z.b2z]; lia.
Qed.

(** A reflector that two teams share saves no bundle twice. *)
Lemma join_connected a b r : connected a -> connected b -> In r hosts -> 0 < load a r ->
  0 < load b r -> connected (join a b).
Proof.
  intros [Ha ? ? ? ?] [Hb ? ? ? ?] Hr Har Hbr.
  split; cbn [join load size fed yield]; rewrite ?total_add; try lia.
  - intros q. now apply Z.add_nonneg_nonneg.
  - pose proof (term_le_total hosts
      (fun q => Z.max 0 (load a q + load b q - 1) - Z.max 0 (load a q - 1) - Z.max 0
        (load b q - 1)) r) as Hgain.
    rewrite !total_sub in Hgain. lapply Hgain; [intros Hg; specialize (Hg Hr); lia|].
    intros q _. specialize (Ha q). specialize (Hb q). lia.
Qed.

Fixpoint apart (ts : list team) : Prop :=
  match ts with
  | [] => True
  | t :: rest => (forall r, In r hosts -> load t r = 0 \/ total rest (fun u => load u r) = 0)
    /\ apart rest
  end.

Lemma absorb ts : Forall connected ts -> apart ts -> forall t, connected t ->
  exists us, Forall connected us /\ apart us /\ forall f, additive f ->
    total us f = f t + total ts f.
Proof.
  induction 1 as [|u ts Hu _ IH]; intros Hapart t Ht; [exists [t]; cbn; auto 6|].
  destruct Hapart as [Hfirst Hrest].
  destruct (find (fun r => (0 <? load t r) && (0 <? load u r)) hosts) as [r|] eqn:E.
  - apply find_some in E as [Hr [?%Z.ltb_lt ?%Z.ltb_lt]%andb_prop].
    destruct (IH Hrest (join t u)) as (us & ? & ? & Htotal); [now apply join_connected with r|].
    exists us. repeat split; try assumption. intros f Hf. rewrite Htotal, Hf by assumption. cbn.
    lia.
  - destruct (IH Hrest t Ht) as (us & ? & ? & Htotal). exists (u :: us). repeat split; auto.
    + intros r Hr. rewrite Htotal by easy. specialize (Hfirst r Hr). apply (find_none _ _ E) in Hr.
      rewrite andb_false_iff, !Z.ltb_ge in Hr. pose proof (load_nonneg _ Ht r).
      pose proof (load_nonneg _ Hu r). lia.
    + intros f Hf. cbn. rewrite Htotal by assumption. lia.
Qed.

Lemma teams_exist s : (forall relays, In relays s -> well_delivered I relays) ->
  exists ts, Forall connected ts /\ apart ts /\ forall f, additive f ->
    total ts f = total s (fun relays => if 0 <? total relays served then f (team_of relays) else 0).
Proof.
  induction s as [|relays s IH]; intros H; [now exists []|].
  destruct IH as (ts & Hts & Hapart & Htotal); [auto using in_cons|]. cbn [total].
  destruct (Z.ltb_spec 0 (total relays served)); [|now exists ts].
  destruct (absorb ts Hts Hapart (team_of relays)) as (us & ? & ? & Hus);
    [auto using channel_connected, in_eq|].
  exists us. repeat split; try assumption. intros f Hf. now rewrite Hus, Htotal.
Qed.

Lemma apart_once ts r : Forall connected ts -> apart ts -> In r hosts ->
  count ts (fun t => 0 <? load t r) <= 1.
Proof.
  intros Hts Hapart Hr. induction Hts as [|t ts _ Hts IH]; [easy|].
  destruct Hapart as [Hfirst Hrest%IH].
  change (Z.b2z (0 <? load t r) + count ts (fun t => 0 <? load t r) <= 1).
  rewrite Forall_forall in Hts.
  destruct (Hfirst r Hr) as [->|Hnone]; [assumption|]. rewrite count_zero; [now destruct Z.ltb|].
  intros u Hu ?%Z.ltb_lt.
  pose proof (term_le_total ts (fun u => load u r) u (fun u H => load_nonneg u (Hts u H) r) Hu).
  cbn beta in *. lia.
Qed.

Definition group_of (t : team) : group :=
  let busy := map (capacity I) (filter (fun r => 0 <? load t r) hosts) in
  {| members := busy; carried := size t;
     extra := Z.min (fed t - size t) (Z.of_nat (length busy) - 1); delivered := yield t |}.

Lemma group_of_team t : connected t -> (forall r, In r hosts -> load t r <= capacity I r) ->
  is_group I (group_of t).
Proof.
  intros [Hnonneg ? ? ? ?] Hcapacity. set (busy := members (group_of t)).
  assert (total hosts (fun r => Z.max 0 (load t r - 1)) <= total busy (fun b => b - 1)
          /\ total hosts (load t) <= total busy (fun b => b - 1 + 1)) as [Hrelayed Hsent].
  { cbn [busy group_of members]. rewrite !total_map, !total_filter.
    split; apply total_le; intros r Hr%Hcapacity; destruct (Z.ltb_spec 0 (load t r)); lia. }
  rewrite total_add, total_const in Hsent.
  assert (length busy <> O) by (destruct busy; cbn in *; lia).
  split; unfold relayed; cbn [group_of members carried extra delivered] in *; fold busy; try lia.
  intros b (r & <- & [Hr ?%Z.ltb_lt]%filter_In)%in_map_iff.
  split; [apply Hcapacity in Hr; lia | now apply nth_In, In_below].
Qed.

Lemma groups_exist s : feasible I s -> exists gs, is_grouping I gs
  /\ total gs delivered = deliveries s.
Proof.
  intros [Hchannels Hdelivered Hsource Hcapacity].
  destruct (teams_exist s Hdelivered) as (ts & Hts & Hapart & Htotal).
  assert (Hle : forall f, additive f -> (forall relays, In relays s -> 0 <= f (team_of relays)) ->
                total ts f <= total s (fun relays => f (team_of relays))).
  { intros f Hf H. rewrite Htotal by assumption. apply total_le. intros relays ?%H.
    destruct Z.ltb; lia. }
  pose proof (fun r => apart_once ts r Hts Hapart) as Honce. rewrite Forall_forall in Hts.
  exists (map group_of ts).
  split; [split|]; try intros w Hw; rewrite ?total_map;
    cbn [group_of carried extra delivered members].
  - apply in_map_iff in Hw as (t & <- & Ht). apply group_of_team; [auto|]. intros r Hr%In_below.
    rewrite <- Hcapacity, <- (Hle (fun u => load u r)); try easy;
      [|intros; now apply sends_nonneg, Hdelivered].
    apply (term_le_total ts (fun u => load u r)); [|assumption]. intros u Hu. now apply Hts.
  - erewrite total_ext by (intros; now rewrite total_map, total_filter).
    rewrite total_swap, <- (total_nth (reflector_capacities I) 0). apply total_le.
    intros r Hr%Honce.
    fold (capacity I r). specialize (Hw (capacity I r)).
    rewrite (total_ext _ _ (fun t => w (capacity I r) * Z.b2z (0 <? load t r))), total_scale;
      [unfold count in *; nia|].
    intros t _. destruct Z.ltb; cbn [Z.b2z]; lia.
  - rewrite Hle, <- Hchannels, <- count_all; easy.
  - rewrite <- Hsource, <- (Hle fed), <- total_add; [apply total_le; lia | easy |].
    intros relays _. cbn. rewrite feeds_count. apply count_nonneg.
  - rewrite Htotal by easy. apply total_ext. intros relays [Hexist]%Hdelivered. cbn [team_of yield].
    destruct (Z.ltb_spec 0 (total relays served)); [reflexivity|].
    enough (0 <= total relays served) by lia. apply total_nonneg, Hexist.
Qed.
End Teams.
