//! Snapshots of the `boxes` experiments.

mod tables;

#[test]
fn the_tables_are_as_recorded() {
    for (id, table) in tables::of("boxes") {
        insta::assert_snapshot!(id, table);
    }
}
