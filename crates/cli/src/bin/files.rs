//! Output: to standard output, or to a file that is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use moonpoly_table::words::visible;

use crate::Failure;

/// Whether `path` stands for a standard stream.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn shown(path: &Path) -> String {
    visible(&path.to_string_lossy()).into_owned()
}

/// The outcome of writing to standard output. A reader that has gone away wants no more, and no message.
pub fn printed(result: io::Result<()>) -> Result<(), Failure> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// The file that `path` leads to through symbolic links, whether or not it exists yet.
fn resolve(path: &Path) -> PathBuf {
    /// Linux follows as many before it gives up.
    const MOST_LINKS: usize = 40;
    let follow = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), follow)
        .take(MOST_LINKS + 1)
        .last()
        .unwrap_or_else(|| path.to_owned())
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
    let path = resolve(path);
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    // Made like any new file, so that the umask applies; tempfile's own are private to their owner.
    let mut new = tempfile::Builder::new()
        .prefix(".moonpoly")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            // Only root may give a file away; anyone else keeps the group if they are in it.
            let _ = std::os::unix::fs::fchown(new.as_file(), Some(old.uid()), Some(old.gid()))
                .or_else(|_| std::os::unix::fs::fchown(new.as_file(), None, Some(old.gid())));
        }
        new.as_file().set_permissions(old.permissions())?;
    }
    new.as_file_mut().write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(path).map(drop).map_err(|failed| failed.error)
}

/// Writes `bytes` to `path`, or to standard output.
pub fn write(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    match path.filter(|path| !is_standard(path)) {
        Some(path) => replace(path, bytes).map_err(|error| {
            format!(
                "{}: cannot write it: {error}; nothing there was changed",
                shown(path)
            )
            .into()
        }),
        None => {
            let mut out = io::stdout().lock();
            printed(out.write_all(bytes).and_then(|()| out.flush()))
        }
    }
}

/// Refuses an `output` that is the `input` itself.
pub fn refuse_overwriting(input: &Path, output: Option<&Path>) -> Result<(), Failure> {
    let real = |path: &Path| fs::canonicalize(path).ok().filter(|path| path.is_file());
    match output.and_then(real) {
        Some(output) if Some(&output) == real(input).as_ref() => Err(format!(
            "{}: -o would replace the source; choose another name, or use `fix --write` to mend it in place",
            shown(input)
        )
        .into()),
        _ => Ok(()),
    }
}
