(** The routes of the spec, found without listing all walks.

    The best paths to a node are searched for. They are taken only if none can be improved by a
    first step to a neighbour, which makes each the least of all walks. *)
From Cdnopt Require Export lib.Ordered spec.CrSsSp.

Lemma least_In {A} (compare : A -> A -> comparison) l :
  match least compare l with [] => l = [] | [x] => In x l | _ => False end.
Proof.
  induction l as [|x l IH]; cbn [least]; [reflexivity|].
  destruct (least compare l) as [|y [|]]; [now left | | easy]. destruct compare; cbn; auto.
Qed.

Lemma least_ext {A} (f g : A -> A -> comparison) l :
  (forall x y, f x y = g x y) -> least f l = least g l.
Proof.
  intros H. induction l as [|x l IH]; cbn [least]; [|rewrite IH; destruct (least g l); rewrite ?H];
    reflexivity.
Qed.

Lemma least_is {A} (compare : A -> A -> comparison) p l : In p l ->
  (forall w, In w l -> compare p w <> Gt /\ (compare w p <> Gt -> w = p)) -> least compare l = [p].
Proof.
  induction l as [|x l IH]; [easy|]. intros Hp H. cbn [least]. destruct Hp as [->|Hp].
  - pose proof (least_In compare l) as Hy. destruct (least compare l) as [|y [|]]; try easy.
    destruct (H y (or_intror Hy)) as [? _]. now destruct compare.
  - rewrite IH by auto with datatypes. destruct (H x (or_introl eq_refl)) as [_ E].
    destruct compare; [rewrite E by easy..|]; reflexivity.
Qed.

Lemma by_nodes_flip p : forall q, by_nodes q p = CompOpp (by_nodes p q).
Proof.
  induction p as [|u p IH]; intros [|v q]; try reflexivity. cbn [by_nodes].
  rewrite IH, (Nat.compare_antisym u v). now destruct (u ?= v).
Qed.

Lemma by_nodes_eq p : forall q, length p = length q -> by_nodes p q = Eq -> p = q.
Proof.
  induction p as [|u p IH]; intros [|v q]; try easy. cbn [by_nodes length]. intros [= E].
  destruct (Nat.compare_spec u v); try easy. intros ?%IH; congruence.
Qed.

Lemma by_nodes_trans p : forall q r, length p = length q -> length q = length r ->
  by_nodes p q <> Gt -> by_nodes q r <> Gt -> by_nodes p r <> Gt.
Proof.
  induction p as [|u p IH]; intros [|v q] [|w r]; try easy. cbn [by_nodes length].
  intros [= E] [= F].
  destruct (Nat.compare_spec u v), (Nat.compare_spec v w), (Nat.compare_spec u w);
    cbn [then_by]; try easy; try lia. now apply IH.
Qed.

(** The sum of a weight over the links of a path. [exits] has the links that leave each node. *)
Definition step_weight (exits : table (list link)) (w : link -> Q) (u v : nat) : Q :=
  quick_sum (filter (fun l => v =? to l) (filed exits u)) w.

Definition path_weight (exits : table (list link)) (w : link -> Q) (p : path) : Q :=
  quick_sum (steps p) (fun step => step_weight exits w (fst step) (snd step)).

Definition exits_of (I : instance) := file_by from (directions I).

Lemma sum_inside {A B} (a : list A) (b : list B) c f :
  (sum a (fun x => c x * sum b (f x)) == sum b (fun y => sum a (fun x => c x * f x y)))%Q.
Proof. rewrite (sum_swap b). apply sum_ext. intros. symmetry. apply sum_scale. Qed.

Lemma path_weight_eq I w p :
  (path_weight (exits_of I) w p == sum (directions I) (fun l => crossings p l * w l))%Q.
Proof.
  unfold path_weight, crossings. rewrite quick_sum_eq.
  rewrite (sum_ext (directions I) _ _ (fun l _ => Qmult_comm _ (w l))), sum_inside.
  apply sum_ext. intros [u v] _. unfold step_weight, exits_of.
  rewrite quick_sum_eq, filed_file_by, !sum_filter. apply sum_ext. intros l _. cbn [fst snd].
  rewrite (Nat.eqb_sym u). destruct (from l =? u), (v =? to l); cbn [andb]; ring.
Qed.

(** A path with its delay. *)
Definition timed := (Q * path)%type.

Definition sooner (a b : timed) : comparison :=
  then_by (fst a ?= fst b)%Q
    (then_by (length (snd a) ?= length (snd b)) (by_nodes (snd a) (snd b))).

Definition no_later (a b : timed) : bool := match sooner a b with Gt => false | _ => true end.

Section Search.
Variables (exits : table (list link)) (v : nat).

