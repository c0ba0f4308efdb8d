//! A Reed-Solomon code over GF(2¹⁶), by which any q symbols of a file rebuild it.
//!
//! The file is cut into stripes of q shards, and a symbol holds one shard of each stripe, so only
//! one stripe is ever in memory. The code is systematic: symbols 0 to q − 1 are the file's own
//! shards. Each symbol is a file that describes itself and has a checksum.

mod decode;
mod encode;
mod symbol;

use cdnopt_models::InputError;
use reed_solomon_simd::ReedSolomonEncoder;

pub use decode::{Decodable, gather};
pub use encode::encode;

/// The most bytes of all symbols of a stripe together.
const STRIPE_BYTES: usize = 16 << 20;
const MOST_SHARD_BYTES: usize = 256 << 10;
/// Shards that are multiples of this are coded alike by every release of the Reed-Solomon crate.
const SHARD_UNIT: usize = 64;

/// The size of a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The symbols that rebuild a file.
    q: usize,
    /// The symbols that there are.
    n: usize,
}

impl Shape {
    /// A code with `n` symbols, any `q` of which rebuild a file.
    pub fn new(q: usize, n: usize) -> Result<Self, InputError> {
        if n >= q && ReedSolomonEncoder::supports(q, (n - q).max(1)) {
            return Ok(Self { q, n });
        }
        Err(InputError::new(format!(
            "there is no code with q = {q} and {n} symbols; any with up to 32768 symbols will do"
        )))
    }

    /// The bytes of the file in a full stripe.
    fn stripe(self) -> usize {
        self.q * (STRIPE_BYTES / self.n / SHARD_UNIT * SHARD_UNIT).min(MOST_SHARD_BYTES)
    }

    /// The size of each shard of a stripe that holds so many bytes of the file.
    fn shard(self, bytes: usize) -> usize {
        bytes.div_ceil(self.q).next_multiple_of(SHARD_UNIT)
    }

    /// The size of each symbol of a file, without its header.
    fn payload(self, length: u64) -> u64 {
        let stripe = self.stripe() as u64;
        length / stripe * (stripe / self.q as u64) + self.shard((length % stripe) as usize) as u64
    }
}

#[cfg(test)]
mod tests;
