//! Pictures of pages, from a file or a folder.
//!
//! A [`PageSource`] decodes any one of its pictures on demand, so only a few are in memory at a
//! time.

mod decoding;
mod folder;
pub mod grey;
mod image;
pub mod jpeg;
pub mod jpeg2000;
mod tiff;
mod transcribe;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use moonpoly_diagnostic::{Failure, PageDefect};
use moonpoly_scan::{Outcome, Picture};
use rayon::prelude::*;

use crate::pages::{PageText, Pictures};
use crate::store::Store;
use crate::{Extracted, PageSource, PageStatus, Request, guard, limits};
pub use decoding::is_oblong;
pub use folder::files_without_pictures;
pub use image::Format;

/// The most pictures read at once. One at 300 dpi takes 30 MB while it is read.
const MAX_CONCURRENT_PAGES: usize = 6;
/// What messages call such a source.
const SCAN: &str = "scan";

/// Calls [`PageSource::picture`], and turns a decoder's panic into an error.
pub fn picture(page_source: &dyn PageSource, index: usize) -> Result<Option<Picture>, Failure> {
    guard::guarded("picture", || page_source.picture(index))
}

/// How many of the `wanted` pages may be in memory at once. Fails if one of them is over a limit.
pub fn concurrency(page_source: &dyn PageSource, wanted: &[usize]) -> Result<usize, Failure> {
    let mut largest = 1;
    for &index in wanted {
        largest = page_source.memory(index)?.max(largest);
    }
    Ok((limits::PICTURE_MEMORY / largest).clamp(1, MAX_CONCURRENT_PAGES))
}

/// Recognises the page at `index`. A damaged page gives `None`.
///
/// A file may stretch a picture to correct its oblong pixels, or merely to fill the page. So it is read in
/// both shapes, and the clearer reading is taken.
fn outcome(page_source: &dyn PageSource, index: usize) -> Result<Option<Outcome>, Failure> {
    let read = |picture: Picture| moonpoly_scan::read_table(&picture);
    let shown = picture(page_source, index)?.map(read);
    let stored = guard::guarded("picture", || page_source.picture_as_stored(index))?.map(read);
    Ok(stored
        .into_iter()
        .chain(shown)
        .max_by_key(Outcome::clear_cells))
}

/// Recognises each of the `wanted` pages. A damaged page gives `None`.
fn outcomes(
    page_source: &dyn PageSource,
    wanted: &[usize],
    request: &Request,
) -> Result<BTreeMap<usize, Option<Outcome>>, Failure> {
    let (next, done) = (AtomicUsize::new(0), Mutex::new(0));
    let take = || {
        let &index = wanted.get(next.fetch_add(1, Ordering::Relaxed))?;
        let outcome = outcome(page_source, index);
        if outcome.is_err() {
            next.store(wanted.len(), Ordering::Relaxed);
        } else if let Ok(mut done) = done.lock() {
            *done += 1;
            request.report_progress(*done, wanted.len());
        }
        Some((index, outcome))
    };
    let workers = (0..concurrency(page_source, wanted)?.min(wanted.len())).into_par_iter();
    request.report_progress(0, wanted.len());
    let all: BTreeMap<_, _> = workers
        .flat_map_iter(|_| std::iter::from_fn(&take))
        .collect();
    // Collect in page order, so that the failure reported does not depend on the threads' timing.
    (all.into_iter()
        .map(|(index, outcome)| Ok((index, outcome?))))
    .collect()
}

/// Reads the worked example on the page before the first table, where the Almanac has its notes.
fn read_notes(
    page_source: &dyn PageSource,
    outcomes: &mut BTreeMap<usize, Option<Outcome>>,
) -> Result<(), Failure> {
    let first = (outcomes.iter()).find(|(_, outcome)| matches!(outcome, Some(Outcome::Table(_))));
    let Some(before) = first.and_then(|(index, _)| index.checked_sub(1)) else {
        return Ok(());
    };
    if let Some(outcome @ Some(Outcome::Other)) = outcomes.get_mut(&before)
        && let Some(notes) = picture(page_source, before)?
            .as_ref()
            .and_then(moonpoly_scan::read_notes)
    {
        *outcome = Some(Outcome::Table(notes));
    }
    Ok(())
}

pub struct RecognisedPage {
    pub page_text: PageText,
    /// Whether its print could be read, even if it is not the tables.
    pub is_legible: bool,
    pub has_days: bool,
}

/// Reads the `wanted` pages of `page_source`.
pub fn read(
    page_source: &dyn PageSource,
    wanted: &[usize],
    request: &Request,
) -> Result<BTreeMap<usize, RecognisedPage>, Failure> {
    if wanted.is_empty() {
        return Ok(BTreeMap::new());
    }
    limits::check_pictures(wanted.len())?;
    let mut outcomes = outcomes(page_source, wanted, request)?;
    read_notes(page_source, &mut outcomes)?;
    transcribe::drop_lone_years(outcomes.values_mut().filter_map(|outcome| match outcome {
        Some(Outcome::Table(page)) => Some(page),
        _ => None,
    }));
    let pages = outcomes.into_iter().map(|(index, outcome)| {
        let is_legible = matches!(outcome, Some(Outcome::Table(_) | Outcome::Other));
        let has_days = matches!(&outcome, Some(Outcome::Table(page)) if !page.days.is_empty());
        let mut page_text = match outcome {
            Some(Outcome::Table(page)) => transcribe::page(page),
            Some(Outcome::Other | Outcome::Blank) => PageText::without_text(PageStatus::Skipped),
            Some(Outcome::Illegible) => {
                PageText::without_text(PageStatus::Unread(PageDefect::Illegible))
            }
            None => PageText::without_text(PageStatus::Unread(PageDefect::Damaged)),
        };
        page_text.reading.is_picture = true;
        (
            index,
            RecognisedPage {
                page_text,
                is_legible,
                has_days,
            },
        )
    });
    Ok(pages.collect())
}

/// Reads the pages of `page_source` that `request` picks, if all are within the limits.
fn extract(page_source: impl Pictures, request: &Request) -> Result<Extracted, Failure> {
    let picked = request.picked(page_source.count())?;
    let mut read = read(&page_source, &picked, request)?;
    let pages = (0..page_source.count()).map(|index| {
        read.remove(&index)
            .map_or_else(PageText::default, |page| page.page_text)
    });
    Ok(Extracted::of_pages(
        pages.collect(),
        Box::new(page_source),
        SCAN,
    ))
}

pub fn extract_file(format: Format, store: Store, request: &Request) -> Result<Extracted, Failure> {
    extract(image::ImageFile::open(format, store)?, request)
}

pub fn extract_folder(path: &Path, request: &Request) -> Result<Extracted, Failure> {
    let (folder, unused_files) = folder::Folder::open(path)?;
    Ok(Extracted {
        unused_files,
        ..extract(folder, request)?
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pictures::decoding::squared;

    #[test]
    fn the_coarser_side_is_stretched_unless_the_resolution_is_absurd() {
        for (across, down, height) in [
            (300.0, 150.0, 20),
            (300.0, 0.0, 10),
            (0.0, 0.0, 10),
            (300.0, 3.0, 10),
        ] {
            let picture = squared(Picture::filled(30, 10, 0), across, down);
            assert_eq!((picture.width(), picture.height()), (30, height));
        }
    }
}
