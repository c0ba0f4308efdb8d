//! The exact method for `bundle`.
