use std::io::{Read, Write};

use bzip2::write::BzEncoder;
use cdnopt_corpus::Format;
use cdnopt_corpus::intake::{self, Input};
use cdnopt_models::limits;
use flate2::{Compression, write::GzEncoder};

use crate::assert_refused;

const TEXT: &str = "Zürich,Genève\nBern,Basel\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).expect("memory is writable");
    encoder.finish().expect("memory is writable")
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).expect("memory is writable");
    encoder.finish().expect("memory is writable")
}

/// `TEXT`, and a mebibyte of spaces, as the program `xz` packs them.
const XZ_TEXT: &[u8] = include_bytes!("../samples/links.xz");
const XZ_SPACES: &[u8] = include_bytes!("../samples/spaces.xz");

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_text() {
    let marked = format!("\u{feff}{TEXT}");
    for bytes in [
        marked.clone().into_bytes(),
        TEXT.replace('\n', "\r\n").into_bytes(),
        TEXT.replace('\n', "\r").into_bytes(),
        format!("{TEXT}\x1a").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        XZ_TEXT.to_vec(),
        [bzip2(&TEXT.as_bytes()[..2]), bzip2(&TEXT.as_bytes()[2..])].concat(),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        [gzip(&TEXT.as_bytes()[..2]), gzip(&TEXT.as_bytes()[2..])].concat(),
    ] {
        let input = Input::from_bytes("file", bytes).unwrap();
        assert_eq!((input.text(), input.warnings()), (TEXT, &[][..]));
    }
}

#[test]
fn a_code_page_is_assumed_aloud_unless_xml_declares_it() {
    let assumed = Input::from_bytes("file", b"a\nZ\xfcrich".to_vec()).unwrap();
    assert_eq!(assumed.text(), "a\nZürich");
    assert!(assumed.warnings()[0].starts_with("file: line 2 is not UTF-8"));
    let xml = b"<?xml version='1.0' encoding='windows-1251'?>\xcc".to_vec();
    let declared = Input::from_bytes("file", xml).unwrap();
    assert!(declared.text().ends_with('М') && declared.warnings().is_empty());
}

#[test]
fn damaged_and_foreign_files_are_refused_with_the_cause() {
    let packed = gzip(TEXT.as_bytes());
    for (bytes, expected) in [
        (&packed[..packed.len() - 6], "cut short"),
        (&bzip2(TEXT.as_bytes())[..30], "cut short"),
        (&XZ_TEXT[..40], "cut short"),
        (&gzip(XZ_TEXT), "packed twice"),
        (b"PK\x03\x04sheet", "save the sheet as CSV"),
        (b"\xef\xbb\xbfa\n\xff", "line 2: is not valid UTF-8"),
        (b"\xff\xfea\0b", "UTF-16LE"),
        (b"one two\nthree\0four", "line 2: holds a NUL"),
    ] {
        assert_refused(Input::from_bytes("file", bytes.to_vec()), expected);
    }
}

#[test]
fn the_size_limit_counts_unpacked_bytes() {
    let spaces = vec![b' '; 1 << 20];
    for packed in [gzip(&spaces), bzip2(&spaces), XZ_SPACES.to_vec()] {
        let bomb = packed.repeat((limits::FILE_BYTES >> 20) + 1);
        assert_refused(Input::from_bytes("file", bomb), "past the limit");
    }
}

#[test]
fn a_stream_is_unpacked_and_loses_its_mark() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&gzip("\u{feff}VER 1.0\r\n".as_bytes())).unwrap();
    let mut text = String::new();
    intake::open(file.path()).unwrap().read_to_string(&mut text).unwrap();
    assert_eq!(text, "VER 1.0\r\n");
    let missing = Input::read(&file.path().with_extension("absent")).unwrap_err();
    assert!(missing.to_string().contains(".absent: cannot be read"));
}

#[test]
fn format_names_read_back() {
    assert_eq!(Format::ALL.len(), Format::NAMES.len());
    for &format in Format::ALL {
        assert_eq!(format.to_string().to_uppercase().parse(), Ok(format));
    }
    assert!("grapml".parse::<Format>().unwrap_err().to_string().contains("mean \"graphml\""));
}
