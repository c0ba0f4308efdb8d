(** [rainbow-coloring] is within 2k - 2 of the optimum, for every k from 2 on. *)
From Cdnopt Require Export theorems.Boxes.
Local Open Scope Q_scope.

(** The label that is met last for the first time, given the labels in reverse order of meeting. *)
Fixpoint last_discovered (backwards : list nat) : nat :=
  match backwards with
  | [] => O
  | label :: before => if member label before then last_discovered before else label
  end.

Lemma last_discovered_In backwards : backwards <> [] -> In (last_discovered backwards) backwards.
Proof.
  induction backwards as [|label before IH]; [easy|]. intros _. cbn [last_discovered].
  destruct member eqn:E; [right; apply IH; now intros -> | now left].
Qed.

Lemma rising_snoc {A} (key : A -> Q) l z :
  rising key (l ++ [z]) -> rising key l /\ forall x, In x l -> key x <= key z.
Proof.
  induction l as [|a l IH]; cbn; [now split; [constructor|]|].
  intros [[Hl Hz]%IH [Ha Haz%Forall_inv]%Forall_app]%StronglySorted_inv. split; [now constructor|].
  intros x [<-|]; auto.
Qed.

(** Every label is as near as any box that has the last one. *)
Lemma last_is_furthest (key : nat -> Q) (label : nat -> nat) hosts : rising key hosts ->
  forall z u, In z hosts -> In u hosts -> label z = last_discovered (map label (rev hosts)) ->
  exists w, In w hosts /\ label w = label u /\ key w <= key z.
Proof.
  induction hosts as [|a hosts IH] using rev_ind; [easy|].
  intros [Hrising Ha]%rising_snoc z u Hz Hu.
  rewrite rev_unit. cbn [map last_discovered]. apply in_app_or in Hz as [Hz|[<-|[]]].
  - destruct member eqn:E; intros Hlast.
    + assert (exists v, In v hosts /\ label v = label u) as (v & Hv & <-).
      { apply in_app_or in Hu as [|[<-|[]]]; [eauto|].
        apply member_spec, in_map_iff in E as (v & ? & ?%in_rev).
        eauto. }
      destruct (IH Hrising z v Hz Hv Hlast) as (w & ? & ?). eauto using in_or_app.
    + apply not_true_iff_false in E. destruct E. rewrite member_spec, <- Hlast. apply in_map.
      now rewrite <- in_rev.
  - intros _. exists u. repeat split; [easy|]. apply in_app_or in Hu as [|[<-|[]]]; [auto | lra].
Qed.

Section Instance.
Variables (I : instance) (between : nat -> nat -> Q) (* the distances from box to box *).

(** Each client that counts forms a triangle with every two boxes. *)
Definition triangles : Prop :=
  forall c a b, In c (clients I) -> 0 < weight c -> (a < boxes I)%nat -> (b < boxes I)%nat ->
    between a b <= distance c a + distance c b /\ distance c b <= distance c a + between a b.

Definition closes_triangles : bool :=
  forallb (fun c => Qle_bool (weight c) 0 || forallb (fun a => forallb (fun b =>
    Qle_bool (between a b) (distance c a + distance c b)
      && Qle_bool (distance c b) (distance c a + between a b))
    (below (boxes I))) (below (boxes I))) (clients I).

Lemma closes_triangles_sound : closes_triangles = true -> triangles.
Proof.
  unfold closes_triangles. rewrite forallb_forall.
  intros H c a b [Hc%Qle_bool_iff|Hc]%H%orb_true_iff ? Ha Hb; [lra|].
  rewrite <- In_below in Ha, Hb. rewrite forallb_forall in Hc. specialize (Hc a Ha).
  rewrite forallb_forall in Hc.
  rewrite <- !Qle_bool_iff. now apply andb_true_iff, Hc.
Qed.

(** * The algorithm *)

(** The first k boxes get one label each. A later one explores those before it, the nearest
    first. *)
Definition choose (earlier : list nat) (box : nat) : nat :=
  if box <? k I then box
  else last_discovered (map (fun other =>
    nth other earlier O) (rev (sort_by (between box) (below box)))).

Fixpoint first_labels (n : nat) : list nat :=
  match n with O => [] | S box => let earlier := first_labels box in
  earlier ++ [choose earlier box] end.

Definition rainbow_coloring : solution := map Some (first_labels (boxes I)).

(** * The proof *)

Definition color (box : nat) : nat := choose (first_labels box) box.

Lemma first_labels_eq n : first_labels n = map color (below n).
Proof. induction n; [easy|]. rewrite below_S, map_app, <- IHn. reflexivity. Qed.

Lemma color_early box : (box < k I)%nat -> color box = box.
Proof. unfold color, choose. now intros ->%Nat.ltb_lt. Qed.

Lemma color_late box : (k I <= box)%nat ->
  color box = last_discovered (map color (rev (sort_by (between box) (below box)))).
Proof.
  unfold color at 1, choose. intros ->%Nat.ltb_ge. f_equal. apply map_ext_in. intros other.
  rewrite <- in_rev, sort_by_permutation, In_below, first_labels_eq. apply nth_map_below.
Qed.

Lemma label_is_color box : (box < boxes I)%nat -> label_of rainbow_coloring box = Some (color box).
Proof.
  unfold label_of, rainbow_coloring. rewrite first_labels_eq, map_map.
  apply (nth_map_below (fun b => Some (color b))).
