use super::{ByName, Milp, MilpData, Row, Variable};
use crate::linear::{Constraint, Expression, Relation, Var};
use crate::{InputError, Problem, Rational, Sense};

/// Writes a [`Milp`] in algebra.
///
/// ```
/// use cdnopt_models::Sense;
/// use cdnopt_models::milp::{Builder, Variable};
///
/// let mut model = Builder::new(Sense::Maximize);
/// let x = model.add(Variable::binary("x"));
/// let y = model.add(Variable::continuous("y").at_least(0));
/// model.require("weight", (x * 3 + y * 2).at_most(7));
/// model.set_objective(x * 2 + y - 1);
/// let instance = model.build()?;
/// # Ok::<(), cdnopt_models::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder {
    data: MilpData,
    has_stranger: bool,
}

impl Builder {
    /// No variables, no rows, and the objective 0.
    pub fn new(sense: Sense) -> Self {
        Self { data: MilpData::new(sense), has_stranger: false }
    }

    /// Adds a variable, for use in this builder's expressions.
    pub fn add(&mut self, variable: Variable) -> Var {
        self.data.variables.push(variable);
        Var::at(self.data.variables.len() - 1)
    }

    /// Adds a row.
    pub fn require(&mut self, name: impl Into<String>, constraint: Constraint) {
        let (terms, constant) = self.by_name(constraint.difference);
        let end = |open| (constraint.relation != open).then(|| -&constant);
        let (lower, upper) = (end(Relation::AtMost), end(Relation::AtLeast));
        self.data.rows.push(Row { name: name.into(), terms, lower, upper });
    }

    /// Sets what is minimised or maximised.
    pub fn set_objective(&mut self, objective: impl Into<Expression>) {
        (self.data.objective, self.data.constant) = self.by_name(objective.into());
    }

    /// Validates the model.
    pub fn build(self) -> Result<Milp, InputError> {
        if self.has_stranger {
            return Err(InputError::new("an expression has a variable of another model"));
        }
        Milp::new(self.data)
    }

    fn by_name(&mut self, expression: Expression) -> (ByName, Rational) {
        let ((terms, constant), variables) = (expression.into_parts(), &self.data.variables);
        self.has_stranger |= terms.iter().any(|(var, _)| var.index() >= variables.len());
        let named =
            |(var, value): (Var, _)| Some((variables.get(var.index())?.name.clone(), value));
        (terms.into_iter().filter_map(named).collect(), constant)
    }
}
