//! GraphML, read as a stream. Nested graphs are flattened.

use std::collections::HashMap;

use cdnopt_models::InputError;
use cdnopt_models::validate::quote;

use super::attributes::{Attribute, Element, Kind};
use super::xml::{self, Step, Tag};
use crate::topology::builder::Builder;

/// Defaults are applied to every element, so their number and length multiply the work.
const MOST_DEFAULTS: usize = 16;
const LONGEST_DEFAULT: usize = 256;

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut document = Document::default();
    xml::walk(text, |line, step| {
        document.line = line;
        match step {
            Step::Open(tag) => document.open(&tag)?,
            Step::Text(text) => document.append(text),
            Step::Close => document.close()?,
        }
        Ok(())
    })?;
    Ok(document.builder)
}

/// An XML element that is open.
enum Open {
    Root,
    Graph,
    /// The declaration of an attribute, and the kind of element that it is for, if just one.
    Key(Attribute, Option<Kind>),
    Element(Box<Element>),
    /// A `data` or `default` element, with its text so far.
    Value(Attribute, String),
    Other,
}

#[derive(Default)]
struct Document {
    builder: Builder,
    open: Vec<Open>,
    keys: HashMap<String, Attribute>,
    defaults: Vec<(Option<Kind>, Attribute, String)>,
    has_graph: bool,
    line: usize,
}

impl Document {
    fn open(&mut self, tag: &Tag<'_>) -> Result<(), InputError> {
        let name = tag.name();
        let opened = match (self.open.last(), name.as_slice(), Kind::named(&name)) {
            (None, b"graphml", _) => Open::Root,
            (None, ..) => {
                let name = quote(&String::from_utf8_lossy(&name));
                return Err(self.error(format!("the root element is {name}; only GraphML is read")));
            }
            (Some(Open::Root), b"key", _) => self.key(tag)?,
            (Some(Open::Root), b"graph", _) if self.has_graph => {
                return Err(self.error("the file has a second graph; keep one"));
            }
            (Some(Open::Root | Open::Element(_)), b"graph", _) => {
                self.has_graph = true;
                Open::Graph
            }
            (Some(Open::Graph), b"hyperedge", _) => {
                return Err(self.error("a hyperedge is no link; replace it by a node and edges"));
            }
            (Some(Open::Graph), _, Some(kind)) => self.element(tag, kind)?,
            (Some(Open::Root | Open::Element(_)), _, Some(_)) => {
                return Err(
                    self.error("nodes and edges belong directly in a <graph>; move this one")
                );
            }
            (Some(Open::Key(attribute, _)), b"default", _) => {
                Open::Value(attribute.clone(), String::new())
            }
            (Some(Open::Element(_)), b"data", _) => {
                let attribute = self.keys.get(&tag.attribute("key")?);
                attribute.map_or(Open::Other, |it| Open::Value(it.clone(), String::new()))
            }
            _ => Open::Other,
        };
        self.open.push(opened);
        Ok(())
    }

    fn key(&mut self, tag: &Tag<'_>) -> Result<Open, InputError> {
        let (id, name) = (tag.attribute("id")?, tag.attribute("attr.name")?);
        let owner = tag.attribute("for")?;
        let kind = Kind::named(owner.as_bytes());
        let applies = kind.is_some() || owner.is_empty() || owner.eq_ignore_ascii_case("all");
        match Attribute::named(if name.is_empty() { &id } else { &name }).filter(|_| applies) {
            // These three are attributes of the XML element; data of the same name is a remark.
            None | Some(Attribute::Key(_) | Attribute::Alias(_)) => Ok(Open::Other),
            Some(attribute) => {
                self.keys.insert(id, attribute.clone());
                Ok(Open::Key(attribute, kind))
            }
        }
    }

    fn element(&mut self, tag: &Tag<'_>, kind: Kind) -> Result<Open, InputError> {
        let mut element = Element::new(kind, self.line);
        for (owner, attribute, value) in &self.defaults {
            if owner.is_none_or(|owner| owner == kind) {
                element.set(attribute, value, &mut self.builder)?;
            }
        }
        let identifying: &[_] = match kind {
            Kind::Node => &[("id", 0)],
            Kind::Link => &[("source", 1), ("target", 2)],
        };
        for &(name, key) in identifying {
            element.set(&Attribute::Key(key), &tag.attribute(name)?, &mut self.builder)?;
        }
        Ok(Open::Element(Box::new(element)))
    }

    fn append(&mut self, text: &str) {
        if let Some(Open::Value(_, value)) = self.open.last_mut() {
            value.push_str(text);
        }
    }

    fn close(&mut self) -> Result<(), InputError> {
        match (self.open.pop(), self.open.last_mut()) {
            (Some(Open::Element(element)), _) => element.add_to(&mut self.builder),
            (Some(Open::Value(attribute, value)), Some(Open::Element(element))) => {
                element.set(&attribute, &value, &mut self.builder)
            }
            (Some(Open::Value(attribute, value)), Some(&mut Open::Key(_, kind))) => {
                // What is not read is only reported, once, and does not count to the limit.
                if matches!(attribute, Attribute::Unread(_) | Attribute::UnreadFallback(_)) {
                    let mut any = Element::new(kind.unwrap_or(Kind::Link), self.line);
                    return any.set(&attribute, &value, &mut self.builder);
                }
                if self.defaults.len() == MOST_DEFAULTS || value.len() > LONGEST_DEFAULT {
                    return Err(self.error(format!(
                        "defaults are limited to {MOST_DEFAULTS}, of {LONGEST_DEFAULT} bytes each"
                    )));
                }
                self.defaults.push((kind, attribute, value));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn error(&self, cause: impl Into<String>) -> InputError {
        InputError::on_line(self.line, cause)
    }
}
