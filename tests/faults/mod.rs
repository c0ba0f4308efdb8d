//! Heuristics with planted faults, and true bounds, for testing and benchmarking the hunt.

use cdnopt::problems::boxes::{BoxProblem, Kpuflp, Rainbow};
use cdnopt::problems::bucket::Bucket;
use cdnopt::problems::bundle::Bundle;
use cdnopt::problems::cr_ss_sp::CrSsSp;
use cdnopt::problems::maus::Maus;
use cdnopt::problems::merging::Merging;
use cdnopt::{Builtin, Hunt, Options, Problem, Rational, Scope, Settings, Verdict};

/// A name, and the hunt for it.
pub(crate) type Subject = (&'static str, fn(Hunt) -> Found);

pub(crate) struct Found {
    pub(crate) verdict: Verdict,
    pub(crate) instances: usize,
    pub(crate) minimal: bool,
}

/// The default scope of `cdnopt hunt`.
pub(crate) fn scope() -> Scope {
    Scope::new().with_size(1..=8).with_k(1..=5).with_max_value(20)
}

fn hunt<P: Builtin>(hunt: Hunt, heuristic: impl FnMut(&P) -> Option<P::Solution>) -> Found {
    let findings = hunt.run(heuristic).expect("the hunt runs");
    Found { verdict: findings.verdict, instances: findings.instances, minimal: findings.minimal }
}

fn builtin<P: Builtin>(name: &str, instance: &P) -> Option<P::Solution> {
    Some(cdnopt::run(name, instance, &Settings::new(), 0).ok()??.into_solution())
}

fn optimum<P: Builtin>(instance: &P) -> Option<P::Solution> {
    Some(cdnopt::solve(instance, &Options::new()).ok()?.best()?.solution().clone())
}

/// The optimum of the instance as it is misread.
fn misreading<P: Builtin>(instance: &P, misread: impl FnOnce(&mut P::Data)) -> Option<P::Solution> {
    let mut data = instance.data().clone();
    misread(&mut data);
    optimum(&P::new(data).ok()?)
}

fn claiming(hunt: Hunt, percent: i64) -> Hunt {
    hunt.with_ratio(Rational::new(percent, 100))
}

pub(crate) const FAULTS: &[Subject] = &[
    ("kpuflp: greedy, claimed within 1.3", |h| {
        hunt(claiming(h, 130), |p: &Kpuflp| builtin("kpuflp-greedy", p))
    }),
    ("kpuflp: k-nearest, claimed within 1.8", |h| {
        hunt(claiming(h, 180), |p: &Kpuflp| builtin("k-nearest", p))
    }),
    ("kpuflp: exact but for 7 boxes and k = 3", |h| {
        hunt(claiming(h, 100), |p: &Kpuflp| match (p.boxes(), p.k()) {
            (7, 3) => builtin("random", p),
            _ => optimum(p),
        })
    }),
    ("rainbow: coloring, claimed within 1.4", |h| {
        hunt(claiming(h, 140), |p: &Rainbow| builtin("rainbow-coloring", p))
    }),
    ("rainbow: drops a label when all 6 distances of a box tie", |h| {
        hunt(h, |p: &Rainbow| {
            let mut solution = builtin("kpuflp-greedy", p)?;
            let others: Vec<_> = p.as_kpuflp().distances(0).iter().skip(1).collect();
            if others.len() == 6 && others.iter().all(|d| d.is_positive() && *d == others[0]) {
                solution.labels[0] = None;
            }
            Some(solution)
        })
    }),
    ("maus: greedy, claimed within 0.4", |h| {
        hunt(claiming(h, 40), |p: &Maus| builtin("greedy", p))
    }),
    ("maus: takes a capacity of 13 for 14", |h| {
        hunt(h, |p: &Maus| {
            misreading(p, |data| {
                let misread = data.reflectors.iter_mut().filter(|node| node.capacity == 13.into());
                misread.for_each(|node| node.capacity = 14.into());
            })
        })
    }),
    ("bundle: the algorithm as printed, claimed within 0.1", |h| {
        hunt(claiming(h, 10), |p: &Bundle| builtin("bundle-delivery-printed", p))
    }),
    ("bundle: loses a reflector when 5 tie", |h| {
        hunt(claiming(h, 100), |p: &Bundle| {
            misreading(p, |data| {
                let capacities = &mut data.reflector_capacities;
                if capacities.len() == 5 && capacities.iter().all(|&c| c == capacities[0]) {
                    capacities[4] = 0;
                }
            })
        })
    }),
    ("cr-ss-sp: overspends a budget of 7", |h| {
        hunt(h, |p: &CrSsSp| misreading(p, |data| data.budget += u64::from(data.budget == 7)))
    }),
    ("cr-ss-sp: the distributed heuristic, claimed within 20", |h| {
        hunt(claiming(h, 2000), |p: &CrSsSp| builtin("cr-ss-sp", p))
    }),
    ("bucket: leaves out a movie that ties with the one before", |h| {
        hunt(h, |p: &Bucket| {
            misreading(p, |data| {
                data.movies
                    .dedup_by(|a, b| (&a.length, &a.popularity) == (&b.length, &b.popularity))
            })
        })
    }),
    ("bucket: bucket-filling, claimed within 3", |h| {
        hunt(claiming(h, 300), |p: &Bucket| builtin("bucket-filling", p))
    }),
    ("merging: a level too high for 5 movies on 3 levels", |h| {
        hunt(h, |p: &Merging| {
            let mut placement = optimum(p)?;
            if (p.data().movies, p.data().fanout.len()) == (5, 3) {
                placement.levels[4] += 1;
            }
            Some(placement)
        })
    }),
    ("merging: sorted-greedy, claimed within 1.5", |h| {
        hunt(claiming(h, 150), |p: &Merging| builtin("sorted-greedy", p))
    }),
];

pub(crate) const TRUE_BOUNDS: &[Subject] = &[
    ("kpuflp: greedy within 2 at k = 2", |h| {
        hunt(claiming(h, 200).with_scope(scope().with_k(2..=2)), |p: &Kpuflp| {
            builtin("kpuflp-greedy", p)
        })
    }),
    ("rainbow: coloring within 4 at k = 3", |h| {
        hunt(claiming(h, 400).with_scope(scope().with_k(3..=3)), |p: &Rainbow| {
            builtin("rainbow-coloring", p)
        })
    }),
    ("maus: the optimum", |h| hunt(claiming(h, 100), optimum::<Maus>)),
    ("bundle: the optimum", |h| hunt(claiming(h, 100), optimum::<Bundle>)),
    ("cr-ss-sp: the optimum", |h| hunt(claiming(h, 100), optimum::<CrSsSp>)),
    ("bucket: the optimum", |h| hunt(claiming(h, 100), optimum::<Bucket>)),
    ("merging: the optimum", |h| hunt(claiming(h, 100), optimum::<Merging>)),
];
