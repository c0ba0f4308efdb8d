//! A sum of rows as an equation in quantities that are not negative, and its rounding cut.
//!
//! Each quantity t is a row's slack or a variable's distance from a limit. Of Σ a·t = b, let π be
//! the rounded coefficients of the whole quantities, e = a − π, and f the fraction of b. If
//! Σ π·t ≤ ⌊b⌋ then Σ e·t ≥ f, and otherwise Σ e·t ≤ f − 1. So on both sides
//! Σ max(e / f, e / (f − 1))·t ≥ 1.

use cdnopt_models::Rational;
use cdnopt_models::linear::{Model, Relation, Row};

use crate::prover::lines::{Hint, Line};
use crate::prover::relaxation::Relaxation;

/// A cut must lie this far beyond the solution.
const LEAST_DEPTH: f64 = 1e-4;
/// With a right side nearer to a whole number, the multipliers would be huge.
const LEAST_FRACTION: f64 = 0.01;

pub(super) type Sparse = Vec<(usize, f64)>;

/// A number of which the row's sum is a whole multiple, if its variables are all integer.
pub(super) fn unit(model: &Model, row: &Row) -> Option<Rational> {
    let is_whole = row.terms.iter().all(|(var, _)| model.variables()[var.index()].integer);
    is_whole.then(|| Rational::common_unit(row.terms.iter().map(|(_, value)| value)))?
}

/// Adds up the entries of each index, and drops what cancels.
pub(super) fn merged(mut entries: Sparse) -> Sparse {
    entries.sort_by_key(|(index, _)| *index);
    let total = |run: &[(usize, f64)]| {
        let (sum, size) = run.iter().fold((0.0, 0.0), |(a, b), (_, by)| (a + by, b + by.abs()));
        (f64::abs(sum) > 1e-10 * size).then_some((run[0].0, sum))
    };
    entries.chunk_by(|a, b| a.0 == b.0).filter_map(total).collect()
}

/// The relaxation and its solution.
pub(super) struct Context<'r> {
    pub(super) model: &'r Model,
    pub(super) lines: &'r [Line<'r>],
    pub(super) limits: &'r [[f64; 2]],
    pub(super) values: &'r [f64],
    /// For each of the model's rows, what its float slack is a whole multiple of.
    units: &'r [Option<f64>],
}

#[derive(Clone, Copy)]
enum Source {
    Column(usize),
    Line(usize),
}

/// The quantity `rate · (source − origin)`.
struct Term {
    source: Source,
    rate: f64,
    origin: f64,
    is_whole: bool,
    /// Its value in the solution.
    value: f64,
    coefficient: f64,
}

pub(super) struct Equation {
    terms: Vec<Term>,
    /// The multipliers of the rows that are equations, which have no slack.
    equalities: Hint,
    rhs: f64,
}

/// `entries · x ≥ rhs`, with what derives it.
pub(super) struct Cut {
    pub(super) entries: Sparse,
    pub(super) rhs: f64,
    /// Whole coefficients, and the whole number up to which side 0 goes.
    pub(super) split: (Sparse, f64),
    /// For each side, the multiplier of its assumption and those of the lines.
    pub(super) sides: [(f64, Hint); 2],
    /// Its depth, less a little for being dense.
    pub(super) merit: f64,
    norm: f64,
}

impl Cut {
    pub(super) fn cosine(&self, other: &Self) -> f64 {
        let product = |&(column, entry): &(usize, f64)| {
            let at = other.entries.binary_search_by_key(&column, |(column, _)| *column).ok()?;
            Some(entry * other.entries[at].1)
        };
        self.entries.iter().filter_map(product).sum::<f64>() / (self.norm * other.norm)
    }
}

impl<'r> Context<'r> {
    pub(super) fn new(relaxation: &'r Relaxation<'_>, units: &'r [Option<f64>]) -> Self {
        let (lines, limits) = (&relaxation.lines, &relaxation.domain.floats);
        Self { model: relaxation.model, lines, limits, values: relaxation.lp.values(), units }
    }

