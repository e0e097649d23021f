//! Detectors of errors that are larger than one slip, and the independent checks of the joins and
//! the worked example.

pub mod example;
pub mod exchanges;
pub mod groups;
pub mod joins;
pub mod offsets;
pub mod patterns;
pub mod recipe;
pub mod seams;
