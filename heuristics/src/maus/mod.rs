//! Heuristics for `maus`.
