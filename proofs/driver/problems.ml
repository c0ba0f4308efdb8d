(* The files of each problem, as the types of its spec. *)

open Json

(* A certificate: VIPR about the linear model, or an argument, which may hold VIPR as text, and
   may come with a file of hints. *)
type evidence =
  | Vipr of Vipr_file.t
  | Argument of {
      json : Json.t; stated : Problem.claim; vipr : Json.t -> Vipr_file.t; hints : Source.t option }

(* Each problem reads an instance, a solution and a certificate. Where a result has no solution,
   the empty one stands in, and what is said of it is ignored. *)
type checker = Json.t -> Json.t option -> evidence -> Problem.report

let instance_fields known = only (known @ [ "problem"; "version"; "name"; "note"; "threshold" ])
let matrix rows columns = list_of rows (list_of columns at_least_zero)
let cells = 8_000_000
let zero = QArith_base.inject_Z Z.zero
let one = QArith_base.inject_Z Z.one
let number_or default name json = Option.value (optional name at_least_zero json) ~default

let pair first second json =
  match list_of 2 Fun.id json with [ a; b ] -> (first a, second b) | _ -> assert false

let positive json =
  let q = rational json in
  if Rationals.is_positive q then q else refuse json "must be more than 0"

(* Numbers the ids in their order. An unknown id gets a number that none of them has. *)
let numbering ids =
  let numbers = Hashtbl.create 64 in
  let enter json =
    let id = text json in
    if Hashtbl.mem numbers id then refuse json "the id %s is taken" (Source.quote id);
    Hashtbl.add numbers id (Z.of_int (Hashtbl.length numbers))
  in
  List.iter enter ids;
  let unknown = Z.of_int (Hashtbl.length numbers) in
  let number json = Option.value (Hashtbl.find_opt numbers (text json)) ~default:unknown in
  let known json =
    if Hashtbl.mem numbers (text json) then number json
    else refuse json "the id %s is unknown" (Source.quote (text json))
  in
  (number, known)

let solution name read = function
  | None -> []
  | Some json -> only [ name ] json; field name (list read) json

let labels = solution "labels" (nullable natural)

let boxes_proof : evidence -> CheckKpuflp.proof = function
  | Vipr file -> By_formulation file.certificate
  | Argument { json; vipr; _ } ->
      let node json : Tree.node =
        only [ "v"; "on" ] json;
        { duals = optional "v" (list integer) json; branch = optional "on" natural json }
      in
      let tree json : Tree.tree =
        only [ "cutoff"; "steps" ] json;
        { cutoff = field "cutoff" integer json; nodes = field "steps" (list node) json }
      in
      only [ "scale"; "prices"; "trees"; "packing" ] json;
      By_prices
        { scale = field "scale" rational json;
          prices = field "prices" (list integer) json;
          trees = field "trees" (list tree) json;
          packing_proof = optional "packing" (fun text -> (vipr text).certificate) json }

let kpuflp : checker = fun json answer evidence ->
  instance_fields [ "k"; "distances"; "weights"; "setup_costs"; "box_distances" ] json;
  let widths = field "distances" (list (fun row -> List.length (list ignore row))) json in
  let count = List.length widths and boxes = match widths with [] -> 0 | first :: _ -> first in
  let k = field "k" (between 1 boxes) json in
  let weights =
    optional "weights" (list_of count at_least_zero) json
    |> Option.value ~default:(List.map (fun _ -> one) widths)
  in
  let client weight distances : Kpuflp.client = { weight; distances } in
  let clients = List.map2 client weights (field "distances" (matrix count boxes) json) in
  let setup_costs = optional "setup_costs" (matrix boxes (Z.to_int k)) json in
  ignore (optional "box_distances" (matrix boxes boxes) json);
  CheckKpuflp.check_kpuflp
    { k; boxes = Z.of_int boxes; clients; setup_costs = Option.value setup_costs ~default:[] }
    (labels answer) (boxes_proof evidence)

