//! Section V. Its networks have nothing random in them.

use cdnopt_corpus::generators::bundle::GENERATOR;
use cdnopt_heuristics::bundle::{BUNDLE_DELIVERY, LOCAL_SEARCH};
use cdnopt_heuristics::{Context, Heuristic};
use cdnopt_models::Rational;
use cdnopt_models::bundle::Bundle;
use cdnopt_models::settings::Settings;
use cdnopt_report::Axis;
use cdnopt_solvers::Options;
use cdnopt_solvers::methods::bundle::METHOD;
use cdnopt_verify::Status;

use crate::experiments::{Failure, Figure, Run, Sample, Samples};

pub(super) const OPTIMUM: &str = "optimum";
pub(super) const PAPERS: &str = BUNDLE_DELIVERY.name;
pub(super) const AGAINST_BOUND: &str = "bundle-delivery, against the paper's bound";
const OURS: &str = LOCAL_SEARCH.name;
const BOUND: &str = "counting bound";

fn measure(run: &Run<'_>, sizes: &[f64]) -> Result<Samples, Failure> {
    run.measure("live-evaluation", sizes, 1, |servers, seed| {
        let settings = Settings::new().with("preset", "paper").with("edge-servers", servers);
        let instance = GENERATOR.generate(&settings, None, seed)?;
        let deliveries = |heuristic: &Heuristic<Bundle>| -> Result<f64, Failure> {
            let answer = heuristic.run(&instance, &Context::new(seed))?;
            let verified = cdnopt_verify::check(&instance, answer.solution, &Rational::ZERO)?;
            Ok(verified.objective().to_f64())
        };
        let outcome = METHOD.solve(&instance, &Options::new())?;
        let optimum = outcome.objective().filter(|_| outcome.status() == Status::Optimal);
        let totals = [
            (OPTIMUM, optimum.ok_or("an optimum was not proven")?.to_f64()),
            (PAPERS, deliveries(&BUNDLE_DELIVERY)?),
            (OURS, deliveries(&LOCAL_SEARCH)?),
            (BOUND, instance.counting_bound() as f64),
        ];
        Ok(totals.into_iter().map(|(name, total)| (name, total / servers)).collect())
    })
}

pub(super) fn small(run: &Run<'_>) -> Result<Figure, Failure> {
    let sizes: Vec<f64> = (10..=run.pick(30, 100, 100)).step_by(10).map(f64::from).collect();
    let samples = measure(run, &sizes)?;
    Ok(Figure::new(Axis::linear("Edge servers"), Axis::linear("Channels per edge server"))
        .with([PAPERS, OURS, OPTIMUM].map(|name| samples.series(name)))
        .with_note("50 channels; the source and each reflector send 85 bundles.")
        .with_note("The curves are uneven because the number of reflectors is rounded down."))
}

pub(super) fn large(run: &Run<'_>) -> Result<Figure, Failure> {
    let all = [100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5];
    let samples = measure(run, run.pick(&[200.0, 1e3, 1e4], &all, &all))?;
    let loss = |series: &str, name: &'static str, reference: &'static str| {
        samples.derive(series, |sample: &Sample| {
            Some(1.0 - sample.get(name)? / sample.get(reference)?)
        })
    };
    let lossless = |(_, sample): &(f64, &Sample)| sample.get(OURS) == sample.get(OPTIMUM);
    let exact: Vec<String> = samples.iter().filter(lossless).map(|(x, _)| x.to_string()).collect();
    Ok(Figure::new(Axis::log("Edge servers"), Axis::log("Share of the deliveries lost, 1 − S/S*"))
        .with([loss(PAPERS, PAPERS, OPTIMUM), loss(OURS, OURS, OPTIMUM)])
        .with([loss(AGAINST_BOUND, PAPERS, BOUND)])
        .with_note("50 channels; the source and each reflector send 85 bundles.")
        .with_note("S* is the proven optimum, except where the paper's bound is named.")
        .with_note(format!(
            "local-search loses nothing, which the axis cannot show, at these sizes: {}.",
            exact.join(", ")
        )))
}
