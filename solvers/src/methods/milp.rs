//! The exact method for `milp`: the proving branch-and-bound, so that each result is certified.

use cdnopt_models::milp::Milp;

use crate::Method;

/// The method for `milp`.
pub const METHOD: Method<Milp> = Method::<Milp>::plain().with_auto(|search| search.solve_exactly());
