//! The options of the commands that write a table.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use moonpoly::{Format, Report, Table, Template};

use crate::options::Sources;
use crate::outcome::Failure;
use crate::{extensions, output, terminal};

// Where to write a table, and as what.
#[derive(Debug, Args)]
pub struct Output {
    /// The format to write [default: by the extension of OUT, else toml]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    to: Option<Format>,
    /// Write the table in the layout of this Jinja template
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "to")]
    template: Option<PathBuf>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Prefix for the names in generated source code
    #[arg(long, value_name = "IDENT")]
    name: Option<String>,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.key())).try_map(|key| {
        Format::ALL
            .iter()
            .copied()
            .find(|format| format.key() == key)
            .ok_or("no such format")
    })
}

impl Output {
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    fn format(&self) -> Result<Format, Failure> {
        match (self.to, &self.output) {
            (Some(format), _) => Ok(format),
            (None, None) => Ok(Format::Toml),
            (None, Some(path)) => {
                extensions::refuse_foreign(path)?;
                Ok(Format::of_path(path).unwrap_or(Format::Toml))
            }
        }
    }

    pub fn write(&self, table: &Table) -> Result<(), Failure> {
        if let Some(path) = &self.template {
            output::protect(path, "template", self.path())?;
            return output::write(
                self.path(),
                table.write_template(&Template::open(path)?, self.name.as_deref())?,
            );
        }
        let format = self.format()?;
        let content = match &self.name {
            Some(name) => table.write_named(format, name)?,
            None => table.write(format)?,
        };
        output::write(self.output.as_deref(), content)?;
        if let (None, Some(path)) = (self.to, &self.output) {
            extensions::note_unknown(path);
        }
        if table.loses_corrections(format) {
            terminal::note(
                "CSV holds only the numbers; TOML, JSON and text keep the record of corrections",
            );
        }
        Ok(())
    }

    /// Like [`Self::write`], for a table of the `report` on `sources`. A source
    /// is replaced only if it is the only one, is TOML and stays so.
    pub fn write_from(
        &self,
        sources: &Sources,
        report: &Report,
        table: &Table,
    ) -> Result<(), Failure> {
        if self.template.is_some() || self.format()? != Format::Toml || !report.source_is_toml() {
            (sources.files.iter())
                .try_for_each(|path| output::refuse_overwriting(path, self.path()))?;
        }
        self.write(table)
    }
}
