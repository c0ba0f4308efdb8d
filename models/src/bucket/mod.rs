//! The problem `bucket`.
