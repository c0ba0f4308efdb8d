//! From a tree of prices to the argument that the checkers read.
//!
//! Version 1 of the argument is such a tree. It is checked by way of the same completion, which
//! must therefore go on finding just the bounds that stored certificates state.

use std::io::{self, Write};

use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::json::Node;
use cdnopt_models::limits;
use cdnopt_verify::arguments::cr_ss_sp::{
    self, Argument, Lagrangian, Prices, Step, VERSION, check_steps, for_each_case,
};
use cdnopt_verify::{ProofError, Proven};
use serde::{Deserialize, Serialize};

use super::relaxation::complete;
use crate::{Search, SolveError};

/// The most bytes and values in an argument. The rest is left to its layout and envelope.
const MAX_SIZE: [usize; 2] = [limits::FILE_BYTES / 2, limits::CELLS / 4 * 3];

/// A tree of cases with only prices at its leaves.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Outline {
    pub(super) steps: Vec<Step<Prices>>,
}

/// Checks an argument of either version.
pub(super) fn check(instance: &CrSsSp, argument: Node<'_>) -> Result<Proven, ProofError> {
    if argument.field("version")?.is_some() {
        return cr_ss_sp::check(instance, argument);
    }
    let Outline { steps } = argument.read()?;
    let lagrangian = Lagrangian::new(instance);
    check_steps(&lagrangian, steps, |prices, fixings| complete(&lagrangian, prices, fixings))
}

/// Writes each leaf of an outline as version 2 has it, on a line. It says whether this is an outline.
pub(super) fn write_hints(
    instance: &CrSsSp,
    argument: Node<'_>,
    out: &mut dyn Write,
) -> io::Result<bool> {
    let Ok(Outline { steps }) = argument.read() else { return Ok(false) };
    let lagrangian = Lagrangian::new(instance);
    let mut written = Ok(());
    for_each_case(instance, steps, |step, fixings| {
        if let (Step::Leaf(prices), Ok(())) = (step, &written) {
            let leaf = complete(&lagrangian, prices, fixings)?;
            written = serde_json::to_vec(&leaf)
                .map_err(io::Error::from)
                .and_then(|line| out.write_all(&line).and(writeln!(out)));
        }
        Ok(())
    })
    .map_err(io::Error::other)?;
    written.map(|()| true)
}

impl Outline {
    pub(super) fn of(prices: &Prices) -> Self {
        Self { steps: vec![Step::Leaf(prices.clone())] }
    }

    /// Certifies the argument, or this outline if no file could hold that.
    pub(super) fn certify(
        &self,
        search: &mut Search<'_, CrSsSp>,
        lagrangian: &Lagrangian<'_>,
    ) -> Result<Proven, SolveError> {
        let argument = self.completed(lagrangian, MAX_SIZE);
        match argument.map_err(|error| SolveError::Solver(error.to_string()))? {
            Some(argument) => search.certify(&argument),
            None => search.certify(self),
        }
    }

    /// `None` if it would have more bytes or values than this.
    fn completed(
        &self,
        lagrangian: &Lagrangian<'_>,
        size: [usize; 2],
    ) -> Result<Option<Argument>, ProofError> {
        let mut steps = Vec::new();
        let mut left = Some(size);
        for_each_case(lagrangian.instance(), self.steps.clone(), |step, fixings| {
            let Some([bytes, values]) = left else { return Ok(()) };
            let step = match step {
                Step::Split(test) => Step::Split(test),
                Step::Leaf(prices) => Step::Leaf(complete(lagrangian, prices, fixings)?),
            };
            let text = serde_json::to_vec(&step).unwrap_or_default();
            // Each value comes after one of these.
            let count = 1 + text.iter().filter(|byte| b",[{".contains(byte)).count();
            left = bytes.checked_sub(text.len()).zip(values.checked_sub(count)).map(Into::into);
            steps.push(step);
            Ok(())
        })?;
        Ok(left.map(|_| Argument { version: VERSION, steps }))
    }
}

#[cfg(test)]
mod tests {
    use cdnopt_models::Rational;
    use cdnopt_models::sketch::{Case, Scope};

    use super::*;

    #[test]
    fn an_argument_is_measured_in_bytes_and_in_values() {
        let instance: CrSsSp = Case::samples(&Scope::new(), 0).next().unwrap().instance;
        let servers = vec![Rational::ZERO; instance.servers()];
        let outline = Outline::of(&Prices { servers, ..Prices::default() });
        let within = |size| outline.completed(&Lagrangian::new(&instance), size).unwrap();
        let bytes = serde_json::to_vec(&within(MAX_SIZE).unwrap().steps[0]).unwrap().len();
        assert!(within([bytes, bytes]).is_some());
        assert!(within([bytes - 1, bytes]).is_none());
        assert!(within([bytes, 4 * instance.segments()]).is_none());
    }
}
