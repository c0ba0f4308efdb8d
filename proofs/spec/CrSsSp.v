(** Content replication, server selection and storage planning, from Ren, Chan, Shi and Zhang,
    "Distributed Joint Optimization for Large-Scale Video-on-Demand". Nodes are numbered in the
    order of their ids, compared as text, and a solution names servers by their nodes. *)
From Cdnopt Require Export spec.Problem.

Record server := {
  home : nat;          (* its node *)
  demand : Q;
  popularity : list Q; (* a weight for each segment *)
  storage : option nat }.

Record link := { from : nat; to : nat; delay : Q; bandwidth : option Q; background : Q }.

(** The nodes from a sender to a receiver. *)
Definition path := list nat.
Record route := { via : path; portion : Q }.

Record instance := {
  segments : nat;
  budget : nat;
  min_storage : nat;
  repository : option nat; (* a node that holds every segment *)
  packet_size : Q;
  servers : list server;
  links : list link;       (* each carries both directions *)
  routes : list route }.

(** A share of one server's requests for one segment. *)
Record choice := { receiver : nat; segment : nat; sender : nat; share : Q }.

Record solution := { stored : list (list nat) (* by server *); selection : list choice }.

(** The first of the least items, as a list of one; of no items, none. *)
Fixpoint least {A} (compare : A -> A -> comparison) (items : list A) : list A :=
  match items with
  | [] => []
  | x :: rest =>
      match least compare rest with
      | y :: _ => match compare x y with Gt => [y] | _ => [x] end
      | [] => [x]
      end
  end.

Definition then_by (first second : comparison) := match first with Eq => second | _ => first end.

Fixpoint by_nodes (p q : path) : comparison :=
  match p, q with u :: p, v :: q => then_by (u ?= v) (by_nodes p q) | _, _ => Eq end.

Section Instance.
Variable I : instance.

(** * Routing *)

Definition reversed (l : link) : link :=
  {| from := to l; to := from l; delay := delay l; bandwidth := bandwidth l; background := background l |}.
Definition directions : list link := links I ++ map reversed (links I).

(** The ways from [u] to [v] over at most [n] links. *)
Fixpoint walks (n u v : nat) : list path :=
  if u =? v then [[v]] else
  match n with
  | 0 => []
  | S n => flat_map (fun l => if from l =? u then map (cons u) (walks n (to l) v) else []) directions
  end.

Definition steps (p : path) : list (nat * nat) := combine p (tl p).
Definition crossings (p : path) (l : link) : Q :=
  sum (steps p) (fun step => if (fst step =? from l) && (snd step =? to l) then 1%Q else 0%Q)%bool.
Definition path_delay (p : path) : Q := sum directions (fun l => crossings p l * delay l)%Q.

Definition shorter (p q : path) : comparison :=
  then_by (path_delay p ?= path_delay q)%Q (then_by (length p ?= length q) (by_nodes p q)).

(** The given routes of a pair, or else its shortest path, if it has one. *)
Definition routing (u v : nat) : list route :=
  match filter (fun r => (hd 0 (via r) =? u) && (last (via r) 0 =? v))%bool (routes I) with
  | [] => map (fun p => {| via := p; portion := 1 |}) (least shorter (walks (length (links I)) u v))
  | given => given
  end.

Definition reaches (u v : nat) : bool := match routing u v with [] => false | _ => true end.
Definition mean (u v : nat) (f : path -> Q) : Q := sum (routing u v) (fun r => portion r * f (via r))%Q.

Definition nearer (v u w : nat) : comparison :=
  let hops p := inject_Z (Z.of_nat (length (steps p))) in
  then_by (mean u v path_delay ?= mean w v path_delay)%Q (then_by (mean u v hops ?= mean w v hops)%Q (u ?= w)).

(** * Traffic *)

Definition origin : list nat := match repository I with Some v => [v] | None => [] end.

Definition holders (s : solution) (m : nat) : list nat :=
  map (fun held => home (fst held))
      (filter (fun held => existsb (Nat.eqb m) (snd held)) (combine (servers I) (stored s)))
  ++ origin.

(** The nodes from which [v] can fetch segment [m]. *)
Definition copies (s : solution) (v m : nat) : list nat := filter (fun u => reaches u v) (holders s m).

Definition chosen (s : solution) (v m : nat) : list choice :=
  filter (fun c => (receiver c =? v) && (segment c =? m))%bool (selection s).

(** A server and segment that the selection leaves out uses the nearest copy. *)
Definition supply (s : solution) (v m : nat) : list choice :=
  match chosen s v m with
  | [] => map (fun u => {| receiver := v; segment := m; sender := u; share := 1 |})
              (least (nearer v) (copies s v m))
  | given => given
  end.

Definition requests (x : server) (m : nat) : Q :=
  demand x * nth m (popularity x) 0%Q / sum (popularity x) (fun weight => weight).

(** The paper's (8) and (10). *)
Definition load (s : solution) (l : link) : Q :=
  sum (servers I) (fun x => sum (below (segments I)) (fun m => sum (supply s (home x) m) (fun c =>
    requests x m * share c * mean (sender c) (home x) (fun p => crossings p l))))%Q.

(** * The problem *)

Record well_stored (x : server) (held : list nat) : Prop := {
  segments_exist : forall m, In m held -> m < segments I;
  segments_distinct : NoDup held;
  enough_stored : min_storage I <= length held;
  within_storage : forall most, storage x = Some most -> length held <= most }.

Record well_chosen (s : solution) (c : choice) : Prop := {
  receiver_exists : In (receiver c) (map home (servers I));
  sender_exists : In (sender c) (map home (servers I) ++ origin);
  segment_exists : segment c < segments I;
  share_not_negative : (0 <= share c)%Q;
  share_served : (0 < share c)%Q -> In (sender c) (copies s (receiver c) (segment c));
  shares_make_one : (sum (chosen s (receiver c) (segment c)) share == 1)%Q }.

Record feasible (s : solution) : Prop := {
  one_list_per_server : length (stored s) = length (servers I);
  servers_store : forall x held, In (x, held) (combine (servers I) (stored s)) -> well_stored x held;
  within_budget : length (concat (stored s)) <= budget I;
  all_within_reach : forall x m, In x (servers I) -> m < segments I -> copies s (home x) m <> [];
  choices_served : forall c, In c (selection s) -> well_chosen s c;
  below_bandwidth : forall l b, In l directions -> bandwidth l = Some b -> (load s l < b - background l)%Q }.

Definition queueing (s : solution) (l : link) : Q :=
  match bandwidth l with Some b => packet_size I / (b - background l - load s l) | None => 0 end.

(** The paper's (14). *)
Definition mean_delay (s : solution) : Q :=
  sum directions (fun l => load s l * (delay l + queueing s l))%Q / sum (servers I) demand.

Definition cr_ss_sp : problem solution := {| direction := Minimize; allows := feasible; worth := mean_delay |}.
End Instance.
