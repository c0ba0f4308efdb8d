use std::io::{self, Write};

use cdnopt_heuristics::{Failure, Optimizer};
use cdnopt_models::Problem;
use cdnopt_models::json::Node;
use cdnopt_verify::Status;
use cdnopt_verify::certificate::{ArgumentCheck, no_argument};

use crate::improver::MakeImprover;
use crate::{Options, Search, SolveError};

pub(crate) type Step<P> = fn(&mut Search<'_, P>) -> Result<(), SolveError>;

/// [`Method::write_hints`], from the certificate's argument.
type WriteHints<P> = fn(&P, Node<'_>, &mut dyn Write) -> io::Result<bool>;

/// How the problem `P` is solved. [`Method::plain`] serves any problem.
#[derive(Debug)]
pub struct Method<P: Problem> {
    pub(crate) start: Step<P>,
    pub(crate) auto: Step<P>,
    pub(crate) on_model: Step<P>,
    pub(crate) check_argument: ArgumentCheck<P>,
    hints: Option<WriteHints<P>>,
    pub(crate) improver: Option<MakeImprover<P>>,
}

impl<P: Problem> Clone for Method<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P: Problem> Copy for Method<P> {}

impl<P: Problem> Method<P> {
    /// Solves the linear model, and no more.
    pub const fn plain() -> Self {
        Self {
            start: |_| Ok(()),
            auto: |search| search.solve_model(),
            on_model: |search| search.solve_model(),
            check_argument: no_argument,
            hints: None,
            improver: None,
        }
    }

    /// Sets a quick first step for every backend, which offers a solution to start from.
    #[must_use]
    pub const fn with_start(self, start: Step<P>) -> Self {
        Self { start, ..self }
    }

    /// Sets what [`Backend::Auto`](crate::Backend::Auto) runs. It may call [`Search::solve_model`].
    #[must_use]
    pub const fn with_auto(self, auto: Step<P>) -> Self {
        Self { auto, ..self }
    }

    /// Sets what a named backend runs, where one pass over the linear model is not enough.
    #[must_use]
    pub const fn with_model_solver(self, on_model: Step<P>) -> Self {
        Self { on_model, ..self }
    }

    /// Names the checker in `verify` for the arguments given to [`Search::certify`].
    #[must_use]
    pub const fn with_argument(self, check_argument: ArgumentCheck<P>) -> Self {
        Self { check_argument, ..self }
    }

    pub(crate) const fn with_hints(self, hints: WriteHints<P>) -> Self {
        Self { hints: Some(hints), ..self }
    }

    /// Sets the search for better solutions that runs beside the automatic method.
    pub(crate) const fn with_improver(self, improver: MakeImprover<P>) -> Self {
        Self { improver: Some(improver), ..self }
    }

    /// The checker of this problem's arguments.
    pub fn argument_check(&self) -> ArgumentCheck<P> {
        self.check_argument
    }

    /// Writes what a checker that does not search needs beside a valid certificate, and says whether
    /// it needs anything.
    pub fn write_hints(
        &self,
        instance: &P,
        certificate: &str,
        out: &mut dyn Write,
    ) -> io::Result<bool> {
        let Some(write) = self.hints else { return Ok(false) };
        let argument = Node::parse(certificate).and_then(|root| root.field("argument"));
        argument.ok().flatten().map_or(Ok(false), |argument| write(instance, argument, out))
    }
}

impl<P: Problem> Optimizer<P> for Method<P> {
    fn optimum(&self, instance: &P) -> Result<P::Solution, Failure> {
        let outcome = self.solve(instance, &Options::new());
        let outcome = outcome.map_err(|error| Failure::Optimizer(error.to_string()))?;
        match (outcome.status(), outcome.best()) {
            (_, Some(best)) => Ok(best.solution().clone()),
            (Status::Infeasible, _) => Err(Failure::NoSolution("the relaxation has none".into())),
            _ => Err(Failure::Optimizer("it found no solution".into())),
        }
    }
}
