//! The problem `merging`.
