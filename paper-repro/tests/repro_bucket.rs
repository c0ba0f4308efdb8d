//! The tables of the bucket-filling paper's experiments.

mod tables;

#[test]
fn the_tables_are_as_recorded() {
    for (id, table) in tables::of("bucket") {
        insta::assert_snapshot!(id, table);
    }
}
