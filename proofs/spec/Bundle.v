(** Homogeneous bundle delivery, from Section IV of Liu and Simon, "Fast Near-Optimal Algorithm for
    Delivering Multiple Live Video Channels in CDNs". Every link exists, and the sources act as
    one. Capacities count bundles. *)
From Cdnopt Require Export spec.Problem.
Local Open Scope Z_scope.

Record instance := {
  channels : Z;
  edge_servers : Z;
  source_capacity : Z;
  reflector_capacities : list Z }.

(** A reflector in the trees of one channel. *)
Record relay := {
  reflector : nat;
  parent : option nat; (* None for the source *)
  served : Z           (* the edge servers that it feeds *) }.

(** The relays of each channel. Channels past the end of the list are not delivered. *)
Definition solution := list (list relay).

Definition reflectors (I : instance) : nat := length (reflector_capacities I).
Definition capacity (I : instance) (r : nat) : Z := nth r (reflector_capacities I) 0.

(** The source, which is [None], reaches a reflector through the relays of a channel. *)
Inductive reached (relays : list relay) : option nat -> Prop :=
| at_source : reached relays None
| through x : In x relays -> reached relays (parent x) -> reached relays (Some (reflector x)).

Record well_delivered (I : instance) (relays : list relay) : Prop := {
  relays_exist : forall x, In x relays -> (reflector x < reflectors I)%nat /\ 0 <= served x;
  one_parent : NoDup (map reflector relays);
  relays_fed : forall x, In x relays -> reached relays (parent x);
  within_demand : total relays served <= edge_servers I }.

(** The bundles of one channel that the source sends, and those that reflector [r] sends. *)
Definition feeds (relays : list relay) : Z :=
  total relays (fun x => match parent x with None => 1 | Some _ => 0 end).

Definition sends (relays : list relay) (r : nat) : Z :=
  total relays (fun x => if (reflector x =? r)%nat then served x else 0)
  + total relays (fun x =>
      match parent x with Some p => if (p =? r)%nat then 1 else 0 | None => 0 end).

Record feasible (I : instance) (s : solution) : Prop := {
  within_channels : Z.of_nat (length s) <= channels I;
  channels_delivered : forall relays, In relays s -> well_delivered I relays;
  source_within_capacity : total s feeds <= source_capacity I;
  reflectors_within_capacity :
    forall r, (r < reflectors I)%nat -> total s (fun relays => sends relays r) <= capacity I r }.

Definition deliveries (s : solution) : Z := total s (fun relays => total relays served).

Definition bundle (I : instance) : problem solution :=
  {| direction := Maximize; allows := feasible I; worth := fun s => inject_Z (deliveries s) |}.
