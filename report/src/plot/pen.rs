//! How a series looks. Each has a colour and a marker of its own, so that colour is never the only
//! cue, and markers are hollow, so that those of equal values show through each other.

use plotters::coord::Shift;
use plotters::prelude::*;

pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Pixel = (i32, i32);

/// Okabe and Ito's colours for colour-blind readers, without the yellow, which fades on white.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
    RGBColor(86, 180, 233),
];

/// Outlines. Their number shares no factor with that of the colours.
const MARKERS: [&[Pixel]; 8] = [
    &[(-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2), (-4, -2), (-2, -4)],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4), (-4, -4)],
    &[(0, -6), (5, 4), (-5, 4), (0, -6)],
    &[(0, -6), (6, 0), (0, 6), (-6, 0), (0, -6)],
    &[(0, 6), (5, -4), (-5, -4), (0, 6)],
    &[(-4, -4), (4, 4), (0, 0), (-4, 4), (4, -4)],
    &[(-6, 0), (6, 0), (0, 0), (0, -6), (0, 6)],
    &[(6, 0), (-4, 5), (-4, -5), (6, 0)],
];

/// The colour at a position, for SVG.
pub(crate) fn colour(position: usize) -> String {
    let RGBColor(red, green, blue) = COLOURS[position % COLOURS.len()];
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The pen of the series at this position.
#[derive(Clone, Copy)]
pub(super) struct Pen(pub(super) usize);

impl Pen {
    fn colour(self) -> RGBColor {
        COLOURS[self.0 % COLOURS.len()]
    }

    pub(super) fn line(self, canvas: &Canvas<'_>, path: Vec<Pixel>) -> Drawn {
        canvas.draw(&PathElement::new(path, self.colour().mix(0.85).stroke_width(2)))
    }

    pub(super) fn marker(self, canvas: &Canvas<'_>, (x, y): Pixel) -> Drawn {
        let outline: Vec<Pixel> =
            MARKERS[self.0 % MARKERS.len()].iter().map(|(u, v)| (x + u, y + v)).collect();
        canvas.draw(&PathElement::new(outline, self.colour().stroke_width(2)))
    }

    /// A confidence interval, with a cap at each end.
    pub(super) fn bar(self, canvas: &Canvas<'_>, x: i32, from: i32, to: i32) -> Drawn {
        let path = [(x - 3, from), (x + 3, from), (x, from), (x, to), (x - 3, to), (x + 3, to)];
        canvas.draw(&PathElement::new(path, self.colour().mix(0.7)))
    }
}
