(* `cdnopt-theorems NAME` reads questions until its input ends, and answers each with a line of JSON.
   A question is a row of numbers, in which a list starts with its length. An instance is printed
   in the format of its file, with the numbers of nodes as their ids. *)

let word () = Scanf.scanf " %s" Fun.id
let whole () = Z.of_string (word ())

let rational () : QArith_base.coq_Q =
  let q = Q.of_string (word ()) in
  { coq_Qnum = Q.num q; coq_Qden = Q.den q }

let many item () =
  let rec take n = if n = 0 then [] else let first = item () in first :: take (n - 1) in
  take (int_of_string (word ()))

let both first second () = let a = first () in (a, second ())

let count = Z.to_string
let id node = "\"" ^ count node ^ "\""
let number (q : QArith_base.coq_Q) = "\"" ^ Q.to_string (Q.make q.coq_Qnum q.coq_Qden) ^ "\""
let array item items = "[" ^ String.concat "," (List.map item items) ^ "]"
let optional item = Option.fold ~none:"null" ~some:item
let record fields = "{" ^ String.concat "," (List.map (fun (key, value) -> "\"" ^ key ^ "\":" ^ value) fields) ^ "}"
let tuple = array Fun.id

(* A file leaves out what is 0 or empty. *)
let unless_zero (q : QArith_base.coq_Q) = if Z.equal q.coq_Qnum Z.zero then "null" else number q
let unless_empty item items = if items = [] then "null" else array item items

let sat_to_maus () =
  let variables = whole () in
  let clauses = many (many (both whole (fun () -> word () = "1"))) () in
  let (i : Maus.instance), threshold = SatToMaus.reduce { variables; clauses } in
  let nodes first key value items =
    tuple (List.mapi (fun n item -> record [ ("id", id (Z.of_int (first + n))); (key, value item) ]) items) in
  let sources = List.length i.sources in
  let instance = record [
    ("bitrates", array number i.bitrates);
    ("channels", count i.channels);
    ("sources", nodes 0 "capacity" number i.sources);
    ("reflectors", nodes sources "capacity" number i.reflectors);
    ("edge_servers", nodes (sources + List.length i.reflectors) "utility" (array (array number)) i.edge_servers);
    ("links", optional (array (fun (a, b) -> array id [ a; b ])) i.links) ] in
  tuple [ instance; number threshold ]

let domatic () : Domatic.question =
  let nodes, sets = both whole whole () in
  { nodes; sets; edges = many (both whole whole) () }

let domatic_to_rainbow () =
  let (i : Rainbow.instance), threshold = DomaticToRainbow.reduce (domatic ()) in
  tuple [ record [ ("k", count i.labels); ("distances", array (array number) i.matrix) ]; number threshold ]

let domatic_to_cr_ss_sp () =
  let question, ranks = both domatic (many whole) () in
  let rank node = Option.value (List.nth_opt ranks (Z.to_int node)) ~default:node in
  let (i : CrSsSp.instance), threshold = DomaticToCrSsSp.reduce question rank in
  let server (s : CrSsSp.server) = record [
    ("id", id s.home); ("demand", number s.demand);
    ("popularity", array number s.popularity); ("storage", optional count s.storage) ] in
  let link (l : CrSsSp.link) = record [
    ("from", id l.from); ("to", id l.coq_to); ("delay", number l.delay);
    ("bandwidth", optional number l.bandwidth); ("background", unless_zero l.background) ] in
  let route (r : CrSsSp.route) = record [ ("path", array id r.via); ("share", number r.portion) ] in
  let instance = record [
    ("segments", count i.segments); ("budget", count i.budget); ("min_storage", count i.min_storage);
    ("repository", optional id i.repository); ("packet_size", unless_zero i.packet_size);
    ("servers", array server i.servers); ("links", array link i.links); ("routes", unless_empty route i.routes) ] in
  tuple [ instance; number threshold ]

let kpuflp () : Kpuflp.instance =
  let k, boxes = both whole whole () in
  let client () = let weight = rational () in { Kpuflp.weight; distances = many rational () } in
  let clients, setup_costs = both (many client) (many (many rational)) () in
  { k; boxes; clients; setup_costs }

(* Whether the premises of the theorem hold, and the labels. *)
let labelled i premise labels = tuple [ string_of_bool (Boxes.is_plain i && premise); array (optional count) labels ]

let greedy () =
  let i = kpuflp () in
  labelled i (Greedy.is_metric i) (Greedy.greedy i)

let rainbow_coloring () =
  let i, matrix = both kpuflp (many (many rational)) () in
  let between a b = List.nth (List.nth matrix (Z.to_int a)) (Z.to_int b) in
  labelled i (Coloring.closes_triangles i between) (Coloring.rainbow_coloring i between)

(* The trees of step 2, and the leaves of each. *)
let bundle_delivery reading () =
  let channels, edge_servers = both whole whole () in
  let source_capacity, reflector_capacities = both whole (many whole) () in
  let trees = BundleDelivery.first_phase reading { channels; edge_servers; source_capacity; reflector_capacities } in
  tuple [ array (array (fun (r, children) -> array count [ r; children ])) trees;
          array (fun tree -> count (BundleDelivery.leaves tree)) trees ]

let answers = [
  ("sat-to-maus", sat_to_maus);
  ("domatic-to-rainbow", domatic_to_rainbow);
  ("domatic-to-cr-ss-sp", domatic_to_cr_ss_sp);
  ("kpuflp-greedy", greedy);
  ("rainbow-coloring", rainbow_coloring);
  ("bundle-delivery", bundle_delivery Corrected);
  ("bundle-delivery-printed", bundle_delivery Printed) ]

let () =
  match Sys.argv with
  | [| _; name |] when List.mem_assoc name answers ->
      while not (Scanf.scanf " " (); Scanf.Scanning.end_of_input Scanf.Scanning.stdin) do
        print_endline (List.assoc name answers ())
      done
  | _ ->
      prerr_endline ("usage: cdnopt-theorems " ^ String.concat "|" (List.map fst answers));
      exit 2
