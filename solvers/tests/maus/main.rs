//! `maus` against its reference answers and against enumeration.

#[path = "../common/mod.rs"]
mod common;

mod enumeration;
mod optima;
mod rules;
