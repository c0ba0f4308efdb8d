//! NetworkX's node-link JSON: `nodes`, and `links` or `edges`.

use std::borrow::Cow;
use std::collections::BTreeMap;

use cdnopt_models::{InputError, json};
use serde_json::value::RawValue;

use super::LineCounter;
use super::attributes::{Attribute, Element, Kind};
use crate::topology::builder::Builder;

type Object<'a> = BTreeMap<String, &'a RawValue>;

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let text = &*with_floats_quoted(text);
    json::Node::parse(text)?;
    let root: Object<'_> = serde_json::from_str(text)
        .map_err(|_| InputError::new("expected an object with `nodes` and `links`"))?;
    let mut builder = Builder::default();
    for (kind, names) in [(Kind::Node, &["nodes"][..]), (Kind::Link, &["links", "edges"])] {
        let (name, items) = list(&root, names)?;
        let mut lines = LineCounter::new(text);
        for (position, item) in items.into_iter().enumerate() {
            let line = lines.at(item.get().as_ptr().addr() - text.as_ptr().addr());
            add(item, Element::new(kind, line), position, &mut builder)
                .map_err(|error| error.within(&format!("{name}[{position}]")))?;
        }
    }
    Ok(builder)
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. As strings they are valid.
pub(crate) fn with_floats_quoted(text: &str) -> Cow<'_, str> {
    const FLOATS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];
    if !FLOATS[..2].iter().any(|float| text.contains(float)) {
        return text.into();
    }
    let (mut quoted, mut copied) = (String::new(), 0);
    let (mut in_string, mut escaped) = (false, false);
    for (offset, letter) in text.char_indices() {
        if in_string {
            in_string = escaped || letter != '"';
            escaped = !escaped && letter == '\\';
        } else if letter == '"' {
            in_string = true;
        } else if offset >= copied
            && let Some(float) = FLOATS.iter().find(|float| text[offset..].starts_with(**float))
        {
            quoted.extend([&text[copied..offset], "\"", float, "\""]);
            copied = offset + float.len();
        }
    }
    (quoted + &text[copied..]).into()
}

/// The one list that goes by any of `names`.
fn list<'a, 'r>(
    root: &'r Object<'a>,
    names: &[&str],
) -> Result<(&'r str, Vec<&'a RawValue>), InputError> {
    let mut found = root
        .iter()
        .filter(|(key, _)| names.iter().any(|name| key.trim().eq_ignore_ascii_case(name)));
    let (Some((name, list)), None) = (found.next(), found.next()) else {
        return Err(InputError::new(format!("there must be one list `{}`", names.join("` or `"))));
    };
    let items =
        serde_json::from_str(list.get()).map_err(|_| InputError::at(name, "must be a list"))?;
    Ok((name, items))
}

fn add(
    item: &RawValue,
    mut element: Element,
    position: usize,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let fields: Object<'_> =
        serde_json::from_str(item.get()).map_err(|_| InputError::new("must be an object"))?;
    for (name, value) in fields.into_iter().filter(|(_, value)| value.get() != "null") {
        if let Some(attribute) = Attribute::named(name.trim()) {
            element.set(&attribute, &text_of(value), builder)?;
        }
    }
    // In D3's variant, nodes have no ids and links refer to their positions.
    element.or_id(position);
    element.add_to(builder)
}

/// A string's content, or any other value without its spaces: an id may be a number or a tuple.
fn text_of(value: &RawValue) -> String {
    let string = value.get().starts_with('"').then(|| serde_json::from_str(value.get()).ok());
    string.flatten().unwrap_or_else(|| value.get().split_whitespace().collect())
}
