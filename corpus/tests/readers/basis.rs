//! Generators on positions, on requests, and on a real network.

use cdnopt_corpus::generators::{Basis, boxes, bucket, cr_ss_sp, maus};
use cdnopt_corpus::popularity::Popularity;
use cdnopt_corpus::positions::Positions;
use cdnopt_corpus::topology::Topology;
use cdnopt_models::settings::Settings;
use cdnopt_models::{Problem, Rational};

use crate::{assert_refused, input, sample};

fn positions(text: &str) -> Positions {
    Positions::read(&input(text)).unwrap_or_else(|error| panic!("{error}, in {text}"))
}

fn on_sites() -> Basis {
    let mut basis = Basis::default();
    basis.sites = Some(positions(&sample("sites.csv")));
    basis
}

fn on_requests() -> Basis {
    let mut basis = Basis::default();
    basis.popularity = Popularity::read(&input(&sample("counts.csv"))).ok();
    basis
}

#[test]
fn positions_are_found_by_their_headings() {
    let expected = positions("lat,lon\n46.948,-7.447\n");
    for text in [
        "SITE_ID,LONGITUDE,LATITUDE,NAME\n1,-7.447,46.948,Long Street\n",
        "Sites\nLat (deg);Lng (deg)\n46,948;-7,447\n",
        "# site_lat site_lon\n46.948 -7.447\n",
    ] {
        assert_eq!(positions(text).all(), expected.all(), "{text}");
    }
    for (text, expected) in [
        ("lat,lon\n1,2\n144.9,-37.8\n", "line 3: column 1: \"144.9\" degrees"),
        ("lat,lon\n1,2\n3,\n", "line 3: column 2: \"\" is no coordinate"),
        ("name,lat,lon\nBern,3,1,2\n", "line 2: the row has 4 cells"),
        ("46.9,7.4\n", "needs a header"),
    ] {
        assert_refused(Positions::read(&input(text)), expected);
    }
}

#[test]
fn boxes_and_clients_are_great_circles_apart() {
    let mut basis = Basis::default();
    basis.sites = Some(positions("lat,lon\n0,0\n0,90\n"));
    basis.users = Some(positions("lat,lon\n90,0\n0,0\n0,-90\n"));
    let instance = boxes::KPUFLP.generate_on(&Settings::new(), &basis, 0).unwrap();
    let quarter = 6371.0 * std::f64::consts::FRAC_PI_2;
    let expected = [1.0, 1.0, 0.0, 1.0, 1.0, 2.0].map(|quarters| quarters * quarter);
    let found: Vec<f64> =
        instance.data().distances.iter().flatten().map(Rational::to_f64).collect();
    assert_eq!((instance.k(), found.len()), (2, 6));
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{found:?}");
}

#[test]
fn a_count_takes_a_seeded_sample_of_the_sites() {
    let settings = Settings::new().with("boxes", 2).with("k", 1);
    let apart = |seed| {
        let instance = boxes::RAINBOW.generate_on(&settings, &on_sites(), seed).unwrap();
        instance.data().distances[0][1].to_f64().round() as u32
    };
    let found: std::collections::BTreeSet<u32> = (0..20).map(apart).collect();
    assert_eq!(Vec::from_iter(found), [688, 1462, 2005]);
    assert_eq!(apart(3), apart(3));
}

#[test]
fn counts_become_the_popularity() {
    let counts: Vec<Rational> = vec![1200.into(), 3.into(), 0.into()];
    let instance = cr_ss_sp::GENERATOR.generate_on(&Settings::new(), &on_requests(), 1).unwrap();
    assert!(instance.data().servers.iter().all(|server| server.popularity == counts));
    let settings = Settings::new().with("movies", 2);
    let instance = bucket::GENERATOR.generate_on(&settings, &on_requests(), 1).unwrap();
    let movies = instance.data().movies.iter().map(|it| (it.id.as_deref(), &it.popularity));
    assert!(movies.eq([(Some("v2"), &counts[0]), (Some("v1"), &counts[1])]));
}

#[test]
fn what_a_generator_cannot_use_is_refused() {
    let none = Settings::new();
    let mut users = Basis::default();
    users.users = on_sites().sites;
    for (error, expected) in [
        (bucket::GENERATOR.generate_on(&none, &on_sites(), 0).err(), "--sites: `bucket` does not"),
        (boxes::KPUFLP.generate_on(&none, &users, 0).err(), "--users: needs --sites"),
        (
            boxes::KPUFLP.generate_on(&none.clone().with("boxes", 4), &on_sites(), 0).err(),
            "--boxes: is 4, but --sites has only 3",
        ),
        (
            bucket::GENERATOR.generate_on(&none.clone().with("zipf", 1), &on_requests(), 0).err(),
            "--zipf: has no effect",
        ),
    ] {
        assert!(error.as_ref().is_some_and(|it| it.to_string().starts_with(expected)), "{error:?}");
    }
}

#[test]
fn the_tiers_of_maus_follow_degrees_and_hops() {
    // The hub has four links, `a` and `b` have three, and the others one.
    let text = "hub a\nhub b\nhub x\nhub y\na a1\na a2\nb b1\nb b2\n";
    let network = Topology::read(&input(text), None).unwrap();
    let sizes = [("sources", 1), ("reflectors", 2), ("edge-servers", 6)];
    let settings = sizes.iter().fold(Settings::new(), |all, (name, it)| all.with(name, it));
    for seed in 0..10 {
        let settings = settings.clone().with("density", 0.5);
        let instance = maus::GENERATOR.generate(&settings, Some(&network), seed).unwrap();
        let router = |id: &String| id.split_once('@').unwrap().1.to_owned();
        let links = instance.data().links.iter().flatten();
        let links: Vec<String> = links.map(|(from, to)| router(from) + ">" + &router(to)).collect();
        assert_eq!(links.len(), 8);
        for link in ["hub>a", "hub>b", "a>a1", "a>a2", "b>b1", "b>b2"] {
            assert!(links.iter().any(|it| it == link), "{link} in {links:?}");
        }
    }
    let pair = Topology::read(&input("a b\n"), None).unwrap();
    let shared = maus::GENERATOR.generate(&Settings::new(), Some(&pair), 0).unwrap();
    assert_eq!(shared.network().nodes(), 14);
}
