//! The facts and data that every stage uses: the table with its defects, joins, physical ranges,
//! the reference and basic statistics.

pub mod channel;
pub mod corrections;
pub mod dated_day;
pub mod digits;
pub mod joins;
pub mod linear;
pub mod observations;

pub mod reference;
pub mod rounding;
pub mod slips;
pub mod statistics;

pub use moonpoly_table::ranges;
