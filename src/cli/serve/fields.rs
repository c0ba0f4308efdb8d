//! An instance's fields for heuristics in Python: defaults filled in, numbers as floats, and what
//! follows from them worked out. Each is computed when it is asked for.

use std::any::Any;

use cdnopt_models::boxes::{BoxProblem, Kpuflp, Rainbow};
use cdnopt_models::bucket::{Bucket, Cost};
use cdnopt_models::bundle::Bundle;
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::maus::{Forwarder, Maus};
use cdnopt_models::merging::Merging;
use cdnopt_models::{Document, Problem, Rational};
use serde_json::{Value, json};

type Field<P> = (&'static str, fn(&P) -> Value);

/// The names of the fields; those that are worked out, or else those of the file.
pub(super) fn names<P: Problem>(document: &Document<P>) -> Vec<String> {
    let mut names: Vec<String> = ["problem", "name", "note", "threshold"].map(String::from).into();
    visit(&document.instance, &mut |name, _| {
        names.extend((!names.iter().any(|known| known == name)).then(|| name.into()))
    });
    let stated = json!(document.instance.data());
    let others = stated.as_object().into_iter().flat_map(|fields| fields.keys());
    let others: Vec<String> = others.filter(|name| !names.contains(name)).cloned().collect();
    [names, others].concat()
}

pub(super) fn get<P: Problem>(document: &Document<P>, wanted: &str) -> Option<Value> {
    let mut found = match wanted {
        "problem" => Some(P::NAME.into()),
        "name" => Some(json!(document.header.name)),
        "note" => Some(json!(document.header.note)),
        "threshold" => Some(json!(document.header.threshold.as_ref().map(Rational::to_f64))),
        _ => None,
    };
    visit(&document.instance, &mut |name, value| {
        found = found.take().or_else(|| (name == wanted).then(value))
    });
    found.or_else(|| json!(document.instance.data()).get(wanted).cloned())
}

type Visitor<'a> = &'a mut dyn FnMut(&str, &dyn Fn() -> Value);

fn visit(instance: &dyn Any, visitor: Visitor<'_>) {
    fn of<P: 'static>(instance: Option<&P>, fields: &[Field<P>], visitor: Visitor<'_>) {
        for (instance, (name, value)) in
            instance.into_iter().flat_map(|it| fields.iter().map(move |field| (it, field)))
        {
            visitor(name, &|| value(instance));
        }
    }
    let rainbow = instance.downcast_ref::<Rainbow>();
    of(rainbow, &[("box_distances", |it| matrix(&it.data().distances))], visitor);
    of(instance.downcast_ref().or(rainbow.map(BoxProblem::as_kpuflp)), BOXES, visitor);
    of(instance.downcast_ref(), MAUS, visitor);
    of(instance.downcast_ref(), BUNDLE, visitor);
    of(instance.downcast_ref(), CR_SS_SP, visitor);
    of(instance.downcast_ref(), BUCKET, visitor);
    of(instance.downcast_ref(), MERGING, visitor);
}

/// What Python makes an array of. Among floats, `null` stands for infinity.
fn array(
    kind: &str,
    shape: &[usize],
    entries: impl IntoIterator<Item = impl Into<Value>>,
) -> Value {
    json!({ "type": kind, "shape": shape, "array": entries.into_iter().map(Into::into).collect::<Vec<Value>>() })
}

fn floats(count: usize, entry: impl Fn(usize) -> f64) -> Value {
    array("float", &[count], (0..count).map(entry))
}

