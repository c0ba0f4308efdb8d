//! Checking a certificate of either format.

use std::io::{BufRead, Read};

use cdnopt_corpus::intake::Input;
use cdnopt_models::{InputError, limits};
use cdnopt_verify::{ProofError, Proven, certificate};

use crate::Builtin;

/// Tells the two formats apart by the first character, and streams VIPR.
pub(crate) fn check<P: Builtin>(
    instance: &P,
    name: &str,
    mut reader: impl BufRead,
) -> Result<Proven, ProofError> {
    let unreadable = |error: std::io::Error| InputError::new(format!("cannot be read: {error}"));
    let start = reader.fill_buf().map_err(unreadable)?.trim_ascii_start();
    if start.starts_with(b"VER") || start.starts_with(b"%") {
        return certificate::check_vipr(instance, reader);
    }
    let mut bytes = Vec::new();
    reader.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    crate::check_certificate(instance, Input::from_bytes(name, bytes)?.text())
}
