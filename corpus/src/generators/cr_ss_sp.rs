//! Servers and a repository attached to random routers, as in the paper's simulation.
//!
//! Delays are in seconds, bitrates in Mbit/s and the packet size in Mbit.

use std::collections::HashSet;

use cdnopt_models::cr_ss_sp::{CrSsSp, CrSsSpData, Link, MAX_SERVERS, Server};
use cdnopt_models::random::Random;
use cdnopt_models::settings::{Parameter, Settings};
use cdnopt_models::{InputError, Problem, Rational, limits};
use rand::Rng;
use rand::seq::SliceRandom;

use super::basis::how_many;
use super::{Generator, Given, Part, Preset};
use crate::topology::{Topology, generate};

const PARAMETERS: &[Parameter] = &[
    Parameter::new("servers", "5", "Servers"),
    Parameter::new("segments", "6", "Video segments"),
    Parameter::new("budget", "", "Storage budget; by default two segments a server"),
    Parameter::new("min-storage", "1", "The fewest segments on a server"),
    Parameter::new("storage", "", "The most segments on a server"),
    Parameter::new("repository", "true", "Whether there is a repository"),
    Parameter::new("zipf", "0.4", "Skew of the segments' popularity"),
    Parameter::new("local-taste", "0.5", "Part of the ranking that each server shuffles"),
    Parameter::new("demand", "150", "Mbit/s a server: requests a minute × minutes × bitrate"),
    Parameter::new("demand-spread", "0.5", "Demands vary up and down by up to this part"),
    Parameter::new("bandwidth", "", "Mbit/s of a link; without it there are no queues"),
    Parameter::new("stated-bandwidths", "false", "Keep the bandwidths that the topology states"),
    Parameter::new("background", "0", "Part of each bandwidth that other traffic takes"),
    Parameter::new("packet-size", "0.012", "Mbit in a packet"),
    Parameter::new("network", "waxman", "Without --topology: `waxman` or `isp`"),
    Parameter::new("routers", "20", "Without --topology: routers"),
    Parameter::new("links", "", "Without --topology: links; by default two a router"),
    Parameter::new("default-delay", "0.005", "Seconds of a link with no delay and no coordinates"),
    Parameter::new("attach", "link", "A server has an access `link`, or sits on its `router`"),
    Parameter::new("access-delay", "0.0001", "Seconds of an access link"),
];

macro_rules! table_2 {
    ($($extra:expr),*) => {
        &[
            ("servers", "30"), ("segments", "1200"), ("budget", "900"), ("local-taste", "0"),
            ("demand-spread", "0"), ("routers", "3072"), ("links", "10850"), $($extra),*
        ]
    };
}

const PRESETS: &[Preset] = &[
    ("paper", table_2![("bandwidth", "5000")]),
    ("paper-uncongested", table_2![("min-storage", "0")]),
    ("congested", &[("bandwidth", "320"), ("packet-size", "0.12")]),
];

/// The generator for `cr-ss-sp`.
pub const GENERATOR: Generator<CrSsSp> =
    Generator::new(PARAMETERS, build).with_presets(PRESETS).on(&[Part::Topology, Part::Popularity]);

fn build(settings: &Settings, given: Given<'_>, random: &mut Random) -> Result<CrSsSp, InputError> {
    let servers = settings.count("servers", 1..=MAX_SERVERS)?;
    let ranking = ranking(settings, given, limits::CELLS / 2 / servers)?;
    let segments = ranking.len();
    let network = match given.topology {
        Some(topology) => topology,
        None => &generated(settings, random)?,
    };
    let budget = optional_count(settings, "budget")?.unwrap_or(2 * servers as u64);
    let mut data = CrSsSpData::new(segments, budget, Vec::new(), links(settings, network)?);
    data.min_storage = optional_count(settings, "min-storage")?.filter(|&least| least != 1);

    let mut ids = attach(settings, network, servers, &mut data.links, random)?;
    data.repository = ids.drain(servers..).next();
    for id in ids {
        data.servers.push(server(settings, id, ranking.clone(), random)?);
    }
    if data.links.iter().any(|link| link.bandwidth.is_some()) {
        data.packet_size = Some(settings.number("packet-size")?);
    }
    CrSsSp::new(data)
}

fn optional_count(settings: &Settings, name: &str) -> Result<Option<u64>, InputError> {
    let count = settings.optional(name).map(|_| settings.count(name, 0..=limits::CELLS));
    Ok(count.transpose()?.map(|count| count as u64))
}

fn fraction(settings: &Settings, name: &str) -> Result<Rational, InputError> {
    let too_large = || InputError::at(format!("--{name}"), "must be from 0 to 1");
    Some(settings.number(name)?).filter(|part| *part <= Rational::ONE).ok_or_else(too_large)
}

fn decimal(value: f64) -> Rational {
    Rational::from_digits(value, 6).unwrap_or_default()
}

fn generated(settings: &Settings, random: &mut Random) -> Result<Topology, InputError> {
    let routers = settings.count("routers", 2..=200_000)?;
    let links = settings.optional("links").map(|_| settings.count("links", 1..=1_000_000));
    let is_isp = settings.choice("network", &["waxman", "isp"])? == "isp";
    let generate = if is_isp { generate::isp } else { generate::waxman };
    Ok(generate(routers, links.transpose()?.unwrap_or(2 * routers), random.random()))
}

