//! Seeded generators of instances.
