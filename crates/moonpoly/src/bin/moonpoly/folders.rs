//! Finds the tables in a folder that has no pictures.

use std::path::{Path, PathBuf};

use moonpoly::words::visible;
use moonpoly::{ErrorKind, Proofreader};

use crate::outcome::Failure;
use crate::terminal;

#[derive(Default)]
pub struct Listing {
    pub files: Vec<PathBuf>,
    /// The number of files in the folders that hold no table.
    pub skipped: usize,
}

/// The reason why the file at `path` holds no table. A damaged table is not skipped, and fails when it is checked.
fn reason_to_skip(path: &Path, proofreader: &Proofreader) -> Option<String> {
    // A PDF may be a scan, which is too slow to read twice.
    let is_slow = path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("pdf"));
    let error = (!is_slow).then(|| proofreader.read_file(path).err())??;
    matches!(error.kind(), ErrorKind::NoTable | ErrorKind::Unsupported)
        .then(|| error.problem().to_string())
}

/// `paths`, with the tables of each such folder in its place. Each other file in it gets a warning.
pub fn expand(paths: &[PathBuf], proofreader: &Proofreader) -> Result<Listing, Failure> {
    let mut listing = Listing::default();
    for path in paths {
        let in_folder = path
            .is_dir()
            .then(|| moonpoly::files_of_folder(path).ok())
            .flatten()
            .flatten();
        let Some(files) = in_folder else {
            listing.files.push(path.clone());
            continue;
        };
        let before = listing.files.len();
        for file in files {
            match reason_to_skip(&file, proofreader) {
                Some(reason) => {
                    terminal::warning(format_args!("{reason}; it is skipped"));
                    listing.skipped += 1;
                }
                None => listing.files.push(file),
            }
        }
        if listing.files.len() == before {
            let name = visible(&path.to_string_lossy()).into_owned();
            return Err(Failure::new(format!(
                "{name}: this is a directory with no tables or pictures in it; name the files that are to be read"
            )));
        }
    }
    Ok(listing)
}
