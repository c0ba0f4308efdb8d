(** Links, each from a sender to a receiver, that form trees below some roots. *)
From Cdnopt Require Export lib.Tables.

Section Forests.
Variable is_root : nat -> bool.
Implicit Type links : list (nat * nat).

Inductive fed links : nat -> Prop :=
| fed_root v : is_root v = true -> fed links v
| fed_link a b : fed links a -> In (a, b) links -> fed links b.

Definition forest links : Prop := NoDup (map snd links) /\ forall a b, In (a, b) links ->
  fed links a.

Definition parents links : table nat := of_pairs (map (fun l => (snd l, fst l)) links).

(** Climbs from [v] to a root or to a node that is [known] to be fed, and records the way. *)
Fixpoint climb (fuel : nat) (up : table nat) (known : table unit) (v : nat) : option (table unit) :=
  if is_root v then Some known else
  match get known v, fuel, get up v with
  | Some _, _, _ => Some known
  | None, S fuel, Some parent =>
    option_map (fun known => put known v tt) (climb fuel up known parent)
  | _, _, _ => None
  end.

Fixpoint climb_all (fuel : nat) (up : table nat) (known : table unit) (todo : list nat) : bool :=
  match todo with
  | [] => true
  | v :: todo => match climb fuel up known v with Some known => climb_all fuel up known todo |
    None => false end
  end.

Definition is_forest links : bool :=
  distinct (map snd links) && climb_all (length links) (parents links) blank (map fst links).

Lemma parents_spec links b :
  match get (parents links) b with Some a => In (a, b) links | None =>
    forall a, ~ In (a, b) links end.
Proof.
  pose proof (get_of_pairs (map (fun l => (snd l, fst l)) links) b) as H. unfold parents.
  destruct get.
  - now apply in_map_iff in H as ([] & [= <- <-] & ?).
  - intros a Ha. apply H. rewrite map_map. apply (in_map snd _ _ Ha).
Qed.

Lemma parents_link links a b : NoDup (map snd links) -> In (a, b) links ->
  get (parents links) b = Some a.
Proof.
  intros Hlinks Ha. pose proof (parents_spec links b) as H. destruct get; [|now apply H in Ha].
  now injection (NoDup_map_same _ _ _ _ Hlinks Ha H eq_refl) as ->.
Qed.

Definition all_fed links (known : table unit) : Prop :=
  forall v, get known v <> None -> fed links v.

Lemma climb_sound links fuel : forall known v more, all_fed links known ->
  climb fuel (parents links) known v = Some more -> fed links v /\ all_fed links more.
Proof.
  induction fuel as [|fuel IH]; intros known v more Hknown; cbn [climb];
    (destruct (is_root v) eqn:Hroot; [intros [= <-]; auto using fed_root|]);
    (destruct (get known v) eqn:E;
      [intros [= <-]; split; [apply Hknown; congruence | assumption]|]); [easy|].
  pose proof (parents_spec links v) as Hlink. destruct (get (parents links) v) as [a|]; [|easy].
  destruct climb eqn:Hclimb; intros [= <-]. apply IH in Hclimb as [Ha Hmore]; [|assumption].
  split; [eauto using fed_link|]. intros u. rewrite get_put.
  destruct (Nat.eqb_spec v u) as [<-|]; eauto using fed_link.
Qed.

(** The receivers on a way from a root to a node, last first. *)
Inductive way links : list nat -> nat -> Prop :=
| way_root v : is_root v = true -> way links [] v
| way_link p a b : way links p a -> In (a, b) links -> way links (b :: p) b.

Lemma short_way links v : fed links v -> exists p, way links p v /\ length p <= length links.
Proof.
  intros Hv. assert (exists p, way links p v /\ NoDup p) as (p & Hp & Hsimple).
  { induction Hv as [v Hv | a b _ (p & Hp & Hsimple) Hlink]; [exists []; split; now constructor|].
    destruct (in_dec Nat.eq_dec b p) as [Hb|]; [|exists (b :: p); split; econstructor; eauto].
    clear Hlink. induction Hp as [|p c a Hp IH Hlink]; [easy|].
    destruct Hb as [<-|]; [eauto using way_link | now inversion Hsimple; auto]. }
  exists p. split; [assumption|]. rewrite <- (map_length snd links).
  apply NoDup_incl_length; [assumption|].
  clear - Hp. induction Hp as [|p a b _ IH Hlink]; [easy|].
  apply incl_cons; [apply (in_map snd _ _ Hlink) | assumption].
Qed.

Lemma climb_complete links p v : NoDup (map snd links) -> way links p v ->
  forall fuel known, length p <= fuel -> climb fuel (parents links) known v <> None.
Proof.
  intros Hlinks. induction 1 as [v Hv | p a b _ IH Hlink]; intros [|fuel] known Hfuel; cbn in *;
    rewrite ?Hv; try easy. destruct is_root, (get known b); try easy.
  rewrite (parents_link _ a) by assumption. specialize (IH fuel known ltac:(lia)).
  now destruct climb.
