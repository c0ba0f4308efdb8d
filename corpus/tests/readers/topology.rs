use cdnopt_corpus::Format;
use cdnopt_corpus::topology::{MOST_LINKS, Topology};
use cdnopt_models::InputError;

use crate::{assert_refused, input};

pub(crate) fn read(text: &str) -> Result<Topology, InputError> {
    Topology::read(&input(text), None)
}

/// Each link as `from-to:milliseconds`, where a link without a delay has 99.
pub(crate) fn links(text: &str) -> String {
    let topology = read(text).unwrap_or_else(|error| panic!("{error}, in {text}"));
    let links = topology.ends().zip(topology.delays(0.099)).map(|((from, to), delay)| {
        format!("{}-{}:{:.1}", topology.id(from), topology.id(to), delay * 1e3)
    });
    links.collect::<Vec<_>>().join(" ")
}

const GRAPHML: &str = include_str!("../samples/line.graphml").trim_ascii_end();
const GML: &str = include_str!("../samples/line.gml").trim_ascii_end();
const BRITE: &str = include_str!("../samples/line.brite").trim_ascii_end();

#[test]
fn every_format_gives_the_same_network_and_delays() {
    for (format, text) in [
        (Format::GraphMl, GRAPHML),
        (Format::Gml, GML),
        (Format::Brite, BRITE),
        (Format::Brite, &BRITE.replace("): 3", "): 3\0")),
        (
            Format::NodeLink,
            r#"{"nodes": [{"id": 1}, {"id": 2.0}, {"id": "3"}], "edges":
            [{"source": 1, "target": 2, "delay": 1.5}, {"source": 2, "target": 3, "delay": "4 ms"}]}"#,
        ),
        (Format::EdgeList, "source,target,delay\n1,2,1.5\n2,3,4\n"),
        (
            Format::EdgeList,
            "Links from A to B;;\n\nLatency (s);TO;FROM\n0,0015;2;1\n;;\n0,004;3;2\n",
        ),
        (Format::EdgeList, "src dst delay\n1 2 1,5\n2 3 4\n2 1 7\n3 3 1\n"),
        (Format::EdgeList, ",source,target,delay\n0,1.0,2.0,1.5\n1,2.0,3.0,4.0\n"),
        (Format::EdgeList, "# source,target,delay\n1,2,1.5\n2,3,4\n"),
    ] {
        assert_eq!(Format::detect(&input(text)), Ok(format), "{text}");
        assert_eq!(links(text), "1-2:1.5 2-3:4.0", "{text}");
    }
    assert_eq!(links("Bern,+CH1 Rome,+IT2 7\nRome,+IT2 Bern,+CH1 7"), "Bern,+CH1-Rome,+IT2:7.0");
}

#[test]
fn lists_without_delays_give_the_same_network() {
    for text in [
        "1 2\n2 3",
        "# Undirected graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "# source: AS links\n1|2|-1|bgp\n2|3|0|bgp\n",
        "% sym unweighted\n1 2 1 900\n2 3 1 901\n",
        "1 2 {}\n2 3 {'weight': 3, 'a': 2}\n",
        "1.000e+00 2.000e+00\n2.000e+00 3.000e+00\n",
        "1E+00,2\n2E+00,3\n",
        "```csv\n1,2\n2,3\n```\n",
        "My little network\n1 2\n2 3\n",
        "Title\nleft,right\n1,2\n2,3\n",
        "u,v,weight\n1,2,0.5\n2,3,7\n",
        "\"1\", \"2\"\n\"2\", \"3\"\n",
        "c remark\np edge 3 2\ne 1 2\nE 2 3\n",
        "p edge 3 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
    ] {
        assert_eq!(links(text), "1-2:99.0 2-3:99.0", "{text}");
    }
}

#[test]
fn names_may_hold_spaces_and_separators() {
    for text in [
        "\"New York, NY\",Rome\nRome,Oslo\n",
        "New York, NY;Rome\nRome;Oslo\n",
        "New York, NY\tRome\nRome\tOslo\n",
        "\"New York, NY\" Rome\nRome Oslo\n",
        "Site A,Site B\n\"New York, NY\",Rome\nRome,Oslo\n",
        "one,other,fibres\n\"New York, NY\",Rome,7\nRome,Oslo,8\n",
    ] {
        assert_eq!(links(text), "New York, NY-Rome:99.0 Rome-Oslo:99.0", "{text}");
    }
    assert_eq!(links("node1,node2\nnode2,node3\n"), "node1-node2:99.0 node2-node3:99.0");
}

