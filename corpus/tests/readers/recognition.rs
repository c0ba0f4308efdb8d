//! Text is read as a network or an instance only on evidence.

use cdnopt_corpus::topology::Topology;
use cdnopt_corpus::{Format, facility};

use crate::{assert_refused, input, sample};

#[test]
fn text_without_the_marks_of_a_format_is_unknown() {
    for text in [
        "Hello there world\nthis is text\n",
        "// A remark\nfn main() {}\n",
        "name: build\non: push\n",
        "width = 100\nstyle = max\n",
        "42932745\n42932746\n42932745\n",
        "x,y\n1,2\n3,4\n5,9\n",
        "id,x,y,demand\n1,2.5,3.5,9\n2,4.5,1.5,7\n",
        "-37.8,144.9\n-37.7,144.8\n",
        "46.9480,7.4474\n41.9028,12.4964\n59.9139,10.7522\n",
        "year,sales\n2001,5\n2002,7\n2003,9\n",
        "sepal_length,sepal_width,species\n5.1,3.5,setosa\n4.9,3.0,setosa\n",
        "movieId,imdbId,tmdbId\n1,114709,862\n2,113497,8844\n",
        "movieId,title,genres\n1,Up (2009),Comedy\n2,Heat (1995),Crime\n",
        "series,a,b\ngreedy,1,2.5\ngreedy,2,3.5\nrandom,1,4.5\nrandom,2,5.5\n",
        "6,2,-4,1289241911\n6,5,2,1289241941\n",
    ] {
        let first = text.lines().next().unwrap();
        let expected = format!("line 1: unknown format: the file starts with {first:?}");
        assert_refused(Format::detect(&input(text)), &expected);
    }
    assert_refused(Format::detect(&input("?")), "graphml, gml");
}

#[test]
fn ratings_whose_times_are_blank_are_still_requests() {
    let text = input("userId,movieId,rating,timestamp\n1,2,3.5,\n1,3,4,\n2,3,1,\n");
    assert_eq!(Format::detect(&text).unwrap(), Format::Requests);
}

#[test]
fn a_format_that_is_named_needs_no_evidence() {
    let text = input("x,y\n1,2\n2,4\n");
    assert_eq!(Topology::read(&text, Some(Format::EdgeList)).unwrap().links(), 2);
    assert_eq!(facility::read(&text, Format::Matrix, Some(1)).unwrap().clients(), 2);
    let bare = input("1,1,1.5\n1,2,3.5\n2,1,4.5\n2,2,2.5\n");
    assert_eq!(facility::read(&bare, Format::LongTable, Some(1)).unwrap().boxes(), 2);
}

#[test]
fn k_makes_no_instance_of_other_data() {
    for (text, expected) in [
        (sample("sites.csv"), "--sites"),
        (sample("ratings.csv"), "--popularity"),
        ("196\t242\t3\t881250949\n186\t302\t3\t891717742\n".into(), "--popularity"),
        (sample("pmed.txt"), "p-median is not `kpuflp`"),
        (sample("snap.txt"), "reads as a topology"),
        ("1,1,1.5\n1,2,3.5\n2,1,4.5\n2,2,2.5\n".into(), "client,site,distance"),
        ("a,b,distance\n1,2,1.5\n2,3,3.5\n".into(), "client,site,distance"),
        ("1 37 52\n2 49 49\n3 52 64\n4 20 26\n5 40 30\n".into(), "reads as a topology"),
    ] {
        assert_refused(crate::facility::read(&text, Some(1)), expected);
    }
}

#[test]
fn pairs_that_may_be_no_links_are_read_aloud() {
    let warnings = |text| Topology::read(&input(text), None).unwrap().warnings().join("\n");
    assert!(warnings("Anna,Bern\nBob,Rome\n").contains("keys and values"));
    assert!(warnings("1 4\n2 40\n3 17\n4 25\n").contains("keys and values"));
    assert!(warnings("4 3\n1 2\n2 3\n1 4\n").contains("if it counts the nodes and links"));
    for text in ["source,target\nAnna,Bern\nBob,Rome\n", "1 0\n2 0\n3 1\n4 1\n", "1 2\n2 3\n"] {
        assert_eq!(warnings(text), "", "{text}");
    }
}

#[test]
fn formats_that_are_not_read_are_named() {
    for (text, name) in [
        ("graph g {\n a -- b;\n}\n", "DOT"),
        ("/* made by hand */\nstrict digraph \"my net\"\n{ a -> b }\n", "DOT"),
        ("*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", "Pajek"),
        ("<?xml version='1.0'?>\n<gexf><graph/></gexf>", "GEXF"),
        ("NAME: a\nNODE_COORD_SECTION\n1 2 3\n2 4 5\n", "TSPLIB"),
        ("DEMANDS 1\nlabel src dest bw\nd0 0 1 5\n", "Repetita's demands"),
        ("%%MatrixMarket matrix array real general\n1 1\n5\n", "dense Matrix Market"),
    ] {
        assert_refused(Topology::read(&input(text), None), name);
    }
    assert_eq!(Format::detect(&input("graph tree {}\n")), Ok(Format::EdgeList));
}
