//! How a series looks. Its name decides, so that a heuristic looks the same in every plot. Colour
//! is never the only cue, and markers are hollow, so that equal values show through each other.

use plotters::style::{Color, HSLColor};

use super::{Role, Series};

pub(super) type Rgb = (u8, u8, u8);

/// The first six are Okabe and Ito's, for colour-blind readers. They are kept for the built-in
/// heuristics, so that no other series changes its colour when one of those joins the plot.
const COLOURS: [Rgb; 14] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (123, 63, 196),
    (140, 86, 45),
    (204, 16, 60),
    (0, 98, 105),
    (160, 160, 20),
    (35, 45, 170),
    (225, 45, 205),
    (75, 185, 40),
];
const KEPT: usize = 6;
const BLACK: Rgb = (0, 0, 0);
const GREY: Rgb = (125, 125, 125);

/// The built-in heuristics and policies by colour and marker. Those in a row share no problem.
const BUILT_IN: [&[&str]; KEPT] = [
    &["kpuflp-greedy", "bundle-delivery", "cr-ss-sp", "bucket-filling", "sorted-greedy"],
    &["random", "origin-only", "bundle-delivery-printed"],
    &["local-search"],
    &["rainbow-coloring", "local-greedy", "greedy"],
    &["k-nearest", "most-popular-first"],
    &["lru"],
];

/// A marker, in both formats.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Marker {
    pub(super) outline: &'static [(i32, i32)],
    /// Its name in pgfplots, and the degrees by which that one is turned.
    pub(super) mark: (&'static str, u16),
}

#[rustfmt::skip]
const MARKERS: [Marker; 12] = [
    Marker { mark: ("o", 0), outline: &[(-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2), (-4, -2), (-2, -4)] },
    Marker { mark: ("square", 0), outline: &[(-4, -4), (4, -4), (4, 4), (-4, 4), (-4, -4)] },
    Marker { mark: ("triangle", 0), outline: &[(0, -6), (5, 4), (-5, 4), (0, -6)] },
    Marker { mark: ("diamond", 0), outline: &[(0, -6), (6, 0), (0, 6), (-6, 0), (0, -6)] },
    Marker { mark: ("triangle", 180), outline: &[(0, 6), (5, -4), (-5, -4), (0, 6)] },
    Marker { mark: ("pentagon", 0), outline: &[(0, -6), (6, -2), (3, 5), (-3, 5), (-6, -2), (0, -6)] },
    Marker { mark: ("x", 0), outline: &[(-5, -5), (5, 5), (0, 0), (-5, 5), (5, -5)] },
    Marker { mark: ("+", 0), outline: &[(-6, 0), (6, 0), (0, 0), (0, -6), (0, 6)] },
    Marker { mark: ("triangle", 270), outline: &[(6, 0), (-4, 5), (-4, -5), (6, 0)] },
    Marker { mark: ("triangle", 90), outline: &[(-6, 0), (4, 5), (4, -5), (-6, 0)] },
    Marker { mark: ("asterisk", 0), outline: &[(0, -7), (0, 7), (0, 0), (-6, -3), (6, 3), (0, 0), (-6, 3), (6, -3)] },
    Marker { mark: ("Mercedes star", 0), outline: &[(0, -7), (0, 0), (-6, 4), (0, 0), (6, 4)] },
];
const DOT: Marker = Marker {
    mark: ("*", 0),
    outline: &[(0, -2), (2, 0), (0, 2), (-2, 0), (0, -2), (0, 2), (-2, 0), (2, 0)],
};

/// The colour at a position, for SVG.
pub(crate) fn colour(position: usize) -> String {
    hexadecimal(COLOURS[position % COLOURS.len()])
}

