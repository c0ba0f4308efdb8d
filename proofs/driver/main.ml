(* The command line: reads the files, calls the extracted checker, and prints its report. *)

let usage =
  "usage: cdnopt-verified INSTANCE SOLUTION [PROOF [HINTS]]\n\
  \       cdnopt-verified --vipr FILE\n\
  \       cdnopt-verified --regions FILE\n\n\
   Checks a solution and a certificate with code that is proved correct in Coq. Exits with 0;\n\
   with 1 for an infeasible solution or a false proof; with 2 for what it cannot read or does\n\
   not cover."

let text = Printf.sprintf "%S"
let exact = function Some q -> text (Source.show q) | None -> "null"

let conclude passed fields =
  let line (name, value) = Printf.sprintf "  %S: %s" name value in
  Printf.printf "{\n%s\n}\n%!" (String.concat ",\n" (List.map line fields));
  exit (if passed then 0 else 1)

let why_refused (file : Vipr_file.t) otherwise =
  match file.last_line () with
  | Some line ->
      Printf.sprintf "the VIPR step on line %d is false, or leaves the claim unproved" line
  | None -> otherwise

let check_vipr path =
  let file = Vipr_file.read (Source.of_file path) in
  let { Check.about; concludes; _ } = file.certificate in
  if not (Check.check_vipr file.certificate) then begin
    let cause = why_refused file "a listed solution is infeasible, or the claim is unproved" in
    conclude false [ ("valid", "false"); ("error", text cause) ]
  end;
  file.finish ();
  let range sense lower upper =
    [ ("conclusion", text "range"); ("sense", text sense);
      ("lower", exact lower); ("upper", exact upper) ]
  in
  conclude true
    (("valid", "true")
    :: (match (concludes, about.goal) with
       | Infeasible, _ -> [ ("conclusion", text "infeasible") ]
       | Range (bound, attained), Minimize -> range "min" bound attained
       | Range (bound, attained), Maximize -> range "max" attained bound))

let check_regions path =
  let trace = Regions_file.read (Source.of_file path) in
  let refuse cause = conclude false [ ("valid", "false"); ("error", text cause) ] in
  let claimed part = exact (Option.map part trace.claimed) in
  match CheckRegions.check_regions trace Regions_file.evidence with
  | FalseProof (Empty node | Leaf (node, _, _)) ->
      refuse (Printf.sprintf "the proof at node %s is false" (Z.to_string node))
  | FalseProof _ | NotTight -> refuse "the proofs and the witness of some size differ"
  | Shown findings ->
      conclude true
        [ ("valid", "true");
          ("complete", string_of_bool (Option.is_none findings.open_from));
          ("claimed_factor", claimed (fun it -> it.factor));
          ("claimed_plus", claimed (fun it -> it.plus));
          ("claim_holds", string_of_bool findings.claim_holds);
          ("by_size", Regions_file.by_size exact findings) ]

let require_version ?(latest = 1) name json =
  match Json.optional name Json.integer json with
  | Some other when Z.lt other Z.one || Z.gt other (Z.of_int latest) ->
      raise (Source.Not_covered (Printf.sprintf "`%s` %s" name (Z.to_string other)))
  | _ -> ()

let read_claim (json : Json.t) : Problem.claim =
  match json.value with
  | Text _ when Json.keyword json = "infeasible" -> NoSolution
  | _ -> Json.only [ "bound" ] json; Bound (Json.field "bound" Json.rational json)

let read_symmetry file json =
  Json.only [ "generators"; "orbits" ] json;
  let lists = Json.list (Json.list Json.natural) in
  let generators = Json.field "generators" (Json.list lists) json in
  Vipr_file.with_symmetry generators (Json.field "orbits" lists json) file

(* The evidence in a certificate, and a test of whether a claim is the one that it states. Its
   fingerprint of the instance is not read: the claim is derived from the instance itself. *)