Qed.

Hypothesis I_is_plain : plain I.

Lemma color_in_range box : (color box < k I)%nat.
Proof.
  induction box as [box IH] using lt_wf_ind.
  destruct (le_lt_dec (k I) box); [|now rewrite color_early].
  rewrite color_late by easy. set (met := map _ _).
  destruct met eqn:E; [destruct I_is_plain; cbn; lia|].
  rewrite <- E. assert (H : In (last_discovered met) met)
    by (apply last_discovered_In; now rewrite E).
  apply in_map_iff in H as (other & <- & H). rewrite <- in_rev, sort_by_permutation, In_below in H.
  auto.
Qed.

Lemma coloring_feasible : feasible I rainbow_coloring.
Proof.
  unfold rainbow_coloring. rewrite first_labels_eq, map_map. split.
  - now rewrite map_length, length_below.
  - intros label (box & [= <-] & _)%In_map_below. apply color_in_range.
  - intros label H. apply In_map_below. exists label. rewrite color_early by easy.
    destruct I_is_plain.
    split; [easy | lia].
Qed.

(** A box that repeats the label of an earlier one had every label within its distance to that. *)
Lemma repeat_is_furthest y z label : (z < y)%nat -> color z = color y -> (label < k I)%nat ->
  exists w, (w < y)%nat /\ color w = label /\ between y w <= between y z.
Proof.
  intros Hz E Hlabel. destruct (le_lt_dec (k I) y); [|rewrite !color_early in E; lia].
  rewrite (color_late y) in E by easy.
  destruct (last_is_furthest (between y) color _ (sort_by_rising _ (below y)) z label)
    as (w & Hw & Hcolor & ?);
    rewrite ?sort_by_permutation, ?In_below; try lia.
  rewrite sort_by_permutation, In_below in Hw. rewrite (color_early label) in Hcolor; eauto.
Qed.

Hypothesis has_triangles : triangles.

Lemma coloring_pays c : In c (clients I) -> 0 < weight c ->
  paid I rainbow_coloring c <= (2 * of_nat (k I) - 2) * ideal I c.
Proof.
  intros Hc Hweight. pose proof (fun a b => has_triangles c a b Hc Hweight) as Htriangle.
  assert (Hnonneg : forall box, In box (near I c) -> 0 <= distance c box)
    by (intros box H%near_exists; destruct (Htriangle box box H H); lra).
  pose proof (proj1 (of_nat_le _ _) (enough_labels I I_is_plain)) as Hk.
  change (of_nat 2) with 2 in Hk.
  destruct (ListDec.NoDup_dec Nat.eq_dec (held (fun box => Some (color box)) (near I c)))
    as [Hdistinct|Hrepeat].
  - enough (paid I rainbow_coloring c <= ideal I c)
      by (apply sum_nonneg in Hnonneg; unfold ideal in *; nra).
    apply paid_le_cover; [|easy]. intros label Hlabel%In_below.
    apply (NoDup_length_incl Hdistinct), In_held in Hlabel as (box & Hbox & <-).
    + eauto using label_is_color, near_exists.
    + rewrite length_below, <- (near_length I c) by apply I_is_plain. unfold held. clear.
      induction near; cbn; lia.
    + intros l (box & _ & [= <-])%In_held. apply In_below, color_in_range.
  - assert (exists y z, In y (near I c) /\ In z (near I c) /\ (z < y)%nat /\ color z = color y)
      as (y & z & Hy & Hz & Hlater & E).
    { destruct (repeated_label _ _ (near_distinct I c) Hrepeat)
        as (y & z & label & ? & ? & ? & [=] & [=]).
      destruct (le_lt_dec y z); [exists z, y | exists y, z]; repeat split; auto; lia. }
    assert (Hboth : distance c y + distance c z <= ideal I c) by (apply two_terms; auto; lia).
    pose proof (Hnonneg y Hy). pose proof (Hnonneg z Hz). apply near_exists in Hy, Hz.
    destruct (take_out (color z) (below (k I))) as [rest P]; [apply In_below, color_in_range|].
    unfold paid. rewrite (sum_permutation _ _ _ P). cbn [sum].
    pose proof (fetch_le _ c _ _ (label_is_color z Hz)).
    assert (sum rest (fetch rainbow_coloring c)
      <= of_nat (length rest) * (2 * distance c y + distance c z)).
    { apply sum_at_most. intros label Hlabel.
      destruct (repeat_is_furthest y z label Hlater E) as (w & Hw & <- & ?);
        [rewrite <- In_below, P; now right|].
      assert (Hbox : (w < boxes I)%nat) by lia.
      pose proof (fetch_le _ c _ _ (label_is_color w Hbox)).
      destruct (Htriangle y w Hy Hbox), (Htriangle y z Hy Hz). lra. }
    apply Permutation_length in P. rewrite length_below in P. cbn [length] in P.
    rewrite P, of_nat_S in *. nra.
Qed.
End Instance.

Theorem rainbow_coloring_ratio I between : plain I -> triangles I between ->
  within (2 * of_nat (k I) - 2) I (rainbow_coloring I between).
Proof.
  intros Hplain H. apply within_by_client; auto using coloring_feasible, coloring_pays.
  pose proof (proj1 (of_nat_le _ _) (enough_labels I Hplain)) as Hk. change (of_nat 2) with 2 in Hk.
  lra.
Qed.
