(** The rules by which VIPR derives rows.

    The argument is by contradiction. Take a feasible point at which the claim fails. Every derived
    row holds at that point if the row's open assumptions do. *)
From Coq Require MSetAVL.
From Cdnopt Require Export vipr.Rows.
Local Open Scope Q_scope.

Module Indices := MSetAVL.Make Nat.

Inductive reason :=
| Asm
| Lin (multipliers : terms)
| Rnd (multipliers : terms)
| Uns (first first_assumption second second_assumption : nat)
| Sol.

(** A row, with the numbers of the assumptions that it rests on. *)
Record fact := { stated : row; open : Indices.t }.

(** What stays the same throughout a certificate. *)
Record setting := {
  marked : table unit;
  cutoff : option row (* what [Sol] may use *) }.

Definition mirror (r : relation) : relation :=
  match r with AtMost => AtLeast | Equal => Equal | AtLeast => AtMost end.

Definition scaled (m : Q) (r : relation) : relation := if at_most 0 m then r else mirror r.

Definition joined (r s : relation) : option relation :=
  if as_strong r s then Some s else if as_strong s r then Some r else None.

(** A sum of multiples of rows, whose left sides are still to be merged. *)
Record combination := { parts : list terms; way : relation; amount : Q; needs : Indices.t }.

Fixpoint gather (facts : table fact) (multipliers : terms) (c : combination) : option combination :=
  match multipliers with
  | [] => Some c
  | (index, m) :: rest =>
      match get facts index with
      | Some {| stated := r; open := assumptions |} =>
          match joined (scaled m (compares r)) (way c) with
          | Some w => gather facts rest
              {| parts := times m (left_side r) :: parts c; way := w;
                 amount := add (amount c) (m * right_side r);
                 needs := Indices.union assumptions (needs c) |}
          | None => None
          end
      | None => None
      end
  end.

Definition combine_rows (facts : table fact) (multipliers : terms) : option fact :=
  match gather facts multipliers
    {| parts := []; way := Equal; amount := 0; needs := Indices.empty |} with
  | Some c => Some {| open := needs c; stated :=
      {| left_side := merge_all Nat.compare (parts c); compares := way c;
         right_side := amount c |} |}
  | None => None
  end.

(** An equation is rounded in the direction that is [wanted]. *)
Definition rounded (wanted : relation) (r : row) : row :=
  let w := match compares r with Equal => wanted | other => other end in
  {| left_side := left_side r; compares := w;
     right_side := match w with
                   | AtMost => inject_Z (Qfloor (right_side r))
                   | Equal => right_side r
                   | AtLeast => inject_Z (Qceiling (right_side r))
                   end |}.

(** Whether the rows are a x <= n and a x >= n + 1 in whole numbers. *)
Definition is_split (marks : table unit) (low high : row) : bool :=
  match compares low, compares high with
  | AtMost, AtLeast =>
      same_side (left_side low) (left_side high) && is_integral marks (left_side low)
      && is_whole (right_side low) && equal (right_side high) (right_side low + 1)
  | _, _ => false
  end.

(** The open assumptions of row [r], which has the number [index], if the reason justifies it. *)
Definition justify (S : setting) (facts : table fact) (index : nat) (r : row) (why : reason)
  : option Indices.t :=
  match why with
  | Asm => Some (Indices.singleton index)
  | Lin multipliers =>
      match combine_rows facts multipliers with
      | Some f => if implies (stated f) r then Some (open f) else None
      | None => None
      end
  | Rnd multipliers =>
      match combine_rows facts multipliers with
      | Some f =>
          if is_integral (marked S) (left_side (stated f))
            && implies (rounded (compares r) (stated f)) r
          then Some (open f) else None
      | None => None
      end
  | Uns i a j b =>
      match get facts i, get facts a, get facts j, get facts b with
      | Some fi, Some fa, Some fj, Some fb =>
          if (is_split (marked S) (stated fa) (stated fb)
            || is_split (marked S) (stated fb) (stated fa))
             && implies (stated fi) r && implies (stated fj) r
          then Some (Indices.union (Indices.remove a (open fi)) (Indices.remove b (open fj)))
          else None
      | _, _, _, _ => None
      end
  | Sol =>
      match cutoff S with
      | Some better => if implies better r then Some Indices.empty else None
      | None => None
      end
  end.

Section Soundness.
Variables (P : program) (x : point) (row_numbered : nat -> row).
Hypothesis x_feasible : feasible P x.

Definition granted (assumptions : Indices.t) : Prop :=
  forall a, Indices.In a assumptions -> holds (row_numbered a) x.

Definition all_sound (facts : table fact) : Prop :=
  forall i f, get facts i = Some f ->
    stated f = row_numbered i /\ (granted (open f) -> holds (stated f) x).

Lemma granted_union a b : granted (Indices.union a b) -> granted a /\ granted b.
Proof. intros H. split; intros i Hi; apply H, Indices.union_spec; auto. Qed.

Definition combination_holds (c : combination) : Prop :=
  granted (needs c) -> related (way c) (sum (parts c) (fun t => weigh t x)) (amount c).

Lemma gather_sound facts multipliers c result : all_sound facts ->
  gather facts multipliers c = Some result -> combination_holds c -> combination_holds result.
Proof.
  intros Hfacts. revert c.
  induction multipliers as [|[i m] rest IH]; intros c; cbn [gather]; [now intros [= <-]|].
  destruct (get facts i) as [[r assumptions]|] eqn:Hget; [|easy]. apply Hfacts in Hget as [_ Hr].
  destruct joined as [w|] eqn:Hjoin; [|easy]. intros Hrest Hc. apply (IH _ Hrest).
  intros [Hrow%Hr Hsum%Hc]%granted_union. unfold holds in Hrow.
  cbn [stated parts way amount sum] in *.
  change dot with (@weigh nat) in Hrow.
  assert (Hscaled : related (scaled m (compares r)) (m * weigh (left_side r) x) (m * right_side r)).
  { unfold scaled. pose proof (at_most_spec 0 m) as Hsign.
    destruct at_most; [assert (0 <= m) by tauto | assert (~ 0 <= m) by now rewrite <- Hsign];
      clear Hsign Hsum; destruct (compares r); cbn [related mirror] in *; nra. }
  clear Hrow. destruct (scaled m _), (way c); inversion Hjoin; cbn [related] in *;
    rewrite weigh_times, add_eq; lra.
Qed.

Lemma combine_rows_sound facts multipliers f : all_sound facts ->
  combine_rows facts multipliers = Some f -> granted (open f) -> holds (stated f) x.
Proof.
  unfold combine_rows. intros Hfacts. destruct gather as [c|] eqn:E; intros [= <-] Hopen.
  apply gather_sound in E; [|assumption|easy]. specialize (E Hopen).
  pose proof (weigh_merge_all Nat.compare Nat.compare_eq (parts c) x).
  unfold holds. change dot with (@weigh nat). cbn [stated left_side compares right_side].
  unfold terms in *. destruct (way c); cbn [related] in *; lra.
Qed.

Lemma rounded_sound wanted r : whole (dot (left_side r) x) -> holds r x ->
  holds (rounded wanted r) x.
Proof.
  unfold holds, rounded. cbn [left_side compares right_side]. intros [n Hn] H.
  destruct (compares r), wanted; cbn [related] in *; try assumption;
    rewrite Hn, <- Zle_Qle; (apply floor_greatest || apply ceiling_least); lra.
Qed.

Lemma is_split_sound low high : is_split (integer_table P) low high = true -> holds low x
  \/ holds high x.
Proof.
  unfold is_split, holds. destruct (compares low), (compares high); try easy.
  rewrite !andb_true_iff. intros [[[Hsame Hintegral] [n Hn]%is_whole_spec] Hnext%equal_spec].
  apply (is_integral_sound _ _ x) in Hintegral as [m Hm]; [|assumption]. cbn [related].
  rewrite <- (same_side_dot _ _ x Hsame), Hnext, Hn, Hm. change 1 with (inject_Z 1).
  rewrite <- inject_Z_plus, <- !Zle_Qle. lia.
Qed.

Lemma justify_sound S facts index why assumptions :
  marked S = integer_table P -> (forall r, cutoff S = Some r -> holds r x) -> all_sound facts ->
  justify S facts index (row_numbered index) why = Some assumptions ->
  granted assumptions -> holds (row_numbered index) x.
Proof.
  intros Hmarked Hcutoff Hfacts. destruct why as [|ms|ms|i a j b|]; cbn [justify]; rewrite ?Hmarked.
  - intros [= <-] H. now apply H, Indices.singleton_spec.
  - destruct combine_rows eqn:E; [|easy]. destruct implies eqn:Himplies; intros [= <-] H.
    eauto using implies_sound, combine_rows_sound.
  - destruct combine_rows eqn:E; [|easy]. destruct andb eqn:Htest; intros [= <-] H.
    apply andb_prop in Htest as [Hintegral Himplies].
    eauto using implies_sound, rounded_sound, is_integral_sound, combine_rows_sound.
  - destruct (get facts i) as [fi|] eqn:Hi, (get facts a) as [fa|] eqn:Ha,
      (get facts j) as [fj|] eqn:Hj, (get facts b) as [fb|] eqn:Hb; try easy.
    destruct andb eqn:Htest; [|easy]. intros E H.
    assert (Hsides : granted (Indices.remove a (open fi)) /\ granted (Indices.remove b (open fj)))
      by (apply granted_union; now injection E as <-).
    apply andb_prop in Htest as [[Hsplit Hfirst]%andb_prop Hsecond].
    assert (Hshed : forall c open, holds (row_numbered c) x -> granted (Indices.remove c open) ->
      granted open).
    { intros c open Hc Hrest d Hd. destruct (Nat.eq_dec d c) as [->|]; [assumption|].
      now apply Hrest, Indices.remove_spec. }
    apply Hfacts in Hi as [_ Hi], Hj as [_ Hj], Ha as [Ha _], Hb as [Hb _].
    rewrite Ha, Hb in Hsplit.
    destruct Hsides. apply orb_prop in Hsplit as [[|]%is_split_sound | [|]%is_split_sound];
      eauto using implies_sound.
  - destruct (cutoff S); [|easy]. destruct implies eqn:Himplies; [|easy]. eauto using implies_sound.
Qed.
End Soundness.
