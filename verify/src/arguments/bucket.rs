//! Arguments for `bucket`.
