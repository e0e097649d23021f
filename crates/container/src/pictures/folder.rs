//! A folder of pictures, taken as one source.

use std::fs;
use std::path::{Path, PathBuf};

use moonpoly_diagnostic::words::visible;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_scan::Picture;

use super::image::{Format, ImageFile};
use crate::pages::Pictures;
use crate::store::{self, Store};
use crate::{PageSource, limits, other_files};

/// The extensions of picture files. A file with one of them that is not a picture is reported as
/// damaged, and is not skipped.
const EXTENSIONS: [&str; 6] = ["png", "jpg", "jpeg", "jp2", "tif", "tiff"];
/// Files that Windows leaves in a folder of pictures. Other systems use hidden files.
const SYSTEM_FILES: [&str; 2] = ["Thumbs.db", "desktop.ini"];

#[derive(Debug)]
struct Named {
    name: String,
    file: ImageFile,
}

#[derive(Debug)]
pub struct Folder {
    files: Vec<Named>,
    /// For each page, the index of its file and its index within that file.
    pages: Vec<(usize, usize)>,
}

/// The file at `path`, if it is a picture.
fn picture_file(path: &Path) -> Result<Option<ImageFile>, Failure> {
    let is_named_so = (path.extension()).is_some_and(|own| {
        EXTENSIONS
            .iter()
            .any(|known| own.eq_ignore_ascii_case(known))
    });
    // Skip special files, since reading a pipe would block. A broken link fails when it is opened.
    if path.is_dir() || (!path.is_file() && (path.exists() || !is_named_so)) {
        return Ok(None);
    }
    let head = store::head(path)?;
    other_files::refuse_picture(&head)?;
    match Format::of(&head) {
        Some(format) => ImageFile::open(format, Store::Disk(path.to_owned())).map(Some),
        None if is_named_so => Err(super::decoding::malformed(
            "picture",
            "it does not begin with a picture's signature",
        )),
        None => Ok(None),
    }
}

/// The names and paths in `folder`, in natural sort order and without those that are hidden.
fn entries(folder: &Path) -> Result<Vec<(String, PathBuf)>, Failure> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder).map_err(limits::unreadable)? {
        let entry = entry.map_err(limits::unreadable)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if !name.starts_with('.') && !SYSTEM_FILES.contains(&name.as_str()) {
            entries.push((name, entry.path()));
        }
    }
    entries.sort_by(|(a, _), (b, _)| natord::compare_ignore_case(a, b).then(a.cmp(b)));
    Ok(entries)
}

/// The regular files of `folder`, unless any is a picture, even a damaged one.
pub fn files_without_pictures(folder: &Path) -> Result<Option<Vec<PathBuf>>, Failure> {
    let mut paths = Vec::from_iter(entries(folder)?.into_iter().map(|(_, path)| path));
    let has_no_picture = paths
        .iter()
        .all(|path| matches!(picture_file(path), Ok(None)));
    paths.retain(|path| path.is_file());
    Ok(has_no_picture.then_some(paths))
}

impl Folder {
    /// Opens the pictures of a folder in natural sort order, and lists the names of its other
    /// files.
    pub fn open(path: &Path) -> Result<(Self, Vec<String>), Failure> {
        let (mut files, mut pages, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for (name, path) in entries(path)? {
            match picture_file(&path).map_err(|failure| failure.about(&visible(&name)))? {
                Some(file) => {
                    pages.extend((0..file.count()).map(|page| (files.len(), page)));
                    files.push(Named { name, file });
                }
                None => others.push(name),
            }
        }
        if files.is_empty() {
            let problem = "this is a directory with no PNG, JPEG or TIFF pictures in it";
            return Err(
                Failure::new(ErrorKind::Io, problem).remedy("name the files that are to be read")
            );
        }
        Ok((Self { files, pages }, others))
    }

    /// Runs `job` with the file that holds the page at `index`, and the page's index within that
    /// file.
    fn with_page<T>(
        &self,
        index: usize,
        job: impl FnOnce(&ImageFile, usize) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let (file, page) = self.pages[index];
        let Named { name, file } = &self.files[file];
        job(file, page).map_err(|failure| failure.about(&visible(name)))
    }
}

impl Pictures for Folder {
    fn count(&self) -> usize {
        self.pages.len()
    }
}

impl PageSource for Folder {
    fn memory(&self, index: usize) -> Result<usize, Failure> {
        self.with_page(index, ImageFile::memory)
    }

    fn picture(&self, index: usize) -> Result<Option<Picture>, Failure> {
        self.with_page(index, ImageFile::picture)
    }

    fn file_name(&self, index: usize) -> Option<String> {
        let (file, _) = self.pages[index];
        Some(self.files[file].name.clone())
    }
}
