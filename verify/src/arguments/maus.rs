//! Arguments for `maus`.
