//! The manual's examples run, and its links lead somewhere.

mod common;

use std::fs;
use std::path::PathBuf;

use common::{Desk, project};

fn pages() -> Vec<(PathBuf, String)> {
    let folders =
        ["docs", "docs/problems"].map(|folder| fs::read_dir(project(folder)).expect("it exists"));
    let paths = folders.into_iter().flatten().map(|entry| entry.expect("it is readable").path());
    let paths = paths
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .chain([project("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).expect("it is text"))).collect()
}

/// A block marked `sh` runs here. One that takes long, or needs other files, is marked `shell`.
#[test]
fn the_shell_examples_of_each_page_run_in_order() {
    let mut blocks = 0;
    for (path, page) in pages() {
        let desk = Desk::new();
        std::os::unix::fs::symlink(project("examples"), desk.path("examples")).unwrap();
        for block in page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next()) {
            let ran = desk.shell(block);
            assert_eq!(ran.code, 0, "{}:\n{block}{}", path.display(), ran.stderr);
            blocks += 1;
        }
    }
    assert!(blocks > 0);
}

#[test]
fn every_relative_link_leads_to_a_file() {
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(path.with_file_name(target).exists(), "{}: {target}", path.display());
        }
    }
}
