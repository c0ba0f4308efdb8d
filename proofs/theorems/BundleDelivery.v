(** Theorem IV.3 of Liu and Simon, "Fast Near-Optimal Algorithm for Delivering Multiple Live Video
    Channels in CDNs", by way of a stronger one: BUNDLE-DELIVERY loses at most one delivery for each
    feed of the source. *)
From Cdnopt Require Export theorems.Facts spec.Bundle.
From Cdnopt Require Import bundle.Counting.
Local Open Scope Z_scope.

(** * Steps 1 and 2 of the algorithm *)

(** Reflectors with what they can still send, the largest first; and with their children in a
    tree. *)
Definition pool := list (nat * Z).
Definition tree := list (nat * Z).

Definition larger (x y : nat * Z) : bool :=
  (snd y <? snd x) || (snd x =? snd y) && (fst x <=? fst y)%nat.

Definition offer (x : nat * Z) (p : pool) : pool := if 2 <=? snd x then insert larger x p else p.

(** Step 2c. Each reflector but the root takes the place of an edge server. *)
Fixpoint grow (p : pool) (places : Z) : tree * pool :=
  match p with
  | [] => ([], [])
  | (r, b) :: others =>
      if b <? places then let (t, unused) := grow others (places - b + 1) in ((r, b) :: t, unused)
      else ([(r, places)], offer (r, b - places) others)
  end.

(** As printed, step 2c credits a tree that has no reflector yet with one delivery. *)
Inductive reading := Printed | Corrected.
Definition credit (how : reading) : Z := match how with Printed => 1 | Corrected => 0 end.

Fixpoint plant (how : reading) (demand : Z) (channels : nat) (p : pool) : list tree :=
  match channels, p with
  | S fewer, _ :: _ =>
      let (t, unused) := if credit how <? demand then grow p demand else ([], p) in
      t :: plant how demand fewer unused
  | _, _ => []
  end.

Definition first_pool (I : instance) : pool :=
  fold_right offer [] (map (fun r => (r, capacity I r)) (below (reflectors I))).

Definition first_phase (how : reading) (I : instance) : list tree :=
  plant how (edge_servers I) (Z.to_nat (Z.min (channels I) (source_capacity I))) (first_pool I).

(** The edge servers that a tree reaches, whatever its shape: Lemma IV.1. *)
Definition spare (p : list (nat * Z)) : Z := total p (fun x => snd x - 1).
Definition leaves (t : tree) : Z := match t with [] => 0 | _ => 1 + spare t end.

(** * The proof *)

Lemma total_offer x p f : total (offer x p) f = (if 2 <=? snd x then f x else 0) + total p f.
Proof.
  unfold offer. destruct Z.leb; [|easy].
  now rewrite <- (total_permutation _ _ _ (insert_permutation _ _ _)).
Qed.

(** A tree delivers what it takes from the pool, and is full unless it drains it. *)
Lemma grow_delivers p : forall places, let (t, unused) := grow p places in
  spare p - spare unused <= 1 + spare t /\ (unused = [] \/ 1 + spare t = places)
    /\ (t = [] -> p = []).
Proof.
  unfold spare. induction p as [|[r b] others IH]; intros places; cbn [grow]; [cbn; intuition lia|].
  destruct (Z.ltb_spec b places).
  - specialize (IH (places - b + 1)). destruct grow as [t unused]. cbn [total snd].
    intuition (lia || easy).
  - rewrite total_offer. cbn [total snd].
    destruct (Z.leb_spec 2 (b - places)); intuition (lia || easy).
Qed.

Lemma plant_delivers how demand n : credit how < demand ->
  forall p, Z.min (Z.of_nat n * demand) (spare p) <= total (plant how demand n p) leaves.
Proof.
  intros Hdemand%Z.ltb_lt.
  induction n as [|n IH]; intros [|x p]; cbn [plant total]; try (change (spare []) with 0; lia).
  rewrite Hdemand. pose proof (grow_delivers (x :: p) demand) as H.
  destruct grow as [[|y t] unused]; [now destruct H as (_ & _ & H); discriminate H|].
  cbn [total leaves]. destruct H as (Htaken & [->|Hfull] & _); [|specialize (IH unused); lia].
  change (spare []) with 0 in Htaken. destruct n; cbn [plant total]; lia.
