//! The tables of a paper's experiments at the size for tests.

use cdnopt_paper_repro::experiments::{self, Reproduction, Size};
use cdnopt_report::{csv, number};

/// The id and the table of each experiment of a paper that does not measure time. The scorecard
/// and the pages are built too, so a row that panics on these figures fails the test.
pub(crate) fn of(paper: &str) -> Vec<(&'static str, String)> {
    let mut reproduction = Reproduction::new(Size::Tiny, None);
    let chosen = experiments::select(&[paper]).expect("the paper is known");
    let mut tables = Vec::new();
    for experiment in &chosen {
        let figure = reproduction
            .run(experiment)
            .unwrap_or_else(|error| panic!("{}: {error}", experiment.id));
        assert!(figure.plot.series.iter().any(|it| !it.points.is_empty()), "{}", experiment.id);
        let facts = figure
            .facts
            .iter()
            .map(|(name, value)| format!("# {name}: {}\n", number(value.mean())));
        if !experiment.is_timed {
            tables.push((experiment.id, csv(&figure.plot) + &facts.collect::<String>()));
        }
    }
    assert_eq!(reproduction.files().len(), 3 * chosen.len() + 2);
    tables
}