(** Rounds of relaxation from the nodes that changed. It is only a hint. *)
Fixpoint relax (rounds : nat) (best : table timed) (changed : list nat) : table timed :=
  match changed, rounds with
  | [], _ | _, O => best
  | _, S rounds =>
      let offer (state : table timed * table unit) (u : nat) :=
        let (d, p) := get_or (0%Q, []) (fst state) u in
        fold_left (fun state l =>
          let way := (add d (delay l), to l :: p) in
          if match get (fst state) (to l) with Some known => no_later known way | _ => false end
          then state
          else (put (fst state) (to l) way, put (snd state) (to l) tt))
          (filed exits u) state in
      let (best, changed) := fold_left offer changed (best, blank) in
      relax rounds best (map fst (Avl.elements changed))
  end.

Fixpoint is_walk (u : nat) (p : path) : bool :=
  match p with
  | [] => false
  | first :: rest =>
      (first =? u) && if u =? v then is_empty rest
                      else member (hd 0 rest) (map to (filed exits u)) && is_walk (hd 0 rest) rest
  end.

(** Each path with its real delay, if it is a walk of at most [n] links. *)
Definition checked (n : nat) (found : table timed) (u : nat) : option timed :=
  match get found u with
  | Some (_, p) =>
      if is_walk u p && (length p <=? S n) then Some (path_weight exits delay p, p) else None
  | None => None
  end.

Definition is_settled (all : list link) (best : nat -> option timed) : bool :=
  (if best v then true else false)
  && forallb (fun l => (from l =? v) ||
       match best (to l), best (from l) with
       | None, _ => true
       | Some _, None => false
       | Some (d, q), Some known =>
           no_later known (add (step_weight exits delay (from l) (to l)) d, from l :: q)
       end) all.
End Search.

Section Settled.
Variables (I : instance) (v : nat).
Notation exits := (exits_of I).

Definition precedes (p q : path) : Prop :=
  (path_delay I p < path_delay I q)%Q \/ (path_delay I p == path_delay I q)%Q
  /\ (length p < length q \/ length p = length q /\ by_nodes p q <> Gt).

Lemma shorter_spec p q : shorter I p q <> Gt <-> precedes p q.
Proof.
  unfold shorter, precedes. destruct (Qcompare_spec (path_delay I p) (path_delay I q));
    [destruct (Nat.compare_spec (length p) (length q))|..]; cbn [then_by];
    intuition (try easy; try lia; try lra).
Qed.

Lemma precedes_trans p q r : precedes p q -> precedes q r -> precedes p r.
Proof.
  intros [?|[? Hpq]] [?|[? Hqr]]; try (left; lra). right. split; [lra|].
  destruct Hpq as [|[]], Hqr as [|[]]; try lia. right. split; [lia|].
  now apply by_nodes_trans with q.
Qed.

Lemma precedes_both p q : precedes p q -> precedes q p -> p = q.
Proof.
  intros [?|[? Hpq]] [?|[? Hqp]]; try lra. destruct Hpq as [|[? Hpq]], Hqp as [|[? Hqp]]; try lia.
  apply by_nodes_eq; [assumption|]. rewrite by_nodes_flip in Hqp. now destruct (by_nodes p q).
Qed.

Lemma delay_cons u w q :
  (path_delay I (u :: w :: q) == step_weight exits delay u w + path_delay I (w :: q))%Q.
Proof.
  unfold path_delay. rewrite <- !path_weight_eq. unfold path_weight. now rewrite !quick_sum_eq.
Qed.

Lemma precedes_cons u w p q : precedes (w :: p) (w :: q) -> precedes (u :: w :: p) (u :: w :: q).
Proof.
  unfold precedes. rewrite !delay_cons. intros [?|[? H]]; [left; lra | right]. split; [lra|].
  cbn [length by_nodes] in *. rewrite (Nat.compare_refl u). cbn [then_by].
  destruct H as [|[]]; [left | right; split]; (lia || assumption).
Qed.

Lemma walks_start n u w : In w (walks I n u v) -> exists rest, w = u :: rest.
Proof.
  destruct n; cbn [walks]; destruct (Nat.eqb_spec u v) as [->|]; try easy;
    try (intros [<-|[]]; now exists []).
  intros (l & _ & H)%in_flat_map. destruct (from l =? u); [|easy].
  apply in_map_iff in H as (rest & <- & _). eauto.
Qed.

Lemma is_walk_In p : forall n u, is_walk exits v u p = true -> length p <= S n ->
  In p (walks I n u v).
Proof.
  induction p as [|first rest IH]; [easy|]. intros n u [->%Nat.eqb_eq H]%andb_prop Hn.
  destruct (u =? v) eqn:E.
  - destruct rest; [|easy]. destruct n; cbn [walks]; rewrite E; apply Nat.eqb_eq in
      E as ->; now left.
  - apply andb_prop in H as [(l & Hto & Hl)%member_spec%in_map_iff Hrest]. unfold exits_of in Hl.
    rewrite filed_file_by in Hl. apply filter_In in Hl as [Hl Hfrom]. cbn [length] in Hn.
    destruct n; [destruct rest; [easy | cbn [length] in Hn; lia]|]. cbn [walks]. rewrite E.
    apply in_flat_map. exists l. split; [assumption|]. rewrite Hfrom, Hto.
    apply in_map, IH; [assumption | lia].
