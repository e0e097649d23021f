//! Defects of a source, as opposed to errors in its numbers.

use moonpoly_table::Date;
use moonpoly_table::{ByQuantity, Coefficient, Figure, Sign};

use crate::Rule;

/// A defect in the notation of a cell that does not affect its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NotationDefect {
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExamplePart {
    Figure(Figure),
    Step(usize),
}

/// Why a record of typed data cannot be used, in whole or in part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RecordDefect {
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
pub enum PageDefect {
    /// Its content stream is missing or truncated.
    Damaged,
    /// Its fonts do not map their glyphs to characters, and no table is found when it is rendered.
    Undecodable,
    /// No table is found in its picture, and the days next to it are missing.
    Illegible,
    /// Its picture has coefficients that do not form a complete day.
    Fragmentary,
}

/// Why the text of a page is less reliable than usual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PageDoubt {
    /// It is the hidden text that another program recognised, since the picture could not be read.
    OcrLayer,
    /// The picture has too few pixels in a digit.
    LowResolution,
}

/// A defect that a reader found. Each count covers the whole source.
#[derive(Clone, Debug, PartialEq)]
pub enum SourceDefect {
    /// A number of `cells` have a notation defect of this `kind`.
    IrregularNotation {
        kind: NotationDefect,
        cells: usize,
    },
    /// A number of `cells` are irregularly grouped, but fit when read right-aligned.
    IrregularGroups {
        cells: usize,
    },
    /// `glyph` ends a number of `cells`, and stands for `sign`.
    ForeignSign {
        glyph: String,
        sign: Sign,
        cells: usize,
    },
    /// A number of `rows` were placed by position and not by their labels.
    GarbledLabels {
        rows: usize,
    },
    /// Row a5 and the row a`index` stood in each other's position.
    ExchangedLastRow {
        index: usize,
    },
    /// A number of `days` have no heading that can be used. The `first` of them was given this date.
    MissingHeadings {
        days: usize,
        first: Date,
    },
    /// A number of `days` have a misread or impossible heading.
    GarbledHeadings {
        days: usize,
    },
    /// A number of `lines` are headings without rows, or numbers that do not form a row.
    UnusedLines {
        lines: usize,
    },
    /// A number of HTML `comments` hold coefficients.
    CommentedOut {
        comments: usize,
    },
    /// These `pages`, counted from 1, could not be read because of `defect`.
    UnreadPages {
        defect: PageDefect,
        pages: Vec<usize>,
    },
    /// These `pages`, counted from 1, could not be read, but the table has their days from elsewhere.
    SuppliedPages {
        pages: Vec<usize>,
    },
    /// These `pages`, counted from 1, were read, but there is a `doubt` about their text.
    DoubtfulPages {
        doubt: PageDoubt,
        pages: Vec<usize>,
    },
    /// These `pages`, counted from 1, have text but no coefficient.
    UnusedPages {
        pages: Vec<usize>,
    },
    /// These `pages`, counted from 1, are pictures in which no table was found.
    UnusedPictures {
        pages: Vec<usize>,
    },
    /// The files of a folder with these `names` are not pictures.
    UnusedFiles {
        names: Vec<String>,
    },
    /// Pages were picked, but the source has none.
    NoPagesToPick,
    /// The sheets with these `names` have numbers but no coefficient.
    UnusedSheets {
        names: Vec<String>,
    },
    /// A spreadsheet turned the headings of some `days` into dates. The year that it added was
    /// ignored.
    SuppliedYear {
        days: usize,
    },
    /// `text` fits no column of its row a`index`.
    SurplusInRow {
        index: usize,
        text: String,
    },
    /// Consecutive rows belong to no day.
    SurplusRows {
        rows: usize,
    },
    /// The `stated` precision has degree signs where it means seconds.
    PrecisionInDegrees {
        stated: ByQuantity<Coefficient>,
    },
    /// The worked example has steps, but no readable date and time.
    ExampleUndated,
    /// The worked example was read except for the `unread` parts.
    ExamplePartlyRead {
        unread: Vec<ExamplePart>,
    },
    UnplacedRecord(RecordDefect),
    Totals {
        rows: usize,
    },
    /// Years of two digits were read as within a century from `first`.
    ShortYears {
        first: i32,
    },
    /// A number of typed `rows` have another date than the other two rows of their day.
    OutvotedDates {
        rows: usize,
    },
    /// A file has a number of `keys` that are not part of the format, of which `first` is the
    /// first.
    UnknownKeys {
        keys: usize,
        first: String,
    },
    /// A file is valid only after a word processor's changes to its characters are undone.
    Retyped,
    /// No year is stated, and the reference has these numbers in `year`.
    IdentifiedYear {
        year: i32,
    },
    /// A number of `days` of source code have no date, and were dated by their order. `first` is the first of them.
    UndatedRows {
        days: usize,
        first: Date,
    },
    /// A number of `days` were read more than once, and that many cells are `differing` between the readings.
    ReadTwice {
        days: usize,
        differing: usize,
    },
    /// A number of generated or rounded `days` were left out, because the table has them from elsewhere.
    Superseded {
        days: usize,
    },
    /// A transcribed January 0 or December 32 gave way to a generated day of its own year.
    ReplacedByGenerated {
        days: usize,
    },
    /// A source has a worked example, and an earlier source has another.
    SecondExample,
    /// A year was `given`, but the dates have their `own`.
    UnusedYear {
        given: i32,
        own: i32,
    },
}

