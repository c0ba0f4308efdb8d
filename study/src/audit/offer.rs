//! What a problem offers, and whether rules fit it.

use std::path::Path;

use cdnopt_models::settings::Parameter;
use cdnopt_models::{InputError, Problem, Rational, Sense, validate};

use super::{Entrant, Program, Rules};
use crate::Kit;

/// A problem's heuristics and parameters, without its type.
pub struct Offer {
    problem: &'static str,
    /// `None` where each instance has its own.
    sense: Option<Sense>,
    heuristics: Vec<(&'static str, &'static [Parameter])>,
}

impl Offer {
    /// The offer of a problem.
    pub fn of<P: Problem>(kit: &Kit<P>) -> Self {
        let heuristics = kit.heuristics.iter().map(|it| (it.name, it.parameters)).collect();
        Self { problem: P::NAME, sense: P::HAS_FIXED_SENSE.then_some(P::SENSE), heuristics }
    }

    /// Whether the heuristic of this name, or else any, has a parameter.
    pub fn declares(&self, heuristic: Option<&str>, parameter: &str) -> bool {
        let named =
            self.heuristics.iter().filter(|(name, _)| heuristic.is_none_or(|it| it == *name));
        named.flat_map(|(_, parameters)| *parameters).any(|declared| declared.name == parameter)
    }

    fn require_possible(&self, ratio: &Rational) -> Result<(), InputError> {
        let (verb, side) = match self.sense.filter(|sense| sense.prefers(ratio, &Rational::ONE)) {
            None => return Ok(()),
            Some(Sense::Minimize) => ("minimises", "least"),
            Some(Sense::Maximize) => ("maximises", "most"),
        };
        let (problem, ratio) = (self.problem, ratio.readable());
        let cause =
            format!("`{problem}` {verb}, so a ratio is at {side} 1, and {ratio} cannot hold");
        Err(InputError::at("--ratio", cause))
    }
}

impl Rules {
    /// Those that are named, or else every built-in heuristic of these problems.
    pub fn entrants_among(&self, offers: &[Offer]) -> Vec<Entrant> {
        let mut entrants = self.entrants.clone();
        let builtins = offers.iter().flat_map(|offer| &offer.heuristics);
        for (name, _) in builtins.filter(|_| self.entrants.is_empty()) {
            if entrants.iter().all(|known| known.name() != *name) {
                entrants.push(Program::Heuristic((*name).into()).into());
            }
        }
        entrants
    }

    /// Refuses rules that do not fit instances of these problems.
    pub fn validate(&self, offers: &[Offer]) -> Result<(), InputError> {
        if let Some(ratio) = &self.ratio {
            offers.iter().try_for_each(|offer| offer.require_possible(ratio))?;
        }
        let offered: Vec<_> = offers.iter().flat_map(|offer| &offer.heuristics).collect();
        let (entrants, mut declared) = (self.entrants_among(offers), Vec::new());
        if entrants.is_empty() {
            return Err(InputError::new("there are no built-in heuristics here; name your own"));
        }
        for (position, entrant) in entrants.iter().enumerate() {
            if entrants[..position].iter().any(|earlier| earlier.name() == entrant.name()) {
                let name = validate::quote(entrant.name());
                return Err(InputError::new(format!("{name} is named twice")));
            }
            let Some(name) = entrant.builtin() else { continue };
            let own: Vec<_> = offered.iter().filter(|(known, _)| *known == name).collect();
            if own.is_empty() {
                return Err(unknown_heuristic(name, offers));
            }
            declared.extend(own.iter().flat_map(|(_, parameters)| *parameters));
        }
        self.parameters.require_declared("this choice of heuristics", &declared)
    }
}

fn unknown_heuristic(name: &str, offers: &[Offer]) -> InputError {
    let problems: Vec<&str> = offers.iter().map(|offer| offer.problem).collect();
    let kind = format!("heuristic for {}", problems.join(" or "));
    if name.contains([' ', '/', '.']) || Path::new(name).is_file() {
        let is_script = name.ends_with(".py") && !name.contains(' ');
        let command = if is_script { format!("python3 {name}") } else { name.into() };
        return InputError::new(format!(
            "{} is no built-in {kind}; for a program of your own, give --command {} (or --worker, \
             or --function)",
            validate::quote(name),
            validate::quote(&command)
        ));
    }
    let known = offers.iter().flat_map(|offer| &offer.heuristics).map(|(name, _)| *name);
    InputError::new(validate::unknown(&kind, name, known))
}
