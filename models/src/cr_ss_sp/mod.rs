//! The problem `cr-ss-sp`.
