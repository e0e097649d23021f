//! One file for each command.

pub mod audit;
pub mod check;
pub mod convert;
pub mod diff;
pub mod eval;
mod eval_lines;
pub mod fix;
pub mod generate;
pub mod manual;
pub mod verify;