Qed.

Lemma first_pool_spare I :
  spare (first_pool I) = total (reflector_capacities I) (fun b => Z.max 0 (b - 1)).
Proof.
  rewrite <- (total_nth _ 0). unfold first_pool, spare, reflectors, capacity.
  induction below as [|r rest IH]; [easy|]. cbn [map fold_right total]. rewrite total_offer, IH.
  cbn [snd].
  destruct (Z.leb_spec 2 (nth r (reflector_capacities I) 0)); lia.
Qed.

Lemma feasible_not_negative I s : feasible I s -> 0 <= deliveries s /\ 0 <= source_capacity I.
Proof.
  intros [_ Hdelivered Hsource _].
  split; [|rewrite <- Hsource]; apply total_nonneg; intros relays [H]%Hdelivered;
    apply total_nonneg.
  - now intros x ?%H.
  - intros x _. now destruct parent.
Qed.

(** With a single edge server, the printed step 2c builds no tree. *)
Theorem bundle_delivery_loss how I s other : credit how < edge_servers I ->
  total (first_phase how I) leaves <= deliveries s -> feasible I other ->
  deliveries other - source_capacity I <= deliveries s.
Proof.
  intros Hdemand Hs Hother. destruct (feasible_not_negative I other Hother) as [_ Hsource].
  apply bundle_counting_sound in Hother. cbn [bundle direction worth no_better] in Hother.
  rewrite <- Zle_Qle in Hother.
  eapply Z.le_trans in Hs; [|now apply plant_delivers]. rewrite first_pool_spare in Hs.
  unfold counting_bound, usable_channels in Hother. assert (0 <= credit how) by now destruct how.
  rewrite (Z.max_r 0 (edge_servers I)) in Hother by lia.
  apply Z.min_glb_iff in Hother as [[Hsupply _]%Z.min_glb_iff Hwanted].
  apply Z.min_le in Hs as [Hfull|Hdrained]; [|lia].
  generalize dependent (Z.min (channels I) (source_capacity I)). nia.
Qed.

(** [s] is any solution that delivers as much as the trees of step 2, with or without step 3. *)
Theorem bundle_delivery_ratio how I s best :
  feasible I s -> total (first_phase how I) leaves <= deliveries s ->
  feasible I best -> 0 < edge_servers I <= deliveries best ->
  ((1 - inject_Z (source_capacity I) / inject_Z (edge_servers I)) * inject_Z (deliveries best)
    <= inject_Z (deliveries s))%Q.
Proof.
  intros [Hs Hsource]%feasible_not_negative Hleaves Hbest [Hservers Hassumed].
  assert (H : (edge_servers I - source_capacity I) * deliveries best
    <= deliveries s * edge_servers I).
  { destruct (Z_lt_le_dec (credit how) (edge_servers I)) as [Hdemand|Hsingle].
    - pose proof (bundle_delivery_loss how I s best Hdemand Hleaves Hbest). nia.
    - assert (edge_servers I = 1) as E by (destruct how; cbn in Hsingle; lia).
      apply bundle_counting_sound in Hbest. cbn [bundle direction worth no_better] in Hbest.
      rewrite <- Zle_Qle in Hbest.
      apply Z.min_glb_iff in Hbest as [_ Hwanted]. unfold usable_channels in Hwanted.
      rewrite E in *.
      rewrite Z.mul_1_r in Hwanted. apply Z.min_glb_iff in Hwanted as [_ Hwanted]. nia. }
  rewrite Zlt_Qlt in Hservers. change (inject_Z 0) with 0%Q in Hservers.
  apply (Qmult_le_r _ _ _ Hservers).
  unfold Z.sub in H. rewrite Zle_Qle, !inject_Z_mult, inject_Z_plus, inject_Z_opp in H.
  eapply Qle_trans; [|exact H]. apply Qle_lteq. right. field. lra.
Qed.
