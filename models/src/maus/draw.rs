//! Small instances. The scope's size counts the reflectors and bounds the other tiers; its k
//! counts the streams.

use super::{EdgeServer, Forwarder, MausData};
use crate::sketch::{Draw, Item};

const MOST_SOURCES: usize = 2;
const MOST_REPRESENTATIONS: usize = 2;
const MOST_EDGE_SERVERS: usize = 5;
const MOST_BITRATE: u64 = 3;

pub(super) fn maus(draw: &mut Draw<'_>) -> MausData {
    let (size, k) = (draw.scope().size(), draw.scope().k());
    let representations = draw.items("representation", 1..=MOST_REPRESENTATIONS.min(*k.end()));
    let count = representations.len();
    let channels = draw.items("channel", k.start().div_ceil(count)..=k.end() / count);
    let sources = named("s", draw.items("source", 1..=MOST_SOURCES.min(*size.end())));
    let reflectors = named("r", draw.items("reflector", size.clone()));
    let servers = named("u", draw.items("edge server", 1..=MOST_EDGE_SERVERS.min(*size.end())));

    let rates = 1..=MOST_BITRATE.min(draw.scope().max_value());
    let bitrate = |&i: &Item| draw.number("bitrate", &[i], rates.clone()).into();
    let mut data = MausData::new(representations.iter().map(bitrate).collect(), channels.len());
    let mut forwarder = |(id, node): &Node| Forwarder::new(id, draw.value("capacity", &[*node], 0));
    data.sources = sources.iter().map(&mut forwarder).collect();
    data.reflectors = reflectors.iter().map(&mut forwarder).collect();
    for (id, u) in &servers {
        let row =
            |&i: &Item| channels.iter().map(|&j| draw.value("utility", &[*u, i, j], 0)).collect();
        data.edge_servers.push(EdgeServer::new(id, representations.iter().map(row).collect()));
    }
    if draw.flag("sparse", &[]) {
        let tiers = [(&sources, &reflectors), (&reflectors, &reflectors), (&reflectors, &servers)];
        data.links = Some(tiers.iter().flat_map(|(from, to)| links(draw, from, to)).collect());
    }
    data
}

type Node = (String, Item);

fn named(prefix: &str, items: Vec<Item>) -> Vec<Node> {
    items.into_iter().enumerate().map(|(index, item)| (format!("{prefix}{index}"), item)).collect()
}

fn links(draw: &mut Draw<'_>, senders: &[Node], receivers: &[Node]) -> Vec<(String, String)> {
    (senders.iter().flat_map(|from| receivers.iter().map(move |to| (from, to))))
        .filter(|(from, to)| from != to && draw.flag("link", &[from.1, to.1]))
        .map(|(from, to)| (from.0.clone(), to.0.clone()))
        .collect()
}
