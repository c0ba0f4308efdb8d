//! Arguments for `bundle`.
