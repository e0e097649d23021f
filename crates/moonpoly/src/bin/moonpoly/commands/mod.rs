//! One file for each command.

pub mod audit;
pub mod check;
pub mod convert;
pub mod diff;
pub mod eval;
pub mod fix;
pub mod generate;
pub mod manual;
