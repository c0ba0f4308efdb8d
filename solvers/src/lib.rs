//! The solver backends, exact methods and proof writers of cdnopt.
