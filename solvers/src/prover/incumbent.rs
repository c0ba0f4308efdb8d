//! The best point so far, and the bound that a node must reach to be closed.

use cdnopt_models::Rational;
use cdnopt_models::linear::Model;

use super::Goal;

/// Values are in the direction of minimisation.
pub(super) struct Incumbent<'a> {
    model: &'a Model,
    slack: Rational,
    threshold: Option<Rational>,
    /// The objective is a whole multiple of this.
    pub(super) unit: Option<Rational>,
    best: Option<(Rational, Vec<Rational>)>,
    target: Option<Rational>,
}

impl<'a> Incumbent<'a> {
    pub(super) fn new(model: &'a Model, goal: &Goal) -> Self {
        let threshold = goal.threshold.as_ref().map(|t| t * Rational::from(model.sense().sign()));
        let (slack, unit) = (goal.slack.clone(), model.objective_unit());
        let mut incumbent = Self { model, slack, threshold, unit, best: None, target: None };
        if let Some(threshold) = &incumbent.threshold {
            let hair = Rational::power_of_ten(-30) * (Rational::ONE + threshold.abs());
            incumbent.aim_at(threshold + hair);
        }
        goal.start.iter().for_each(|start| _ = incumbent.consider(start.clone()));
        incumbent
    }

    /// Keeps a point if it is feasible and the best so far, and says whether it is feasible.
    pub(super) fn consider(&mut self, point: Vec<Rational>) -> bool {
        let value = self.model.value_at(&point) * Rational::from(self.model.sense().sign());
        let is_feasible = self.model.violated_by(&point).is_none();
        if is_feasible && self.value().is_none_or(|best| value < *best) {
            self.aim_at(&value - value.abs() * &self.slack);
            self.best = Some((value, point));
        }
        is_feasible
    }

    pub(super) fn value(&self) -> Option<&Rational> {
        self.best.as_ref().map(|(value, _)| value)
    }

    fn aim_at(&mut self, mut bound: Rational) {
        if let Some(unit) = &self.unit {
            // Anything above the multiple below is rounded up at the root.
            bound = ((bound / unit).ceil() - Rational::new(1023, 1024)) * unit;
        }
        self.target = self.target.take().into_iter().chain([bound]).min();
    }

    /// No bound closes a node any more, until there is a point.
    pub(super) fn forget_target(&mut self) {
        self.target = None;
    }

    pub(super) fn point(&self) -> Option<&[Rational]> {
        self.best.as_ref().map(|(_, point)| &point[..])
    }

    pub(super) fn target(&self) -> Option<&Rational> {
        self.target.as_ref()
    }

    pub(super) fn is_reached_by(&self, bound: &Rational) -> bool {
        self.target().is_some_and(|target| bound >= target)
    }

    pub(super) fn meets_threshold(&self) -> bool {
        self.best.as_ref().zip(self.threshold.as_ref()).is_some_and(|((best, _), t)| best <= t)
    }

    /// A short number in place of a long bound that goes beyond what is needed.
    pub(super) fn shorten(&self, bound: Rational) -> Rational {
        let best = self.value();
        let target = self.target().filter(|_| self.unit.is_some());
        best.into_iter().chain(target).find(|short| bound >= **short).cloned().unwrap_or(bound)
    }
}
