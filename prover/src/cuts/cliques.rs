//! Clique cuts: of some literals, no two of which can be true together, at most one is.
//!
//! A literal is a binary column or its complement, and two conflict if propagation from one makes
//! the other false. The proof adds one literal at a time, by a split on its column: if it is false the
//! sum is that of the earlier ones, and if it is true they are all false.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::io;
use std::rc::Rc;

use cdnopt_models::Rational;
use cdnopt_models::linear::{Relation, Row};

use crate::branch_and_bound::BranchAndBound;
use crate::domain::{Bound, LOWER, UPPER};
use crate::rows::GlobalRow;
use crate::safe_bound::Combination;

/// A column, and the end of its range at which the literal is true.
type Literal = (usize, usize);

/// The literals that were probed.
#[derive(Default)]
pub(super) struct ConflictGraph {
    probes: HashMap<Literal, Probe>,
    /// The terms that probing has visited.
    work: usize,
    /// Whether the most violated clique of a round was too long to prove. Parts of such cliques would
    /// slow the LP down for little.
    is_too_dense: bool,
}

struct Probe {
    /// That its column is 0, and that it is 1.
    assumptions: [Rc<Bound>; 2],
    /// The literals that it makes false, each with the bound that says so.
    excluded: BTreeMap<Literal, Rc<Bound>>,
}

impl ConflictGraph {
    fn excludes(&self, literal: Literal, others: &[Literal]) -> bool {
        let probe = self.probes.get(&literal);
        probe.is_some_and(|probe| others.iter().all(|it| probe.excluded.contains_key(it)))
    }
}

/// The column's coefficient in the negated sum of some literals.
fn coefficient((_, end): Literal) -> Rational {
    Rational::from(if end == UPPER { -1 } else { 1 })
}

impl BranchAndBound<'_, '_> {
    /// Proves cliques that the solution of the LP violates.
    pub(super) fn clique_cuts(
        &mut self,
        graph: &mut ConflictGraph,
    ) -> io::Result<Vec<GlobalRow<'static>>> {
        if graph.is_too_dense {
            return Ok(Vec::new());
        }
        let parameters = self.parameters;
        let values = self.relaxation.lp.values().to_vec();
        let value = |&(column, end): &Literal| [1.0 - values[column], values[column]][end];
        let is_fractional = |&column: &usize| {
            let distance = values[column].min(1.0 - values[column]);
            self.is_binary(column) && distance > parameters.min_bound_distance
        };
        let fractional = (0..values.len()).filter(is_fractional);
        let mut literals: Vec<Literal> =
            fractional.flat_map(|column| [(column, UPPER), (column, LOWER)]).collect();
        literals.sort_by(|a, b| value(b).total_cmp(&value(a)));
        literals.truncate(parameters.max_clique_literals);
        literals.iter().try_for_each(|&literal| self.probe_literal(literal, graph))?;

