//! Boxes and clients in clusters at the edge of a network, as in the paper's evaluation.
//!
//! Edge routers are taken in random order, and each gets N(μ, 0.2μ) elements. Some elements, at
//! random, are the boxes. A distance is a count of hops, so it is 0 within a cluster. Given
//! positions, the boxes and clients are there instead.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use cdnopt_models::boxes::{Kpuflp, KpuflpData, Rainbow, RainbowData};
use cdnopt_models::random::Random;
use cdnopt_models::settings::{Parameter, Settings};
use cdnopt_models::{InputError, Problem, Rational, limits, validate};
use rand::Rng;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;

use super::{Generator, Given, Part, Preset, places};
use crate::topology::{Topology, generate};

const PARAMETERS: &[Parameter] = &[
    Parameter::new("boxes", "10", "Boxes"),
    Parameter::new("clients", "60", "Clients; in `rainbow` they only shape the clusters"),
    Parameter::new("k", "4", "Labels (substreams)"),
    Parameter::new("cluster", "7", "Mean number of boxes and clients at an edge router"),
];

const PRESETS: &[Preset] = &[("paper", &[("boxes", "30"), ("clients", "1500"), ("k", "12")])];

/// The generator for `kpuflp`. The clients of a router become one client with their weight.
pub const KPUFLP: Generator<Kpuflp> = Generator::new(PARAMETERS, kpuflp)
    .with_presets(PRESETS)
    .on(&[Part::Topology, Part::Sites, Part::Users]);

/// The generator for `rainbow`: the boxes of the same placement.
pub const RAINBOW: Generator<Rainbow> =
    Generator::new(PARAMETERS, rainbow).with_presets(PRESETS).on(&[Part::Topology, Part::Sites]);

const MOST_BOXES: usize = 2_000;
const MOST_CLIENTS: usize = 1_000_000;

static BUILTIN: LazyLock<Topology> = LazyLock::new(|| generate::builtin(0));

fn kpuflp(
    settings: &Settings,
    given: Given<'_>,
    random: &mut Random,
) -> Result<Kpuflp, InputError> {
    if let Some(boxes) = places::boxes(settings, given, MOST_BOXES, random)? {
        let clients = places::clients(settings, given, MOST_CLIENTS, random)?;
        let k = settings.count("k", 1..=boxes.len())?;
        let mut data = KpuflpData::new(k, places::distances(&clients, &boxes)?);
        data.box_distances = Some(places::distances(&boxes, &boxes)?);
        return Kpuflp::new(data);
    }
    let placement = Placement::new(settings, given.topology, random)?;
    let mut data =
        KpuflpData::new(placement.k, placement.distances_from(placement.clients.keys())?);
    data.weights = Some(placement.clients.values().map(|&count| count.into()).collect());
    data.box_distances = Some(placement.distances_from(placement.boxes.iter())?);
    Kpuflp::new(data)
}

fn rainbow(
    settings: &Settings,
    given: Given<'_>,
    random: &mut Random,
) -> Result<Rainbow, InputError> {
    if let Some(boxes) = places::boxes(settings, given, MOST_BOXES, random)? {
        let k = settings.count("k", 1..=boxes.len())?;
        return Rainbow::new(RainbowData::new(k, places::distances(&boxes, &boxes)?));
    }
    let placement = Placement::new(settings, given.topology, random)?;
    Rainbow::new(RainbowData::new(placement.k, placement.distances_from(placement.boxes.iter())?))
}

struct Placement<'a> {
    network: &'a Topology,
    k: usize,
    /// The router of each box, in the order of joining.
    boxes: Vec<usize>,
    /// The number of clients at each router.
    clients: BTreeMap<usize, usize>,
}

impl<'a> Placement<'a> {
    fn new(
        settings: &Settings,
        topology: Option<&'a Topology>,
        random: &mut Random,
    ) -> Result<Self, InputError> {
        let network = topology.unwrap_or_else(|| &BUILTIN);
        let boxes = settings.count("boxes", 1..=MOST_BOXES)?;
        let elements = boxes + settings.count("clients", 1..=MOST_CLIENTS)?;
        let (k, mean) = (settings.count("k", 1..=boxes)?, settings.number("cluster")?);
        validate::positive(&mean, || "--cluster".into())?;

        let mut placed = Vec::with_capacity(elements);
        let mut routers = edge_first(network, random).into_iter().cycle();
        while placed.len() < elements
            && let Some(router) = routers.next()
        {
            let size = mean.to_f64() * (1.0 + 0.2 * random.sample::<f64, _>(StandardNormal));
            let size = (size.round() as usize).clamp(1, elements - placed.len());
            placed.extend(std::iter::repeat_n(router, size));
        }
        placed.shuffle(random);
        let mut clients = BTreeMap::new();
        placed.drain(boxes..).for_each(|router| *clients.entry(router).or_default() += 1);
        Ok(Self { network, k, boxes: placed, clients })
    }

    /// Hops from each of `routers` to each box.
    fn distances_from<'r>(
        &self,
        routers: impl ExactSizeIterator<Item = &'r usize> + Clone,
    ) -> Result<Vec<Vec<Rational>>, InputError> {
        let cells = (routers.len() * self.boxes.len()) as u64;
        validate::count("the number of distances", cells, 1, limits::CELLS as u64 / 2)?;
        let mut rows = vec![Vec::with_capacity(self.boxes.len()); routers.len()];
        for &host in &self.boxes {
            let hops = self.network.hops_from(host);
            rows.iter_mut()
                .zip(routers.clone())
                .for_each(|(row, &router)| row.push(hops[router].into()));
        }
        Ok(rows)
    }
}

/// The routers by rising degree, and at random among equals. The paper uses those of degree one;
/// where they are too few, the next least connected stand in.
fn edge_first(network: &Topology, random: &mut Random) -> Vec<usize> {
    let mut routers: Vec<usize> = (0..network.nodes()).collect();
    routers.shuffle(random);
    routers.sort_by_cached_key(|&router| network.degree(router));
    routers
}
