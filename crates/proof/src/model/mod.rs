//! The data and mathematics that the stages share: the table with its defects, the verdict on a cell,
//! the reference and basic statistics.

pub mod channel;
pub mod corrections;
pub mod dated_day;
pub mod digits;
pub mod fixed;
pub mod linear;
pub mod observations;

pub mod reference;
pub mod rounding;
pub mod slips;
pub mod statistics;
pub mod verdict;
