//! Turns a panic in a reader into an ordinary error.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use moonpoly_diagnostic::words::visible;
use moonpoly_diagnostic::{ErrorKind, Failure};

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would become an error, so that a panic hook can stay silent.
pub fn is_guarded() -> bool {
    GUARDED.get()
}

/// Leaves a library's callback, so that the enclosing [`guarded`] returns `failure`.
pub fn abandon(failure: Failure) -> ! {
    resume_unwind(Box::new(failure))
}

/// Runs `read` on a file of this `kind`. A panic says nothing about the file, so it is reported as a fault of
/// the program.
pub fn guarded<T>(kind: &str, read: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    let was_guarded = GUARDED.replace(true);
    let result = catch_unwind(AssertUnwindSafe(read));
    GUARDED.set(was_guarded);
    result.unwrap_or_else(|panic| {
        let panic = match panic.downcast::<Failure>() {
            Ok(failure) => return Err(*failure),
            Err(panic) => panic,
        };
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text
            .or(panic.downcast_ref().copied())
            .unwrap_or("no reason given");
        let problem = format!(
            "a fault in moonpoly stopped it from reading this {kind} ({})",
            visible(cause)
        );
        Err(Failure::new(ErrorKind::Internal, problem).remedy(
            "report the fault with the file; saving the file again in another program may avoid it",
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_that_does_not_blame_the_file() {
        let failure = guarded::<()>("PDF", || panic!("in a library")).unwrap_err();
        assert_eq!(failure.kind, ErrorKind::Internal);
        assert_eq!(
            failure.problem,
            "a fault in moonpoly stopped it from reading this PDF (in a library)"
        );
        assert!(!is_guarded());
    }

    #[test]
    fn a_callback_that_is_abandoned_keeps_its_own_failure() {
        let failure = guarded::<()>("PDF", || abandon(Failure::new(ErrorKind::TooLarge, "deep")))
            .unwrap_err();
        assert_eq!(failure.kind, ErrorKind::TooLarge);
    }
}
