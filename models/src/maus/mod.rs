//! The problem `maus`.
