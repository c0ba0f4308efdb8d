//! The reproduction as files: its tables and plots, a page that holds them, and the scorecard.

mod html;
mod markdown;

use cdnopt_report::csv;

use crate::experiments::{Figures, PAPERS, Paper, Score, Verdict};

/// The rows of the scorecard whose experiments are among the figures.
pub fn scorecard(figures: &Figures) -> Vec<Score> {
    PAPERS.iter().flat_map(|paper| scores(paper, figures)).collect()
}

/// How many rows have each verdict, in words.
pub fn tally(scores: &[Score]) -> String {
    let count = |verdict| scores.iter().filter(|score| score.verdict == verdict).count();
    Verdict::ALL.map(|verdict| format!("{verdict}: {}", count(verdict))).join(", ")
}

fn scores(paper: &Paper, figures: &Figures) -> Vec<Score> {
    paper.statements.iter().filter_map(|statement| statement.score(figures)).collect()
}

/// The papers with at least one figure.
fn papers(figures: &Figures) -> impl Iterator<Item = &'static Paper> {
    PAPERS.iter().filter(|paper| paper.experiments.iter().any(|it| figures.contains_key(it.id)))
}

const SCORE_HEADINGS: [&str; 5] = ["Experiment", "The paper says", "We find", "Verdict", "Reason"];
const CHOICE_HEADINGS: [&str; 2] = ["Not given, or not at hand", "What we take"];

/// The name and the content of each file. `setting` says what kind of run it was.
pub(crate) fn files(setting: &str, figures: &Figures) -> Vec<(String, String)> {
    let of_figures = figures.iter().flat_map(|(id, figure)| {
        [(format!("{id}.csv"), csv(&figure.plot)), (format!("{id}.svg"), figure.plot.svg())]
    });
    let pages = [
        ("scorecard.md".into(), markdown::scorecard(setting, figures)),
        ("index.html".into(), html::index(setting, figures)),
    ];
    of_figures.chain(pages).collect()
}
