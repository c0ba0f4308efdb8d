//! A reader for each topology format.

mod attributes;
mod brite;
pub(crate) mod cch;
mod dimacs;
pub(crate) mod edge_list;
pub(crate) mod gml;
mod graphml;
pub(crate) mod gt_itm;
pub(crate) mod inet;
pub(crate) mod matrix_market;
pub(crate) mod ndnsim;
pub(crate) mod networkx;
pub(crate) mod node_link;
pub(crate) mod pmed;
pub(crate) mod repetita;
pub(crate) mod rocketfuel;
pub(crate) mod sndlib;
mod units;
pub(crate) mod xml;

use cdnopt_models::{InputError, limits};

use super::MOST_LINKS;
use super::builder::{Builder, past_limit};
use crate::{Format, scan};

pub(super) fn network(text: &str, format: Format) -> Result<Builder, InputError> {
    check_size(text, format)?;
    match format {
        Format::GraphMl => graphml::read(text),
        Format::Gml => gml::read(text),
        Format::Brite => brite::read(text),
        Format::Rocketfuel => rocketfuel::latencies(text),
        Format::RocketfuelWeights => rocketfuel::weights(text),
        Format::RocketfuelMap => cch::read(text),
        Format::Dimacs => dimacs::read(text),
        Format::NodeLink => node_link::read(text),
        Format::EdgeList if networkx::resembles(text) => networkx::read(text),
        Format::EdgeList => edge_list::read(text),
        Format::Sndlib => sndlib::read(text),
        Format::SndlibXml => sndlib::read_xml(text),
        Format::Repetita => repetita::read(text),
        Format::NdnSim => ndnsim::read(text),
        Format::Inet => inet::read(text),
        Format::GtItm => gt_itm::read(text),
        Format::PMedian => pmed::read(text),
        Format::MatrixMarket => matrix_market::read(text),
        _ => Err(format.is_not("a topology")),
    }
}

/// Refuses a network with too many links after one quick pass. The builder counts exactly.
fn check_size(text: &str, format: Format) -> Result<(), InputError> {
    /// More than any header and titles take.
    const OTHER_LINES: usize = 100;
    let links = match format {
        Format::GraphMl => text.matches("<edge ").count(),
        Format::Gml => text.matches("edge [").count(),
        Format::Dimacs => text.matches("\ne ").count(),
        Format::Rocketfuel | Format::RocketfuelWeights | Format::EdgeList => {
            let lines = scan::lines(text).filter(|(_, line)| !line.starts_with(['#', '%']));
            lines.take(MOST_LINKS + OTHER_LINES + 1).count().saturating_sub(OTHER_LINES)
        }
        _ => 0,
    };
    if links > MOST_LINKS { Err(InputError::new(past_limit(MOST_LINKS, "links"))) } else { Ok(()) }
}

/// The warning for numbers that a format has beside its links, but gives no unit.
fn without_unit(things: &str) -> String {
    format!("{things} have no unit and are not used; links get the default delay")
}

fn check_nesting(line: usize, depth: usize) -> Result<(), InputError> {
    if depth <= limits::NESTING {
        return Ok(());
    }
    let cause = format!("the nesting is past the limit of {} levels", limits::NESTING);
    Err(InputError::on_line(line, cause))
}

/// Turns rising offsets into line numbers, in one pass over the text.
struct LineCounter<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, offset: 0, line: 1 }
    }

    fn at(&mut self, offset: usize) -> usize {
        let offset = offset.clamp(self.offset, self.text.len());
        let passed = &self.text.as_bytes()[self.offset..offset];
        self.line += passed.iter().filter(|&&byte| byte == b'\n').count();
        self.offset = offset;
        self.line
    }
}
