//! Telling what separates the cells of a table.

use super::{SAMPLE_ROWS, is_comment, is_number};
use crate::scan;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    Tab,
    Semicolon,
    Pipe,
    Comma,
    /// Any run of spaces and tabs.
    Spaces,
}

impl Separator {
    /// A comma comes last because it also occurs in names and numbers.
    const BY_PRECEDENCE: [Self; 4] = [Self::Semicolon, Self::Pipe, Self::Tab, Self::Comma];

    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Pipe => b'|',
            Self::Comma => b',',
            Self::Spaces => b' ',
        }
    }

    /// The separator that most of the first lines have.
    pub(super) fn of(text: &str) -> Self {
        let lines = scan::lines(text).map(|(_, line)| line).filter(|line| !is_comment(line));
        let sample: Vec<&str> = lines.filter(|line| !is_hint(line)).take(SAMPLE_ROWS).collect();
        // Titles are at the top, so the lower half tells best.
        let sample = &sample[sample.len() / 2..];
        let common = |separator: &Self| {
            2 * sample.iter().filter(|line| separator.divides(line)).count() > sample.len()
        };
        Self::BY_PRECEDENCE.into_iter().find(common).unwrap_or(Self::Spaces)
    }

    fn divides(self, line: &str) -> bool {
        let mut unquoted = line.split('"').step_by(2);
        unquoted.any(|part| part.contains(char::from(self.byte())))
            && match self {
                Self::Tab => !line.split('\t').any(is_several_numbers) && !line.contains(",\t"),
                Self::Comma => !is_spaced(line),
                _ => true,
            }
    }
}

/// Excel's first line `sep=;`.
pub(super) fn is_hint(line: &str) -> bool {
    scan::starts_with(line.trim_start_matches('"'), "sep=") && line.trim_end().len() <= 7
}

fn is_several_numbers(cell: &str) -> bool {
    let mut words = cell.split(' ').filter(|word| !word.is_empty());
    words.clone().nth(1).is_some() && words.all(is_number)
}

/// Whether spaces divide the line, and its commas lie in numbers or in NetworkX's attributes.
fn is_spaced(line: &str) -> bool {
    let mut words = line.split_whitespace();
    let names = words.clone().take(2).take_while(|word| !word.contains(',')).count();
    let mut rest = words.clone().skip(names).peekable();
    let has_attributes = names == 2 && rest.peek().is_some_and(|word| word.starts_with('{'));
    has_attributes
        || (words.clone().nth(1).is_some() && words.all(is_number))
        || (names == 2 && rest.all(is_number))
}
