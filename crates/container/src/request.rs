//! What a caller asks of a source that has pages.

use std::fmt;
use std::ops::RangeInclusive;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use moonpoly_diagnostic::words::counted;
use moonpoly_diagnostic::{ErrorKind, Failure};

type Listener = dyn Fn(usize, usize) + Send + Sync;

/// Which pages to read, and where to report progress.
#[derive(Default)]
pub struct Request {
    /// Page numbers from 1, or `None` for all. A range up to `usize::MAX` runs to the last page.
    pub pages: Option<Vec<RangeInclusive<usize>>>,
    /// The public types that hold a request are unwind-safe and must stay so. A listener is only
    /// called.
    listener: AssertUnwindSafe<Option<Arc<Listener>>>,
}

impl Clone for Request {
    fn clone(&self) -> Self {
        Self {
            pages: self.pages.clone(),
            listener: AssertUnwindSafe(self.listener.clone()),
        }
    }
}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Request").field("pages", &self.pages)).finish_non_exhaustive()
    }
}

impl Request {
    /// Calls `listener` with the number of pictures done and the total, as reading proceeds.
    pub fn listen(&mut self, listener: impl Fn(usize, usize) + Send + Sync + 'static) {
        *self.listener = Some(Arc::new(listener));
    }

    pub(crate) fn report_progress(&self, done: usize, total: usize) {
        if let Some(listener) = &*self.listener {
            listener(done, total);
        }
    }

    /// The indices of the selected pages, in a source that has `count` pages.
    pub(crate) fn picked(&self, count: usize) -> Result<Vec<usize>, Failure> {
        let Some(ranges) = &self.pages else {
            return Ok((0..count).collect());
        };
        let invalid = |problem: String| {
            Failure::new(ErrorKind::InvalidArgument, problem)
                .remedy("select pages by their position in the file, counting from 1")
        };
        let last =
            |range: &RangeInclusive<usize>| Some(*range.end()).filter(|&end| end < usize::MAX);
        let mut named =
            (ranges.iter()).flat_map(|range| last(range).into_iter().chain([*range.start()]));
        if let Some(page) = named.find(|page| !(1..=count).contains(page)) {
            let has = counted(count, "page");
            return Err(invalid(format!("there is no page {page}, as it has {has}")));
        }
        let is_picked = |index: &usize| ranges.iter().any(|range| range.contains(&(index + 1)));
        Some(Vec::from_iter((0..count).filter(is_picked)))
            .filter(|picked| !picked.is_empty())
            .ok_or_else(|| invalid("no page is selected".to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn picked(ranges: &[RangeInclusive<usize>]) -> Result<Vec<usize>, String> {
        let request = Request {
            pages: Some(ranges.to_vec()),
            ..Request::default()
        };
        request.picked(5).map_err(|failure| failure.problem)
    }

    #[test]
    fn pages_come_once_and_in_order_and_must_exist() {
        assert_eq!(picked(&[4..=usize::MAX, 1..=1, 4..=4]), Ok(vec![0, 3, 4]));
        assert_eq!(
            picked(&[2..=6]).unwrap_err(),
            "there is no page 6, as it has 5 pages"
        );
        assert_eq!(picked(&[]).unwrap_err(), "no page is selected");
    }
}
