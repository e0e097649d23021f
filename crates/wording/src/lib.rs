//! The sentences of every finding, and of what a check covered.
//!
//! Findings are data until they come here, and nothing changes a sentence afterwards.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

pub mod audit;
mod cells;
mod dates;
pub mod decisions;
pub mod defects;
mod example;
mod findings;
pub mod methods;
mod recipes;
mod repeats;
mod settings;
mod size;
pub mod summary;
pub mod total;
pub mod verification;

pub use recipes::offset_in_time;

pub use findings::{Sentences, advice, sentences};
pub use settings::SettingNames;
pub use size::angle;
