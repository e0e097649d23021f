//! A source read, proofread and mended: the one path that the commands and the library share.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

pub mod compare;
mod document;
mod edits;
mod jpl;
mod review;
mod summary;

pub use document::{Document, Error};
pub use edits::Edited;
pub use jpl::Jpl;
pub use review::{Fixed, Fixes, Placed, Review};
