(* The files of `bucket`, as the types of its spec. *)

open Json
open Problems

let curve json : Bucket.curve =
  match json.value with
  | List _ -> (
      match list (pair rational rational) json with
      | (x, y) :: (_ :: _ as points)
        when Rationals.is_zero x && Rationals.is_zero y && Curves.rises (x, y) points -> points
      | _ -> refuse json "a curve starts at [0, 0]; its traffic rises, and its cost never falls")
  | _ -> [ (one, at_least_zero json) ]

let movie json : Bucket.movie =
  only [ "id"; "length"; "popularity"; "holding" ] json;
  { duration = field "length" positive json;
    popularity = field "popularity" at_least_zero json;
    holding = number_or one "holding" json }

(* By receiver and then by sender, without the diagonal. *)
let links count json : Bucket.link list =
  let costs = list_of count (fun row -> Array.of_list (list_of count (nullable curve) row)) json in
  let link v u row =
    let make link_cost : Bucket.link = { from = Z.of_int u; coq_to = Z.of_int v; link_cost } in
    if u = v then None else Option.map make row.(v)
  in
  List.concat (List.init count (fun v -> List.filter_map Fun.id (List.mapi (link v) costs)))

let plan number json : Bucket.plan =
  let retrieval json : Bucket.retrieval =
    match list_of 3 Fun.id json with
    | [ u; v; amount ] -> { sender = number u; receiver = number v; amount = rational amount }
    | _ -> assert false
  in
  only [ "movies"; "stored"; "retrieved" ] json;
  { covers = field "movies" (list natural) json;
    stored = field "stored" (list rational) json;
    retrieved = Option.value (optional "retrieved" (list retrieval) json) ~default:[] }

let prices json : Prices.prices =
  let numbers = list rational in
  only [ "storage"; "upload"; "links"; "buckets" ] json;
  { of_storage = field "storage" numbers json;
    of_upload = field "upload" numbers json;
    of_links = field "links" (list (nullable rational)) json;
    of_buckets = field "buckets" (list (pair rational numbers)) json }

let proof : evidence -> CheckBucket.proof = function
  | Vipr file -> By_formulation file.certificate
  | Argument { json; stated; _ } -> (
      only [ "prices"; "starved" ] json;
      match (optional "prices" prices json, optional "starved" natural json) with
      | Some prices, None -> By_prices (prices, match stated with Bound b -> b | NoSolution -> zero)
      | None, Some server -> By_starving server
      | _ -> refuse json "needs either `prices` or `starved`")

let check : checker = fun json answer evidence ->
  instance_fields [ "q"; "bitrate"; "repository"; "servers"; "link_costs"; "movies" ] json;
  let number, known = numbering (field "servers" (list (field "id" Fun.id)) json) in
  let repository = field "repository" known json in
  let movies = field "movies" (list movie) json in
  if List.for_all (fun (m : Bucket.movie) -> Rationals.is_zero m.popularity) movies then
    refuse json "no movie has a popularity";
  let library json =
    let total = Rationals.quick_sum movies (fun (m : Bucket.movie) -> m.duration) in
    if Rationals.equal (rational json) total then total
    else refuse json "is not the movies' total length"
  in
  let server json : Bucket.server =
    only [ "id"; "storage"; "request_rate"; "storage_cost"; "upload_cost" ] json;
    { storage =
        (if Z.equal (field "id" number json) repository
         then Option.value (optional "storage" library json) ~default:zero
         else field "storage" at_least_zero json);
      request_rate = number_or zero "request_rate" json;
      storage_cost = number_or zero "storage_cost" json;
      upload_cost = Option.value (optional "upload_cost" curve json) ~default:[ (one, zero) ] }
  in
  let servers = field "servers" (list server) json in
  CheckBucket.check_bucket
    { q = optional "q" (between 1 1_000_000) json;
      bitrate = field "bitrate" at_least_zero json;
      links = field "link_costs" (links (List.length servers)) json;
      repository; servers; movies }
    (solution "plans" (plan number) answer) (proof evidence)
