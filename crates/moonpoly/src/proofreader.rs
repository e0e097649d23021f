//! Reading and checking a table.

use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use moonpoly_container::{Request, digest, limits, store};
use moonpoly_diagnostic::Failure;
use moonpoly_diagnostic::words::visible;
use moonpoly_input::Source;
use moonpoly_proof::ReferenceCache;
use moonpoly_proof::findings::Stretch;
use moonpoly_review::{Document, Jpl, Options, Review};

use crate::{Date, Decisions, Ephemeris, Error, Merge, Reading, Report};

/// A choice of the caller's that some findings mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// [`Proofreader::year`]. In a sentence, a year follows its name.
    Year,
    /// [`Proofreader::reference`] with `None`.
    NoReference,
    /// [`Proofreader::span`]. It is mentioned only if it has been given a name.
    Span,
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
    pub(crate) options: Options,
    request: Request,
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

    /// A proofreader that compares with the built-in ephemeris and determines the year itself.
    pub fn new() -> Self {
        Self {
            options: Options::default(),
            request: Request::default(),
            reference: Some(Ephemeris::builtin()),
        }
    }

    /// Sets the year of dates that have none.
    #[must_use]
    pub fn year(mut self, year: i32) -> Self {
        self.options.year = Some(year);
        self
    }

    /// Sets the days that a table must cover. One of them that it lacks is an error, and no other day is
    /// reported as missing. The days that it has beyond them are still checked.
    ///
    /// ```
    /// use moonpoly::{Date, Proofreader};
    ///
    /// let two_years = Proofreader::new().span(Date::new(2012, 1, 1)?..=Date::new(2013, 12, 31)?);
    /// let report = two_years.check_file("fixtures/truth-2012.csv")?;
    /// assert_eq!(report.errors().next().unwrap().rule, "missing-days");
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    #[must_use]
    pub fn span(mut self, days: RangeInclusive<Date>) -> Self {
        self.options.span = Some(Stretch::new(days.start().0, days.end().0));
        self
    }

    /// Compares with another ephemeris; with `None`, days are judged by their neighbours alone.
    #[must_use]
    pub fn reference(self, reference: Option<Ephemeris>) -> Self {
        Self { reference, ..self }
    }

    /// Sets whether each year is compared digit for digit with the method that its digits prove, as it is
    /// by default. Otherwise, and always without a reference, the statistical decoder judges every day.
    #[must_use]
    pub fn match_editions(mut self, matches: bool) -> Self {
        self.options.ignores_editions = !matches;
        self
    }

    /// Sets the `name` that findings use for `setting`, such as the caller's own flag. By default
    /// they describe it in plain words.
    #[must_use]
    pub fn name_setting(mut self, setting: Setting, name: impl Into<String>) -> Self {
        match setting {
            Setting::Year => self.options.names.year = name.into(),
            Setting::NoReference => self.options.names.no_reference = name.into(),
            Setting::Span => self.options.names.span = Some(name.into()),
        }
        self
    }

    /// Reads only these pages of a PDF or a scan, counted from 1 as they stand
    /// in the file. A range up to `usize::MAX` runs to the last page.
    ///
    /// ```
    /// use moonpoly::Proofreader;
    ///
    /// let proofreader = Proofreader::new().pages([2..=3]);
    /// let report = proofreader.check_file("fixtures/2019/pages.pdf")?;
    /// assert_eq!(report.as_read().dates().count(), 32);
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    #[must_use]
    pub fn pages(mut self, pages: impl IntoIterator<Item = RangeInclusive<usize>>) -> Self {
        self.request.pages = Some(pages.into_iter().collect());
        self
    }

    /// Takes each decided cell as the book's, whatever the source reads there. A
    /// decision that is stale, or cannot be about the table, is an error of the
    /// kind [`BadDecision`](crate::ErrorKind::BadDecision). Decisions that name their sources are not
    /// used for any other table; see [`Decisions::applies_to`].
    #[must_use]
    pub fn decisions(mut self, decisions: Decisions) -> Self {
        self.options.decisions.clear();
        self.add_decisions(decisions)
    }

    /// Like [`Self::decisions`], but keeps the decisions that were given before. Two files must not
    /// decide one cell differently.
    #[must_use]
    pub fn add_decisions(mut self, decisions: Decisions) -> Self {
        self.options.decisions.push(decisions.0);
        self
    }

    /// Calls `listener` with the number of a scan's pictures read and their total, once before the
    /// first and again after each. It may be called from any thread, but never twice at once.
    #[must_use]
    pub fn on_progress(mut self, listener: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        self.request.listen(listener);
        self
    }

    /// Checks the file at `path`, or the pictures in that folder. Errors in the
    /// table are findings, not an `Err`.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Result<Report, Error> {
        let path = path.as_ref();
        self.check(&path.to_string_lossy(), || {
            Source::open(path, &self.request)
        })
    }

    /// Checks `bytes`, which messages call `name`.
    pub fn check_bytes(&self, name: &str, bytes: &[u8]) -> Result<Report, Error> {
        self.check(name, || {
            Source::of_bytes(limits::read(bytes, bytes.len() as u64)?, &self.request)
        })
    }

    /// Checks all that `input` gives, which messages call `name`. An endless
    /// stream is refused once it passes the limit on size.
    pub fn check_reader(&self, name: &str, input: impl Read) -> Result<Report, Error> {
        self.check(name, || {
            Source::of_bytes(limits::read(input, 0)?, &self.request)
        })
    }

    /// Reads the file at `path`, or the pictures in that folder, without proofreading it. The reference is
    /// used only to identify a year that is not stated, and decisions are not applied.
    pub fn read_file(&self, path: impl AsRef<Path>) -> Result<Reading, Error> {
        let path = path.as_ref();
        self.reading(&path.to_string_lossy(), self.digested_file(path)?)
    }

    /// Like [`Self::read_file`], for all that `input` gives, which messages call `name`.
    pub fn read(&self, name: &str, input: impl Read) -> Result<Reading, Error> {
        self.reading(name, self.digested(name, input)?)
    }

    fn reading(&self, name: &str, (source, sha256): (Source, String)) -> Result<Reading, Error> {
        let options = Options {
            decisions: Vec::new(),
            ..self.options.clone()
        };
        let document =
            Document::new(name, source, &options, &mut self.cache()).map_err(Error::new)?;
        let report = Report::new(Review::unchecked(document, &options), None);
        Ok(Reading { report, sha256 })
    }

    /// The source at `path`, with its SHA-256.
    pub(crate) fn digested_file(&self, path: &Path) -> Result<(Source, String), Error> {
        let name = path.to_string_lossy();
        if !path.is_file() && !path.is_dir() {
            // A pipe can be read only once.
            let bytes = self.open(&name, || store::read(path))?;
            return self.digested(&name, &bytes[..]);
        }
        self.open(&name, || {
            Ok((Source::open(path, &self.request)?, digest::of_path(path)?))
        })
    }

    /// The source that `input` gives, with its SHA-256.
    pub(crate) fn digested(&self, name: &str, input: impl Read) -> Result<(Source, String), Error> {
        self.open(name, || {
            let bytes = limits::read(input, 0)?;
            let sha256 = digest::of_bytes(&bytes);
            Ok((Source::of_bytes(bytes, &self.request)?, sha256))
        })
    }

    /// Begins a table that is made from several sources, and records each of them.
    pub fn merge(&self) -> Merge<'_> {
        Merge::new(self)
    }

    pub(crate) fn cache(&self) -> ReferenceCache<'_> {
        Jpl::cache(self.reference.as_ref().map(Ephemeris::jpl))
    }

    /// Calls `read` for the source that has this `name`, if the settings are possible.
    fn open<T>(&self, name: &str, read: impl FnOnce() -> Result<T, Failure>) -> Result<T, Error> {
        if let Some(year) = self.options.year.filter(|year| !Self::YEARS.contains(year)) {
            let (first, last) = Self::YEARS.into_inner();
            return Err(Error::invalid(format!(
                "the year {year} is not from {first} to {last}"
            )));
        }
        if let Some(Stretch { first, last }) =
            self.options.span.filter(|span| span.last < span.first)
        {
            return Err(Error::invalid(format!(
                "the span ends on {last}, before it begins on {first}"
            )));
        }
        read().map_err(|failure| Error::new(failure.about(&visible(name))))
    }

    pub(crate) fn report(
        &self,
        document: Result<Document, Failure>,
        cache: &mut ReferenceCache<'_>,
    ) -> Result<Report, Error> {
        let review = document.and_then(|document| Review::new(document, &self.options, cache));
        Ok(Report::new(
            review.map_err(Error::new)?,
            self.reference.clone(),
        ))
    }

    fn check(
        &self,
        name: &str,
        read: impl FnOnce() -> Result<Source, Failure>,
    ) -> Result<Report, Error> {
        let (source, mut cache) = (self.open(name, read)?, self.cache());
        let document = cache.prefetching(moonpoly_text::likely_year(source.text()), |cache| {
            Document::new(name, source, &self.options, cache)
        });
        self.report(document, &mut cache)
    }
}
