(* Erlenkotter's dual ascent. It only advises: the theorem of `cr-ss-sp` holds whatever it says. *)

let out_of_reach = Z.shift_left Z.one 4096

let cheapest_first row =
  List.mapi (fun sender -> Option.map (fun cost -> (sender, cost))) row
  |> List.filter_map Fun.id
  |> List.stable_sort (fun (_, a) (_, b) -> Z.compare a b)

(* A client's number, the senders that cost it no more, and the others in order. *)
type client = { mutable dual : Z.t; mutable within : int list; mutable beyond : (int * Z.t) list }

let duals clients prices choices =
  let choices = Array.of_list choices in
  let slack sender = function
    | None when sender < Array.length prices -> Z.max Z.zero prices.(sender)
    | _ -> Z.zero
  in
  let slacks = Array.mapi slack choices in
  let rec allowed = function
    | (sender, _) :: rest when (match choices.(sender) with Some false -> true | _ -> false) ->
        allowed rest
    | senders -> senders
  in
  let start senders =
    match allowed senders with
    | [] -> { dual = out_of_reach; within = []; beyond = [] }
    | (sender, cost) :: rest -> { dual = cost; within = [ sender ]; beyond = allowed rest }
  in
  (* Raises the number towards the next cost, and says whether it could go further. *)
  let rises client =
    let room = List.fold_left (fun room k -> Z.min room slacks.(k)) out_of_reach client.within in
    let rise =
      match client.beyond with [] -> room | (_, cost) :: _ -> Z.min room (Z.sub cost client.dual)
    in
    List.iter (fun k -> slacks.(k) <- Z.sub slacks.(k) rise) client.within;
    client.dual <- Z.add client.dual rise;
    match client.beyond with
    | (sender, _) :: rest when Z.lt rise room ->
        client.within <- sender :: client.within;
        client.beyond <- allowed rest;
        true
    | _ -> false
  in
  let rec ascend = function [] -> () | rising -> ascend (List.filter rises rising) in
  let clients = List.map start clients in
  ascend clients;
  List.map (fun client -> client.dual) clients

let advise : Holders.adviser = fun rows prices ->
  duals (List.map cheapest_first rows) (Array.of_list prices)
