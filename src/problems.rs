//! The problems: for each the instance, the data that it is made from, and the solution.
//!
//! [`Problem::new`](crate::Problem::new) validates the data, and
//! [`Problem::data`](crate::Problem::data) gives it back.

/// `kpuflp` and `rainbow`: which substream each set-top box stores.
pub mod boxes {
    pub use cdnopt_models::boxes::{
        BoxProblem, Kpuflp, KpuflpData, Labels, Metrics, Rainbow, RainbowData,
    };
}

/// `maus`: delivery trees for live streams.
pub mod maus {
    pub use cdnopt_models::maus::{EdgeServer, Forwarder, Maus, MausData, Stream, Streams};
}

/// `bundle`: delivery trees for equal bundles in a complete network.
pub mod bundle {
    pub use cdnopt_models::bundle::{Bundle, BundleData, Relay, Trees};
}

/// `cr-ss-sp`: replication, server selection and storage planning.
pub mod cr_ss_sp {
    pub use cdnopt_models::cr_ss_sp::{CrSsSp, CrSsSpData, Link, Plan, Route, Server, Share};
}

/// `bucket`: storage and retrieval of coded symbols.
pub mod bucket {
    pub use cdnopt_models::bucket::{Bucket, BucketData, Cost, Movie, Plan, Plans, Server};
}

/// `merging`: the level of each movie in a tree with stream merging.
pub mod merging {
    pub use cdnopt_models::merging::{Costs, Inversion, Merging, MergingData, Placement, Scheme};
}

/// `milp`: any mixed-integer linear program.
pub mod milp {
    pub use cdnopt_models::linear::{Constraint, Expression, Var, sum};
    pub use cdnopt_models::milp::{Builder, ByName, Milp, MilpData, Row, Values, Variable};
}
