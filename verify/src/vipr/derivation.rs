//! The rules by which rows are derived.
//!
//! Each derived row holds at every feasible point that satisfies the row's open assumptions and,
//! once `sol` has been used, is better than the best listed solution.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::io::BufRead;

use cdnopt_models::linear::Relation;
use cdnopt_models::number::SparseSum;
use cdnopt_models::{InputError, Rational, Sense};

use super::Conclusion;
use super::assumptions::Assumptions;
use super::constraint::{Constraint, Sparse, is_integral, read_sparse};
use super::statement::Statement;
use super::tokens::Tokens;
use crate::ProofError;

/// The lists of open assumptions may hold so many indices, and so many more for each row read,
/// which keeps memory linear in the certificate.
const ASSUMPTIONS: usize = 4_000_000;
const ASSUMPTIONS_PER_ROW: usize = 256;

pub(super) struct Derivations<'a> {
    statement: &'a Statement,
    best: Option<Rational>,
    /// The row that would establish the claim, if the claim needs one.
    goal: Option<Constraint>,
    live: HashMap<usize, (Constraint, Assumptions)>,
    /// The assumptions of the program's own rows.
    none: Assumptions,
    /// The indices in all lists of assumptions of the live rows.
    listed: usize,
    /// All zero between combinations.
    scratch: SparseSum,
}

impl<'a> Derivations<'a> {
    pub(super) fn new(statement: &'a Statement) -> Self {
        Self {
            statement,
            best: None,
            goal: None,
            live: HashMap::new(),
            none: Assumptions::default(),
            listed: 0,
            scratch: SparseSum::default(),
        }
    }

    /// Takes in the value of a solution that has been checked.
    pub(super) fn improve_on(&mut self, value: Option<Rational>) {
        let better = |a, b| if self.statement.sense.prefers(&b, &a) { b } else { a };
        self.best = self.best.take().into_iter().chain(value).reduce(better);
    }

    fn aim_at(&mut self, claim: &Conclusion) {
        self.goal = match claim {
            Conclusion::Infeasible => Some(Constraint {
                terms: [].into(),
                relation: Relation::AtLeast,
                rhs: Rational::ONE,
            }),
            range => range.ends().0.map(|bound| Constraint {
                terms: self.statement.objective.clone(),
                relation: no_better(self.statement.sense),
                rhs: bound.clone(),
            }),
        };
    }

    /// Checks the section `DER`, which must establish the claim.
    pub(super) fn check(
        mut self,
        claim: &Conclusion,
        tokens: &mut Tokens<impl BufRead>,
    ) -> Result<(), ProofError> {
        self.aim_at(claim);
        let constraints = &self.statement.constraints;
        tokens.keyword("DER")?;
        let mut established =
            self.goal.is_none() || constraints.iter().any(|row| self.is_goal(row));
        let mut shortfall = "no row implies the claim".to_owned();
        let count = tokens.count()?;
        let mut line = tokens.line();
        // Last uses, each with its row, the soonest first.
        let mut expiries = BinaryHeap::new();
        for derived in 0..count {
            let index = constraints.len() + derived;
            self.derive(index, tokens)?;
            let (row, assumptions) = &self.live[&index];
            match (self.is_goal(row), assumptions.indices().first()) {
                (true, None) => established = true,
                (true, Some(open)) => {
                    shortfall = format!("the assumption in row {open} is still open")
                }
                (false, _) => {}
            }
            expiries.extend(tokens.count_or("-1")?.map(|last_use| Reverse((last_use, index))));
            while let Some(&Reverse((_, row))) = expiries.peek().filter(|next| next.0.0 <= index) {
                self.free(row);
                expiries.pop();
            }
            line = tokens.line();
            // Exact SCIP marks the bounds that hold in its whole tree; the mark proves nothing.
            tokens.skip_on_this_line("global")?;
        }
        if established { Ok(()) } else { Err(ProofError::on_line(line, "RTP", shortfall)) }
    }

    /// Whether a row establishes the bound of a claim that was not known when it was derived.
    pub(super) fn establishes(mut self, index: usize, claim: &Conclusion) -> Result<(), String> {
        self.aim_at(claim);
        self.require_claim_of_best()?;
        match self.row(index)? {
            (row, _) if !self.is_goal(row) => Err(format!("row {index} does not imply the claim")),
            (_, assumptions) => match assumptions.indices().first() {
                Some(open) => Err(format!("the assumption in row {open} is still open")),
                None => Ok(()),
            },
        }
    }

