//! Heuristics for `kpuflp` and `rainbow`.

mod greedy;
mod k_nearest;
mod labelling;
mod local_search;
mod online;
mod rainbow_coloring;
mod random;

use cdnopt_models::boxes::{BoxProblem, Kpuflp, Rainbow};

pub use greedy::greedy;
pub use k_nearest::k_nearest;
pub use local_search::local_search;
pub use rainbow_coloring::rainbow_coloring;
pub use random::random;

use crate::Heuristic;

/// The heuristics for `kpuflp`.
pub const KPUFLP: &[Heuristic<Kpuflp>] = &all();

/// The heuristics for `rainbow`.
pub const RAINBOW: &[Heuristic<Rainbow>] = &all();

const fn all<P: BoxProblem>() -> [Heuristic<P>; 5] {
    [random(), rainbow_coloring(), k_nearest(), greedy(), local_search()]
}
