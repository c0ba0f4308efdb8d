(** Storing and retrieving coded movies, from Chang and Chan, "Bucket-Filling: An Asymptotically
    Optimal Video-on-Demand Network With Source Coding". Servers and movies go by position. *)
From Cdnopt Require Export spec.Precision.
From Cdnopt Require Import spec.Milp.
Local Open Scope Q_scope.

(** The points of a cost curve that follow (0, 0). A price p is the curve [[(1, p)]]. *)
Definition curve := list (Q * Q).

Definition slope (a b : Q * Q) : Q := (snd b - snd a) / (fst b - fst a).

(** Straight from point to point. The last piece runs on without end. *)
Fixpoint along (a : Q * Q) (points : curve) (t : Q) : Q :=
  match points with
  | [] => snd a
  | b :: rest =>
      if match rest with [] => true | _ => Qle_bool t (fst b) end
      then snd a + slope a b * (t - fst a) else along b rest t
  end.

Definition cost_at : curve -> Q -> Q := along (0, 0).

Record movie := { duration : Q; popularity : Q; holding : Q }.
Record server := { storage : Q; request_rate : Q; storage_cost : Q; upload_cost : curve }.
Record link := { from : nat; to : nat; link_cost : curve }.

Record instance := {
  q : option positive;
  bitrate : Q;
  repository : nat;
  servers : list server;
  links : list link;
  movies : list movie }.

Record retrieval := { sender : nat; receiver : nat; amount : Q }.

(** The amounts of a plan apply to each movie that it covers. *)
Record plan := { covers : list nat; stored : list Q; retrieved : list retrieval }.
Definition solution := list plan.

Definition stores (p : plan) (v : nat) : Q := nth v (stored p) 0.
Definition sent (p : plan) (u v : nat) : Q :=
  sum (filter (fun r => sender r =? u) (filter (fun r => receiver r =? v) (retrieved p))) amount.

Section Instance.
Variable I : instance.

Definition all_servers := below (length (servers I)).
Definition all_movies := below (length (movies I)).
Definition server_at (v : nat) := nth v (servers I) (Build_server 0 0 0 []).
Definition movie_at (m : nat) := nth m (movies I) (Build_movie 0 0 0).
Definition links_from (u : nat) := filter (fun l => from l =? u) (links I).
Definition links_into (v : nat) := filter (fun l => to l =? v) (links I).

(** The amount that makes a movie, and the storage that an amount of 1 takes. *)
Definition full : Q := match q I with Some n => inject_Z (Zpos n) | None => 1 end.
Definition size (m : nat) : Q := duration (movie_at m) / full.

Definition capacity (v : nat) : Q :=
  if v =? repository I then sum (movies I) duration else storage (server_at v).

Definition is_amount (a : Q) : Prop := 0 <= a /\ (q I <> None -> whole a).

Record well_planned (p : plan) : Prop := {
  one_entry_per_server : length (stored p) = length (servers I);
  stored_amounts : forall a, In a (stored p) -> is_amount a /\ a <= full;
  retrieved_over_links : forall r, In r (retrieved p) ->
    is_amount (amount r) /\ (sender r < length (servers I) /\ receiver r < length (servers I))%nat
    /\ (amount r == 0 \/ In (sender r) (map from (links_into (receiver r))));
  repository_has_all : stores p (repository I) == full;
  sends_what_it_has : forall l, In l (links I) -> sent p (from l) (to l) <= stores p (from l);
  buckets_filled : forall v, In v all_servers ->
    full <= stores p v + sum (links_into v) (fun l => sent p (from l) (to l)) }.

Record feasible (s : solution) : Prop := {
  each_movie_once : NoDup (flat_map covers s);
  all_covered : forall m, In m (flat_map covers s) <-> In m all_movies;
  plans_work : forall p, In p s -> well_planned p;
  within_storage : forall v, In v all_servers ->
    sum s (fun p => sum (covers p) size * stores p v) <= capacity v }.

Definition load (m : nat) : Q := popularity (movie_at m) * holding (movie_at m).
Definition demand (v : nat) : Q :=
  bitrate I * request_rate (server_at v) / sum (movies I) popularity.

(** The paper's (5). *)
Definition traffic (s : solution) (l : link) : Q :=
  demand (to l)
  * sum s (fun p => sum (covers p) (fun m => load m * size m) * sent p (from l) (to l)).

(** The paper's (6) to (9), for the traffic [t]. *)
Definition cost (t : link -> Q) : Q :=
  sum all_servers (fun v => storage_cost (server_at v) * capacity v)
  + sum all_servers (fun u => cost_at (upload_cost (server_at u)) (sum (links_from u) t))
  + sum (links I) (fun l => cost_at (link_cost l) (t l)).

Definition bucket : problem solution :=
  {| direction := Minimize; allows := feasible; worth := fun s => cost (traffic s) |}.

Definition slack : Q := match q I with Some _ => 0 | None => one_in_a_million end.
End Instance.
