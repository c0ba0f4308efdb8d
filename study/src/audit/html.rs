//! An audit as one page that needs no other file.

use cdnopt_report::{Axis, Plot, Series, escape, number};
use cdnopt_verify::RatioRange;
use cdnopt_verify::trial::{Trial, Verdict};

use super::{Identity, Record, Row, Summary};

const WORST_SHOWN: usize = 3;
/// A distribution is drawn through no more points than this.
const POINTS: usize = 200;
const LEGEND_WIDTH: usize = 28;

pub(super) fn report(identity: &Identity, summary: &Summary, records: &[Record]) -> String {
    let Summary { verdict, instances, unproven, assurance, heuristics, .. } = summary;
    let meaning = if *verdict == Verdict::Holds { "no counterexample among" } else { "over" };
    let mut body = format!(
        "<h1>Audit</h1>\n<p><strong>Verdict: {verdict}</strong>, {meaning} {instances} instances."
    );
    if let Some(assurance) = assurance {
        body += &format!(" The weakest assurance of a bound is <code>{assurance}</code>.");
    }
    if *unproven > 0 {
        body += &format!(
            " {unproven} optima are not proven: their ratios are ranges, and the plots leave them out."
        );
    }
    body += "</p>\n";
    let mut problems: Vec<&str> = heuristics.iter().map(|row| row.problem.as_str()).collect();
    problems.sort_unstable();
    problems.dedup();
    for problem in problems {
        let rows: Vec<&Row> = heuristics.iter().filter(|row| row.problem == problem).collect();
        body += &format!("<h2>{}</h2>\n{}", escape(problem), ratios(&rows));
        body += &(distribution(&rows, records) + &profile(&rows, records) + &worst(&rows, records));
    }
    let settings = identity.settings().into_iter().map(|(name, value)| [name, value.to_string()]);
    let settings =
        table(["Setting", "Value"], settings.chain([["shard".into(), identity.shard.to_string()]]));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>cdnopt audit</title>\n\
         <style>\n{}</style>\n{body}<h2>Settings</h2>\n{settings}</html>\n",
        ""
    )
}

fn table<const N: usize>(
    heading: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let line = |tag: &str, cells: [String; N]| {
        format!(
            "<tr>{}</tr>\n",
            cells.map(|cell| format!("<{tag}>{}</{tag}>", escape(&cell))).concat()
        )
    };
    let rows: String = rows.into_iter().map(|row| line("td", row)).collect();
    format!("<table>\n{}{rows}</table>\n", line("th", heading.map(String::from)))
}

fn shown(range: Option<RatioRange>) -> String {
    range.map_or("–".into(), |range| range.to_string())
}

fn ratios(rows: &[&Row]) -> String {
    let heading = [
        "Heuristic",
        "Instances",
        "Invalid",
        "No solution",
        "Mean ratio",
        "Worst ratio",
        "Optimal",
        "Mean time",
    ];
    let cells = rows.iter().map(|row| {
        let margin =
            row.mean_ratio_margin.map(|margin| format!(" ± {margin:.4}")).unwrap_or_default();
        [
            row.name.clone(),
            row.instances.to_string(),
            row.invalid.to_string(),
            row.no_solution.to_string(),
            shown(row.mean_ratio_range) + &margin,
            shown(row.worst_ratio_range),
            format!("{:.0}%", 100.0 * row.share_optimal),
            format!("{:.2} ms", 1e3 * row.mean_seconds),
        ]
    });
    table(heading, cells)
        + "<p class=\"remark\">A ratio is objective ÷ optimum, over the feasible answers. ± is a 95% \
           confidence interval by Student's t.</p>\n"
}

/// For each heuristic, the percentage of its instances whose `measure` is at most x.
fn cumulative(
    rows: &[&Row],
    records: &[Record],
    measure: impl Fn(&Record, &Trial) -> Option<f64>,
) -> Vec<Series> {
    let measured = |row: &&Row| {
        let mut values: Vec<f64> =
            row.trials(records).filter_map(|(record, trial)| measure(record, trial)).collect();
        values.retain(|value| value.is_finite());
        values.sort_by(f64::total_cmp);
        values
    };
    let all: Vec<Vec<f64>> = rows.iter().map(measured).collect();
    let end = all.iter().flatten().copied().reduce(f64::max);
    let series = |(row, values): (&&Row, &Vec<f64>)| {
        let mut steps: Vec<f64> =
            values.iter().copied().step_by(1 + values.len() / POINTS).chain(end).collect();
        steps.dedup();
        let share = |x: f64| {
            100.0 * values.partition_point(|value| *value <= x) as f64 / row.instances as f64
        };
        let name: String = row.name.chars().take(LEGEND_WIDTH).collect();
        Series::new(name, steps.into_iter().map(|x| (x, share(x)))).in_steps()
    };
    rows.iter().zip(&all).map(series).collect()
}

fn figure(title: &str, x: Axis, series: Vec<Series>, caption: &str) -> String {
    let plot = Plot::new(title, x, Axis::from_zero("Instances at or below (%)")).with(series);
    format!("<figure>\n{}\n<figcaption>{caption}</figcaption>\n</figure>\n", plot.svg())
}

fn distribution(rows: &[&Row], records: &[Record]) -> String {
    let series = cumulative(rows, records, |_, trial| Some(trial.ratio()?.exact()?.0));
    let caption = "A curve ends below 100% by the instances without a finite, proven ratio.";
    figure("Distribution of the ratio", Axis::linear("Objective ÷ optimum"), series, caption)
}

fn profile(rows: &[&Row], records: &[Record]) -> String {
    let badness = |trial: &Trial| Some(trial.ratio()?.exact()?.badness());
    let quality = cumulative(rows, records, |record, trial| {
        Some(badness(trial)? / record.trials.iter().filter_map(badness).reduce(f64::min)?)
    });
    let seconds = |trial: &Trial| trial.ratio().map(|_| trial.seconds);
    let speed = cumulative(rows, records, |record, trial| {
        Some(seconds(trial)? / record.trials.iter().filter_map(seconds).reduce(f64::min)?)
    });
    let caption = "After Dolan and Moré: at 1, the share of instances on which a heuristic is the best of those here.";
    figure(
        "Performance profile: objective",
        Axis::linear("Factor behind the best heuristic"),
        quality,
        caption,
    ) + &figure(
        "Performance profile: time",
        Axis::log("Factor behind the quickest heuristic"),
        speed,
        caption,
    )
}

fn worst(rows: &[&Row], records: &[Record]) -> String {
    let cells = rows.iter().flat_map(|row| {
        let badness =
            |(_, trial): &(&Record, &Trial)| trial.ratio().map_or(0.0, |r| r.kindest().badness());
        let mut trials: Vec<_> = row
            .trials(records)
            .filter(|pair| badness(pair) > 1.0 || pair.1.verdict.is_failure())
            .collect();
        trials
            .sort_by(|a, b| b.1.verdict.cmp(&a.1.verdict).then(badness(b).total_cmp(&badness(a))));
        trials.into_iter().take(WORST_SHOWN).map(|(record, trial)| {
            let saved = |cause| {
                format!("{}: {cause} (failures/instance-{}.json)", trial.verdict, record.index)
            };
            let best = record.best.map_or("–".into(), number);
            [
                row.name.clone(),
                record.instance.clone(),
                shown(trial.ratio()),
                best,
                trial.failure().map(saved).unwrap_or_default(),
            ]
        })
    });
    format!(
        "<h3>The worst instances</h3>\n{}",
        table(["Heuristic", "Instance", "Ratio", "Best objective", "Failure"], cells)
    )
}
