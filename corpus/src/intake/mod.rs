//! The one way in for files: unpacking, decoding and the size limit.

mod encoding;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use cdnopt_models::{InputError, limits};
use flate2::read::MultiGzDecoder;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// The text of a file, unpacked and decoded, with `\n` as its only line ending.
///
/// ```
/// use cdnopt_corpus::intake::Input;
///
/// let input = Input::from_bytes("utf-16.txt", b"\xff\xfea\0\r\0\n\0".to_vec())?;
/// assert_eq!(input.text(), "a\n");
/// # Ok::<(), cdnopt_models::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Input {
    name: String,
    text: String,
    warnings: Vec<String>,
}

impl Input {
    /// Reads a file, or standard input if the path is `-`.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::from_reader(&name_of(path), source(path)?)
    }

    /// Takes the content of a file. Errors and warnings call it `name`.
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Self, InputError> {
        Self::from_reader(name, Box::new(Cursor::new(bytes)))
    }

    fn from_reader(name: &str, reader: Box<dyn Read>) -> Result<Self, InputError> {
        let decoded = unpack(reader).and_then(encoding::decode);
        let (text, warning) = decoded.map_err(|error| error.in_file(name))?;
        let warnings = warning.iter().map(|warning| format!("{name}: {warning}")).collect();
        Ok(Self { name: name.to_owned(), text, warnings })
    }

    /// The name of the file, for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The content.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What had to be assumed to decode the file. Each warning names the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Opens a file of any size for streaming; `-` is standard input. It is only unpacked and rid of
/// a UTF-8 byte-order mark.
pub fn open(path: &Path) -> Result<Box<dyn BufRead>, InputError> {
    let stream = gunzipped(source(path)?).and_then(|reader| peek(reader, UTF8_MARK.len()));
    let (mut start, rest) = stream.map_err(|error| unreadable(&error).in_file(name_of(path)))?;
    if start == UTF8_MARK {
        start.clear();
    }
    Ok(Box::new(BufReader::new(Cursor::new(start).chain(rest))))
}

fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

fn source(path: &Path) -> Result<Box<dyn Read>, InputError> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    let file = File::open(path).map_err(|error| unreadable(&error).in_file(name_of(path)))?;
    Ok(Box::new(file))
}

/// The first `count` bytes, or all if there are fewer, and the rest.
fn peek(mut reader: Box<dyn Read>, count: usize) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    reader.by_ref().take(count as u64).read_to_end(&mut start)?;
    Ok((start, reader))
}

fn gunzipped(reader: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    let (start, rest) = peek(reader, GZIP_MAGIC.len())?;
    let packed = start == GZIP_MAGIC;
    let whole = Cursor::new(start).chain(rest);
    Ok(if packed { Box::new(MultiGzDecoder::new(whole)) } else { Box::new(whole) })
}

fn unpack(reader: Box<dyn Read>) -> Result<Vec<u8>, InputError> {
    let (bytes, _) = gunzipped(reader)
        .and_then(|reader| peek(reader, limits::FILE_BYTES + 1))
        .map_err(|error| unreadable(&error))?;
    if bytes.len() > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES >> 20;
        return Err(InputError::new(format!(
            "the file is past the limit of {limit} MiB, unpacked"
        )));
    }
    Ok(bytes)
}

fn unreadable(error: &io::Error) -> InputError {
    InputError::new(match error.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::UnexpectedEof => {
            format!("cannot be unpacked ({error}); it is damaged or cut short")
        }
        _ => format!("cannot be read: {error}"),
    })
}
