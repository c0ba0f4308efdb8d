(** The bound by counting what is sent and received, and the kinds of reflector. *)
From Cdnopt Require Export bundle.Groups.
Local Open Scope Z_scope.

(** Each channel that is delivered needs a feed. *)
Definition usable_channels (I : instance) : Z := Z.min (channels I) (source_capacity I).

Definition counting_bound (I : instance) : Z :=
  Z.min (Z.min (total (reflector_capacities I) (fun b => Z.max 0 (b - 1)) + source_capacity I)
               (total (reflector_capacities I) (Z.max 0)))
        (usable_channels I * Z.max 0 (edge_servers I)).

Definition stock (I : instance) (b : Z) : Z := count (reflector_capacities I) (fun c => c =? b).

(** The capacities above 0, falling, each with the number of reflectors that have it. *)
Definition capacities (I : instance) : list Z :=
  sort Z.geb (nodup Z.eq_dec (filter (Z.ltb 0) (reflector_capacities I))).
Definition kinds (I : instance) : list (Z * Z) := map (fun b => (b, stock I b)) (capacities I).

Lemma In_capacities I b : In b (capacities I) <-> 0 < b /\ In b (reflector_capacities I).
Proof. unfold capacities. rewrite <- sort_permutation, nodup_In, filter_In, Z.ltb_lt. tauto. Qed.

Lemma NoDup_capacities I : NoDup (capacities I).
Proof. unfold capacities. rewrite <- sort_permutation. apply NoDup_nodup. Qed.

Section Grouping.
Variables (I : instance) (gs : list group).
Hypothesis grouping : is_grouping I gs.

Lemma totals_nonneg : 0 <= total gs carried /\ 0 <= total gs extra /\ 0 <= total gs delivered.
Proof. repeat split; apply total_nonneg; intros g []%grouping; lia. Qed.

Lemma usable_channels_suffice : total gs carried <= usable_channels I.
Proof. pose proof totals_nonneg. destruct grouping. unfold usable_channels. lia. Qed.

Lemma stock_suffices b : total gs (fun g => count (members g) (fun c => c =? b)) <= stock I b.
Proof. apply (members_once _ _ grouping). intros c. now destruct Z.eqb. Qed.

Lemma reflectors_suffice :
  total gs (fun g => Z.of_nat (length (members g))) <= Z.of_nat (reflectors I).
Proof.
  unfold reflectors. rewrite <- count_all.
  erewrite total_ext by (intros; symmetry; apply count_all).
  now apply (members_once _ _ grouping).
Qed.

Lemma within_counting_bound : total gs delivered <= counting_bound I.
Proof.
  pose proof usable_channels_suffice. destruct grouping as [Hgroups Honce _ Hfeeds].
  repeat apply Z.min_glb.
  - etransitivity; [|apply Z.add_le_mono; [apply Honce; lia | exact Hfeeds]].
    rewrite <- !total_add. apply total_le. intros g []%Hgroups.
    enough (relayed g <= total (members g) (fun b => Z.max 0 (b - 1))) by lia. apply total_le. lia.
  - rewrite <- Honce by lia. apply total_le. intros g []%Hgroups.
    assert (Hsent : total (members g) (fun b => b - 1 + 1) <= total (members g) (Z.max 0))
      by (apply total_le; lia).
    rewrite total_add, total_const in Hsent. unfold relayed in *. lia.
  - transitivity (Z.max 0 (edge_servers I) * total gs carried); [|nia].
    rewrite <- total_scale. apply total_le. intros g []%Hgroups. nia.
Qed.
End Grouping.

Theorem bundle_counting_sound I : is_true_of (bundle I) (Bound (inject_Z (counting_bound I))).
Proof.
  intros s (gs & Hgs & E)%groups_exist. cbn [bundle direction worth no_better].
  rewrite <- Zle_Qle, <- E. now apply within_counting_bound.
Qed.
