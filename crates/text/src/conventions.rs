//! The conventions of a whole document: its notation and its decimals.

use moonpoly_table::{Coefficient, Decimals, Quantity};

use crate::fold::Folded;
use crate::grammar::cell::{FIRST_GROUP, WHOLE_DIGITS};
use crate::rescue::cell::EVEN_ODDS;
use crate::rescue::{sheet_numbers, split};
use crate::signs::TrailingSigns;
use crate::token::Lexer;
use crate::{Fragment, Notation};

/// The same probability if the document has no minus at all, and so must have lost them.
const LOST_MINUS_FRACTION: f64 = 0.99;

/// How the rows of a document are written.
#[derive(Debug)]
pub struct Conventions {
    pub notation: Notation,
    pub decimals: Decimals,
    /// The probability that a lost sign was a minus.
    pub minus_fraction: f64,
    /// Whether a spreadsheet has turned the one-group cells into numbers, which removes their plus.
    pub plus_is_lost: bool,
}

/// The decimals of a column of `quantity`, from its numbers as they are written.
///
/// Spreadsheets drop trailing zeros or pad with them, and a slip can add a digit, so neither the
/// longest nor the commonest number is reliable by itself.
pub fn infer_decimals(quantity: Quantity, numbers: &[Coefficient]) -> u8 {
    /// Twelve last digits are all zero by chance once in 10^12.
    const MIN_ZERO_DIGITS: usize = 12;
    /// Nine numbers in ten need every decimal. Slips cannot lengthen as many as one number in this
    /// many.
    const NEEDED_BY_ONE_IN: usize = 4;
    /// This many cells of a day's parallax nearly always need their last decimal.
    const NEEDED_BY_A_DAY: usize = 3;

    let usual = Decimals::ALMANAC.of(quantity);
    let mut needed: Vec<u8> = numbers
        .iter()
        .map(|number| number.trimmed().decimals)
        .collect();
    let exact = needed.iter().filter(|&&decimals| decimals == usual).count();
    // Most of a merged table may be padded, and its other days must not lose a decimal for that.
    if exact >= NEEDED_BY_A_DAY && numbers.iter().all(|number| number.decimals == usual) {
        return usual;
    }
    if numbers.len() < MIN_ZERO_DIGITS {
        let longer = needed.iter().filter(|&&decimals| decimals > usual).count();
        if exact >= longer && numbers.iter().any(|number| number.decimals >= usual) {
            return usual;
        }
    }
    needed.sort_unstable_by(|a, b| b.cmp(a));
    match needed.get(numbers.len() / NEEDED_BY_ONE_IN) {
        Some(&decimals) if decimals >= *Decimals::RANGE.start() => {
            decimals.min(*Decimals::RANGE.end())
        }
        _ => usual,
    }
}

/// The decimals that a printed `cell` of `row` shows, if it is an a0 or an a1.
fn decimals_shown(cell: Fragment<'_>, row: &[Fragment<'_>]) -> Option<u8> {
    let groups: Vec<usize> = cell.runs(u8::is_ascii_digit).map(|run| run.len()).collect();
    match groups[..] {
        [1..=WHOLE_DIGITS, FIRST_GROUP, rest] => u8::try_from(FIRST_GROUP + rest).ok(),
        [1..=WHOLE_DIGITS, decimals] if row.iter().all(|cell| cell.contains('.')) => {
            u8::try_from(decimals).ok()
        }
        _ => None,
    }
}

/// Rows that have a cell for each quantity of each of their days.
struct FullRows<'a> {
    rows: Vec<Vec<Fragment<'a>>>,
}