impl SourceDefect {
    pub fn rule(&self) -> Rule {
        match self {
            Self::IrregularNotation {
                kind: NotationDefect::LostPoint,
                ..
            } => Rule::LostPoint,
            Self::IrregularNotation {
                kind: NotationDefect::StrayPoint,
                ..
            } => Rule::StrayPoint,
            Self::IrregularNotation { .. } | Self::IrregularGroups { .. } | Self::Retyped => {
                Rule::IrregularNotation
            }
            Self::ForeignSign { .. } => Rule::ForeignSign,
            Self::GarbledLabels { .. } | Self::ExchangedLastRow { .. } => Rule::GarbledLabel,
            Self::MissingHeadings { .. } => Rule::MissingHeading,
            Self::GarbledHeadings { .. }
            | Self::OutvotedDates { .. }
            | Self::SuppliedYear { .. } => Rule::GarbledHeading,
            Self::UnreadPages { .. } | Self::SuppliedPages { .. } => Rule::UnreadPage,
            Self::DoubtfulPages { doubt, .. } => match doubt {
                PageDoubt::OcrLayer => Rule::OcrLayer,
                PageDoubt::LowResolution => Rule::LowResolution,
            },
            Self::UnusedLines { .. }
            | Self::CommentedOut { .. }
            | Self::UnusedPages { .. }
            | Self::UnusedPictures { .. }
            | Self::UnusedFiles { .. }
            | Self::NoPagesToPick
            | Self::UnusedSheets { .. }
            | Self::Totals { .. }
            | Self::UnknownKeys { .. }
            | Self::UnusedYear { .. } => Rule::IgnoredInput,
            Self::SurplusInRow { .. } | Self::SurplusRows { .. } | Self::UnplacedRecord(_) => {
                Rule::UnplacedRow
            }
            Self::PrecisionInDegrees { .. } => Rule::PrecisionUnits,
            Self::ExampleUndated | Self::SecondExample | Self::ExamplePartlyRead { .. } => {
                Rule::UncheckedExample
            }
            Self::ReadTwice { .. } | Self::Superseded { .. } | Self::ReplacedByGenerated { .. } => {
                Rule::DuplicateDay
            }
            Self::ShortYears { .. } => Rule::AssumedCentury,
            Self::IdentifiedYear { .. } | Self::UndatedRows { .. } => Rule::IdentifiedYear,
        }
    }
}
