//! A budget that limits the total size that one PDF unpacks to.

use std::cell::Cell;

use moonpoly_diagnostic::Failure;

use crate::limits::{self, MIB};

/// The bytes charged for even an empty stream. Each stream takes time, and nested forms could
/// multiply that without limit.
const MIN_STREAM: usize = 1024;

thread_local! {
    /// Bytes that the current PDF may still unpack to, or `None` once it has exceeded its budget.
    /// This is thread-local because lopdf's load filter is a plain function that cannot capture it.
    static LEFT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Starts a new budget.
pub fn reset() {
    LEFT.set(Some(limits::UNPACKED));
}

fn exceeded() -> Failure {
    let what = format!(
        "one stream of the PDF unpacks to more than {} MiB, or all of them to",
        limits::PDF_STREAM / MIB
    );
    limits::exceeded(&what, limits::UNPACKED)
}

/// Fails if the budget has been exceeded.
pub fn check() -> Result<(), Failure> {
    LEFT.get().map(drop).ok_or_else(exceeded)
}

pub fn spend(bytes: usize) -> Result<(), Failure> {
    LEFT.set(LEFT.get().and_then(|left| left.checked_sub(bytes)));
    check()
}

/// Charges a stream of this `length` to the budget.
pub fn spend_on_stream(length: usize) -> Result<(), Failure> {
    spend(length.max(MIN_STREAM))
}

/// Marks the budget as exceeded, and returns the failure.
pub fn overdraw() -> Failure {
    LEFT.set(None);
    exceeded()
}
