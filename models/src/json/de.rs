//! Hands a [`Node`] to serde.

use serde::de::value::{MapAccessDeserializer, StringDeserializer};
use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{Fields, Node, same_name};
use crate::{InputError, Rational, number, validate};

impl<'a> Node<'a> {
    fn is_number(self) -> bool {
        self.text.starts_with(|first: char| first == '-' || first.is_ascii_digit())
    }

    fn mismatch(self, expected: &str) -> InputError {
        let found = match self.text.as_bytes()[0] {
            b'{' => "an object".into(),
            b'[' => "a list".into(),
            _ => self.text.chars().take(40).collect::<String>(),
        };
        InputError::new(format!("expected {expected}, found {found}"))
    }

    fn string(self) -> Result<String, InputError> {
        serde_json::from_str(self.text).map_err(|_| self.mismatch("text in double quotes"))
    }

    fn number(self, expected: &str) -> Result<Rational, InputError> {
        if self.is_number() {
            return self.text.parse();
        }
        self.string().map_err(|_| self.mismatch(expected))?.trim().parse()
    }

    fn list(self) -> Result<Elements<'a>, InputError> {
        if !self.text.starts_with('[') {
            return Err(self.mismatch("a list"));
        }
        Ok(Elements { parent: self, rest: self.elements()?.into_iter().enumerate() })
    }

    fn object(self, known: &'static [&'static str]) -> Result<Entries<'a>, InputError> {
        if !self.text.starts_with('{') {
            return Err(self.mismatch("an object"));
        }
        let mut members = self.members()?;
        if matches!(self.fields, Fields::Known) {
            members.retain(|(key, _)| known.iter().any(|name| same_name(key, name)));
        }
        Ok(Entries { known, rest: members.into_iter(), current: None })
    }

    /// The error for a field that is neither in `known` nor split off.
    fn stray_field(self, entries: &Entries<'a>) -> Option<InputError> {
        let Fields::Except(split_off @ [_, ..]) = self.fields else { return None };
        let is_known = |key: &str| entries.known.iter().any(|name| same_name(key, name));
        let (key, value) = entries.rest.as_slice().iter().find(|(key, _)| !is_known(key))?;
        let names = entries.known.iter().chain(split_off).copied();
        Some(InputError::on_line(value.line(), validate::unknown("field", key, names)))
    }
}

fn canonical(written: String, known: &[&str]) -> StringDeserializer<InputError> {
    let name = known.iter().find(|name| same_name(&written, name));
    StringDeserializer::new(name.map_or(written, ToString::to_string))
}

macro_rules! whole_numbers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
            const EXPECTED: &str = "a whole number from 0 to 2^64 - 1";
            let whole = self.number("a whole number")?.to_integer();
            visitor.visit_u64(whole.ok_or_else(|| self.mismatch(EXPECTED))?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Node<'de> {
    type Error = InputError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        // A decimal this short survives the trip through a float; a longer one goes as text.
        const SHORT: usize = f64::DIGITS as usize + 1;
        if self.short_numbers && !self.text.starts_with(['{', '[']) {
            number::require_short(self.text.trim_matches('"').trim())?;
        }
        match self.text.as_bytes()[0] {
            b'{' => self.deserialize_map(visitor),
            b'[' => self.deserialize_seq(visitor),
            b'"' => self.deserialize_string(visitor),
            b'n' => visitor.visit_unit(),
            b't' | b'f' => visitor.visit_bool(self.text == "true"),
            _ => match (self.text.parse::<i64>(), self.text.parse::<f64>()) {
                (Ok(whole), _) => visitor.visit_i64(whole),
                (_, Ok(float)) if self.text.len() <= SHORT && float.is_normal() => {
                    visitor.visit_f64(float)
                }
                _ => visitor.visit_borrowed_str(self.text),
            },
        }
    }

    whole_numbers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);

    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        let whole = self.number("a whole number")?.to_integer();
        visitor.visit_i64(whole.ok_or_else(|| self.mismatch("a whole number of 64 bits"))?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        match self.number("a number")?.to_f64() {
            float if float.is_finite() => visitor.visit_f64(float),
            _ => Err(self.mismatch("a number below 1e308")),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        visitor.visit_bool(self.text.parse().map_err(|_| self.mismatch("true or false"))?)
    }

    // Graph tools number their nodes, so a whole number serves as an id.
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        match self.text.parse::<Rational>() {
            Ok(id) if id.is_integer() => visitor.visit_string(id.to_string()),
            _ => visitor.visit_string(self.string()?),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        if self.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, InputError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        visitor.visit_seq(self.list()?)
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, InputError> {
        let elements = self.list()?;
        match elements.rest.len() {
            found if found == length => visitor.visit_seq(elements),
            found => Err(InputError::new(format!("has {found} entries; it needs {length}"))),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, InputError> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        visitor.visit_map(self.object(&[])?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, InputError> {
        let entries = self.object(fields)?;
        self.stray_field(&entries).map_or_else(|| visitor.visit_map(entries), Err)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, InputError> {
        if !self.text.starts_with('{') {
            return visitor.visit_enum(canonical(self.string()?, variants));
        }
        match self.object(variants)? {
            entries if entries.rest.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(entries))
            }
            _ => Err(InputError::new(format!("needs just one of: {}", variants.join(", ")))),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 f32 char str bytes byte_buf unit unit_struct identifier
    }
}

struct Elements<'a> {
    parent: Node<'a>,
    rest: std::iter::Enumerate<std::vec::IntoIter<&'a RawValue>>,
}

impl<'de> SeqAccess<'de> for Elements<'de> {
    type Error = InputError;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, InputError> {
        let Some((index, value)) = self.rest.next() else { return Ok(None) };
        let node = self.parent.child(value);
        let locate =
            |error: InputError| error.or_line(|| node.line()).within(&format!("[{index}]"));
        seed.deserialize(node).map(Some).map_err(locate)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

struct Entries<'a> {
    known: &'static [&'static str],
    rest: std::vec::IntoIter<(String, Node<'a>)>,
    current: Option<(String, Node<'a>)>,
}

impl<'de> MapAccess<'de> for Entries<'de> {
    type Error = InputError;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, InputError> {
        self.current = self.rest.next();
        let Some((key, value)) = &self.current else { return Ok(None) };
        let key = seed.deserialize(canonical(key.clone(), self.known));
        key.map(Some).map_err(|error| error.or_line(|| value.line()))
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<T::Value, InputError> {
        let (key, node) =
            self.current.take().ok_or_else(|| InputError::new("a value is missing"))?;
        seed.deserialize(node).map_err(|error| error.or_line(|| node.line()).within(&key))
    }
}
