//! `cr-ss-sp` against its reference answers and against enumeration.

mod arguments;
mod formulations;
mod heuristics;
mod optima;

use cdnopt_corpus::generators::cr_ss_sp::GENERATOR;
use cdnopt_models::cr_ss_sp::{CrSsSp, Plan};
use cdnopt_models::settings::Settings;
use cdnopt_models::sketch::{Case, Scope};

const LINEAR_LIBERTIES: [&str; 5] =
    ["no-repository", "any-storage", "routes", "disconnected", "zeros"];

/// Instances with every liberty but queues.
fn linear(servers: usize, segments: usize) -> Scope {
    let scope = Scope::new().with_size(1..=servers).with_k(1..=segments);
    LINEAR_LIBERTIES.into_iter().fold(scope, Scope::allowing)
}

fn samples(scope: &Scope, count: usize) -> impl Iterator<Item = CrSsSp> + use<> {
    Case::samples(scope, 1).map(|case| case.instance).take(count)
}

/// Instances that have queues.
fn queued(scope: Scope, count: usize) -> impl Iterator<Item = CrSsSp> {
    let all = samples(&scope.allowing("queues"), usize::MAX);
    all.filter(|instance| !instance.queues().is_empty()).take(count)
}

fn generated(values: &[(&str, &str)], seed: u64) -> CrSsSp {
    let settings = values.iter().fold(Settings::new(), |all, (name, value)| all.with(name, value));
    GENERATOR.generate(&settings, None, seed).expect("the parameters are valid")
}

/// Every placement, feasible or not, with the nearest copies.
fn placements(instance: &CrSsSp) -> Vec<Plan> {
    let segments = |bits: usize| (0..instance.segments()).filter(|j| bits >> j & 1 == 1).collect();
    let sizes = vec![1 << instance.segments(); instance.servers()];
    crate::common::tuples(&sizes)
        .map(|all| Plan::nearest(all.into_iter().map(segments).collect()))
        .collect()
}
