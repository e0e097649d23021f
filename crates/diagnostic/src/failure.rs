//! Errors that stop a job from being done.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

/// What sort of thing went wrong. A later release may add kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be opened, read or written.
    Io,
    /// An argument is impossible, such as a date that the calendar lacks.
    InvalidArgument,
    /// The input is of a kind that is not read, such as a compressed file.
    Unsupported,
    /// The input is of a kind that is read, but is damaged or ambiguous.
    Malformed,
    /// The input holds no coefficients.
    NoTable,
    /// The input is past one of the limits on size.
    TooLarge,
    /// The input was written by a later release, in a newer format.
    NewerFormat,
    /// An ephemeris was given where a table was expected.
    EphemerisAsTable,
    /// The table does not state its year, and no reference identifies it.
    UnknownYear,
    /// The file given as an ephemeris is not one that can be used.
    BadEphemeris,
    /// The ephemeris does not cover the days asked for.
    OutsideEphemeris,
    /// The table does not have the day asked for.
    OutsideTable,
    /// The day asked for has a cell without a value.
    UnreadableDay,
    /// Source code was asked for, but the table has errors.
    HasErrors,
    /// The fixes cannot be made in the source itself.
    NotEditable,
    /// A decision is stale, is given twice, or cannot be about this table.
    BadDecision,
    /// A reader failed through a fault of its own, so the input may well be valid.
    Internal,
}

/// A problem and its remedy. Neither names a flag or a command.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The kind of failure.
    pub kind: ErrorKind,
    /// What is wrong, after the file and line if they are known.
    pub problem: String,
    /// What to do about it, unless the problem says so.
    pub remedy: Option<String>,
    /// The error of the system or of another library behind it.
    pub source: Option<Arc<dyn Error + Send + Sync>>,
}

impl Failure {
    /// A failure with no remedy and no source.
    pub fn new(kind: ErrorKind, problem: impl Into<String>) -> Self {
        Self {
            kind,
            problem: problem.into(),
            remedy: None,
            source: None,
        }
    }

    /// Adds a `remedy`.
    #[must_use]
    pub fn remedy(self, remedy: impl Into<String>) -> Self {
        Self {
            remedy: Some(remedy.into()),
            ..self
        }
    }

    /// Adds the underlying error.
    #[must_use]
    pub fn caused_by(self, source: impl Error + Send + Sync + 'static) -> Self {
        Self {
            source: Some(Arc::new(source)),
            ..self
        }
    }

    /// Prefixes the problem with `subject`, which is a file or a position in one.
    #[must_use]
    pub fn about(self, subject: &str) -> Self {
        Self {
            problem: format!("{subject}: {}", self.problem),
            ..self
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.remedy {
            Some(remedy) => write!(f, "{}; {remedy}", self.problem),
            None => f.write_str(&self.problem),
        }
    }
}
