//! Named instances with known optima.
