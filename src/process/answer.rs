//! What a user's heuristic printed, as an attempt.

use std::time::Duration;

use cdnopt_corpus::intake::Input;
use cdnopt_models::validate::quote;
use cdnopt_models::{InputError, Problem, read_answer};
use cdnopt_study::audit::Run;
use cdnopt_verify::trial::Attempt;
use serde::de::IgnoredAny;

use super::command::Execution;

pub(super) fn read<P: Problem>(execution: Execution, time: Duration) -> Run<P::Solution> {
    let broken = |cause: String| Run::new(Attempt::Broken(cause), time);
    let input =
        |bytes| Input::from_bytes("its output", bytes).map_err(|error| unreadable("", &error));
    let run = match execution.stdout {
        Ok(bytes) if bytes.trim_ascii().is_empty() => broken("it printed nothing".into()),
        stdout => {
            stdout.and_then(input).map_or_else(broken, |input| read_text::<P>(input.text(), time))
        }
    };
    Run { stderr: execution.stderr, ..run }
}

pub(super) fn read_text<P: Problem>(text: &str, time: Duration) -> Run<P::Solution> {
    let gave_up = || Attempt::NoSolution("it says so".into());
    match read_answer::<P>(text) {
        Ok((solution, extras)) => {
            Run { extras, ..Run::new(solution.map_or_else(gave_up, Attempt::Solution), time) }
        }
        Err(_) if text.trim() == "null" => Run::new(gave_up(), time),
        Err(error) => Run::new(Attempt::Broken(unreadable(text, &error)), time),
    }
}

fn unreadable(text: &str, error: &InputError) -> String {
    match stray_line(text) {
        Some(line) if line.starts_with("{'") => {
            format!("it printed no solution: {} is Python; print json.dumps of it", quote(line))
        }
        Some(line) => format!(
            "it printed no solution, or more than that: the line {} is no part of one; print such \
             lines to standard error",
            quote(line)
        ),
        None => format!("it printed no solution: {error}"),
    }
}

/// The first line before or after one JSON object.
fn stray_line(text: &str) -> Option<&str> {
    let text = text.trim();
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    let rest = match values.next()? {
        Ok(_) if text.starts_with('{') || values.byte_offset() == text.len() => {
            &text[values.byte_offset()..]
        }
        Err(_) if text.starts_with('{') && !text.starts_with("{'") => "",
        _ => text,
    };
    rest.trim_start().lines().next()
}
