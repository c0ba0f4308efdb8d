(** The Maximum Average Utility Score problem, from Liu and Simon, "Fast Near-Optimal Algorithm for
    Delivering Multiple Live Video Channels in CDNs". Nodes are numbered from 0: first the
    sources, then the reflectors, then the edge servers. *)
From Cdnopt Require Export spec.Problem.

(** A sender and a receiver. *)
Definition link := (nat * nat)%type.

Record instance := {
  bitrates : list Q;                   (* of each representation *)
  channels : nat;
  sources : list Q;                    (* the capacity of each *)
  reflectors : list Q;                 (* the capacity of each *)
  edge_servers : list (list (list Q)); (* the utilities of each, by representation and channel *)
  links : option (list link)           (* None if every link exists *) }.

Record stream := { representation : nat; channel : nat; carried_by : list link }.

(** A stream that is left out is not delivered. *)
Definition solution := list stream.

Section Instance.
Variable I : instance.

Definition forwarders := length (sources I) + length (reflectors I).
Definition nodes := forwarders + length (edge_servers I).
Definition is_source v := v < length (sources I).
Definition is_reflector v := length (sources I) <= v < forwarders.
Definition is_edge_server v := forwarders <= v < nodes.

Definition bitrate (r : nat) : Q := nth r (bitrates I) 0%Q.
Definition capacity (v : nat) : Q := nth v (sources I ++ reflectors I) 0%Q.
Definition utility (v r c : nat) : Q :=
  if v <? forwarders then 0%Q else nth c (nth r (nth (v - forwarders) (edge_servers I) []) []) 0%Q.

Definition has_link (a b : nat) : Prop :=
  (is_source a /\ is_reflector b
   \/ is_reflector a /\ a <> b /\ (is_reflector b \/ is_edge_server b))
  /\ match links I with Some listed => In (a, b) listed | None => True end.

(** A source reaches a node along the links in use. *)
Inductive reached (used : list link) : nat -> Prop :=
| at_source v : is_source v -> reached used v
| along_link a b : reached used a -> In (a, b) used -> reached used b.

Record well_delivered (t : stream) : Prop := {
  stream_exists : representation t < length (bitrates I) /\ channel t < channels I;
  links_exist : forall a b, In (a, b) (carried_by t) -> has_link a b;
  one_parent : NoDup (map snd (carried_by t));
  senders_fed : forall a b, In (a, b) (carried_by t) -> reached (carried_by t) a }.

(** Each link costs its sender the bitrate of the stream. *)
Definition load (s : solution) (v : nat) : Q :=
  sum s (fun t =>
    sum (carried_by t) (fun l => if fst l =? v then bitrate (representation t) else 0%Q)).

Record feasible (s : solution) : Prop := {
  streams_distinct : NoDup (map (fun t => (representation t, channel t)) s);
  streams_delivered : forall t, In t s -> well_delivered t;
  within_capacity : forall v, v < forwarders -> (load s v <= capacity v)%Q }.

Definition score (s : solution) : Q :=
  sum s (fun t => sum (carried_by t) (fun l => utility (snd l) (representation t) (channel t))).

Definition maus : problem solution :=
  {| direction := Maximize; allows := feasible; worth := score |}.
End Instance.
