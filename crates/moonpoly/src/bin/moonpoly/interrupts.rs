//! Defers the signals that end the program, for the short time that it takes to replace a file.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::TERM_SIGNALS;
use signal_hook::{flag, low_level};

/// The signal of a closed terminal, where the system has one.
const HANG_UP: &[c_int] = &[
    #[cfg(unix)]
    signal_hook::consts::SIGHUP,
];

/// Runs `job` to its end. If a signal to stop came meanwhile, the program then ends by that signal.
pub fn deferred<T>(job: impl FnOnce() -> T) -> T {
    let (received, is_done) = (
        Arc::new(AtomicUsize::new(0)),
        Arc::new(AtomicBool::new(false)),
    );
    for &signal in TERM_SIGNALS.iter().chain(HANG_UP) {
        // If a handler cannot be installed, that signal keeps its usual effect.
        let _ = flag::register_usize(signal, Arc::clone(&received), signal as usize)
            .and_then(|_| flag::register_conditional_default(signal, Arc::clone(&is_done)));
    }
    let result = job();
    is_done.store(true, Ordering::SeqCst);
    if let signal @ 1.. = received.load(Ordering::SeqCst) {
        let _ = low_level::emulate_default_handler(signal as c_int);
    }
    result
}
