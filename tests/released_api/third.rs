//! The release that reads scans.

use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex};

use moonpoly::{Proofreader, Report};

#[test]
fn pages_are_picked_and_their_progress_is_told() {
    implement!(Proofreader => Clone + Send + Sync + UnwindSafe + RefUnwindSafe);
    implement!(Report => Send + Sync);

    let told: Arc<Mutex<Vec<(usize, usize)>>> = Arc::default();
    let listener = Arc::clone(&told);
    let pages: Vec<RangeInclusive<usize>> = vec![2..=usize::MAX];
    let proofreader: Proofreader = Proofreader::new()
        .pages(pages)
        .on_progress(move |done: usize, total: usize| listener.lock().unwrap().push((done, total)));
    let report: Report = proofreader
        .check_file("fixtures/scans/library.pdf")
        .unwrap();
    assert_eq!(report.as_read().dates().count(), 16);
    assert_eq!(*told.lock().unwrap(), [(0, 1), (1, 1)]);
}
