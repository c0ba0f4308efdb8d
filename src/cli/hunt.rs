use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use cdnopt_models::sketch::Scope;
use cdnopt_models::{Document, Precision, json};
use cdnopt_study::audit::{Examination, Examiner, Rules};
use cdnopt_study::files;
use cdnopt_study::hunt::{Findings, Plan, hunt};
use cdnopt_verify::trial::{Attempt, Response, Verdict};

use super::entrants::{self, EntrantFlags};
use super::output::{self, Output};
use super::progress::Meter;
use super::result::Fields;
use super::{Ending, flags};
use crate::Error;
use crate::process::Processes;
use crate::registry::{self, Builtin, Task};

/// The time for the optimum of one small instance, and for the proof of the last.
const SOLVE_TIME: Duration = Duration::from_secs(5);
const PROOF_TIME: Duration = Duration::from_secs(30);

const INSTANCE: &str = "counterexample.json";
const ANSWER: &str = "heuristic-solution.json";
const OPTIMUM: &str = "optimal-solution.json";
const CERTIFICATE: &str = "certificate.json";
const REPLAY: &str = "replay.sh";

/// Search for the instance on which a heuristic does worst, and shrink it
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cdnopt hunt --problem kpuflp --heuristic kpuflp-greedy --ratio 1.2 --out worst"
)]
pub(super) struct Args {
    /// The problem
    #[arg(long, value_parser = flags::problem())]
    problem: String,
    #[command(flatten)]
    entrant: EntrantFlags,
    /// Where the instance, both solutions, the certificate and the replay command go
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How long to search. Shrinking a counterexample may take up to 30 s more
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = flags::seconds)]
    time_limit: Duration,
    /// Stop after this many instances, which makes a hunt repeatable
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    count: Option<u32>,
    /// The seed of the search and of the heuristic
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    scope: ScopeFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The instances (what size and k count is on each problem's page)")]
struct ScopeFlags {
    /// The least size
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=40))]
    min_size: u8,
    /// The greatest size [default: 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=40))]
    max_size: Option<u8>,
    /// The least k
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=40))]
    min_k: u8,
    /// The greatest k [default: 5]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=40))]
    max_k: Option<u8>,
    /// The greatest distance, capacity, price or weight
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    max_value: u32,
    /// Lift an assumption, such as non-metric, or `all`; see `cdnopt list PROBLEM`
    #[arg(long, value_name = "LIBERTY", value_delimiter = ',')]
    allow: Vec<String>,
}

impl ScopeFlags {
    fn scope(&self) -> Scope {
        let range = |least: u8, most: Option<u8>, usual: u8| {
            least.into()..=most.unwrap_or(usual.max(least)).into()
        };
        let scope = Scope::new()
            .with_size(range(self.min_size, self.max_size, 8))
            .with_k(range(self.min_k, self.max_k, 5));
        self.allow
            .iter()
            .fold(scope.with_max_value(self.max_value.into()), |scope, name| scope.allowing(name))
    }
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    let mut rules = args.entrant.rules(&[&args.problem], SOLVE_TIME)?;
    rules.builtin_time_limit = Some(rules.command_time_limit);
    if rules.entrants.len() != 1 {
        return Err(Error::usage("a hunt needs just one --heuristic or --command"));
    }
    files::create_folder(&args.out)?;
    let (verdict, fields) = registry::dispatch(&args.problem, Hunt { args, rules: &rules })??;
    output.fields(&fields.0)?;
    Ok(Ending::positive_if(!verdict.is_failure()))
}

struct Hunt<'a> {
    args: &'a Args,
    rules: &'a Rules,
}

