//! The layout of a plot: title above, data to the left, legend to the right.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::pen::{Canvas, Drawn, Pen, Pixel};
use super::scale::Scale;
use super::{Kind, Plot, Point, Series, Stroke};
use crate::text::printable;

const DATA_WIDTH: u32 = 660;
const LEAST_HEIGHT: u32 = 440;
const TITLE_HEIGHT: u32 = 40;
const LEGEND_ROW: u32 = 24;
const FONT: (&str, u32) = ("sans-serif", 17);
const TITLE_FONT: (&str, u32) = ("sans-serif", 19);
/// A generous width of a letter of [`FONT`]: no font is at hand to measure.
const LETTER: u32 = 8;
const LONGEST_NAME: usize = 44;
/// A joined series with more points than this marks only some.
const MOST_MARKERS: usize = 24;

pub(super) fn svg(plot: &Plot) -> String {
    let names: Vec<String> = plot.series.iter().map(|series| shortened(&series.name)).collect();
    let letters = names.iter().map(|name| name.chars().count()).max().unwrap_or(0) as u32;
    let title = (plot.title.chars().count().min(150) as u32 + 4) * (LETTER + 1);
    let width = (DATA_WIDTH + 56 + letters * LETTER).max(title);
    let height = LEAST_HEIGHT.max(2 * TITLE_HEIGHT + LEGEND_ROW * names.len() as u32);
    let mut text = String::new();
    let canvas = SVGBackend::with_string(&mut text, (width, height)).into_drawing_area();
    draw(canvas, plot, &names).expect("drawing to memory does not fail");
    text
}

fn shortened(name: &str) -> String {
    let name = printable(name);
    name.char_indices()
        .nth(LONGEST_NAME)
        .map_or_else(|| name.clone(), |(end, _)| format!("{}…", &name[..end]))
}

fn draw(canvas: Canvas<'_>, plot: &Plot, names: &[String]) -> Drawn {
    canvas.fill(&WHITE)?;
    canvas.draw_text(
        &printable(&plot.title),
        &beside(TITLE_FONT),
        (12, TITLE_HEIGHT as i32 / 2),
    )?;
    let ends = |point: &Point| {
        [-1.0, 0.0, 1.0]
            .map(|side| plot.y.confine(point.y, point.y + side * point.margin.unwrap_or(0.0)))
    };
    let points = || plot.series.iter().flat_map(|series| shown(plot, series));
    let x = Scale::new(&plot.x, points().map(|point| point.x));
    let y = Scale::new(&plot.y, points().flat_map(|point| ends(&point)));
    let (data, _) = canvas.split_horizontally(DATA_WIDTH);
    let mut chart = ChartBuilder::on(&data)
        .margin(12)
        .margin_top(TITLE_HEIGHT)
        .x_label_area_size(48)
        .y_label_area_size(40 + LETTER * y.label_width().min(20) as u32)
        .build_cartesian_2d(x, y)?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(FONT)
        .x_desc(printable(&plot.x.label))
        .y_desc(printable(&plot.y.label))
        .draw()?;
    let drawn = plot.series.iter().enumerate().filter(|(_, series)| !series.points.is_empty());
    for (row, (position, series)) in drawn.enumerate() {
        draw_series(&canvas, plot, position, &|x, y| chart.backend_coord(&(x, y)))?;
        draw_legend_entry(&canvas, row, Pen(position), &names[position], stroke(plot, series))?;
    }
    canvas.present()
}

fn beside(font: (&'static str, u32)) -> TextStyle<'static> {
    TextStyle::from(font.into_font()).pos(Pos::new(HPos::Left, VPos::Center))
}

fn shown<'a>(plot: &'a Plot, series: &'a Series) -> impl Iterator<Item = Point> + 'a {
    series.points.iter().copied().filter(|point| plot.x.shows(point.x) && plot.y.shows(point.y))
}

fn has_categories(plot: &Plot) -> bool {
    matches!(plot.x.kind, Kind::Categories(_))
}

fn is_staircase(plot: &Plot) -> bool {
    let is_level = |point: &Point| point.y.fract() == 0.0 && (1.0..=12.0).contains(&point.y);
    plot.series.iter().all(|it| it.stroke == Stroke::Steps && it.points.iter().all(is_level))
}

fn stroke(plot: &Plot, series: &Series) -> Stroke {
    if has_categories(plot) { Stroke::None } else { series.stroke }
}

fn draw_series(
    canvas: &Canvas<'_>,
    plot: &Plot,
    position: usize,
    place: &dyn Fn(f64, f64) -> Pixel,
) -> Drawn {
    let (series, pen) = (&plot.series[position], Pen(position));
    let slot = (position as f64 + 0.5) / plot.series.len() as f64 - 0.5;
    let shift = if has_categories(plot) { 0.6 * slot } else { 0.0 };
    let points: Vec<Point> = shown(plot, series).collect();
    // Staircases over a few whole values would hide each other, so they are a few pixels apart.
    let nudge =
        if is_staircase(plot) { (slot * 3.0 * plot.series.len() as f64).round() as i32 } else { 0 };
    let pixels = points.iter().map(|point| place(point.x + shift, point.y));
    let pixels: Vec<Pixel> = pixels.map(|(x, y)| (x, y + nudge)).collect();
    let stroke = stroke(plot, series);
    match stroke {
        Stroke::Straight => pen.line(canvas, pixels.clone())?,
        Stroke::Steps => pen.line(canvas, steps(&pixels))?,
        Stroke::None => {}
    }
    let every = if stroke == Stroke::None { 1 } else { points.len().div_ceil(MOST_MARKERS).max(1) };
    for (point, &(x, y)) in points.iter().zip(&pixels).skip(position % every).step_by(every) {
        if let Some(margin) = point.margin.filter(|&margin| margin > 0.0) {
            pen.bar(
                canvas,
                x,
                place(point.x, point.y - margin).1,
                place(point.x, point.y + margin).1,
            )?;
        }
        pen.marker(canvas, (x, y))?;
    }
    Ok(())
}

fn steps(pixels: &[Pixel]) -> Vec<Pixel> {
    let corners = pixels.windows(2).flat_map(|pair| [(pair[1].0, pair[0].1), pair[1]]);
    let mut path: Vec<Pixel> = pixels.first().copied().into_iter().chain(corners).collect();
    path.dedup();
    path
}

fn draw_legend_entry(
    canvas: &Canvas<'_>,
    row: usize,
    pen: Pen,
    name: &str,
    stroke: Stroke,
) -> Drawn {
    let (left, y) = (DATA_WIDTH as i32 + 4, (TITLE_HEIGHT + 12 + LEGEND_ROW * row as u32) as i32);
    if stroke != Stroke::None {
        pen.line(canvas, vec![(left, y), (left + 32, y)])?;
    }
    pen.marker(canvas, (left + 16, y))?;
    canvas.draw_text(name, &beside(FONT), (left + 40, y))
}
