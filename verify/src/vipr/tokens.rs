//! The words of a certificate, one at a time.

use std::io::BufRead;

use cdnopt_models::validate::quote;
use cdnopt_models::{InputError, Rational, limits};

const WORD_LIMIT: usize = limits::COMPUTED_DIGITS;

pub(super) struct Tokens<R> {
    input: R,
    word: Vec<u8>,
    line: usize,
    /// The last word was looked at and not taken, so it comes again.
    held_back: bool,
}

impl<R: BufRead> Tokens<R> {
    pub(super) fn new(input: R) -> Self {
        Self { input, word: Vec::new(), line: 1, held_back: false }
    }

    /// The line of the last word.
    pub(super) fn line(&self) -> usize {
        self.line
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> InputError {
        InputError::on_line(self.line, cause)
    }

    /// An error about the last word.
    pub(super) fn unexpected(&self, expected: &str) -> InputError {
        let found = quote(&String::from_utf8_lossy(&self.word));
        self.error(format!("expected {expected}, found {found}"))
    }

    /// Reads the next word, which is empty at the end of the input. A `%` in place of a word
    /// starts a comment that runs to the end of its line.
    fn advance(&mut self) -> Result<(), InputError> {
        if std::mem::take(&mut self.held_back) {
            return Ok(());
        }
        self.word.clear();
        let mut in_comment = false;
        loop {
            let line = self.line;
            let buffer = (self.input.fill_buf())
                .map_err(|error| InputError::on_line(line, format!("cannot be read: {error}")))?;
            let mut used = 0;
            for &byte in buffer {
                match byte {
                    _ if byte.is_ascii_whitespace() && !self.word.is_empty() => break,
                    b'\n' => (self.line, in_comment) = (self.line + 1, false),
                    b'%' if self.word.is_empty() => in_comment = true,
                    _ if in_comment || byte.is_ascii_whitespace() => {}
                    _ => self.word.push(byte),
                }
                used += 1;
            }
            let finished = used < buffer.len() || buffer.is_empty();
            self.input.consume(used);
            if self.word.len() > WORD_LIMIT {
                return Err(self.error(format!("a word is past the limit of {WORD_LIMIT} bytes")));
            }
            if finished {
                return Ok(());
            }
        }
    }

    pub(super) fn word(&mut self) -> Result<&str, InputError> {
        self.advance()?;
        if self.word.is_empty() {
            return Err(self.error("the certificate ends too early"));
        }
        str::from_utf8(&self.word).map_err(|_| self.unexpected("UTF-8 text"))
    }

    /// The next word, which then comes again.
    pub(super) fn peek(&mut self) -> Result<&[u8], InputError> {
        self.advance()?;
        self.held_back = true;
        Ok(&self.word)
    }

    /// Passes over the next word if it is `mark`, and on the line of the last.
    pub(super) fn skip_on_this_line(&mut self, mark: &str) -> Result<(), InputError> {
        let line = self.line;
        self.advance()?;
        self.held_back = self.line != line || self.word != mark.as_bytes();
        Ok(())
    }

    pub(super) fn keyword(&mut self, keyword: &str) -> Result<(), InputError> {
        if self.word()? == keyword { Ok(()) } else { Err(self.unexpected(&format!("`{keyword}`"))) }
    }

    /// A count or an index, or `None` for the word `alternative`.
    pub(super) fn count_or(&mut self, alternative: &str) -> Result<Option<usize>, InputError> {
        match self.word()? {
            word if word == alternative => Ok(None),
            word => word.parse().map(Some).map_err(|_| self.unexpected("a count or an index")),
        }
    }

    pub(super) fn count(&mut self) -> Result<usize, InputError> {
        self.count_or("").map(Option::unwrap_or_default)
    }

    /// An index below `limit`.
    pub(super) fn index(&mut self, limit: usize) -> Result<usize, InputError> {
        match self.count()? {
            index if index < limit => Ok(index),
            _ => Err(self.unexpected(&format!("an index below {limit}"))),
        }
    }

    /// A number, or `None` for the word `alternative`.
    pub(super) fn number_or(&mut self, alternative: &str) -> Result<Option<Rational>, InputError> {
        match self.word()? {
            word if word == alternative => Ok(None),
            word => (Rational::parse_with_limit(word, WORD_LIMIT).map(Some))
                .map_err(|error| self.error(error.cause())),
        }
    }

    pub(super) fn number(&mut self) -> Result<Rational, InputError> {
        self.number_or("").map(Option::unwrap_or_default)
    }

    pub(super) fn end(&mut self) -> Result<(), InputError> {
        self.advance()?;
        if self.word.is_empty() { Ok(()) } else { Err(self.unexpected("the end of the file")) }
    }
}
