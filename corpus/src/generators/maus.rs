//! The generator for `maus`.
