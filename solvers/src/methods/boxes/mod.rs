//! The exact method for `kpuflp` and `rainbow`.

use cdnopt_models::boxes::{BoxProblem, Kpuflp, Rainbow};

use crate::Method;

/// The method for `kpuflp`.
pub const KPUFLP: Method<Kpuflp> = method();

/// The method for `rainbow`.
pub const RAINBOW: Method<Rainbow> = method();

/// The method for either.
pub const fn method<P: BoxProblem>() -> Method<P> {
    Method::<P>::plain()
        .with_start(|search| search.offer_heuristic(&cdnopt_heuristics::boxes::local_search()))
}
