//! Reading and checking a table.

use std::fs::File;
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use moonpoly_input::limits;
use moonpoly_review::{Document, Jpl, Options, Review};
use moonpoly_table::Failure;
use moonpoly_table::words::visible;

use crate::{Ephemeris, Error, ErrorKind, Report};

/// A choice of the caller's that some findings mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// [`Proofreader::year`]. In a sentence, a year follows its name.
    Year,
    /// [`Proofreader::reference`] with `None`.
    NoReference,
}

/// Reads and checks tables in any format that the `moonpoly` program reads.
///
/// ```
/// use moonpoly::Proofreader;
///
/// // The days' own redundancy is enough to find both wrong signs.
/// let proofreader = Proofreader::new().reference(None);
/// let report = proofreader.check_file("fixtures/almanac-2012.txt")?;
/// assert_eq!(report.errors().count(), 2);
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Proofreader {
    options: Options,
    reference: Option<Ephemeris>,
}

impl Default for Proofreader {
    fn default() -> Self {
        Self::new()
    }
}

impl Proofreader {
    /// The years that a table may be for.
    pub const YEARS: RangeInclusive<i32> = moonpoly_table::Date::YEARS;

    /// One that compares with the built-in ephemeris and finds the year itself.
    pub fn new() -> Self {
        Self {
            options: Options::default(),
            reference: Some(Ephemeris::builtin()),
        }
    }

    /// Takes dates that have no year to be in `year`.
    #[must_use]
    pub fn year(mut self, year: i32) -> Self {
        self.options.year = Some(year);
        self
    }

    /// Compares with another ephemeris; with `None`, days are judged by their
    /// neighbours alone.
    #[must_use]
    pub fn reference(self, reference: Option<Ephemeris>) -> Self {
        Self { reference, ..self }
    }

    /// Has findings call `setting` by the `name` that it has for the caller's
    /// users, such as a flag. By default they describe it in plain words.
    #[must_use]
    pub fn name_setting(mut self, setting: Setting, name: impl Into<String>) -> Self {
        match setting {
            Setting::Year => self.options.names.year = name.into(),
            Setting::NoReference => self.options.names.no_reference = name.into(),
        }
        self
    }

    /// Checks the file at `path`. Errors in the table are findings, not an
    /// `Err`.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Result<Report, Error> {
        self.check(&path.as_ref().to_string_lossy(), || {
            let file = File::open(&path).map_err(|error| {
                Failure::new(ErrorKind::Io, format!("cannot open it: {error}"))
                    .remedy("check the path")
                    .caused_by(error)
            })?;
            limits::read(&file, file.metadata().map_or(0, |metadata| metadata.len()))
        })
    }

    /// Checks `bytes`, which messages call `name`.
    pub fn check_bytes(&self, name: &str, bytes: &[u8]) -> Result<Report, Error> {
        self.check(name, || limits::read(bytes, bytes.len() as u64))
    }

    /// Checks all that `input` gives, which messages call `name`. An endless
    /// stream is refused once it passes the limit on size.
    pub fn check_reader(&self, name: &str, input: impl Read) -> Result<Report, Error> {
        self.check(name, || limits::read(input, 0))
    }

    fn check(
        &self,
        name: &str,
        read: impl FnOnce() -> Result<Vec<u8>, Failure>,
    ) -> Result<Report, Error> {
        if let Some(year) = self.options.year.filter(|year| !Self::YEARS.contains(year)) {
            let (first, last) = Self::YEARS.into_inner();
            return Err(Error::invalid(format!(
                "the year {year} is not from {first} to {last}"
            )));
        }
        let bytes = read().map_err(|failure| Error::new(failure.about(&visible(name))))?;
        self.review(name, bytes)
            .map(|review| Report::new(review, self.reference.clone()))
            .map_err(Error::new)
    }

    fn review(&self, name: &str, bytes: Vec<u8>) -> Result<Review, Failure> {
        let mut reference = Jpl::cache(self.reference.as_ref().map(Ephemeris::jpl));
        let document = Document::new(name, bytes, &self.options, &mut reference)?;
        Review::new(document, &self.options, &mut reference)
    }
}
