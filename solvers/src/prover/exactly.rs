//! What the floating-point relaxation gives in rational arithmetic: bounds, absurdities and points.

use cdnopt_models::Rational;
use cdnopt_models::linear::Row;
use cdnopt_models::linear::exact::{Basis, Duals, Program, Solved};

use super::leaf::{self, Combination};
use super::lines::Hint;
use super::relaxation::Relaxation;
use crate::Deadline;
use crate::floats::rational_point;

impl Relaxation<'_> {
    /// Float multipliers as rationals for the unscaled rows. They are as short as they can be
    /// without costing the sum more than about `spare`, which keeps proofs small and quick.
    fn rationalize(&self, hint: &Hint, scale: f64, spare: f64) -> Duals {
        let exact = |&(at, dual): &(usize, f64)| {
            let (line, limits) = (&self.lines[at], &self.domain.floats);
            let width = |&(at, by): &(usize, f64)| by.abs() * (limits[at][1] - limits[at][0]);
            let span: f64 = line.float.entries.iter().map(width).sum();
            let harmless = spare / (hint.len() as f64 * (1.0 + span));
            Some((at, leaf::snap(dual * line.scale / scale, harmless * line.scale / scale)?))
        };
        hint.iter().filter_map(exact).collect()
    }

    fn combine(&self, costs: Vec<Rational>, duals: Duals) -> Option<Combination> {
        leaf::combine(
            costs,
            duals.into_iter().map(|(at, dual)| (&self.lines[at], dual)),
            &self.domain,
        )
    }

    /// The bound of float duals, which may fall short of their objective by `spare`.
    pub(super) fn bound_from(&self, duals: &Hint, spare: f64) -> Option<Combination> {
        self.bound_from_exact(self.rationalize(duals, self.cost_scale.to_f64(), spare))
    }

    pub(super) fn bound_from_exact(&self, duals: Duals) -> Option<Combination> {
        self.combine(self.costs.clone(), duals)
    }

    pub(super) fn absurdity(&self, duals: Duals) -> Option<Combination> {
        let combination = self.combine(vec![Rational::ZERO; self.costs.len()], duals)?;
        combination.bound.is_positive().then_some(combination)
    }

    /// Derives the absurdity for a node whose relaxation is infeasible in floating point.
    pub(super) fn refute(&mut self, deadline: Deadline) -> Option<Combination> {
        let ray = self.hint(&self.lp.farkas_ray().unwrap_or_default());
        let mut attempts = [1e-3, 0.0].into_iter().map(|spare| self.rationalize(&ray, 1.0, spare));
        attempts.find_map(|duals| self.absurdity(duals)).or_else(|| {
            let ray = self.elastic_ray(deadline)?;
            self.absurdity(self.rationalize(&ray, 1.0, 0.0))
        })
    }

    /// The lines of the model and the cuts in use, their rows, and the current basis among them.
    fn exact_basis(&self) -> (Vec<usize>, Vec<&Row>, Basis) {
        let (basis, columns, stated) = (self.lp.basis(), self.costs.len(), self.model.rows().len());
        let (mut lines, mut tight): (Vec<_>, _) = ((0..stated).collect(), vec![false; stated]);
        for (_, &line) in (columns..).zip(&self.held).filter(|(at, _)| !basis.contains(*at)) {
            if line < stated {
                tight[line] = true;
            } else {
                lines.push(line);
                tight.push(true);
            }
        }
        let rows = lines.iter().map(|&line| &*self.lines[line].exact).collect();
        (lines, rows, Basis { basic: (0..columns).map(|at| basis.contains(at)).collect(), tight })
    }

    /// The bound of the current basis, with no rounding at all.
    pub(super) fn exact_bound(&self) -> Option<Combination> {
        let (lines, rows, basis) = self.exact_basis();
        self.bound_from_exact(by_line(basis.duals(&rows, &self.costs), &lines))
    }

    /// Solves in rational arithmetic, from where floating point stopped.
    pub(super) fn solve_exactly(&self, deadline: Deadline) -> Option<Solved> {
        let limits = |column| [0, 1].map(|end| self.domain.value(column, end).cloned());
        self.solve_within((0..self.costs.len()).map(limits).collect(), deadline)
    }

    fn solve_within(
        &self,
        bounds: Vec<[Option<Rational>; 2]>,
        deadline: Deadline,
    ) -> Option<Solved> {
        let nearest = |(ends, value): (&[Option<Rational>; 2], &f64)| {
            let distance = |end: &&Rational| (end.to_f64() - value).abs();
            let end = ends.iter().flatten().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            end.cloned().unwrap_or_default()
        };
        let point = bounds.iter().zip(self.lp.values()).map(nearest).collect();
        let (lines, rows, basis) = self.exact_basis();
        let program = Program { rows, bounds, costs: &self.costs };
        Some(match program.solve(basis, point, &mut || deadline.has_passed())? {
            Solved::Optimal(point, duals) => Solved::Optimal(point, by_line(duals, &lines)),
            Solved::Infeasible(duals) => Solved::Infeasible(by_line(duals, &lines)),
            unbounded => unbounded,
        })
    }

    /// The solution in rationals, if it is whole where it must be. It may be only nearly feasible.
    pub(super) fn rounded_point(&self) -> Option<Vec<Rational>> {
        rational_point(self.model, self.lp.values())
    }

    /// The best feasible point that has the integers of a rounded one.
    pub(super) fn completed(
        &self,
        point: &[Rational],
        deadline: Deadline,
    ) -> Option<Vec<Rational>> {
        let bounds = self.model.variables().iter().zip(point).map(|(variable, value)| {
            variable.bounds().map(|end| if variable.integer { Some(value) } else { end }.cloned())
        });
        match self.solve_within(bounds.collect(), deadline)? {
            Solved::Optimal(point, _) => Some(point),
            _ => None,
        }
    }
}

fn by_line(duals: Duals, lines: &[usize]) -> Duals {
    duals.into_iter().map(|(row, dual)| (lines[row], dual)).collect()
}
