(** The trees that step 2 of BUNDLE-DELIVERY chooses can be built, and deliver their [leaves]. The
    paper leaves their shape open; here each is a chain. *)
From Cdnopt Require Export theorems.BundleDelivery.
Local Open Scope Z_scope.

Fixpoint chain (above : option nat) (t : tree) : list relay :=
  match t with
  | [] => []
  | (r, children) :: rest =>
      {| reflector := r; parent := above;
        served := if is_empty rest then children else children - 1 |} :: chain (Some r) rest
  end.

Definition amount (p : list (nat * Z)) (r : nat) : Z :=
  total p (fun x => if (fst x =? r)%nat then snd x else 0).

Lemma chain_reflectors t : forall above, map reflector (chain above t) = map fst t.
Proof. induction t as [|[r f] t IH]; cbn; congruence. Qed.

Lemma chain_serves t : forall above, total (chain above t) served = leaves t.
Proof.
  induction t as [|[r f] t IH]; intros above; [easy|]. cbn [chain total served]. rewrite IH.
  unfold leaves, spare. destruct t; cbn [is_empty total snd]; lia.
Qed.

Lemma chain_feeds t : forall above, feeds (chain above t) <= if above then 0 else 1.
Proof.
  unfold feeds. induction t as [|[r f] t IH]; intros above; cbn [chain total parent];
    [|specialize (IH (Some r)); cbn in IH];
    destruct above; lia.
Qed.

Lemma chain_sends r t : forall above, sends (chain above t) r =
  amount t r + match above, t with Some p, _ :: _ => if (p =? r)%nat then 1 else 0 | _, _ => 0 end.
Proof.
  unfold sends, amount. induction t as [|[q f] t IH]; intros above; [now destruct above|].
  specialize (IH (Some q)).
  cbn [chain total parent reflector served fst snd]. cbv iota beta in IH.
  destruct above, t, (q =? r)%nat; cbn [is_empty]; lia.
Qed.

Lemma chain_fed all t : forall above, incl (chain above t) all -> reached all above ->
  forall x, In x (chain above t) -> reached all (parent x).
Proof.
  induction t as [|[r f] t IH]; [easy|].
  intros above [Hfirst Hrest]%incl_cons_inv Habove x [<-|Hx]; [easy|].
  apply (IH (Some r)); auto. now apply (through all _ Hfirst).
Qed.

Section Instance.
Variable I : instance.

Definition sound (p : list (nat * Z)) : Prop :=
  NoDup (map fst p) /\ Forall (fun x => (fst x < reflectors I)%nat /\ 1 <= snd x) p.

Lemma sound_cons r b p :
  sound ((r, b) :: p) <-> ~ In r (map fst p) /\ (r < reflectors I)%nat /\ 1 <= b /\ sound p.
Proof.
  unfold sound. cbn [map fst]. rewrite NoDup_cons_iff, Forall_cons_iff. cbn [fst snd]. tauto.
Qed.

Lemma sound_nil : sound [].
Proof. split; constructor. Qed.

Lemma sound_offer r b p :
  ~ In r (map fst p) -> (r < reflectors I)%nat -> sound p -> sound (offer (r, b) p).
Proof.
  intros. unfold offer. cbn [snd]. destruct (Z.leb_spec 2 b); [|easy]. unfold sound.
  rewrite <- insert_permutation.
  apply sound_cons. intuition lia.
Qed.

Lemma amount_not_negative p r : sound p -> 0 <= amount p r.
Proof.
  intros [_ H]. rewrite Forall_forall in H. apply total_nonneg. intros x ?%H. destruct Nat.eqb; lia.
Qed.

Lemma chain_delivers t : sound t -> leaves t <= edge_servers I -> well_delivered I (chain None t).
Proof.
  intros [Hdistinct Hall] Hleaves.
  split; [| now rewrite chain_reflectors | apply chain_fed;
    [easy | constructor] | now rewrite chain_serves].
  clear - Hall. generalize (@None nat). induction Hall as [|[r f] t Hfirst _ IH]; [easy|].
  intros above x [<-|Hx]; [|eauto].
  cbn in *. destruct is_empty; lia.
Qed.

Lemma grow_sound p : forall places, sound p -> 1 <= places -> let (t, unused) := grow p places in
  sound t /\ sound unused /\ incl (map fst t) (map fst p) /\ 1 + spare t <= places
  /\ forall r, amount t r + amount unused r <= amount p r.
Proof.
  unfold spare, amount.
  induction p as [|[q b] others IH]; intros places Hp Hplaces; cbn [grow]; [now cbn|].
  apply sound_cons in Hp as (Hq & Hrange & Hb & Hothers). destruct (Z.ltb_spec b places).
  - specialize (IH (places - b + 1) Hothers ltac:(lia)). destruct grow as [t unused].
    destruct IH as (Ht & Hunused & Hincl & Hleaves & Hamount).
    rewrite sound_cons. cbn [map total fst snd].
    intuition (auto using incl_cons, incl_tl, in_eq; try lia).
    specialize (Hamount r). lia.
  - rewrite sound_cons. cbn [map total fst snd].
    intuition (auto using sound_nil, sound_offer, incl_cons, incl_nil_l, in_eq; try lia).
    rewrite total_offer. cbn [fst snd]. destruct Z.leb, Nat.eqb; lia.
