//! The command line, and the options that several commands share.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueHint};
use moonpoly_ephemeris::Ephemeris;
use moonpoly_export::Format;
use moonpoly_review::{Document, Jpl, Review};
use moonpoly_table::Date;

use crate::Failure;
use crate::commands::{audit, check, convert, diff, eval, fix, generate};

const EXAMPLES: &str = "\
Examples:
  moonpoly check moon.txt                     name each wrong cell and its right value
  moonpoly fix moon.txt -o moon.toml          write the mended table
  moonpoly generate --year 2027 -o moon.h     make a year's coefficients as a C header
  moonpoly eval moon.toml 2012-01-21T13:24    give the Moon's place

FILE may be printed text, a PDF, OCR output, CSV, a workbook, TOML or JSON; `-` is standard input.
Exit status: 0 done with no error left, 1 errors found or left, 2 the job could not be done.
Colour is used only at a terminal, and never if NO_COLOR is set.";

/// Transcribes, proofreads and regenerates the Almanac's daily polynomials for the Moon
#[derive(Debug, Parser)]
#[command(name = "moonpoly", version, after_help = EXAMPLES, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    Check(check::Arguments),
    Fix(fix::Arguments),
    Convert(convert::Arguments),
    Eval(eval::Arguments),
    Diff(diff::Arguments),
    Generate(generate::Arguments),
    Audit(audit::Arguments),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  moonpoly completions bash > ~/.local/share/bash-completion/completions/moonpoly"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  moonpoly man | man -l -")]
    Man,
    /// Print the terms of moonpoly and of the work it builds on
    Licenses,
}

/// `--year`, within the years that a table may be for.
pub fn year_parser() -> impl TypedValueParser<Value = i32> {
    clap::value_parser!(i32).range(i64::from(*Date::YEARS.start())..=i64::from(*Date::YEARS.end()))
}

#[derive(Debug, Args)]
pub struct EphemerisChoice {
    /// The reference: `builtin` (DE440, 1950 to 2060), `none`, or an SPK kernel
    #[arg(long, default_value = "builtin", value_name = "builtin|none|FILE.bsp", value_hint = ValueHint::FilePath)]
    ephemeris: PathBuf,
}

impl EphemerisChoice {
    pub fn open(&self) -> Result<Option<Jpl>, Failure> {
        Ok(match self.ephemeris.to_str() {
            Some("none") => None,
            Some("builtin") => Some(Jpl(Ephemeris::builtin())),
            _ => Some(Jpl(Ephemeris::open(&self.ephemeris)?)),
        })
    }
}

/// How to read a table.
#[derive(Debug, Args)]
pub struct Input {
    /// The year of dates that have none [default: as stated in the file, or else identified]
    #[arg(long, value_parser = year_parser())]
    year: Option<i32>,
    #[command(flatten)]
    pub reference: EphemerisChoice,
}

impl Input {
    /// Reads and proofreads `path`, or standard input for `-`.
    pub fn review_with(
        &self,
        path: &Path,
        sky: &mut moonpoly_proof::ReferenceCache<'_>,
    ) -> Result<Review, Failure> {
        let document = match crate::files::is_standard(path) {
            true => Document::from_reader("<stdin>", std::io::stdin().lock(), 0, self.year, sky)?,
            false => Document::open(path, self.year, sky)?,
        };
        Ok(Review::new(document, sky)?)
    }

    /// The same, for a command that needs the reference for nothing else.
    pub fn review(&self, path: &Path) -> Result<Review, Failure> {
        self.review_with(path, &mut Jpl::sky(self.reference.open()?.as_ref()))
    }
}

/// Where to write a table, and as what.
#[derive(Debug, Args)]
pub struct Output {
    /// The format to write [default: by the extension of OUT, else toml]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    to: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let named = |key: String| {
        Format::ALL
            .into_iter()
            .find(|format| format.key() == key)
            .ok_or("no such format")
    };
    PossibleValuesParser::new(Format::ALL.map(Format::key)).try_map(named)
}

impl Output {
    pub fn format(&self) -> Format {
        self.to
            .or_else(|| Format::of_path(self.output.as_ref()?))
            .unwrap_or(Format::Toml)
    }

    /// Writes the sorted `table`, which has so many `errors`.
    pub fn write(&self, table: &moonpoly_table::Table, errors: usize) -> Result<(), Failure> {
        let format = self.format();
        crate::files::write(self.output.as_deref(), &format.write(table, errors)?)?;
        if !table.corrections.is_empty() && !format.records_corrections(table) {
            crate::terminal::note(
                "CSV holds only the numbers; TOML, JSON and text keep the record of corrections",
            );
        }
        Ok(())
    }

    /// Like [`Self::write`], for a table read from `path`. That file is replaced only if it is TOML
    /// and stays so; any other source holds more than the table.
    pub fn write_from(
        &self,
        path: &Path,
        document: &Document,
        table: &moonpoly_table::Table,
        errors: usize,
    ) -> Result<(), Failure> {
        if !(document.source.is_toml() && self.format() == Format::Toml) {
            crate::files::refuse_overwriting(path, self.output.as_deref())?;
        }
        self.write(table, errors)
    }
}
