//! Heuristics for `bundle`.
