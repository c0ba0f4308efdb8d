use cdnopt_corpus::cnf::Cnf;

use crate::{assert_refused, input};

fn clauses(text: &str) -> Vec<Vec<i32>> {
    Cnf::read(&input(text)).expect("the formula is valid").clauses
}

#[test]
fn end_marks_and_line_breaks_change_no_clause() {
    for body in [
        "1 -2 0\n2 2 -2 0\n",
        "1 -2 0 2 2 -2",
        "1 -2\n0\nc remark\n2 2\n-2\n0\n",
        "1 -2 0\n2 2 -2 0\n%\n0\n",
        "1 -2 0\n2 2 -2 0\n0\n",
        "1.0 -2.0 0.0\n2 2 -2 0\n",
    ] {
        assert_eq!(clauses(&format!("c x\nP CNF 2 2\n{body}")), [vec![1, -2], vec![2, 2, -2]]);
    }
}

#[test]
fn a_lone_zero_that_the_header_counts_is_the_empty_clause() {
    assert_eq!(clauses("p cnf 1 2\n1 0\n0\n"), [vec![1], vec![]]);
    assert_eq!(clauses("p cnf 0 1\n0\n"), [Vec::<i32>::new()]);
    assert!(clauses("p cnf 0 0\n").is_empty());
}

#[test]
fn a_header_that_lies_is_refused() {
    for (text, expected) in [
        ("p cnf 2 3\n1 2\n-1 0\n-2 0\n", "line 2: 1 lines, of which this is the first, lack"),
        ("p cnf 2 3\n1 0\n", "states 3 clauses, but the file has 1"),
        ("p cnf 2 1\n1 0\n2 0\n", "states 1 clauses, but the file has 2"),
        ("p cnf 2 1\n3 0\n", "line 2: the literal 3 is beyond"),
        ("p cnf 2 1\n-2147483648 0\n", "is beyond"),
        ("p cnf 1000000000000000 1\n1 0\n", "past the limit"),
        ("p cnf 1 99999999999999999999999\n1 0\n", "past the limit"),
        ("p cnf 1 1\n1 0\n%\n-1 0\n", "line 4"),
        ("p wcnf 1 1\n5 1 0\n", "expected the header"),
        ("1 0\n", "expected the header"),
    ] {
        assert_refused(Cnf::read(&input(text)), expected);
    }
}
