use std::path::PathBuf;

use cdnopt_corpus::Format;
use cdnopt_corpus::cnf::Cnf;
use cdnopt_corpus::topology::Topology;
use cdnopt_models::Document;

use super::Ending;
use super::load::{self, FormatFlag, InstanceFile, OnInstance};
use super::output::{self, Output};
use super::result::Fields;
use crate::Error;
use crate::registry::Builtin;

/// Describe a topology, an instance or a CNF formula
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cdnopt info rainbow/petersen")]
pub(super) struct Args {
    /// The file, `-` for standard input, or the name of an instance from `cdnopt list`
    file: PathBuf,
    #[command(flatten)]
    format: FormatFlag,
    /// The number of labels, for a CSV distance matrix
    #[arg(long)]
    k: Option<usize>,
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    let input = load::instance_input(&args.file)?;
    let format = args.format.input_format.map_or_else(|| Format::detect(&input), Ok)?;
    let fields = Fields::default().with("format", format.to_string());
    let fields = if format == Format::Cnf {
        let Cnf { variables, clauses, .. } = Cnf::read(&input)?;
        fields.with("variables", variables).with("clauses", clauses.len())
    } else if format.is_topology() && args.k.is_none() {
        let network = Topology::read(&input, Some(format))?;
        output::warn(network.warnings());
        let leaves = (0..network.nodes()).filter(|&node| network.degree(node) == 1).count();
        let fields = fields.with("nodes", network.nodes()).with("links", network.links());
        fields.with("components", network.components()).with("nodes_of_degree_one", leaves)
    } else {
        InstanceFile::read(&input, Some(format), args.k)?.dispatch(Describe(fields))?
    };
    output.fields(&fields.0).map(|()| Ending::Done)
}

struct Describe(Fields);

impl OnInstance for Describe {
    type Output = Fields;

    fn run<P: Builtin>(
        self,
        Document { header, instance, .. }: Document<P>,
    ) -> Result<Fields, Error> {
        let fields = self.0.with("problem", P::NAME).with("sense", P::SENSE);
        let fields = fields
            .with("name", header.name)
            .with("note", header.note)
            .with("threshold", header.threshold);
        Ok(fields.with_all(instance.describe()))
    }
}
