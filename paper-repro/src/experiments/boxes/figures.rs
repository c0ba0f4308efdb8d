use std::collections::BTreeMap;

use cdnopt_models::Problem;
use cdnopt_report::Axis;

use super::setting::{BOUND, HEURISTICS, NETWORKS, OPTIMUM, RANDOM, Setting, seeds};
use crate::experiments::{Failure, Figure, Run, Sample, Samples, Size};

/// The paper's B(d) / A(d): of the clients with either of two boxes d hops apart among their k
/// nearest, the share that has both.
pub(super) fn correlation(run: &Run<'_>) -> Result<Figure, Failure> {
    let usual = Setting::usual(run);
    let samples = run.measure("boxes: correlation", &[0.0], 5 * seeds(run), |_, seed| {
        let instance = usual.instance(seed)?;
        let apart = instance.data().box_distances.as_ref().ok_or("no distances between boxes")?;
        let mut counts: BTreeMap<String, (f64, f64)> = BTreeMap::new();
        for client in 0..instance.clients() {
            let (order, weight) =
                (instance.nearest_first(client), instance.weight(client).to_f64());
            for (rank, &near) in order.iter().enumerate().take(usual.k) {
                for (other_rank, &other) in order.iter().enumerate().skip(rank + 1) {
                    let (either, both) = counts.entry(apart[near][other].to_string()).or_default();
                    *either += weight;
                    *both += if other_rank < usual.k { weight } else { 0.0 };
                }
            }
        }
        Ok(counts.into_iter().map(|(hops, (either, both))| (hops, both / either)).collect())
    })?;
    // A distance that only one placement has gives no interval, and is left out.
    let mut curve =
        samples.curve("both among the k nearest", (0..1000).map(f64::from), |it, hops| {
            it.get(&hops.to_string())
        });
    curve.points.retain(|point| point.margin.is_some());
    let (x, y) = (Axis::from_zero("Distance between two boxes (hops)"), Axis::share("Probability"));
    Ok(Figure::new(x, y)
        .with([curve])
        .with_note(usual.note(run))
        .with_note("This figure takes five times as many placements."))
}

