//! Raises the cut-off step by step, so that a stop at any time leaves a certified bound.

use cdnopt_models::boxes::{BoxProblem, Kpuflp, Labels};
use cdnopt_models::{Formulation, Rational, limits};
use cdnopt_prover::{Goal, Parameters};
use cdnopt_verify::arguments::boxes::{
    Argument, Listed, MAX_STEPS, Packing, Pricing, label_classes,
};

use super::listing::{Budget, list};
use super::master::{Costs, MIN_GAIN, Master};
use super::nearest;
use crate::{Search, SolveError};

/// About what the best known solution costs in whole steps, and in the linear program.
pub(super) const STEPS: f64 = 1e9;
const LP_COST: f64 = 1e6;
/// Bounds that fall short of the linear program by these shares are proved on the way.
const SHORTFALLS: [f64; 4] = [8e-3, 3e-3, 1e-3, 0.0];
/// With no more boxes than this, the tree is small at any cut-off.
const FEW_BOXES: usize = 36;
/// The first cut-off above the linear program, as a share of the cost.
const FIRST_OFFSET: f64 = 2e-4;
/// With no more boxes than this, the search over sets is over before any other would pay.
const TINY: usize = 16;
/// The tabu search gets a round for so many pairs of boxes before the proof begins.
const BOXES_PER_ROUND: usize = 200;
/// Within this gap of the nearest boxes' bound, very many sets tie and the linear model is tight.
/// If that is modest, it gets so many nodes once a tree passes so many numbers.
const NEAR: f64 = 5e-3;
const FEW_LABELS: usize = 6;
const MODEST_MODEL: u64 = 400_000;
const MODEL_NODES: u64 = 300;
const SMALL_TREE: usize = 300_000;
const MAX_SETS: usize = 20_000;
/// So many cheaper sets are enough to take back to the linear program.
const SETS_PER_ROUND: usize = 50;

pub(super) fn solve<P: BoxProblem>(search: &mut Search<'_, P>) -> Result<(), SolveError> {
    let instance = search.instance().as_kpuflp();
    let Some(start) = search.standing().best().cloned() else { return search.solve_model() };
    let scale = scale(instance, start.objective());
    let pricing = Pricing::new(instance, &scale);
    let classes = label_classes(instance);
    if instance.boxes() > TINY {
        if let Some(argument) = nearest::argument(&pricing, &scale, &classes) {
            search.certify(&argument)?;
        }
        if instance.boxes() > FEW_BOXES {
            search.stage("tabu search");
            search.improve(instance.boxes().pow(2) / BOXES_PER_ROUND);
        }
        if search.should_stop() {
            return Ok(());
        }
    }
    let model_is_next = search.standing().gap().is_some_and(|gap| gap <= NEAR)
        && instance.k() <= FEW_LABELS
        && search.instance().model_entries(P::FORMULATIONS[0]) <= MODEST_MODEL;
    let start = search.standing().best().cloned().unwrap_or(start);
    let steps_per_unit = ((start.objective() * &scale).to_f64() / LP_COST).max(f64::MIN_POSITIVE);
    let costs = Costs {
        fetch: pricing
            .fetch()
            .iter()
            .map(|row| {
                row.iter().map(|&c| (c as f64 / steps_per_unit).min(2.0 * LP_COST)).collect()
            })
            .collect(),
        setup: (classes.iter())
            .map(|class| {
                (0..instance.boxes())
                    .map(|b| {
                        ((instance.setup_cost(b, class[0]) * &scale).to_f64() / steps_per_unit)
                            .min(2.0 * LP_COST)
                    })
                    .collect()
            })
            .collect(),
        labels: classes.iter().map(Vec::len).collect(),
    };
    let holders = |label| {
        (0..instance.boxes()).filter(|&b| start.solution().labels[b] == Some(label)).collect()
    };
    let sets = classes
        .iter()
        .enumerate()
        .flat_map(|(class, labels)| labels.iter().map(move |&label| (class, holders(label))));
    let master = Master::new(&costs, sets.collect());
    RisingCutoff {
        search,
        instance,
        scale: &scale,
        steps_per_unit,
        classes,
        pricing,
        master,
        model_is_next,
    }
    .run()?;
    search.improve_ahead(0.5);
    if search.should_stop() {
        return Ok(());
    }
    // CBC's bound would be a solver's word, and leave no time to prove it.
    let finished = match search.has_budget() && instance.boxes() > TINY {
        true => search.branch_and_bound(P::FORMULATIONS[0]),
        false => search.solve_model(),
    };
    match finished {
        Err(SolveError::Input(too_large)) => {
            search
                .note(format!("the sets of boxes are too many to close the gap, and {too_large}"));
            Ok(())
        }
        finished => finished,
    }
}

