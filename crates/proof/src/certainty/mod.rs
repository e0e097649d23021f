//! Decides whether a fix is certain. No other module does.
//!
//! Plain `fix` writes only certain fixes, so these tests are what keeps a wrong value out of a table.
//! The decoder and the detectors gather the evidence and pass it here as plain data. Each test is a
//! named function with a unit test, and its limits are in `thresholds/certainty.rs`.
//!
//! Every change of a cell must pass the [`gate`], and [`basis`] decides whether its value is recorded as read
//! or as computed.
//!
//! A fix by the statistical decoder must pass four groups of tests before the gate, in this order:
//!
//! | Module | Question |
//! |---|---|
//! | [`posterior`] | Is the value far likelier than every other explanation considered? |
//! | [`prediction`] | Is the prediction good enough to rule out those that were not considered? |
//! | [`context`] | Is the rest of the page free of damage that would mislead both? |
//! | [`partners`] | Is the error independent of the others in its polynomial and at its joins? |
//!
//! [`structure`] has the tests for fixes of dates, exchanges, repeated damage and the worked example.

pub mod basis;
pub mod context;
pub mod gate;
mod partners;
pub mod posterior;
pub mod prediction;
pub mod structure;
