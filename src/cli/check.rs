use std::borrow::Cow;
use std::io::{self, BufRead};
use std::path::{Path, PathBuf};

use cdnopt_corpus::intake::{self, Input};
use cdnopt_corpus::milp;
use cdnopt_models::{Document, Extras, InputError, Rational, Violations};
use cdnopt_models::{read_answer, read_solution};
use cdnopt_study::files;
use cdnopt_study::verified::{self, CheckedAnswer, Checker};
use cdnopt_verify::{
    Assurance, Bound, ProofError, Proven, Standing, Status, Verified, tolerance_hint,
};
use serde::Deserialize;

use super::load::{self, InstanceArg, InstanceFile, OnInstance};
use super::output::{self, Output};
use super::result::{Fields, approximate};
use super::values::{self, NonNegative};
use super::{Ending, flags, table};
use crate::registry::Builtin;
use crate::{Error, api, proof};

/// Check a solution, and a proof, in exact arithmetic
#[derive(clap::Args, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "Example:\n  cdnopt check kpuflp/iij result.json --proof iij.vipr")]
pub(super) struct Args {
    #[command(flatten)]
    instance: InstanceArg,
    /// A solution, bare or inside a result; for a model also a solver's .sol file
    solution: PathBuf,
    /// A certificate to check against the instance: VIPR or cdnopt's own JSON
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// Continuous amounts that are off by no more than this fraction are mended [default: 1e-9]
    #[arg(long)]
    tolerance: Option<NonNegative>,
    /// Have the checker that is proved in Coq check both too
    #[arg(long)]
    verified: bool,
    /// Draw the solution, feasible or not: a picture if FILE ends in .svg, else a page
    #[arg(long, value_name = "FILE")]
    draw: Option<PathBuf>,
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    load::require_one_stdin([&args.instance.path, &args.solution].into_iter().chain(&args.proof))?;
    let file = args.instance.load()?;
    file.dispatch(Check { args, file: &file, output })
}

struct Check<'a> {
    args: &'a Args,
    file: &'a InstanceFile,
    output: Output,
}

impl OnInstance for Check<'_> {
    type Output = Ending;

    fn run<P: Builtin>(self, Document { instance, .. }: Document<P>) -> Result<Ending, Error> {
        require_score(&instance, None)?;
        let input = load::input(&self.args.solution)?;
        let stated = as_json(&instance, &input)?;
        let (solution, extras) =
            read_answer::<P>(&stated).map_err(|error| error.in_file(input.name()))?;
        require_score(&instance, solution.as_ref()).map_err(|error| error.in_file(input.name()))?;
        if solution.is_none() && self.args.proof.is_none() {
            return Err(InputError::at("solution", "the result has none to check")
                .in_file(input.name())
                .into());
        }
        let tolerance = &values::tolerance(self.args.tolerance.as_ref());
        let is_verified = self.args.verified;
        let values = solution.as_ref().and_then(P::KIT.as_values);
        let has_ray = values.is_some_and(|it| !it.ray.is_empty());
        if is_verified {
            // A ray is its own proof.
            let has_proof = has_ray || self.args.proof.is_some();
            flags::require(("--proof", has_proof), &[("--verified", true)])?;
            verified::require(&instance)?;
        }
        let (checked, mut fields) =
            of_answer(&instance, solution.as_ref(), tolerance, (input.name(), &extras));
        let (best, violations) = checked
            .map_or_else(|violations| (None, violations), |best| (best, Violations::default()));
        if let Some((path, solution)) = self.args.draw.as_ref().zip(solution.as_ref()) {
            let objective = best.as_ref().map(|it| it.objective().to_f64());
            draw(&instance, solution, objective, &violations, path)?;
        }
        let mut passed = violations.iter().next().is_none();

        let kit = &P::KIT;
        let checker = is_verified.then(|| Checker::new(kit, &instance, Some(&self.file.text)));
        let answer = || {
            // The other checker mends nothing, and refuses fields that we pass over.
            let is_as_stated = !best.as_ref().is_some_and(Verified::is_mended)
                && read_solution::<P>(&stated).is_ok();
            solution.as_ref().map(|answer| CheckedAnswer {
                checked: best.as_ref().ok_or(answer),
                text: is_as_stated.then_some(&stated),
            })
        };
        if let Some(path) = &self.args.proof {
            let (verdict, assurance) = match &checker {
                Some(checker) => {
                    (check_twice(&instance, checker, answer(), path)?, Assurance::Verified)
                }
                None => {
                    (check_proof(&instance, path, intake::open(path)?)?, Assurance::Certificate)
                }
            };
            let mut standing = Standing::of_answer(&instance);
            best.into_iter().for_each(|best| _ = standing.offer(best));
            if is_verified && has_ray {
                standing.confirm_ray();
            }
            let proven = verdict.as_ref().ok();
            proven
                .into_iter()
                .for_each(|proven| standing.claim(Bound::new(proven.clone(), assurance)));
            standing.require_consistency()?;
            let bound = proven.and_then(Proven::value);
            passed &= verdict.is_ok();
            let error = verdict.as_ref().err().map(|error| format!("{}: {error}", path.display()));
            fields = fields
                .with("proof_valid", verdict.is_ok())
                .with("proof_error", error)
                .with("proven_bound", bound.map(approximate))
                .with("proven_bound_exact", bound.map(ToString::to_string))
                .with("status", standing.status())
                .with("assurance", standing.assurance());
        } else if let Some(checker) = &checker {
            warn_of(checker.confirm(answer(), None)?);
            fields = fields.with("assurance", passed.then_some(Assurance::Verified));
        }
        if let Some(note) = self.file.conversion_note().filter(|_| is_verified) {
            fields = fields.with("notes", [note]);
        }
        self.output.fields(&fields.0)?;
        Ok(Ending::positive_if(passed))
    }
}

