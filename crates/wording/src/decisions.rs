//! The sentence recorded with a person's decision.

use moonpoly_table::Coefficient;

/// The evidence for the confirmed value `printed`, where the source has `read`.
pub fn evidence(read: Option<Coefficient>, printed: Coefficient) -> String {
    let source = match read {
        None => "the source has no value",
        Some(read) if read == printed => "the source has the same value",
        Some(_) => "the source has another value",
    };
    format!("a proofreader found that the book shows this; {source}")
}
