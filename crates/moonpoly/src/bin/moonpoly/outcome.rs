//! How a command ends.

use std::fmt;
use std::process::ExitCode;

use moonpoly::ErrorKind;

/// The exit status of a command. Later variants are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done,
    /// Errors were found or left, or the tables differ.
    Errors,
    /// Part of the job could not be done, and the reason has been printed.
    Failed,
}

impl Status {
    pub fn errors_if(found: bool) -> Self {
        if found { Self::Errors } else { Self::Done }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Done => 0,
            Status::Errors => 1,
            Status::Failed => 2,
        })
    }
}

/// Why a command could not do its job, with the remedy in the program's own terms.
#[derive(Debug)]
pub struct Failure(String);

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }

    /// The problem of `error`, with another `remedy` than the library's.
    pub fn with_remedy(error: &moonpoly::Error, remedy: &str) -> Self {
        Self(format!("{}; {remedy}", error.problem()))
    }
}

/// The library names no flag or command, so they are added here.
impl From<moonpoly::Error> for Failure {
    fn from(error: moonpoly::Error) -> Self {
        match error.kind() {
            ErrorKind::UnknownYear => Self::with_remedy(&error, "give it with --year"),
            ErrorKind::EphemerisAsTable => Self::with_remedy(&error, "give it with --ephemeris"),
            ErrorKind::HasErrors => Self::with_remedy(
                &error,
                "correct the table with `moonpoly fix` or by hand, or write it as TOML",
            ),
            ErrorKind::OutsideEphemeris => Self(format!("{error} with --ephemeris FILE.bsp")),
            ErrorKind::NotEditable => Self(format!("{error} with -o")),
            _ => Self(error.to_string()),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
