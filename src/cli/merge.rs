use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use cdnopt_study::audit::{Identity, Shard, Study, failure_path};
use cdnopt_study::audit::{Record, Summary};

use super::output::Output;
use super::{Ending, audit, audit_result};
use crate::Error;

/// Join the shards of an audit into the result of one run
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cdnopt merge study/shard-* --out study/all")]
pub(super) struct Args {
    /// The --out folder of each shard
    #[arg(value_name = "DIR", required = true)]
    shards: Vec<PathBuf>,
    /// Write the joined results and their reports here
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    let mut whole = Identity::read(&args.shards[0])?;
    let (mut folders, mut records) = (BTreeMap::<usize, &Path>::new(), BTreeMap::new());
    for folder in &args.shards {
        let (identity, found) = Study::read(folder)?;
        let (name, shard) = (folder.display(), identity.shard);
        let split = || (shard.count != whole.shard.count).then(|| "number of shards".into());
        if let Some(key) = identity.difference(&whole).or_else(split) {
            let first = args.shards[0].display();
            return Err(Error::usage(format!(
                "{name}: is of another audit than {first} (`{key}` differs)"
            )));
        }
        if let Some(twin) = folders.insert(shard.part, folder) {
            return Err(Error::usage(format!(
                "{name}: is shard {shard}, and so is {}",
                twin.display()
            )));
        }
        let (done, due) = (found.len(), shard.indices(identity.instances).count());
        if done < due {
            return Err(Error::usage(format!(
                "{name}: shard {shard} has {done} of its {due} instances; run it again to resume"
            )));
        }
        records.extend(found);
    }
    let count = whole.shard.count;
    require_all_shards(count, &folders)?;

    let records: Vec<Record> = records.into_values().collect();
    let summary = Summary::of(&records);
    whole.shard = Shard::WHOLE;
    if let Some(out) = &args.out {
        let (mut study, present) = Study::open(out, whole.clone())?;
        for record in records.iter().filter(|record| !present.contains_key(&record.index)) {
            if record.trials.iter().any(|trial| trial.verdict.is_failure()) {
                let saved = failure_path(folders[&(record.index % count + 1)], record.index);
                let text = fs::read_to_string(&saved).map_err(Error::file("read", &saved))?;
                audit::save_failure(out, record.index, &text)?;
            }
            study.append(record)?;
        }
        study.write_reports(&summary, &records)?;
    }
    audit_result::show(&summary, &records, &whole.rules, args.out.as_deref(), output)
}

fn require_all_shards(count: usize, present: &BTreeMap<usize, &Path>) -> Result<(), Error> {
    const NAMED: usize = 20;
    let missing = (1..=count).filter(|part| !present.contains_key(part));
    let name = |part| {
        if part == count {
            format!("{part}/{count} (or 0/{count})")
        } else {
            format!("{part}/{count}")
        }
    };
    let names: Vec<String> = missing.take(NAMED).map(name).collect();
    match count - present.len() {
        0 => Ok(()),
        1 => Err(Error::usage(format!("shard {} is missing", names[0]))),
        absent => Err(Error::usage(format!(
            "{absent} shards are missing, among them {}",
            names.join(", ")
        ))),
    }
}
