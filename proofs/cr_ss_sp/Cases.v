(** The cases of a certificate's tree, as decisions on holders and limits on storage. *)
From Cdnopt Require Export cr_ss_sp.Tolls cr_ss_sp.Combine.
Local Open Scope Z_scope.

(** Servers go by position here. *)
Inductive test := Stores (server segment : nat) | Stores_over (server : nat) (copies : Z).

(** Tests with their answers, the latest first. *)
Definition case := list (test * bool).

Definition held (s : solution) (k : nat) : Z := Z.of_nat (length (nth k (stored s) [])).

Definition answer (I : instance) (s : solution) (t : test) : bool :=
  match t with Stores k m => nth k (set_of I s m) false | Stores_over k n => n <? held s k end.

Definition is_in (I : instance) (s : solution) : case -> Prop :=
  Forall (fun f => answer I s (fst f) = snd f).

Definition room_of (I : instance) (x : server) : Z :=
  Z.of_nat match storage x with Some n => Nat.min n (segments I) | None => segments I end.

(** The limits, cut off where they cease to matter, since [Z.of_nat] counts up to its argument. *)
Definition copies_allowed (I : instance) : Z :=
  Z.of_nat (Nat.min (budget I) (Z.to_nat (total (servers I) (room_of I)))).
Definition copies_needed (I : instance) : Z := Z.of_nat (Nat.min (min_storage I) (S (segments I))).

Definition open_choices (I : instance) : choices :=
  map (fun x => if room_of I x =? 0 then Some false else None) (servers I)
  ++ map (fun _ => Some true) (origin I).

Definition choices_in (start : choices) (fixed : case) (m : nat) : choices :=
  fold_right (fun f cs => match fst f with
    | Stores k j => if (j =? m)%nat then decide k (snd f) cs else cs
    | _ => cs
    end) start fixed.

Definition limits_in (fixed : case) (k : nat) (whole : Z * Z) : Z * Z :=
  fold_right (fun f range => match fst f with
    | Stores_over j n =>
        if (j =? k)%nat then
          if snd f : bool then (Z.max (fst range) (n + 1), snd range)
          else (fst range, Z.min (snd range) n)
        else range
    | _ => range
    end) whole fixed.

(** The budget at the price [per_copy], and each server's limits at its own. *)
Definition quotas_in (I : instance) (fixed : case) (per_copy : Z)
  (per_server : list Z) : list quota :=
  Build_quota (map (fun _ => true) (servers I)) 0 (copies_allowed I) per_copy
  :: map (fun kx =>
       let range := limits_in fixed (fst kx) (copies_needed I, room_of I (snd kx)) in
       Build_quota (repeat false (fst kx) ++ [true]) (fst range) (snd range)
         (nth (fst kx) per_server 0))
       (numbered (servers I)).

(** The quotas of the [servers] that the states count, and then the budget. *)
Definition gauges_in (quotas : list quota) (servers : list (nat * Z)) : list gauge :=
  match quotas with
  | all :: own => map (fun k => (nth (fst k) own all, snd k)) servers ++ [(all, most all + 1)]
  | [] => []
  end.

Lemma gauges_in_sound quotas servers g : In g (gauges_in quotas servers) -> In (fst g) quotas.
Proof.
  destruct quotas as [|all own]; [easy|].
  intros [(k & <- & _)%in_map_iff|[<-|[]]]%in_app_or; [cbn [fst] | now left].
  destruct (nth_in_or_default (fst k) own all) as [| ->]; auto with datatypes.
Qed.

Lemma dot_single k : forall U, dot U (map Z.b2z (repeat false k ++ [true])) = Z.b2z (nth k U false).
Proof.
  induction k as [|k IH]; intros [|b U]; try reflexivity; cbn [repeat app map dot hd tl nth];
    rewrite ?dot_nil, ?IH; destruct b; cbn [Z.b2z]; lia.
Qed.

Lemma dot_all {A B} (f : A -> bool) rest (a : list A) : forall b : list B, length a = length b ->
  dot (map f a ++ rest) (map Z.b2z (map (fun _ => true) b)) = count a f.
Proof.
  unfold count. induction a as [|x a IH]; intros [|y b]; try easy; [intros; apply dot_nil|].
  intros [= E]. cbn [map app dot hd tl total]. rewrite (IH b E). now destruct (f x).
Qed.

Section Feasible.
Variables (I : instance) (s : solution).
Hypothesis Hfeasible : feasible I s.

Lemma all_stored : Forall2 (well_stored I) (servers I) (stored s).
Proof.
  generalize (one_list_per_server _ _ Hfeasible), (servers_store _ _ Hfeasible).
  generalize (stored s).
  induction (servers I) as [|x l IH]; intros [|h rest]; try easy. intros [= E] H.
  constructor; [apply H; now left | apply IH; [assumption|]]. intros. apply H. now right.
Qed.

Lemma stored_count x l : well_stored I x l ->
  count (below (segments I)) (fun m => member m l) = Z.of_nat (length l)
  /\ copies_needed I <= Z.of_nat (length l) <= room_of I x.
Proof.
  intros [Hrange Hdistinct ? Hmost].
  assert (E : count (below (segments I)) (fun m => member m l) = Z.of_nat (length l)).
  { rewrite <- count_all. unfold count. cbn [Z.b2z].
    rewrite (total_permutation l (filter (fun m => member m l) (below (segments I)))).
    - now rewrite total_filter.
    - apply NoDup_Permutation; auto using NoDup_filter, NoDup_below.
      intros m. rewrite filter_In, In_below, member_spec. intuition. }
  pose proof (count_le_length (below (segments I)) (fun m => member m l)) as Hlength.
  unfold below in Hlength at 2. rewrite seq_length in Hlength. unfold room_of, copies_needed.
  destruct (storage x); [specialize (Hmost _ eq_refl)|]; lia.
Qed.

Lemma choices_in_sound fixed m : is_in I s fixed ->
  agrees (choices_in (open_choices I) fixed m) (set_of I s m).
Proof.
  induction 1 as [|[[k j|] b] fixed Hanswer _ IH]; cbn [choices_in fold_right fst snd];
    [| |assumption].
  - apply Forall2_app; [|induction (origin I); constructor; auto].
    induction all_stored as [|x l ? ? [_ H]%stored_count]; constructor; [|assumption].
    destruct (Z.eqb_spec (room_of I x) 0); [right | now left].
    destruct l; [reflexivity | cbn [length] in H; lia].
  - destruct (Nat.eqb_spec j m) as [->|]; [|assumption]. cbn [fst snd answer] in Hanswer.
    rewrite <- Hanswer. now apply decide_sound.
Qed.

Lemma limits_in_sound fixed k whole : is_in I s fixed -> fst whole <= held s k <= snd whole ->
  fst (limits_in fixed k whole) <= held s k <= snd (limits_in fixed k whole).
Proof.
  intros H Hwhole. induction H as [|[[|j n] b] fixed Hanswer _ IH]; try assumption.
  cbn [limits_in fold_right fst snd answer] in *. fold (limits_in fixed k whole).
  destruct (Nat.eqb_spec j k) as [->|]; [|assumption]. destruct b; cbn [fst snd]; lia.
Qed.

Lemma all_copies : total (stored s) (fun l => count (below (segments I)) (fun m => member m l))
  <= copies_allowed I.
Proof.
  assert (total (stored s) (fun l => count (below (segments I)) (fun m => member m l))
          <= Z.min (Z.of_nat (length (concat (stored s)))) (total (servers I) (room_of I))).
  { induction all_stored as [|x l ? ? H%stored_count]; cbn [total concat];
      [easy | rewrite app_length; lia]. }
  pose proof (within_budget _ _ Hfeasible). unfold copies_allowed. lia.
Qed.

Lemma stored_at k x : In (k, x) (numbered (servers I)) -> well_stored I x (nth k (stored s) []).
Proof.
  pose proof (one_list_per_server _ _ Hfeasible). intros [Hk Hx]%(In_numbered _ x).
  apply Hfeasible. rewrite <- Hx, <- combine_nth by auto. apply nth_In. rewrite combine_length. lia.
Qed.

Lemma quotas_in_sound fixed per_copy per_server r : is_in I s fixed ->
  In r (quotas_in I fixed per_copy per_server) ->
  fewest r <= total (below (segments I)) (fun m => use r (set_of I s m)) <= most r.
Proof.
  pose proof (one_list_per_server _ _ Hfeasible) as Hlength.
  intros Hcase [<-|([k x] & <- & Hk)%in_map_iff]; unfold use; cbn [counted fewest most fst snd].
  - erewrite total_ext by (intros; now apply dot_all).
    split; [apply total_nonneg; intros; apply count_nonneg|].
    unfold count. rewrite total_swap. apply all_copies.
  - destruct (stored_count _ _ (stored_at k x Hk)) as [E H].
    apply (In_numbered _ x) in Hk as [Hk _].
    replace (total (below _) _) with (held s k); [now apply limits_in_sound|].
    unfold held. rewrite <- E. apply total_ext. intros m _. rewrite dot_single. unfold set_of.
    rewrite app_nth1 by (rewrite map_length; lia). f_equal. symmetry.
    exact (map_nth (member m) _ [] k).
Qed.
End Feasible.
