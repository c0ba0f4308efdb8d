//! Small instances. The scope's size counts the servers, and its k the segments.

use super::{CrSsSp, CrSsSpData, Link, Route, Server};
use crate::sketch::{Draw, Item};
use crate::{Problem, Rational};

const QUEUES: &str = "queues";
const NO_REPOSITORY: &str = "no-repository";
const ANY_STORAGE: &str = "any-storage";
const ROUTES: &str = "routes";
const DISCONNECTED: &str = "disconnected";
const ZEROS: &str = "zeros";

pub(super) const LIBERTIES: &[(&str, &str)] = &[
    (QUEUES, "links may have a bandwidth and background traffic"),
    (NO_REPOSITORY, "there may be no repository"),
    (ANY_STORAGE, "any budget, least storage and caps, even if nothing is feasible"),
    (ROUTES, "traffic may be split over given routes"),
    (DISCONNECTED, "the network may fall apart"),
    (ZEROS, "demands, popularities and delays may be 0"),
];

const REPOSITORY: &str = "origin";

pub(super) fn liberties(instance: &CrSsSp) -> Vec<&'static str> {
    let data = instance.data();
    let has_odd_storage = instance.min_storage() != 1
        || instance.budget() < instance.servers()
        || data.servers.iter().any(|server| server.storage.is_some());
    let amounts = data.servers.iter().flat_map(|it| it.popularity.iter().chain([&it.demand]));
    let senders = || 0..instance.senders();
    let taken = [
        (QUEUES, data.links.iter().any(|link| link.bandwidth.is_some())),
        (NO_REPOSITORY, data.repository.is_none()),
        (ANY_STORAGE, has_odd_storage),
        (ROUTES, data.routes.is_some()),
        (DISCONNECTED, senders().any(|sender| instance.delay(sender, 0).is_none())),
        (ZEROS, amounts.chain(data.links.iter().map(|link| &link.delay)).any(Rational::is_zero)),
    ];
    taken.into_iter().filter_map(|(liberty, is_taken)| is_taken.then_some(liberty)).collect()
}

pub(super) fn instance(draw: &mut Draw<'_>) -> CrSsSpData {
    // Congested instances beyond these sizes can take seconds to solve.
    let (most_servers, most_segments) =
        if draw.takes(QUEUES) { (4, 3) } else { (usize::MAX, usize::MAX) };
    let (size, k) = (draw.scope().size(), draw.scope().k());
    let hosts = draw.items("server", *size.start()..=most_servers.min(*size.end()));
    let segments = draw.items("segment", *k.start()..=most_segments.min(*k.end()));
    let least = u64::from(!draw.takes(ZEROS));
    let server = |(index, &host): (usize, &Item)| {
        let weights = segments.iter().map(|&j| draw.value("popularity", &[host, j], least));
        let popularity = weights.collect();
        Server::new(format!("s{index}"), draw.value("demand", &[host], least), popularity)
    };
    let servers = hosts.iter().enumerate().map(server).collect();
    let mut data = CrSsSpData::new(segments.len(), 0, servers, Vec::new());

    let mut nodes: Vec<(Item, String)> =
        hosts.iter().zip(&data.servers).map(|(&host, server)| (host, server.id.clone())).collect();
    if !draw.takes(NO_REPOSITORY) {
        nodes.push((draw.items("repository", 1..=1)[0], REPOSITORY.into()));
        data.repository = Some(REPOSITORY.into());
    }
    add_storage(draw, &hosts, &mut data);
    add_links(draw, &nodes, least, &mut data);
    if draw.takes(ROUTES) {
        data.routes = Some(routes(draw, &nodes, &data.links));
    }
    data
}

fn add_storage(draw: &mut Draw<'_>, hosts: &[Item], data: &mut CrSsSpData) {
    let (servers, segments) = (hosts.len() as u64, data.segments as u64);
    let mut least_budget = if data.repository.is_some() { servers } else { servers.max(segments) };
    if draw.takes(ANY_STORAGE) {
        least_budget = 0;
        data.min_storage = Some(draw.number("least storage", &[], 0..=segments.min(2)));
        for (server, &host) in data.servers.iter_mut().zip(hosts) {
            let lost = draw.number("lost storage", &[host], 0..=segments);
            let capped = lost > 0 && draw.flag("capped", &[host]);
            server.storage = capped.then(|| segments - lost);
        }
    }
    data.budget = draw.number("budget", &[], least_budget..=servers * segments);
}

/// Each node is linked to some of the nodes before it.
fn add_links(draw: &mut Draw<'_>, nodes: &[(Item, String)], least: u64, data: &mut CrSsSpData) {
    let (queues, connected) = (draw.takes(QUEUES), !draw.takes(DISCONNECTED));
    for (position, (node, id)) in nodes.iter().enumerate() {
        let mut must_link = connected;
        for (earlier, (other, other_id)) in nodes[..position].iter().enumerate().rev() {
            let pair = [*node.min(other), *node.max(other)];
            if !((must_link && earlier == 0) || draw.flag("linked", &pair)) {
                continue;
            }
            must_link = false;
            let mut link = Link::new(other_id, id, draw.value("delay", &pair, least));
            if queues && !draw.flag("unlimited", &pair) {
                let background = Rational::from(draw.number("background", &pair, 0..=1));
                link.bandwidth = Some(draw.value("capacity", &pair, 1) + &background);
                link.background = Some(background).filter(Rational::is_positive);
            }
            data.links.push(link);
        }
    }
    data.packet_size = queues.then(|| draw.value("packet size", &[], 0));
}

/// Between linked nodes, some thirds of the traffic take a detour over a third node.
fn routes(draw: &mut Draw<'_>, nodes: &[(Item, String)], links: &[Link]) -> Vec<Route> {
    let linked = |a: &String, b: &String| {
        links.iter().any(|link| [(a, b), (b, a)].contains(&(&link.from, &link.to)))
    };
    let mut routes = Vec::new();
    for (sender, from) in nodes {
        for (receiver, to) in nodes.iter().filter(|(_, to)| to != REPOSITORY && linked(from, to)) {
            let via = nodes.iter().find(|(_, via)| linked(from, via) && linked(via, to));
            let Some((_, via)) = via else { continue };
            let thirds = draw.number("detour", &[*sender, *receiver], 0..=3) as i64;
            if thirds > 0 {
                let (direct, detour) =
                    ([from, to].map(String::from), [from, via, to].map(String::from));
                routes.push(Route::new(direct.into(), Rational::new(3 - thirds, 3)));
                routes.push(Route::new(detour.into(), Rational::new(thirds, 3)));
            }
        }
    }
    routes
}
