//! For each problem, the exact method that `--backend auto` runs.

pub mod boxes;
pub mod bucket;
pub mod bundle;
pub mod cr_ss_sp;
pub mod maus;
pub mod merging;
pub mod milp;