impl Task for Hunt<'_> {
    type Output = Result<(Verdict, Fields), Error>;

    fn run<P: Builtin>(self) -> Self::Output {
        let findings = self.search::<P>()?;
        let Findings { verdict, instances, no_solution, exhausted, worst_ratio, minimal, .. } =
            findings;
        let fields = Fields::of_problem::<P>()
            .with("heuristic", self.rules.entrants[0].name())
            .with("verdict", verdict)
            .with("conclusion", conclusion(&findings))
            .with("instances", instances)
            .with("no_solution", no_solution)
            .with("exhausted", exhausted)
            .with("worst_ratio", worst_ratio);
        // What an earlier hunt left here would pass for part of this one.
        for name in [INSTANCE, ANSWER, OPTIMUM, CERTIFICATE, REPLAY] {
            let path = self.args.out.join(name);
            path.exists()
                .then(|| fs::remove_file(&path).map_err(Error::file("replace", &path)))
                .transpose()?;
        }
        let Some((instance, trial)) = findings.worst else { return Ok((verdict, fields)) };

        let path = self.args.out.join(INSTANCE);
        let replay = entrants::replay(self.rules, &self.rules.entrants[0], &path, self.args.seed);
        let document = Document::new(instance);
        let proof = self.prove(&document)?;
        if proof
            .trials
            .first()
            .is_none_or(|again| again.ratio() != trial.ratio() && again.verdict != trial.verdict)
        {
            output::diagnostic(
                "warning",
                "the heuristic answered differently the second time; make it follow CDNOPT_SEED",
            );
        }
        save(&self.args.out, &document, &proof, &replay)?;
        let stderr = if let Response::Invalid { stderr, .. } = &trial.response {
            stderr.as_str()
        } else {
            ""
        };
        let fields = fields
            .with("counterexample", path.to_string_lossy())
            .with("minimal", minimal)
            .with("ratio", trial.ratio().map(|range| range.kindest(P::SENSE)))
            .with("claimed_ratio", trial.claim)
            .with("stderr", stderr.lines().collect::<Vec<_>>())
            .with("optimum_status", proof.standing.status())
            .with("assurance", proof.standing.assurance())
            .with("replay", replay);
        Ok((verdict, fields))
    }
}

impl Hunt<'_> {
    fn search<P: Builtin>(&self) -> Result<Findings<P>, Error> {
        let Args { time_limit, count, seed, scope, .. } = self.args;
        let plan =
            Plan::new().with_scope(scope.scope()).with_seed(*seed).with_time_limit(*time_limit);
        let plan = plan.with_count(count.map_or(usize::MAX, |count| count as usize));
        let (host, mut meter, mut tried) = (&mut Processes::default(), Meter::spinner(), 0);
        let mut examiner = Examiner { kit: &P::KIT, rules: self.rules, cache: None, host };
        hunt(&plan, &mut |instance: &P| {
            tried += 1;
            meter.say(format!("{tried} instances"));
            Ok(examiner.examine(&Document::new(instance.clone()), *seed)?.trials.pop())
        })
    }

    /// Runs the heuristic once more, and proves the optimum where there are certificates.
    fn prove<P: Builtin>(&self, document: &Document<P>) -> Result<Examination<P::Solution>, Error> {
        let certify = document.instance.precision() != Precision::Numeric;
        let rules = Rules { certify, time_limit: PROOF_TIME, ..self.rules.clone() };
        let host = &mut Processes::default();
        let proof = Examiner { kit: &P::KIT, rules: &rules, cache: None, host }
            .examine(document, self.args.seed)?;
        output::warn(proof.standing.notes());
        Ok(proof)
    }
}

fn save<P: Builtin>(
    folder: &Path,
    document: &Document<P>,
    proof: &Examination<P::Solution>,
    replay: &str,
) -> Result<(), Error> {
    let answer = proof.attempts.iter().find_map(|attempt| match attempt {
        Attempt::Solution(solution) => Some(json::pretty(solution)),
        _ => None,
    });
    let contents = [
        (INSTANCE, Some(document.to_json())),
        (ANSWER, answer),
        (OPTIMUM, proof.standing.best().map(|best| json::pretty(best.solution()))),
        (CERTIFICATE, proof.certificate.clone()),
        (
            REPLAY,
            Some(format!(
                "#!/bin/sh\n# Run this from the folder that the hunt ran in.\n{replay}\n"
            )),
        ),
    ];
    let mut present = contents.into_iter().filter_map(|(name, content)| Some((name, content?)));
    present.try_for_each(|(name, content)| files::write(&folder.join(name), content))
}

fn conclusion<P>(findings: &Findings<P>) -> String {
    let count = findings.instances;
    let Some((_, trial)) = &findings.worst else {
        return format!("the heuristic solved none of the instances ({count} tried); see --allow");
    };
    trial.failure().unwrap_or_else(|| match findings.verdict {
        Verdict::Holds => format!("no counterexample among {count} instances, which is no proof"),
        _ => format!("no counterexample among {count} instances, but some optima were not proven"),
    })
}
