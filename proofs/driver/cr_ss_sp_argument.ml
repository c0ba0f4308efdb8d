(* The argument of `cr-ss-sp`. Its theorem holds however this reads it. *)

open Json
open Problems

(* A binary tree in preorder. [node] reads an item as a leaf, or as what joins two trees. *)
let preorder node json =
  let rec tree = function
    | [] -> refuse json "the tree ends too early"
    | item :: rest -> (
        match node item with
        | `Leaf leaf -> (leaf, rest)
        | `Join join ->
            let first, rest = tree rest in
            let second, rest = tree rest in
            (join first second, rest))
  in
  match tree (list Fun.id json) with
  | whole, [] -> whole
  | _ -> refuse json "the tree goes on after its last leaf"

let list_or_empty name read json = Option.value (optional name (list read) json) ~default:[]

let branch json =
  only [ "v"; "on" ] json;
  let duals = optional "v" (list integer) json in
  match optional "on" natural json with
  | None -> `Leaf (Holders.Tip duals)
  | Some sender -> `Join (fun without with_ -> Holders.Fork (duals, sender, without, with_))

let entry json : Leaves.entry =
  let state json =
    only [ "counts"; "excess"; "cost" ] json;
    ((field "counts" (list natural) json, field "excess" integer json), field "cost" rational json)
  in
  only [ "segment"; "least"; "tree"; "states" ] json;
  { about = field "segment" natural json;
    minimum = field "least" integer json;
    duals = field "tree" (preorder branch) json;
    states = list_or_empty "states" state json }

let leaf (stated : Problem.claim) json : Leaves.leaf =
  let line json : Tolls.line =
    let slope, offset = pair rational rational json in
    { slope; offset }
  in
  let truth json =
    match json.value with
    | Word ("true" | "false" as word) -> word = "true"
    | _ -> refuse json "expected true or false"
  in
  only [ "prices"; "unit"; "counted"; "segments" ] json;
  let prices = field "prices" Fun.id json in
  (* The stated bound takes the place of the aim. *)
  only [ "lines"; "copy"; "servers"; "aim"; "empty" ] prices;
  let leaf : Leaves.leaf =
    { lines = field "lines" (list line) prices;
      copy_price = field "copy" rational prices;
      server_prices = field "servers" (list rational) prices;
      is_void = optional "empty" truth prices = Some true;
      grid = field "unit" rational json;
      tallied = list_or_empty "counted" (pair natural natural) json;
      entries = field "segments" (list entry) json }
  in
  (* Where no case has a solution, an ordinary leaf stands for decisions that contradict. *)
  match stated with
  | NoSolution when not leaf.is_void -> { leaf with lines = []; entries = []; is_void = true }
  | _ -> leaf

let test (instance : CrSsSp.instance) json : Cases.test =
  let about =
    pair (between 0 (List.length instance.servers - 1)) (between 0 (Z.to_int instance.segments - 1))
  in
  only [ "stores"; "stores-over" ] json;
  match (optional "stores" about json, optional "stores-over" about json) with
  | Some (server, segment), None -> Stores (server, segment)
  | None, Some (server, copies) -> Stores_over (server, copies)
  | _ -> refuse json "needs either `stores` or `stores-over`"

let proof instance : evidence -> CheckCrSsSp.proof = function
  | Vipr file -> By_formulation file.certificate
  | Argument { json; stated; hints; _ } ->
      let version = Option.value (optional "version" integer json) ~default:Z.one in
      let not_covered what = raise (Source.Not_covered ("an argument of `cr-ss-sp` " ^ what)) in
      (* Version 1 has only prices. The checker asks for its leaves in order, and each once. *)
      let in_full =
        match hints with
        | _ when Z.equal version (Z.of_int 2) -> fun json () -> json
        | _ when not (Z.equal version Z.one) -> not_covered ("in version " ^ Z.to_string version)
        | Some source -> fun _ () -> parse_next source
        | None -> not_covered "that holds only prices; `cdnopt check --verified` completes it"
      in
      let step json =
        only [ "split"; "leaf" ] json;
        match (optional "split" (test instance) json, optional "leaf" in_full json) with
        | None, Some read -> `Leaf (Leaves.Leaf (fun () -> leaf stated (read ())))
        | Some test, None -> `Join (fun no yes -> Leaves.Split (test, no, yes))
        | _ -> refuse json "needs either `split` or `leaf`"
      in
      only [ "version"; "steps" ] json;
      By_cases (field "steps" (preorder step) json, stated)
