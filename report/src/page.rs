//! Pages that need no other file.

use crate::escape;

/// A whole page around a body that is HTML already.
pub fn page(title: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{}</style>\n{body}</html>\n",
        escape(title),
        include_str!("page.css")
    )
}

/// A table of plain text.
pub fn table(
    heading: impl IntoIterator<Item = impl AsRef<str>>,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    marked_table(heading, rows.into_iter().map(|cells| (cells, false)))
}

/// A table of plain text in which some rows stand out.
pub(crate) fn marked_table(
    heading: impl IntoIterator<Item = impl AsRef<str>>,
    rows: impl IntoIterator<Item = (Vec<String>, bool)>,
) -> String {
    // Only a long text may break within a word, and so never a number.
    let cell = |tag: &str, text: &str| {
        let class = if text.len() > 24 { " class=\"long\"" } else { "" };
        format!("<{tag}{class}>{}</{tag}>", escape(text))
    };
    let heading: String = heading.into_iter().map(|text| cell("th", text.as_ref())).collect();
    let rows = rows.into_iter().map(|(cells, is_marked)| {
        let cells: String = cells.iter().map(|text| cell("td", text)).collect();
        format!("<tr{}>{cells}</tr>\n", if is_marked { " class=\"marked\"" } else { "" })
    });
    format!("<table>\n<tr>{heading}</tr>\n{}</table>\n", rows.collect::<String>())
}
