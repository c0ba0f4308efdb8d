//! An audit as CSV and as a LaTeX table.

use cdnopt_verify::RatioRange;
use cdnopt_verify::trial::Response;

use super::{Record, Summary};

/// A line for each trial.
pub(super) fn csv(records: &[Record]) -> String {
    const HEADING: &str = "index,instance,problem,heuristic,verdict,objective,ratio,ratio_low,ratio_high,\
                           status,best,bound,assurance,cause,seconds";
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write =
        |cells: &[String]| writer.write_record(cells).expect("memory takes rows of equal length");
    write(&HEADING.split(',').map(String::from).collect::<Vec<_>>());
    for record in records {
        for trial in &record.trials {
            let (objective, cause) = match &trial.response {
                Response::Feasible { objective, .. } | Response::Unrated { objective, .. } => {
                    (Some(objective), trial.failure())
                }
                Response::NoSolution { reason } => (None, Some(format!("no solution: {reason}"))),
                Response::Invalid { .. } => (None, trial.failure()),
            };
            let ratio = trial.ratio();
            write(&[
                record.index.to_string(),
                inert(&record.instance),
                inert(&record.problem),
                inert(&trial.heuristic),
                trial.verdict.to_string(),
                cell(objective),
                cell(ratio.and_then(RatioRange::exact).map(|ratio| ratio.0)),
                cell(ratio.map(|ratio| ratio.low.0)),
                cell(ratio.map(|ratio| ratio.high.0)),
                record.status.to_string(),
                cell(record.best),
                cell(record.bound),
                cell(record.assurance),
                inert(&cause.unwrap_or_default()),
                trial.seconds.to_string(),
            ]);
        }
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes it all")).into_owned()
}

/// A user's text that a spreadsheet will not take for a formula.
fn inert(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.into() }
}

/// A `tabular` with a row for each heuristic. It needs no package.
pub(super) fn latex(summary: &Summary) -> String {
    let ratio = |range: Option<RatioRange>, margin: Option<f64>| {
        let margin = margin.map(|margin| format!(" \\pm {margin:.4}")).unwrap_or_default();
        range.map_or("--".into(), |range| {
            format!("${}{margin}$", range.to_string().replace("inf", "\\infty"))
        })
    };
    let mut table = String::from(
        "\\begin{tabular}{llrrrrrr}\n\\hline\nProblem & Heuristic & Instances & Invalid & No solution \
         & Mean ratio & Worst ratio & Optimal \\\\\n\\hline\n",
    );
    for row in &summary.heuristics {
        let cells = [
            escape(&row.problem),
            escape(&row.name),
            row.instances.to_string(),
            row.invalid.to_string(),
            row.no_solution.to_string(),
            ratio(row.mean_ratio_range, row.mean_ratio_margin),
            ratio(row.worst_ratio_range, None),
            format!("{:.0}\\%", 100.0 * row.share_optimal),
        ];
        table += &format!("{} \\\\\n", cells.join(" & "));
    }
    table + "\\hline\n\\end{tabular}\n"
}

fn escape(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        _ if c.is_control() => " ".into(),
        _ => c.to_string(),
    });
    escaped.collect::<String>().replace("--", "-{}-")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_users_text_stays_text() {
        assert_eq!(super::escape("\\input{a_b} --x\n"), r"\textbackslash{}input\{a\_b\} -{}-x ");
        assert_eq!(super::inert("=1+1"), "'=1+1");
        assert_eq!(super::inert("a=1"), "a=1");
    }
}
