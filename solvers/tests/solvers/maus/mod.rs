//! `maus` against its reference answers and against enumeration.

mod enumeration;
mod optima;
mod rules;