/// Steps in a unit of cost: a multiple of what makes all costs whole, where that is few enough.
pub(super) fn scale(instance: &Kpuflp, best: &Rational) -> Rational {
    let unit = Packing::cost_unit(instance);
    let units = (best / &unit).to_f64().max(1.0);
    match Rational::from_f64((STEPS / units).floor()).filter(Rational::is_positive) {
        Some(steps) => steps / unit,
        None => Rational::from_digits(STEPS / best.to_f64(), 3).unwrap_or(Rational::ONE),
    }
}

struct RisingCutoff<'a, 's, P: BoxProblem> {
    search: &'a mut Search<'s, P>,
    instance: &'a Kpuflp,
    scale: &'a Rational,
    /// Steps in a unit of the linear program.
    steps_per_unit: f64,
    classes: Vec<Vec<usize>>,
    pricing: Pricing<'a>,
    master: Master<'a>,
    /// Whether the linear model gets a try before any tree grows large.
    model_is_next: bool,
}

/// What listing the sets of every class came to.
enum Listing {
    Complete(Argument, Vec<Listed>),
    /// It found sets that the linear program lacked.
    Improved,
    OverBudget,
}

impl<P: BoxProblem> RisingCutoff<'_, '_, P> {
    fn run(&mut self) -> Result<(), SolveError> {
        self.search.stage("pricing the boxes");
        self.price();
        let shortfalls =
            if self.instance.boxes() <= FEW_BOXES { &SHORTFALLS[3..] } else { &SHORTFALLS[..] };
        let gap = self.search.gap();
        for shortfall in shortfalls.iter().filter(|&&shortfall| gap == 0.0 || shortfall < gap) {
            self.search.stage("bounding the cheapest set");
            if self.search.should_stop()
                || !self.certify_at(-shortfall * LP_COST / self.instance.k() as f64)?
            {
                return Ok(());
            }
        }
        let mut offset = FIRST_OFFSET * LP_COST;
        loop {
            self.search.stage("packing the listed sets");
            if self.search.should_stop() || offset > 4.0 * LP_COST || !self.certify_at(offset)? {
                return Ok(());
            }
            offset *= 2.5;
        }
    }

    /// With a gap, half of it is left to the tree, which is far smaller for some room.
    fn price(&mut self) {
        let enough = LP_COST * (1.0 - self.search.gap() / 2.0);
        self.master.converge(enough, self.search.deadline().share(0.4));
    }

    /// Certifies with cut-offs that are `offset` above the cheapest known sets, or lower where that
    /// is enough. Says whether the budget sufficed.
    fn certify_at(&mut self, offset: f64) -> Result<bool, SolveError> {
        loop {
            self.search.poll();
            if self.search.is_settled() {
                return Ok(false);
            }
            match self.list_all(offset) {
                Listing::OverBudget if std::mem::take(&mut self.model_is_next) => {
                    let formulation = Formulation::of(self.search.instance(), None)?;
                    self.search.run_prover(&formulation, Some(MODEL_NODES))?;
                }
                Listing::OverBudget => return Ok(false),
                Listing::Improved => self.price(),
                Listing::Complete(mut argument, listed) => {
                    if listed.iter().all(|list| !list.sets.is_empty()) && offset > 0.0 {
                        argument.packing = Some(self.pack(&argument.prices, &listed)?);
                    }
                    return self.search.certify(&argument).map(|_| true);
                }
            }
        }
    }

