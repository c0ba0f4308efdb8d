//! Heuristics for `cr-ss-sp`.
