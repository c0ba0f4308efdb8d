//! Claims about the rounding to whole symbols: Section IV-A and Appendix B.

use cdnopt_heuristics::bucket::round_as_published;
use cdnopt_models::bucket::{Allocation, Bucket};
use cdnopt_models::{Problem, Rational};

use super::{EXTENT, at_most, optimum, scope};
use crate::claims::symbolic::{Implication, prove};
use crate::claims::testing::{Failure, Finding, Trial, sample};

const QS: [u32; 8] = [1, 2, 3, 7, 30, 101, 1_009, 100_003];

pub(super) fn recovery_on_any_overlay() -> Result<Finding, Failure> {
    sample(&scope().allowing("remote"), EXTENT, 2_000, |instance: &Bucket| {
        let (Some(q), Some(_)) = (instance.q(), optimum(&instance.with_q(None)?)?) else {
            return Ok(Trial::Outside);
        };
        Ok(Trial::expect(optimum(instance)?.is_some(), || {
            format!("the linear program has a solution, but at q = {q} there is none to round to")
        }))
    })
}

pub(super) fn unconditional_round_up() -> Result<Finding, Failure> {
    sample(&scope(), EXTENT, 2_000, |instance: &Bucket| {
        let (Some(q), 1) = (instance.q(), instance.movies()) else { return Ok(Trial::Outside) };
        let fractions = optimum(&instance.with_q(None)?)?.ok_or("no solution")?.allocations;
        let stored = &round_as_published(instance, &fractions).plans[0].stored;
        for home in instance.proxies() {
            let retrieved = fractions[0].retrieved.range(instance.links_into(home));
            let retrieved: Vec<_> =
                retrieved.map(|(&link, r)| (link, r * instance.whole())).collect();
            let whole = retrieved.iter().map(|(_, r)| r.floor()).sum::<Rational>() + &stored[home];
            let sender = |link: usize| instance.links()[link].from;
            let mut fractional = retrieved.iter().filter(|(_, r)| !r.is_integer()).peekable();
            let has_fractions = fractional.peek().is_some();
            let all_exceed = fractional.all(|(link, r)| r.ceil() > stored[sender(*link)]);
            if whole < instance.whole() && has_fractions && all_exceed {
                return Ok(Trial::Fails(format!(
                    "{} has {whole} of {q} symbols after rounding down, and any retrieval that it \
                     rounds up asks for more than the sender stores",
                    instance.id(home)
                )));
            }
        }
        Ok(Trial::Holds)
    })
}

pub(super) fn sandwich() -> Result<Finding, Failure> {
    sample(&scope().allowing("non-convex"), EXTENT, 150, |instance: &Bucket| {
        let coded = instance.with_q(instance.q().or(Some(4)))?;
        let least = optimum(&instance.with_q(None)?)?.ok_or("no solution")?;
        let exact = optimum(&coded)?.ok_or("no solution")?.cost;
        let rounded =
            coded.evaluate(&round_as_published(&coded, &least.allocations), &Rational::ZERO);
        let holds =
            at_most(&least.cost, &exact) && rounded.as_ref().is_ok_and(|cost| exact <= *cost);
        Ok(Trial::expect(holds, || {
            format!("the three are {}, {exact} and {rounded:?}", least.cost)
        }))
    })
}

/// Holds `trial` against the instance at each of [`QS`], with its fractions and their rounding.
fn at_each_q(
    trial: impl Fn(&Bucket, &[Allocation], &[Allocation]) -> Result<Trial, Failure>,
) -> Result<Finding, Failure> {
    let extent = format!("{EXTENT}, each at q = {QS:?}");
    sample(&scope().allowing("non-convex"), &extent, 200, |instance: &Bucket| {
        let fractions = optimum(&instance.with_q(None)?)?.ok_or("no solution")?.allocations;
        for q in QS {
            let coded = instance.with_q(Some(q))?;
            let plans = round_as_published(&coded, &fractions);
            coded.evaluate(&plans, &Rational::ZERO)?;
            let symbols: Vec<_> = fractions.iter().map(|a| a.map(|r| r * coded.whole())).collect();
            if let Trial::Fails(how) = trial(&coded, &symbols, &coded.allocations(&plans)?)? {
                return Ok(Trial::Fails(format!("at q = {q}, {how}")));
            }
        }
        Ok(Trial::Holds)
    })
}

/// The right side of (27) or (28) for each link.
fn traffic_bounds(instance: &Bucket) -> Vec<Rational> {
    let volume = instance.volume_of(&instance.by_falling_load()) / instance.whole();
    let symbols = |from: usize| if from == instance.repository() { instance.servers() } else { 1 };
    let links = instance.links().iter();
    links
        .map(|link| &volume * instance.demand(link.to) * Rational::from(symbols(link.from)))
        .collect()
}

pub(super) fn traffic() -> Result<Finding, Failure> {
    at_each_q(|instance, exact, rounded| {
        let (before, after) = (instance.costs(exact).traffic, instance.costs(rounded).traffic);
        let bounds = traffic_bounds(instance);
        let broken = (0..bounds.len()).find(|&l| (&after[l] - &before[l]).abs() > bounds[l]);
        Ok(broken.map_or(Trial::Holds, |l| {
            Trial::Fails(format!("traffic goes from {} to {}", before[l], after[l]))
        }))
    })
}

pub(super) fn asymptotic() -> Result<Finding, Failure> {
    at_each_q(|instance, exact, rounded| {
        let gap = (instance.costs(rounded).total() - instance.costs(exact).total()).to_f64();
        let steepest = instance.links().iter().map(|link| {
            link.cost.to_f64().steepest() + instance.upload_cost(link.from).to_f64().steepest()
        });
        let bound: f64 = steepest.zip(traffic_bounds(instance)).map(|(p, t)| p * t.to_f64()).sum();
        Ok(Trial::expect(gap <= bound * (1.0 + 1e-9), || format!("the gap is {gap}, past {bound}")))
    })
}

/// Amount 0 is the home's own store, which may also grow by more. The rest come from proxies.
pub(super) fn shortfall() -> Result<Finding, Failure> {
    let for_servers = |servers: usize| {
        let mut assumptions = String::from(
            "(declare-const q Real) (declare-const w Real) (declare-const w1 Real) (declare-const w2 Real)",
        );
        let (mut before, mut after) = (String::new(), String::new());
        for u in 0..servers - 1 {
            let above = if u == 0 { "true".into() } else { format!("(< n{u} (+ r{u} 1))") };
            assumptions += &format!(
                "(declare-const r{u} Real) (declare-const n{u} Real)
                 (assert (and (> n{u} (- r{u} 1)) {above}))"
            );
            (before, after) = (format!("{before} r{u}"), format!("{after} n{u}"));
        }
        assumptions += &format!(
            "(assert (>= (+ w {before}) q)) (assert (and (> w1 (- w 1)) (< w1 (+ w 1))))
             (assert (= w2 (ite (>= (+ w1 {after}) q) w1 (- q {after}))))"
        );
        let within = |bound: String| format!("(and (< (- w2 w) {bound}) (< (- w w2) {bound}))");
        let twin = within(format!("{}.9", servers - 2));
        Implication { assumptions, conclusion: within(servers.to_string()), twin }
    };
    prove(
        (2..=30).map(for_servers),
        "for one movie and one home, all real amounts, and each |V| from 2 to 30; the same with \
         |V| − 1.1 fails",
    )
}
