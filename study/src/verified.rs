//! A second opinion from `cdnopt-verified`, the checker that is proved correct in Coq.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use cdnopt_models::{Document, Precision, Problem, Rational, Sense, json};
use cdnopt_verify::{Assurance, Bound, Proven, Standing};
use rustix::process::Pid;
use serde_json::{Value, json};

use crate::leftovers::{self, Leftover};
use crate::{Error, files};

const PROGRAM: &str = "cdnopt-verified";
const FILES: [&str; 3] = ["instance.json", "solution.json", "proof"];
/// Stands in for a certificate that Rust has refused, so that the solution is still checked twice,
/// even if the other checker could not read that certificate.
const NO_PROOF: &str = "VER 1.0 VAR 0 INT 0 OBJ min 0 CON 0 0 RTP infeas SOL 0 DER 0\n";

/// What the Rust checker found of a solution and a certificate.
pub struct Opinion<'a, P: Problem> {
    /// The instance.
    pub instance: &'a P,
    /// The solution, mended if it needed that, and its objective if it is feasible.
    pub solution: Option<(&'a P::Solution, Option<&'a Rational>)>,
    /// The text of the certificate.
    pub certificate: &'a str,
    /// What that proves, if it is valid.
    pub proven: Option<&'a Proven>,
}

/// Fails, before any work is done, if the program is missing or a problem has no certificates.
pub fn require<P: Problem>(instance: &P) -> Result<(), Error> {
    if instance.precision() == Precision::Numeric {
        return Err(Error::usage(format!(
            "--verified: `{}` is not covered, since its costs are not rational",
            P::NAME
        )));
    }
    require_program()
}

/// Fails if the program is missing, and says how to get it.
pub fn require_program() -> Result<(), Error> {
    program().map(drop)
}

fn program() -> Result<PathBuf, Error> {
    if let Some(named) = env::var_os("CDNOPT_VERIFIED") {
        return Some(PathBuf::from(named)).filter(|path| path.is_file()).ok_or_else(missing);
    }
    let here = env::current_exe().unwrap_or_default();
    // Beside this program, or where `make verified` leaves it for a build in the same checkout.
    let beside = here.ancestors().skip(1).take(1).map(Path::to_owned);
    let built = here.ancestors().skip(2).take(2).map(|folder| folder.join("release"));
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = beside.chain(built).chain(env::split_paths(&path));
    folders.map(|folder| folder.join(PROGRAM)).find(|path| path.is_file()).ok_or_else(missing)
}

fn missing() -> Error {
    Error::usage(format!(
        "--verified needs the program {PROGRAM}, which is not beside cdnopt or on the path; `make \
         verified` builds it, `make install` and the wheel carry it, and CDNOPT_VERIFIED may name it"
    ))
}

/// Raises the assurance of a certified bound to [`Assurance::Verified`], if both checkers agree.
pub fn raise<P: Problem>(
    instance: &P,
    standing: &mut Standing<P::Solution>,
    certificate: Option<(&Proven, &str)>,
) -> Result<(), Error> {
    let Some((proven, certificate)) = certificate else {
        standing.note("the result is not verified, for lack of a certificate");
        return Ok(());
    };
    let solution = standing.best().map(|best| (best.solution(), Some(best.objective())));
    Opinion { instance, solution, certificate, proven: Some(proven) }.confirm()?;
    standing.claim(Bound::new(proven.clone(), Assurance::Verified));
    Ok(())
}

impl<P: Problem> Opinion<'_, P> {
    /// Fails unless the verified checker finds the same. The files of a disagreement are kept.
    pub fn confirm(&self) -> Result<(), Error> {
        let folder = files::scratch_folder("verified")?;
        let _on_interrupt = leftovers::register(Leftover::Folder(folder.clone()));
        let difference = self.difference(&folder);
        if let Ok(Some(how)) = difference {
            return Err(Error::Failed(format!(
                "the two checkers disagree: {how}. That is a fault in cdnopt; please report it with the files in {}",
                folder.display()
            )));
        }
        let _ = fs::remove_dir_all(folder);
        difference.map(drop)
    }

    fn difference(&self, folder: &Path) -> Result<Option<String>, Error> {
        // A model of the user's own has no spec but the statement within its VIPR proof.
        let is_model = !P::HAS_FIXED_SENSE;
        let certificate = if self.proven.is_some() { self.certificate } else { NO_PROOF };
        let inner = serde_json::from_str::<Value>(if is_model { certificate } else { "" })
            .unwrap_or_default();
        let solution = json!({ "solution": self.solution.map(|(solution, _)| solution) });
        let texts = [
            &Document::new(self.instance.clone()).to_json(),
            &json::pretty(&solution),
            inner["vipr"].as_str().unwrap_or(certificate),
        ];
        for (name, text) in FILES.iter().zip(texts) {
            fs::write(folder.join(name), text).map_err(Error::file("write", folder))?;
        }
        let said = run(folder, if is_model { &["--vipr", FILES[2]] } else { &FILES })?;
        let (objective, bound) = (
            self.solution.and_then(|(_, objective)| objective),
            self.proven.and_then(Proven::value),
        );
        let exact = |value: Option<&Rational>| json!(value.map(ToString::to_string));
        let of_solution =
            [("feasible", objective.is_some().into()), ("objective_exact", exact(objective))];
        // The Rust checker refuses more than false proofs, such as one made for another instance.
        let expected = match (is_model, self.proven) {
            (true, None) => Vec::new(),
            (true, Some(_)) => {
                let end = if self.instance.sense() == Sense::Minimize { "lower" } else { "upper" };
                vec![("valid", true.into()), (end, exact(bound))]
            }
            (false, None) => of_solution.into(),
            (false, Some(_)) => {
                let of_proof = [("proof_valid", true.into()), ("proven_bound_exact", exact(bound))];
                [of_solution, of_proof].concat()
            }
        };
        let differing = expected.into_iter().find(|(field, ours)| said[field] != *ours);
        Ok(differing.map(|(field, ours)| {
            format!("`{field}` is {ours} in Rust, and {} by {PROGRAM}", said[field])
        }))
    }
}

fn run(folder: &Path, arguments: &[&str]) -> Result<Value, Error> {
    use std::os::unix::process::CommandExt;
    let failed = |error: io::Error| Error::Failed(format!("cannot run {PROGRAM}: {error}"));
    let mut command = Command::new(std::path::absolute(program()?).map_err(failed)?);
    command.args(arguments).current_dir(folder).process_group(0);
    let (child, _on_interrupt) = leftovers::create(|| {
        let child =
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let group = Leftover::ProcessGroup(Pid::from_child(&child));
        Ok((child, group))
    })
    .map_err(failed)?;
    let output = child.wait_with_output().map_err(failed)?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    let complaint = complaint.trim().trim_start_matches("error: ");
    match (output.status.code(), serde_json::from_slice(&output.stdout)) {
        (Some(0 | 1), Ok(said)) => Ok(said),
        (Some(2), _) => Err(Error::usage(format!("--verified: {complaint}"))),
        _ => Err(Error::Failed(format!("{PROGRAM} failed ({}) {complaint}", output.status))),
    }
}
