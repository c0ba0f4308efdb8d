//! Branch and price, best bound first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cdnopt_heuristics::cr_ss_sp::Flow;
use cdnopt_models::cr_ss_sp::{CrSsSp, Plan};
use cdnopt_models::{Rational, limits};
use cdnopt_verify::Proven;
use cdnopt_verify::arguments::cr_ss_sp::{Argument, Fixing, Step};

use super::Views;
use super::linearised::{aim_above, offer_rounded, seeded_master};
use super::master::Master;
use super::pricing::{Leaf, Priced};
use crate::{Deadline, Search, SolveError};

struct Node {
    fixings: Vec<Fixing>,
    /// Until the node is solved, its parent's.
    leaf: Leaf,
    /// The first of its two children, which has no copy.
    children: Option<usize>,
}

struct Tree<'a> {
    master: Master<'a>,
    nodes: Vec<Node>,
    /// The nodes to solve by their bounds, and among equals the newest first.
    open: BinaryHeap<(Reverse<Rational>, usize)>,
    /// The least bound of the solved leaves.
    floor: Option<Rational>,
    deadline: Deadline,
}

pub(super) fn solve(search: &mut Search<'_, CrSsSp>, views: &Views<'_>) -> Result<(), SolveError> {
    search.stage("branching");
    let root = Node { fixings: Vec::new(), leaf: views.trivial_leaf(), children: None };
    let mut tree = Tree {
        master: seeded_master(search, views, None),
        nodes: vec![root],
        open: BinaryHeap::from([(Reverse(Rational::ZERO), 0)]),
        floor: None,
        // The checker solves every leaf once more.
        deadline: search.deadline().share(0.7),
    };
    let max_nodes = limits::CELLS / (3 * views.workload.queues + views.instance.servers() + 10) / 2;
    for solved in 0usize.. {
        let Some((_, node)) = tree.open.pop() else { break };
        tree.visit(search, node, solved)?;
        if solved == 0 && !tree.open.is_empty() {
            search.certify(&Argument {
                steps: vec![Step::Leaf(tree.nodes[0].leaf.prices.clone())],
            })?;
        } else if let Some((Reverse(bound), _)) =
            tree.open.peek().filter(|_| solved.is_multiple_of(16))
        {
            search.claim(Proven::Bound(tree.floor.iter().fold(bound, Ord::min).clone()));
        }
        if tree.nodes.len() > max_nodes {
            search.note("the search stopped at the largest tree that a certificate can hold");
        }
        if tree.nodes.len() > max_nodes || tree.deadline.has_passed() || search.is_settled() {
            break;
        }
    }
    search.stage("checking the proof");
    search.certify(&tree.argument()).map(drop)
}

/// Whether a case with this bound needs no further search.
fn suffices(search: &Search<'_, CrSsSp>, bound: &Rational) -> bool {
    search.standing().objective().is_some_and(|objective| bound >= objective)
        || search.is_settled_by(&Proven::Bound(bound.clone()))
}

impl Tree<'_> {
    fn visit(
        &mut self,
        search: &mut Search<'_, CrSsSp>,
        index: usize,
        solved: usize,
    ) -> Result<(), SolveError> {
        let Node { fixings, leaf, .. } = &self.nodes[index];
        let is_enough = |bound: &Rational| suffices(search, bound);
        let Priced { mut leaf, has_mix } =
            self.master.generate(fixings, leaf.clone(), self.deadline, &is_enough)?;
        let is_open = |search: &Search<'_, CrSsSp>, leaf: &Leaf| {
            has_mix && leaf.bound.as_ref().is_some_and(|bound| !suffices(search, bound))
        };
        let mut split = None;
        if is_open(search, &leaf) {
            split = self.most_fractional();
            if split.is_none() {
                offer_mix(search, &self.master);
            } else if solved < 8 || solved.is_multiple_of(8) {
                offer_rounded(search, &self.master);
            }
        }
        if is_open(search, &leaf) {
            self.close_exactly(search, fixings, &mut leaf);
        }
        let bound = leaf.bound.clone();
        let split = split.filter(|_| is_open(search, &leaf));
        self.nodes[index].leaf = leaf;
        match split.zip(bound.clone()) {
            Some((copy, bound)) => self.branch(index, copy, &bound),
            None => self.floor = self.floor.take().into_iter().chain(bound).min(),
        }
        Ok(())
    }

    /// Without queues a bound must meet the objective exactly, which rounded prices only nearly do.
    fn close_exactly(&self, search: &Search<'_, CrSsSp>, fixings: &[Fixing], leaf: &mut Leaf) {
        let views = self.master.views;
        let (Some(objective), Some(bound)) = (search.standing().objective(), &leaf.bound) else {
            return;
        };
        if views.workload.queues == 0 && bound.to_f64() >= objective.to_f64() * (1.0 - 1e-8) {
            leaf.prices.aim = Some(aim_above(objective.to_f64()));
            if let Ok(raised) = views.lagrangian.leaf_bound(&leaf.prices, fixings) {
                leaf.bound = raised;
            }
        }
    }

    /// The copy that is furthest from whole, weighted by its segment's demand.
    fn most_fractional(&self) -> Option<(usize, usize)> {
        let demands = &self.master.views.workload.demands;
        let weights: Vec<f64> = demands.iter().map(|all| 1e-9 + all.iter().sum::<f64>()).collect();
        let mut best = None;
        for (server, presence) in self.master.presence().into_iter().enumerate() {
            for (segment, part) in presence.into_iter().enumerate() {
                let distance = part.min(1.0 - part);
                let score = distance * weights[segment];
                if distance > 1e-10 && best.is_none_or(|(most, _)| score > most) {
                    best = Some((score, (server, segment)));
                }
            }
        }
        best.map(|(_, copy)| copy)
    }

    fn branch(&mut self, parent: usize, (server, segment): (usize, usize), bound: &Rational) {
        self.nodes[parent].children = Some(self.nodes.len());
        for stored in [false, true] {
            let Node { fixings, leaf, .. } = &self.nodes[parent];
            let fixings = [fixings, &[Fixing { server, segment, stored }][..]].concat();
            self.open.push((Reverse(bound.clone()), self.nodes.len()));
            self.nodes.push(Node { fixings, leaf: leaf.clone(), children: None });
        }
    }

    fn argument(&self) -> Argument {
        let (mut steps, mut stack) = (Vec::new(), vec![0]);
        while let Some(index) = stack.pop() {
            let node = &self.nodes[index];
            match node.children {
                Some(first) => {
                    let split = self.nodes[first].fixings[node.fixings.len()];
                    steps.push(Step::Split(split.server, split.segment));
                    stack.extend([first + 1, first]);
                }
                None => steps.push(Step::Leaf(node.leaf.prices.clone())),
            }
        }
        Argument { steps }
    }
}

/// Offers and returns the master's mix, whose patterns agree on their holders.
pub(super) fn offer_mix(search: &mut Search<'_, CrSsSp>, master: &Master<'_>) -> Plan {
    let instance = search.instance();
    let flows = if instance.queues().is_empty() { Vec::new() } else { master.flows() };
    let plan = Flow::plan(instance, master.placement(), &flows);
    if let Err(violations) = search.offer(plan.clone()) {
        search.note(format!("a solution was lost to rounding: {violations}"));
    }
    plan
}
