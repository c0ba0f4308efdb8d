//! The problem `bundle`.
