//! GraphML, read as a stream. Nested graphs are flattened.

use std::collections::HashMap;
use std::fmt::Display;

use cdnopt_models::InputError;
use cdnopt_models::validate::quote;
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::attributes::{Attribute, Element, Kind};
use super::{LineCounter, check_nesting};
use crate::topology::builder::Builder;

/// Defaults are applied to every element, so their number and length multiply the work.
const MOST_DEFAULTS: usize = 16;
const LONGEST_DEFAULT: usize = 256;

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut lines = LineCounter::new(text);
    let mut document = Document::default();
    loop {
        document.line = lines.at(reader.buffer_position() as usize);
        match reader.read_event().map_err(|error| document.malformed(error))? {
            Event::Start(tag) => document.open(&tag)?,
            Event::End(_) => document.close()?,
            Event::Text(text) => document.append(&text),
            Event::CData(text) => document.append(&text),
            Event::GeneralRef(name) => {
                let entity = format!("&{};", String::from_utf8_lossy(&name));
                document.append(unescape(&entity).as_deref().unwrap_or(&entity).as_bytes());
            }
            Event::Eof if document.open.is_empty() => return Ok(document.builder),
            Event::Eof => {
                return Err(document.error("the file ends inside an element; it is cut short"));
            }
            _ => {}
        }
    }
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
    fn open(&mut self, tag: &BytesStart<'_>) -> Result<(), InputError> {
        check_nesting(self.line, self.open.len() + 1)?;
        let name = tag.local_name().into_inner().to_ascii_lowercase();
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
            (Some(&Open::Key(attribute, _)), b"default", _) => {
                Open::Value(attribute, String::new())
            }
            (Some(Open::Element(_)), b"data", _) => {
                let attribute = self.keys.get(&self.attribute(tag, "key")?);
                attribute.map_or(Open::Other, |&attribute| Open::Value(attribute, String::new()))
            }
            _ => Open::Other,
        };
        self.open.push(opened);
        Ok(())
    }

    fn key(&mut self, tag: &BytesStart<'_>) -> Result<Open, InputError> {
        let (id, name) = (self.attribute(tag, "id")?, self.attribute(tag, "attr.name")?);
        let owner = self.attribute(tag, "for")?;
        let kind = Kind::named(owner.as_bytes());
        let applies = kind.is_some() || owner.is_empty() || owner.eq_ignore_ascii_case("all");
        match Attribute::named(if name.is_empty() { &id } else { &name }).filter(|_| applies) {
            // These three are attributes of the XML element; data of the same name is a remark.
            None | Some(Attribute::Id | Attribute::Source | Attribute::Target) => Ok(Open::Other),
            Some(attribute) => {
                self.keys.insert(id, attribute);
                Ok(Open::Key(attribute, kind))
            }
        }
    }

    fn element(&mut self, tag: &BytesStart<'_>, kind: Kind) -> Result<Open, InputError> {
        let mut element = Element::new(kind, self.line);
        for (owner, attribute, value) in &self.defaults {
            if owner.is_none_or(|owner| owner == kind) {
                element.set(*attribute, value, &mut self.builder)?;
            }
        }
        let identifying: &[_] = match kind {
            Kind::Node => &[("id", Attribute::Id)],
            Kind::Link => &[("source", Attribute::Source), ("target", Attribute::Target)],
        };
        for &(name, attribute) in identifying {
            element.set(attribute, &self.attribute(tag, name)?, &mut self.builder)?;
        }
        Ok(Open::Element(Box::new(element)))
    }

    fn append(&mut self, text: &[u8]) {
        if let Some(Open::Value(_, value)) = self.open.last_mut() {
            value.push_str(&String::from_utf8_lossy(text));
        }
    }

    fn close(&mut self) -> Result<(), InputError> {
        match (self.open.pop(), self.open.last_mut()) {
            (Some(Open::Element(element)), _) => element.add_to(&mut self.builder),
            (Some(Open::Value(attribute, value)), Some(Open::Element(element))) => {
                element.set(attribute, &value, &mut self.builder)
            }
            (Some(Open::Value(attribute, value)), Some(&mut Open::Key(_, kind))) => {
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

    /// The value of an XML attribute, which is empty if it is absent.
    fn attribute(&self, tag: &BytesStart<'_>, name: &str) -> Result<String, InputError> {
        // The check for repeated names takes quadratic time.
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| self.malformed(error))?;
            if attribute.key.as_ref().eq_ignore_ascii_case(name.as_bytes()) {
                let value = String::from_utf8_lossy(&attribute.value);
                return Ok(unescape(&value).map_err(|error| self.malformed(error))?.into_owned());
            }
        }
        Ok(String::new())
    }

    fn malformed(&self, error: impl Display) -> InputError {
        self.error(format!("not well-formed XML: {:.200}", error.to_string()))
    }

    fn error(&self, cause: impl Into<String>) -> InputError {
        InputError::on_line(self.line, cause)
    }
}
