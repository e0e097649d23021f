//! Makes a PDF of one page of another.

use std::collections::BTreeMap;

use lopdf::{Document, Object, ObjectId, Stream, dictionary};

/// Keys of a page that link to other pages and draw nothing that needs to be read.
const LINKS: [&[u8]; 3] = [b"Annots", b"B", b"AA"];

fn add_references(object: &Object, references: &mut Vec<ObjectId>) {
    let parts: Vec<&Object> = match object {
        Object::Reference(id) => return references.push(*id),
        Object::Array(items) => items.iter().collect(),
        Object::Dictionary(dict) | Object::Stream(Stream { dict, .. }) => {
            dict.iter().map(|(_, value)| value).collect()
        }
        _ => return,
    };
    parts
        .into_iter()
        .for_each(|part| add_references(part, references));
}

/// `page` and its ancestors in the page tree, each with its other children removed, and the root.
fn lineage(document: &Document, page: ObjectId) -> (BTreeMap<ObjectId, Object>, ObjectId) {
    let (mut objects, mut top, mut next) = (BTreeMap::new(), page, Some(page));
    while let Some(id) = next.filter(|id| !objects.contains_key(id))
        && let Ok(node) = document.get_dictionary(id)
    {
        let mut node = node.clone();
        if id != page {
            node.set("Kids", vec![Object::Reference(top)]);
            node.set("Count", 1);
        }
        LINKS.iter().for_each(|key| drop(node.remove(key)));
        (top, next) = (id, node.get(b"Parent").and_then(Object::as_reference).ok());
        objects.insert(id, node.into());
    }
    (objects, top)
}

/// A PDF that contains only `page` with its `pictures`, and all that those refer to.
pub fn excerpt(
    document: &Document,
    page: ObjectId,
    pictures: BTreeMap<ObjectId, Stream>,
) -> Document {
    let (mut objects, top) = lineage(document, page);
    objects.extend(
        pictures
            .into_iter()
            .map(|(id, picture)| (id, picture.into())),
    );
    let mut catalog = dictionary! {"Type" => "Catalog", "Pages" => top};
    if let Ok(layers) = document.catalog().and_then(|own| own.get(b"OCProperties")) {
        catalog.set("OCProperties", layers.clone());
    }
    let mut excerpt = Document::with_version("1.7");
    (excerpt.objects, excerpt.max_id) = (objects, document.max_id);
    let root = excerpt.add_object(catalog);
    excerpt.trailer.set("Root", root);
    let mut wanted = Vec::new();
    (excerpt.objects.values()).for_each(|object| add_references(object, &mut wanted));
    while let Some(id) = wanted.pop() {
        if let Some(object) = document
            .objects
            .get(&id)
            .filter(|_| !excerpt.objects.contains_key(&id))
        {
            add_references(object, &mut wanted);
            excerpt.objects.insert(id, object.clone());
        }
    }
    excerpt
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_symbols_that_a_picture_shares_come_with_it_and_nothing_else_does() {
        let mut document = Document::with_version("1.7");
        let [symbols, other, picture] =
            [(); 3].map(|()| document.add_object(Stream::new(dictionary! {}, Vec::new())));
        let page = document.add_object(dictionary! {"Type" => "Page"});
        let loaded = Stream::new(
            dictionary! {"DecodeParms" => dictionary! {"JBIG2Globals" => symbols}},
            Vec::new(),
        );
        let objects = excerpt(&document, page, [(picture, loaded)].into()).objects;
        assert!(objects.contains_key(&symbols) && !objects.contains_key(&other));
    }
}