    /// Reads the row of this index and its reason, checks it, and keeps it.
    pub(super) fn derive(
        &mut self,
        index: usize,
        tokens: &mut Tokens<impl BufRead>,
    ) -> Result<(), ProofError> {
        let Statement { constraints, integer, objective, .. } = self.statement;
        let row = Constraint::read(tokens, integer.len(), objective)?;
        let assumptions = self.justify(&row, index, tokens)?;
        self.listed += assumptions.unshared();
        if self.listed > ASSUMPTIONS + ASSUMPTIONS_PER_ROW * (index - constraints.len()) {
            let cause = format!(
                "the rows in use list more open assumptions than the limit of {ASSUMPTIONS} \
                 and {ASSUMPTIONS_PER_ROW} for each row; state the last use of each row"
            );
            return Err(tokens.error(cause).into());
        }
        self.live.insert(index, (row, assumptions));
        Ok(())
    }

    pub(super) fn latest_assumption(&self, index: usize) -> Option<usize> {
        self.live.get(&index)?.1.indices().last().copied()
    }

    pub(super) fn free(&mut self, index: usize) {
        self.listed -= self.live.remove(&index).map_or(0, |(_, open)| open.unshared());
    }

    fn is_goal(&self, row: &Constraint) -> bool {
        self.goal.as_ref().is_some_and(|goal| row.implies(goal))
    }

    /// What `sol` leaves out is no better than the best solution, so the claim must be true of that.
    fn require_claim_of_best(&self) -> Result<(), String> {
        let Some(best) = self.best.as_ref().filter(|_| self.goal.is_some()) else { return Ok(()) };
        let terms = self.statement.objective.clone();
        match self.is_goal(&Constraint { terms, relation: Relation::Equal, rhs: best.clone() }) {
            true => Ok(()),
            false => Err(format!("the listed solution of {best} contradicts the claim")),
        }
    }

    /// Reads the reason for a row and checks it.
    fn justify(
        &mut self,
        row: &Constraint,
        index: usize,
        tokens: &mut Tokens<impl BufRead>,
    ) -> Result<Assumptions, ProofError> {
        tokens.keyword("{")?;
        let line = tokens.line();
        let (rule, verdict) = match tokens.word()? {
            "asm" => ("asm", Ok(Assumptions::of([index]))),
            "sol" => ("sol", self.cut_off(row)),
            word @ ("lin" | "rnd") => {
                let rule = if word == "lin" { "lin" } else { "rnd" };
                let count = multiplier_count(tokens)?;
                (rule, self.combine(row, &read_sparse(tokens, count, index)?, rule == "rnd"))
            }
            "uns" => {
                let first = (tokens.index(index)?, tokens.index(index)?);
                let second = (tokens.index(index)?, tokens.index(index)?);
                ("uns", self.unsplit(row, first, second))
            }
            _ => return Err(tokens.unexpected("`asm`, `lin`, `rnd`, `uns` or `sol`").into()),
        };
        tokens.keyword("}")?;
        verdict.map_err(|cause| ProofError::on_line(line, rule, cause))
    }

    fn row(&self, index: usize) -> Result<(&Constraint, &Assumptions), String> {
        let original = self.statement.constraints.get(index).map(|row| (row, &self.none));
        let derived = || self.live.get(&index).map(|(row, assumptions)| (row, assumptions));
        original.or_else(derived).ok_or_else(|| format!("row {index} is used after its last use"))
    }

