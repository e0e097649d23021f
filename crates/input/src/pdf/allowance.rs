//! Keeps what one PDF unpacks to within the limits.

use std::cell::Cell;

use moonpoly_table::Failure;

use crate::limits::{self, MIB};

/// Bytes that even an empty stream counts for. It costs time, which forms that
/// call forms could multiply without end.
const LEAST_STREAM: usize = 1024;

thread_local! {
    /// Bytes that the PDF being read may still unpack to; `None` once it has
    /// gone past that. lopdf's load filter is a plain function, so this cannot
    /// be passed to it.
    static LEFT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Begins a PDF.
pub fn reset() {
    LEFT.set(Some(limits::UNPACKED));
}

fn exceeded() -> Failure {
    let remedy = format!(
        "{} (one stream: {} MiB)",
        limits::REMEDY,
        limits::PDF_STREAM / MIB
    );
    limits::exceeded("the PDF unpacks to", limits::UNPACKED).remedy(remedy)
}

/// Fails once the allowance is overdrawn.
pub fn check() -> Result<(), Failure> {
    LEFT.get().map(drop).ok_or_else(exceeded)
}

/// Takes `bytes` from the allowance.
pub fn spend(bytes: usize) -> Result<(), Failure> {
    LEFT.set(LEFT.get().and_then(|left| left.checked_sub(bytes)));
    check()
}

/// Takes a stream of this `length` from it.
pub fn spend_on_stream(length: usize) -> Result<(), Failure> {
    spend(length.max(LEAST_STREAM))
}

/// Takes all of it.
pub fn overdraw() -> Failure {
    LEFT.set(None);
    exceeded()
}