fn table(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Value {
    array(
        "float",
        &[rows, columns],
        (0..rows * columns).map(|at| entry(at / columns, at % columns)),
    )
}

fn vector(values: &[Rational]) -> Value {
    floats(values.len(), |at| values[at].to_f64())
}

fn matrix(rows: &[Vec<Rational>]) -> Value {
    table(rows.len(), rows.first().map_or(0, Vec::len), |row, column| rows[row][column].to_f64())
}

fn or_zero(value: &Option<Rational>) -> f64 {
    value.as_ref().map_or(0.0, Rational::to_f64)
}

const BOXES: &[Field<Kpuflp>] = &[
    ("k", |it| it.k().into()),
    ("boxes", |it| it.boxes().into()),
    ("clients", |it| it.clients().into()),
    ("distances", |it| matrix(&it.data().distances)),
    ("weights", |it| floats(it.clients(), |client| it.weight(client).to_f64())),
    ("setup_costs", |it| {
        table(it.boxes(), it.k(), |host, label| it.setup_cost(host, label).to_f64())
    }),
    ("box_distances", |it| json!(it.data().box_distances.as_deref().map(matrix))),
];

fn forwarders(nodes: &[Forwarder]) -> Value {
    nodes.iter().map(|node| json!({ "id": node.id, "capacity": node.capacity.to_f64() })).collect()
}

const MAUS: &[Field<Maus>] = &[
    ("bitrates", |it| vector(&it.data().bitrates)),
    ("sources", |it| forwarders(&it.data().sources)),
    ("reflectors", |it| forwarders(&it.data().reflectors)),
    ("edge_servers", |it| {
        it.data()
            .edge_servers
            .iter()
            .map(|node| json!({ "id": node.id, "utility": matrix(&node.utility) }))
            .collect()
    }),
    ("ids", |it| (0..it.network().nodes()).map(|node| it.network().id(node)).collect()),
    ("capacities", |it| floats(it.network().forwarders().len(), |node| it.capacity(node).to_f64())),
    ("utilities", |it| {
        let data = it.data();
        let all = data.edge_servers.iter().flat_map(|node| node.utility.iter().flatten());
        array(
            "float",
            &[data.edge_servers.len(), data.bitrates.len(), data.channels],
            all.map(Rational::to_f64),
        )
    }),
    ("links", |it| {
        let ends = it.network().links().flat_map(|(from, to)| [from, to]);
        array(
            "str",
            &[it.network().link_count() as usize, 2],
            ends.map(|node| it.network().id(node)),
        )
    }),
    ("link_indices", |it| {
        array(
            "int",
            &[it.network().link_count() as usize, 2],
            it.network().links().flat_map(|(from, to)| [from, to]),
        )
    }),
];

const BUNDLE: &[Field<Bundle>] = &[("reflector_capacities", |it| {
    array("int", &[it.capacities().len()], it.capacities().iter().copied())
})];

/// Each path from a sender to a server, as its nodes, its links and its share of the traffic.
fn paths(instance: &CrSsSp, sender: usize, server: usize) -> Value {
    let path = |path: cdnopt_models::cr_ss_sp::Path| {
        let (links, mut nodes): (Vec<usize>, _) =
            (path.hops.iter().map(|hop| hop.link()).collect(), vec![instance.id(sender)]);
        for link in links.iter().map(|&link| &instance.data().links[link]) {
            nodes.push(if nodes.last() == Some(&&link.from[..]) { &link.to } else { &link.from });
        }
        json!({ "nodes": nodes, "links": links, "share": path.share.to_f64() })
    };
    let paths = instance.delay(sender, server).map(|_| instance.paths(sender, server));
    paths.into_iter().flatten().map(path).collect()
}

const CR_SS_SP: &[Field<CrSsSp>] = &[
    ("min_storage", |it| it.min_storage().into()),
    ("repository", |it| json!(it.data().repository)),
    ("packet_size", |it| or_zero(&it.data().packet_size).into()),
    ("servers", |it| {
        let servers = it.data().servers.iter().enumerate().map(|(at, server)| {
            let (demand, popularity) = (server.demand.to_f64(), vector(&server.popularity));
            json!({ "id": server.id, "demand": demand, "popularity": popularity, "storage": it.max_storage(at) })
        });
        servers.collect()
    }),
    ("links", |it| {
        let links = it.data().links.iter().map(|link| {
            let (delay, bandwidth) = (link.delay.to_f64(), link.bandwidth.as_ref().map(Rational::to_f64));
            json!({ "from": link.from, "to": link.to, "delay": delay, "bandwidth": bandwidth, "background": or_zero(&link.background) })
        });
        links.collect()
    }),
    ("routes", |it| {
        it.data()
            .routes
            .iter()
            .flatten()
            .map(|route| json!({ "path": route.path, "share": route.share.to_f64() }))
            .collect()
    }),
    ("ids", |it| (0..it.senders()).map(|sender| it.id(sender)).collect()),
    ("storage", |it| {
        array("int", &[it.servers()], (0..it.servers()).map(|server| it.max_storage(server)))
    }),
    ("demands", |it| {
        table(it.servers(), it.segments(), |server, segment| it.demand(server, segment).to_f64())
    }),
    ("delays", |it| {
        table(it.senders(), it.servers(), |from, to| {
            it.delay(from, to).map_or(f64::INFINITY, Rational::to_f64)
        })
    }),
    ("paths", |it| {
        (0..it.senders())
            .map(|from| (0..it.servers()).map(|to| paths(it, from, to)).collect::<Value>())
            .collect()
    }),
];

/// The points of a curve; its last piece runs on without end.
fn curve(cost: Option<&Cost>) -> Value {
    let points = match cost {
        Some(Cost::Points(points)) => {
            points.iter().flat_map(|(x, y)| [x.to_f64(), y.to_f64()]).collect()
        }
        Some(Cost::Price(price)) => vec![0.0, 0.0, 1.0, price.to_f64()],
        _ => vec![0.0, 0.0, 1.0, 0.0],
    };
    array("float", &[points.len() / 2, 2], points)
}

const BUCKET: &[Field<Bucket>] = &[
    ("q", |it| json!(it.q())),
    ("bitrate", |it| it.data().bitrate.to_f64().into()),
    ("servers", |it| {
        let servers = it.data().servers.iter().enumerate().map(|(at, server)| {
            json!({
                "id": server.id, "storage": it.storage(at).to_f64(), "request_rate": or_zero(&server.request_rate),
                "storage_cost": or_zero(&server.storage_cost), "upload_cost": curve(server.upload_cost.as_ref()),
            })
        });
        servers.collect()
    }),
    ("movies", |it| {
        let movies = it.data().movies.iter().map(|movie| {
            let holding = movie.holding.as_ref().map_or(1.0, Rational::to_f64);
            json!({ "id": movie.id, "length": movie.length.to_f64(), "popularity": movie.popularity.to_f64(), "holding": holding })
        });
        movies.collect()
    }),
    ("link_costs", |it| {
        let cost = |from: usize, to: usize| {
            it.link(from, to).map(|_| curve(it.data().link_costs[from][to].as_ref()))
        };
        (0..it.servers())
            .map(|from| (0..it.servers()).map(|to| cost(from, to)).collect::<Value>())
            .collect()
    }),
    ("upload_costs", |it| {
        it.data().servers.iter().map(|server| curve(server.upload_cost.as_ref())).collect()
    }),
    ("prices", |it| {
        let slope = |from, link: usize| {
            (&it.links()[link].cost.slope + &it.upload_cost(from).slope).to_f64()
        };
        table(it.servers(), it.servers(), |from, to| {
            it.link(from, to).map_or(f64::INFINITY, |link| slope(from, link))
        })
    }),
    ("ids", |it| (0..it.servers()).map(|server| it.id(server)).collect()),
    ("storage", |it| floats(it.servers(), |server| it.storage(server).to_f64())),
    ("demands", |it| floats(it.servers(), |server| it.demand(server).to_f64())),
    ("lengths", |it| floats(it.movies(), |movie| it.length(movie).to_f64())),
    ("loads", |it| floats(it.movies(), |movie| it.load(movie).to_f64())),
];

const MERGING: &[Field<Merging>] = &[
    ("zipf", |it| it.data().zipf.to_f64().into()),
    ("fanout", |it| array("int", &[it.depth()], it.data().fanout.iter().copied())),
    ("link_costs", |it| vector(&it.data().link_costs)),
    ("stream_cost", |it| it.data().stream_cost.to_f64().into()),
    ("storage_cost", |it| it.data().storage_cost.to_f64().into()),
    ("installation_cost", |it| it.data().installation_cost.to_f64().into()),
    ("penalty", |it| it.data().penalty.to_f64().into()),
    ("popularity", |it| floats(it.movies(), |movie| it.popularity(movie))),
    ("movie_costs", |it| {
        table(it.movies(), it.depth(), |movie, level| it.table().cost(movie, level + 1))
    }),
    ("level_costs", |it| floats(it.depth(), |level| it.table().installation(level + 1))),
    ("windows", |it| tunings(it, |placement| placement.windows)),
    ("prefixes", |it| tunings(it, |placement| placement.prefixes)),
];

/// For `mpatch`: the best window or prefix of each movie at each level.
fn tunings(
    instance: &Merging,
    of: fn(cdnopt_models::merging::Placement) -> Option<Vec<Rational>>,
) -> Value {
    let at = |level| of(instance.table().placement(vec![level; instance.movies()]));
    let by_level = (1..=instance.depth()).map(at).collect::<Option<Vec<_>>>();
    json!(by_level.map(|all| table(instance.movies(), instance.depth(), |movie, level| {
        all[level][movie].to_f64()
    })))
}
