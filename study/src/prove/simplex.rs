//! The simplex method in exact arithmetic, for programs with few variables and rows that come and go.
//!
//! A basis is as many rows as there are variables, with the inverse of their matrix. So a pivot costs
//! the square of the dimension however many rows there are, and a copy serves as a warm start for any
//! list of rows that holds its own. Bland's rule chooses the pivots.

use cdnopt_models::Rational;
use cdnopt_verify::regions::{Form, Inequality, Multipliers};

/// `form ≥ least`, under a name of the caller's.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) name: usize,
    pub(super) form: &'a Form,
    pub(super) least: i32,
}

impl<'a> Row<'a> {
    /// Every row is homogeneous, so a point of a strict one can be scaled until it reaches 1.
    pub(super) fn of(name: usize, inequality: &'a Inequality) -> Self {
        Self { name, form: &inequality.form, least: inequality.strict.into() }
    }

    fn slack(&self, point: &[Rational]) -> Rational {
        self.form.at(point) - Rational::from(self.least)
    }
}

#[derive(Clone, Default)]
pub(super) struct Simplex {
    pub(super) point: Vec<Rational>,
    /// For each direction, the tight row that it loosens by 1. All others stay as they are along it.
    /// One without a row may be taken either way.
    directions: Vec<(Option<usize>, Vec<Rational>)>,
}

impl Simplex {
    fn widen(&mut self, dimension: usize) {
        for at in self.point.len()..dimension {
            self.directions.push((None, Form::unit(at).coefficients().to_vec()));
        }
        if dimension > self.point.len() {
            self.point.resize(dimension, Rational::ZERO);
            self.directions.iter_mut().for_each(|(_, it)| it.resize(dimension, Rational::ZERO));
        }
    }

    /// Moves to a point of the rows, or else shows that they have none.
    pub(super) fn solve(&mut self, rows: &[Row<'_>]) -> Result<(), Multipliers> {
        self.widen(rows.iter().map(|row| row.form.coefficients().len()).max().unwrap_or(0));
        // Rows come in an order that is the same at every step, which is all that Bland's rule needs.
        let rank = |name: Option<usize>| rows.iter().rposition(|row| Some(row.name) == name);
        while let Some(row) = rows.iter().rev().find(|row| row.slack(&self.point).is_negative()) {
            let rates = self.rates(row.form);
            let usable = (0..rates.len()).filter(|&at| self.may_raise(at, &rates[at]));
            match usable.max_by_key(|&at| rank(self.directions[at].0).unwrap_or(usize::MAX)) {
                Some(at) => self.pivot(at, row, &rates),
                None => {
                    let tight =
                        self.directions.iter().zip(rates).filter(|(_, rate)| !rate.is_zero());
                    let tight = tight.filter_map(|((name, _), rate)| Some(((*name)?, -rate)));
                    return Err(in_whole_numbers(
                        tight.chain([(row.name, Rational::ONE)]).collect(),
                    ));
                }
            }
        }
        Ok(())
    }

    /// From a point of the rows, moves to one that maximises a form. If there is none, it returns a
    /// direction in which the form grows without end. After so many pivots it stays where it is.
    pub(super) fn maximise(
        &mut self,
        rows: &[Row<'_>],
        form: &Form,
        pivots: usize,
    ) -> Result<(), Vec<Rational>> {
        self.widen(form.coefficients().len());
        for _ in 0..pivots {
            let gains = self.rates(form);
            let usable = (0..gains.len()).filter(|&at| self.may_raise(at, &gains[at]));
            let Some(at) = usable.min_by_key(|&at| self.directions[at].0) else { return Ok(()) };
            let sign = Rational::from(if gains[at].is_positive() { 1 } else { -1 });
            let direction: Vec<Rational> =
                self.directions[at].1.iter().map(|it| it * &sign).collect();
            let reach = |row: &Row<'_>| {
                let rate = Some(row.form.at(&direction)).filter(Rational::is_negative)?;
                Some((-row.slack(&self.point) / rate, row.name))
            };
            let limits = rows.iter().filter_map(|row| Some((reach(row)?, row)));
            let Some((_, row)) = limits.min_by(|a, b| a.0.cmp(&b.0)) else { return Err(direction) };
            self.pivot(at, row, &self.rates(row.form));
        }
        Ok(())
    }

    fn rates(&self, form: &Form) -> Vec<Rational> {
        self.directions.iter().map(|(_, direction)| form.at(direction)).collect()
    }

    fn may_raise(&self, direction: usize, rate: &Rational) -> bool {
        rate.is_positive() || (rate.is_negative() && self.directions[direction].0.is_none())
    }

    /// Goes along a direction until a row is tight, and gives the direction to that row.
    fn pivot(&mut self, at: usize, row: &Row<'_>, rates: &[Rational]) {
        let mut pivot = std::mem::take(&mut self.directions[at].1);
        pivot.iter_mut().for_each(|it| *it /= &rates[at]);
        let subtract = |vector: &mut [Rational], times: &Rational| {
            let moved =
                vector.iter_mut().zip(&pivot).filter(|(_, by)| !times.is_zero() && !by.is_zero());
            moved.for_each(|(it, by)| *it -= by * times);
        };
        let slack = row.slack(&self.point);
        subtract(&mut self.point, &slack);
        self.directions.iter_mut().zip(rates).for_each(|((_, it), rate)| subtract(it, rate));
        self.directions[at] = (Some(row.name), pivot);
    }
}

fn in_whole_numbers(mut multipliers: Multipliers) -> Multipliers {
    let unit = Rational::common_unit(multipliers.iter().map(|(_, by)| by)).unwrap_or(Rational::ONE);
    multipliers.iter_mut().for_each(|(_, by)| *by /= &unit);
    multipliers
}

#[cfg(test)]
mod tests {
    use cdnopt_models::random::seeded;
    use cdnopt_verify::regions::is_contradiction;
    use rand::Rng;

