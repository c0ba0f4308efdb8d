//! Lines, words and counts: what the readers of plain text share.

use cdnopt_models::validate::quote;
use cdnopt_models::{InputError, Rational};

/// The line, counted from 1, that holds the byte at `offset`.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The lines that are not blank, trimmed, with their numbers.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// The words of a text, each with the number of its line.
pub(crate) fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    lines(text).flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)))
}

/// Whether `text` starts with `prefix`, in any letter case.
pub(crate) fn starts_with(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// Whether `word` is one of `keywords`, in any letter case.
pub(crate) fn is_any(word: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
}

/// The lines that are neither blank nor comments after `#`.
pub(crate) fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    lines(text).filter(|(_, line)| !line.starts_with('#'))
}

/// The words of a line, if there are just `N`.
pub(crate) fn exactly<const N: usize>(line: &str) -> Option<[&str; N]> {
    line.split_whitespace().take(N + 1).collect::<Vec<_>>().try_into().ok()
}

/// The values of a line of just `N` whole numbers.
pub(crate) fn wholes<const N: usize>(line: &str) -> Option<[i64; N]> {
    exactly::<N>(line)?.into_iter().map(whole).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// The error for a line that is not what the format has at this place.
pub(crate) fn expected(wanted: &str, found: Option<(usize, &str)>) -> InputError {
    match found {
        Some((line, text)) => {
            InputError::on_line(line, format!("expected {wanted}, found {}", quote(text)))
        }
        None => InputError::new(format!("the file ends before {wanted}; it is cut short")),
    }
}

/// A whole number, however it is written: `3`, `3.0` or `3e0`.
pub(crate) fn whole(word: &str) -> Option<i64> {
    word.parse().ok().or_else(|| word.parse::<Rational>().ok()?.to_integer())
}

/// A count of `things` that a header states, which must not be trusted beyond `limit`.
pub(crate) fn count(
    line: usize,
    word: &str,
    things: &str,
    limit: usize,
) -> Result<usize, InputError> {
    let value = word.parse::<Rational>().ok();
    let cause = match value.filter(|value| value.is_integer() && !value.is_negative()) {
        None => format!("{} is not a count of {things}", quote(word)),
        Some(value) => match value.to_integer::<usize>() {
            Some(count) if count <= limit => return Ok(count),
            _ => format!("the count of {things}, {}, is past the limit of {limit}", quote(word)),
        },
    };
    Err(InputError::on_line(line, cause))
}

/// Requires that a header's count of `things` is the count found.
pub(crate) fn as_stated(
    line: usize,
    stated: usize,
    found: usize,
    things: &str,
) -> Result<(), InputError> {
    if stated == found {
        return Ok(());
    }
    let mend = if found < stated { "if it is not cut short, correct" } else { "correct" };
    let cause =
        format!("the header states {stated} {things}, but the file has {found}; {mend} the header");
    Err(InputError::on_line(line, cause))
}

/// The lines of a DIMACS file without its comments.
pub(crate) fn dimacs_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    lines(text).filter(|(_, line)| !line.starts_with(['c', 'C', '#']))
}

/// The line `p KIND A B` that opens a DIMACS file.
pub(crate) struct DimacsHeader {
    pub(crate) line: usize,
    pub(crate) counts: [usize; 2],
}

impl DimacsHeader {
    /// Reads a header of one of `kinds`; `counted` names its two counts and gives their limits.
    pub(crate) fn read(
        first: Option<(usize, &str)>,
        kinds: &[&str],
        counted: [(&str, usize); 2],
    ) -> Result<Self, InputError> {
        let (line, text) = first.unwrap_or((1, ""));
        let [(first, first_limit), (second, second_limit)] = counted;
        match text.split_whitespace().take(5).collect::<Vec<_>>()[..] {
            ["p" | "P", kind, a, b] if kinds.iter().any(|it| kind.eq_ignore_ascii_case(it)) => {
                let counts =
                    [count(line, a, first, first_limit)?, count(line, b, second, second_limit)?];
                Ok(Self { line, counts })
            }
            _ => Err(InputError::on_line(
                line,
                format!(
                    "expected the header `p {} <{first}> <{second}>`, found {}",
                    kinds[0],
                    quote(text)
                ),
            )),
        }
    }
}
