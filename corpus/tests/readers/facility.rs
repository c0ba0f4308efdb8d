use cdnopt_corpus::{Format, facility};
use cdnopt_models::boxes::{Kpuflp, KpuflpData};
use cdnopt_models::{InputError, Problem, Rational};

use crate::{assert_refused, input};

pub(crate) fn read(text: &str, k: Option<usize>) -> Result<Kpuflp, InputError> {
    facility::read(&input(text), Format::detect(&input(text))?, k)
}

pub(crate) fn table(rows: &[&[&str]]) -> Vec<Vec<Rational>> {
    let number = |cell: &&str| cell.parse().expect("a number");
    rows.iter().map(|row| row.iter().map(number).collect()).collect()
}

#[test]
fn a_matrix_reads_the_same_however_it_was_saved() {
    let clean = KpuflpData::new(2, table(&[&["1.5", "2", "1000"], &["4", "0.25", "6"]]));
    for text in [
        "1.5,2,1000\n4,0.25,6",
        "1.5 2 1e3\n\n4\t1/4 6.0\n",
        "1.5, 2, 1000\n4, 0.25, 6\n",
        "1,5;2;1.000\n;;\n4;0,25;6\n",
        "1,5 2 1000\n4 0,25 6\n",
        "1,5\t2\t1 000\n4\t0,25\t6\n",
        "\"1,5\",2,1000\n4,\"0,25\",6\n",
        "1.5,2,\"1,000\"\n4,0.25,6\n",
        "sep=;\nDistances, in hops;;;\n\n;A;B;C\nx;1,5;2;1000\ny;4;0,25;6\n",
        "Distances\nA,B,C\n1.5,2,1000,\n4,0.25,6,\n",
        ",0,1,2\n0,1.5,2,1000\n1,4,0.25,6\n",
        "client,1,2,3\n7,1.5,2,1000\n9,4,0.25,6\n",
        "client,1,2,3\nx,1.5,2,1000\ny,4,0.25,6\n",
        "Client ID,A,B,C\n7,1.5,2,1000\n9,4,0.25,6\n",
        "#,A,B,C\n7,1.5,2,1000\n9,4,0.25,6\n",
        "\"A\" \"B\" \"C\"\n\"1\" 1.5 2 1000\n\"2\" 4 0.25 6\n",
        "x,1.5,2,1000\ny,4,0.25,6\n",
        "A,B,C,client,note\n1.5,2,1000,x,checked\n4,0.25,6,y\n",
        "client,A,B,C\n,1.5,2,1000\n,4,0.25,6\n",
        "Node A,Node B,Node C\n1.5,2,1000\n4,0.25,6\n",
        "Client distances\n1.5 2 1000\n4 0.25 6\n",
        ",,A,B,C\n,x,1.5,2,1000\n,y,4,0.25,6\n",
        "# hops\n1.500000e+00 2.000000e+00 1.000000e+03\n4.000000e+00 2.500000e-01 6.000000e+00\n",
    ] {
        assert_eq!(read(text, Some(2)).map(|it| it.data().clone()), Ok(clean.clone()), "{text}");
    }
}

#[test]
fn k_makes_a_narrow_table_a_matrix() {
    assert_eq!(
        read("1,2\n3,4\n", Some(1)).unwrap().data().distances,
        table(&[&["1", "2"], &["3", "4"]])
    );
    assert_refused(read("1,2\n3,4\n", None), "reads as a topology");
    assert_refused(read("source,target\n1,2\n", Some(1)), "reads as a topology");
}

#[test]
fn a_row_that_may_be_numbering_is_read_aloud() {
    let warnings =
        |text| facility::read_with_warnings(&input(text), Format::Matrix, Some(1), None).unwrap().1;
    assert!(warnings("0,1,2\n5,5,5\n9,9,9\n")[0].contains("first row"));
    assert!(warnings("0,1,2\n1,0,1\n2,1,0\n").is_empty());
}

#[test]
fn a_doubtful_matrix_is_refused_at_the_place() {
    for (text, expected) in [
        ("1,2,3,4\n\n5,6,7\n", "line 3: the row has 3 cells"),
        ("1,2,3,4\n5,,7,8\n", "line 2: column 2: the distance is missing"),
        ("1,2,3,4\n5,6,-7,8\n", "line 2: column 3: -7 is negative"),
        ("1,2,3,4\n5,6,NaN,8\n", "line 2: column 3"),
        (",2,3,4\n5,6,7,8\n9,9,9,9\n", "line 1"),
        ("#DIV/0!,2,3,4\n5,6,7,8\n", "line 1: the row starts with `#`"),
        ("A,B,C,D\n1,2,3\n4,5,6\n", "line 2: the row has 3 cells"),
        ("A,B,C,Total\n1,2,3,6\n", "line 1: \"Total\" is no box"),
        ("NaN,2,3,4\n5,6,7,8\n9,9,9,9\n", "line 1"),
        ("1,n/a,n/a,n/a\n5,6,7,8\n9,9,9,9\n", "line 1"),
        ("1;2;3;1.234\n5;6;7;8\n", "line 1: column 4: \"1.234\" is ambiguous"),
        ("1\t2\t3\t1,234\n5\t6\t7\t8\n", "is ambiguous"),
        ("1,5;2;3;4\n5;6.5;7;8\n", "line 2: column 2"),
        ("x,1,2,3\ny,4,5,6\nTotal,5,7,9\n", "line 3: \"Total\" is a summary"),
        ("x,1,2,3\n\"y,4,5,6\nz,5,7,9\n", "line 2: a quotation mark"),
    ] {
        assert_refused(read(text, Some(1)), expected);
    }
    assert_refused(read("1,2,3,4\n", None), "--k");
    assert_refused(read("1,2,3,4\n", Some(5)), "number of boxes");
}

#[test]
fn the_or_library_gives_fixed_costs_and_costs_that_include_demand() {
    let text = "2 2\ncapacity 7500.\n10 0.\n146\n1.5 2\n87\n3\n4\n";
    let mut expected = KpuflpData::new(1, table(&[&["1.5", "2"], &["3", "4"]]));
    expected.setup_costs = Some(table(&[&["7500"], &["0"]]));
    assert_eq!(read(text, None).unwrap().data(), &expected);
    assert_refused(
        read(&text[..text.len() - 2], None),
        "ends before the cost of customer 2 at site 2",
    );
    assert_refused(read(&format!("{text}5"), None), "line 9");
    assert_refused(read(text, Some(usize::MAX)), "past the limit");
    assert_refused(
        facility::read(&input("5000000 5000000"), Format::OrLibrary, None),
        "past the limit",
    );
}
