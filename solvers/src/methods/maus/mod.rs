//! The exact method for `maus`.
