(* An instance and a solution of `cr-ss-sp`, as the types of its spec. *)

open Json
open Problems

let server node segments json : CrSsSp.server =
  only [ "id"; "demand"; "popularity"; "storage" ] json;
  let demand = field "demand" at_least_zero json in
  let popularity = field "popularity" (list_of segments at_least_zero) json in
  if Rationals.is_positive demand && List.for_all Rationals.is_zero popularity then
    refuse json "has demand, but for no segment";
  { home = field "id" node json; demand; popularity; storage = optional "storage" natural json }

(* Enters both directions in [joined]. *)
let link node joined json : CrSsSp.link =
  only [ "from"; "to"; "delay"; "bandwidth"; "background" ] json;
  let from = field "from" node json and coq_to = field "to" node json in
  if Z.equal from coq_to || Hashtbl.mem joined (from, coq_to) then
    refuse json "joins a node to itself, or the same nodes as another link";
  List.iter (fun ends -> Hashtbl.add joined ends ()) [ (from, coq_to); (coq_to, from) ];
  let bandwidth = optional "bandwidth" positive json in
  let background = number_or zero "background" json in
  if Option.fold bandwidth ~none:false ~some:(fun b -> Rationals.at_most b background) then
    refuse json "its background must be less than its bandwidth";
  { from; coq_to; delay = field "delay" at_least_zero json; bandwidth; background }

let routes node joined senders json : CrSsSp.route list =
  let totals = Hashtbl.create 64 in
  let route json : CrSsSp.route =
    only [ "path"; "share" ] json;
    let via = field "path" (list node) json and portion = field "share" at_least_zero json in
    let steps = CrSsSp.steps via in
    if steps = [] || not (Tables.distinct via && List.for_all (Hashtbl.mem joined) steps) then
      refuse json "its path must follow links, and visit no node twice";
    let ends = [ List.hd via; List.hd (List.rev via) ] in
    if not (List.for_all (fun v -> Lists.member v senders) ends) then
      refuse json "its path ends at a router";
    let so_far = Option.value (Hashtbl.find_opt totals ends) ~default:zero in
    Hashtbl.replace totals ends (Rationals.add so_far portion);
    { via; portion }
  in
  let all = list route json in
  let require_one _ total =
    if not (Rationals.equal total one) then refuse json "the shares of a pair must sum to 1"
  in
  Hashtbl.iter require_one totals;
  all

let plan number json : CrSsSp.solution =
  let choice json : CrSsSp.choice =
    only [ "server"; "segment"; "from"; "share" ] json;
    { receiver = field "server" number json;
      segment = field "segment" natural json;
      sender = field "from" number json;
      share = field "share" rational json }
  in
  only [ "stored"; "selection" ] json;
  { stored = field "stored" (list (list natural)) json;
    selection = Option.value (optional "selection" (list choice) json) ~default:[] }

let check : checker = fun json answer evidence ->
  instance_fields
    [ "segments"; "budget"; "min_storage"; "repository"; "packet_size"; "servers"; "links";
      "routes" ]
    json;
  let ids items name = field items (list (field name Fun.id)) json in
  ignore (numbering (ids "servers" "id"));
  let number, node =
    ids "servers" "id" @ ids "links" "from" @ ids "links" "to"
    |> List.sort_uniq (fun a b -> String.compare (text a) (text b))
    |> numbering
  in
  let segments = field "segments" (between 1 cells) json in
  let servers = field "servers" (list (server node (Z.to_int segments))) json in
  if List.for_all (fun (x : CrSsSp.server) -> Rationals.is_zero x.demand) servers then
    refuse json "no server has demand";
  let joined = Hashtbl.create 64 in
  let links = field "links" (list (link node joined)) json in
  let unrouted : CrSsSp.instance =
    { budget = field "budget" natural json;
      min_storage = Option.value (optional "min_storage" natural json) ~default:Z.one;
      repository = optional "repository" node json;
      packet_size = number_or zero "packet_size" json;
      routes = []; segments; servers; links }
  in
  let given = optional "routes" (routes node joined (Paths.senders unrouted)) json in
  let instance = { unrouted with routes = Option.value given ~default:[] } in
  CheckCrSsSp.check_cr_ss_sp instance
    (Option.fold answer ~none:{ CrSsSp.stored = []; selection = [] } ~some:(plan number))
    (Cr_ss_sp_argument.proof instance evidence)