Qed.

Lemma plant_sound how n : 0 <= edge_servers I -> forall p, sound p -> let ts :=
  plant how (edge_servers I) n p in
  (length ts <= n)%nat /\ Forall (fun t => sound t /\ leaves t <= edge_servers I) ts
  /\ forall r, total ts (fun t => amount t r) <= amount p r.
Proof.
  intros Hservers. induction n as [|n IH]; intros p Hp; [cbn; auto using amount_not_negative|].
  cbn [plant]. destruct p as [|x p]; [cbn; auto with zarith|].
  set (step := if _ <? _ then _ else _).
  assert (H : sound (fst step) /\ sound (snd step) /\ leaves (fst step) <= edge_servers I
    /\ forall r, amount (fst step) r + amount (snd step) r <= amount (x :: p) r).
  { unfold step. destruct (Z.ltb_spec (credit how) (edge_servers I)) as [Hdemand|].
    - pose proof (grow_sound _ (edge_servers I) Hp ltac:(destruct how; cbn in Hdemand; lia)) as H.
      destruct grow as [[|] unused]; cbn [fst snd leaves]; tauto.
    - cbn [fst snd]. pose proof sound_nil. intuition. }
  destruct step as [t unused], H as (Ht & Hunused%IH & Hleaves & Hamount), Hunused
    as (Hlength & Hall & Htotal).
  cbn [fst snd length total] in *.
  repeat split; [lia | auto |]. intros r. specialize (Hamount r). specialize (Htotal r). lia.
Qed.

Lemma first_pool_sound :
  sound (first_pool I) /\ forall r, (r < reflectors I)%nat ->
    amount (first_pool I) r <= Z.max 0 (capacity I r).
Proof.
  unfold first_pool. pose proof (NoDup_below (reflectors I)) as Hdistinct.
  assert (H : forall hosts, NoDup hosts -> incl hosts (below (reflectors I)) ->
    let p := fold_right offer [] (map (fun r => (r, capacity I r)) hosts) in
    sound p /\ incl (map fst p) hosts
      /\ forall r, amount p r
        <= total hosts (fun q => if (r =? q)%nat then Z.max 0 (capacity I q) else 0)).
  { induction 1 as [|q hosts Hq _ IH]; [now split; [apply sound_nil|]|].
    intros [Hrange%In_below (Hp & Hincl & Hamount)%IH]%incl_cons_inv.
    cbn [map fold_right total]. split; [apply sound_offer; auto|]. split.
    - unfold offer at 1. destruct Z.leb; [|now apply incl_tl]. intros r.
      rewrite <- insert_permutation. cbn. intuition.
    - intros r. specialize (Hamount r). unfold amount in *. rewrite total_offer, Nat.eqb_sym.
      cbn [fst snd].
      destruct Z.leb, Nat.eqb; lia. }
  destruct (H _ Hdistinct (incl_refl _)) as (Hp & _ & Hamount). split; [easy|].
  intros r Hr%In_below.
  now rewrite Hamount, total_pick.
Qed.
End Instance.

(** So the theorems of [BundleDelivery] speak of some solution on every instance. *)
Theorem first_phase_feasible how I :
  0 <= channels I -> 0 <= edge_servers I -> 0 <= source_capacity I ->
    (forall r, 0 <= capacity I r) ->
  let s := map (chain None) (first_phase how I) in feasible I s
    /\ deliveries s = total (first_phase how I) leaves.
Proof.
  intros Hchannels Hservers Hsource Hcapacity. destruct (first_pool_sound I) as [Hpool Hamount].
  destruct (plant_sound I how (Z.to_nat (Z.min (channels I) (source_capacity I))) Hservers _ Hpool)
    as (Hlength & Hall & Htotal).
  fold (first_phase how I) in *. rewrite Forall_forall in Hall. split; [split|].
  - rewrite map_length. unfold tree in *. lia.
  - intros relays (t & <- & []%Hall)%in_map_iff. now apply chain_delivers.
  - rewrite total_map, (total_le _ _ (fun _ => 1)), total_const; [unfold tree in *; lia|].
    intros t _.
    apply (chain_feeds t None).
  - intros r Hr%Hamount. specialize (Htotal r). specialize (Hcapacity r).
    rewrite total_map, (total_ext _ _ (fun t => amount t r)); [unfold tree in *; lia|]. intros t _.
    rewrite chain_sends. lia.
  - unfold deliveries. rewrite total_map. apply total_ext. intros t _. apply chain_serves.
Qed.