let rainbow : checker = fun json answer evidence ->
  instance_fields [ "k"; "distances" ] json;
  let boxes = List.length (field "distances" (list ignore) json) in
  let matrix = field "distances" (matrix boxes boxes) json in
  let d = Array.of_list (List.map Array.of_list matrix) in
  let mirrored a b distance =
    if not (Rationals.equal distance d.(b).(a)) then
      refuse json "distances[%d][%d] differs from distances[%d][%d]" a b b a
  in
  Array.iteri (fun a -> Array.iteri (mirrored a)) d;
  CheckKpuflp.check_rainbow
    { labels = field "k" (between 1 boxes) json; matrix }
    (labels answer) (boxes_proof evidence)

let bundle : checker = fun json answer evidence ->
  instance_fields [ "channels"; "edge_servers"; "source_capacity"; "reflector_capacities" ] json;
  let relay json : Bundle.relay =
    only [ "reflector"; "parent"; "edge_servers" ] json;
    { reflector = field "reflector" natural json;
      parent = optional "parent" natural json;
      served = field "edge_servers" natural json }
  in
  CheckBundle.check_bundle
    { channels = field "channels" (between 1 1_000_000) json;
      edge_servers = field "edge_servers" natural json;
      source_capacity = field "source_capacity" natural json;
      reflector_capacities = field "reflector_capacities" (list natural) json }
    (solution "channels" (list relay) answer)
    (match evidence with
    | Vipr file -> By_formulation file.certificate
    | Argument { json; _ } when keyword json = "counting" -> By_counting
    | Argument { json; _ } -> refuse json "expected \"counting\"")

let maus_proof forwarders : evidence -> CheckMaus.proof = function
  | Argument { json; _ } when Option.is_some (find "prices" json) ->
      only [ "prices" ] json;
      By_prices (field "prices" (list_of forwarders rational) json)
  | Argument { json; _ } -> only [ "price" ] json; By_price (field "price" rational json)
  | Vipr file ->
      let is_papers name =
        List.exists (fun prefix -> String.starts_with ~prefix name) [ "c_c2_"; "c_c7_" ]
      in
      if List.exists is_papers file.row_names then
        raise (Source.Not_covered "the formulation `paper` of `maus`");
      By_formulation file.certificate

let maus : checker = fun json answer evidence ->
  instance_fields [ "bitrates"; "channels"; "sources"; "reflectors"; "edge_servers"; "links" ] json;
  let bitrates = field "bitrates" (list positive) json in
  if bitrates = [] then refuse json "there are no bitrates";
  let channels = field "channels" (between 1 (cells / List.length bitrates)) json in
  let numbers = Hashtbl.create 64 in
  let node name read json =
    only [ "id"; name ] json;
    let id = field "id" text json in
    if Hashtbl.mem numbers id then refuse json "the id %s is taken" (Source.quote id);
    Hashtbl.add numbers id (Z.of_int (Hashtbl.length numbers));
    field name read json
  in
  let sources = field "sources" (list (node "capacity" at_least_zero)) json in
  let reflectors = field "reflectors" (list (node "capacity" at_least_zero)) json in
  let utility = matrix (List.length bitrates) (Z.to_int channels) in
  let edge_servers = field "edge_servers" (list (node "utility" utility)) json in
  (* An unknown id gets a number that no node has. *)
  let number json =
    Option.value (Hashtbl.find_opt numbers (text json)) ~default:(Z.of_int (Hashtbl.length numbers))
  in
  let link = pair number number in
  let complete : Maus.instance =
    { bitrates; channels; sources; reflectors; edge_servers; links = None }
  in
  let is_possible = CheckMaus.possible_link complete in
  let possible json =
    let a, b = link json in
    if is_possible a b then (a, b) else refuse json "is no link that these nodes can have"
  in
  let stream json : Maus.stream =
    only [ "representation"; "channel"; "links" ] json;
    { representation = field "representation" natural json;
      channel = field "channel" natural json;
      carried_by = field "links" (list link) json }
  in
  CheckMaus.check_maus
    { complete with links = optional "links" (list possible) json }
    (solution "streams" stream answer)
    (maus_proof (List.length sources + List.length reflectors) evidence)
