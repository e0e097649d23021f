//! Reads, proofreads and fixes a source. This is the only path from bytes to located findings and
//! verified edits.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

pub mod compare;
mod decide;
mod document;
mod edits;
mod fix;
mod jpl;
mod review;
#[cfg(test)]
mod testing;
mod worst;

pub use document::{Decided, Document, Options};
pub use edits::Edited;
pub use fix::{Fixed, Fixes};
pub use jpl::Jpl;
pub use review::{Blame, Located, Review};
pub use worst::{Weight, worst};