    /// The coefficients of a sum of lines.
    pub(super) fn sum(&self, multipliers: &Hint) -> Sparse {
        let multiple = |&(line, by): &(usize, f64)| {
            self.lines[line].float.entries.iter().map(move |&(column, entry)| (column, by * entry))
        };
        merged(multipliers.iter().flat_map(multiple).collect())
    }

    /// Measures each variable from its nearer limit. Only a whole one may have none.
    pub(super) fn equation(&self, multipliers: &Hint) -> Option<Equation> {
        let mut equation = Equation { terms: Vec::new(), equalities: Vec::new(), rhs: 0.0 };
        for &(at, by) in multipliers {
            let (line, unit) = (&self.lines[at], self.units.get(at).copied().flatten());
            let (origin, sign) = match line.exact.relation {
                Relation::AtMost => (line.float.upper, -1.0),
                _ => (line.float.lower, 1.0),
            };
            equation.rhs += by * origin;
            if line.exact.relation == Relation::Equal {
                equation.equalities.push((at, by));
                continue;
            }
            let (source, rate, is_whole) =
                (Source::Line(at), sign / unit.unwrap_or(1.0), unit.is_some());
            let (value, coefficient) = (line.slack(self.values) * rate.abs(), -by / rate);
            equation.terms.push(Term { source, rate, origin, is_whole, value, coefficient });
        }
        for (at, by) in self.sum(multipliers) {
            let ([lower, upper], value) = (self.limits[at], self.values[at]);
            let is_whole = self.model.variables()[at].integer;
            let (origin, rate) = match value - lower <= upper - value {
                true if lower.is_finite() => (lower, 1.0),
                true if is_whole && (by - by.round()).abs() < 1e-9 => (0.0, 1.0),
                true => return None,
                false => (upper, -1.0),
            };
            equation.rhs -= by * origin;
            let (source, value, coefficient) =
                (Source::Column(at), rate * (value - origin), by * rate);
            if lower < upper {
                equation.terms.push(Term { source, rate, origin, is_whole, value, coefficient });
            }
        }
        Some(equation)
    }
}

impl Term {
    /// Its π, its e and its coefficient in the cut, after division by `divisor`.
    fn rounded(&self, divisor: f64, fraction: f64) -> (f64, f64, f64) {
        let scaled = self.coefficient / divisor;
        let whole = if self.is_whole { (scaled - fraction).ceil() } else { 0.0 };
        let rest =
            Some(scaled - whole).filter(|it| !self.is_whole || it.abs() > 1e-10).unwrap_or(0.0);
        (whole, rest, (rest / fraction).max(rest / (fraction - 1.0)))
    }
}

