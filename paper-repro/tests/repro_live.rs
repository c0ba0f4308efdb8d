//! The tables of the live delivery paper.

mod tables;

#[test]
fn the_tables_are_as_recorded() {
    for (id, table) in tables::of("live") {
        insta::assert_snapshot!(id, table);
    }
}
