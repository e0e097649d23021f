//! Reads, proofreads and fixes a source. This is the only path from bytes to located findings and
//! verified edits.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod attribution;
pub mod by_value;
pub mod compare;
mod decide;
mod document;
mod edits;
mod entry_faults;
pub mod evaluator;
mod fix;
mod jpl;
mod merge;
pub mod mistakes;
mod padding;
mod readings;
mod review;
mod source;
#[cfg(test)]
mod testing;
mod total;
mod unread;
mod worst;

pub use document::{Decided, Document, Options, Part};
pub use edits::Edited;
pub use fix::{Fixed, Fixes};
pub use jpl::Jpl;
pub use review::{Blame, Located, Review};
pub use source::NamedSource;
pub use total::Total;
pub use worst::{Weight, worst};