        let mut seen = HashSet::new();
        let mut violated = Vec::new();
        for &first in literals.iter().filter(|it| graph.probes.contains_key(it)) {
            let mut clique = vec![first];
            for &next in &literals {
                clique.extend(graph.excludes(next, &clique).then_some(next));
            }
            let total: f64 = clique.iter().map(value).sum();
            if total > 1.0 + parameters.min_clique_violation
                && seen.insert(clique.iter().copied().collect::<BTreeSet<_>>())
            {
                violated.push((total, clique));
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut cuts = Vec::new();
        for (_, mut clique) in violated.into_iter().take(parameters.max_cliques_per_round) {
            self.extend(&mut clique, graph)?;
            if clique.len() <= parameters.max_clique_length {
                cuts.push(self.prove_clique(&clique, graph)?);
            } else if cuts.is_empty() {
                graph.is_too_dense = true;
                break;
            }
        }
        Ok(cuts)
    }

    fn is_binary(&self, column: usize) -> bool {
        self.relaxation.model.variables()[column].integer
            && self.relaxation.domain.floats[column] == [0.0, 1.0]
    }

    fn probe_literal(&mut self, literal: Literal, graph: &mut ConflictGraph) -> io::Result<()> {
        if graph.probes.contains_key(&literal) || graph.work > self.parameters.max_clique_work {
            return Ok(());
        }
        let (column, end) = literal;
        let assumptions = self.run.writer.assume_bounds(column, Rational::ZERO)?;
        let relaxation = &mut self.relaxation;
        let mark = relaxation.domain.mark();
        let changed = relaxation.domain.changed.len();
        let before = self.propagator.work;
        relaxation.domain.impose(Rc::clone(&assumptions[end]));
        self.propagator.run(&relaxation.rows, &mut relaxation.domain, 0..0, mark);
        graph.work += self.propagator.work - before;
        let implied: Vec<_> = relaxation.domain.since(mark + 1).cloned().collect();
        relaxation.domain.undo(mark);
        relaxation.domain.changed.truncate(changed);
        let of_others = implied.into_iter().filter(|it| it.column != column);
        let excluded = of_others.filter(|it| self.is_binary(it.column));
        let excluded = excluded.map(|it| ((it.column, it.end), it)).collect();
        graph.probes.insert(literal, Probe { assumptions, excluded });
        Ok(())
    }

    /// Adds literals that are 0 in the solution, which would otherwise take the others' place.
    fn extend(&mut self, clique: &mut Vec<Literal>, graph: &mut ConflictGraph) -> io::Result<()> {
        let candidates: Vec<Literal> = graph.probes[&clique[0]].excluded.keys().copied().collect();
        for next in candidates {
            if clique.len() <= self.parameters.max_clique_length
                && clique.iter().all(|&member| graph.excludes(member, &[next]))
            {
                self.probe_literal(next, graph)?;
                clique.extend(graph.excludes(next, clique).then_some(next));
            }
        }
        Ok(())
    }

    /// Each literal must exclude those before it, and there must be two.
    fn prove_clique(
        &mut self,
        clique: &[Literal],
        graph: &ConflictGraph,
    ) -> io::Result<GlobalRow<'static>> {
        let row_of = |members: &[Literal]| {
            let mut terms: Vec<_> = members.iter().map(|&it| (it.0, coefficient(it))).collect();
            terms.sort_unstable_by_key(|(column, _)| *column);
            let complemented = members.iter().filter(|(_, end)| *end == LOWER).count();
            Row::new(terms, Relation::AtLeast, Rational::from(complemented) - Rational::ONE)
        };
        // That a literal is at most 1.
        let at_most_one = |literal @ (column, end): Literal| {
            let bound = self.relaxation.domain.bounds[column][end].clone();
            (bound.expect("a binary column has its bounds"), coefficient(literal))
        };
        let mut earlier = None;
        for (count, &last) in clique.iter().enumerate().skip(1) {
            let row = row_of(&clique[..=count]);
            let Probe { assumptions, excluded } = &graph.probes[&last];
            let is_false = |it: &Literal| (Rc::clone(&excluded[it]), coefficient(*it));
            let if_true = clique[..count].iter().map(is_false).chain([at_most_one(last)]);
            let mut if_false = vec![(Rc::clone(&assumptions[1 - last.1]), coefficient(last))];
            if_false.extend(earlier.is_none().then(|| at_most_one(clique[0])));
            let sum = |rows, bounds| Combination { rhs: row.rhs.clone(), rows, bounds };
            let mut sides = [
                sum(earlier.map(|it| (it, Rational::ONE)).into_iter().collect(), if_false),
                sum(Vec::new(), if_true.collect()),
            ];
            sides.rotate_left(1 - last.1);
            let assumed = assumptions.each_ref().map(|it| it.row());
            let rows = &self.relaxation.rows;
            earlier = Some(self.run.writer.join_combinations(&row, assumed, sides, rows)?);
        }
        Ok(GlobalRow::new(Cow::Owned(row_of(clique)), earlier.expect("a clique has two literals")))
    }
}
