//! The NP-hardness reductions of the papers, as code that runs.
//!
//! A [`Reduction`] maps a yes-or-no [`Question`] to an instance with a threshold, and witnesses
//! both ways. [`decide`] answers the question through any solver of the target problem.
//!
//! ```
//! use cdnopt_models::{Problem, Rational};
//! use cdnopt_reductions::{Formula, Reduction, SatToMaus};
//!
//! let formula = Formula::new(2, vec![vec![1, 2], vec![-1]])?;
//! let target = SatToMaus::instance(&formula)?;
//! let trees = SatToMaus::forward(&formula, &target.instance, &vec![false, true]);
//! assert_eq!(target.instance.evaluate(&trees, &Rational::ZERO), Ok(target.threshold));
//! # Ok::<(), cdnopt_models::InputError>(())
//! ```

mod domatic;
mod domatic_to_cr_ss_sp;
mod domatic_to_rainbow;
mod reduction;
mod sat;
mod sat_to_maus;

pub use domatic::{Domatic, DomaticNumber, Graph, Partition, domatic_number};
pub use domatic_to_cr_ss_sp::DomaticToCrSsSp;
pub use domatic_to_rainbow::DomaticToRainbow;
pub use reduction::{Answer, Decision, Error, Question, Reduction, Witness, decide};
pub use sat::Formula;
pub use sat_to_maus::SatToMaus;
