//! The engine of the Python package: one process that runs command after command.

mod fields;
mod subject;

use std::path::{Path, PathBuf};

use cdnopt_models::Document;
use clap::Parser;
use serde::Deserialize;
use serde_json::json;

use super::audit::{self, Context, Prepared};
use super::load::OnInstance;
use super::output::Output;
use super::{Cli, Command, Ending, exit_code};
use crate::process::bridge::Bridge;
use crate::{Builtin, Error};
use subject::{Question, Subject};

/// The hidden subcommand that makes the program such an engine.
pub(super) const SUBCOMMAND: &str = "__serve";

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Request {
    /// A command line, and the folder to run it in.
    Run { words: Vec<String>, folder: PathBuf, context: Context },
    /// A question about the instance that was last loaded, which costs no parsing of flags.
    Ask { load: Option<String>, question: Question },
}

pub(super) fn serve() -> Result<Ending, Error> {
    let bridge = Bridge::open().map_err(|error| Error::Failed(error.to_string()))?;
    let mut subject: Option<Box<dyn Subject>> = None;
    loop {
        let request = Bridge::converse()?.listen();
        let ending = request.and_then(|request| match request {
            Request::Run { words, folder, context } => run(words, &folder, context),
            Request::Ask { load, question } => {
                if let Some(text) = load {
                    subject = None;
                    subject = Some(subject::load(text)?);
                }
                let subject = subject.as_ref().ok_or(Error::usage("no instance is loaded"))?;
                bridge.tell("printed", &subject.answer(question)?.to_string());
                Ok(Ending::Done)
            }
        });
        let error = ending.as_ref().err().map(ToString::to_string);
        bridge.tell("done", &json!({ "code": exit_code(&ending), "error": error }));
    }
}

fn run(words: Vec<String>, folder: &Path, context: Context) -> Result<Ending, Error> {
    std::env::set_current_dir(folder).map_err(Error::file("enter", folder))?;
    let Cli { json, command } = Cli::try_parse_from(["cdnopt".into()].into_iter().chain(words))
        .map_err(|error| {
            let message = error.to_string();
            let lines = message
                .lines()
                .map(str::trim)
                .filter(|line| !line.is_empty() && !line.contains("-- --"));
            let lines = lines
                .take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
            Error::usage(lines.collect::<Vec<_>>().join("; ").trim_start_matches("error: "))
        })?;
    match command {
        Command::Audit(args) => run_audit(&args, context, Output::new(json)),
        command => command.run(Output::new(json)),
    }
}

/// An audit that runs here, that hands its tasks to an executor, or that is one batch of such tasks.
fn run_audit(args: &audit::Args, mut context: Context, output: Output) -> Result<Ending, Error> {
    let (batch, delegates) = (context.batch.take(), context.delegates);
    let audit = Prepared::new(args, context)?;
    if let Some(audit::Batch { tasks, caches }) = batch {
        // Another machine's folders serve only where the file system is shared.
        let caches: Vec<_> = caches
            .into_iter()
            .filter(|cache| cache.is_of_study_here())
            .chain(audit.cache())
            .collect();
        let hand_in = &mut |finding| {
            Bridge::get().into_iter().for_each(|bridge| bridge.tell("finding", &finding));
            Ok(())
        };
        return audit.carry_out(&tasks, &caches, hand_in).map(|()| Ending::Done);
    }
    let audited = audit.conduct(&mut |tasks, caches, hand_in| {
        let Some(bridge) = Bridge::get().filter(|_| delegates) else {
            return audit.carry_out(tasks, caches, hand_in);
        };
        bridge.tell("tasks", &audit::Batch { tasks: tasks.to_vec(), caches: caches.to_vec() });
        tasks.iter().try_for_each(|_| hand_in(Bridge::converse()?.ask("next", &())?))
    });
    audit::show(&audited?, output)
}

/// Validates an instance, and writes it as its file would be.
pub(super) struct AsJson;

impl OnInstance for AsJson {
    type Output = String;

    fn run<P: Builtin>(self, document: Document<P>) -> Result<String, Error> {
        Ok(document.to_json())
    }
}

/// The colour and the marker of each name in one plot, in Matplotlib's terms.
pub(super) fn styles(names: &[String]) -> String {
    let style = |(color, marker)| json!({ "color": color, "marker": marker });
    json!(cdnopt_report::styles(names).into_iter().map(style).collect::<Vec<_>>()).to_string()
}
