//! The exact method for `merging`.
