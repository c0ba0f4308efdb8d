//! Snapshots of the `cr-ss-sp` experiments, and the tests of its simulator.

mod simulator;
mod tables;

#[test]
fn the_tables_are_as_recorded() {
    for (id, table) in tables::of("cr-ss-sp") {
        insta::assert_snapshot!(id, table);
    }
}
