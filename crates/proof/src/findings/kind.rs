//! The kinds of finding, each with its data. `moonpoly-wording` turns them into sentences.

use std::ops::RangeInclusive;

use moonpoly_diagnostic::{DefectKind, GapEvidence, Rule, SourceDefect};
use moonpoly_table::{Coefficient, Date, Decimals, Figure, Quantity, Sign, Term};

use super::{
    CellGroup, DateEvidence, DatedTerm, Evidence, FigureCaveat, FigureSource, JoinMiss,
    NamedMethod, OtherRecipe, PredictionSource, Regularity, Stretch,
};
use crate::Slip;

/// How the cells of an exchange pair up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pattern {
    /// Two powers of p within a day.
    Rows(usize, usize),
    /// Two quantities within a day.
    Columns(Quantity, Quantity),
    /// The same cells of two days that are this many days apart.
    Days(usize),
    /// Any other two cells of a day.
    Cells,
}

/// What was exchanged between two stretches of days.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExchangedPart {
    /// Their headings; the numbers stand in their right order.
    Headings,
    /// The numbers of the left and right halves of a page.
    Halves,
    Pages,
    Numbers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    /// One digit is read as another.
    Digit {
        /// The digit that never occurs.
        right: u8,
        read: u8,
    },
    /// Every sign is read as this one.
    Sign(Sign),
    /// The decimal point is read as this digit.
    Point(u8),
    /// This many last digits are zeros, or were left off a typed number.
    Zeros(u8),
    /// The print has this many more decimals than the rest of the table.
    Shifted(i8),
    /// Typed numbers have more decimals than the rest of their columns.
    Unrounded,
}

/// The state of the cells in one finding about repeated damage.
#[derive(Clone, Debug, PartialEq)]
pub enum Remainder {
    /// This method gives the value of each cell.
    ByMethod(NamedMethod),

    /// Each cell has exactly one reading that fits.
    Settled,
    /// None of the cells has a certain reading.
    Open,
    /// These cells have no certain reading, but those of a second finding do.
    AlsoOpen,
    /// Their digits are gone.
    Lost,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// `cell` is wrong, by `slip` if one explains it.
    WrongCoefficient {
        cell: DatedTerm,
        slip: Option<Slip>,
        evidence: Evidence,
    },
    /// A person has confirmed the cells of `fault`, so the book is wrong. `is_kept` says whether
    /// they want the book's values kept anyway.
    Misprint {
        fault: Box<Kind>,
        is_kept: bool,
    },
    /// `cell` fits poorly, but is too near the noise to be called wrong.
    SuspectCoefficient {
        cell: DatedTerm,
        evidence: Evidence,
    },
    /// `cell` differs from its method, which the table does not prove finely enough to call it wrong.
    DiffersFromMethod {
        cell: DatedTerm,
        evidence: Evidence,
    },
    /// Many `cells` differ from `method`, and the table does not show them to be wrong. They have these
    /// `regularities` in common, of which there may be none.
    ManyDifferences {
        method: NamedMethod,
        cells: CellGroup,
        regularities: Vec<Regularity>,
        /// The largest difference, in units.
        largest: u64,
    },
    /// The picture of `cell` allows other readings, and the neighbouring days do not rule them out.
    UnsureCell {
        cell: DatedTerm,
    },
    /// Two readings of `cell` differ, and the checks allow either.
    ConflictingReadings {
        cell: DatedTerm,
    },
    /// `cell` was read twice. This reading is wrong, and the table has the other.
    WrongReading {
        cell: DatedTerm,
    },
    /// `cell` has no value, because of `kind`.
    UnreadableCell {
        cell: DatedTerm,
        defect: DefectKind,
        evidence: Evidence,
    },
    /// `cell` is outside the `possible` range, in degrees, and no slip explains it.
    OutOfRange {
        cell: DatedTerm,
        possible: RangeInclusive<f64>,
        evidence: Evidence,
    },
    MissingCell {
        cell: DatedTerm,
        evidence: Evidence,
    },
    MissingCells {
        cells: CellGroup,
        evidence: Evidence,
    },
    /// `cells` repeat those of the days in `source`.
    CopiedCells {
        cells: CellGroup,
        source: Vec<Stretch>,
        evidence: Evidence,
    },
    /// `cells` are wrong in a way that no slips explain.
    WrongDay {
        cells: CellGroup,
        evidence: Evidence,
    },
    /// On `dates`, `quantities` join each other but are `arcseconds` away from `reference`.
    OutlierSegment {
        dates: Stretch,
        quantities: Vec<Quantity>,
        reference: String,
        arcseconds: f64,
    },
    /// On `dates`, a number of `cells` of `quantities` have one kind of damage.
    Repeated {
        repeat: Repeat,
        dates: Stretch,
        quantities: Vec<Quantity>,
        cells: usize,
        remainder: Remainder,
    },
    /// The volumes of `dates` have `fewer` decimals fewer in `quantities`.
    ChangedDecimals {
        dates: Stretch,
        quantities: Vec<Quantity>,
        fewer: u8,
    },
    /// The whole table has these `decimals`, which in `quantities` are fewer than any edition has.
    FewDecimals {
        decimals: Decimals,
        quantities: Vec<Quantity>,
    },
    /// The table was computed in another way than the Almanac's.
    OtherRecipe(Box<OtherRecipe>),
    /// `cells` hold each other's values, in pairs of this `pattern`.
    ExchangedCells {
        cells: CellGroup,
        pattern: Pattern,
        predicted_from: PredictionSource,
    },
    /// `date` does not continue the day before, and `misses` are the misfits.
    BrokenJoin {
        date: Date,
        misses: Vec<JoinMiss>,
    },

