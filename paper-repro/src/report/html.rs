use cdnopt_report::{escape, number};

use super::{CHOICE_HEADINGS, SCORE_HEADINGS, papers, scorecard, scores, tally};
use crate::experiments::{Figure, Figures, Paper, Score};

const STYLE: &str = include_str!("style.css");

/// One page that needs no other file: the plots are within it.
pub(super) fn index(setting: &str, figures: &Figures) -> String {
    let entry = |paper: &Paper| {
        let (title, tally) = (escape(paper.title), tally(&scores(paper, figures)));
        format!("<li><a href=\"#{}\">{title}</a> <small>{tally}</small></li>\n", paper.key)
    };
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>cdnopt: the papers reproduced</title>\n<style>\n{STYLE}</style>\n\
         <h1>The papers reproduced</h1>\n<p>{}</p>\n\
         <p>Points are means over seeds, and bars are 95% confidence intervals. The scorecard \
         holds what each paper's text states against these results. In all, {}.</p>\n\
         <ul>\n{}</ul>\n{}</html>\n",
        escape(setting),
        tally(&scorecard(figures)),
        papers(figures).map(entry).collect::<String>(),
        papers(figures).map(|paper| section(paper, figures)).collect::<String>(),
    )
}

fn section(paper: &Paper, figures: &Figures) -> String {
    let choices = paper.choices.iter().map(|(open, taken)| [escape(open), escape(taken)]);
    let shown = paper.experiments.iter().filter_map(|it| Some(figure(it.id, figures.get(it.id)?)));
    format!(
        "<h2 id=\"{}\">{}</h2>\n{}{}{}",
        paper.key,
        escape(paper.title),
        table(SCORE_HEADINGS, scores(paper, figures).iter().map(score)),
        table(CHOICE_HEADINGS, choices),
        shown.collect::<String>(),
    )
}

fn score(score: &Score) -> [String; 5] {
    let Score { experiment, verdict, .. } = score;
    [
        format!("<a href=\"#{experiment}\">{experiment}</a>"),
        escape(score.statement),
        escape(&score.ours),
        format!("<b class=\"{verdict:?}\">{verdict}</b>"),
        escape(&score.reason),
    ]
}

/// A table of cells that are HTML already.
fn table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: String = rows.map(|cells| format!("<tr><td>{}</tr>\n", cells.join("<td>"))).collect();
    format!("<table>\n<tr><th>{}</tr>\n{rows}</table>\n", headings.join("<th>"))
}

fn figure(id: &str, figure: &Figure) -> String {
    let facts = figure.facts.iter().map(|(name, value)| format!("{name}: {}.", number(*value)));
    let caption: Vec<String> = figure.notes.iter().cloned().chain(facts).collect();
    format!(
        "<figure id=\"{id}\">\n{}<figcaption><b>{id}</b> (<a href=\"{id}.csv\">CSV</a>, \
         <a href=\"{id}.svg\">SVG</a>). {}</figcaption>\n</figure>\n",
        figure.plot.svg(),
        escape(&caption.join(" ")),
    )
}
