//! What is irregular about a source, as opposed to its numbers.

use crate::{ByQuantity, Coefficient, Figure, Rule, Sign};

/// An irregularity of a cell that leaves its value beyond doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Blemish {
    /// `330 2720 988+`
    LostPoint,
    /// `122.479+`
    StrayPoint,
    /// `7:0597 081+`
    OddPoint,
    /// `1414+`
    OddSpacing,
    /// `1 215--`
    DoubledSign,
    /// `149 389+,`
    Speck,
    /// `-755` for `755-`, or `5773` for `5773+`, as a spreadsheet keeps them.
    MadeNumber,
}

/// A part of the worked example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExamplePart {
    /// One figure.
    Figure(Figure),
    /// The row of Horner's step with this number.
    Step(usize),
}

/// Why a record of typed data cannot be used, or not all of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RecordFault {
    /// Neither it nor any line above it has a date.
    NoDate,
    /// Its date is in no known form.
    UnreadableDate,
    /// The calendar lacks its date.
    ImpossibleDate,
    /// It does not say which quantity it gives.
    NoQuantity,
    /// It does not say which power of p it gives.
    NoIndex,
    /// It has this text after its last coefficient.
    Surplus(String),
}

/// Why a page that may hold part of the table was not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PageFault {
    /// Its instructions are missing, or break off.
    Damaged,
    /// Its fonts do not say which characters their glyphs are, and no table is
    /// seen when it is drawn.
    Undecodable,
    /// No table is seen in its picture, and the table breaks off beside it.
    Illegible,
    /// Its picture has coefficients that make no whole day.
    Fragmentary,
}

/// What a reader saw, with its figures. A count covers the whole source.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "each variant's line explains its fields")]
pub enum Irregularity {
    /// So many `cells` have this `blemish`.
    Blemished { blemish: Blemish, cells: usize },
    /// So many `cells` are irregularly grouped, but fit when read
    /// right-aligned.
    IrregularGroups { cells: usize },
    /// `glyph` ends so many `cells`, and stands for `sign`.
    ForeignSign {
        glyph: String,
        sign: Sign,
        cells: usize,
    },
    /// So many `rows` were placed by position, not by their labels.
    GarbledLabels { rows: usize },
    /// Row a5 and the row a`index` stood in each other's position.
    ExchangedLastRow { index: usize },
    /// So many `days` have no heading.
    MissingHeadings { days: usize },
    /// So many `days` have a misread or impossible heading.
    GarbledHeadings { days: usize },
    /// So many `lines` are headings without rows, or numbers that are no row.
    UnusedLines { lines: usize },
    /// These `pages`, from 1, have this `fault`.
    UnreadPages { fault: PageFault, pages: Vec<usize> },
    /// These `pages`, from 1, have text but no coefficient.
    UnusedPages { pages: Vec<usize> },
    /// These `pages`, from 1, are pictures in which no table is seen.
    UnusedPictures { pages: Vec<usize> },
    /// The files of a folder with these `names` are no pictures.
    UnusedFiles { names: Vec<String> },
    /// Pages were picked, but the source has none.
    NoPagesToPick,
    /// The sheets with these `names` have numbers but no coefficient.
    UnusedSheets { names: Vec<String> },
    /// Dates that a spreadsheet made of so many `days` were read without the
    /// year that it gave them.
    SuppliedYear { days: usize },
    /// `text` fits no column of its row a`index`.
    SurplusInRow { index: usize, text: String },
    /// A row is one too many for its day.
    SurplusRow,
    /// The `stated` precision has degree signs where it means seconds.
    PrecisionInDegrees { stated: ByQuantity<Coefficient> },
    /// The worked example has steps, but no readable date and time.
    ExampleUndated,
    /// The worked example was read but for the `unread` parts.
    ExamplePartlyRead { unread: Vec<ExamplePart> },
    /// A typed record has this fault.
    UnplacedRecord(RecordFault),
    /// So many typed `rows` are totals.
    Totals { rows: usize },
    /// Years of two digits were read as within a century from `first`.
    ShortYears { first: i32 },
    /// So many typed `rows` are dated unlike the other two of their day.
    OutvotedDates { rows: usize },
    /// A file has so many `keys` that are not part of the format, from `first`
    /// on.
    UnknownKeys { keys: usize, first: String },
    /// A file is valid only once an editor's typography is undone.
    Retyped,
    /// No year is stated, and the reference has these numbers in `year`.
    IdentifiedYear { year: i32 },
    /// A year was `given`, but the dates have their `own`.
    UnusedYear { given: i32, own: i32 },
}

impl Irregularity {
    /// The rule that it is reported under.
    pub fn rule(&self) -> Rule {
        match self {
            Self::Blemished {
                blemish: Blemish::LostPoint,
                ..
            } => Rule::LostPoint,
            Self::Blemished {
                blemish: Blemish::StrayPoint,
                ..
            } => Rule::StrayPoint,
            Self::Blemished { .. } | Self::IrregularGroups { .. } | Self::Retyped => {
                Rule::IrregularNotation
            }
            Self::ForeignSign { .. } => Rule::ForeignSign,
            Self::GarbledLabels { .. } | Self::ExchangedLastRow { .. } => Rule::GarbledLabel,
            Self::MissingHeadings { .. } => Rule::MissingHeading,
            Self::GarbledHeadings { .. }
            | Self::OutvotedDates { .. }
            | Self::SuppliedYear { .. } => Rule::GarbledHeading,
            Self::UnreadPages { .. } => Rule::UnreadPage,
            Self::UnusedLines { .. }
            | Self::UnusedPages { .. }
            | Self::UnusedPictures { .. }
            | Self::UnusedFiles { .. }
            | Self::NoPagesToPick
            | Self::UnusedSheets { .. }
            | Self::Totals { .. }
            | Self::UnknownKeys { .. }
            | Self::UnusedYear { .. } => Rule::IgnoredInput,
            Self::SurplusInRow { .. } | Self::SurplusRow | Self::UnplacedRecord(_) => {
                Rule::UnplacedRow
            }
            Self::PrecisionInDegrees { .. } => Rule::PrecisionUnits,
            Self::ExampleUndated | Self::ExamplePartlyRead { .. } => Rule::UncheckedExample,
            Self::ShortYears { .. } => Rule::AssumedCentury,
            Self::IdentifiedYear { .. } => Rule::IdentifiedYear,
        }
    }
}