    fn list_all(&mut self, offset: f64) -> Listing {
        let k = self.instance.k();
        let steps_per_unit = self.steps_per_unit;
        let prices: Vec<i64> = self
            .master
            .prices
            .iter()
            .map(|price| ((price * steps_per_unit).round() as i64).min(MAX_STEPS))
            .collect();
        let least: Vec<f64> =
            self.master.least().into_iter().map(|least| least * steps_per_unit).collect();
        let floor = self
            .classes
            .iter()
            .zip(&least)
            .map(|(class, least)| class.len() as f64 * least)
            .sum::<f64>()
            - prices.iter().sum::<i64>() as f64;
        // Below the cheapest sets a cut-off counts for every label; above them, for one.
        let noise = (self.instance.boxes() + self.pricing.fetch()[0].len()) as f64
            + MIN_GAIN * steps_per_unit;
        let lacking = self.enough() - floor;
        let enough = if lacking < -2.0 * noise * k as f64 {
            lacking / k as f64 + 1.0
        } else {
            lacking + 2.0 * noise * k as f64 + 1.0
        };
        let offset = (offset * steps_per_unit - noise).min(enough);

        let budget = Budget {
            deadline: self.search.deadline().share(0.7),
            numbers: if self.model_is_next { SMALL_TREE } else { limits::CELLS * 3 / 4 }
                / self.classes.len(),
            sets: if offset > 0.0 { MAX_SETS } else { SETS_PER_ROUND },
        };
        let mut trees = Vec::new();
        let mut listed = Vec::new();
        let mut cheaper = Vec::new();
        for (class, labels) in self.classes.iter().enumerate() {
            self.pricing.set_prices(labels[0], &prices);
            let (list, tree, nodes) =
                list(&self.pricing, (least[class] + offset).ceil() as i64, k - 1, budget);
            self.search.count_nodes(nodes as u64);
            let missed = list.sets.iter().filter(|(_, g)| (*g as f64) < least[class] - noise);
            cheaper.extend(missed.map(|(set, _)| (class, set.clone())));
            trees.push(tree);
            listed.push(list);
        }
        if self.master.add(cheaper) && !self.search.deadline().has_passed() {
            return Listing::Improved;
        }
        let Some(trees) = trees.into_iter().collect() else { return Listing::OverBudget };
        Listing::Complete(
            Argument { scale: self.scale.clone(), prices, trees, packing: None },
            listed,
        )
    }

    /// The bound in steps that would settle the search, once it is rounded up to a unit of cost.
    fn enough(&self) -> f64 {
        let best = self.search.standing().objective().cloned().unwrap_or_default();
        let unit = Packing::cost_unit(self.instance);
        let within_gap = best.to_f64() * (1.0 - 0.999 * self.search.gap());
        within_gap.min((best - unit * Rational::new(255, 256)).to_f64()) * self.scale.to_f64()
    }

    /// Solves the packing of the listed sets, offers its solutions, and returns its proof.
    fn pack(&mut self, prices: &[i64], listed: &[Listed]) -> Result<String, SolveError> {
        let (model, unlisted, variables) =
            Packing::new(self.instance, self.scale, prices, listed).model();
        let mut start = model.lowest_point();
        start[unlisted] = Rational::ONE;
        // With few rows and many columns, each cut and each implied bound would have a long proof.
        let mut parameters = Parameters::DEFAULT;
        parameters.presolves = false;
        parameters.separates = false;
        parameters.propagates = false;
        let goal = Goal::new(self.search.deadline().share(0.6))
            .with_start(Some(start))
            .with_parameters(parameters);
        let spare = (!self.instance.has_setup_costs()).then_some(0);
        let ending = self.search.prove((&model, None), goal, &|_| None, &|search, point| {
            let mut labels = vec![spare; self.instance.boxes()];
            for ((class, list), variables) in self.classes.iter().zip(listed).zip(&variables) {
                let chosen = list.sets.iter().zip(variables).filter(|(_, x)| !point[**x].is_zero());
                for (((set, _), _), &label) in chosen.zip(class) {
                    set.iter().for_each(|&b| labels[b] = Some(label));
                }
            }
            // The point that stands for the unlisted sets is no solution.
            let _ = search.offer(Labels { labels });
            None
        })?;
        let mut proof = ending.proof().expect("every variable is bounded");
        Ok(std::io::read_to_string(proof.reader()?)?)
    }
}
