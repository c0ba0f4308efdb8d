//! Instances of `kpuflp` from files of other origins.

mod layout;
mod matrix;
pub(crate) mod or_library;

use cdnopt_models::boxes::Kpuflp;
use cdnopt_models::{InputError, Problem};

use crate::Format;
use crate::intake::Input;

/// Reads an OR-Library file, for which `k` defaults to 1, or a distance matrix, which needs `k`.
///
/// A narrow table of whole numbers is detected as [`Format::EdgeList`]. Given `k`, it is read as
/// the matrix that it may be as well.
pub fn read(input: &Input, format: Format, k: Option<usize>) -> Result<Kpuflp, InputError> {
    read_with_warnings(input, format, k).map(|(instance, _)| instance)
}

/// Like [`read`], with a warning for each row or column whose role had to be assumed.
pub fn read_with_warnings(
    input: &Input,
    format: Format,
    k: Option<usize>,
) -> Result<(Kpuflp, Vec<String>), InputError> {
    let mut warnings = Vec::new();
    let data = match (format, k) {
        (Format::OrLibrary, _) => or_library::read(input.text(), k.unwrap_or(1)),
        (Format::Matrix, _) => matrix::read(input.text(), k, &mut warnings),
        (Format::EdgeList, Some(_)) if !matrix::names_links(input.text()) => {
            matrix::read(input.text(), k, &mut warnings)
        }
        _ => Err(format.is_not("an instance")),
    };
    let instance = data.and_then(Kpuflp::new).map_err(|error| error.in_file(input.name()))?;
    Ok((instance, warnings.iter().map(|warning| format!("{}: {warning}", input.name())).collect()))
}