/// Without its class, a plain problem is known only by its model, and an answer by its values.
pub(super) fn require_score<P: Builtin>(
    instance: &P,
    answer: Option<&P::Solution>,
) -> Result<(), InputError> {
    let cause = "only its class can score an answer to a plain problem";
    match (P::KIT.as_milp)(instance) {
        None if (P::KIT.is_plain)(instance) => Err(InputError::new(cause)),
        Some(_) if answer.is_some_and(|it| (P::KIT.as_values)(it).is_none()) => {
            Err(InputError::new(format!("it has no `values` for the model, and {cause}")))
        }
        _ => Ok(()),
    }
}

/// What a certificate proves, or why it proves nothing.
type ProofOutcome = Result<Proven, ProofError>;

fn check_proof<P: Builtin>(
    instance: &P,
    path: &Path,
    text: impl BufRead,
) -> Result<ProofOutcome, Error> {
    match proof::check(instance, &path.to_string_lossy(), text) {
        Err(ProofError::Unreadable(error)) => Err(error.in_file(path.display()).into()),
        verdict => Ok(verdict),
    }
}

/// The verdict on a certificate, if the checker that is proved agrees with it and on the answer.
fn check_twice<P: Builtin>(
    instance: &P,
    checker: &Checker<'_, P>,
    answer: Option<CheckedAnswer<'_, P::Solution>>,
    path: &Path,
) -> Result<ProofOutcome, Error> {
    let certificate = &io::read_to_string(intake::open(path)?)
        .map_err(|error| InputError::new(error.to_string()).in_file(path.display()))?;
    let verdict = check_proof(instance, path, certificate.as_bytes())?;
    let proven = verdict.as_ref().ok();
    warn_of(checker.confirm(answer, proven.map(|it| (it, &certificate[..])))?);
    Ok(verdict)
}

fn warn_of(omission: Option<&str>) {
    omission.into_iter().for_each(|note| output::diagnostic("warning", note));
}

/// The solution if there is one and it is feasible, or the rules that it breaks.
type Checked<S> = Result<Option<Verified<S>>, Violations>;

/// Checks an answer, warns of what stood beside it in the named input, and gives the fields.
pub(super) fn of_answer<P: Builtin>(
    instance: &P,
    answer: Option<&P::Solution>,
    tolerance: &Rational,
    (name, extras): (&str, &Extras),
) -> (Checked<P::Solution>, Fields) {
    let checked =
        answer.map(|answer| cdnopt_verify::check(instance, answer.clone(), tolerance)).transpose();
    let best = checked.as_ref().ok().and_then(Option::as_ref);
    let hint =
        answer.filter(|_| best.is_none()).and_then(|answer| tolerance_hint(instance, answer));
    hint.into_iter().for_each(|hint| output::diagnostic("note", hint));
    let misstated = best.and_then(|best| extras.misstated(best.objective().to_f64()));
    for warning in extras.ignored().into_iter().chain(misstated) {
        output::diagnostic("warning", format_args!("{name}: {warning}"));
    }
    let mut fields = Fields::of_problem::<P>()
        .with("feasible", best.is_some())
        .with_objective(instance, best)
        .with("mended", best.is_some_and(Verified::is_mended))
        .with("violations", checked.as_ref().err().cloned().unwrap_or_default())
        .with_metrics(instance, best);
    if best.is_some_and(Verified::shows_unbounded) {
        fields = fields.with("status", Status::Unbounded);
    }
    (checked, fields)
}

/// The solution in a file, for a solve to begin from. It is mended as `check` would by default.
pub(super) fn read_start<P: Builtin>(instance: &P, path: &Path) -> Result<P::Solution, Error> {
    let input = load::input(path)?;
    let in_file = |error: InputError| error.in_file(input.name());
    let (answer, _) = read_answer::<P>(&as_json(instance, &input)?).map_err(in_file)?;
    let answer =
        answer.ok_or(in_file(InputError::at("solution", "the result has none to start from")))?;
    Ok(api::feasible_start(instance, answer).map_err(in_file)?)
}

/// The text of a solution, converted if it is a solver's own file for a model.
fn as_json<'a, P: Builtin>(instance: &P, input: &'a Input) -> Result<Cow<'a, str>, InputError> {
    let is_json = input.text().trim_start().starts_with(['{', '[']);
    let Some(model) = (P::KIT.as_milp)(instance).filter(|_| !is_json) else {
        return Ok(input.text().into());
    };
    let (values, warnings) = milp::read_solution_of(input, model)?;
    output::warn(&warnings);
    Ok(serde_json::json!({ "solution": values }).to_string().into())
}

fn draw<P: Builtin>(
    instance: &P,
    solution: &P::Solution,
    objective: Option<f64>,
    violations: &Violations,
    path: &Path,
) -> Result<(), Error> {
    let heading =
        objective.map_or("infeasible".into(), |it| format!("objective: {}", table::number(it)));
    let shown = P::KIT.explainer.compare(instance, &[(heading, solution)]);
    if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg")) {
        return files::write(path, shown.picture());
    }
    let flaws: Vec<String> = violations.iter().map(ToString::to_string).collect();
    files::write(path, shown.page(&format!("A solution of {}", P::NAME), &flaws, &[]))
}
