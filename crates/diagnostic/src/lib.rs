//! What readers and checks report: failures, rules and defects.
//!
//! A [`Failure`] stops a job. A *defect* is something irregular that a reader found and read past:
//! a [`CellDefect`] leaves the value of one cell open, and a [`SourceDefect`] concerns the source.
//! Every finding is reported under a [`Rule`].
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod cell;
mod conversions;
mod evaluator;
mod failure;
mod gap;
mod legible;
mod rule;
mod source;
pub mod words;

pub use cell::{Alternative, CellDefect, CellDefects, DefectKind, Entry};
pub use evaluator::{Mistake, OtherCoefficient};
pub use failure::{ErrorKind, Failure};
pub use gap::{GapEvidence, Omission};
pub use legible::LegibleDigits;
pub use rule::{Rule, Severity};
pub use source::{ExamplePart, NotationDefect, PageDefect, PageDoubt, RecordDefect, SourceDefect};
