//! A table in each output format.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod code;
mod data;

use std::path::Path;

use moonpoly_table::words::counted;
use moonpoly_table::{Table, schema};

/// An output format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The canonical form.
    Toml,
    /// The Almanac's layout.
    Text,
    /// The canonical form's keys, as JSON.
    Json,
    /// A row for each day and quantity.
    Csv,
    /// One header.
    C,
    /// One module.
    Rust,
    /// One module.
    Python,
    /// One module, Fortran 2008.
    Fortran,
}

/// A table that a program must not be given.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("source code is written only for a table without errors, and this one has {}; mend it with `moonpoly fix` first", counted(*.0, "error"))]
pub struct HasErrors(usize);

impl Format {
    /// The formats that moonpoly also reads, then the source-code formats.
    pub const ALL: [Self; 8] = [
        Self::Toml,
        Self::Text,
        Self::Json,
        Self::Csv,
        Self::C,
        Self::Rust,
        Self::Python,
        Self::Fortran,
    ];

    /// Its name on the command line.
    pub fn key(self) -> &'static str {
        [
            "toml", "text", "json", "csv", "c", "rust", "python", "fortran",
        ][self as usize]
    }

    /// The format that `path`'s extension suggests.
    pub fn of_path(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_ascii_lowercase().to_str()? {
            "toml" => Self::Toml,
            "txt" | "text" => Self::Text,
            "json" => Self::Json,
            "csv" => Self::Csv,
            "h" | "c" => Self::C,
            "rs" => Self::Rust,
            "py" => Self::Python,
            "f90" | "f95" | "f03" | "f08" => Self::Fortran,
            _ => return None,
        })
    }

    /// Whether it is source code.
    pub fn is_code(self) -> bool {
        matches!(self, Self::C | Self::Rust | Self::Python | Self::Fortran)
    }

    /// Whether `table`'s corrections are part of what is written.
    pub fn records_corrections(self, table: &Table) -> bool {
        self != Self::Csv || data::has_computed_values(table)
    }

    /// The sorted `table`, in which proofreading left so many `errors`.
    pub fn write(self, table: &Table, errors: usize) -> Result<Vec<u8>, HasErrors> {
        let errors = errors.max(table.unreadable().min(1));
        Ok(match self {
            _ if self.is_code() && errors > 0 => return Err(HasErrors(errors)),
            Self::Toml => schema::to_toml(table),
            Self::Text => moonpoly_text::print(table).into_bytes(),
            Self::Json => data::json(table),
            Self::Csv => data::csv(table),
            Self::C => code::C.write(table),
            Self::Rust => code::RUST.write(table),
            Self::Python => code::PYTHON.write(table),
            Self::Fortran => code::FORTRAN.write(table),
        })
    }
}