Qed.

Lemma is_forest_spec links : is_forest links = true <-> forest links.
Proof.
  unfold is_forest, forest. rewrite andb_true_iff, distinct_spec.
  enough (NoDup (map snd links) -> forall todo known, all_fed links known ->
          climb_all (length links) (parents links) known todo = true <-> Forall (fed links) todo)
            as H.
  { assert (Hblank : all_fed links blank) by (intros v; now rewrite get_blank).
    split; intros [Hlinks Hfed]; (split; [assumption|]);
      specialize (H Hlinks (map fst links) _ Hblank);
      rewrite Forall_map, Forall_forall in H;
        [intros a b; apply (proj1 H Hfed (a, b)) | apply H; intros []; eauto]. }
  intros Hlinks. induction todo as [|v todo IH]; intros known Hknown; cbn [climb_all]; [easy|].
  rewrite Forall_cons_iff. destruct climb eqn:E.
  - apply climb_sound in E as [Hv Hmore]; [|assumption]. rewrite IH by assumption. tauto.
  - split; [easy|]. intros [(p & Hp & Hlength)%short_way _]. now apply (climb_complete _ p) in E.
Qed.

Lemma fed_from_root links a b : fed links a -> In (a, b) links -> exists l, In l links
  /\ is_root (fst l) = true.
Proof. intros H. revert b. induction H; intros c Hc; eauto. Qed.

Fixpoint steps_up (fuel : nat) (up : table nat) (v : nat) : nat :=
  match fuel, get up v with S fuel, Some parent => S (steps_up fuel up parent) | _, _ => 0 end.

Definition depth links : nat -> nat := steps_up (S (length links)) (parents links).

Lemma depth_grows links a b : forest links -> (forall a b, In (a, b) links -> is_root b = false) ->
  In (a, b) links -> depth links a < depth links b.
Proof.
  intros [Hlinks Hfed] Hroots Hlink.
  assert (Hsteps : forall p v, way links p v -> forall fuel, length p <= fuel ->
    steps_up fuel (parents links) v = length p).
  { induction 1 as [v Hv | p c d _ IH Hcd]; intros [|fuel] Hfuel; cbn in *; try easy.
    - pose proof (parents_spec links v) as H.
      destruct get; [apply Hroots in H; congruence | reflexivity].
    - rewrite (parents_link _ c), IH; auto. lia. }
  destruct (short_way _ _ (Hfed _ _ Hlink)) as (p & Hp & Hlength). unfold depth.
  rewrite (Hsteps p a), (Hsteps (b :: p) b); cbn; eauto using way_link; lia.
Qed.

(** Branches that end in no wanted node can be cut off. *)
Lemma can_be_pruned (wanted : nat -> bool) links : forest links -> exists kept,
  forest kept /\ incl kept links
  /\ (forall l, In l links -> wanted (snd l) = true -> In l kept)
  /\ (forall l, In l kept -> wanted (snd l) = true \/ In (snd l) (map fst kept)).
Proof.
  induction links as [links IH] using (Wf_nat.induction_ltof1 _ (@length _)). intros [Hlinks Hfed].
  destruct (find (fun l => negb (wanted (snd l) || member (snd l) (map fst links))) links)
    as [leaf|] eqn:E.
  2: { exists links. repeat split; auto using incl_refl. intros l Hl.
       apply (find_none _ _ E), negb_false_iff, orb_prop in Hl. now rewrite <- member_spec. }
  apply find_some in E
    as [(front & back & ->)%in_split [Hunwanted Hleaf]%negb_true_iff%orb_false_elim].
  rewrite <- not_true_iff_false, member_spec in Hleaf.
  assert (Hin : forall l, In l (front ++ leaf :: back) <-> leaf = l \/ In l (front ++ back))
    by (intros; rewrite !in_app_iff; cbn; tauto).
  destruct (IH (front ++ back)) as (kept & Hforest & Hincl & Hwanted & Huseful).
  - unfold Wf_nat.ltof. rewrite !app_length. cbn. lia.
  - split; [rewrite map_app in *; now apply NoDup_remove_1 in Hlinks|].
    enough (H : forall a, fed (front ++ leaf :: back) a -> In a (map fst (front ++ leaf :: back)) ->
      fed (front ++ back) a).
    { intros a b Hab. pose proof (proj2 (Hin _) (or_intror Hab)) as Hold.
      apply H; [eauto | apply (in_map fst _ _ Hold)]. }
    induction 1 as [|a b _ IHa Hab]; intros Hsender; [now apply fed_root|].
    apply fed_link with a; [apply IHa, (in_map fst _ _ Hab)|]. now apply Hin in Hab as [->|].
  - exists kept. repeat split; try apply Hforest; try assumption.
    + intros l Hl%Hincl. apply Hin. auto.
    + intros l [<-|]%Hin; [congruence | auto].
Qed.
End Forests.
