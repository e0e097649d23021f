//! Why a source gives no table.

use moonpoly_diagnostic::Failure;

use crate::Location;

/// A failure to read, with the location that caused it.
#[derive(Clone, Debug)]
pub struct ReadError {
    pub failure: Failure,
    /// Absent if it concerns the source as a whole.
    pub location: Option<Location>,
}

impl ReadError {
    pub fn at(location: Location, failure: Failure) -> Self {
        Self {
            failure,
            location: Some(location),
        }
    }
}

impl From<Failure> for ReadError {
    fn from(failure: Failure) -> Self {
        Self {
            failure,
            location: None,
        }
    }
}
