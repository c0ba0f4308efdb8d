//! Claims.

use cdnopt_verify::claims::Claim;

pub(super) const CLAIMS: &[Claim] = &[];