let read_certificate problem read_vipr hints source =
  Source.skip_spaces source;
  if Source.peek source <> '{' then (Problems.Vipr (read_vipr source), fun _ -> true)
  else begin
    let json = Json.parse source in
    Json.field "certificate" ignore json;
    require_version ~latest:2 "certificate" json;
    let has_symmetry = Z.equal (Json.field "certificate" Json.integer json) (Z.of_int 2) in
    let own_field = if has_symmetry then "symmetry" else "argument" in
    Json.only [ "certificate"; "problem"; "instance"; "proves"; own_field; "vipr" ] json;
    if Json.field "problem" Json.text json <> problem then
      Json.refuse json "is a certificate of another problem than `%s`" problem;
    let embedded (inner : Json.t) = read_vipr (Source.of_text (inner.place ()) (Json.text inner)) in
    let stated = Json.field "proves" read_claim json in
    let is_stated (derived : Problem.claim) =
      match (stated, derived) with
      | Bound a, Bound b -> Rationals.equal a b
      | NoSolution, NoSolution -> true
      | _ -> false
    in
    match (Json.optional "argument" Fun.id json, Json.optional "vipr" embedded json) with
    | Some json, None -> (Argument { json; stated; vipr = embedded; hints }, is_stated)
    | None, Some file when has_symmetry ->
        (Vipr (Json.field "symmetry" (read_symmetry file) json), is_stated)
    | None, Some file -> (Vipr file, is_stated)
    | _ -> Json.refuse json "needs either `argument` or `vipr`"
  end

let checker_of problem =
  let without_ray (checker : Problems.checker) instance solution evidence =
    (checker instance solution evidence, Milp_files.No_ray)
  in
  match problem with
  | "kpuflp" -> without_ray Problems.kpuflp
  | "rainbow" -> without_ray Problems.rainbow
  | "bundle" -> without_ray Problems.bundle
  | "maus" -> without_ray Problems.maus
  | "bucket" -> without_ray Bucket_files.check
  | "cr-ss-sp" -> without_ray Cr_ss_sp_files.check
  | "milp" -> Milp_files.milp
  | "own" -> Milp_files.own
  | other -> raise (Source.Not_covered ("the problem " ^ Source.quote other))

(* A false proof, which stands in where only a solution is to be checked. *)
let no_proof () = Source.of_text "" "VER 1.0 VAR 0 INT 0 OBJ min 0 CON 0 0 RTP infeas SOL 0 DER 0"

let check ?hints instance solution proof =
  let instance = Json.parse (Source.of_file instance) in
  require_version "version" instance;
  let problem = Json.field "problem" Json.keyword instance in
  let checker = checker_of problem in
  let result = Json.parse (Source.of_file solution) in
  let solution =
    match Json.find "solution" result with
    | Some inner -> Json.nullable Fun.id inner
    | None -> Some result
  in
  let vipr = ref None in
  let read_vipr source =
    let file = Vipr_file.read source in
    vipr := Some file;
    file
  in
  let source = match proof with Some path -> Source.of_file path | None -> no_proof () in
  let hints = Option.map Source.of_file hints in
  let evidence, is_stated = read_certificate problem read_vipr hints source in
  let report, ray = checker instance solution evidence in
  if Option.is_some report.proven then
    Option.iter (fun (file : Vipr_file.t) -> file.finish ()) !vipr;
  let error =
    match (report.proven, !vipr) with
    | _ when proof = None -> Some "none is given"
    | Some claim, _ when is_stated claim -> None
    | Some _, _ -> Some "it yields another claim than it states"
    | None, None -> Some "the argument is false"
    | None, Some file ->
        Some (why_refused file "it is about another model, or fails before its first VIPR step")
  in
  let proven = if error = None then report.proven else None in
  let value = if Option.is_none solution || ray = False_ray then None else report.value in
  let status =
    match (value, proven) with
    | Some _, _ when ray = Unbounded -> "unbounded"
    | Some _, Some _ when report.optimal -> "optimal"
    | Some _, _ -> "feasible"
    | None, Some NoSolution -> "infeasible"
    | None, _ -> "unknown"
  in
  conclude
    ((error = None || proof = None) && Option.is_some value = Option.is_some solution)
    [ ("feasible", string_of_bool (Option.is_some value));
      ("objective_exact", exact value);
      ("proof_valid", string_of_bool (error = None));
      ("proof_error", Option.fold error ~none:"null" ~some:text);
      ("proven_bound_exact", exact (match proven with Some (Bound b) -> Some b | _ -> None));
      ("status", text status) ]

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 22; space_overhead = 200 };
  let refuse message = prerr_endline message; exit 2 in
  try
    match List.tl (Array.to_list Sys.argv) with
    | [ ("--help" | "-h") ] -> print_endline usage
    | [ "--vipr"; path ] -> check_vipr path
    | [ "--regions"; path ] -> check_regions path
    | [ instance; solution; proof; hints ] -> check ~hints instance solution (Some proof)
    | [ instance; solution; proof ] -> check instance solution (Some proof)
    | [ instance; solution ] -> check instance solution None
    | _ -> refuse usage
  with
  | Source.Unreadable cause -> refuse ("error: cannot read " ^ cause)
  | Source.Not_covered what -> refuse ("error: not covered: " ^ what)
  | Stack_overflow | Out_of_memory -> refuse "error: not covered: files too large for this machine"
