//! Results as files: plots as SVG and LaTeX, their data as CSV, pages, and pictures of solutions.

mod plot;
mod table;
mod text;

pub mod page;
pub mod solution;

pub use plot::{Axis, Plot, Point, Series, styles};
pub use table::csv;
pub use text::{escape, inert, latex, number};
