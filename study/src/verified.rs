//! A second opinion from `cdnopt-verified`, the checker that is proved correct in Coq.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use cdnopt_models::{Document, Precision, Problem, Rational, json};
use cdnopt_verify::{Assurance, Bound, Proven, Standing, Verified};
use rustix::process::Pid;
use serde_json::{Value, json};

use crate::leftovers::{self, Leftover};
use crate::{Error, Kit, files};

const PROGRAM: &str = "cdnopt-verified";
const FILES: [&str; 3] = ["instance.json", "solution.json", "proof"];
const HINTS: &str = "hints";
const UNMODELLED: &str = "a solution is not verified, since it gives no `values` to the model's \
                          variables; its score rests on the problem's own `objective`";

/// A solution, with what the Rust checker found of it.
pub struct CheckedAnswer<'a, S> {
    /// The solution, mended if it needed that.
    pub checked: Result<&'a Verified<S>, &'a S>,
    /// The user's own JSON, if it states just that solution.
    pub text: Option<&'a str>,
}

impl<S> CheckedAnswer<'_, S> {
    fn solution(&self) -> &S {
        self.checked.map_or_else(|infeasible| infeasible, Verified::solution)
    }
}

/// The verified checker, on one instance.
pub struct Checker<'a, P: Problem> {
    kit: &'a Kit<P>,
    instance: &'a P,
    text: Cow<'a, str>,
}

/// Fails, before any work is done, if the program is missing or a problem is not covered.
pub fn require<P: Problem>(instance: &P) -> Result<(), Error> {
    if instance.precision() == Precision::Numeric {
        return Err(Error::usage(format!(
            "--verified: `{}` is not covered, since its costs are not rational",
            P::NAME
        )));
    }
    if instance.linear().is_none() {
        return Err(Error::usage(
            "--verified needs a certificate, and so a `model` of the problem",
        ));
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

impl<'a, P: Problem> Checker<'a, P> {
    /// An instance that was read from JSON comes with that `text`, so that the checker reads what
    /// the user wrote, and not what Rust made of it.
    pub fn new(kit: &'a Kit<P>, instance: &'a P, text: Option<&'a str>) -> Self {
        let written = || Document::new(instance.clone()).to_json().into();
        Self { kit, instance, text: text.map_or_else(written, Cow::from) }
    }

    /// Raises a certified bound, or a ray, to [`Assurance::Verified`], if both checkers agree on it
    /// and on the best solution. No solution may join the `standing` afterwards.
    pub fn raise(
        &self,
        standing: &mut Standing<P::Solution>,
        certificate: Option<(&Proven, &str)>,
    ) -> Result<(), Error> {
        let best = standing.best();
        if certificate.is_none() && !best.is_some_and(Verified::shows_unbounded) {
            standing.note("the result is not verified, for lack of a certificate");
            return Ok(());
        }
        let best = best.map(|best| CheckedAnswer { checked: Ok(best), text: None });
        match self.confirm(best, certificate)? {
            Some(omission) => standing.note(omission),
            None => standing.confirm_ray(),
        }
        if let Some((proven, _)) = certificate {
            standing.claim(Bound::new(proven.clone(), Assurance::Verified));
        }
        Ok(())
    }

    /// Fails unless the checker finds the same of a solution, and of a certificate that Rust has
    /// accepted. The files of a disagreement are kept. It returns a note if it had to leave the
    /// solution out: Coq knows a plain problem only by its model.
    pub fn confirm(
        &self,
        solution: Option<CheckedAnswer<'_, P::Solution>>,
        certificate: Option<(&Proven, &str)>,
    ) -> Result<Option<&'static str>, Error> {
        let is_left_out = (self.kit.is_plain)(self.instance)
            && (solution.as_ref())
                .is_some_and(|it| self.kit.in_model(self.instance, it.solution()).is_none());
        let solution = solution.filter(|_| !is_left_out);
        let written =
            || json::pretty(&json!({ "solution": solution.as_ref().map(CheckedAnswer::solution) }));
        let stated = solution.as_ref().and_then(|it| it.text);
        let stated = stated.map_or_else(|| written().into(), Cow::from);
        let best = solution.and_then(|it| it.checked.ok());
        let (proven, proof) = certificate.unzip();
        let texts: Vec<&str> = [&self.text[..], &stated[..]].into_iter().chain(proof).collect();
        let write = |folder: &Path| {
            let mut names = FILES[..texts.len()].to_vec();
            names.iter().zip(&texts).try_for_each(|(it, text)| fs::write(folder.join(it), text))?;
            if let Some(proof) = proof {
                let mut hints = BufWriter::new(File::create(folder.join(HINTS))?);
                let has_hints = self.kit.method.write_hints(self.instance, proof, &mut hints)?;
                hints.flush()?;
                names.extend(has_hints.then_some(HINTS));
            }
            Ok(names)
        };
        compare(write, &self.report(best, proven))?;
        Ok(is_left_out.then_some(UNMODELLED))
    }

    /// What the checker must say of a solution and a certificate.
    fn report(&self, best: Option<&Verified<P::Solution>>, proven: Option<&Proven>) -> Value {
        let mut standing = Standing::new(self.instance);
        best.into_iter().for_each(|best| _ = standing.offer(best.clone()));
        let mut report = json!({
            "feasible": best.is_some(),
            "objective_exact": exact(best.map(Verified::objective)),
            "proof_valid": proven.is_some(),
            "proven_bound_exact": exact(proven.and_then(Proven::value)),
        });
        if let Some(proven) = proven {
            standing.claim(Bound::new(proven.clone(), Assurance::Certificate));
            report["proof_error"] = Value::Null;
        }
        report["status"] = json!(standing.status());
        report
    }
}

fn exact(value: Option<&Rational>) -> Value {
    json!(value.map(ToString::to_string))
}

/// Runs the checker in a scratch folder, and requires each expected field of its report. `write` fills
/// the folder, and gives the arguments.
pub(crate) fn compare(
    write: impl FnOnce(&Path) -> io::Result<Vec<&'static str>>,
    expected: &Value,
) -> Result<(), Error> {
    let folder = files::scratch_folder("verified")?;
    let _on_interrupt = leftovers::register(Leftover::Folder(folder.clone()));
    let report = write(&folder)
        .map_err(Error::file("write", &folder))
        .and_then(|arguments| run(&folder, &arguments));
    let mut fields = expected.as_object().into_iter().flatten();
    if let Ok(report) = &report
        && let Some((field, ours)) = fields.find(|(field, ours)| report.get(field) != Some(ours))
    {
        return Err(Error::Failed(format!(
            "the two checkers disagree: `{field}` is {ours} in Rust, and {} by {PROGRAM}. That is a \
             fault in cdnopt; please report it with the files in {}",
            report[field],
            folder.display()
        )));
    }
    let _ = fs::remove_dir_all(folder);
    report.map(drop)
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
