use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use cdnopt_models::Document;
use cdnopt_study::audit::{Cache, Examiner, Identity, Offer, Rules, Shard, Study, failure_path};
use cdnopt_study::audit::{Record, Summary};
use cdnopt_study::files;

use super::entrants::EntrantFlags;
use super::flags::{self, BackendName};
use super::load::OnInstance;
use super::output::{self, Output};
use super::progress::Meter;
use super::sources::{SourceFlags, Sources};
use super::{Ending, audit_result};
use crate::Error;
use crate::process::Processes;
use crate::registry::Builtin;

const TIME_LIMIT: Duration = Duration::from_secs(60);

/// Hold heuristics against exact optima; with none named, every built-in one that applies
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cdnopt audit --problem kpuflp --count 20
  cdnopt audit --problem kpuflp --command 'python3 heuristic.py' --ratio 1.5 --out study")]
pub(super) struct Args {
    #[command(flatten)]
    sources: SourceFlags,
    #[command(flatten)]
    entrants: EntrantFlags,
    /// Keep results and reports here. The same command resumes there
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Rest every optimum on a checked certificate
    #[arg(long)]
    certify: bool,
    /// What finds the optima
    #[arg(long, value_enum, default_value_t)]
    backend: BackendName,
    /// Seconds for each optimum [default: 60] and, without --heuristic-time-limit, for each run of
    /// a command
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    time_limit: Option<Duration>,
    /// Worker processes; the results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Audit only part I of N, for `cdnopt merge`
    #[arg(long, value_name = "I/N", requires = "out")]
    shard: Option<Shard>,
    /// Where optima are cached [default: $CDNOPT_CACHE, else ~/.cache/cdnopt]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Neither read nor write cached optima
    #[arg(long, conflicts_with = "cache")]
    no_cache: bool,
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    let sources = args.sources.load()?;
    let mut rules = args.entrants.rules(args.time_limit.unwrap_or(TIME_LIMIT));
    rules.validate(&super::entrants::offers(&sources.problems())?)?;
    (rules.backend, rules.certify) = (args.backend.into(), args.certify);
    if let Some(limit) = args.time_limit.filter(|_| rules.builtin_time_limit.is_none()) {
        rules.command_time_limit = limit;
    }
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let (mut study, mut records) = match &args.out {
        Some(folder) => {
            let identity = Identity::new(sources.len(), shard, sources.identity(), rules.clone());
            Study::open(folder, identity).map(|(study, records)| (Some(study), records))?
        }
        None => (None, BTreeMap::new()),
    };
    let pending: Vec<usize> =
        shard.indices(sources.len()).filter(|index| !records.contains_key(index)).collect();
    if !records.is_empty() {
        output::diagnostic(
            "note",
            format_args!("resuming: {} instances are done, {} to go", records.len(), pending.len()),
        );
    }

    let mut failures = args.out.clone();
    let mut meter = Meter::bar(pending.len());
    examine_all(args, &sources, &rules, &pending, &mut |record, text| {
        if record.trials.iter().any(|trial| trial.verdict.is_failure()) {
            let folder = failures.take().map_or_else(|| files::scratch_folder("audit"), Ok)?;
            save_failure(failures.insert(folder), record.index, text)?;
        }
        study.as_mut().map(|study| study.append(&record)).transpose()?;
        records.insert(record.index, record);
        meter.advance();
        Ok(())
    })?;
    drop(meter);

    let records: Vec<Record> = records.into_values().collect();
    let summary = Summary::of(&records);
    if shard == Shard::WHOLE {
        require_every_entrant(&rules, &summary)?;
    }
    study.map(|study| study.write_reports(&summary, &records)).transpose()?;
    audit_result::show(&summary, &records, &rules, failures.as_deref(), output)
}

pub(super) fn save_failure(folder: &Path, index: usize, text: &str) -> Result<(), Error> {
    let path = failure_path(folder, index);
    path.parent().map(files::create_folder).transpose()?;
    files::write(&path, text)
}

fn require_every_entrant(rules: &Rules, summary: &Summary) -> Result<(), Error> {
    let idle = rules
        .entrants
        .iter()
        .find(|entrant| summary.heuristics.iter().all(|row| row.name != entrant.name()));
    idle.map_or(Ok(()), |entrant| {
        let name = entrant.name();
        Err(Error::usage(format!(
            "`{name}` applies to none of the instances; `cdnopt run {name} INSTANCE` says why"
        )))
    })
}

/// Examines the instances on several workers, and hands each record, with the text of its
/// instance, to `on_record` on this thread. The first error stops them all.
fn examine_all(
    args: &Args,
    sources: &Sources,
    rules: &Rules,
    indices: &[usize],
    on_record: &mut dyn FnMut(Record, &str) -> Result<(), Error>,
) -> Result<(), Error> {
    let cache = Cache::new(args.cache.clone()).filter(|_| !args.no_cache);
    let jobs = args
        .jobs
        .map_or_else(|| thread::available_parallelism().map_or(1, usize::from), usize::from);
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, results) = mpsc::sync_channel(0);
        for _ in 0..jobs.min(indices.len()) {
            let (sender, next, cache) = (sender.clone(), &next, cache.as_ref());
            scope.spawn(move || {
                let mut host = Processes::default();
                while let Some(&index) = indices.get(next.fetch_add(1, Ordering::Relaxed)) {
                    let result = sources.get(index).and_then(|(file, seed)| {
                        let record = file.dispatch(Examine {
                            rules,
                            cache,
                            host: &mut host,
                            place: (index, &file.name, seed),
                        })?;
                        Ok((record, file.text))
                    });
                    if sender.send(result).is_err() {
                        break;
                    }
                }
            });
        }
        drop(sender);
        results
            .into_iter()
            .try_for_each(|result| result.and_then(|(record, text)| on_record(record, &text)))
    })
}

struct Examine<'a> {
    rules: &'a Rules,
    cache: Option<&'a Cache>,
    host: &'a mut Processes,
    /// The instance's index, name and seed.
    place: (usize, &'a str, u64),
}

impl OnInstance for Examine<'_> {
    type Output = Record;

    fn run<P: Builtin>(self, document: Document<P>) -> Result<Record, Error> {
        let (_, name, seed) = self.place;
        let Self { rules, cache, host, .. } = self;
        let mut examiner = Examiner { kit: &P::KIT, rules, host };
        let entrants = rules.entrants_among(&[Offer::of(&P::KIT)]);
        let applicable = entrants.iter().filter(|it| it.applies(&P::KIT, &document.instance));
        let calls: Vec<_> = applicable.map(|entrant| (entrant, seed)).collect();
        let solved = examiner.optimum(&document.instance, cache.map_or(&[], std::slice::from_ref));
        let examination = solved.and_then(|solved| examiner.examine(&document, &calls, solved));
        let examination = examination.map_err(|error| match error {
            Error::Input(error) => error.in_file(name).into(),
            other => other,
        })?;
        Ok(Record::new::<P>(self.place, &examination.solved.standing, examination.trials))
    }
}
