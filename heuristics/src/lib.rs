//! The built-in heuristics of cdnopt.
