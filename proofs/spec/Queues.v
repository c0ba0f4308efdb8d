(** When [optimal] is exact for [cr-ss-sp]: if no bandwidth can matter. *)
From Cdnopt Require Export spec.Precision spec.CrSsSp.
Local Open Scope bool_scope.

Section Queues.
Variables (I : instance) (routes_between : nat -> nat -> list route).

Definition takes (l : link) (r : route) : bool :=
  existsb (fun step => (fst step =? from l) && (snd step =? to l)) (steps (via r))
  && negb (Qle_bool (portion r) 0).

(** The demand of the servers to which some path takes the link. *)
Definition greatest_load (l : link) : Q :=
  sum (filter (fun x => existsb (fun u => existsb (takes l) (routes_between u (home x)))
                          (map home (servers I) ++ origin I)) (servers I)) demand.

Definition is_queue (l : link) : bool :=
  match bandwidth l with
  | Some b =>
      let most := greatest_load l in
      negb (Qle_bool most 0) && (negb (Qle_bool (packet_size I) 0)
        || Qle_bool (b - background l) most)
  | None => false
  end.

Definition queues : list link := filter is_queue (flat_map (fun l => [l; reversed l]) (links I)).
End Queues.

Definition slack (I : instance) : Q :=
  match queues I (routing I) with [] => 0 | _ => one_in_a_million end.
