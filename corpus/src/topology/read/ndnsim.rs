//! ndnSIM's annotated topologies: a section `router` with `NAME [COMMENT Y X ...]`, and a section
//! `link` with `FROM TO [BANDWIDTH METRIC DELAY ...]`.

use cdnopt_models::InputError;

use super::units::{BANDWIDTH, DELAY, float};
use crate::scan;
use crate::topology::builder::Builder;
use crate::topology::{Link, Node};

pub(crate) fn resembles(text: &str) -> bool {
    let mut lines = scan::statements(text).map(|(_, line)| line);
    // The simulator skips whatever stands above the first section.
    lines.by_ref().take(10).any(|line| line.eq_ignore_ascii_case("router"))
        && lines.any(|line| line.eq_ignore_ascii_case("link"))
}

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut builder = Builder::default();
    let mut lines = scan::statements(text);
    lines
        .find(|(_, line)| line.eq_ignore_ascii_case("router"))
        .ok_or_else(|| scan::expected("the section `router`", None))?;
    let mut has_positions = false;
    loop {
        let (number, line) =
            lines.next().ok_or_else(|| scan::expected("the section `link`", None))?;
        if line.eq_ignore_ascii_case("link") {
            break;
        }
        let words = words(line);
        has_positions |= words.len() > 3;
        builder.node(number, Node { id: words[0].to_owned(), ..Node::default() })?;
    }
    if has_positions {
        builder.unread_fallback("the positions are those of a drawing, and are not used".into());
    }
    for (number, line) in lines {
        let [from, to, ref rest @ ..] = words(line)[..] else {
            return Err(scan::expected("a link between two routers", Some((number, line))));
        };
        let column = |index: usize| rest.get(index).copied().unwrap_or("");
        let error = |cause| InputError::on_line(number, cause);
        // In ns-3 a bare time is in seconds.
        let delay = DELAY.read(column(2), 1.0, float).map_err(error)?;
        let bandwidth = data_rate(column(0)).map_err(|cause| builder.skip(error(cause)));
        let link = Link { delay, bandwidth: bandwidth.ok().flatten(), ..Link::default() };
        builder.link(number, [from, to], link)?;
    }
    Ok(builder)
}

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().take_while(|word| !word.starts_with('#')).take(5).collect()
}

/// A rate as ns-3 reads it: `b/s` is `bps`, a capital `B` means bytes, and a bare number bit/s.
fn data_rate(word: &str) -> Result<Option<f64>, String> {
    let word = word.replace("b/s", "bps").replace("B/s", "Bps");
    let bits = if word.ends_with("Bps") { 8.0 } else { 1.0 };
    Ok(BANDWIDTH.read(&word, 1.0, float)?.map(|rate| rate * bits))
}
