(** Domatic partition: can the nodes of a graph be split into k dominating sets? *)
From Cdnopt Require Export theorems.Facts.

(** Nodes are numbered from 0. Edges have no direction; loops and repeats change nothing. *)
Record question := { nodes : nat; edges : list (nat * nat); sets : nat }.

Definition listed (G : question) (u v : nat) : bool :=
  existsb (fun e => (fst e =? u) && (snd e =? v)) (edges G).

(** A node is close to itself and to its neighbours. *)
Definition close (G : question) (u v : nat) : bool := (u =? v) || listed G u v || listed G v u.

Record is_domatic (G : question) (set_of : nat -> nat) : Prop := {
  sets_exist : forall v, v < nodes G -> set_of v < sets G;
  none_empty : forall i, i < sets G -> exists u, u < nodes G /\ set_of u = i;
  all_dominate : forall i v, i < sets G -> v < nodes G ->
    exists u, u < nodes G /\ set_of u = i /\ close G v u = true }.

Definition has_partition (G : question) : Prop := exists set_of, is_domatic G set_of.

(** Both papers assume no more sets than nodes. Any other question becomes a fixed no. *)
Definition in_range (G : question) : question :=
  if sets G <=? nodes G then G else {| nodes := 2; edges := []; sets := 2 |}.

Lemma close_refl G v : close G v v = true.
Proof. unfold close. now rewrite Nat.eqb_refl. Qed.

Lemma close_sym G u v : close G u v = close G v u.
Proof. unfold close. now rewrite Nat.eqb_sym, <- !orb_assoc, (orb_comm (listed G u v)). Qed.

Lemma in_range_sets G : 1 <= sets G -> 1 <= sets (in_range G) <= nodes (in_range G).
Proof. unfold in_range. destruct (Nat.leb_spec (sets G) (nodes G)); cbn; lia. Qed.

Lemma in_range_same G : has_partition G <-> has_partition (in_range G).
Proof.
  unfold in_range. destruct (Nat.leb_spec (sets G) (nodes G)); [easy|].
  split; intros [set_of [_ Hfull Hclose]]; exfalso.
  - enough (length (below (sets G)) <= length (map set_of (below (nodes G)))) as E
      by (rewrite map_length, !length_below in E; lia).
    apply NoDup_incl_length; [apply NoDup_below|]. intros i (u & ? & ?)%In_below%Hfull.
    apply In_map_below. eauto.
  - destruct (Hclose 0 0) as ([|] & _ & ? & ?), (Hclose 1 0) as ([|] & _ & ? & ?); cbn in *; auto;
      congruence.
Qed.

(** In a graph with a node, a dominating set is not empty. *)
Lemma dominating_suffices G set_of : 1 <= nodes G -> (forall v, v < nodes G -> set_of v < sets G) ->
  (forall i v, i < sets G -> v < nodes G ->
    exists u, u < nodes G /\ set_of u = i /\ close G v u = true) ->
  has_partition G.
Proof.
  intros Hnodes Hrange H. exists set_of. split; auto. intros i Hi.
  destruct (H i 0 Hi Hnodes) as (u & ? & ? & _). eauto.
Qed.
