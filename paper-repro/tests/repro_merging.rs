//! Snapshots of the `merging` experiments.

mod tables;

#[test]
fn the_tables_are_as_recorded() {
    for (id, table) in tables::of("merging") {
        insta::assert_snapshot!(id, table);
    }
}
