//! Instances of `kpuflp` from files of other origins.

mod gaps;
mod layout;
pub(crate) mod long_table;
pub(crate) mod matrix;
pub(crate) mod or_library;
pub(crate) mod ufllib;
mod words;

use cdnopt_models::boxes::{Kpuflp, KpuflpData};
use cdnopt_models::{InputError, Problem};

pub use gaps::Fill;

use self::gaps::Distances;
use crate::Format;
use crate::intake::Input;
use crate::table::Table;
use crate::topology::read::edge_list;

/// Reads a file of the OR-Library or UflLib, for which `k` defaults to 1, or a table of distances,
/// which needs `k`.
///
/// A narrow table of whole numbers is detected as [`Format::EdgeList`]. Given `k`, it is read as
/// the matrix that it may be as well.
pub fn read(input: &Input, format: Format, k: Option<usize>) -> Result<Kpuflp, InputError> {
    read_with_warnings(input, format, k, None).map(|(instance, _)| instance)
}

/// Like [`read`], with a way to fill the missing cells of a table, and with a warning for
/// whatever was filled or assumed.
pub fn read_with_warnings(
    input: &Input,
    format: Format,
    k: Option<usize>,
    fill: Option<&Fill>,
) -> Result<(Kpuflp, Vec<String>), InputError> {
    let mut warnings = Vec::new();
    let data = data(input.text(), format, k, fill, &mut warnings);
    let instance = data.and_then(Kpuflp::new).map_err(|error| error.in_file(input.name()))?;
    Ok((instance, warnings.iter().map(|warning| format!("{}: {warning}", input.name())).collect()))
}

fn data(
    text: &str,
    format: Format,
    k: Option<usize>,
    fill: Option<&Fill>,
    warnings: &mut Vec<String>,
) -> Result<KpuflpData, InputError> {
    let mut distances: Distances = match (format, k) {
        (Format::OrLibrary | Format::UflLib, _) if fill.is_some() => {
            return Err(InputError::at("--fill", "is for tables of distances"));
        }
        (Format::OrLibrary, _) => return or_library::read(text, k.unwrap_or(1)),
        (Format::UflLib, _) => return ufllib::read(text, k.unwrap_or(1)),
        (Format::PMedian, _) => {
            return Err(InputError::new(
                "the file is a p-median graph, and p-median is not `kpuflp`: it opens p sites, \
                 where `kpuflp` labels them all. The graph serves as a network for `generate \
                 --topology`",
            ));
        }
        (Format::LongTable, _) => long_table::read(&Table::new(text)?, warnings)?,
        (Format::Matrix, _) => matrix::read(&Table::new(text)?, warnings)?,
        (Format::EdgeList, Some(_)) => match Table::new(text) {
            Ok(table) if !edge_list::is_declared(&table) && matrix::resembles(&table) => {
                matrix::read(&table, warnings)?
            }
            _ => return Err(is_a_list_of_links()),
        },
        _ => return Err(format.is_not("an instance")),
    };
    let weights = distances.weights.take();
    let rows = distances.completed(fill, warnings)?;
    let k = k.ok_or_else(|| {
        InputError::new(
            "the file reads as a table of distances, which needs the number of labels; give it \
             with --k, or name another format with --input-format",
        )
    })?;
    let mut data = KpuflpData::new(k, rows);
    data.weights = weights;
    Ok(data)
}

fn is_a_list_of_links() -> InputError {
    InputError::new(
        "the file reads as a topology (edge-list), where an instance is needed; if it has a row \
         for each client and site, give it the header client,site,distance, or name its format \
         with --input-format",
    )
}
