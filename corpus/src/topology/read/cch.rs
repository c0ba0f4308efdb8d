//! Rocketfuel's router maps. A router's line is
//! `ID @PLACE [+] [bb] (DEGREE) [&EXTERNAL] -> <NEIGHBOUR>... {-EXTERNAL}... =NAME rRADIUS`, and
//! a router of another network has the line `-ID =NAME rRADIUS`.

use cdnopt_models::InputError;

use crate::scan;
use crate::topology::builder::Builder;
use crate::topology::{Link, Node};

const ROUTER: &str = "a router `ID @PLACE ... -> <NEIGHBOUR>... =NAME r0`";

pub(crate) fn resembles(text: &str) -> bool {
    let mut internal = scan::statements(text).filter(|(_, line)| !is_external(line));
    internal.by_ref().take(3).any(|(_, line)| Router::of(line).is_some())
}

fn is_external(line: &str) -> bool {
    let id = line.split_whitespace().next().and_then(|id| id.strip_prefix('-'));
    id.is_some_and(|id| scan::whole(id).is_some()) && line.contains('=')
}

struct Router<'a> {
    id: &'a str,
    place: &'a str,
    neighbours: &'a str,
}

impl<'a> Router<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let (start, rest) = line.split_once("->")?;
        let mut words = start.split_whitespace();
        let id = words.next().filter(|id| scan::whole(id).is_some())?;
        let place = words.next()?.strip_prefix('@')?;
        Some(Self { id, place, neighbours: rest.split_once('=')?.0 })
    }
}

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut builder = Builder::default();
    let routers = scan::statements(text).filter(|(_, line)| !is_external(line)).map(|line| {
        let router = Router::of(line.1).ok_or_else(|| scan::expected(ROUTER, Some(line)));
        router.map(|router| (line.0, router))
    });
    for router in routers.clone() {
        let (line, Router { id, place, .. }) = router?;
        builder.node(line, Node { id: id.into(), label: Some(place.into()), position: None })?;
    }
    let (mut external, mut unlisted) = (0, 0);
    for router in routers {
        let (line, router) = router?;
        for word in router.neighbours.split_inclusive(['>', '}']).map(str::trim) {
            let inner = word.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
            match inner.filter(|id| scan::whole(id).is_some()) {
                Some(id) => {
                    // A map that is cut at a radius may still name the routers beyond it.
                    if !builder.knows(id) {
                        unlisted += 1;
                        builder.node(line, Node { id: id.into(), ..Node::default() })?;
                    }
                    builder.link(line, [router.id, id], Link::default())?;
                }
                None if word.starts_with('{') && word.ends_with('}') => external += 1,
                None if word.is_empty() => {}
                None => return Err(scan::expected("a neighbour `<ID>`", Some((line, word)))),
            }
        }
    }
    for (count, what) in [
        (external, "links to other networks left out"),
        (unlisted, "neighbours added that have no line of their own"),
    ] {
        if count > 0 {
            builder.warn(format!("{what}: {count}"));
        }
    }
    Ok(builder)
}
