//! From a file to its symbols.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use reed_solomon_simd::ReedSolomonEncoder;
use sha2::{Digest, Sha256};

use super::Shape;
use super::symbol::{HEADER_BYTES, Source};

/// Writes symbol i of `input` to `paths[i]`, for all n of the shape. Returns the input's length.
pub fn encode(shape: Shape, input: &mut dyn Read, paths: &[PathBuf]) -> io::Result<u64> {
    paths.iter().try_for_each(|path| fs::write(path, [0; HEADER_BYTES]))?;
    let mut hashes = vec![Sha256::new(); shape.n];
    let (mut whole, mut length, mut stripe) = (Sha256::new(), 0, Vec::new());
    while input.take(shape.stripe() as u64).read_to_end(&mut stripe)? > 0 {
        whole.update(&stripe);
        length += stripe.len() as u64;
        let is_last = stripe.len() < shape.stripe();
        // Each file is opened anew, since n may exceed the limit on open files.
        encode_stripe(shape, &mut stripe, &mut |index, shard| {
            hashes[index].update(shard);
            File::options().append(true).open(&paths[index])?.write_all(shard)
        })?;
        if is_last {
            break;
        }
        stripe.clear();
    }
    let source = Source { shape, length, digest: whole.finalize().into() };
    for (index, (path, shards)) in paths.iter().zip(hashes).enumerate() {
        File::options().write(true).open(path)?.write_all(&source.header(index, shards))?;
    }
    Ok(length)
}

/// Pads a stripe, and hands each symbol's shard of it to `emit`.
fn encode_stripe(
    shape: Shape,
    stripe: &mut Vec<u8>,
    emit: &mut dyn FnMut(usize, &[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let Shape { q, n } = shape;
    let size = shape.shard(stripe.len());
    stripe.resize(q * size, 0);
    stripe.chunks(size).enumerate().try_for_each(|(index, shard)| emit(index, shard))?;
    if n == q {
        return Ok(());
    }
    let mut encoder = ReedSolomonEncoder::new(q, n - q, size).map_err(io::Error::other)?;
    let added = stripe.chunks(size).try_for_each(|shard| encoder.add_original_shard(shard));
    let coded = added.and_then(|()| encoder.encode()).map_err(io::Error::other)?;
    (q..).zip(coded.recovery_iter()).try_for_each(|(index, shard)| emit(index, shard))
}
