//! The one way in for files: unpacking, decoding and the size limit.

mod encoding;
mod packing;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use cdnopt_models::{InputError, limits};

use self::packing::unpacked;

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
        Stream::open(path)?.into_input()
    }

    /// Takes the content of a file. Errors and warnings call it `name`.
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Self, InputError> {
        Stream::new(name.to_owned(), Box::new(Cursor::new(bytes)))?.into_input()
    }

    fn decode(name: &str, bytes: Vec<u8>) -> Result<Self, InputError> {
        let (text, warning) = encoding::decode(bytes).map_err(|error| error.in_file(name))?;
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
    Ok(Stream::open(path)?.into_reader())
}

/// An unpacked file of which only the start has been read.
pub(crate) struct Stream {
    name: String,
    start: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Stream {
    pub(crate) fn open(path: &Path) -> Result<Self, InputError> {
        Self::new(name_of(path), source(path)?)
    }

    fn new(name: String, reader: Box<dyn Read>) -> Result<Self, InputError> {
        let rest = unpacked(reader).map_err(|error| unreadable(&error).in_file(&name))?;
        let mut stream = Self { name, start: Vec::new(), rest };
        stream.read_up_to(UTF8_MARK.len()).map(|()| stream)
    }

    fn read_up_to(&mut self, count: usize) -> Result<(), InputError> {
        let more = count.saturating_sub(self.start.len()) as u64;
        let read = self.rest.by_ref().take(more).read_to_end(&mut self.start);
        read.map(drop).map_err(|error| unreadable(&error).in_file(&self.name))
    }

    /// The whole lines among the first `count` bytes, if the file is longer than that and can be
    /// split into lines without decoding it.
    pub(crate) fn preview(&mut self, count: usize) -> Result<Option<Input>, InputError> {
        self.read_up_to(count)?;
        let is_long = self.start.len() >= count && !self.start.contains(&0);
        let end = self.start.iter().rposition(|&byte| byte == b'\n').filter(|_| is_long);
        Ok(end.and_then(|end| Input::decode(&self.name, self.start[..end].to_vec()).ok()))
    }

    pub(crate) fn into_input(mut self) -> Result<Input, InputError> {
        self.read_up_to(limits::FILE_BYTES + 1)?;
        if self.start.len() > limits::FILE_BYTES {
            let limit = limits::FILE_BYTES >> 20;
            let cause = format!("the file is past the limit of {limit} MiB, unpacked");
            return Err(InputError::new(cause).in_file(self.name));
        }
        Input::decode(&self.name, self.start)
    }

    pub(crate) fn into_reader(self) -> Box<dyn BufRead> {
        let mut start = Cursor::new(self.start);
        if start.get_ref().starts_with(UTF8_MARK) {
            start.set_position(UTF8_MARK.len() as u64);
        }
        Box::new(BufReader::new(start.chain(self.rest)))
    }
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

pub(crate) fn unreadable(error: &io::Error) -> InputError {
    InputError::new(match error.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
            format!("cannot be unpacked ({error}); it is damaged or cut short")
        }
        _ => format!("cannot be read: {error}"),
    })
}