impl Equation {
    fn fraction(&self, divisor: f64) -> Option<f64> {
        let rhs = Some(self.rhs / divisor).filter(|rhs| rhs.abs() < 1e7)?;
        Some(rhs - rhs.floor()).filter(|it| (LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(it))
    }

    /// The depth of a cut, estimated in the space of the quantities.
    fn depth(&self, divisor: f64) -> f64 {
        let Some(fraction) = self.fraction(divisor) else { return f64::MIN };
        let (mut violation, mut squares) = (1.0, 1e-9);
        for term in &self.terms {
            let (.., weight) = term.rounded(divisor, fraction);
            violation -= weight * term.value;
            // The row that is rounded turns its slack back into variables, so that hardly counts.
            squares += if let Source::Column(_) = term.source { weight * weight } else { 0.0 };
        }
        violation / (1.0 + squares).sqrt()
    }

    /// Measures a whole variable from its other limit.
    fn mirror(&mut self, at: usize, context: &Context<'_>) -> bool {
        let term = &mut self.terms[at];
        let Source::Column(column) = term.source else { return false };
        let width = context.limits[column][1] - context.limits[column][0];
        if width.is_finite() {
            self.rhs -= term.coefficient * width;
            (term.origin, term.value) = (term.origin + term.rate * width, width - term.value);
            (term.rate, term.coefficient) = (-term.rate, -term.coefficient);
        }
        width.is_finite()
    }

    /// Searches divisors and limits as Marchand and Wolsey do.
    pub(super) fn best_cut(mut self, context: &Context<'_>) -> Option<Cut> {
        let is_inside = |term: &Term| {
            matches!(term.source, Source::Column(_)) && term.is_whole && term.value > 1e-6
        };
        let inside: Vec<usize> =
            (0..self.terms.len()).filter(|&at| is_inside(&self.terms[at])).take(12).collect();
        let deepest = |this: &Self, divisors: &mut dyn Iterator<Item = f64>| {
            divisors.map(|it| (this.depth(it), it)).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let sizes =
            self.terms.iter().filter(|term| term.is_whole).map(|term| term.coefficient.abs());
        let own = inside.iter().map(|&at| self.terms[at].coefficient.abs());
        inside.first()?;
        let (_, divisor) = deepest(&self, &mut own.chain(sizes.reduce(f64::max)))?;
        let (mut depth, divisor) =
            deepest(&self, &mut [8.0, 4.0, 2.0, 1.0].map(|by| divisor / by).into_iter())?;
        for at in inside {
            if self.mirror(at, context) {
                match self.depth(divisor) {
                    deeper if deeper > depth => depth = deeper,
                    _ => _ = self.mirror(at, context),
                }
            }
        }
        (depth > 0.0).then(|| self.cut(divisor, context))?
    }

    /// The cut of the equation divided by `divisor`, if it is deep and sparse enough.
    pub(super) fn cut(&self, divisor: f64, context: &Context<'_>) -> Option<Cut> {
        let fraction = self.fraction(divisor)?;
        let factors = [1.0 / fraction, 1.0 / (fraction - 1.0)];
        let mut sides = factors.map(|factor| {
            let scaled = self.equalities.iter().map(|&(line, by)| (line, factor * by / divisor));
            (-factor, scaled.collect::<Hint>())
        });
        let (mut entries, mut rhs) = (Sparse::new(), 1.0);
        let (mut split, mut below) = (Sparse::new(), (self.rhs / divisor).floor());
        for term in &self.terms {
            let (whole, rest, weight) = term.rounded(divisor, fraction);
            let source = match term.source {
                Source::Column(column) => &[(column, 1.0)][..],
                Source::Line(line) => {
                    for ((_, duals), factor) in sides.iter_mut().zip(factors) {
                        let left =
                            Some(weight - factor * rest).filter(|left| *left > 1e-12 * weight);
                        duals.extend(left.map(|left| (line, left * term.rate)));
                    }
                    &context.lines[line].float.entries
                }
            };
            for (sum, end, by) in
                [(&mut entries, &mut rhs, weight), (&mut split, &mut below, whole)]
            {
                if by != 0.0 {
                    sum.extend(
                        source.iter().map(|&(column, entry)| (column, by * term.rate * entry)),
                    );
                    *end += by * term.rate * term.origin;
                }
            }
        }
        let (entries, columns) = (merged(entries), context.values.len());
        let norm = entries.iter().map(|(_, by)| by * by).sum::<f64>().sqrt().max(1e-9);
        let depth =
            (rhs - entries.iter().map(|&(at, by)| by * context.values[at]).sum::<f64>()) / norm;
        let merit = depth * (1.0 - 0.5 * entries.len() as f64 / columns as f64);
        let split = (merged(split), below.round());
        (depth > LEAST_DEPTH && entries.len() <= 100 + columns / 10).then_some(Cut {
            entries,
            rhs,
            split,
            sides,
            merit,
            norm,
        })
    }
}