/// The algorithms whose labels are measured. Optima tie, and their labels differ in all but the
/// distance, so the size for tests leaves them out.
fn labellers(run: &Run<'_>) -> impl Iterator<Item = &'static str> + Clone {
    HEURISTICS.into_iter().chain((run.size() != Size::Tiny).then_some(OPTIMUM))
}

pub(super) fn ranks(run: &Run<'_>) -> Result<Figure, Failure> {
    let usual = Setting::usual(run);
    let samples = sweep(run, &[0], |usual, _| usual)?;
    let curve = |name: &str| {
        let ranks = (usual.k..=usual.boxes).map(|rank| rank as f64);
        samples.curve(name, ranks, |sample, rank| sample.get(&format!("{name} within {rank}")))
    };
    let x = Axis::linear("Rank of the furthest box that a client needs");
    let figure = Figure::new(x, Axis::share("Share of clients within that rank"));
    Ok(figure.with(labellers(run).map(curve)).with_note(usual.note(run)))
}

/// Samples of the settings that `vary` makes of the usual one. Equal settings share theirs.
fn sweep<'a>(
    run: &'a Run<'_>,
    xs: &[usize],
    vary: impl Fn(Setting<'a>, usize) -> Setting<'a> + Sync,
) -> Result<Samples, Failure> {
    let usual = Setting::usual(run);
    let at = |&x: &usize| {
        let setting @ Setting { network, boxes, clients, k, cluster } = vary(usual, x);
        let study =
            format!("boxes: {:?}", (boxes, clients, k, cluster, network.name(), network.links()));
        let samples = run.measure(&study, &[0.0], seeds(run), |_, seed| setting.sample(seed))?;
        let mut samples: Vec<Sample> = samples.iter().map(|(_, sample)| sample.clone()).collect();
        // A mean over only the placements that were solved would be biased.
        for name in [OPTIMUM, BOUND] {
            if samples.iter().any(|sample| sample.get(name).is_none()) {
                samples.iter_mut().for_each(|sample| sample.forget(name));
            }
        }
        Ok((x as f64, samples))
    };
    xs.iter().map(at).collect::<Result<_, Failure>>().map(Samples)
}

fn distances(run: &Run<'_>, x: Axis, samples: &Samples) -> Figure {
    let names = HEURISTICS.into_iter().chain([OPTIMUM, BOUND]);
    let figure = Figure::new(x, Axis::linear("Average distance from client to box (hops)"));
    figure.with(names.map(|name| samples.series(name))).with_note(Setting::usual(run).note(run))
}

/// The differences within each placement, whose intervals are far narrower than the distances'.
fn gains(run: &Run<'_>, x: Axis, samples: &Samples) -> Figure {
    let gain = |name| samples.derive(name, |it: &Sample| Some(it.get(RANDOM)? - it.get(name)?));
    let figure = Figure::new(x, Axis::linear("Average distance saved (hops)"));
    let names = HEURISTICS.into_iter().chain([OPTIMUM, BOUND]);
    figure.with(names.map(gain)).with_note(Setting::usual(run).note(run))
}

pub(super) fn by_clients(run: &Run<'_>) -> Result<Figure, Failure> {
    let counts = run.pick(&[30, 60][..], &[250, 500, 1000], &[500, 1000, 1500, 2000, 3000]);
    let samples = sweep(run, counts, |usual, clients| Setting { clients, ..usual })?;
    Ok(distances(run, Axis::linear("Clients"), &samples))
}

fn boxes_sweep(run: &Run<'_>) -> Result<Samples, Failure> {
    let counts =
        run.pick(&[2, 4, 6][..], &[6, 10, 15, 20, 30], &[12, 18, 24, 30, 40, 50, 60, 80, 100]);
    sweep(run, counts, |usual, boxes| Setting { boxes, ..usual })
}

pub(super) fn by_boxes(run: &Run<'_>) -> Result<Figure, Failure> {
    Ok(distances(run, Axis::linear("Boxes"), &boxes_sweep(run)?))
}

pub(super) fn gain_by_boxes(run: &Run<'_>) -> Result<Figure, Failure> {
    let figure = gains(run, Axis::linear("Boxes"), &boxes_sweep(run)?);
    Ok(figure.with_fact("Substreams", Setting::usual(run).k as f64))
}

fn labels_sweep(run: &Run<'_>) -> Result<Samples, Failure> {
    let counts =
        run.pick(&[1, 2, 3, 6][..], &[1, 3, 6, 9, 12, 15], &[1, 3, 6, 9, 12, 15, 18, 22, 26, 30]);
    sweep(run, counts, |usual, k| Setting { k, ..usual })
}

pub(super) fn by_labels(run: &Run<'_>) -> Result<Figure, Failure> {
    Ok(distances(run, Axis::linear("Substreams"), &labels_sweep(run)?))
}

pub(super) fn gain_by_labels(run: &Run<'_>) -> Result<Figure, Failure> {
    let figure = gains(run, Axis::linear("Substreams"), &labels_sweep(run)?);
    Ok(figure.with_fact("Boxes", Setting::usual(run).boxes as f64))
}

pub(super) fn by_cluster(run: &Run<'_>) -> Result<Figure, Failure> {
    let sizes = run.pick(&[7, 20][..], &[3, 7, 30, 100], &[3, 7, 20, 50, 100, 200]);
    let samples = sweep(run, sizes, |usual, cluster| Setting { cluster, ..usual })?;
    Ok(distances(run, Axis::log("Mean number of boxes and clients at an edge router"), &samples))
}

pub(super) fn by_topology(run: &Run<'_>) -> Result<Figure, Failure> {
    let generated = NETWORKS.iter().map(|network| (network.name, network.at(run)));
    let (names, networks): (Vec<_>, Vec<_>) =
        generated.chain(run.topology().map(|it| ("given", it))).unzip();
    let positions: Vec<usize> = (0..names.len()).collect();
    let samples = sweep(run, &positions, |usual, at| Setting { network: networks[at], ..usual })?;
    let hits = |name: &str| samples.derive(name, |sample| sample.get(&format!("{name} hits")));
    let routers: Vec<String> = networks.iter().map(|network| network.nodes().to_string()).collect();
    Ok(Figure::new(
        Axis::categories("Topology", names),
        Axis::share("Hit ratio (share of clients)"),
    )
    .with(labellers(run).map(hits))
    .with_note(Setting::usual(run).note(run))
    .with_note(format!("The topologies have {} routers.", routers.join(", "))))
}
