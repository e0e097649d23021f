//! Output: to a file, or to standard output.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use moonpoly::words::visible;

use crate::interrupts;
use crate::outcome::Failure;

/// Whether `path` stands for a standard stream.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Converts the result of writing to standard output. A closed pipe is not an error, because its
/// reader wants no more.
pub fn printed(result: io::Result<()>) -> Result<(), Failure> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::new(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

/// Replaces the file at `path`. An interrupt takes effect afterwards, so that no temporary file is left.
pub fn write_file(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Failure> {
    // A pipe or a device has no temporary file, and writing to it may block for ever.
    let is_stream = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
    let write = || moonpoly::write_file(path, content);
    Ok(if is_stream {
        write()
    } else {
        interrupts::deferred(write)
    }?)
}

/// Writes `content` to `path`, or to standard output.
pub fn write(path: Option<&Path>, content: impl AsRef<[u8]>) -> Result<(), Failure> {
    if let Some(path) = path.filter(|path| !is_standard(path)) {
        return write_file(path, content);
    }
    let mut out = io::stdout().lock();
    printed(out.write_all(content.as_ref()).and_then(|()| out.flush()))
}

fn real_file(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(path).ok().filter(|path| path.is_file())
}

/// Whether the real file `output` is a picture in the folder `input`.
fn is_page_of(input: &Path, output: &Path) -> bool {
    const PICTURES: [&str; 6] = ["png", "jpg", "jpeg", "jp2", "tif", "tiff"];

    let extension = output.extension().unwrap_or_default();
    PICTURES
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
        && fs::canonicalize(input).is_ok_and(|folder| output.parent() == Some(&folder))
}

/// Whether `output` is the `input` itself, or one of its pages.
fn would_replace(input: &Path, output: Option<&Path>) -> bool {
    // Where the system has this link, it leads to the file that standard input was redirected from.
    let input = if is_standard(input) {
        Path::new("/dev/stdin")
    } else {
        input
    };
    (output.filter(|path| !is_standard(path)).and_then(real_file))
        .is_some_and(|output| is_page_of(input, &output) || Some(output) == real_file(input))
}

/// Refuses an `output` that would replace the `input`, which a message calls `what`.
pub fn protect(input: &Path, what: &str, output: Option<&Path>) -> Result<(), Failure> {
    if would_replace(input, output) {
        let name = visible(&input.to_string_lossy()).into_owned();
        return Err(Failure::new(format!(
            "{name}: -o would replace the {what}; choose another name"
        )));
    }
    Ok(())
}

/// Refuses an `output` that would replace the source `input`.
pub fn refuse_overwriting(input: &Path, output: Option<&Path>) -> Result<(), Failure> {
    if would_replace(input, output) {
        return Err(Failure::new(format!(
            "{}: -o would replace the source; choose another name, \
             or use `fix --write` to fix it in place",
            visible(&input.to_string_lossy())
        )));
    }
    Ok(())
}
