//! GML: keys, each followed by a number, a string or a list in brackets.

use std::borrow::Cow;

use cdnopt_models::InputError;
use cdnopt_models::validate::quote;
use quick_xml::escape::unescape;

use super::attributes::{Attribute, Element, Kind};
use super::{LineCounter, check_nesting};
use crate::topology::builder::Builder;

/// Whether `graph [` comes early, after no more than a few keys such as `Creator`.
pub(crate) fn resembles(text: &str) -> bool {
    let mut tokens = Tokens::new(text);
    let start: Vec<Token<'_>> = (0..20).map_while(|_| tokens.next().ok()).collect();
    start.windows(2).any(|pair| matches!(pair, [Token::Word(key), Token::Open] if is_graph(key)))
}

fn is_graph(key: &str) -> bool {
    key.eq_ignore_ascii_case("graph")
}

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut tokens = Tokens::new(text);
    let mut graph = None;
    while let Some((key, value)) = tokens.pair(0)? {
        match value {
            Token::Open if !is_graph(key) => tokens.skip_list(1)?,
            Token::Open if graph.is_none() => graph = Some(read_graph(&mut tokens)?),
            Token::Open => return Err(tokens.error("the file has a second graph; keep one")),
            _ => {}
        }
    }
    graph.ok_or_else(|| InputError::new("the file has no `graph [ ... ]`"))
}

fn read_graph(tokens: &mut Tokens<'_>) -> Result<Builder, InputError> {
    let mut builder = Builder::default();
    while let Some((key, value)) = tokens.pair(1)? {
        match (value, Kind::named(key.as_bytes())) {
            (Token::Open, Some(kind)) => read_element(tokens, kind, &mut builder)?,
            (Token::Open, None) => tokens.skip_list(2)?,
            _ => {}
        }
    }
    Ok(builder)
}

fn read_element(
    tokens: &mut Tokens<'_>,
    kind: Kind,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let mut element = Element::new(kind, tokens.line);
    while let Some((key, value)) = tokens.pair(2)? {
        match (value, Attribute::named(key)) {
            (Token::Open, _) if Kind::named(key.as_bytes()).is_some() => {
                return Err(
                    tokens.error(format!("`{key}` opens inside another; add the missing `]`"))
                );
            }
            (Token::Open, _) => tokens.skip_list(3)?,
            (Token::Word(value) | Token::Text(value), Some(attribute)) => {
                // Many files have a bare ampersand, which then stands for itself.
                element.set(
                    &attribute,
                    &unescape(value).unwrap_or(Cow::Borrowed(value)),
                    builder,
                )?;
            }
            _ => {}
        }
    }
    element.add_to(builder)
}

#[derive(Clone, Copy)]
enum Token<'a> {
    Word(&'a str),
    Text(&'a str),
    Open,
    Close,
    End,
}

struct Tokens<'a> {
    rest: &'a str,
    lines: LineCounter<'a>,
    /// The line of the last token.
    line: usize,
}

impl<'a> Tokens<'a> {
    fn new(text: &'a str) -> Self {
        Self { rest: text, lines: LineCounter::new(text), line: 1 }
    }

    fn next(&mut self) -> Result<Token<'a>, InputError> {
        let mut rest = self.rest.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        self.line = self.lines.at(self.lines.text.len() - rest.len());
        let (token, length) = match rest.as_bytes().first() {
            None => (Token::End, 0),
            Some(b'[') => (Token::Open, 1),
            Some(b']') => (Token::Close, 1),
            Some(b'"') => {
                let end = rest[1..]
                    .find('"')
                    .ok_or_else(|| self.error("a quotation mark is not closed; close it"))?;
                (Token::Text(&rest[1..=end]), end + 2)
            }
            Some(_) => {
                let ends =
                    |letter: char| letter.is_whitespace() || matches!(letter, '[' | ']' | '"');
                let end = rest.find(ends).unwrap_or(rest.len());
                (Token::Word(&rest[..end]), end)
            }
        };
        self.rest = &rest[length..];
        Ok(token)
    }

    /// The next key and value of the list that is `depth` brackets deep, or `None` at its end.
    fn pair(&mut self, depth: usize) -> Result<Option<(&'a str, Token<'a>)>, InputError> {
        let is_key =
            |word: &str| word.starts_with(|letter: char| letter.is_alphabetic() || letter == '_');
        let key = match (self.next()?, depth) {
            (Token::Word(key), _) if is_key(key) => key,
            (Token::End, 0) | (Token::Close, 1..) => return Ok(None),
            (Token::End, _) => {
                return Err(self.error("the file ends before a `]`; it is cut short"));
            }
            (Token::Word(found) | Token::Text(found), _) => {
                return Err(self.error(format!(
                    "expected a key, found {}; check the value before it",
                    quote(found)
                )));
            }
            (Token::Open | Token::Close, _) => {
                return Err(self.error("expected a key, found a bracket; remove it"));
            }
        };
        match self.next()? {
            Token::Close | Token::End => {
                Err(self.error(format!("{} has no value; give it one", quote(key))))
            }
            value => Ok(Some((key, value))),
        }
    }

    fn skip_list(&mut self, depth: usize) -> Result<(), InputError> {
        check_nesting(self.line, depth)?;
        while let Some((_, value)) = self.pair(depth)? {
            if matches!(value, Token::Open) {
                self.skip_list(depth + 1)?;
            }
        }
        Ok(())
    }

    fn error(&self, cause: impl Into<String>) -> InputError {
        InputError::on_line(self.line, cause)
    }
}