    /// The days with the headings `headed` have the numbers of the `right` dates.
    WrongDate {
        headed: Stretch,
        right: Stretch,
        evidence: DateEvidence,
    },
    /// This `part` of the days `one` and `other` is exchanged.
    ExchangedDays {
        part: ExchangedPart,
        one: Stretch,
        other: Stretch,
        evidence: DateEvidence,
    },
    /// The table is that of the `right` year, not the `stated` one.
    WrongYear {
        stated: i32,
        right: i32,
        evidence: DateEvidence,
    },
    /// Every day's right date is `days` after its heading. `headed` is the first heading.
    ShiftedTable {
        days: i32,
        headed: Date,
        evidence: DateEvidence,
    },
    /// `dates` are given twice, and the copies differ in the `differing` coefficients.
    DuplicateDay {
        dates: Stretch,
        differing: Vec<Term>,
    },
    /// The dates go backwards `times` times. The first time, `date` follows the later date `after`.
    DayOrder {
        times: usize,
        date: Date,
        after: Date,
    },
    /// The table lacks the days of `gaps`, perhaps on purpose.
    MissingDays {
        gaps: Vec<Stretch>,
        /// Those of them that have days on both sides.
        inner: Vec<Stretch>,
    },
    /// A number of `cells` are wrong or missing because of one thing that happened to the source.
    OfEntry {
        cause: EntryFault,
        cells: usize,
    },
    /// The table lacks `dates`, and `evidence` shows that they were lost.
    LostDays {
        dates: Stretch,
        evidence: GapEvidence,
    },

    /// Of the days `compared` with `reference`, `missed` are far from it.
    ReferenceMismatch {
        reference: String,
        missed: usize,
        compared: usize,
    },
    /// A number of `days` are outside the `spans` of `reference`.
    NoReference {
        reference: String,
        spans: Vec<Stretch>,
        days: usize,
    },
    /// The table records this many values that are not certain, and this many that were regenerated.
    ComputedValues {
        guessed: usize,
        regenerated: usize,
    },

