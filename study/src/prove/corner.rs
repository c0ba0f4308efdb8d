//! The worst corner of a region.

use cdnopt_models::Rational;
use cdnopt_verify::regions::{Factor, Form, Inequality};

use super::simplex::{Row, Simplex};

/// The coefficients that an LP of a hunt may visit. All rows meet at the origin, where Bland's rule
/// can stall for longer than any time limit.
const HUNT_WORK: usize = 5_000_000;

/// The greatest factor of a cost over the greatest of some others where no form is negative, and a
/// point that has it.
///
/// Forms are homogeneous, so the ratio is linear once a cost is scaled to 1 (Charnes and Cooper). A
/// further coordinate stands for the other cost. Positive costs and negative ones take an LP each.
pub(super) fn worst_corner<'a>(
    dimension: usize,
    forms: impl Iterator<Item = &'a Form>,
    cost: &Form,
    others: &[&Form],
) -> (Factor, Vec<Rational>) {
    corner_within(usize::MAX, dimension, forms, cost, others)
}

/// The same, or some other point of the region if an LP takes more pivots.
fn corner_within<'a>(
    pivots: usize,
    dimension: usize,
    forms: impl Iterator<Item = &'a Form>,
    cost: &Form,
    others: &[&Form],
) -> (Factor, Vec<Rational>) {
    let other = Form::unit(dimension);
    let gain = -&other;
    let above: Vec<Form> = others.iter().map(|it| &other - it).collect();
    let mut forms: Vec<&Form> = forms.collect();
    forms.extend(&above);
    let rows: Vec<_> =
        forms.into_iter().enumerate().map(|(name, form)| Row { name, form, least: 0 }).collect();
    let corner = |scaled: &Form, objective: &Form| {
        let rows = [&rows[..], &[Row { name: rows.len(), form: scaled, least: -1 }]].concat();
        let mut simplex = Simplex::default();
        // The origin satisfies every row.
        _ = simplex.solve(&rows);
        let mut corner = simplex.maximise(&rows, objective, pivots).err().unwrap_or(simplex.point);
        corner.truncate(dimension);
        let other = others.iter().map(|it| it.at(&corner)).max().unwrap_or_default();
        (Factor::of(&cost.at(&corner), &other), corner)
    };
    corner(&gain, cost).max(corner(cost, &gain))
}

/// For a hunt: whole numbers at or near the worst corner of a region, within their ranges.
///
/// Most heuristics do not notice a common factor, so a corner in fractions is also tried scaled up.
/// Where ties go the wrong way there, the corner of a region that is narrower by 1 may serve.
pub fn whole_corners(
    rows: &[Inequality],
    ranges: &[[i64; 2]],
    cost: &Form,
    other: &Form,
) -> Vec<Vec<i64>> {
    let one = Form::unit(0);
    let of_range = |(at, &[least, most]): (usize, &[i64; 2])| {
        let number = Form::unit(at + 1);
        [&number - &Rational::from(least).into(), &Form::from(Rational::from(most)) - &number]
    };
    let bounds: Vec<Form> =
        ranges.iter().enumerate().flat_map(of_range).chain([one.clone()]).collect();
    let within = |values: Vec<Rational>| -> Option<Vec<i64>> {
        let whole = |(value, [least, most]): (Rational, &[i64; 2])| {
            value.round().to_integer().filter(|it| (least..=most).contains(&it))
        };
        values.into_iter().zip(ranges).map(whole).collect()
    };
    let dimension = ranges.len() + 1;
    let pivots = HUNT_WORK / (dimension * (bounds.len() + rows.len()));
    let mut found = Vec::new();
    for is_narrowed in [false, true] {
        let form = |row: &Inequality| match row.strict && is_narrowed {
            true => &row.form.clone().primitive() - &one,
            false => row.form.clone(),
        };
        let forms: Vec<Form> = rows.iter().map(form).collect();
        let (_, corner) =
            corner_within(pivots, dimension, bounds.iter().chain(&forms), cost, &[other]);
        let Some((denominator, numerators)) = corner.split_first().filter(|it| it.0.is_positive())
        else {
            continue;
        };
        let over = |unit: &Rational| numerators.iter().map(|it| it / unit).collect();
        let scaled = Rational::common_unit(numerators).and_then(|unit| within(over(&unit)));
        found.extend(scaled.into_iter().chain(within(over(denominator))));
    }
    found.dedup();
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_step_leads_to_the_tight_instance_of_list_scheduling() {
        let form = |coefficients: [i32; 4]| Form::from(coefficients.map(Rational::from).to_vec());
        // Job c follows a, on the emptier machine. The optimum has c alone, and that ends last.
        let rows = [[0, -1, 1, 0], [0, -1, -1, 1]].map(|it| Inequality::not_negative(form(it)));
        let corners =
            whole_corners(&rows, &[[1, 1000]; 3], &form([0, 1, 0, 1]), &form([0, 0, 0, 1]));
        assert_eq!(corners[0], [1, 1, 2]);
    }

    #[test]
    fn a_search_for_a_corner_ends_at_its_limit_on_pivots() {
        let form = |coefficients: [i32; 2]| Form::from(coefficients.map(Rational::from).to_vec());
        let region = [[0, 1], [1, -1], [-1, 3]].map(form);
        let corner =
            |pivots| corner_within(pivots, 2, region.iter(), &form([1, 0]), &[&form([0, 1])]);
        assert_eq!(corner(100).0, Factor::Finite(3.into()));
        assert!(corner(0).1.iter().all(Rational::is_zero));
    }
}
