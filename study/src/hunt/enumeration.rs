//! The instances of a scope in order of their distance from the simplest.

use cdnopt_models::Problem;
use cdnopt_models::sketch::{Case, Scope};

type Layer<P> = Box<dyn Iterator<Item = (u64, Option<Case<P>>)>>;

pub(super) struct Enumeration<'a, P> {
    scope: &'a Scope,
    /// It is among the instances that are just `depth` steps from the simplest.
    layer: Layer<P>,
    depth: u64,
    layer_is_empty: bool,
}

impl<'a, P: Problem> Enumeration<'a, P> {
    pub(super) fn new(scope: &'a Scope) -> Self {
        Self {
            scope,
            layer: Box::new(Case::within_steps(scope, 0)),
            depth: 0,
            layer_is_empty: true,
        }
    }

    /// The next choices, which may make no instance; `None` once the whole scope is covered.
    pub(super) fn next(&mut self) -> Option<Option<Case<P>>> {
        loop {
            if let Some((_, case)) = self.layer.find(|(steps, _)| *steps == self.depth) {
                self.layer_is_empty = false;
                return Some(case);
            }
            if std::mem::replace(&mut self.layer_is_empty, true) {
                return None;
            }
            self.depth += 1;
            self.layer = Box::new(Case::within_steps(self.scope, self.depth));
        }
    }
}
