//! JSON with exact numbers and errors that name the place.
//!
//! serde_json finds the extent of each value; the values are then read from their text. So `0.1`
//! is one tenth, `3.0` serves as a count, a string serves as a number, the letter case of field
//! names does not matter, and an error carries its line and path.

mod de;
mod pretty;
mod shape;

use std::fmt;

use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

pub use pretty::pretty;

use crate::InputError;

/// Reads a whole document.
pub fn from_str<T: DeserializeOwned>(text: &str) -> Result<T, InputError> {
    Node::parse(text)?.read()
}

/// A well-formed value within a document, not yet read.
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    document: &'a str,
    text: &'a str,
    fields: Fields,
    short_numbers: bool,
}

/// Which fields of an object are visible.
#[derive(Clone, Copy, Debug)]
enum Fields {
    Only(&'static [&'static str]),
    Except(&'static [&'static str]),
    /// Those that the type being read knows.
    Known,
}

impl<'a> Node<'a> {
    /// Checks the syntax and the limits of a document.
    pub fn parse(document: &'a str) -> Result<Self, InputError> {
        shape::check_limits(document)?;
        let root: &RawValue = serde_json::from_str(document).map_err(shape::syntax_error)?;
        Ok(Self { document, text: root.get(), fields: Fields::Except(&[]), short_numbers: false })
    }

    /// Holds the numbers within to the limit of an instance.
    #[must_use]
    pub fn with_short_numbers(self) -> Self {
        Self { short_numbers: true, ..self }
    }

    /// Reads the value as a `T`.
    pub fn read<T: DeserializeOwned>(self) -> Result<T, InputError> {
        T::deserialize(self).map_err(|error| error.or_line(|| self.line()))
    }

    /// The field of this name, if the value is an object that has it.
    pub fn field(self, name: &'static str) -> Result<Option<Self>, InputError> {
        if !self.text.starts_with('{') {
            return Ok(None);
        }
        let mut found = self.members()?.into_iter().filter(|(key, _)| same_name(key, name));
        match (found.next(), found.next()) {
            (first, None) => Ok(first.map(|(_, value)| value)),
            _ => Err(serde::de::Error::duplicate_field(name)),
        }
    }

    /// Whether the value is `null`.
    pub fn is_null(self) -> bool {
        self.text == "null"
    }

    /// An object with only the named fields, and the object without them.
    pub fn split(self, names: &'static [&'static str]) -> (Self, Self) {
        (
            Self { fields: Fields::Only(names), ..self },
            Self { fields: Fields::Except(names), ..self },
        )
    }

    /// The object without the fields that the type to be read does not know.
    pub(crate) fn without_unknown_fields(self) -> Self {
        Self { fields: Fields::Known, ..self }
    }

    /// The names of an object's fields, as they are written.
    pub(crate) fn field_names(self) -> Result<Vec<String>, InputError> {
        Ok(self.members()?.into_iter().map(|(name, _)| name).collect())
    }

    fn line(self) -> usize {
        shape::line_at(self.document, self.text.as_ptr().addr() - self.document.as_ptr().addr())
    }

    fn child(self, value: &'a RawValue) -> Self {
        Self { text: value.get(), fields: Fields::Except(&[]), ..self }
    }

    fn elements(self) -> Result<Vec<&'a RawValue>, InputError> {
        serde_json::from_str(self.text).map_err(|error| InputError::new(error.to_string()))
    }

    fn members(self) -> Result<Vec<(String, Self)>, InputError> {
        let Members(members) =
            serde_json::from_str(self.text).map_err(|error| InputError::new(error.to_string()))?;
        let among = |names: &[&str], key: &str| names.iter().any(|name| same_name(key, name));
        let visible = members.into_iter().filter(|(key, _)| match self.fields {
            Fields::Only(names) => among(names, key),
            Fields::Except(names) => !among(names, key),
            Fields::Known => true,
        });
        Ok(visible.map(|(key, value)| (key, self.child(value))).collect())
    }
}

fn same_name(written: &str, known: &str) -> bool {
    written.trim().eq_ignore_ascii_case(known)
}

/// The members of an object in order, repeated keys included.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
