//! The assumptions that a row depends on.

use std::rc::Rc;

/// The indices of `asm` rows, rising. A row that adds none to those of another shares its list.
#[derive(Clone, Default)]
pub(super) struct Assumptions(Option<Rc<[usize]>>);

impl Assumptions {
    pub(super) fn of(indices: impl IntoIterator<Item = usize>) -> Self {
        let mut indices: Vec<usize> = indices.into_iter().collect();
        indices.sort();
        indices.dedup();
        Self((!indices.is_empty()).then(|| indices.into()))
    }

    pub(super) fn union(mut parts: Vec<&Self>) -> Self {
        parts.sort_by_key(|part| (part.indices().len(), part.indices().as_ptr()));
        parts.dedup_by_key(|part| part.indices().as_ptr());
        let Some(longest) = parts.pop() else { return Self::default() };
        let others = parts.into_iter().flat_map(Self::indices).copied();
        let mut added = others.filter(|index| longest.indices().binary_search(index).is_err());
        match added.next() {
            None => longest.clone(),
            Some(first) => Self::of(longest.indices().iter().copied().chain([first]).chain(added)),
        }
    }

    pub(super) fn indices(&self) -> &[usize] {
        self.0.as_deref().unwrap_or_default()
    }

    /// The indices that are in memory for this row alone.
    pub(super) fn unshared(&self) -> usize {
        self.0.as_ref().filter(|list| Rc::strong_count(list) == 1).map_or(0, |list| list.len())
    }
}
