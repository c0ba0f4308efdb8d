use super::{CHOICE_HEADINGS, SCORE_HEADINGS, SUMMARY_HEADINGS, papers, scores, summary};
use crate::experiments::{Figures, RULE};

pub(super) fn scorecard(setting: &str, figures: &Figures) -> String {
    let mut page = format!(
        "# Scorecard\n\nEach number and ordering that a paper's text states, beside ours. `cdnopt repro` \
         computes the verdicts and writes this page.\n\n{}\n\n{}\n{RULE}\n",
        literal(setting),
        table(SUMMARY_HEADINGS, summary(figures))
    );
    for paper in papers(figures) {
        let rows = scores(paper, figures).into_iter().map(|it| {
            let verdict = it.label();
            [it.experiment.into(), it.statement.into(), it.ours, verdict, it.reason]
        });
        let choices = paper.choices.iter().map(|&(open, taken)| [open.into(), taken.into()]);
        page += &format!(
            "\n## {}\n\n{}\n{}",
            paper.title,
            table(SCORE_HEADINGS, rows),
            table(CHOICE_HEADINGS, choices)
        );
    }
    page
}

fn table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows = rows.map(|cells| format!("| {} |\n", cells.map(|cell| literal(&cell)).join(" | ")));
    format!("| {} |\n|{}\n{}", headings.join(" | "), "---|".repeat(N), rows.collect::<String>())
}

/// Text that Markdown shows as it is, on one line.
fn literal(text: &str) -> String {
    let escaped = |letter: char| match letter {
        '\\' | '|' | '*' | '<' | '[' | '&' | '`' => format!("\\{letter}"),
        _ if letter.is_control() => " ".into(),
        _ => letter.into(),
    };
    text.chars().map(escaped).collect()
}
