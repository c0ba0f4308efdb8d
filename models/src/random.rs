//! The one source of randomness: a seeded generator whose stream is the same on every platform.

use rand::SeedableRng;

/// The generator.
pub type Random = rand_chacha::ChaCha8Rng;

/// A generator for one `purpose`. Different purposes give independent streams, so a heuristic
/// that is handed the seed of its instance does not replay the instance's choices.
pub fn seeded(seed: u64, purpose: &str) -> Random {
    const FNV_OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
    const FNV_PRIME: u64 = 0x0100_0000_01b3;
    let stream = purpose
        .bytes()
        .fold(FNV_OFFSET, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME));
    let mut random = Random::seed_from_u64(seed);
    random.set_stream(stream);
    random
}
