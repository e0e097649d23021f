//! Checks, diagnosis and audit: tables in, findings out, with no I/O and no
//! sentences.
//!
//! [`proofread`] dates each day by its numbers, decodes the cells, and then
//! measures every join and the worked example on the mended table, so that one
//! cause gives one finding.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod astray;
pub mod audit;
mod caution;
mod cells;
mod dating;
mod decoder;
mod digits;
mod example;
mod exchanges;
pub mod finding;
mod groups;
mod joins;
mod measure;
mod mended;
mod misprints;
mod patterns;
mod priors;
mod proofread;
mod ranges;
mod recipe;
mod reference;
mod rounds;
mod size;
mod slips;
mod statistics;
#[cfg(test)]
mod testing;
mod thresholds;
mod traces;

pub use dating::{DatedDay, identify, right_dates};
pub use example::Reproduced;
pub use finding::{CellChange, Change, Finding, Kind, Subject};
pub use joins::Misfit;
pub use measure::{Agreement, Summary};
pub use proofread::{Proof, proofread};
pub use reference::{Reference, ReferenceCache};
pub use slips::Slip;
pub use traces::{Trace, traces};
