//! Arguments for `boxes`.
