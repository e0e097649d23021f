//! The kinds of finding. `docs/rules.md` explains each.

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The table is wrong.
    Error,
    /// The table may be right, but the source is irregular or incomplete.
    Warning,
    /// Something worth knowing about how the table was read or checked.
    Note,
}

impl Severity {
    /// The name used in reports.
    pub fn key(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

macro_rules! rules {
    ($($severity:ident { $($rule:ident = $key:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Rule {
            $($(#[doc = concat!("`", $key, "`")] $rule,)*)*
        }

        impl Rule {
            /// Every rule, errors first.
            pub const ALL: &[Self] = &[$($(Self::$rule,)*)*];

            /// The name used in reports.
            pub fn key(self) -> &'static str {
                match self { $($(Self::$rule => $key,)*)* }
            }

            /// The highest severity that its findings can have.
            pub fn severity(self) -> Severity {
                match self { $($(Self::$rule)|* => Severity::$severity,)* }
            }
        }
    };
}

rules! {
    Error {
        WrongCoefficient = "wrong-coefficient",
        UnreadableCell = "unreadable-cell",
        MissingCells = "missing-cells",
        ExchangedCells = "exchanged-cells",
        CopiedCells = "copied-cells",
        WrongDay = "wrong-day",
        BrokenJoin = "broken-join",
        OutOfRange = "out-of-range",
        WrongDate = "wrong-date",
        ExchangedDays = "exchanged-days",
        DuplicateDay = "duplicate-day",
        WrongYear = "wrong-year",
        ShiftedTable = "shifted-table",
        ReferenceMismatch = "reference-mismatch",
        OtherRecipe = "other-recipe",
        RepeatedDamage = "repeated-damage",
        WrongExample = "wrong-example",
        UnplacedRow = "unplaced-row",
        UnreadPage = "unread-page",
        Misprint = "misprint",
        MissingDays = "missing-days",
    }
    Warning {
        SuspectCoefficient = "suspect-coefficient",
        UnsureCell = "unsure-cell",
        LowResolution = "low-resolution",
        OcrLayer = "ocr-layer",
        ChangedDecimals = "changed-decimals",

        DayOrder = "day-order",
        MissingHeading = "missing-heading",
        GarbledHeading = "garbled-heading",
        GarbledLabel = "garbled-label",
        LostPoint = "lost-point",
        StrayPoint = "stray-point",
        IrregularNotation = "irregular-notation",
        ForeignSign = "foreign-sign",
        PrecisionUnits = "precision-units",
        IgnoredInput = "ignored-input",
        AssumedCentury = "assumed-century",
        UncheckedExample = "unchecked-example",
    }
    Note {
        IdentifiedYear = "identified-year",
        NoReference = "no-reference",
        ComputedValues = "computed-values",
    }
}
