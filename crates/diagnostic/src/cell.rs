//! Defects of single cells, whose characters do not determine their value.

use std::collections::BTreeMap;

use moonpoly_table::{CellId, Coefficient};

/// What is wrong with the characters of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefectKind {
    /// Its characters cannot be read as a cell at all.
    Illegible,
    /// The text has a placeholder where nothing could be read, such as under a blot.
    Placeholder,
    /// A file gives it as `nan`, `null` or some other word.
    NoValue,
    /// A decimal with other characters in it.
    NotANumber,
    /// A decimal with more digits than a number can hold.
    TooLarge,
    /// A decimal with more decimals than its column.
    TooManyDecimals,
    /// A printed cell without a sign, or with both.
    NoSign {
        /// Whether its point or groups are wrong too.
        miscounted: bool,
    },
    /// A printed cell with letters or marks for digits.
    NotDigits {
        /// Whether its point or groups are wrong too.
        miscounted: bool,
    },
    /// A printed cell with too many or too few digits after its point.
    WrongDecimals { shown: u8 },
    /// A printed cell whose groups of digits have the wrong lengths.
    IrregularGroups,
    /// Several parts of its row could belong to its column.
    Ambiguous,
    /// Its picture allows other readings.
    OtherReadings,
    /// It was read twice with different values, and neither reading is clearly the better.
    Conflict,
    /// It has an exponent and three significant figures, which are fewer than its column needs.
    ThreeFigures,
}

impl DefectKind {
    /// Whether the cell has a value in regular notation, which is one of several that it may be.
    pub fn is_choice(self) -> bool {
        matches!(
            self,
            Self::OtherReadings | Self::Conflict | Self::ThreeFigures
        )
    }

    /// Whether it shows that a digit was lost or gained, so that every reading must involve a slip.
    pub fn is_miscount(self) -> bool {
        match self {
            Self::NoSign { miscounted } | Self::NotDigits { miscounted } => miscounted,
            Self::TooManyDecimals | Self::WrongDecimals { .. } | Self::IrregularGroups => true,
            Self::Illegible
            | Self::Placeholder
            | Self::NoValue
            | Self::NotANumber
            | Self::TooLarge
            | Self::Ambiguous
            | Self::OtherReadings
            | Self::Conflict
            | Self::ThreeFigures => false,
        }
    }
}

/// One way to read something.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Alternative<T> {
    /// What was meant.
    pub value: T,
    /// The probability of the observed text, given this value.
    pub likelihood: f64,
}

impl<T> Alternative<T> {
    pub const fn new(value: T, likelihood: f64) -> Self {
        Self { value, likelihood }
    }

    /// Sorts `alternatives`, the likeliest first.
    pub fn rank(alternatives: &mut [Self]) {
        alternatives.sort_by(|a, b| b.likelihood.total_cmp(&a.likelihood));
    }
}

/// The defect of a cell that is not in regular notation, with its possible readings.
#[derive(Clone, Debug, PartialEq)]
pub struct CellDefect {
    /// The values in units that the characters may stand for, best first.
    pub readings: Vec<Alternative<i64>>,
    pub kind: DefectKind,
}

impl CellDefect {
    /// The likelihood of the best reading that gives `value`, if any does.
    pub fn likelihood(&self, value: i64) -> Option<f64> {
        let reading = self
            .readings
            .iter()
            .find(|reading| reading.value == value)?;
        Some(reading.likelihood)
    }
}

/// The defective cells of a table. A cell with neither a value nor a defect is missing from the
/// source.
pub type CellDefects = BTreeMap<CellId, CellDefect>;

/// The result of reading one cell. The default is a missing cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    /// In units, if the characters give one.
    pub value: Option<i64>,
    pub defect: Option<CellDefect>,
}

impl Entry {
    pub fn regular(units: i64) -> Self {
        Self {
            value: Some(units),
            defect: None,
        }
    }

    /// A cell with no value, only these `readings`.
    pub fn defective(kind: DefectKind, readings: Vec<Alternative<i64>>) -> Self {
        Self {
            value: None,
            defect: Some(CellDefect { readings, kind }),
        }
    }

    /// A cell of which no character can be used.
    pub fn blank(kind: DefectKind) -> Self {
        Self::defective(kind, Vec::new())
    }

    /// Adds `others` as alternative readings, if this cell is in regular notation.
    #[inline]
    #[must_use]
    pub fn with_other_readings(mut self, others: &[Alternative<i64>]) -> Self {
        if let (Some(units), None, [_, ..]) = (self.value, &self.defect, others) {
            self.defect = Some(CellDefect {
                readings: [&[Alternative::new(units, 1.0)], others].concat(),
                kind: DefectKind::OtherReadings,
            });
        }
        self
    }

    /// A typed `number` in a column with so many `decimals`.
    pub fn of_decimal(number: Coefficient, decimals: u8) -> Self {
        /// Most surplus decimals come from a doubled digit or a slipped point,
        /// which leave the digits right-aligned.
        const DIGITS_RIGHT: f64 = 0.5;
        /// Fewer come from a number that was not rounded.
        const UNROUNDED: f64 = 0.1;

        match number.units_at(decimals) {
            Some(units) => Self::regular(units),
            None if number.decimals <= decimals => Self::blank(DefectKind::TooLarge),
            None => {
                let rounded = Coefficient::rounded(number.to_f64(), decimals);
                let readings = vec![
                    Alternative::new(number.units, DIGITS_RIGHT),
                    Alternative::new(rounded.units, UNROUNDED),
                ];
                Self::defective(DefectKind::TooManyDecimals, readings)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_surplus_decimal_is_never_rounded_away() {
        assert_eq!(
            Entry::of_decimal(Coefficient::new(1230, 8), 7),
            Entry::regular(123)
        );
        let entry = Entry::of_decimal(Coefficient::new(1236, 8), 7);
        let defect = entry.defect.unwrap();
        assert_eq!(
            (entry.value, defect.kind),
            (None, DefectKind::TooManyDecimals)
        );
        assert!(defect.likelihood(1236) > defect.likelihood(124));
    }
}
