//! The generator for `bucket`.
