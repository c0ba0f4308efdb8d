//! Small instances. The scope's size counts the boxes, and bounds the clients.

use super::{Kpuflp, KpuflpData, RainbowData, is_metric};
use crate::sketch::{Draw, Item};
use crate::{Problem, Rational};

pub(super) const NON_METRIC: (&str, &str) =
    ("non-metric", "distances need not obey the triangle inequality");
pub(super) const SETUP_COSTS: (&str, &str) = ("setup-costs", "boxes may have set-up costs");

pub(super) fn kpuflp(draw: &mut Draw<'_>) -> Option<KpuflpData> {
    let (boxes, k) = boxes_and_k(draw)?;
    let clients = draw.items("client", 1..=*draw.scope().size().end());
    let all = distances(draw, &boxes, &clients);
    let to_boxes = |rows: &[Vec<Rational>]| -> Vec<Vec<Rational>> {
        rows.iter().map(|row| row[..boxes.len()].to_vec()).collect()
    };
    let mut data = KpuflpData::new(k, to_boxes(&all[boxes.len()..]));
    data.box_distances = Some(to_boxes(&all[..boxes.len()]));
    if draw.flag("weighted", &[]) {
        data.weights = Some(clients.iter().map(|&c| draw.value("weight", &[c], 1)).collect());
    }
    if draw.takes(SETUP_COSTS.0) {
        let labels = draw.items("label", k..=k);
        let row = |&b: &Item| labels.iter().map(|&l| draw.value("setup", &[b, l], 0)).collect();
        data.setup_costs = Some(boxes.iter().map(row).collect());
    }
    Some(data)
}

pub(super) fn rainbow(draw: &mut Draw<'_>) -> Option<RainbowData> {
    let (boxes, k) = boxes_and_k(draw)?;
    let mut distances = distances(draw, &boxes, &[]);
    if draw.takes(NON_METRIC.0) {
        for (index, &b) in boxes.iter().enumerate() {
            distances[index][index] = draw.value("diagonal", &[b], 0);
        }
    }
    Some(RainbowData::new(k, distances))
}

fn boxes_and_k(draw: &mut Draw<'_>) -> Option<(Vec<Item>, usize)> {
    let (size, k) = (draw.scope().size(), draw.scope().k());
    let boxes = draw.items("box", *size.start().max(k.start())..=*size.end());
    let k = draw.number("k", &[], *k.start() as u64..=boxes.len().min(*k.end()) as u64);
    size.contains(&boxes.len()).then_some((boxes, k as usize))
}

/// Distances among the boxes and then the clients: shortest paths over drawn links, unless the
/// instance is not metric. Clients have no links to each other.
fn distances(draw: &mut Draw<'_>, boxes: &[Item], clients: &[Item]) -> Vec<Vec<Rational>> {
    let points = [boxes, clients].concat();
    let mut length = vec![vec![u64::MAX; points.len()]; points.len()];
    for (a, &from) in points.iter().enumerate() {
        length[a][a] = 0;
        for (b, &to) in boxes.iter().enumerate().take(a) {
            let link = [from.min(to), from.max(to)];
            let name = if a < boxes.len() { "box distance" } else { "distance" };
            length[a][b] = draw.number(name, &link, 0..=draw.scope().max_value());
            length[b][a] = length[a][b];
        }
    }
    if !draw.takes(NON_METRIC.0) {
        for via in 0..points.len() {
            let onward = length[via].clone();
            for row in &mut length {
                let first = row[via];
                for (direct, second) in row.iter_mut().zip(&onward) {
                    *direct = first.saturating_add(*second).min(*direct);
                }
            }
        }
    }
    length.into_iter().map(|row| row.into_iter().map(Rational::from).collect()).collect()
}

pub(super) fn liberties(instance: &Kpuflp) -> Vec<&'static str> {
    let data = instance.data();
    let fits_boxes = |between: &Vec<Vec<Rational>>| {
        let fits = |row: &Vec<Rational>, a: usize, b: usize| {
            row[a] <= &row[b] + &between[a][b] && between[a][b] <= &row[a] + &row[b]
        };
        let pairs = || (0..between.len()).flat_map(|a| (0..between.len()).map(move |b| (a, b)));
        is_metric_table(between)
            && data.distances.iter().all(|row| pairs().all(|(a, b)| fits(row, a, b)))
    };
    let is_metric = data.box_distances.as_ref().map_or_else(|| is_metric(instance), fits_boxes);
    let taken = [(NON_METRIC, !is_metric), (SETUP_COSTS, instance.has_setup_costs())];
    taken.into_iter().filter_map(|(liberty, is_taken)| is_taken.then_some(liberty.0)).collect()
}

pub(super) fn is_metric_table(table: &[Vec<Rational>]) -> bool {
    let points = || 0..table.len();
    let is_shortest =
        |a: usize, b: usize| points().all(|via| table[a][b] <= &table[a][via] + &table[via][b]);
    points().all(|a| {
        table[a][a].is_zero() && (0..a).all(|b| table[a][b] == table[b][a] && is_shortest(a, b))
    })
}
