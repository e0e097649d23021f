//! The sentences of findings.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod irregularities;
mod settings;

pub use irregularities::{flaw, irregularity};
pub use settings::SettingNames;
