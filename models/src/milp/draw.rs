//! Small instances: packing and covering programs, whose objectives are never negative. The scope's
//! size counts the variables, and its k the rows.

use super::{Builder, Milp, Variable};
use crate::linear::sum;
use crate::sketch::Draw;
use crate::{InputError, Rational, Sense};

pub(super) fn milp(draw: &mut Draw<'_>) -> Result<Milp, InputError> {
    let is_packing = draw.flag("packing", &[]);
    let mut model = Builder::new(if is_packing { Sense::Maximize } else { Sense::Minimize });
    let mut columns = Vec::new();
    for (index, item) in draw.items("variable", draw.scope().size()).into_iter().enumerate() {
        let mut variable = Variable::binary(format!("x{index}"));
        variable.integer = !draw.flag("continuous", &[item]);
        columns.push((item, model.add(variable)));
    }
    for (index, row) in draw.items("row", draw.scope().k()).into_iter().enumerate() {
        let weights: Vec<Rational> =
            columns.iter().map(|&(item, _)| draw.value("weight", &[row, item], 0)).collect();
        let quarters = Rational::new(draw.number("quarters", &[row], 1..=3).cast_signed(), 4);
        let rhs = (weights.iter().sum::<Rational>() * quarters).ceil();
        let load = sum(columns.iter().zip(weights).map(|(&(_, var), weight)| var * weight));
        let constraint = if is_packing { load.at_most(rhs) } else { load.at_least(rhs) };
        model.require(format!("r{index}"), constraint);
    }
    model.set_objective(sum(columns.iter().map(|&(item, x)| x * draw.value("cost", &[item], 0))));
    model.build()
}
