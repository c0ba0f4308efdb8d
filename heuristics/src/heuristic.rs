use cdnopt_models::random::{Random, seeded};
use cdnopt_models::settings::{Parameter, Settings};
use cdnopt_models::{Details, InputError, Problem, Rational};

/// The result of one run.
pub type Attempt<S> = Result<Answer<S>, Failure>;

/// A solution, not yet checked, with what the heuristic has to say of its run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<S> {
    /// The solution.
    pub solution: S,
    /// Figures such as rounds and messages.
    pub details: Details,
}

impl<S> Answer<S> {
    /// A solution without details.
    pub fn new(solution: S) -> Self {
        Self { solution, details: Details::new() }
    }

    /// Adds a figure.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<serde_json::Value>) -> Self {
        self.details.insert(name.into(), value.into());
        self
    }
}

/// Why a heuristic gives no solution.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// It ran, and admits that it found none.
    #[error("found no solution: {0}")]
    NoSolution(String),
    /// It is not meant for this instance.
    #[error("does not apply: {0}")]
    NotApplicable(String),
    /// A parameter is wrong.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The optimizer that it relies on failed.
    #[error("the solver failed: {0}")]
    Optimizer(String),
}

/// An exact solver, for heuristics that round the optimum of an easier instance.
pub trait Optimizer<P: Problem> {
    /// An optimal solution.
    fn optimum(&self, instance: &P) -> Result<P::Solution, Failure>;
}

/// What a heuristic is given besides the instance.
pub struct Context<'a, P: Problem> {
    seed: u64,
    settings: Settings,
    optimizer: Option<&'a dyn Optimizer<P>>,
}

impl<'a, P: Problem> Context<'a, P> {
    /// A context with default parameters and no optimizer.
    pub fn new(seed: u64) -> Self {
        Self { seed, settings: Settings::new(), optimizer: None }
    }

    /// Sets parameters. A heuristic ignores those that it does not declare.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Supplies an optimizer.
    #[must_use]
    pub fn with_optimizer(self, optimizer: &'a dyn Optimizer<P>) -> Self {
        Self { optimizer: Some(optimizer), ..self }
    }

    /// A fresh generator for this seed.
    pub fn random(&self) -> Random {
        seeded(self.seed, "heuristic")
    }

    /// The parameters; within a run, with their defaults filled in.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// An optimal solution of `instance`, from the optimizer.
    pub fn optimum(&self, instance: &P) -> Result<P::Solution, Failure> {
        self.optimizer.ok_or(Failure::Optimizer("none was supplied".into()))?.optimum(instance)
    }
}

/// A proven bound on a heuristic's ratio.
#[derive(Debug)]
pub struct Guarantee<P> {
    /// The bound and its assumptions, in words.
    pub statement: &'static str,
    /// The worst ratio on an instance with the given optimum; `None` outside the assumptions.
    pub ratio: fn(&P, &Rational) -> Option<Rational>,
}

type Run<P> = fn(&P, &Context<'_, P>) -> Attempt<<P as Problem>::Solution>;

/// A built-in heuristic for the problem `P`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Heuristic<P: Problem> {
    /// Its name on the command line.
    pub name: &'static str,
    /// One line on what it does.
    pub summary: &'static str,
    /// Its parameters.
    pub parameters: &'static [Parameter],
    /// Its guarantee, if it has one.
    pub guarantee: Option<Guarantee<P>>,
    obstacle: fn(&P) -> Option<&'static str>,
    run: Run<P>,
}

impl<P: Problem> Heuristic<P> {
    /// A heuristic for every instance, with no parameters and no guarantee.
    pub const fn new(name: &'static str, summary: &'static str, run: Run<P>) -> Self {
        Self { name, summary, parameters: &[], guarantee: None, obstacle: |_| None, run }
    }

    /// Declares parameters.
    #[must_use]
    pub const fn with_parameters(self, parameters: &'static [Parameter]) -> Self {
        Self { parameters, ..self }
    }

    /// Declares a guarantee.
    #[must_use]
    pub const fn with_guarantee(self, guarantee: Guarantee<P>) -> Self {
        Self { guarantee: Some(guarantee), ..self }
    }

    /// Limits it to the instances for which `obstacle` gives no reason against it.
    #[must_use]
    pub const fn unless(self, obstacle: fn(&P) -> Option<&'static str>) -> Self {
        Self { obstacle, ..self }
    }

    /// Why it does not apply to an instance, if it does not.
    pub fn obstacle(&self, instance: &P) -> Option<&'static str> {
        (self.obstacle)(instance)
    }

    /// Runs it. The same seed and settings give the same answer.
    pub fn run(&self, instance: &P, context: &Context<'_, P>) -> Attempt<P::Solution> {
        if let Some(reason) = self.obstacle(instance) {
            return Err(Failure::NotApplicable(reason.into()));
        }
        let settings = context.settings.for_parameters(self.parameters);
        (self.run)(instance, &Context { settings, ..*context })
    }
}
