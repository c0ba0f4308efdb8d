//! Models in the MPS and LP formats, and solvers' solutions of them. Numbers are read exactly.
//! Where the readers of solvers disagree, these follow that of HiGHS, and warn.

mod draft;
mod lp;
mod mps;
mod mps_lines;
mod solution;

use cdnopt_models::InputError;
use cdnopt_models::milp::{Milp, Values};

use crate::intake::Input;
pub(crate) use {lp::resembles as resembles_lp, mps_lines::resembles as resembles_mps};

/// Reads fixed or free MPS, with warnings that name the file.
pub fn read_mps(input: &Input) -> Result<(Milp, Vec<String>), InputError> {
    finish(input, mps::read(input.text()))
}

/// Reads the LP format of CPLEX and Gurobi, with warnings that name the file.
pub fn read_lp(input: &Input) -> Result<(Milp, Vec<String>), InputError> {
    finish(input, lp::read(input.text()))
}

/// Reads a `.sol` file of CBC, CPLEX, Gurobi, HiGHS, MIPLIB or SCIP; `None` if it says that the
/// solver found no solution.
pub fn read_solution(input: &Input) -> Result<Option<Values>, InputError> {
    solution::read(input.text()).map_err(|error| error.in_file(input.name()))
}

fn finish(
    input: &Input,
    draft: Result<draft::Draft<'_>, InputError>,
) -> Result<(Milp, Vec<String>), InputError> {
    let read = draft.and_then(draft::Draft::finish);
    let (instance, warnings) = read.map_err(|error| error.in_file(input.name()))?;
    Ok((instance, warnings.iter().map(|warning| format!("{}: {warning}", input.name())).collect()))
}
