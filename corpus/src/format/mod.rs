//! The formats of files. A new one takes a row of the table here, a row of `recognise::MARKS`,
//! and its reader.

mod foreign;
mod recognise;

use std::fmt;
use std::str::FromStr;

use cdnopt_models::{InputError, validate};

use crate::intake::Input;

const TOPOLOGY: &str = "a topology";
const FACILITIES: &str = "a facility location instance";
const MODEL: &str = "a linear model";

macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident = $name:literal holds $content:expr;)*) => {
        /// A format of input files.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
        }

        impl Format {
            /// Every format, in the order of [`Format::NAMES`].
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The names that [`FromStr`] reads and [`fmt::Display`] writes.
            pub const NAMES: &[&str] = &[$($name),*];

            /// What a file holds, in the words of a message.
            fn content(self) -> &'static str {
                match self {
                    $(Self::$variant => $content,)*
                }
            }
        }
    };
}

formats! {
    /// An instance in cdnopt's own JSON.
    Json = "json" holds "a JSON instance";
    /// A topology in GraphML.
    GraphMl = "graphml" holds TOPOLOGY;
    /// A topology in GML.
    Gml = "gml" holds TOPOLOGY;
    /// A topology written by BRITE.
    Brite = "brite" holds TOPOLOGY;
    /// Rocketfuel's latencies: two routers and milliseconds on each line.
    Rocketfuel = "rocketfuel" holds TOPOLOGY;
    /// Rocketfuel's routing weights, in the layout of its latencies.
    RocketfuelWeights = "rocketfuel-weights" holds TOPOLOGY;
    /// Rocketfuel's router maps: a router and its neighbours on each line.
    RocketfuelMap = "rocketfuel-cch" holds TOPOLOGY;
    /// A graph in the DIMACS format.
    Dimacs = "dimacs" holds TOPOLOGY;
    /// A topology in NetworkX's node-link JSON.
    NodeLink = "node-link" holds TOPOLOGY;
    /// A topology as a link a row: SNAP, CAIDA's pipe form, NetworkX, or CSV.
    EdgeList = "edge-list" holds TOPOLOGY;
    /// A network in SNDlib's native format.
    Sndlib = "sndlib" holds TOPOLOGY;
    /// A network in SNDlib's XML.
    SndlibXml = "sndlib-xml" holds TOPOLOGY;
    /// A topology of Repetita.
    Repetita = "repetita" holds TOPOLOGY;
    /// An annotated topology of ndnSIM.
    NdnSim = "ndnsim" holds TOPOLOGY;
    /// A topology written by Inet.
    Inet = "inet" holds TOPOLOGY;
    /// A topology of GT-ITM, as `sgb2alt` writes it.
    GtItm = "gt-itm" holds TOPOLOGY;
    /// The graph of a p-median instance of the OR-Library.
    PMedian = "pmed" holds TOPOLOGY;
    /// A graph as a sparse matrix in the Matrix Market format.
    MatrixMarket = "matrix-market" holds TOPOLOGY;
    /// A formula in DIMACS CNF.
    Cnf = "cnf" holds "a CNF formula";
    /// A facility location instance of the OR-Library.
    OrLibrary = "orlib" holds FACILITIES;
    /// A facility location instance in UflLib's simple format.
    UflLib = "ufllib" holds FACILITIES;
    /// A table of distances, client by box.
    Matrix = "matrix" holds "a distance matrix";
    /// A table of distances with a row for each client and site.
    LongTable = "long-table" holds "a table of clients, sites and distances";
    /// A table of latitudes and longitudes.
    Positions = "positions" holds "a list of positions for `generate --sites` or `--users`";
    /// A log of requests, or a table of their counts.
    Requests = "requests" holds "requests for `generate --popularity`";
    /// A mixed-integer linear program in fixed or free MPS.
    Mps = "mps" holds MODEL;
    /// A mixed-integer linear program in the LP format.
    Lp = "lp" holds MODEL;
}

impl Format {
    /// Recognises a file by its content, and refuses one that shows the marks of no format. A
    /// table of two or three columns of whole numbers could be a distance matrix too; it counts
    /// as an edge list.
    pub fn detect(input: &Input) -> Result<Self, InputError> {
        recognise::format(input).map_err(|error| error.in_file(input.name()))
    }

    /// Whether files of this format hold a network.
    pub fn is_topology(self) -> bool {
        self.content() == TOPOLOGY
    }

    /// The error for a file of this format where `wanted` is needed.
    pub(crate) fn is_not(self, wanted: &str) -> InputError {
        InputError::new(format!(
            "the file reads as {} ({self}), where {wanted} is needed; if that is wrong, name its \
             format with --input-format",
            self.content()
        ))
    }
}

impl FromStr for Format {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        let position = Self::NAMES.iter().position(|known| known.eq_ignore_ascii_case(name));
        position.map(|position| Self::ALL[position]).ok_or_else(|| {
            InputError::new(validate::unknown("format", name, Self::NAMES.iter().copied()))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize])
    }
}
