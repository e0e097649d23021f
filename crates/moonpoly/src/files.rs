//! Lists the files of a folder, and replaces a file atomically.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use moonpoly_diagnostic::Failure;
use moonpoly_diagnostic::words::visible;

use crate::{Error, ErrorKind};

/// The most symbolic links followed, which is Linux's own limit.
const MAX_LINKS: usize = 40;

/// The files of `folder` in natural order, if each is a source by itself. It is `None` if the folder has
/// pictures, since those are the pages of one source. Hidden files and subfolders are left out.
///
/// ```
/// let files = moonpoly::files_of_folder("fixtures/2019")?.unwrap();
/// assert!(files[0].ends_with("pages.pdf"));
/// # Ok::<(), moonpoly::Error>(())
/// ```
pub fn files_of_folder(folder: impl AsRef<Path>) -> Result<Option<Vec<PathBuf>>, Error> {
    let folder = folder.as_ref();
    let files = moonpoly_container::files_without_pictures(folder);
    files.map_err(|failure| Error::new(failure.about(&visible(&folder.to_string_lossy()))))
}

/// The file that `path` leads to through symbolic links, whether or not it exists yet.
fn resolve(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match (path.parent(), fs::read_link(&path)) {
            (Some(folder), Ok(target)) => path = folder.join(target),
            _ => break,
        }
    }
    path
}

/// Gives `new` the owner and permissions of the `old` file.
fn inherit(new: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may change a file's owner. Anyone else can still keep its group, if they belong
        // to it.
        let _ = fchown(new, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(new, None, Some(old.gid())));
    }
    new.set_permissions(old.permissions())
}

/// Refuses a file that may not be written. Renaming another over it needs only the right to its folder.
fn require_writable(path: &Path, metadata: &Metadata) -> io::Result<()> {
    // The superuser can open any file, but has marked this one read-only all the same.
    if metadata.permissions().readonly() {
        let problem = "it is read-only, so make it writable or choose another name";
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, problem));
    }
    File::options().append(true).open(path).map(drop)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = match fs::metadata(path) {
        // A device or a pipe cannot be replaced, only written to.
        Ok(old) if !old.is_file() => {
            return File::options().write(true).open(path)?.write_all(bytes);
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        old => old.ok(),
    };
    if let Some(old) = &old {
        require_writable(path, old)?;
    }
    let path = resolve(path);
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    // Create it like any new file, so that the umask applies. tempfile's default is private to the
    // owner.
    let mut new = tempfile::Builder::new()
        .prefix(".moonpoly")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        inherit(new.as_file(), &old)?;
    }
    new.as_file_mut().write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(path).map(drop).map_err(|failed| failed.error)
}

/// Writes `content` to the file at `path` atomically. An existing file keeps its permissions, and a
/// symbolic link is followed. A read-only file is refused.
///
/// ```
/// use moonpoly::{Ephemeris, Format};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("moon.h");
/// let table = Ephemeris::builtin().generate_year(2027)?;
/// moonpoly::write_file(&path, table.write(Format::C)?)?;
/// assert!(std::fs::read_to_string(&path)?.contains("moonpoly_eval"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_file(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<(), Error> {
    let path = path.as_ref();
    replace(path, content.as_ref()).map_err(|error| {
        let problem = format!("cannot write it: {error}; nothing there was changed");
        Error::new(
            Failure::new(ErrorKind::Io, problem)
                .caused_by(error)
                .about(&visible(&path.to_string_lossy())),
        )
    })
}
