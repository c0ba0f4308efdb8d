use std::path::{Path, PathBuf};

use cdnopt_corpus::intake;
use cdnopt_models::{Document, InputError, Rational, Violations, read_answer};
use cdnopt_study::files;
use cdnopt_verify::{Assurance, Bound, ProofError, Proven, Standing, Status, tolerance_hint};

use super::load::{self, InstanceArg, OnInstance};
use super::output::{self, Output};
use super::result::{Fields, approximate};
use super::{Ending, flags, table};
use crate::registry::Builtin;
use crate::{Error, proof};

/// Check a solution, and a proof, in exact arithmetic
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cdnopt check kpuflp/iij result.json --proof iij.vipr")]
pub(super) struct Args {
    #[command(flatten)]
    instance: InstanceArg,
    /// A solution, bare or inside a result
    solution: PathBuf,
    /// A certificate to check against the instance: VIPR or cdnopt's own JSON
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// Continuous amounts that are off by no more than this fraction are mended
    #[arg(long, default_value = "1e-9", value_parser = flags::non_negative)]
    tolerance: Rational,
    /// Draw the solution, feasible or not: a picture if FILE ends in .svg, else a page
    #[arg(long, value_name = "FILE")]
    draw: Option<PathBuf>,
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    load::require_one_stdin([&args.instance.path, &args.solution].into_iter().chain(&args.proof))?;
    args.instance.load()?.dispatch(Check { args, output })
}

struct Check<'a> {
    args: &'a Args,
    output: Output,
}

impl OnInstance for Check<'_> {
    type Output = Ending;

    fn run<P: Builtin>(self, Document { instance, .. }: Document<P>) -> Result<Ending, Error> {
        let input = load::input(&self.args.solution)?;
        let (solution, extras) =
            read_answer::<P>(input.text()).map_err(|error| error.in_file(input.name()))?;
        if solution.is_none() && self.args.proof.is_none() {
            return Err(InputError::at("solution", "the result has none to check")
                .in_file(input.name())
                .into());
        }
        let checked = (solution.clone())
            .map(|solution| cdnopt_verify::check(&instance, solution, &self.args.tolerance));
        let (best, violations) = match checked.transpose() {
            Ok(best) => (best, Default::default()),
            Err(violations) => {
                let hint =
                    solution.as_ref().and_then(|solution| tolerance_hint(&instance, solution));
                hint.into_iter().for_each(|hint| output::diagnostic("note", hint));
                (None, violations)
            }
        };
        let objective = best.as_ref().map(|best| best.objective().to_f64());
        let misstated = objective.and_then(|objective| extras.misstated(objective));
        for warning in extras.ignored().into_iter().chain(misstated) {
            output::diagnostic("warning", format_args!("{}: {warning}", input.name()));
        }
        if let Some((path, solution)) = self.args.draw.as_ref().zip(solution.as_ref()) {
            draw(&instance, solution, objective, &violations, path)?;
        }
        let mut passed = violations.iter().next().is_none();
        let mut fields = Fields::of_problem::<P>()
            .with("feasible", best.is_some())
            .with_objective(&instance, best.as_ref())
            .with("mended", best.as_ref().is_some_and(|best| best.is_mended()))
            .with("violations", &violations)
            .with_metrics(&instance, best.as_ref());
        if best.as_ref().is_some_and(|best| best.shows_unbounded()) {
            fields = fields.with("status", Status::Unbounded);
        }

        if let Some(path) = &self.args.proof {
            let verdict =
                match proof::check(&instance, &path.to_string_lossy(), intake::open(path)?) {
                    Err(ProofError::Unreadable(error)) => {
                        return Err(error.in_file(path.display()).into());
                    }
                    verdict => verdict,
                };
            let mut standing = Standing::of_answer(&instance);
            best.into_iter().for_each(|best| _ = standing.offer(best));
            let proven = verdict.as_ref().ok();
            proven.into_iter().for_each(|proven| {
                standing.claim(Bound::new(proven.clone(), Assurance::Certificate))
            });
            standing.require_consistency()?;
            let bound = proven.and_then(Proven::value);
            passed &= verdict.is_ok();
            fields = fields
                .with("proof_valid", verdict.is_ok())
                .with(
                    "proof_error",
                    verdict.as_ref().err().map(|error| format!("{}: {error}", path.display())),
                )
                .with("proven_bound", bound.map(approximate))
                .with("proven_bound_exact", bound.map(ToString::to_string))
                .with("status", standing.status());
        }
        self.output.fields(&fields.0)?;
        Ok(Ending::positive_if(passed))
    }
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
    files::write(path, shown.page(&format!("A solution of {}", P::NAME), &flaws))
}
