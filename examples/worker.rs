//! A worker in a compiled language. It needs nothing of cdnopt, only lines of JSON:
//!
//! ```shell
//! cargo build --example worker
//! cdnopt hunt --problem kpuflp --worker target/debug/examples/worker --out worst
//! ```

use std::error::Error;
use std::io::{self, Write};

use serde::Deserialize;

#[derive(Deserialize)]
struct Request {
    id: u64,
    instance: Instance,
}

#[derive(Deserialize)]
struct Instance {
    k: usize,
    distances: Vec<Vec<f64>>,
}

/// Hands out the labels in turn, to the most central boxes first.
fn labels(Instance { k, distances }: &Instance) -> Vec<usize> {
    let total = |host: &usize| distances.iter().map(|row| row[*host]).sum::<f64>();
    let mut hosts: Vec<usize> = (0..distances[0].len()).collect();
    hosts.sort_by(|a, b| total(a).total_cmp(&total(b)));
    let mut labels = vec![0; hosts.len()];
    hosts.iter().enumerate().for_each(|(turn, &host)| labels[host] = turn % k);
    labels
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut out = io::stdout().lock();
    for line in io::stdin().lines() {
        let Request { id, instance } = serde_json::from_str(&line?)?;
        let answer = serde_json::json!({ "id": id, "solution": { "labels": labels(&instance) } });
        writeln!(out, "{answer}")?;
        out.flush()?;
    }
    Ok(())
}