impl<'a> FullRows<'a> {
    fn among(lexer: Lexer<'a>, bodies: &[Fragment<'a>]) -> Self {
        let rows = bodies.iter().map(|&body| split::cell_texts(lexer, body));
        let quantities = Quantity::ALL.len();
        Self {
            rows: rows
                .filter(|cells| [quantities, 2 * quantities].contains(&cells.len()))
                .collect(),
        }
    }

    /// Each cell of `quantity`, with its row.
    fn column(&self, quantity: Quantity) -> impl Iterator<Item = (Fragment<'a>, &[Fragment<'a>])> {
        self.rows.iter().flat_map(move |row| {
            let cells = row.iter().zip(Quantity::ALL.iter().cycle());
            cells
                .filter(move |(_, own)| **own == quantity)
                .map(|(&cell, _)| (cell, &row[..]))
        })
    }

    fn typed_decimals(&self, quantity: Quantity) -> u8 {
        let numbers = self
            .column(quantity)
            .filter(|(_, row)| row.iter().any(|cell| cell.contains('.')))
            .filter_map(|(cell, _)| Coefficient::parse(&cell.replace(' ', "")));
        infer_decimals(quantity, &numbers.collect::<Vec<_>>())
    }

    /// The decimals of a printed column. A scan misreads points, so over two thirds of the cells,
    /// and at least two, must agree to overrule the Almanac's own precision.
    fn printed_decimals(&self, quantity: Quantity) -> u8 {
        let votes: Vec<u8> = self
            .column(quantity)
            .filter_map(|(cell, row)| decimals_shown(cell, row))
            .collect();
        let winner = Decimals::RANGE.into_iter().find(|decimals| {
            let agreeing = votes.iter().filter(|&vote| vote == decimals).count();
            votes.len() > 1 && 3 * agreeing > 2 * votes.len()
        });
        winner.unwrap_or(Decimals::ALMANAC.of(quantity))
    }
}

/// Detects the notation. A printed row has two or more trailing signs, and only a third of printed
/// rows have points. A row of decimals has no trailing sign, and always has points.
fn notation(bodies: &[Fragment<'_>], signs: TrailingSigns) -> Notation {
    let pointed = bodies
        .iter()
        .filter(|body| body.matches('.').count() > 1)
        .count();
    let hardly_any_signs = 4 * signs.total() < bodies.len();
    if hardly_any_signs && 2 * pointed > bodies.len() {
        Notation::Decimal
    } else if hardly_any_signs && pointed > 0 && sheet_numbers::are_all_numbers(bodies) {
        Notation::Numbers
    } else {
        Notation::Printed
    }
}

impl Conventions {
    /// Those of the printed book.
    pub const ALMANAC: Self = Self {
        notation: Notation::Printed,
        decimals: Decimals::ALMANAC,
        minus_fraction: EVEN_ODDS,
        plus_is_lost: false,
    };

    /// Determines the conventions from the `bodies` of the document's first rows.
    pub fn of<'a>(folded: &'a Folded<'a>, bodies: &[Fragment<'a>]) -> Self {
        let signs: TrailingSigns = bodies.iter().map(|body| TrailingSigns::of(body)).sum();
        let notation = notation(bodies, signs);
        let full = FullRows::among(Lexer { folded, notation }, bodies);
        let decimals = Decimals::from_fn(|quantity| match notation {
            Notation::Printed => full.printed_decimals(quantity),
            Notation::Decimal | Notation::Numbers => full.typed_decimals(quantity),
        });
        Self {
            notation,
            decimals,
            plus_is_lost: sheet_numbers::have_lost_their_plus(bodies, folded.source().has_sheets()),
            minus_fraction: if signs.minus == 0 {
                LOST_MINUS_FRACTION
            } else {
                EVEN_ODDS
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimals(quantity: Quantity, text: &str) -> u8 {
        let numbers: Vec<_> = text
            .split(' ')
            .map(|word| Coefficient::parse(word).unwrap())
            .collect();
        infer_decimals(quantity, &numbers)
    }

    #[test]
    fn a_column_keeps_its_own_precision() {
        assert_eq!(
            decimals(
                Quantity::Hp,
                "0.9060851 0.0032933 0.0013017 -0.000052 -0.0000058"
            ),
            7
        );
        assert_eq!(
            decimals(Quantity::Ra, "1.5 12.057839 8E-07 0.00185 0.00920 0.1"),
            7
        );
        assert_eq!(decimals(Quantity::Ra, &["1.123456789"; 6].join(" ")), 9);
    }

    #[test]
    fn padding_and_one_doubled_digit_do_not_change_it() {
        assert_eq!(decimals(Quantity::Ra, &["1.1234567000"; 20].join(" ")), 7);
        assert_eq!(decimals(Quantity::Ra, "1.1234567 0.12344567"), 7);
    }
}
