//! Heuristics for `merging`.