    /// `lin` and `rnd`: a sum of multiples of rows that all point one way, perhaps rounded.
    fn combine(
        &mut self,
        row: &Constraint,
        multipliers: &Sparse,
        round: bool,
    ) -> Result<Assumptions, String> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let mut relation = Relation::Equal;
        // The right side is summed as one more column.
        let right_side = self.statement.integer.len();
        let mut assumptions = Vec::new();
        for (index, multiplier) in multipliers.iter() {
            let (used, open) = self.row(*index)?;
            let scaled =
                if multiplier.is_negative() { mirror(used.relation) } else { used.relation };
            if relation == Relation::Equal {
                relation = scaled;
            } else if scaled == mirror(relation) {
                return Err(format!("the multiplier of row {index} has the wrong sign"));
            }
            for (variable, coefficient) in used.terms.iter() {
                scratch.add(*variable, multiplier, coefficient);
            }
            if !used.rhs.is_zero() {
                scratch.add(right_side, multiplier, &used.rhs);
            }
            assumptions.extend(Some(open).filter(|open| !open.indices().is_empty()));
        }
        let assumptions = Assumptions::union(assumptions);
        let mut terms = scratch.take();
        let rhs = terms.pop_if(|(index, _)| *index == right_side);
        let mut rhs = rhs.map(|(_, rhs)| rhs).unwrap_or_default();
        let terms = Sparse::from(terms);
        self.scratch = scratch;

        if round {
            if !is_integral(&terms, &self.statement.integer) {
                return Err("only whole multiples of integer variables can be rounded".into());
            }
            relation = if relation == Relation::Equal { row.relation } else { relation };
            rhs = match relation {
                Relation::AtMost => rhs.floor(),
                Relation::Equal => rhs,
                Relation::AtLeast => rhs.ceil(),
            };
        }
        if !(Constraint { terms, relation, rhs }).implies(row) {
            return Err("the combination does not imply the stated row".into());
        }
        Ok(assumptions)
    }

    /// `uns`: what follows on both sides of a split that leaves out no integer point.
    /// Each side is a derived row and the assumption that it sheds.
    fn unsplit(
        &self,
        row: &Constraint,
        first: (usize, usize),
        second: (usize, usize),
    ) -> Result<Assumptions, String> {
        let (a, b) = (self.row(first.1)?.0, self.row(second.1)?.0);
        let (below, above) = if a.relation == Relation::AtMost { (a, b) } else { (b, a) };
        let is_split = (below.relation, above.relation) == (Relation::AtMost, Relation::AtLeast)
            && below.terms == above.terms
            && is_integral(&below.terms, &self.statement.integer)
            && below.rhs.is_integer()
            && above.rhs == &below.rhs + Rational::ONE;
        if !is_split {
            let (a, b) = (first.1, second.1);
            return Err(format!(
                "rows {a} and {b} are not a·x ≤ n and a·x ≥ n + 1 in whole numbers"
            ));
        }
        let mut assumptions = Vec::new();
        for (index, shed) in [first, second] {
            let (side, open) = self.row(index)?;
            if !side.implies(row) {
                return Err(format!("row {index} does not imply the stated row"));
            }
            assumptions.extend(open.indices().iter().filter(|&&assumption| assumption != shed));
        }
        Ok(Assumptions::of(assumptions))
    }

    /// `sol`: only points better than the best listed solution matter. That is so only if the
    /// claim is true of that solution, which the reference checker does not ask.
    fn cut_off(&self, row: &Constraint) -> Result<Assumptions, String> {
        let Statement { objective, sense, integer, .. } = self.statement;
        let best = self.best.as_ref().ok_or("no solution is listed")?;
        self.require_claim_of_best()?;
        let step = Rational::from(i32::from(is_integral(objective, integer)) * sense.sign());
        let relation = mirror(no_better(*sense));
        let better = Constraint { terms: objective.clone(), relation, rhs: best - step };
        if !better.implies(row) {
            return Err("the row does not follow from improving on the best solution".into());
        }
        Ok(Assumptions::default())
    }
}

/// The number of multipliers, where version 1.1 may say instead that they are left out.
fn multiplier_count(tokens: &mut Tokens<impl BufRead>) -> Result<usize, InputError> {
    match tokens.word()? {
        "weak" | "incomplete" => Err(tokens.unexpected(
            "multipliers (version 1.1 may leave them out; complete the certificate with viprcomp)",
        )),
        word => word.parse().map_err(|_| tokens.unexpected("a count")),
    }
}

/// How the objective of every solution relates to a bound.
fn no_better(sense: Sense) -> Relation {
    if sense == Sense::Minimize { Relation::AtLeast } else { Relation::AtMost }
}

fn mirror(relation: Relation) -> Relation {
    match relation {
        Relation::AtMost => Relation::AtLeast,
        Relation::Equal => Relation::Equal,
        Relation::AtLeast => Relation::AtMost,
    }
}
