//! What the paper says of MAUS in general.

use cdnopt_models::bundle::Bundle;
use cdnopt_models::maus::Maus;
use cdnopt_models::sketch::Scope;
use cdnopt_models::{Problem, Rational};
use cdnopt_reductions::{Formula, Question, Reduction, SatToMaus};
use cdnopt_solvers::{Method, Options};
use cdnopt_verify::Status;

use crate::claims::testing::{ClaimStatus, Failure, Finding, Trial, sample};

fn optimum(instance: &Maus, formulation: &str) -> Result<Rational, Failure> {
    let outcome = Method::plain().solve(instance, &Options::new().with_formulation(formulation))?;
    let proven = outcome.objective().filter(|_| outcome.status() == Status::Optimal);
    Ok(proven.ok_or("an optimum was not proven")?.clone())
}

pub(super) fn capacity_rule() -> Result<Finding, Failure> {
    let scope = Scope::new().with_size(1..=3).with_k(1..=1);
    sample(&scope, "one stream and up to 3 reflectors", 200, |instance: &Maus| {
        // With one stream, that rule lets a node that affords one child have any number.
        let mut data = instance.data().clone();
        let plenty = instance.bitrate(0) * Rational::from(instance.network().nodes());
        for node in data.sources.iter_mut().chain(&mut data.reflectors) {
            if node.capacity >= *instance.bitrate(0) {
                node.capacity = plenty.clone();
            }
        }
        let (once, each) = (optimum(&Maus::new(data)?, "default")?, optimum(instance, "paper")?);
        Ok(Trial::expect(once == each, || {
            format!("the optimum is {once} by Section II, and {each} by the ILP")
        }))
    })
}

pub(super) fn ilp() -> Result<Finding, Failure> {
    let scope = Scope::new().with_size(1..=3).with_k(1..=2);
    let extent = "up to 2 sources, 3 reflectors, 3 edge servers and 2 streams";
    sample(&scope, extent, 100, |instance: &Maus| {
        let (papers, ours) = (optimum(instance, "paper")?, optimum(instance, "default")?);
        Ok(Trial::expect(papers == ours, || format!("the ILP gives {papers}, not {ours}")))
    })
}

pub(super) fn super_source() -> Result<Finding, Failure> {
    let scope = Scope::new().with_size(1..=4).with_k(1..=3).with_max_value(6);
    let extent = "up to 4 reflectors and 3 channels, and one source against three";
    sample(&scope, extent, 100, |instance: &Bundle| {
        let with_sources = |count: usize| optimum(&instance.to_maus(count)?, "default");
        let (one, three) = (with_sources(1)?, with_sources(3)?);
        Ok(Trial::expect(one == three, || format!("one source delivers {one}, and three {three}")))
    })
}

pub(super) fn reduction() -> Result<Finding, Failure> {
    let formulas: Vec<Formula> = small_formulas().collect::<Result<_, _>>()?;
    let mut satisfiable = 0;
    for formula in &formulas {
        let values = |bits: u32| (0..formula.variables()).map(|v| bits >> v & 1 == 1).collect();
        let is_satisfiable =
            (0..1 << formula.variables()).any(|b| formula.check(&values(b)).is_ok());
        let target = SatToMaus::instance(formula)?;
        if (optimum(&target.instance, "default")? >= target.threshold) != is_satisfiable {
            let evidence = format!("the answers differ for the clauses {:?}", formula.clauses());
            return Ok(Finding::refuted(&target.instance, evidence));
        }
        satisfiable += usize::from(is_satisfiable);
    }
    let evidence = format!(
        "true of all {} sets of up to 3 clauses over 2 variables, or of clauses that hold each of 3 \
         variables once; {satisfiable} are satisfiable",
        formulas.len()
    );
    Ok(Finding::new(ClaimStatus::Exhausted, evidence))
}

fn small_formulas() -> impl Iterator<Item = Result<Formula, cdnopt_models::InputError>> {
    let short = subsets(vec![1, -1, 2, -2], 4).collect();
    let signed =
        |signs: i32| (1..=3).map(|v| if signs >> (v - 1) & 1 == 1 { -v } else { v }).collect();
    let over_two = subsets(short, 3).map(|clauses| Formula::new(2, clauses));
    over_two.chain(subsets((0..8).map(signed).collect(), 8).map(|clauses| Formula::new(3, clauses)))
}

/// The subsets of at most `most` items.
fn subsets<T: Clone>(items: Vec<T>, most: u32) -> impl Iterator<Item = Vec<T>> {
    (0..1u32 << items.len()).filter(move |bits| bits.count_ones() <= most).map(move |bits| {
        (0..items.len()).filter(|i| bits >> i & 1 == 1).map(|i| items[i].clone()).collect()
    })
}
