//! The entries of a PDF's dictionaries, through any references.

use lopdf::{Dictionary, Document, Object, ObjectId};

use crate::limits;

pub fn number(document: &Document, object: &Object) -> Option<f32> {
    let (_, object) = document.dereference(object).ok()?;
    object.as_float().ok()
}

pub fn number_at(document: &Document, within: &Dictionary, key: &[u8]) -> Option<f32> {
    number(document, within.get(key).ok()?)
}

/// Empty if there is none.
pub fn array<'a>(document: &'a Document, within: &'a Dictionary, key: &[u8]) -> &'a [Object] {
    within
        .get_deref(key, document)
        .and_then(Object::as_array)
        .map_or(&[], Vec::as_slice)
}

/// An array of exactly `N` numbers.
pub fn numbers<const N: usize>(
    document: &Document,
    within: &Dictionary,
    key: &[u8],
) -> Option<[f32; N]> {
    let entries = array(document, within, key).iter();
    entries
        .filter_map(|entry| number(document, entry))
        .collect::<Vec<_>>()
        .try_into()
        .ok()
}

pub fn dictionary<'a>(
    document: &'a Document,
    within: &'a Dictionary,
    key: &[u8],
) -> Option<&'a Dictionary> {
    within
        .get_deref(key, document)
        .and_then(Object::as_dict)
        .ok()
}

/// What `entry` finds in `page`, or else in the nearest node of the page tree
/// above it.
pub fn inherited<'a, T>(
    document: &'a Document,
    page: ObjectId,
    entry: impl FnMut(&'a Dictionary) -> Option<T>,
) -> Option<T> {
    std::iter::successors(document.get_dictionary(page).ok(), |node| {
        dictionary(document, node, b"Parent")
    })
    .take(limits::NESTING)
    .find_map(entry)
}
