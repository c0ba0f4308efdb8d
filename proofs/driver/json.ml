(* JSON with exact numbers, and errors that name the place. *)

open Source

type value =
  | Word of string (* a number, or true, false or null *)
  | Text of string
  | List of value list
  | Object of (key * value) list

(* The name of a field has no letter case; that of a variable is as it is written. *)
and key = { field : string; written : string }

let take source =
  if at_end source then fail source "the text ends too early";
  let byte = peek source in
  advance source;
  byte

let expect source byte = if take source <> byte then fail source "expected `%c`" byte

let code_unit source =
  let digits = String.init 4 (fun _ -> take source) in
  match int_of_string_opt ("0x" ^ digits) with
  | Some code when not (String.contains digits '_') -> code
  | _ -> fail source "expected four hexadecimal digits"

let escaped source =
  match take source with
  | ('"' | '\\' | '/') as byte -> Char.code byte
  | 'b' -> 8 | 't' -> 9 | 'n' -> 10 | 'f' -> 12 | 'r' -> 13
  | 'u' ->
      let high = code_unit source in
      if high land 0xFC00 <> 0xD800 then high
      else begin
        String.iter (expect source) "\\u";
        let low = code_unit source in
        if low land 0xFC00 <> 0xDC00 then high
        else 0x10000 + ((high land 0x3FF) lsl 10) + (low land 0x3FF)
      end
  | _ -> fail source "an unknown escape"

let parse_text source =
  expect source '"';
  let text = Buffer.create 16 in
  let rec more () =
    match take source with
    | '"' -> Buffer.contents text
    | '\\' ->
        let code = escaped source in
        if not (Uchar.is_valid code) then fail source "half of a surrogate pair";
        Buffer.add_utf_8_uchar text (Uchar.of_int code);
        more ()
    | byte when byte < ' ' -> fail source "a control character in text"
    | byte -> Buffer.add_char text byte; more ()
  in
  more ()

let parse_word source =
  let word = Buffer.create 16 in
  while not (is_space (peek source) || String.contains ",]}" (peek source)) do
    Buffer.add_char word (take source)
  done;
  match Buffer.contents word with
  | ("true" | "false" | "null") as word -> word
  | word when Option.is_some (number word) && not (String.contains word '/') -> word
  | word -> fail source "expected a JSON value, found %s" (quote word)

let parse_items source closing item =
  let rec more items =
    let items = item () :: items in
    skip_spaces source;
    match take source with
    | ',' -> more items
    | byte when byte = closing -> List.rev items
    | _ -> fail source "expected `,` or `%c`" closing
  in
  advance source;
  skip_spaces source;
  if peek source = closing then (advance source; []) else more []

let rec parse_value depth source =
  if depth > 64 then fail source "is nested past the limit of 64 levels";
  skip_spaces source;
  let member () =
    skip_spaces source;
    let written = parse_text source in
    skip_spaces source;
    expect source ':';
    let field = String.lowercase_ascii (String.trim written) in
    ({ field; written }, parse_value (depth + 1) source)
  in
  match peek source with
  | '{' -> Object (parse_items source '}' member)
  | '[' -> List (parse_items source ']' (fun () -> parse_value (depth + 1) source))
  | '"' -> Text (parse_text source)
  | _ -> Word (parse_word source)

(* A value, and where it stands. *)
type t = { value : value; place : unit -> string }

let parse_next source = { value = parse_value 0 source; place = (fun () -> source.name ^ ": ") }

let parse source =
  let json = parse_next source in
  skip_spaces source;
  if not (at_end source) then fail source "expected the end of the file";
  json

let refuse json format =
  let place = json.place () in
  let colon = if String.ends_with ~suffix:": " place then "" else ": " in
  Printf.ksprintf (unreadable "%s%s%s" place colon) format

let members json = match json.value with Object all -> all | _ -> refuse json "expected an object"

(* The field, even if it is null. *)
let find name json =
  let place () =
    let outer = json.place () in
    outer ^ (if String.ends_with ~suffix:": " outer then "" else ".") ^ name
  in
  match List.filter (fun (key, _) -> String.equal key.field name) (members json) with
  | [] -> None
  | [ (_, value) ] -> Some { value; place }
  | _ -> refuse json "the field `%s` is repeated" name

let nullable read json = match json.value with Word "null" -> None | _ -> Some (read json)
let optional name read json = Option.bind (find name json) (nullable read)

let field name read json =
  match find name json with
  | Some inner -> read inner
  | None -> refuse json "the field `%s` is missing" name

let only known json =
  members json
  |> List.iter (fun ({ field = name; _ }, _) ->
         if List.exists (String.equal name) known then ignore (find name json)
         else refuse json "unknown field %s (known: %s)" (quote name) (String.concat ", " known))

(* Each member of an object, by its key as it is written. *)
let entries read json =
  let entry ({ written; _ }, value) =
    let place () = Printf.sprintf "%s[%s]" (json.place ()) (quote written) in
    (written, read { value; place })
  in
  List.map entry (members json)

let list read json =
  let item index value =
    read { value; place = (fun () -> Printf.sprintf "%s[%d]" (json.place ()) index) }
  in
  match json.value with List items -> List.mapi item items | _ -> refuse json "expected a list"

let list_of count read json =
  let items = list read json in
  if List.length items = count then items
  else refuse json "has %d entries; it needs %d" (List.length items) count

let boolean json =
  match json.value with
  | Word "true" -> true
  | Word "false" -> false
  | _ -> refuse json "expected true or false"

let rational json =
  match json.value with
  | Word text | Text text -> (
      match number (String.trim text) with
      | Some q -> lowest_terms q
      | None -> refuse json "%s is not a number" (quote text))
  | _ -> refuse json "expected a number"

let at_least_zero json =
  let q = rational json in
  if Z.sign q.coq_Qnum >= 0 then q else refuse json "%s is negative" (show q)

let integer json =
  let q = rational json in
  if Z.equal q.coq_Qden Z.one then q.coq_Qnum else refuse json "%s is not whole" (show q)

let natural json =
  let n = integer json in
  if Z.sign n >= 0 then n else refuse json "%s is negative" (Z.to_string n)

let between least most json =
  let n = integer json in
  if Z.leq (Z.of_int least) n && Z.leq n (Z.of_int most) then n
  else refuse json "%s must be from %d to %d" (Z.to_string n) least most

(* A whole number serves as an id. *)
let text json = match json.value with Text text -> text | _ -> Z.to_string (integer json)
let keyword json = String.lowercase_ascii (String.trim (text json))
