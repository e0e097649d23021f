//! Pictures of pages, from a file or a folder.
//!
//! A [`PageSource`] decodes any one of its pictures on demand, so only a few are in memory at a
//! time.

mod fax;
mod folder;
pub mod grey;
mod image;
mod palette;
mod tiff;
mod transcribe;

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use moonpoly_scan::{Outcome, Picture};
use moonpoly_table::words::visible;
use moonpoly_table::{ErrorKind, Failure, PageFault};
use rayon::prelude::*;

use crate::pages::{Fate, Written};
use crate::store::Store;
use crate::{Extracted, Request, guard, limits};
pub use image::Format;

/// The most pictures read at once. One at 300 dpi takes 30 MB while it is read.
pub const MAX_CONCURRENT_PAGES: usize = 6;
/// What messages call such a source.
const SCAN: &str = "scan";

/// A source of page pictures.
pub trait Album: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The page at `index`, turned as a viewer shows it. `None` if its data is damaged.
    fn picture(&self, index: usize) -> Result<Option<Picture>, Failure>;

    /// The file that has the page, if the pages are files of their own.
    fn file_name(&self, _index: usize) -> Option<String> {
        None
    }
}

fn malformed(format: &str, cause: impl ToString) -> Failure {
    let problem = format!(
        "this {format} cannot be read ({})",
        visible(&cause.to_string())
    );
    Failure::new(ErrorKind::Malformed, problem).remedy("fetch it again, or save it again as PNG")
}

/// Resamples `picture` to square pixels, given its resolution `across` and `down`. Faxes and some
/// scanners have a lower resolution in one direction.
fn squared(picture: Picture, across: f64, down: f64) -> Picture {
    /// The ratios of resolution that are corrected. A smaller ratio does not affect recognition,
    /// and a larger one must be a wrong tag, since the coarsest fax has 204 by 98 dpi.
    const OBLONG: std::ops::Range<f64> = 1.1..2.5;

    let finest = across.max(down);
    let [width, height] = [(picture.width(), across), (picture.height(), down)]
        .map(|(pixels, dots)| (pixels as f64 * finest / dots).round() as u32);
    if OBLONG.contains(&(finest / across.min(down))) && limits::check_pixels(width, height).is_ok()
    {
        picture.resized(width as usize, height as usize)
    } else {
        picture
    }
}

/// Calls [`PageSource::picture`], and turns a decoder's panic into an error.
pub fn picture(album: &dyn Album, index: usize) -> Result<Option<Picture>, Failure> {
    guard::guarded("picture", || album.picture(index))
}

/// Recognises each of the `wanted` pages. A damaged page gives `None`.
fn outcomes(
    album: &dyn Album,
    wanted: &[usize],
    request: &Request,
) -> Result<BTreeMap<usize, Option<Outcome>>, Failure> {
    let (next, done) = (AtomicUsize::new(0), Mutex::new(0));
    let take = || {
        let &index = wanted.get(next.fetch_add(1, Ordering::Relaxed))?;
        let outcome =
            picture(album, index).map(|picture| picture.as_ref().map(moonpoly_scan::read_table));
        if outcome.is_err() {
            next.store(wanted.len(), Ordering::Relaxed);
        } else if let Ok(mut done) = done.lock() {
            *done += 1;
            request.tell(*done, wanted.len());
        }
        Some((index, outcome))
    };
    request.tell(0, wanted.len());
    let workers = (0..MAX_CONCURRENT_PAGES.min(wanted.len())).into_par_iter();
    let all: BTreeMap<_, _> = workers
        .flat_map_iter(|_| std::iter::from_fn(&take))
        .collect();
    // Collect in page order, so that the failure reported does not depend on the threads' timing.
    (all.into_iter()
        .map(|(index, outcome)| Ok((index, outcome?))))
    .collect()
}

/// Reads the worked example on the page before the first table, where the
/// Almanac has its notes.
fn read_notes(
    album: &dyn Album,
    outcomes: &mut BTreeMap<usize, Option<Outcome>>,
) -> Result<(), Failure> {
    let first = (outcomes.iter()).find(|(_, outcome)| matches!(outcome, Some(Outcome::Table(_))));
    let Some(before) = first.and_then(|(index, _)| index.checked_sub(1)) else {
        return Ok(());
    };
    if let Some(outcome @ Some(Outcome::Other)) = outcomes.get_mut(&before)
        && let Some(notes) = picture(album, before)?
            .as_ref()
            .and_then(moonpoly_scan::read_notes)
    {
        *outcome = Some(Outcome::Table(notes));
    }
    Ok(())
}

/// A page that was read from its picture.
pub struct Pictured {
    pub written: Written,
    /// Whether its print could be read, even if it is not the tables.
    pub is_legible: bool,
}

/// Reads the `wanted` pages of `album`.
pub fn read(
    album: &dyn Album,
    wanted: &[usize],
    request: &Request,
) -> Result<BTreeMap<usize, Pictured>, Failure> {
    if wanted.is_empty() {
        return Ok(BTreeMap::new());
    }
    limits::check_pictures(wanted.len())?;
    let mut outcomes = outcomes(album, wanted, request)?;
    read_notes(album, &mut outcomes)?;
    transcribe::drop_lone_years(outcomes.values_mut().filter_map(|outcome| match outcome {
        Some(Outcome::Table(page)) => Some(page),
        _ => None,
    }));
    let pages = outcomes.into_iter().map(|(index, outcome)| {
        let is_legible = matches!(outcome, Some(Outcome::Table(_) | Outcome::Other));
        let written = match outcome {
            Some(Outcome::Table(page)) => transcribe::page(page),
            Some(Outcome::Other | Outcome::Blank) => Written::without_text(Fate::PassedOver),
            Some(Outcome::Illegible) => Written::without_text(Fate::Unread(PageFault::Illegible)),
            None => Written::without_text(Fate::Unread(PageFault::Damaged)),
        };
        (
            index,
            Pictured {
                written,
                is_legible,
            },
        )
    });
    Ok(pages.collect())
}

/// A page source whose pages are all pictures.
trait Pictures: Album + 'static {
    fn count(&self) -> usize;

    /// Refuses the page at `index` if it has too many pixels.
    fn check_size(&self, index: usize) -> Result<(), Failure>;
}

/// Reads the pages of `album` that `request` picks, if all are within the limits.
fn extract(album: impl Pictures, request: &Request) -> Result<Extracted, Failure> {
    let picked = request.picked(album.count())?;
    limits::check_pictures(picked.len())?;
    (picked.iter()).try_for_each(|&index| album.check_size(index))?;
    let mut read = read(&album, &picked, request)?;
    let pages = (0..album.count()).map(|index| {
        read.remove(&index)
            .map_or_else(Written::default, |page| page.written)
    });
    Ok(Extracted::of_pages(pages.collect(), Box::new(album), SCAN))
}

/// Reads a file in this `format`.
pub fn extract_file(format: Format, store: Store, request: &Request) -> Result<Extracted, Failure> {
    extract(image::ImageFile::open(format, store)?, request)
}

/// Reads the pictures in the folder at `path`.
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
