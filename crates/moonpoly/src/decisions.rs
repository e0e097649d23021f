//! A person's readings of the book.

use std::path::Path;

use crate::{Error, Report};

/// What a person has seen in the book, as a [`ProofSheet`](crate::ProofSheet)
/// saves it, for [`Proofreader::decisions`](crate::Proofreader::decisions).
///
/// A decided cell is checked like any other. If it fails, it is the book that is wrong:
///
/// ```
/// use moonpoly::{Decisions, Fix, Format, Proofreader};
///
/// let file = b"format = 1
/// [[decision]]
/// date = 2012-02-28
/// quantity = 'dec'
/// index = 4
/// printed = -0.0003525";
/// let proofreader = Proofreader::new().decisions(Decisions::from_bytes("seen.toml", file)?);
/// let report = proofreader.check_file("fixtures/almanac-2012.txt")?;
/// assert_eq!(report.findings()[0].rule, "misprint");
/// assert!(report.fixed(Fix::Certain).write(Format::Toml)?.contains("confirmed"));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decisions(pub(crate) moonpoly_input::Decisions);

impl Decisions {
    /// Reads the file at `path`. An error names its line.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let decisions = moonpoly_input::Decisions::open(path.as_ref());
        decisions.map(Self).map_err(Error::new)
    }

    /// Reads `bytes`, which messages call `name`.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let decisions = moonpoly_input::Decisions::new(name, bytes.to_vec());
        decisions.map(Self).map_err(Error::new)
    }

    /// Whether the file names `path` as a source on which its decisions were made.
    pub fn names_source(&self, path: impl AsRef<Path>) -> bool {
        self.0.names_source(&path.as_ref().to_string_lossy())
    }

    /// Whether these decisions are about the table of `report`. They are if they name no source, or if
    /// one that they name has the path or the content of one of its sources.
    pub fn applies_to(&self, report: &Report) -> bool {
        self.0.applies_to(&report.review.document.identities())
    }
}