    use super::*;

    #[test]
    fn every_system_gets_a_point_or_a_contradiction_and_no_point_beats_a_maximum() {
        let random = &mut seeded(0, "simplex");
        let mut outcomes = [0; 3];
        for _ in 0..2000 {
            let mut form =
                || Form::from([(); 4].map(|()| random.random_range(-2..=2).into()).to_vec());
            let mut all = vec![Inequality::of_denominator()];
            all.extend((0..6).map(|at| Inequality { form: form(), strict: at % 3 == 0 }));
            let objective = form();
            let mut rows: Vec<_> = all.iter().enumerate().map(|(at, it)| Row::of(at, it)).collect();
            let mut simplex = Simplex::default();
            if let Err(multipliers) = simplex.solve(&rows) {
                assert!(is_contradiction(&multipliers, |at| all.get(at)), "{all:?}");
                outcomes[0] += 1;
                continue;
            }
            assert!(all.iter().all(|row| row.holds(&simplex.point)));
            let cap = -&Form::unit(0);
            rows.push(Row { name: 7, form: &cap, least: -1000 });
            if simplex.solve(&rows).is_err() {
                continue;
            }
            match simplex.maximise(&rows, &objective, usize::MAX) {
                Ok(()) => {
                    assert!(rows.iter().all(|row| !row.slack(&simplex.point).is_negative()));
                    let beyond =
                        objective.at(&simplex.point).floor().to_integer::<i32>().unwrap() + 1;
                    rows.push(Row { name: 8, form: &objective, least: beyond });
                    assert!(simplex.solve(&rows).is_err());
                    outcomes[1] += 1;
                }
                Err(ray) => {
                    assert!(objective.at(&ray).is_positive());
                    assert!(rows.iter().all(|row| !row.form.at(&ray).is_negative()));
                    outcomes[2] += 1;
                }
            }
        }
        assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
    }
}
