//! The generator for `bundle`.
