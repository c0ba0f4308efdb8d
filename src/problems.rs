//! The problems: for each the instance, the data that it is made from, and the solution.

pub use cdnopt_models::boxes::{Kpuflp, KpuflpData, Labels, Metrics, Rainbow, RainbowData};
