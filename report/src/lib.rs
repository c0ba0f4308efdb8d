//! Results as files: SVG plots, their data as CSV, and text that is safe in a page.

mod plot;
mod table;
mod text;

pub use plot::{Axis, Plot, Point, Series};
pub use table::csv;
pub use text::{escape, number};
