//! The file readers, generators and named instances of cdnopt.
//!
//! Every file enters through [`intake::Input`], which unpacks and decodes it. [`Format::detect`]
//! recognises it by content, and [`topology`], [`cnf`], [`facility`], [`milp`],
//! [`positions`] or [`popularity`] reads it.

mod format;
mod scan;
mod table;

pub mod cnf;
pub mod facility;
pub mod generators;
pub mod intake;
pub mod milp;
pub mod named;
pub mod popularity;
pub mod positions;
pub mod topology;

pub use format::Format;
