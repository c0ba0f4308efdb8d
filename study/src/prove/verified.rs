//! A second opinion on a certificate, from the checker that is proved correct in Coq.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use cdnopt_verify::regions::{Certificate, Factor, Shown};
use serde::Serialize;
use serde_json::{Value, json};

use crate::Error;
use crate::verified::compare;

const FILE: &str = "certificate.json";
const ARGUMENTS: [&str; 2] = ["--regions", FILE];

/// Fails unless `cdnopt-verified` finds that a certificate shows just what Rust found.
pub fn confirm(certificate: &Certificate, shown: &Shown) -> Result<(), Error> {
    #[derive(Serialize)]
    struct Stored<'a> {
        certificate: &'a Certificate,
    }
    let write = |folder: &Path| {
        let mut out = BufWriter::new(File::create(folder.join(FILE))?);
        serde_json::to_writer(&mut out, &Stored { certificate })?;
        out.flush().map(|()| ARGUMENTS.into())
    };
    compare(write, &report(certificate, shown))
}

/// The same for one that was read from a file. The checker gets those very bytes.
pub fn confirm_file(path: &Path, certificate: &Certificate, shown: &Shown) -> Result<(), Error> {
    let link = |folder: &Path| {
        std::os::unix::fs::symlink(std::path::absolute(path)?, folder.join(FILE))?;
        Ok(ARGUMENTS.into())
    };
    compare(link, &report(certificate, shown))
}

fn report(certificate: &Certificate, shown: &Shown) -> Value {
    let by_size = shown.by_size.iter().map(|(size, case)| {
        let factor = match &case.factor {
            Factor::Finite(factor) => Some(factor.to_string()),
            Factor::Unlimited => None,
        };
        json!({ "size": size, "factor": factor })
    });
    let claim = certificate.claim.as_ref();
    json!({
        "valid": true,
        "complete": shown.is_complete,
        "claimed_factor": claim.map(|it| it.factor.to_string()),
        "claimed_plus": claim.map(|it| it.plus.to_string()),
        "claim_holds": shown.claim_holds,
        "by_size": by_size.collect::<Vec<_>>(),
    })
}
