//! From bytes to text.

use cdnopt_models::InputError;
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::scan::line_at;

/// Files that are mistaken for input: how each starts, and what to do about it.
const NOT_TEXT: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"BZh91AY", "packed twice; unpack it with bunzip2"),
    (b"\xfd7zXZ", "packed twice; unpack it with unxz"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it with unzstd"),
    (b"\x1f\x8b", "packed twice; unpack it with gunzip"),
    (b"\x93NUMPY", "a NumPy array; write it with numpy.savetxt"),
    (b"\xff\xfe\0\0", "in UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "in UTF-32; save it as UTF-8"),
];

/// The text, and a warning if its encoding had to be assumed.
pub(super) fn decode(bytes: Vec<u8>) -> Result<(String, Option<String>), InputError> {
    if let Some((_, kind)) = NOT_TEXT.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(InputError::new(format!("the file is {kind}")));
    }
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let (text, warning) = match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) => (strictly(encoding, &bytes)?, None),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => code_page(error.as_bytes(), error.utf8_error().valid_up_to())?,
        },
    };
    Ok((tidy(text)?, warning))
}

/// Every format is mostly ASCII, whose high byte in UTF-16 is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(256)];
    let zeros = |side: usize| start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly_on =
        |side: usize| zeros(side) > start.len() / 4 && zeros(1 - side) * 8 < zeros(side);
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| mostly_on(side)).map(|(_, it)| it)
}

fn code_page(bytes: &[u8], valid: usize) -> Result<(String, Option<String>), InputError> {
    if let Some(encoding) = declared_in_xml(bytes).filter(|&encoding| encoding != UTF_8) {
        return Ok((strictly(encoding, bytes)?, None));
    }
    // Each byte keeps a character of its own, so names that differ stay different.
    let line = 1 + bytes[..valid].iter().filter(|&&byte| byte == b'\n').count();
    let warning = format!(
        "line {line} is not UTF-8, so the file is read as Windows-1252; if names look wrong, \
         save it as UTF-8"
    );
    Ok((strictly(WINDOWS_1252, bytes)?, Some(warning)))
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let (declaration, _) = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that reads as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

fn strictly(encoding: &'static Encoding, mut bytes: &[u8]) -> Result<String, InputError> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve(bytes.len() + 16);
        match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
            (DecoderResult::InputEmpty, _) => return Ok(text),
            (DecoderResult::OutputFull, read) => bytes = &bytes[read..],
            (DecoderResult::Malformed(..), _) => {
                let cause = format!("is not valid {}; save the file as UTF-8", encoding.name());
                return Err(InputError::on_line(line_at(&text, text.len()), cause));
            }
        }
    }
}

fn tidy(mut text: String) -> Result<String, InputError> {
    // Joined files carry a byte-order mark in the middle, and BRITE ends some lines with a NUL.
    for (found, wanted) in
        [("\u{feff}", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n"), ("\0\n", "\n")]
    {
        if text.contains(found) {
            text = text.replace(found, wanted);
        }
    }
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    if let Some(inner) = fenced(&text) {
        // The empty line keeps the numbers of the others.
        text = format!("\n{inner}");
    }
    match text.find('\0') {
        Some(offset) => Err(InputError::on_line(
            line_at(&text, offset),
            "holds a NUL byte; the file is damaged, or it is not text",
        )),
        None => Ok(text),
    }
}

/// The text within a Markdown code fence, as it is pasted from a page.
fn fenced(text: &str) -> Option<&str> {
    text.strip_prefix("```")?.split_once('\n')?.1.trim_end().strip_suffix("```")
}
