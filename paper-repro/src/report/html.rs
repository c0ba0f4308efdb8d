use cdnopt_report::escape;

use super::{
    CHOICE_HEADINGS, SCORE_HEADINGS, SUMMARY_HEADINGS, papers, scorecard, scores, summary, tally,
};
use crate::experiments::{Figure, Figures, Paper, RULE, Score};

const STYLE: &str = include_str!("style.css");

/// One page that needs no other file: each paper's plots, and then the scorecard.
pub(super) fn index(setting: &str, scored: &Figures, shown: &Figures) -> String {
    let link = |paper: &Paper| format!("<a href=\"#{0}\">{0}</a>, ", paper.key);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>cdnopt: the papers reproduced</title>\n<style>\n{STYLE}</style>\n\
         <h1>The papers reproduced</h1>\n<p>{} Of the papers' statements, {}.</p>\n\
         <p>Points are means over seeds; bars and bands are 95% confidence intervals. \
         Go to: {}<a href=\"#scorecard\">the scorecard</a>.</p>\n\
         {}<h2 id=\"scorecard\">Scorecard</h2>\n{}<p>{}</p>\n{}</html>\n",
        escape(setting),
        tally(&scorecard(scored)),
        papers(scored).map(link).collect::<String>(),
        papers(scored).map(|paper| plots(paper, shown)).collect::<String>(),
        table(SUMMARY_HEADINGS, summary(scored)),
        escape(RULE),
        papers(scored).map(|paper| verdicts(paper, scored)).collect::<String>(),
    )
}

fn plots(paper: &Paper, figures: &Figures) -> String {
    let shown = paper.experiments.iter().filter_map(|it| Some(figure(it.id, figures.get(it.id)?)));
    format!("<h2 id=\"{}\">{}</h2>\n{}", paper.key, escape(paper.title), String::from_iter(shown))
}

fn verdicts(paper: &Paper, figures: &Figures) -> String {
    let choices = paper.choices.iter().map(|(open, taken)| [escape(open), escape(taken)]);
    format!(
        "<h3>{}</h3>\n{}{}",
        escape(paper.title),
        table(SCORE_HEADINGS, scores(paper, figures).iter().map(score)),
        table(CHOICE_HEADINGS, choices),
    )
}

fn score(score: &Score) -> [String; 5] {
    let Score { experiment, verdict, .. } = score;
    [
        format!("<a href=\"#{experiment}\">{experiment}</a>"),
        escape(score.statement),
        escape(&score.ours),
        format!("<b class=\"{verdict:?}\">{}</b>", score.label()),
        escape(&score.reason),
    ]
}

/// A table of cells that are HTML already.
fn table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: String = rows.map(|cells| format!("<tr><td>{}</tr>\n", cells.join("<td>"))).collect();
    format!("<table>\n<tr><th>{}</tr>\n{rows}</table>\n", headings.join("<th>"))
}

fn figure(id: &str, figure: &Figure) -> String {
    let facts = figure.facts.iter().map(|(name, value)| format!("{name}: {value}."));
    let caption: Vec<String> = figure.notes.iter().cloned().chain(facts).collect();
    format!(
        "<figure id=\"{id}\">\n{}<figcaption><b>{id}</b> (<a href=\"{id}.csv\">CSV</a>, \
         <a href=\"{id}.svg\">SVG</a>, <a href=\"{id}.tex\">LaTeX</a>). {}</figcaption>\n</figure>\n",
        figure.drawn().svg(),
        escape(&caption.join(" ")),
    )
}
