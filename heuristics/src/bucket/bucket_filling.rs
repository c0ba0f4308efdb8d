//! The paper's algorithm: the linear program, over movies or over groups of them, then rounding.

use cdnopt_models::bucket::{Allocation, Bucket, MAX_MOVIES, Movie, Plans};
use cdnopt_models::settings::{Parameter, Settings};
use cdnopt_models::{InputError, Problem, Rational, validate};

use super::rounding::{round_as_published, round_groups};
use super::{k_means, lacks_repository_links, super_optimum, uniform_groups};
use crate::{Answer, Attempt, Context, Heuristic};

/// The most cells in the table of exact k-means.
const K_MEANS_CELLS: u64 = 50_000_000;

/// The linear program and the paper's rounding, with or without groups of like movies.
pub const BUCKET_FILLING: Heuristic<Bucket> = Heuristic::new(
    "bucket-filling",
    "The linear program, then the paper's rounding to whole symbols",
    run,
)
.with_parameters(&[
    Parameter::new("groups", "", "Solve the linear program over this many groups of movies"),
    Parameter::new("grouping", "k-means", "How groups are formed: k-means or uniform"),
])
.unless(lacks_repository_links);

fn run(instance: &Bucket, context: &Context<'_, Bucket>) -> Attempt<Plans> {
    let Some(groups) = groups(instance, context.settings())? else {
        return Ok(Answer::new(round_as_published(instance, &super_optimum(instance, context)?)));
    };
    let mut fractions = Vec::new();
    for plan in super_optimum(&super_movies(instance, &groups)?, context)? {
        let expand = |&g: &usize| (g, Allocation { movies: groups[g].clone(), ..plan.clone() });
        fractions.extend(plan.movies.iter().map(expand));
    }
    fractions.sort_by_key(|&(group, _)| group);
    let fractions: Vec<Allocation> = fractions.into_iter().map(|(_, plan)| plan).collect();
    Ok(Answer::new(round_groups(instance, &fractions)).with("groups", groups.len()))
}

/// The groups that the settings ask for, by falling load.
fn groups(instance: &Bucket, settings: &Settings) -> Result<Option<Vec<Vec<usize>>>, InputError> {
    let grouping = settings.choice("grouping", &["k-means", "uniform"])?;
    if settings.optional("groups").is_none() {
        return Ok(None);
    }
    let count = settings.count("groups", 1..=MAX_MOVIES)?.min(instance.movies());
    let order = instance.by_falling_load();
    let ranges = if grouping == "uniform" {
        uniform_groups(order.len(), count)
    } else {
        let cells = count as u64 * order.len() as u64;
        validate::count("--groups times the movies", cells, 1, K_MEANS_CELLS)?;
        k_means(&order.iter().map(|&m| instance.load(m).to_f64()).collect::<Vec<_>>(), count)
    };
    Ok(Some(ranges.into_iter().map(|range| order[range].to_vec()).collect()))
}

/// The instance with a movie for each group, of the length (18) and the load (19).
fn super_movies(instance: &Bucket, groups: &[Vec<usize>]) -> Result<Bucket, InputError> {
    let super_movie = |group: &Vec<usize>| {
        let popularities = group.iter().map(|&m| &instance.data().movies[m].popularity);
        let mut movie = Movie::new(instance.length_of(group), popularities.sum::<Rational>());
        movie.holding = (movie.popularity.is_positive())
            .then(|| instance.volume_of(group) / (&movie.length * &movie.popularity));
        movie
    };
    let mut data = instance.data().clone();
    data.movies = groups.iter().map(super_movie).collect();
    Bucket::new(data)
}
