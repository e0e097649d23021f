//! A table in each output format.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod code;
mod data;
mod name;

use std::path::Path;

use moonpoly_diagnostic::words::counted;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_table::{Table, schema};

pub use name::Name;

/// An output format. A later release may add formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The canonical form: one table gives one sequence of bytes.
    Toml,
    /// The Almanac's printed layout.
    Text,
    /// The canonical form's keys, as JSON.
    Json,
    /// A row for each day and quantity.
    Csv,
    /// A C header with an evaluator.
    C,
    /// A Rust module with an evaluator.
    Rust,
    /// A Python module with an evaluator.
    Python,
    /// A Fortran 2008 module with an evaluator.
    Fortran,
}

// `moonpoly` exports this type as it is, so every public method of it is part of the released API.
impl Format {
    /// The formats that moonpoly also reads, then the source-code formats.
    pub const ALL: &[Self] = &[
        Self::Toml,
        Self::Text,
        Self::Json,
        Self::Csv,
        Self::C,
        Self::Rust,
        Self::Python,
        Self::Fortran,
    ];

    /// Its name in lower case, such as `toml`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Toml => "toml",
            Self::Text => "text",
            Self::Json => "json",
            Self::Csv => "csv",
            Self::C => "c",
            Self::Rust => "rust",
            Self::Python => "python",
            Self::Fortran => "fortran",
        }
    }

    /// The format that the extension of `path` suggests.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        Some(
            match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
                "toml" => Self::Toml,
                "txt" | "text" => Self::Text,
                "json" => Self::Json,
                "csv" => Self::Csv,
                "h" | "c" | "hpp" | "hh" | "hxx" | "h++" | "cpp" | "cc" | "cxx" | "c++" => Self::C,
                "rs" => Self::Rust,
                "py" => Self::Python,
                "f90" | "f95" | "f03" | "f08" => Self::Fortran,
                _ => return None,
            },
        )
    }
}

/// Whether `format` is source code, which is not read again.
pub fn is_code(format: Format) -> bool {
    matches!(
        format,
        Format::C | Format::Rust | Format::Python | Format::Fortran
    )
}

/// Whether `table` has corrections that `format` would leave out.
pub fn loses_corrections(table: &Table, format: Format) -> bool {
    format == Format::Csv && !table.corrections.is_empty() && !data::needs_notes(table)
}

/// The sorted `table` in `format`. Source code is refused if proofreading left
/// any `errors`. Only source code takes a `name`.
pub fn write(
    table: &Table,
    format: Format,
    errors: usize,
    name: Option<Name<'_>>,
) -> Result<Vec<u8>, Failure> {
    if name.is_some() && !is_code(format) {
        let problem = format!(
            "only source code takes a name, and {} is not source code",
            format.key()
        );
        return Err(Failure::new(ErrorKind::InvalidArgument, problem)
            .remedy("leave the name out, or write c, rust, python or fortran"));
    }
    if is_code(format) && (errors > 0 || table.unreadable() > 0) {
        let problem = format!(
            "source code is written only for a table without errors, \
             and this one has {}",
            counted(errors.max(1), "error")
        );
        return Err(Failure::new(ErrorKind::HasErrors, problem).remedy("fix it first"));
    }
    Ok(match format {
        Format::Toml => schema::to_toml(table),
        Format::Text => moonpoly_text::print(table).into_bytes(),
        Format::Json => data::json(table),
        Format::Csv => data::csv(table),
        Format::C => code::C.write(table, name),
        Format::Rust => code::RUST.write(table, name),
        Format::Python => code::PYTHON.write(table, name),
        Format::Fortran => code::FORTRAN.write(table, name),
    })
}