    /// The example has `figure` as `printed`, but `source` gives the `right` value.
    WrongFigure {
        figure: Figure,
        printed: Coefficient,
        right: Coefficient,
        source: FigureSource,
        caveat: Option<FigureCaveat>,
    },
    /// The example comes out as printed only if `cell` has the value `suggested`.
    CoefficientAgainstExample {
        cell: DatedTerm,
        suggested: Coefficient,
    },
    /// Most of the example does not follow from its `date`.
    ExampleOfAnotherDay {
        date: Date,
    },
    ExampleDayMissing {
        date: Date,
    },
    ExampleWithoutTime,

    /// A defect of the source, as opposed to an error in its numbers.
    Irregular(SourceDefect),
}

/// A fault of data entry that affects several cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryFault {
    /// A spreadsheet has written small numbers with three significant figures.
    ThreeFigures,
    /// The text stops within a line.
    Unfinished,
}

impl Kind {
    /// Another cell that may be the wrong one instead.
    pub fn instead(&self) -> Option<DatedTerm> {
        match self {
            Self::Misprint { fault, .. } => fault.instead(),
            Self::WrongCoefficient {
                evidence: Evidence::Cell(evidence),
                ..
            } => evidence.instead,
            _ => None,
        }
    }

    pub fn rule(&self) -> Rule {
        match self {
            Self::WrongCoefficient { .. }
            | Self::WrongReading { .. }
            | Self::CoefficientAgainstExample { .. } => Rule::WrongCoefficient,
            Self::Misprint { .. } => Rule::Misprint,
            Self::SuspectCoefficient { .. } | Self::DiffersFromMethod { .. } => {
                Rule::SuspectCoefficient
            }
            Self::ManyDifferences { regularities, .. } if regularities.is_empty() => {
                Rule::SuspectCoefficient
            }
            Self::ManyDifferences { .. } => Rule::OtherRecipe,
            Self::UnsureCell { .. } => Rule::UnsureCell,
            Self::ConflictingReadings { .. } => Rule::DuplicateDay,
            Self::UnreadableCell { .. } => Rule::UnreadableCell,
            Self::OutOfRange { .. } => Rule::OutOfRange,
            Self::MissingCell { .. } | Self::MissingCells { .. } => Rule::MissingCells,
            Self::CopiedCells { .. } => Rule::CopiedCells,
            Self::WrongDay { .. } | Self::OutlierSegment { .. } => Rule::WrongDay,
            Self::OfEntry {
                cause: EntryFault::Unfinished,
                ..
            } => Rule::MissingCells,
            Self::Repeated { .. } | Self::OfEntry { .. } => Rule::RepeatedDamage,
            Self::ChangedDecimals { .. } | Self::FewDecimals { .. } => Rule::ChangedDecimals,
            Self::OtherRecipe(_) => Rule::OtherRecipe,
            Self::ExchangedCells { .. } => Rule::ExchangedCells,
            Self::BrokenJoin { .. } => Rule::BrokenJoin,
            Self::WrongDate { .. } => Rule::WrongDate,
            Self::ExchangedDays { .. } => Rule::ExchangedDays,
            Self::WrongYear { .. } => Rule::WrongYear,
            Self::ShiftedTable { .. } => Rule::ShiftedTable,
            Self::DuplicateDay { .. } => Rule::DuplicateDay,
            Self::DayOrder { .. } => Rule::DayOrder,
            Self::MissingDays { .. } | Self::LostDays { .. } => Rule::MissingDays,
            Self::ReferenceMismatch { .. } => Rule::ReferenceMismatch,
            Self::NoReference { .. } => Rule::NoReference,
            Self::ComputedValues { .. } => Rule::ComputedValues,
            Self::WrongFigure { .. } | Self::ExampleOfAnotherDay { .. } => Rule::WrongExample,
            Self::ExampleDayMissing { .. } | Self::ExampleWithoutTime => Rule::UncheckedExample,
            Self::Irregular(defect) => defect.rule(),
        }
    }
}
