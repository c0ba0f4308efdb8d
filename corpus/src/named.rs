//! Named instances with known optima.
//!
//! The optima were computed with HiGHS and by enumeration, by code that shares nothing with cdnopt.

use cdnopt_models::{Document, InputError, Problem};

/// An instance with its answer.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Named {
    /// The problem, a slash, and a name, such as `rainbow/petersen`.
    pub name: &'static str,
    /// The optimum to ten digits; `None` if the instance is infeasible.
    pub optimum: Option<f64>,
    /// How the answer was found.
    pub method: &'static str,
    /// The instance file.
    pub text: &'static str,
}

impl Named {
    /// The name of its problem.
    pub fn problem(&self) -> &'static str {
        self.name.split_once('/').map_or(self.name, |(problem, _)| problem)
    }

    /// The instance.
    pub fn instance<P: Problem>(&self) -> Result<P, InputError> {
        Document::from_json(self.text).map(|document| document.instance)
    }
}

/// The instance of this name.
pub fn find(name: &str) -> Option<&'static Named> {
    ALL.iter().find(|named| named.name == name)
}

/// The instances of one problem.
pub fn of<P: Problem>() -> impl Iterator<Item = &'static Named> {
    ALL.iter().filter(|named| named.problem() == P::NAME)
}

macro_rules! instances {
    ($($name:literal => $optimum:expr, $method:literal;)*) => {
        /// Every named instance.
        pub const ALL: &[Named] = &[$(Named {
            name: $name,
            optimum: $optimum,
            method: $method,
            text: include_str!(concat!("../cases/", $name, ".json")),
        }),*];
    };
}

instances! {
    "bucket/concave-5" => Some(518.3466667), "MILP";
    "bucket/lp-1" => Some(366.4), "LP";
    "bucket/lp-3" => Some(3516.3488), "LP";
    "bucket/q1-6" => Some(5510.675439), "MILP";
    "bucket/q3-4" => Some(741.6213333), "MILP";
    "bucket/q7-2" => Some(62.53809524), "MILP";
    "bucket/six-proxies" => Some(11.26777459), "LP";
    "bundle/small-1" => Some(1.0), "two different ILPs";
    "bundle/small-2" => Some(4.0), "two different ILPs";
    "bundle/small-3" => Some(6.0), "two different ILPs";
    "bundle/small-4" => Some(9.0), "two different ILPs";
    "bundle/small-5" => Some(8.0), "two different ILPs";
    "bundle/small-6" => Some(8.0), "two different ILPs";
    "cr-ss-sp/congested-1" => Some(0.009057129933), "MILP with tangent cuts";
    "cr-ss-sp/congested-2" => Some(0.005837774814), "MILP with tangent cuts";
    "cr-ss-sp/congested-3" => Some(0.007491827785), "MILP with tangent cuts";
    "cr-ss-sp/iij" => Some(4.142647113), "MILP";
    "cr-ss-sp/infeasible" => None, "enumeration";
    "cr-ss-sp/star-min-storage-0" => Some(0.6666666667), "enumeration and MILP";
    "cr-ss-sp/star-min-storage-1" => Some(0.9333333333), "enumeration and MILP";
    "cr-ss-sp/uncongested-1" => Some(2.595454545), "enumeration and MILP";
    "cr-ss-sp/uncongested-2" => Some(4.43688297), "enumeration and MILP";
    "cr-ss-sp/uncongested-3" => Some(1.245073892), "enumeration and MILP";
    "cr-ss-sp/uncongested-4" => Some(1.620808679), "enumeration and MILP";
    "kpuflp/abilene" => Some(191.0), "MILP";
    "kpuflp/geant2012" => Some(406.0), "MILP";
    "kpuflp/iij" => Some(504.0), "MILP";
    "kpuflp/random-1" => Some(33.0), "enumeration and MILP";
    "kpuflp/random-2" => Some(328.0), "enumeration and MILP";
    "kpuflp/random-3" => Some(30.6), "enumeration and MILP";
    "kpuflp/random-4" => Some(80.0), "enumeration and MILP";
    "kpuflp/random-5" => Some(579.0), "enumeration and MILP";
    "kpuflp/random-6" => Some(175.0), "enumeration and MILP";
    "maus/random-1" => Some(23.0), "enumeration and the paper's ILP";
    "maus/random-2" => Some(23.0), "enumeration and the paper's ILP";
    "maus/random-3" => Some(36.0), "enumeration and the paper's ILP";
    "maus/random-4" => Some(60.0), "enumeration and the paper's ILP";
    "maus/random-5" => Some(82.0), "the paper's ILP";
    "maus/random-6" => Some(93.0), "the paper's ILP";
    "maus/unfed-cycle" => Some(1.0), "enumeration and the paper's ILP";
    "merging/gleaning-ordered" => Some(108659402.6), "enumeration of level sets";
    "merging/gleaning" => Some(108358389.3), "enumeration of level sets";
    "merging/mpatch-ordered" => Some(27432432.33), "enumeration of level sets";
    "merging/mpatch" => Some(27432432.33), "enumeration of level sets";
    "merging/patching-ordered" => Some(595996012.8), "enumeration of level sets";
    "merging/patching" => Some(593682924.1), "enumeration of level sets";
    "rainbow/abilene" => Some(23.0), "MILP";
    "rainbow/cycle7" => Some(16.0), "MILP";
    "rainbow/grid" => Some(42.0), "MILP";
    "rainbow/petersen" => Some(21.0), "MILP";
    "rainbow/tree" => Some(23.0), "MILP";
}
