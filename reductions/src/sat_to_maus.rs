//! 3-SAT to the decision form of `maus`, from Section III-B of Liu and Simon, *Fast Near-Optimal
//! Algorithm for Delivering Multiple Live Video Channels in CDNs*.
//!
//! There is one stream. For n variables and m clauses, a source of capacity n feeds a reflector
//! `v`i of capacity 1 for each variable. That can pass the stream to only one of `t`i and `f`i,
//! which have capacity m and link to the edge servers `c`j of the clauses that hold the variable
//! or its negation. Each edge server has utility 1, and the threshold is m.
//!
//! An assignment serves each clause through one of its true literals. Trees that serve all clauses
//! use at most one of `t`i and `f`i, which gives an assignment. Nothing here needs a clause to have
//! three literals; an empty one is an edge server without links.

use std::collections::BTreeSet;

use cdnopt_models::maus::{EdgeServer, Forwarder, Link, Maus, MausData, Streams};
use cdnopt_models::{InputError, Problem, Rational, validate};

use crate::sat::{meaning, true_literal};
use crate::{Decision, Formula, Reduction};

// With these, the target is a file within the limits on input.
const MOST_VARIABLES: u64 = 100_000;
const MOST_CLAUSES: u64 = 300_000;
const MOST_LITERALS: u64 = 1_000_000;

/// The reduction from satisfiability to `maus`.
#[derive(Clone, Copy, Debug)]
pub struct SatToMaus;

const SOURCE: usize = 0;

fn variable_node(variable: usize) -> usize {
    1 + 3 * variable
}

fn literal_node((variable, value): (usize, bool)) -> usize {
    variable_node(variable) + if value { 1 } else { 2 }
}

fn clause_node(formula: &Formula, clause: usize) -> usize {
    variable_node(formula.variables()) + clause
}

/// The path from the source to a literal.
fn feeding(literal: (usize, bool)) -> [Link; 2] {
    [(SOURCE, variable_node(literal.0)), (variable_node(literal.0), literal_node(literal))]
}

fn links(formula: &Formula) -> BTreeSet<Link> {
    let literals = (0..formula.variables()).flat_map(|v| [(v, true), (v, false)]);
    let mut links: BTreeSet<Link> = literals.flat_map(feeding).collect();
    for (j, clause) in formula.clauses().iter().enumerate() {
        links.extend(clause.iter().map(|&l| (literal_node(meaning(l)), clause_node(formula, j))));
    }
    links
}

impl Reduction for SatToMaus {
    type Source = Formula;
    type Target = Maus;

    fn instance(formula: &Formula) -> Result<Decision<Maus>, InputError> {
        let (n, m) = (formula.variables(), formula.clauses().len());
        let literals = formula.clauses().iter().map(|clause| clause.len() as u64).sum();
        validate::count("variables", n as u64, 0, MOST_VARIABLES)?;
        validate::count("clauses", m as u64, 0, MOST_CLAUSES)?;
        validate::count("literals", literals, 0, MOST_LITERALS)?;

        let mut data = MausData::new(vec![Rational::ONE], 1);
        let gadget = |i: usize| {
            [('v', 1), ('t', m), ('f', m)].map(|(kind, c)| Forwarder::new(format!("{kind}{i}"), c))
        };
        let clause = |j: usize| EdgeServer::new(format!("c{j}"), vec![vec![Rational::ONE]]);
        data.sources = vec![Forwarder::new("s", n)];
        data.reflectors = (1..=n).flat_map(gadget).collect();
        data.edge_servers = (1..=m).map(clause).collect();

        let forwarders = data.sources.iter().chain(&data.reflectors).map(|node| &node.id);
        let ids: Vec<_> = forwarders.chain(data.edge_servers.iter().map(|u| &u.id)).collect();
        let named = |(from, to): Link| (ids[from].clone(), ids[to].clone());
        data.links = Some(links(formula).into_iter().map(named).collect());
        Ok(Decision { instance: Maus::new(data)?, threshold: m.into() })
    }

    fn forward(formula: &Formula, target: &Maus, values: &Vec<bool>) -> Streams {
        let mut links = Vec::new();
        for (j, clause) in formula.clauses().iter().enumerate() {
            if let Some(literal) = true_literal(clause, values) {
                links.extend(feeding(literal));
                links.push((literal_node(literal), clause_node(formula, j)));
            }
        }
        target.solution(|_| links.iter().copied())
    }

    // As in the paper, a variable that the trees leave open is true.
    fn back(formula: &Formula, target: &Maus, solution: &Streams) -> Vec<bool> {
        let links = target.forests(solution).into_iter().flat_map(|(_, links)| links);
        let fed: BTreeSet<usize> = links.map(|(_, to)| to).collect();
        (0..formula.variables()).map(|v| !fed.contains(&literal_node((v, false)))).collect()
    }
}
