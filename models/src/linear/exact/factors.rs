//! Sparse Gaussian elimination in rational arithmetic.

use std::collections::BTreeSet;

use crate::Rational;
use crate::linear::Row;

type Sparse = Vec<(usize, Rational)>;

struct Pivot {
    row: usize,
    column: usize,
    value: Rational,
    /// The other entries of the row, by column.
    rest: Sparse,
    /// The multiple of this row that was taken from each later one.
    taken: Sparse,
}

/// The factors of a greatest regular part of a matrix.
pub(super) struct Factors {
    pivots: Vec<Pivot>,
    columns: usize,
    rows: usize,
}

impl Factors {
    /// Factors the `tight` rows over the `basic` columns, and clears the flags of those that depend
    /// on others.
    pub(super) fn of(rows: &[&Row], tight: &mut [bool], basic: &mut [bool]) -> Self {
        let mut left: Vec<Sparse> = vec![Vec::new(); rows.len()];
        // It may list rows that have since lost the column; `counts` does not count those.
        let mut occurrences = vec![Vec::new(); basic.len()];
        let mut by_length = BTreeSet::new();
        for row in (0..rows.len()).filter(|&row| tight[row]) {
            for (var, value) in rows[row].terms.iter().filter(|(var, _)| basic[var.index()]) {
                left[row].push((var.index(), value.clone()));
                occurrences[var.index()].push(row);
            }
            by_length.insert((left[row].len(), row));
        }
        let mut counts: Vec<usize> = occurrences.iter().map(Vec::len).collect();
        let mut lone: Vec<usize> = (0..counts.len()).filter(|&at| counts[at] == 1).collect();
        tight.fill(false);
        basic.fill(false);

        // A column of one entry, or else the rarest of the shortest row, which keeps fill-in low.
        let mut pivots = Vec::new();
        loop {
            let holder = |column: usize| {
                occurrences[column].iter().copied().find(|&row| find(&left[row], column).is_some())
            };
            let shortest = || by_length.first().map(|&(_, row)| row);
            let Some(row) = std::iter::from_fn(|| lone.pop()).find_map(holder).or_else(shortest)
            else {
                return Self { pivots, columns: basic.len(), rows: rows.len() };
            };
            let mut rest = std::mem::take(&mut left[row]);
            by_length.remove(&(rest.len(), row));
            let Some(rarest) = (0..rest.len()).min_by_key(|&at| counts[rest[at].0]) else {
                continue;
            };
            let ((column, value), mut taken) = (rest.remove(rarest), Vec::new());
            for other in std::mem::take(&mut occurrences[column]) {
                let entries = &mut left[other];
                let Some(at) = find(entries, column) else { continue };
                by_length.remove(&(entries.len(), other));
                let factor = entries.remove(at).1 / &value;
                for (index, entry) in &rest {
                    match entries.binary_search_by_key(index, |(index, _)| *index) {
                        Ok(at) => {
                            entries[at].1 -= &factor * entry;
                            if entries[at].1.is_zero() {
                                entries.remove(at);
                                counts[*index] -= 1;
                            }
                        }
                        Err(at) => {
                            entries.insert(at, (*index, -(&factor * entry)));
                            occurrences[*index].push(other);
                            counts[*index] += 1;
                        }
                    }
                }
                by_length.insert((entries.len(), other));
                taken.push((other, factor));
            }
            for &(index, _) in &rest {
                counts[index] -= 1;
                lone.extend((counts[index] == 1).then_some(index));
            }
            (tight[row], basic[column]) = (true, true);
            pivots.push(Pivot { row, column, value, rest, taken });
        }
    }

    /// The values, by column, at which each tight row has its entry of `rhs`. Only basic ones are
    /// not 0.
    pub(super) fn solve(&self, mut rhs: Vec<Rational>) -> Vec<Rational> {
        for pivot in &self.pivots {
            let own = rhs[pivot.row].clone();
            pivot.taken.iter().for_each(|(other, factor)| rhs[*other] -= factor * &own);
        }
        let mut values = vec![Rational::ZERO; self.columns];
        for pivot in self.pivots.iter().rev() {
            values[pivot.column] = (&rhs[pivot.row] - dot(&pivot.rest, &values)) / &pivot.value;
        }
        values
    }

    /// The multipliers, by row, whose sum has its entry of `costs` in each basic column. Only those
    /// of tight rows are not 0.
    pub(super) fn solve_transposed(&self, mut costs: Vec<Rational>) -> Vec<Rational> {
        let mut duals = vec![Rational::ZERO; self.rows];
        for pivot in &self.pivots {
            let own = &costs[pivot.column] / &pivot.value;
            pivot.rest.iter().for_each(|(column, entry)| costs[*column] -= entry * &own);
            duals[pivot.row] = own;
        }
        for pivot in self.pivots.iter().rev() {
            let later = dot(&pivot.taken, &duals);
            duals[pivot.row] -= later;
        }
        duals
    }
}

fn find(entries: &Sparse, column: usize) -> Option<usize> {
    entries.binary_search_by_key(&column, |(index, _)| *index).ok()
}

fn dot(entries: &Sparse, values: &[Rational]) -> Rational {
    entries.iter().map(|(index, entry)| entry * &values[*index]).sum()
}
