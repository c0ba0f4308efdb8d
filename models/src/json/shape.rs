//! What is checked of a document before any of it is read.

use crate::{InputError, limits};

pub(super) fn line_at(document: &str, offset: usize) -> usize {
    1 + document.as_bytes()[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

/// Refuses deep nesting and more values than fit in memory, in one pass without allocating.
pub(super) fn check_limits(document: &str) -> Result<(), InputError> {
    let (mut depth, mut values) = (0usize, 0usize);
    let (mut in_string, mut escaped) = (false, false);
    for (offset, byte) in document.bytes().enumerate() {
        if in_string {
            in_string = escaped || byte != b'"';
            escaped = !escaped && byte == b'\\';
            continue;
        }
        match byte {
            b'"' => in_string = true,
            b'[' | b'{' => (depth, values) = (depth + 1, values + 1),
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' => values += 1,
            _ => continue,
        }
        let cause = if depth > limits::NESTING {
            format!("the nesting is past the limit of {} levels", limits::NESTING)
        } else if values > limits::CELLS {
            format!("the document is past the limit of {} values", limits::CELLS)
        } else {
            continue;
        };
        return Err(InputError::on_line(line_at(document, offset), cause));
    }
    Ok(())
}

pub(super) fn syntax_error(error: serde_json::Error) -> InputError {
    let (line, column) = (error.line(), error.column());
    let message = error.to_string();
    let cause = message.trim_end_matches(&format!(" at line {line} column {column}"));
    let mend = if error.is_eof() {
        "the text is empty or cut short"
    } else {
        "JSON has no comments, trailing commas, single quotes, NaN or Infinity"
    };
    InputError::on_line(line.max(1), format!("not JSON at column {column}: {cause} ({mend})"))
}
