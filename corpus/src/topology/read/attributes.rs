//! The named attributes of nodes and links, as GraphML, GML and node-link JSON have them.

use cdnopt_models::InputError;

use super::units::{BANDWIDTH, DELAY, float, plain_name};
use crate::table::is_blank;
use crate::topology::builder::Builder;
use crate::topology::{Link, Node, Position};

/// An attribute that is read. Delays and bandwidths carry the unit that their name implies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Attribute {
    Id,
    Source,
    Target,
    Label,
    Latitude,
    Longitude,
    Delay(f64),
    Bandwidth(f64),
}

impl Attribute {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match plain_name(name).as_str() {
            _ if name.eq_ignore_ascii_case("id") => Self::Id,
            "source" => Self::Source,
            "target" => Self::Target,
            "label" | "name" => Self::Label,
            "latitude" | "lat" => Self::Latitude,
            "longitude" | "lon" | "lng" | "long" => Self::Longitude,
            // The Topology Zoo's, in bits a second.
            "linkspeedraw" => Self::Bandwidth(1.0),
            name => DELAY
                .unit_of(name)
                .map(Self::Delay)
                .or_else(|| BANDWIDTH.unit_of(name).map(Self::Bandwidth))?,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Node,
    Link,
}

impl Kind {
    /// The kind that GraphML and GML call by this name.
    pub(super) fn named(name: &[u8]) -> Option<Self> {
        let kinds = [(b"node", Self::Node), (b"edge", Self::Link)];
        kinds.into_iter().find(|(known, _)| name.eq_ignore_ascii_case(*known)).map(|(_, kind)| kind)
    }
}

/// A node or a link whose attributes are being collected.
#[derive(Clone, Debug)]
pub(super) struct Element {
    kind: Kind,
    line: usize,
    node: Node,
    ends: [String; 2],
    coordinates: [Option<f64>; 2],
    link: Link,
}

impl Element {
    pub(super) fn new(kind: Kind, line: usize) -> Self {
        let (node, ends, link) = Default::default();
        Self { kind, line, node, ends, coordinates: [None; 2], link }
    }

    /// A delay that cannot be read is an error, since another would be put in its place. Such a
    /// coordinate or bandwidth is left out with a warning.
    pub(super) fn set(
        &mut self,
        attribute: Attribute,
        value: &str,
        builder: &mut Builder,
    ) -> Result<(), InputError> {
        let value = value.trim();
        let error = |cause| InputError::on_line(self.line, cause);
        let mut optional = |read: Result<Option<f64>, String>| {
            read.map_err(|cause| builder.skip(error(cause))).ok().flatten()
        };
        match (self.kind, attribute) {
            (Kind::Node, Attribute::Id) => {
                set_once(&mut self.node.id, value, "id").map_err(error)?
            }
            (Kind::Node, Attribute::Label) => self.node.label = Some(value.to_owned()),
            (Kind::Node, Attribute::Latitude) => {
                self.coordinates[0] = optional(degrees(value, 90.0))
            }
            (Kind::Node, Attribute::Longitude) => {
                self.coordinates[1] = optional(degrees(value, 360.0))
            }
            (Kind::Link, Attribute::Source) => {
                set_once(&mut self.ends[0], value, "source").map_err(error)?
            }
            (Kind::Link, Attribute::Target) => {
                set_once(&mut self.ends[1], value, "target").map_err(error)?
            }
            (Kind::Link, Attribute::Delay(unit)) => {
                self.link.delay = DELAY.read(value, unit, float).map_err(error)?
            }
            (Kind::Link, Attribute::Bandwidth(unit)) => {
                self.link.bandwidth = optional(BANDWIDTH.read(value, unit, float))
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives a node this id, unless it has one.
    pub(super) fn or_id(&mut self, id: impl ToString) {
        if self.node.id.is_empty() {
            self.node.id = id.to_string();
        }
    }

    pub(super) fn add_to(mut self, builder: &mut Builder) -> Result<(), InputError> {
        if self.kind == Kind::Link {
            if self.ends.iter().any(String::is_empty) {
                return Err(InputError::on_line(self.line, "a link needs a source and a target"));
            }
            return builder.link(self.line, [&self.ends[0], &self.ends[1]], self.link);
        }
        if let [Some(latitude), Some(longitude)] = self.coordinates {
            self.node.position = Some(Position::Geographic { latitude, longitude });
        }
        builder.node(self.line, self.node)
    }
}

fn set_once(slot: &mut String, value: &str, name: &str) -> Result<(), String> {
    if !slot.is_empty() && slot != value {
        return Err(format!("`{name}` is given twice; keep one"));
    }
    value.clone_into(slot);
    Ok(())
}

fn degrees(value: &str, most: f64) -> Result<Option<f64>, String> {
    if is_blank(value) {
        return Ok(None);
    }
    match float(value)? {
        degrees if degrees.abs() <= most => Ok(Some(degrees)),
        degrees => Err(format!("{degrees:e} degrees is no place on the earth")),
    }
}
