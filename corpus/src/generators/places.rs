//! Boxes and clients at real positions, with the distances of great circles in kilometres.

use cdnopt_models::random::Random;
use cdnopt_models::settings::Settings;
use cdnopt_models::{InputError, Rational, limits, validate};
use rand::seq::index;

use super::basis::{Given, Part, how_many};
use crate::topology::Position;

/// Distances are rounded up to a millimetre. Rounding to the nearest could break the triangle
/// inequality, on which the heuristics' guarantees rest.
const STEPS_IN_A_KM: u64 = 1_000_000;

/// The positions of the boxes, if there are sites.
pub(super) fn boxes(
    settings: &Settings,
    given: Given<'_>,
    limit: usize,
    random: &mut Random,
) -> Result<Option<Vec<Position>>, InputError> {
    match (given.sites, given.users, given.topology) {
        (None, None, _) => Ok(None),
        (None, Some(_), _) => Err(InputError::at("--users", "needs --sites")),
        (Some(_), _, Some(_)) => Err(InputError::at("--sites", "replaces --topology; give one")),
        (Some(sites), ..) => {
            let count = how_many(settings, "boxes", (Part::Sites, sites.len()), limit)?;
            Ok(Some(sample(sites, count, random)))
        }
    }
}

/// The positions of the clients: those of the users, or else of the sites.
pub(super) fn clients(
    settings: &Settings,
    given: Given<'_>,
    limit: usize,
    random: &mut Random,
) -> Result<Vec<Position>, InputError> {
    let sites = (Part::Sites, given.sites.unwrap_or_default());
    let (part, all) = given.users.map_or(sites, |users| (Part::Users, users));
    Ok(sample(all, how_many(settings, "clients", (part, all.len()), limit)?, random))
}

/// Some at random, in the order of the file.
fn sample(all: &[Position], count: usize, random: &mut Random) -> Vec<Position> {
    let mut chosen = index::sample(random, all.len(), count).into_vec();
    chosen.sort_unstable();
    chosen.into_iter().map(|index| all[index]).collect()
}

pub(super) fn distances(
    from: &[Position],
    to: &[Position],
) -> Result<Vec<Vec<Rational>>, InputError> {
    let cells = from.len() as u64 * to.len() as u64;
    validate::count("--clients times --boxes", cells, 1, limits::CELLS as u64 / 2)?;
    let distance = |a: Position, b: Position| {
        let steps = a.distance_to(b).unwrap_or_default() * STEPS_IN_A_KM as f64;
        Rational::new(steps.ceil() as i64, STEPS_IN_A_KM)
    };
    Ok(from.iter().map(|&a| to.iter().map(|&b| distance(a, b)).collect()).collect())
}