fn hexadecimal((red, green, blue): Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// For series of these names in one plot: each one's colour, and its marker's outline with y up.
pub fn styles(names: &[String]) -> Vec<(String, Vec<(i32, i32)>)> {
    let all: Vec<Series> = names.iter().map(|name| Series::new(name, [(0.0, 0.0)])).collect();
    let style = |Pen { colour, marker, .. }| {
        (hexadecimal(colour), marker.outline.iter().map(|&(x, y)| (x, -y)).collect())
    };
    pens(&all).into_iter().map(style).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pen {
    pub(super) colour: Rgb,
    pub(super) marker: &'static Marker,
    pub(super) role: Role,
}

/// A pen for each series, no two alike. Where two names ask for one colour or marker, the first in
/// the alphabet has it; so the order of the series never matters.
pub(super) fn pens(all: &[Series]) -> Vec<Pen> {
    let name = |at: usize| all[at].drawn_as.as_deref().unwrap_or(&all[at].name);
    let row = |at: usize| BUILT_IN.iter().position(|row| row.contains(&name(at)));
    let mut order: Vec<usize> = (0..all.len()).collect();
    order.sort_by_key(|&at| (row(at).is_none(), name(at), &all[at].name));
    let mut given: Vec<(usize, Pen)> = Vec::new();
    for at in order {
        let role = all[at].role;
        let peers = || given.iter().map(|(_, pen)| pen).filter(|pen| pen.role == role);
        let hash = hash(name(at));
        let pen = if role == Role::Plain {
            let colour = wishes(row(at), hash, COLOURS.len())
                .map(|place| COLOURS[place])
                .find(|&colour| peers().all(|pen| pen.colour != colour));
            let marker = wishes(row(at), hash / COLOURS.len(), MARKERS.len())
                .map(|place| &MARKERS[place])
                .min_by_key(|&marker| peers().filter(|pen| pen.marker == marker).count());
            let colour = colour.unwrap_or_else(|| further_colour(peers().count()));
            Pen { colour, marker: marker.unwrap_or(&DOT), role }
        } else {
            let marker = peers().count().checked_sub(1).map(|it| &MARKERS[it % MARKERS.len()]);
            let colour = if role == Role::Optimum { BLACK } else { GREY };
            Pen { colour, marker: marker.unwrap_or(&DOT), role }
        };
        given.push((at, pen));
    }
    given.sort_by_key(|&(at, _)| at);
    given.into_iter().map(|(_, pen)| pen).collect()
}

/// The places in a table of `count` colours or markers, in the order in which a name wants them.
fn wishes(row: Option<usize>, hash: usize, count: usize) -> impl Iterator<Item = usize> {
    let free = count - KEPT;
    row.into_iter().chain((0..free).map(move |step| KEPT + (hash + step) % free)).chain(0..KEPT)
}

/// FNV-1a, which unlike the standard library's hash is the same in every release.
fn hash(name: &str) -> usize {
    let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    let hash = name.bytes().fold(0x811c_9dc5, step);
    usize::from(hash as u16 ^ (hash >> 16) as u16)
}

/// Hues a golden angle apart, for when the table runs out.
fn further_colour(count: usize) -> Rgb {
    HSLColor((count as f64 * 0.618_033_988_75).fract(), 0.55, 0.55).rgb()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn of(names: &[&str]) -> Vec<Pen> {
        pens(&names.iter().map(|&name| Series::new(name, [(0.0, 0.0)])).collect::<Vec<_>>())
    }

    #[test]
    fn the_name_decides_and_not_the_position() {
        let all = of(&["mine", "random", "local-search", "lru", "cr-ss-sp"]);
        assert_eq!(of(&["local-search", "random", "mine"]), [all[2], all[1], all[0]]);
        assert_eq!(of(&["mine"]), [all[0]]);
        let variant = Series::new("q = 30", [(0.0, 0.0)]).drawn_as("random");
        assert_eq!(pens(&[variant]), [all[1]]);
    }

    #[test]
    fn no_two_series_look_alike_and_only_the_optimum_is_black() {
        let names: Vec<String> = (0..60).map(|it| format!("heuristic {}", it / 2)).collect();
        let built_in = BUILT_IN.concat();
        for names in [names.iter().map(String::as_str).collect(), built_in] {
            for count in 1..=names.len() {
                let pens = of(&names[..count]);
                let colours: BTreeSet<_> = pens.iter().map(|pen| pen.colour).collect();
                let markers: BTreeSet<_> = pens.iter().map(|pen| pen.marker.mark).collect();
                assert_eq!((colours.len(), markers.len()), (count, count.min(MARKERS.len())));
                assert!(!colours.contains(&BLACK));
            }
        }
        assert_eq!(pens(&[Series::new("random", [(0.0, 0.0)]).as_optimum()])[0].colour, BLACK);
    }
}
