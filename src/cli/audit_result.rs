//! What `audit` and `merge` print.

use std::path::Path;

use cdnopt_study::audit::{Program, Rules, failure_path};
use cdnopt_study::audit::{Record, Row, Summary};
use cdnopt_verify::RatioRange;
use cdnopt_verify::trial::{Response, Verdict};
use serde::Serialize;

use super::output::{self, Output};
use super::table::{Table, printable};
use super::{Ending, entrants};
use crate::Error;

/// So many of the solvers' notes are printed; the records have them all.
const NOTES_SHOWN: usize = 10;

/// The first failure of a heuristic with one verdict.
#[derive(Serialize)]
struct Failure<'a> {
    heuristic: &'a str,
    verdict: Verdict,
    instance: &'a str,
    cause: String,
    stderr: &'a str,
    saved: Option<String>,
    replay: Option<String>,
}

#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    failures: Vec<Failure<'a>>,
}

/// Prints the result. The instances of failed trials are saved in `folder`.
pub(super) fn show(
    summary: &Summary,
    records: &[Record],
    rules: &Rules,
    folder: Option<&Path>,
    output: Output,
) -> Result<Ending, Error> {
    let notes = records
        .iter()
        .flat_map(|r| r.notes.iter().map(move |note| format!("{}: {note}", r.instance)));
    output::warn(&notes.take(NOTES_SHOWN).collect::<Vec<_>>());
    let kinds = summary
        .heuristics
        .iter()
        .flat_map(|row| [(row, Verdict::Invalid), (row, Verdict::Refuted)]);
    let failures =
        kinds.filter_map(|(row, verdict)| first_failure(row, verdict, records, rules, folder));
    let document = Document { summary, failures: failures.collect() };
    output.show(&document, || {
        let failures: String = document.failures.iter().map(describe).collect();
        format!("{}\n{failures}{}\n", table(summary), conclusion(summary))
    })?;
    Ok(Ending::positive_if(!summary.verdict.is_failure()))
}

fn first_failure<'a>(
    row: &'a Row,
    verdict: Verdict,
    records: &'a [Record],
    rules: &Rules,
    folder: Option<&Path>,
) -> Option<Failure<'a>> {
    let (record, trial) = row.trials(records).find(|(_, trial)| trial.verdict == verdict)?;
    let saved = folder.map(|folder| failure_path(folder, record.index));
    let builtin = Program::Heuristic(row.name.clone()).into();
    let entrant =
        rules.entrants.iter().find(|entrant| entrant.name() == row.name).unwrap_or(&builtin);
    Some(Failure {
        heuristic: &row.name,
        verdict,
        instance: &record.instance,
        cause: trial.failure()?,
        stderr: if let Response::Invalid { stderr, .. } = &trial.response { stderr } else { "" },
        replay: saved.as_ref().and_then(|path| entrants::replay(rules, entrant, path, record.seed)),
        saved: saved.map(|path| path.to_string_lossy().into_owned()),
    })
}

fn table(summary: &Summary) -> Table {
    let heading = [
        "problem",
        "heuristic",
        "instances",
        "invalid",
        "no solution",
        "mean ratio",
        "worst ratio",
        "optimal",
        "time",
    ];
    let mut table = Table::new(heading);
    let ratio = |range: Option<RatioRange>| range.map_or("-".into(), |range| range.to_string());
    for row in &summary.heuristics {
        table.row([
            row.problem.clone(),
            row.name.clone(),
            row.instances.to_string(),
            row.invalid.to_string(),
            row.no_solution.to_string(),
            ratio(row.mean_ratio_range),
            ratio(row.worst_ratio_range),
            format!("{:.0}%", 100.0 * row.share_optimal),
            format!("{:.2} ms", 1e3 * row.mean_seconds),
        ]);
    }
    table
}

fn describe(failure: &Failure<'_>) -> String {
    let Failure { heuristic, verdict, instance, cause, stderr, replay, .. } = failure;
    let mut lines = vec![format!("{heuristic} is {verdict} on {instance}: {cause}")];
    lines.extend(stderr.lines().map(|line| format!("  stderr: {line}")));
    lines.extend(replay.iter().map(|command| format!("  replay: {command}")));
    lines.iter().map(|line| printable(line) + "\n").collect::<String>() + "\n"
}

fn conclusion(summary: &Summary) -> String {
    let Summary { verdict, instances, unproven, assurance, .. } = summary;
    let basis =
        assurance.map(|assurance| format!("; optima rest on: {assurance}")).unwrap_or_default();
    let ranges = match unproven {
        0 => String::new(),
        _ => format!(
            "\n{unproven} of {instances} optima are not proven, so their ratios are ranges; raise --time-limit"
        ),
    };
    match verdict {
        Verdict::Holds => {
            format!("verdict: holds (no counterexample among {instances} instances{basis}){ranges}")
        }
        _ => format!("verdict: {verdict} ({instances} instances{basis}){ranges}"),
    }
}