Qed.

Variable best : nat -> option timed.
Hypothesis best_walks : forall u d p, best u = Some (d, p) ->
  In p (walks I (length (links I)) u v) /\ (d == path_delay I p)%Q.
Hypothesis settled : is_settled exits v (directions I) best = true.

Lemma best_precedes n : forall u w, In w (walks I n u v) ->
  exists d p, best u = Some (d, p) /\ precedes p w.
Proof.
  apply andb_prop in settled as [Hroot Hlinks]. rewrite forallb_forall in Hlinks.
  assert (Hv : exists d p, best v = Some (d, p) /\ precedes p [v]).
  { destruct (best v) as [[d p]|] eqn:E; [|easy]. exists d, p. split; [reflexivity|].
    apply best_walks in E as [E _].
    assert (p = [v]) as ->
      by (destruct (length (links I)); cbn [walks] in E; rewrite Nat.eqb_refl in E; now destruct E).
    right. split; [reflexivity|]. right. cbn [by_nodes]. now rewrite Nat.compare_refl. }
  induction n as [|n IH]; intros u w; cbn [walks]; destruct (Nat.eqb_spec u v) as [->|Hu];
    try easy; try (now intros [<-|[]]).
  intros (l & Hl%Hlinks & H)%in_flat_map. destruct (Nat.eqb_spec (from l) u) as [<-|]; [|easy].
  apply in_map_iff in H as (onward & <- & H). destruct (IH _ _ H) as (d & q & E & Hq).
  apply Nat.eqb_neq in Hu. rewrite Hu, E in Hl. destruct (best (from l)) as [[e p]|] eqn:F; [|easy].
  exists e, p. split; [reflexivity|].
  apply best_walks in E as [[q' ->]%walks_start Hd], F as [_ He].
  apply walks_start in H as [onward' ->]. apply precedes_trans with (from l :: to l :: q').
  - apply shorter_spec. unfold no_later, sooner, shorter in *. cbn [fst snd orb] in Hl.
    rewrite (Qcompare_comp _ _ He _ (path_delay I (from l :: to l :: q'))) in Hl
      by now rewrite add_eq, delay_cons, Hd.
    intros G. now rewrite G in Hl.
  - now apply precedes_cons.
Qed.

Lemma best_is_least u : least (shorter I) (walks I (length (links I)) u v)
  = match best u with Some (_, p) => [p] | None => [] end.
Proof.
  pose proof (best_precedes (length (links I)) u) as H. destruct (best u) as [[d p]|] eqn:E.
  - apply least_is; [now apply best_walks in E|]. intros w (? & ? & [= <- <-] & Hw)%H.
    rewrite !shorter_spec. auto using precedes_both.
  - destruct walks as [|w]; [reflexivity|].
    now destruct (H w (or_introl eq_refl)) as (? & ? & ? & _).
Qed.
End Settled.

Definition senders (I : instance) : list nat := map home (servers I) ++ origin I.

(** The routes from each sender to [v]. The search fails only if a delay is negative. *)
Definition routes_to (I : instance) (exits : table (list link)) (v : nat) :=
  let n := length (links I) in
  let found := relax exits (S n) (put blank v (0%Q, [v])) [v] in
  let best := remember_at (map fst (Avl.elements found)) (checked exits v n found) in
  let given := filter (fun r => last (via r) 0 =? v) (routes I) in
  let settled := is_settled exits v (directions I) (recall best) in
  remember_at (senders I) (fun u =>
    if settled then
      match filter (fun r => hd 0 (via r) =? u) given, recall best u with
      | [], Some (_, p) => [{| via := p; portion := 1 |}]
      | given, _ => given
      end
    else routing I u v).

Lemma routes_to_eq I u v : recall (routes_to I (exits_of I) v) u = routing I u v.
Proof.
  unfold routes_to. rewrite recall_remember_at. destruct is_settled eqn:E; [|reflexivity].
  unfold routing. eapply best_is_least with (u := u) in E as ->.
  - replace (filter (fun r => hd 0 (via r) =? u) _)
      with (filter (fun r => (hd 0 (via r) =? u) && (last (via r) 0 =? v)) (routes I)).
    + destruct filter; [|reflexivity]. now destruct recall as [[]|].
    + induction (routes I) as [|r l IH]; [reflexivity|]. cbn [filter]. rewrite IH.
      destruct (last (via r) 0 =? v); cbn [filter]; now destruct (hd 0 (via r) =? u).
  - intros w d p. rewrite recall_remember_at. unfold checked. destruct get as [[? q]|]; [|easy].
    destruct andb eqn:F; intros [= <- <-]. apply andb_prop in F as [? ?%Nat.leb_le].
    split; [now apply is_walk_In | apply path_weight_eq].
Qed.
