//! Asking the program that is extracted from proofs/theorems.

use std::fmt::Display;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;

use serde::de::DeserializeOwned;

/// Its answer to each question of the kind `name`. If it is not built, says that the test skips.
pub(crate) fn ask<A: DeserializeOwned>(
    name: &str,
    questions: impl IntoIterator<Item = String>,
) -> Option<Vec<A>> {
    let program = Path::new(env!("CARGO_MANIFEST_DIR")).join("proofs/build/cdnopt-theorems");
    if !program.exists() {
        // Written to the stream itself, since the harness hides what a passing test prints.
        let _ = writeln!(std::io::stderr(), "skipped {name}: run `make -C proofs/theorems` first");
        return None;
    }
    let questions: Vec<String> = questions.into_iter().collect();
    let mut input = tempfile::tempfile().expect("a temporary file");
    input.write_all(questions.join("\n").as_bytes()).expect("the file is writable");
    input.rewind().expect("the file is seekable");
    let output = Command::new(program).arg(name).stdin(input).output().expect("the program starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let lines = String::from_utf8(output.stdout).expect("the answers are text");
    let answer = |line| serde_json::from_str(line).unwrap_or_else(|e| panic!("{e}: {line}"));
    let answers: Vec<A> = lines.lines().map(answer).collect();
    assert_eq!(answers.len(), questions.len());
    Some(answers)
}

/// A list as the program reads it: its length, then its items.
pub(crate) fn list(items: impl IntoIterator<Item: Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    format!("{} {}", items.len(), items.join(" "))
}
