//! The exact method for `cr-ss-sp`.