/// Gives a link its bandwidth, if it has one, and its background traffic.
fn with_bandwidth(
    settings: &Settings,
    stated: Option<f64>,
    link: Link,
) -> Result<Link, InputError> {
    let usual = settings.optional("bandwidth").map(|_| settings.number("bandwidth")).transpose()?;
    let mut link = link;
    link.bandwidth = stated.filter(|&bits| bits > 0.0).map(|bits| decimal(bits / 1e6)).or(usual);
    let part = Some(fraction(settings, "background")?).filter(Rational::is_positive);
    link.background = part.zip(link.bandwidth.as_ref()).map(|(part, bandwidth)| part * bandwidth);
    match &link.bandwidth {
        Some(zero) if zero.is_zero() => Err(InputError::at("--bandwidth", "must be more than 0")),
        Some(_) if link.background == link.bandwidth => {
            Err(InputError::at("--background", "must be less than 1"))
        }
        _ => Ok(link),
    }
}

fn links(settings: &Settings, network: &Topology) -> Result<Vec<Link>, InputError> {
    let delays = network.delays(settings.number("default-delay")?.to_f64());
    let keeps_stated = settings.switch("stated-bandwidths")?;
    let stated = network.graph().edge_weights().map(|link| link.bandwidth.filter(|_| keeps_stated));
    let link = |(((from, to), delay), stated)| {
        with_bandwidth(
            settings,
            stated,
            Link::new(network.id(from), network.id(to), decimal(delay)),
        )
    };
    network.ends().zip(delays).zip(stated).map(link).collect()
}

/// The nodes of the servers and then of any repository. Routers are shared only when they run out.
fn attach(
    settings: &Settings,
    network: &Topology,
    servers: usize,
    links: &mut Vec<Link>,
    random: &mut Random,
) -> Result<Vec<String>, InputError> {
    let mut routers: Vec<&str> = (0..network.nodes()).map(|node| network.id(node)).collect();
    routers.shuffle(random);
    let mut ids: Vec<String> = (0..servers).map(|index| format!("server-{index}")).collect();
    ids.extend(settings.switch("repository")?.then(|| "repository".into()));
    if settings.choice("attach", &["link", "router"])? == "router" {
        let (needed, found) = (ids.len(), routers.len());
        let cause = format!("`router` needs {needed} routers, and there are {found}; use `link`");
        let chosen = routers.get(..needed).ok_or_else(|| InputError::at("--attach", cause))?;
        return Ok(chosen.iter().map(ToString::to_string).collect());
    }
    let taken: HashSet<&str> = routers.iter().copied().collect();
    for (id, router) in ids.iter_mut().zip(routers.iter().cycle()) {
        while taken.contains(id.as_str()) {
            id.push('+');
        }
        let access = Link::new(id.as_str(), *router, settings.number("access-delay")?);
        links.push(with_bandwidth(settings, None, access)?);
    }
    Ok(ids)
}

/// The popularity of each segment: the counts of the most popular items, or else a Zipf law.
fn ranking(
    settings: &Settings,
    given: Given<'_>,
    limit: usize,
) -> Result<Vec<Rational>, InputError> {
    let Some(items) = given.popularity else {
        let segments = settings.count("segments", 1..=limit)?;
        return Ok(zipf(segments, settings.number("zipf")?.to_f64()));
    };
    let segments = how_many(settings, "segments", (Part::Popularity, items.len()), limit)?;
    Ok(items[..segments].iter().map(|&(_, count)| count.into()).collect())
}

/// The paper's (25), without the factor that makes it sum to 1.
fn zipf(segments: usize, skew: f64) -> Vec<Rational> {
    (1..=segments).map(|rank| decimal((rank as f64).powf(-skew).max(1e-24))).collect()
}

fn server(
    settings: &Settings,
    id: String,
    mut popularity: Vec<Rational>,
    random: &mut Random,
) -> Result<Server, InputError> {
    let taste = fraction(settings, "local-taste")?.to_f64();
    let moved: Vec<usize> = (0..popularity.len()).filter(|_| random.random_bool(taste)).collect();
    for (count, &segment) in moved.iter().enumerate() {
        popularity.swap(segment, moved[random.random_range(0..=count)]);
    }
    let swing = Rational::new(random.random_range(-99..=99), 100);
    let factor = Rational::ONE + swing * fraction(settings, "demand-spread")?;
    let mut server = Server::new(id, settings.number("demand")? * factor, popularity);
    server.storage = optional_count(settings, "storage")?;
    Ok(server)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::intake::Input;

    #[test]
    fn the_paper_preset_has_the_sizes_of_table_2() {
        let settings = Settings::new().with("preset", "paper");
        let instance = GENERATOR.generate(&settings, None, 1).unwrap();
        assert_eq!((instance.servers(), instance.segments(), instance.budget()), (30, 1200, 900));
        assert_eq!(instance.data().links.len(), 10_850 + 31);
        assert_eq!(*instance.total_demand(), Rational::from(4500));
    }

    #[test]
    fn a_small_topology_gives_its_delays_and_keeps_its_ids() {
        let text = b"source,target,delay_ms\nserver-0,b,7\n".to_vec();
        let network = Topology::read(&Input::from_bytes("net.csv", text).unwrap(), None).unwrap();
        let instance = GENERATOR.generate(&Settings::new(), Some(&network), 1).unwrap();
        assert_eq!(instance.data().links[0].delay, Rational::new(7, 1000));
        assert_eq!(instance.id(0), "server-0+");
        let crowded =
            GENERATOR.generate(&Settings::new().with("attach", "router"), Some(&network), 1);
        assert!(crowded.unwrap_err().to_string().starts_with("--attach: "));
    }
}
