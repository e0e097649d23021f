//! One table from several sources.

use std::fmt;
use std::io::Read;
use std::path::Path;

use moonpoly_input::Source;
use moonpoly_proof::ReferenceCache;
use moonpoly_review::{Document, NamedSource, Part};
use moonpoly_table::{SourceOrigin, SourceRecord};

use crate::{Date, Error, Proofreader, Report};

/// Gathers sources of any kinds into one table, from [`Proofreader::merge`].
///
/// Where two editions give the same day at New Year, that of the day's own year is kept. Any other day that is given
/// twice is read from both sources, cell by cell. The table records its sources, even if there is only one.
///
/// ```
/// use moonpoly::{Ephemeris, Fix, Format, Proofreader};
///
/// let next_year = Ephemeris::builtin().generate_year(2013)?.write(Format::Json)?;
/// let proofreader = Proofreader::new();
/// let mut merge = proofreader.merge();
/// merge.add_file("fixtures/almanac-2012.txt")?;
/// merge.add_reader("2013.json", next_year.as_bytes())?;
/// let table = merge.check()?.fixed(Fix::Certain);
/// assert_eq!(table.errors_left(), 0);
/// let [printed, generated] = &table.sources()[..] else { panic!() };
/// assert_eq!(printed.last.to_string(), "2012-12-31");
/// assert!(generated.is_generated && !printed.is_generated);
/// # Ok::<(), moonpoly::Error>(())
/// ```
pub struct Merge<'a> {
    proofreader: &'a Proofreader,
    cache: ReferenceCache<'a>,
    parts: Vec<Part>,
}

impl fmt::Debug for Merge<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Vec::from_iter(self.parts.iter().map(|part| &part.named.name));
        f.debug_struct("Merge")
            .field("sources", &names)
            .finish_non_exhaustive()
    }
}

impl<'a> Merge<'a> {
    pub(crate) fn new(proofreader: &'a Proofreader) -> Self {
        Self {
            proofreader,
            cache: proofreader.cache(),
            parts: Vec::new(),
        }
    }

    fn add(&mut self, name: &str, (source, sha256): (Source, String)) -> Result<(), Error> {
        let read = NamedSource::read(name, source, &self.proofreader.options, &mut self.cache);
        let (named, reading) = read.map_err(Error::new)?;
        self.parts.push(Part {
            named,
            reading,
            sha256,
        });
        Ok(())
    }

    /// Reads the file at `path`, or the pictures in that folder.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        self.add(
            &path.to_string_lossy(),
            self.proofreader.digested_file(path)?,
        )
    }

    /// Reads all that `input` gives, which messages and the table call `name`.
    pub fn add_reader(&mut self, name: &str, input: impl Read) -> Result<(), Error> {
        self.add(name, self.proofreader.digested(name, input)?)
    }

    /// Proofreads the sources as one table. There must be at least one.
    pub fn check(mut self) -> Result<Report, Error> {
        if self.parts.is_empty() {
            return Err(Error::invalid("there is no source to merge".to_owned()));
        }
        let document = Document::merged(self.parts, &self.proofreader.options, &mut self.cache);
        self.proofreader.report(document, &mut self.cache)
    }
}

/// A span of a table's days that have one source and one origin, from [`Table::sources`](crate::Table::sources).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableSource {
    /// The path or name of the file. It is `None` if the span only marks a part of a single source.
    pub name: Option<String>,
    /// The SHA-256 of that file, in hexadecimal.
    pub sha256: Option<String>,
    /// The first day of the span.
    pub first: Date,
    /// Its last day.
    pub last: Date,
    /// `transcribed`, `generated from` an ephemeris and method, or `merged` for a file with sources of its own.
    pub origin: String,
    /// Whether the source says that these days were computed.
    pub is_generated: bool,
}

impl TableSource {
    pub(crate) fn new(record: &SourceRecord) -> Self {
        let (name, sha256) = record.name_and_digest();
        Self {
            name,
            sha256,
            first: Date(record.first),
            last: Date(record.last),
            origin: record.origin.to_string(),
            is_generated: matches!(record.origin, SourceOrigin::Generated(_)),
        }
    }
}
