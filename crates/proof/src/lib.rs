//! Checks, diagnosis and audit: tables in, findings out, with no I/O and no
//! sentences.
//!
//! [`proofread`] dates each day by its numbers, decodes the cells, and then
//! measures every join and the worked example on the mended table, so that one
//! cause gives one finding.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

pub mod audit;
mod certainty;
mod dating;
mod decoder;
mod detectors;
pub mod findings;
mod model;
mod pipeline;
#[cfg(test)]
mod testing;
mod thresholds;

pub use dating::{DatedDay, identify, right_dates};
pub use detectors::example::Reproduced;
pub use findings::residuals::{Trace, traces};
pub use findings::summary::{Agreement, Summary};
pub use findings::{CellChange, Change, Finding, Kind, Subject};
pub use model::joins::Misfit;
pub use model::reference::{Reference, ReferenceCache};
pub use model::slips::Slip;
pub use pipeline::{Proof, proofread};
