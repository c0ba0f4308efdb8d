//! The generator for `merging`.
