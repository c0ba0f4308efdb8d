use cdnopt_corpus::generators::Generator;
use cdnopt_heuristics::Heuristic;
use cdnopt_models::{InputError, Problem, validate};
use cdnopt_report::solution::Explainer;
use cdnopt_solvers::Method;

/// Draws a solution in Graphviz's language.
type Drawing<P> = fn(&P, &<P as Problem>::Solution) -> String;

/// What a problem has besides its model. `Kit::new(Method::plain(), &[], Generator::small())`
/// serves any problem.
pub struct Kit<P: Problem> {
    /// Its exact solver.
    pub method: Method<P>,
    /// Its built-in heuristics.
    pub heuristics: &'static [Heuristic<P>],
    /// Its generator of realistic instances.
    pub generator: Generator<P>,
    /// How its solutions are shown.
    pub explainer: Explainer<P>,
    /// Its delivery trees for Graphviz, if it has any.
    pub drawing: Option<Drawing<P>>,
}

impl<P: Problem> Kit<P> {
    /// A kit that draws nothing.
    pub const fn new(
        method: Method<P>,
        heuristics: &'static [Heuristic<P>],
        generator: Generator<P>,
    ) -> Self {
        Self { method, heuristics, generator, explainer: Explainer::PLAIN, drawing: None }
    }

    /// Sets how solutions are shown.
    #[must_use]
    pub const fn with_explainer(self, explainer: Explainer<P>) -> Self {
        Self { explainer, ..self }
    }

    /// Adds a drawing.
    #[must_use]
    pub const fn with_drawing(self, drawing: Drawing<P>) -> Self {
        Self { drawing: Some(drawing), ..self }
    }

    /// The built-in heuristic of this name.
    pub fn heuristic(&self, name: &str) -> Result<&'static Heuristic<P>, InputError> {
        self.heuristics.iter().find(|heuristic| heuristic.name == name).ok_or_else(|| {
            let known = self.heuristics.iter().map(|heuristic| heuristic.name);
            InputError::new(validate::unknown(&format!("`{}` heuristic", P::NAME), name, known))
        })
    }
}
