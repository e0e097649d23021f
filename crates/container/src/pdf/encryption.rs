//! lopdf decrypts a PDF only if its trailer refers to the encryption dictionary. MuPDF puts that dictionary in the
//! trailer itself, which the standard allows.

use lopdf::content::{Content, Operation};
use lopdf::{Document, Object, dictionary};

/// `object` in the syntax of PDF, followed by `keyword`.
fn written(object: Object, keyword: &str) -> Option<Vec<u8>> {
    let operations = [Operation::new(keyword, vec![object])];
    Content { operations }.encode().ok()
}

/// If the `document` that was loaded from `bytes` has its encryption dictionary in its trailer, those bytes with
/// an incremental update that makes the dictionary an object of its own (ISO 32000-1, 7.5.6).
pub fn made_indirect(bytes: &[u8], document: &Document) -> Option<Vec<u8>> {
    let entry = |key: &str| document.trailer.get(key.as_bytes()).ok().cloned();
    let encryption = entry("Encrypt").filter(|value| value.as_dict().is_ok())?;
    let number = document.max_id.checked_add(1)?;
    let trailer = dictionary! {
        "Size" => i64::from(number) + 1,
        "Prev" => i64::try_from(document.xref_start).ok()?,
        "Root" => entry("Root")?,
        "ID" => entry("ID")?,
        "Encrypt" => Object::Reference((number, 0)),
    };
    let mut updated = [bytes, b"\n"].concat();
    let object_at = updated.len();
    updated.extend(format!("{number} 0 obj\n").bytes());
    updated.extend(written(encryption, "endobj\n")?);
    let table_at = updated.len();
    updated.extend(format!("xref\n{number} 1\n{object_at:010} 00000 n \ntrailer\n").bytes());
    updated.extend(written(
        trailer.into(),
        &format!("\nstartxref\n{table_at}\n%%EOF\n"),
    )?);
    Some(updated)
}
