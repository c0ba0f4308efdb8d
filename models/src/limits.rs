//! Limits on input, set above what the papers need. Input past one is refused before the work
//! that it would cause.

/// Bytes in a file, after unpacking.
pub const FILE_BYTES: usize = 128 << 20;

/// Levels of nesting in JSON, XML and GML.
pub const NESTING: usize = 64;

/// Values in a JSON document, and cells in any table that an instance implies.
pub const CELLS: usize = 8_000_000;

/// Characters in a number of an instance.
pub const DIGITS: usize = 2_000;

/// Characters in a number of a solution or a certificate, which is made of many of an instance.
pub const COMPUTED_DIGITS: usize = 200_000;

/// The magnitude of a decimal exponent.
pub const EXPONENT: u32 = 400;

/// A nonzero number in an instance lies between 10^-MAGNITUDE and 10^MAGNITUDE, so that products
/// of a few of them stay finite in floating point.
pub const MAGNITUDE: i32 = 30;

/// Nonzero coefficients in a linear model.
pub const MODEL_ENTRIES: u64 = 4_000_000;

/// Variables, and rows, in a `milp` instance.
pub const MODEL_LINES: u64 = 1_000_000;

/// Bytes of reasoning in a VIPR proof, after which the prover closes its open nodes as at a deadline.
pub const PROOF_BYTES: u64 = 2 << 30;

/// Mending an answer moves no amount by more than so many tolerances.
pub const MENDING: u32 = 10;
