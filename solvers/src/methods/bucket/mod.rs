//! The exact method for `bucket`.
