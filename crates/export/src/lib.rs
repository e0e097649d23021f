//! A table in each output format.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod context;
mod data;
mod name;
mod publication;
mod template;

use std::path::Path;

use moonpoly_diagnostic::words::counted;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_table::{Table, schema};

pub use name::Name;
pub use template::Template;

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
    /// An ECMAScript module with an evaluator.
    JavaScript,
    /// The publication: a page of notes with a worked example, and then the tables, to read or to print.
    Html,
}

// `moonpoly` exports this type as it is, so every public method of it is part of the released API.
impl Format {
    /// Every format. moonpoly reads them all.
    pub const ALL: &[Self] = &[
        Self::Toml,
        Self::Text,
        Self::Json,
        Self::Csv,
        Self::C,
        Self::Rust,
        Self::Python,
        Self::Fortran,
        Self::JavaScript,
        Self::Html,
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
            Self::JavaScript => "javascript",
            Self::Html => "html",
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
                "js" | "mjs" => Self::JavaScript,
                "html" | "htm" => Self::Html,
                _ => return None,
            },
        )
    }
}

/// The template of `format`, if that is source code.
fn template_of(format: Format) -> Option<Template> {
    Some(Template::built_in(match format {
        Format::C => include_str!("../templates/c.jinja"),
        Format::Rust => include_str!("../templates/rust.jinja"),
        Format::Python => include_str!("../templates/python.jinja"),
        Format::Fortran => include_str!("../templates/fortran.jinja"),
        Format::JavaScript => include_str!("../templates/javascript.jinja"),
        Format::Toml | Format::Text | Format::Json | Format::Csv | Format::Html => return None,
    }))
}

/// Whether `table` has corrections that `format` would leave out.
pub fn loses_corrections(table: &Table, format: Format) -> bool {
    format == Format::Csv && !table.corrections.is_empty() && !data::needs_notes(table)
}

/// The sorted `table` in the layout of `template`. It is refused if proofreading left any `errors`.
pub fn fill(
    table: &Table,
    template: &Template,
    errors: usize,
    name: Option<Name<'_>>,
) -> Result<String, Failure> {
    if errors > 0 || table.unreadable() > 0 {
        let problem = format!(
            "source code is written only for a table without errors, and this one has {}",
            counted(errors.max(1), "error")
        );
        return Err(Failure::new(ErrorKind::HasErrors, problem).remedy("fix it first"));
    }
    template.fill(table, name)
}

/// The sorted `table` in `format`. Source code is refused if proofreading left
/// any `errors`. Only source code takes a `name`.
pub fn write(
    table: &Table,
    format: Format,
    errors: usize,
    name: Option<Name<'_>>,
) -> Result<Vec<u8>, Failure> {
    if let Some(template) = template_of(format) {
        return fill(table, &template, errors, name).map(String::into_bytes);
    }
    if name.is_some() {
        let problem = format!(
            "only source code takes a name, and {} is not source code",
            format.key()
        );
        return Err(Failure::new(ErrorKind::InvalidArgument, problem)
            .remedy("leave the name out, or write c, rust, python, fortran or javascript"));
    }
    Ok(match format {
        Format::Text => moonpoly_text::print(table).into_bytes(),
        Format::Json => data::json(table),
        Format::Csv => data::csv(table),
        Format::Html => publication::html(table, errors).into_bytes(),
        _ => schema::to_toml(table),
    })
}
