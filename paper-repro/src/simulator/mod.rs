//! The event simulator.
