//! Every tuned threshold of this crate, grouped by the stage that uses it.
//!
//! Each is marked *derived* if it follows from a stated calculation or fact, or *empirical* if it
//! was chosen by measurement or judgement. After changing one, repeat the measurements in
//! `docs/decoder.md` and `docs/editions.md`.
//! Constants that only state a fact, such as the Moon's mean motion, stay with
//! the code that uses them.

mod audit;
mod certainty;
mod dating;
mod decoder;
mod detectors;
mod editions;
mod noise;

pub use audit::*;
pub use certainty::*;
pub use dating::*;
pub use decoder::*;
pub use detectors::*;
pub use editions::*;
pub use noise::*;
