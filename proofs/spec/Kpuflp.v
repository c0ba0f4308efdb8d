(** The k-product uncapacitated facility location problem, from Chen, Han, Leblet, Simon and
    Straub, "Network-Friendly Box-Powered Video Delivery System". Each box stores at most one of k
    labels, and each client fetches every label from the nearest box that has it. *)
From Cdnopt Require Export spec.Problem.

Record client := { weight : Q; distances : list Q (* to each box *) }.

Record instance := {
  k : nat;
  boxes : nat;
  clients : list client;
  setup_costs : list (list Q) (* box by label; [] if there are none *) }.

Definition distance (c : client) (box : nat) : Q := nth box (distances c) 0%Q.

Definition setup_cost (I : instance) (box label : nat) : Q :=
  nth label (nth box (setup_costs I) []) 0%Q.

(** The label of each box. [None] leaves it closed. *)
Definition solution := list (option nat).

Definition has_label (s : solution) (label box : nat) : bool :=
  match nth box s None with Some l => l =? label | None => false end.

Definition holders (s : solution) (label : nat) : list nat :=
  filter (has_label s label) (below (length s)).

Record feasible (I : instance) (s : solution) : Prop := {
  one_entry_per_box : length s = boxes I;
  labels_in_range : forall label, In (Some label) s -> label < k I;
  labels_all_used : forall label, label < k I -> In (Some label) s }.

(** The distance to the nearest of some boxes. In a feasible solution there is always one. *)
Fixpoint nearest (c : client) (hosts : list nat) : Q :=
  match hosts with
  | [] => 0
  | [box] => distance c box
  | box :: others => Qmin (distance c box) (nearest c others)
  end.

(** What one label costs if these boxes hold it. *)
Definition label_cost (I : instance) (label : nat) (hosts : list nat) : Q :=
  sum (clients I) (fun c => weight c * nearest c hosts)%Q
  + sum hosts (fun box => setup_cost I box label).

Definition cost (I : instance) (s : solution) : Q :=
  sum (below (k I)) (fun label => label_cost I label (holders s label)).

Definition kpuflp (I : instance) : problem solution :=
  {| direction := Minimize; allows := feasible I; worth := cost I |}.
