//! Conflict analysis by dual proofs.
//!
//! A node is closed by a sum of rows, which holds everywhere, and by some of the node's bounds. If
//! few of those are needed, the sum is kept as a row for propagation, so that no other node with
//! such bounds needs its LP solved.

use std::borrow::Cow;
use std::io;

use cdnopt_models::Rational;
use cdnopt_models::linear::{Relation, Row};

use crate::branch_and_bound::BranchAndBound;
use crate::rows::GlobalRow;
use crate::safe_bound::Combination;
use crate::writer::Derived;

/// The learnt rows that propagation visits, the oldest first.
#[derive(Default)]
pub(crate) struct Conflicts {
    watched: Vec<usize>,
    /// The terms of all learnt rows. They stay in memory, since bounds may rest on them.
    terms: usize,
}

impl BranchAndBound<'_, '_> {
    /// Closes a node by a Farkas proof, and learns from it.
    pub(crate) fn refute(&mut self, proof: Combination) -> io::Result<Derived> {
        // A single row has been propagated already.
        let is_new = proof.rows.len() > 1 && self.parameters.propagates;
        let has_room = self.conflicts.terms < self.parameters.max_conflict_terms;
        let learnt = if is_new && has_room { self.learn(proof.clone())? } else { None };
        self.run.writer.refute(learnt.unwrap_or(proof), &self.relaxation.rows)
    }

    /// Derives the part of a proof that holds everywhere, if that is short, and gives the rest.
    fn learn(&mut self, mut proof: Combination) -> io::Result<Option<Combination>> {
        let domain = &self.relaxation.domain;
        proof.weaken_those(&Rational::ZERO, domain, |bound| !domain.is_global(bound));
        let local: Vec<_> = proof.bounds.extract_if(.., |it| !domain.is_global(&it.0)).collect();
        let longest = 5 + self.relaxation.width() / self.parameters.columns_per_conflict_bound;
        if !(1..=longest.min(self.parameters.max_conflict_length)).contains(&local.len()) {
            return Ok(None);
        }
        let rhs = proof.rhs.clone();
        let terms = local.iter().map(|(bound, by)| (bound.column, -by)).collect();
        let activity: Rational = local.iter().map(|(bound, by)| by * &bound.value).sum();
        let row = Row::new(terms, Relation::AtLeast, &rhs - activity);
        let multipliers = self.run.writer.premises(proof, &self.relaxation.rows)?;
        let index = self.run.writer.derive(&row, "lin", multipliers)?;

        let row = GlobalRow::new(Cow::Owned(row), index);
        self.propagator.watch(self.relaxation.rows.len(), &row);
        self.conflicts.watched.push(self.relaxation.rows.len());
        self.conflicts.terms += local.len();
        self.relaxation.rows.push(row);
        if self.conflicts.watched.len() >= self.parameters.max_watched_conflicts {
            self.forget_conflicts();
        }
        Ok(Some(Combination { rhs, rows: vec![(index, Rational::ONE)], bounds: local }))
    }

    /// Forgets the idle rows among the older half, and at least the oldest quarter.
    fn forget_conflicts(&mut self) {
        let watched = &mut self.conflicts.watched;
        let count = watched.len();
        let is_idle = |row: &mut usize| self.propagator.has_been_idle(*row);
        let mut gone: Vec<usize> = watched.extract_if(..count / 2, is_idle).collect();
        gone.extend(watched.drain(..count.div_ceil(4).saturating_sub(gone.len())));
        gone.sort_unstable();
        self.propagator.unwatch(&gone);
    }
}
