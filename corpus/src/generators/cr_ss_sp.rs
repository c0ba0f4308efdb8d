//! The generator for `cr-ss-sp`.
