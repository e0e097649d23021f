//! Checks a table and returns findings. This crate does no I/O and writes no sentences.
//!
//! [`proofread`] runs the stages in the order that `pipeline` sets out:
//!
//! 1. `dating` gives each day the date that its numbers belong to.
//! 2. `editions` identifies the method of each year, and compares the digits with it.
//! 3. `detectors` look for causes that affect many cells, such as lost signs or exchanged rows.
//! 4. `decoder` finds the most probable set of wrong cells on the days that have no known method.
//! 5. `certainty` decides which fixes are certain. No other module does.
//! 6. [`findings`] turns the resulting `judgement` into one finding for each cause.
//!
//! [`audit`] tests those stages with planted errors. `model` holds the mathematics that the stages
//! share, and `thresholds` holds their tuned constants.
//!
//! A *unit* is 1 in the last printed decimal of a cell. A *slip* is one copying mistake, such as a
//! wrong digit or a lost sign. A *join* is the midnight at which one day's polynomial ends and the
//! next day's begins.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

pub mod audit;
mod certainty;
mod dating;
mod decoder;
mod detectors;
mod editions;
pub mod findings;
mod judgement;
mod model;
mod pipeline;
#[cfg(test)]
mod testing;
mod thresholds;

pub use dating::{identify, right_dates};
pub use detectors::example::Reproduced;
pub use editions::MatchedSpan;
pub use findings::residuals::{Residuals, residuals};
pub use findings::summary::{Agreement, Summary, WeakestCheck};
pub use findings::{CellChange, Change, Finding, Kind, Subject};
pub use model::dated_day::DatedDay;
pub use model::reference::{Reference, ReferenceCache};
pub use model::slips::Slip;
pub use pipeline::{Legibility, Proof, proofread};
