//! When two spellings are one node, and when they only look so.

use std::borrow::Cow;
use std::collections::HashSet;

use cdnopt_models::validate::quote;
use unicode_normalization::UnicodeNormalization;

use crate::scan;

/// The one spelling of an id. `3.0` and `3e+00`, as NumPy writes them, are `3`; accents are
/// composed, and a no-break space is a space.
pub(super) fn canonical(id: &str) -> Cow<'_, str> {
    let id = id.trim();
    if !id.is_ascii() {
        return id.nfc().map(|letter| if letter.is_whitespace() { ' ' } else { letter }).collect();
    }
    // A bare `3e2` is more likely hexadecimal.
    let whole = Some(id).filter(|id| id.contains(['.', '+'])).and_then(scan::whole);
    whole.map_or(id.into(), |whole| whole.to_string().into())
}

/// Without a list of nodes, every slip makes a new node. These are the likely ones.
pub(super) fn doubts<'a>(ids: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let is_numeral = |id: &&str| id.bytes().all(|byte| byte.is_ascii_digit());
    let (numerals, mut names) =
        (ids.clone().filter(is_numeral).count(), ids.filter(|id| !is_numeral(id)));
    let mut doubts = Vec::new();
    if let Some(stray) = names.clone().next().filter(|_| numerals > 3 * names.clone().count()) {
        doubts.push(format!(
            "most ids are whole numbers, but {} is read as a node too",
            quote(stray)
        ));
    }
    let mut seen = HashSet::new();
    let likeness = |id: &str| id.trim_end_matches('.').nfkc().collect::<String>().to_lowercase();
    if let Some(id) = names.find(|id| !seen.insert(likeness(id))) {
        doubts.push(format!(
            "{} differs from another id only in letter case, width or a full stop; they are two nodes",
            quote(id)
        ));
    }
    doubts
}