#[test]
fn one_name_in_two_spellings_is_one_node_or_a_warning() {
    assert_eq!(read("São Paulo,Rome\nOslo,Sa\u{303}o\u{a0}Paulo\n").unwrap().nodes(), 3);
    assert_eq!(links("１ 2\n2 3\n３ 1\n"), "1-2:99.0 2-3:99.0 3-1:99.0");
    for text in [
        "Oslo,Rome\nRome,Oslo.\n",
        "Oslo,Rome\nRome,Ｏslo\n",
        "x,1\n1,2\n2,3\n3,4\n",
        "1 2\n2 01\n",
        "r1 r2\nr2 r１\n",
        "EU,NA\nNA,AS\n",
    ] {
        assert_eq!(read(text).unwrap().warnings().len(), 1, "{text}");
    }
}

#[test]
fn coordinates_give_the_delay_of_light_in_fibre() {
    let text = "graph [ node [ id 0 Latitude 0 Longitude 0 ] node [ id 1 Latitude 0 Longitude 90 ]
        node [ id 2 Latitude 900 Longitude 0 ] edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]";
    assert_eq!(links(text), "0-1:50.0 1-2:99.0");
    assert!(read(text).unwrap().warnings()[0].contains("line 2: 9e2 degrees"));
}

#[test]
fn what_is_merged_dropped_or_doubtful_is_said() {
    let topology = read("x y\na b\nb a\nb b\nb A\n").unwrap().largest_component();
    assert_eq!((topology.nodes(), topology.links(), topology.id(0)), (3, 2, "a"));
    let said = topology.warnings().join("\n");
    for expected in ["merged: 1", "dropped: 1", "\"A\" differs", "2 components", "3 of 5 nodes"] {
        assert!(said.contains(expected), "{said}");
    }
    assert!(read("a b\nb c\n").unwrap().largest_component().warnings().is_empty());
}

#[test]
fn flawed_files_are_refused_at_the_place() {
    let nested = |start: &str, level: &str| format!("{start}{}", level.repeat(100_000));
    for (text, expected) in [
        (" \n", "the file is empty"),
        ("# only a remark\n", "unknown format"),
        ("1 2\n2 3\n3\n", "line 3: a link takes 2 cells"),
        ("1 2\n2 3\n# x\n\n3 4 5\n4 5\n", "line 5"),
        ("from,to\na,\n", "line 2: column 2"),
        ("from,to\n", "no nodes"),
        ("NaN,1\n1,2\n2,3\n", "line 1: column 1: \"NaN\" is no node"),
        ("a b\nb n/a\n", "line 2: column 2: \"n/a\" is no node"),
        ("a b {}\nb nan {}\n", "line 2: \"nan\" is a missing value"),
        ("a,b\n#7,b\n", "line 2: the row starts with `#`"),
        ("from,to,delay\na,b,-1\n", "line 2: column 3: the delay \"-1\" must be"),
        ("from,to,delay\na,b,soon\n", "line 2: column 3: the delay \"soon\""),
        ("Some words of prose\nthat are no network at all\n", "--input-format"),
        ("1,2,3,4\n5,6,7,8\n", "reads as a distance matrix"),
        (r#"{"problem": "maus"}"#, "reads as a JSON instance"),
        (
            "{\"nodes\": [{\"id\": 1}], \"links\": [\n{\"source\": 1}]}",
            "line 2: links[0]: a link needs",
        ),
        ("p edge 2 1\ne 1 3\n", "line 2: \"3\" is no node"),
        ("p edge 3 3\ne 1 2\n", "states 3 edges"),
        ("p edge 1000000000000000 0\n", "past the limit"),
        (&"1 2\n".repeat(MOST_LINKS + 1000), "past the limit"),
        (&GRAPHML[..GRAPHML.len() - 18], "cut short"),
        (&GRAPHML.replace("<node id=\"3\"/>", ""), "line 4: a link ends at \"3\""),
        (&GRAPHML.replace("\"3\"/><edge", "\"2\"/><edge"), "line 4: two nodes have the id"),
        ("<html></html>", "unknown format"),
        (&nested("<graphml>", "<a>"), "nesting"),
        (&GML[..GML.len() - 1], "cut short"),
        (&GML.replace("id 2 ]", "id 2"), "line 2: `NODE` opens inside"),
        (&nested("graph [", " a ["), "nesting"),
        (&BRITE[..BRITE.len() - 20], "states 2 edges, but the file has 1"),
    ] {
        assert_refused(read(text), expected);
    }
}
