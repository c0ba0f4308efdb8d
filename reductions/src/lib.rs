//! The NP-hardness reductions of cdnopt.
