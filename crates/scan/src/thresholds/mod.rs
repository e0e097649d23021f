//! Every tuned threshold of this crate, grouped by the stage that uses it.
//!
//! Each is marked *derived* if it follows from a stated calculation or fact, or *empirical* if it
//! was chosen by measurement or judgement. After changing one, repeat the measurements in
//! `docs/scans.md`. The network's dimensions are fixed by its training, and stay in `network.rs`.

mod cells;
mod grid;
mod lines;
mod page;
mod text;

pub use cells::*;
pub use grid::*;
pub use lines::*;
pub use page::*;
pub use text::*;
