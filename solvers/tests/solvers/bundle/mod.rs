//! `bundle` against its reference answers, enumeration and `maus`.

mod enumeration;
mod heuristics;
mod optima;
mod rules;

use cdnopt_models::Problem;
use cdnopt_models::bundle::{Bundle, BundleData};

fn bundle(channels: u64, edge_servers: u64, feeds: u64, capacities: &[u64]) -> Bundle {
    Bundle::new(BundleData::new(channels, edge_servers, feeds, capacities.into())).expect("valid")
}
