//! Extensions of file formats that moonpoly does not write, for which TOML would be wrong. Any
//! other unknown extension, such as `.dat`, gets TOML.

use std::path::Path;

use moonpoly::Format;
use moonpoly::words::visible;

use crate::outcome::Failure;
use crate::terminal;

/// `.f` and `.for` are fixed-form Fortran, and the module that moonpoly writes is free-form.
const LANGUAGES: &str = "ada adb ads asm bas cbl cjs clj cs cu d dart el elm erl ex exs f f77 for \
    fs ftn go groovy hs ino java jl jsx kt lisp lua m ml mm nim pas php pl pm pro ps1 pyi \
    pyx r rb rkt s scala scm sh sql swift tcl ts tsx v vb wl zig";
const DOCUMENTS: &str = "docx fits h5 ipynb mat npy npz ods odt parquet pdf tex xls xlsx \
    xml yaml yml";

/// Refuses `path` if its extension is one of those.
pub fn refuse_foreign(path: &Path) -> Result<(), Failure> {
    let extension = path.extension().unwrap_or_default();
    let mut foreign = LANGUAGES.split(' ').chain(DOCUMENTS.split(' '));
    match foreign.find(|known| extension.eq_ignore_ascii_case(known)) {
        Some(known) => Err(Failure::new(format!(
            "{}: moonpoly does not write .{known} files; use .toml, .txt, .json, .csv, .h, \
             .rs, .py, .f90, .js or .html, or choose a layout with --to or --template",
            visible(&path.to_string_lossy())
        ))),
        None => Ok(()),
    }
}

/// Says that TOML was written to `path`, if its extension names no format.
pub fn note_unknown(path: &Path) {
    if let (Some(extension), None) = (path.extension(), Format::of_path(path)) {
        terminal::note(format_args!(
            "the extension .{} names no format, so {} is TOML; choose another with --to",
            visible(&extension.to_string_lossy()),
            visible(&path.to_string_lossy())
        ));
    }
}
