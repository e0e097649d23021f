//! Groups the numbers of source code into days.
//!
//! A day is 17 numbers in a row, most of which lie in the ranges of their coefficients. A zero may pad the
//! parallax to six terms. Numbers before the first day and after the last belong to the rest of the program.

use std::ops::Range;

use moonpoly_table::{Coefficient, Quantity, TURN, Term};
use moonpoly_verify::ranges;

use super::Code;
use super::tokens::{self, Kind};
use crate::typed;

/// The most numbers of a day that may be out of range. A day that is read one place too early or late has
/// five or more, since the first terms of each polynomial are much larger than the last.
const MAX_OUT_OF_RANGE: usize = 3;
/// The terms whose ranges exclude zero. At least one must be in its range, or any small numbers would be a day.
const DISTINCTIVE: [Term; 2] = [Term::new(Quantity::Ra, 1), Term::new(Quantity::Hp, 0)];
/// The most tokens between two numbers of one day: brackets, a key, line ends and a comment, or the name and
/// indices of an element that is assigned.
const LONGEST_GAP: usize = 16;
/// Numbers with so many decimals are taken to be coefficients. A day has about 16 of them.
pub const FINE_DECIMALS: u8 = 4;

/// A number that may be a coefficient.
#[derive(Clone, Copy)]
pub struct Number {
    /// The index of its token.
    pub token: usize,
    pub value: Coefficient,
}

pub struct Day {
    /// In the order of [`Term::all`].
    pub cells: [Number; Term::COUNT],
    /// Its indices among the numbers, with any padding.
    numbers: Range<usize>,
    /// The indices of its tokens, from its first number to its last.
    pub tokens: Range<usize>,
    /// Whether there is a bracket before each of its numbers after the first.
    brackets: Vec<bool>,
}

/// Why the numbers cannot be grouped, with the index of the token at fault.
pub enum Disorder {
    /// Numbers near the days do not form a day.
    LeftOver(usize),
    /// A day is bracketed differently from the one before it.
    OtherShape(usize),
}

impl Code<'_> {
    fn has_bracket(&self, tokens: Range<usize>) -> bool {
        self.tokens[tokens]
            .iter()
            .any(|token| matches!(token.kind, Kind::Open | Kind::Close))
    }

    /// The literals that may be coefficients. An integer is an index or part of a date, unless it is a zero in
    /// a list of coefficients. A whole or half number of more than a turn is a date.
    pub fn numbers(&self) -> Vec<Number> {
        let mut numbers: Vec<Number> = Vec::new();
        for (token, literal) in self.literals() {
            let Some(value) = tokens::value(literal) else {
                continue;
            };
            let follows_number = || {
                numbers.last().is_some_and(|last| {
                    token - last.token <= LONGEST_GAP && !self.has_bracket(last.token..token)
                })
            };
            let is_wanted =
                if literal.contains('.') || literal.contains(Coefficient::EXPONENT_MARKS) {
                    value.to_f64().abs() <= TURN || value.trimmed().decimals > 1
                } else {
                    value.units == 0 && follows_number()
                };
            if is_wanted {
                numbers.push(Number { token, value });
            }
        }
        numbers
    }

    /// The quantity that a key names just before number `index`.
    fn key(&self, numbers: &[Number], index: usize) -> Option<Quantity> {
        let end = numbers.get(index)?.token;
        let start = index
            .checked_sub(1)
            .map_or(0, |before| numbers[before].token)
            .max(end.saturating_sub(LONGEST_GAP));
        let mut words = self.tokens[start..end]
            .iter()
            .rev()
            .filter(|token| token.kind == Kind::Word);
        words.find_map(|&token| typed::quantity_of_key(self.text(token)))
    }

    /// The day that begins at number `start`, if there is one. Its quantities are in the order of their keys, or
    /// else in the Almanac's.
    fn day_at(&self, numbers: &[Number], start: usize) -> Option<Day> {
        let (mut left, mut end) = (Quantity::ALL.to_vec(), start);
        let mut cells = [numbers[start]; Term::COUNT];
        while !left.is_empty() {
            let key = self.key(numbers, end);
            let quantity = left
                .remove(key.map_or(Some(0), |key| left.iter().position(|&other| other == key))?);
            cells[quantity.slots()].copy_from_slice(numbers.get(end..end + quantity.count())?);
            end += quantity.count();
            let is_padding = |next: &Number| {
                next.value.units == 0 && !self.has_bracket(numbers[end - 1].token..next.token)
            };
            end +=
                usize::from(quantity == Quantity::Hp && numbers.get(end).is_some_and(is_padding));
        }
        let gaps = numbers[start..end]
            .windows(2)
            .map(|pair| pair[0].token..pair[1].token);
        let is_out_of_range =
            |term: &Term| !ranges::of(*term).contains(&cells[term.slot()].value.to_f64().abs());
        let is_day = Term::all().filter(is_out_of_range).count() <= MAX_OUT_OF_RANGE
            && !DISTINCTIVE.iter().all(is_out_of_range)
            && gaps.clone().all(|gap| gap.len() <= LONGEST_GAP);
        is_day.then(|| Day {
            cells,
            numbers: start..end,
            tokens: numbers[start].token..numbers[end - 1].token + 1,
            brackets: gaps
                .map(|gap| self.has_bracket(gap))
                .take(Term::COUNT - 1)
                .collect(),
        })
    }

    /// All the days among `numbers`.
    pub fn days(&self, numbers: &[Number]) -> Result<Vec<Day>, Disorder> {
        let (mut days, mut next) = (Vec::<Day>::new(), 0);
        while next < numbers.len() {
            // A whole number before a day counts the days, and must not be taken for the first coefficient.
            let is_counter = numbers[next].value.trimmed().decimals == 0
                && next + 1 < numbers.len()
                && self.day_at(numbers, next + 1).is_some();
            let day = self.day_at(numbers, next).filter(|_| !is_counter);
            next = day.as_ref().map_or(next + 1, |day| day.numbers.end);
            days.extend(day);
        }
        for pair in days.windows(2) {
            let mut between = numbers[pair[0].numbers.end..pair[1].numbers.start].iter();
            if let Some(number) = between.find(|number| number.value.trimmed().decimals > 0) {
                return Err(Disorder::LeftOver(number.token));
            }
            if pair[0].brackets != pair[1].brackets {
                return Err(Disorder::OtherShape(pair[1].tokens.start));
            }
        }
        let Some((first, last)) = days.first().zip(days.last()) else {
            return Ok(days);
        };
        let before = adjoining(numbers[..=first.numbers.start].iter().rev());
        match before.or(adjoining(numbers[last.numbers.end - 1..].iter())) {
            Some(token) => Err(Disorder::LeftOver(token)),
            None => Ok(days),
        }
    }
}

/// The first token of a part of a day that adjoins the table. `outward` runs from the outermost number of
/// the table away from it. A few constants may stand there, but not as many as a polynomial has.
fn adjoining<'n>(outward: impl Iterator<Item = &'n Number> + Clone) -> Option<usize> {
    let pairs = outward.clone().zip(outward.skip(1));
    let near =
        pairs.take_while(|(inner, outer)| inner.token.abs_diff(outer.token) <= 2 * LONGEST_GAP);
    let fine = near
        .map(|(_, outer)| outer)
        .filter(|number| number.value.decimals >= FINE_DECIMALS);
    (fine.clone().count() >= Quantity::Hp.count())
        .then(|| fine.take(Term::COUNT).map(|number| number.token).min())?
}
