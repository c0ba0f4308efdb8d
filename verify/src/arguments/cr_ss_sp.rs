//! Arguments for `cr-ss-sp`.
