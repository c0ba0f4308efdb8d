//! Heuristics for `bucket`.
