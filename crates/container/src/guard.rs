//! Turns a panic inside a third-party parser into an ordinary error.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use moonpoly_diagnostic::{ErrorKind, Failure};

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would become an error, so that a panic hook can stay silent.
pub fn is_guarded() -> bool {
    GUARDED.get()
}

/// Runs `read`, and turns a panic into an error about a file of this `kind`.
pub fn guarded<T>(kind: &str, read: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    let was_guarded = GUARDED.replace(true);
    let result = catch_unwind(AssertUnwindSafe(read));
    GUARDED.set(was_guarded);
    result.unwrap_or_else(|_| {
        let problem = format!("this {kind} is damaged and its reader gave up");
        Err(Failure::new(ErrorKind::Malformed, problem)
            .remedy("save it again, or export it as text"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let result: Result<(), _> = guarded("PDF", || panic!("inside a library"));
        assert!(
            result
                .unwrap_err()
                .problem
                .starts_with("this PDF is damaged")
        );
        assert!(!is_guarded());
    }
}
