(* Text, one byte at a time, and the numbers in it. *)

exception Unreadable of string
exception Not_covered of string

type t = {
  name : string;
  refill : Bytes.t -> int;
  buffer : Bytes.t;
  mutable position : int;
  mutable filled : int;
  mutable line : int;
}

let unreadable format = Printf.ksprintf (fun cause -> raise (Unreadable cause)) format

let fail source format =
  Printf.ksprintf (unreadable "%s: line %d: %s" source.name source.line) format

let quote text =
  Printf.sprintf "%S" (if String.length text > 60 then String.sub text 0 60 ^ "..." else text)

let at_end source =
  source.position = source.filled
  && begin
    source.position <- 0;
    source.filled <- source.refill source.buffer;
    source.filled = 0
  end

(* The end of the text reads as a space, so that it ends a word. *)
let[@inline] peek source =
  if source.position < source.filled || not (at_end source) then
    Bytes.get source.buffer source.position
  else ' '

(* Moves past the byte that [peek] gave. *)
let[@inline] advance source = source.position <- source.position + 1

let[@inline] is_space = function ' ' | '\n' | '\r' | '\t' | '\012' -> true | _ -> false

let rec skip_spaces source =
  let byte = peek source in
  if is_space byte && not (at_end source) then begin
    if byte = '\n' then source.line <- source.line + 1;
    advance source;
    skip_spaces source
  end

let of_text name text =
  let buffer = Bytes.of_string text in
  { name; refill = (fun _ -> 0); buffer; position = 0; filled = Bytes.length buffer; line = 1 }

let of_file path =
  let channel =
    try if path = "-" then stdin else open_in_bin path with Sys_error cause -> unreadable "%s" cause
  in
  let refill buffer =
    try input channel buffer 0 (Bytes.length buffer)
    with Sys_error cause -> unreadable "%s: %s" path cause
  in
  let source = { (of_text path (String.make 65536 ' ')) with refill; filled = 0 } in
  if peek source = '\x1f' then unreadable "%s: is compressed; unpack it first" path;
  if peek source = '\xef' then
    String.iter
      (fun byte -> if peek source = byte then advance source else fail source "is not text")
      "\xef\xbb\xbf";
  source

let is_digits text = text <> "" && String.for_all (fun c -> '0' <= c && c <= '9') text

let split_at index text =
  (String.sub text 0 index, String.sub text (index + 1) (String.length text - index - 1))

let split_or default separator text =
  match String.index_opt text separator with
  | Some index -> split_at index text
  | None -> (text, default)

let natural text =
  if not (is_digits text) then raise Exit
  else if String.length text <= 18 then Z.of_int (int_of_string text)
  else Z.of_string_base 10 text

let signed text =
  match if text = "" then ' ' else text.[0] with
  | '-' -> (Z.neg, snd (split_at 0 text))
  | '+' -> (Fun.id, snd (split_at 0 text))
  | _ -> (Fun.id, text)

let decimal text =
  let mantissa, exponent = split_or "0" 'e' (String.lowercase_ascii text) in
  let whole, places = split_or "" '.' mantissa in
  let sign, exponent = signed exponent in
  if Z.gt (natural exponent) (Z.of_int 400) then raise Exit;
  let shift = Z.to_int (sign (natural exponent)) - String.length places in
  let digits = natural (whole ^ places) and power = Z.pow (Z.of_int 10) (abs shift) in
  if shift >= 0 then (Z.mul digits power, Z.one) else (digits, power)

(* Reads 12, -0.25, 2.5e-3 or 1/3 exactly. *)
let number text : QArith_base.coq_Q option =
  let sign, text = signed text in
  match
    match String.index_opt text '/' with
    | Some index -> (fun (above, below) -> (natural above, natural below)) (split_at index text)
    | None -> if is_digits text then (natural text, Z.one) else decimal text
  with
  | above, below when Z.sign below > 0 -> Some { coq_Qnum = sign above; coq_Qden = below }
  | _ | (exception Exit) -> None

let lowest_terms (q : QArith_base.coq_Q) : QArith_base.coq_Q =
  let common = Z.gcd q.coq_Qnum q.coq_Qden in
  { coq_Qnum = Z.divexact q.coq_Qnum common; coq_Qden = Z.divexact q.coq_Qden common }

let show (q : QArith_base.coq_Q) = Q.to_string (Q.make q.coq_Qnum q.coq_Qden)
