use std::path::{Path, PathBuf};

use cdnopt_models::InputError;
use cdnopt_paper_repro::experiments::{self, Experiment, Figures, Reproduction, Size};
use cdnopt_paper_repro::report;
use cdnopt_study::files;
use serde_json::json;

use super::Ending;
use super::load::FormatFlag;
use super::output::{self, Output};
use super::progress::Meter;
use super::table::Table;
use crate::Error;

/// Rerun the papers' experiments, and score what their texts state
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cdnopt repro boxes merging-fig5 --quick --out results")]
pub(super) struct Args {
    /// Experiments or whole papers, as --list names them; by default all
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// The folder for tables, plots and index.html; a run that was stopped resumes there
    #[arg(long, value_name = "DIR", required_unless_present = "list")]
    out: Option<PathBuf>,
    /// Only name the experiments
    #[arg(long)]
    list: bool,
    /// Use reduced sizes, which each figure states
    #[arg(long)]
    quick: bool,
    /// Discard the folder's earlier results of this size and topology
    #[arg(long)]
    fresh: bool,
    /// A real network, for the experiments that take one
    #[arg(long, value_name = "FILE")]
    topology: Option<PathBuf>,
    #[command(flatten)]
    format: FormatFlag,
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    let chosen = experiments::select(&args.ids)?;
    let Some(folder) = args.out.as_deref().filter(|_| !args.list) else {
        return list(&chosen, output).map(|()| Ending::Done);
    };
    if args.topology.is_some() && !chosen.iter().any(|experiment| experiment.uses_topology) {
        let cause = "none of these experiments takes one; --list shows which do";
        return Err(InputError::at("--topology", cause).into());
    }
    let topology = args.format.connected_topology(args.topology.as_deref())?;
    let size = if args.quick { Size::Quick } else { Size::Full };
    files::create_folder(folder)?;
    let keeping = Error::file("keep progress there", folder);
    let reproduction =
        Reproduction::new(size, topology).resuming(folder, args.fresh).map_err(&keeping)?;

    let failure = run_all(&reproduction, &chosen);
    for (name, content) in reproduction.files() {
        files::write(&folder.join(name), content)?;
    }
    let figures = reproduction.figures();
    reproduction.finish().map_err(keeping)?;
    show(&figures, size, folder, output)?;
    failure.map_or(Ok(Ending::Done), Err)
}

/// Runs every experiment, even after one has failed, and returns what failed.
fn run_all(reproduction: &Reproduction, chosen: &[&Experiment]) -> Option<Error> {
    let mut meter = Meter::spinner();
    let (mut failed, mut input_is_to_blame) = (Vec::new(), true);
    for (experiment, number) in chosen.iter().zip(1..) {
        meter.say(format!("{} ({number} of {})", experiment.id, chosen.len()));
        if let Err(failure) = reproduction.run(experiment) {
            output::diagnostic("error", format_args!("{}: {failure}", experiment.id));
            input_is_to_blame &= failure.is::<InputError>();
            failed.push(experiment.id);
        }
    }
    let message = format!("no result for {}; the others are written", failed.join(", "));
    (!failed.is_empty())
        .then(|| if input_is_to_blame { Error::usage(message) } else { Error::Failed(message) })
}

fn list(chosen: &[&Experiment], output: Output) -> Result<(), Error> {
    let entry =
        |it: &&Experiment| json!({ "id": it.id, "title": it.title, "topology": it.uses_topology });
    output.show(&json!({ "experiments": chosen.iter().map(entry).collect::<Vec<_>>() }), || {
        let mut table = Table::new(["id", "--topology", "shows"]);
        for it in chosen {
            table.row([it.id, if it.uses_topology { "yes" } else { "" }, it.title]);
        }
        table.to_string()
    })
}

fn show(figures: &Figures, size: Size, folder: &Path, output: Output) -> Result<(), Error> {
    let (scores, index) =
        (report::scorecard(figures), folder.join("index.html").display().to_string());
    let ids: Vec<_> =
        experiments::all().map(|it| it.id).filter(|id| figures.contains_key(id)).collect();
    let document = json!({ "size": size.to_string(), "index": index, "experiments": ids, "scorecard": scores });
    output.show(&document, || {
        let mut table = Table::new(["experiment", "verdict", "the paper says, and [we find]"]);
        for score in &scores {
            let ours =
                if score.ours.is_empty() { String::new() } else { format!(" [{}]", score.ours) };
            table.row([
                score.experiment,
                &score.verdict.to_string(),
                &format!("{}{ours}", score.statement),
            ]);
        }
        format!("{table}\nA {size} run; {}.\nSee {index}\n", report::tally(&scores))
    })
}
