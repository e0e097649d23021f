//! Why something could not be done.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use moonpoly_diagnostic::Failure;

use crate::ErrorKind;

/// Why something could not be done. Errors in a table are [findings](crate::Finding) instead.
///
/// It displays as the file and line, the problem and the remedy, in one line that is safe for a
/// terminal. That text names no flag or command, so a program can give a remedy in its own terms:
///
/// ```
/// use moonpoly::{ErrorKind, Proofreader};
///
/// let page = b"May 1
///     a0  353.4028 765+  2.7547 066+  0.9150 6885+
///     a1   11.2276 448+  4.6151 550+  0.0081 8699-
///     a2       625 624-     966 800-      13 2944+";
/// let proofreader = Proofreader::new().reference(None);
/// let error = proofreader.check_bytes("page", page).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::UnknownYear);
/// eprintln!("{}; choose it in the Year box", error.problem());
/// ```
///
/// Its [`source`](std::error::Error::source) is the error of the system or of
/// another library, if there was one.
#[derive(Clone, Debug)]
pub struct Error(Box<Failure>);

impl Error {
    #[cold]
    pub(crate) fn new(failure: impl Into<Failure>) -> Self {
        Self(Box::new(failure.into()))
    }

    pub(crate) fn invalid(problem: String) -> Self {
        Self::new(Failure::new(ErrorKind::InvalidArgument, problem))
    }

    /// What sort of thing went wrong. Match on this; the wording may change.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong and where, without the remedy.
    pub fn problem(&self) -> &str {
        &self.0.problem
    }

    /// What to do about it, unless the problem says so itself.
    pub fn remedy(&self) -> Option<&str> {
        self.0.remedy.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_deref()?)
    }
}

// The underlying error is never changed after construction, so a panic cannot leave it
// inconsistent.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

/// Keeps the panic hook quiet about panics that the library catches.
///
/// A damaged PDF or workbook can make a third-party parser panic. That always becomes an ordinary
/// [`Error`], but the hook would print it first. Since the hook belongs to the whole process, a
/// program has to ask for this, once. Other panics still reach the hook that was there.
pub fn silence_caught_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !moonpoly_container::is_guarded() {
            usual(panic);
        }
    }));
}
