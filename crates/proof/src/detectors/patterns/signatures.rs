//! The signatures by which repeated damage is detected without a reference: a digit or a sign that
//! never occurs, last digits that are always zero, or a decimal point that is always misread.

use std::ops::Range;

use moonpoly_diagnostic::DefectKind;
use moonpoly_table::{CellId, Quantity, Sign, Term};
use moonpoly_verify::ranges;
use rayon::prelude::*;

use super::Pattern;
use crate::findings::Repeat;
use crate::model::digits::Digits;
use crate::model::observations::Observations;
use crate::thresholds::{
    MAX_DECIMAL_SHIFT, MIN_PADDED_CELLS, MIN_SIGNATURE_DAYS, MIN_SIGNATURE_DIGITS,
    MIN_SIGNATURE_SIGNS, MIN_SIGNATURE_ZEROS, RANDOM_DIGITS,
};

/// The number of coefficients that are printed with a decimal point.
pub const CELLS_WITH_POINT: usize = 2;

/// Damage may affect a whole page or a single column.
const SCOPES: [&[Quantity]; 4] = [
    &Quantity::ALL,
    &[Quantity::Ra],
    &[Quantity::Dec],
    &[Quantity::Hp],
];

/// How often each digit occurs.
type Histogram = [usize; 10];

#[derive(Clone, Copy)]
struct Scope<'a> {
    observed: &'a Observations,
    quantities: &'static [Quantity],
}

impl Scope<'_> {
    fn cells(self, day: usize) -> impl Iterator<Item = CellId> {
        let terms = self.quantities.iter().flat_map(|quantity| quantity.terms());
        terms.map(move |term| CellId { day, term })
    }

    fn values(self, day: usize) -> impl Iterator<Item = i64> {
        self.cells(day)
            .filter_map(move |cell| self.observed.table[cell])
    }

    /// The maximal runs of days that each have a `weight`, keeping those whose weights sum to
    /// `enough`.
    fn runs(self, enough: usize, weight: impl Fn(usize) -> Option<usize>) -> Vec<Range<usize>> {
        let mut runs = Vec::new();
        let (mut start, mut total) = (0, 0);
        let days = self.observed.table.days.len();
        for day in 0..=days {
            match (day < days).then(|| weight(day)).flatten() {
                Some(weight) => total += weight,
                None => {
                    runs.extend((total >= enough).then_some(start..day));
                    (start, total) = (day + 1, 0);
                }
            }
        }
        runs
    }

    fn pattern(self, repeat: Repeat, days: Range<usize>) -> Pattern {
        Pattern {
            repeat,
            days,
            quantities: self.quantities,
        }
    }

    fn histogram(self, day: usize) -> Histogram {
        let mut histogram = Histogram::default();
        for units in self.values(day) {
            let rests = std::iter::successors(Some(units.unsigned_abs()), |rest| Some(rest / 10));
            for rest in rests.take(RANDOM_DIGITS).take_while(|&rest| rest >= 10) {
                histogram[(rest % 10) as usize] += 1;
            }
        }
        histogram
    }

    /// Days on which one digit never occurs. It is assumed to have been read as the commonest
    /// digit.
    fn absent_digits(self) -> Vec<Pattern> {
        let days = 0..self.observed.table.days.len();
        let histograms: Vec<Histogram> = days.map(|day| self.histogram(day)).collect();
        let mut patterns = Vec::new();
        for right in 0..10 {
            let lacks =
                |day: usize| (histograms[day][right] == 0).then(|| histograms[day].iter().sum());
            for days in self.runs(MIN_SIGNATURE_DIGITS, lacks) {
                let count = |digit: &usize| {
                    histograms[days.clone()]
                        .iter()
                        .map(|day| day[*digit])
                        .sum::<usize>()
                };
                let read = (0..10).max_by_key(count).unwrap_or(right);
                patterns.push(self.pattern(
                    Repeat::Digit {
                        right: right as u8,
                        read: read as u8,
                    },
                    days,
                ));
            }
        }
        patterns
    }

    /// Days on which every sign that can be read is the same.
    fn absent_signs(self) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        for read in [Sign::Plus, Sign::Minus] {
            let alike = |day: usize| {
                let mut signed = 0;
                for cell in self
                    .cells(day)
                    .filter(|cell| *ranges::of(cell.term).start() < 0.0)
                {
                    match self.observed.table[cell] {
                        Some(0) => {}
                        Some(units) if Sign::of(units) != read => return None,
                        Some(_) => signed += 1,
                        None => signed += usize::from(super::lacks_sign(self.observed, cell)),
                    }
                }
                Some(signed)
            };
            let runs = self.runs(MIN_SIGNATURE_SIGNS, alike).into_iter();
            patterns.extend(runs.map(|days| self.pattern(Repeat::Sign(read), days)));
        }
        patterns
    }

    /// The number of cells of `day` that end in `zeros` zeros, provided at most one cell does not.
    fn ending_in(self, day: usize, zeros: u8) -> Option<usize> {
        let step = 10_i64.pow(zeros.into());
        let mut others = self.values(day).filter(|units| units % step != 0);
        let round = self
            .values(day)
            .filter(|&units| units != 0 && units % step == 0);
        others.nth(1).is_none().then(|| round.count())
    }

    /// Days whose last digits are zeros, so that they have fewer decimals than
    /// the table. Those with the most zeros come first.
    fn zeros(self) -> Vec<Pattern> {
        let decimals = self.observed.table.decimals.of(self.quantities[0]);
        let mut patterns = Vec::new();
        for zeros in 1..decimals {
            let runs = self.runs(MIN_SIGNATURE_ZEROS, |day| self.ending_in(day, zeros));
            if runs.is_empty() {
                break;
            }
            patterns.extend(
                runs.into_iter()
                    .map(|days| self.pattern(Repeat::Zeros(zeros), days)),
            );
        }
        patterns.reverse();
        patterns
    }

    /// Sources whose cells all end in zeros, because merging padded them to the decimals of another.
    /// Their extent is known, so this needs no signature that is long enough to exclude chance.
    fn padded_sources(self) -> Vec<Pattern> {
        let of_source = |days: Range<usize>| {
            let values = Vec::from_iter(days.clone().flat_map(|day| self.values(day)));
            let all_end_in = |&zeros: &u8| {
                values
                    .iter()
                    .all(|units| units % 10_i64.pow(zeros.into()) == 0)
            };
            let zeros = (1..self.observed.table.decimals.of(self.quantities[0]))
                .take_while(all_end_in)
                .last()?;
            (values.len() >= MIN_PADDED_CELLS).then(|| self.pattern(Repeat::Zeros(zeros), days))
        };
        super::days_of_sources(&self.observed.table)
            .filter_map(of_source)
            .collect()
    }

    /// How many more decimals the defective cells of `day` show than the table has.
    fn surplus_decimals(self, day: usize) -> Option<i8> {
        let mut kinds = (self.cells(day))
            .filter_map(|cell| Some((cell, self.observed.defects.get(&cell)?.kind)));
        kinds.find_map(|(cell, kind)| match kind {
            DefectKind::WrongDecimals { shown } if cell.term.index < CELLS_WITH_POINT => {
                let usual = self.observed.table.decimals.of(cell.term.quantity);
                i8::try_from(i16::from(shown) - i16::from(usual)).ok()
            }
            _ => None,
        })
    }

    /// Whether every printed a0 and a1 of `day` has `surplus` decimals too many.
    fn is_shifted(self, day: usize, surplus: i8) -> bool {
        self.cells(day)
            .filter(|cell| cell.term.index < CELLS_WITH_POINT)
            .all(|cell| {
                let usual = self.observed.table.decimals.of(cell.term.quantity);
                let kind = usual
                    .checked_add_signed(surplus)
                    .map(|shown| DefectKind::WrongDecimals { shown });
                self.observed
                    .defects
                    .get(&cell)
                    .is_some_and(|defect| Some(defect.kind) == kind)
            })
    }

    /// Printed days with another number of decimals. Their higher coefficients have no point, so
    /// each extra decimal made them ten times too large, and each missing one ten times too small.
    fn shifted(self) -> Vec<Pattern> {
        let days = 0..self.observed.table.days.len();
        let mut seen: Vec<i8> = days.filter_map(|day| self.surplus_decimals(day)).collect();
        seen.sort_unstable();
        seen.dedup();
        let mut patterns = Vec::new();
        for surplus in seen
            .into_iter()
            .filter(|surplus| surplus.abs() <= MAX_DECIMAL_SHIFT)
        {
            let runs = self.runs(MIN_SIGNATURE_DAYS, |day| {
                self.is_shifted(day, surplus).then_some(1)
            });
            patterns.extend(
                runs.into_iter()
                    .map(|days| self.pattern(Repeat::Shifted(surplus), days)),
            );
        }
        patterns
    }

    /// Typed days with more decimals than their columns.
    fn unrounded(self) -> Vec<Pattern> {
        let too_long = |day: usize| {
            let defects = self
                .cells(day)
                .filter_map(|cell| self.observed.defects.get(&cell));
            let count = defects
                .filter(|defect| defect.kind == DefectKind::TooManyDecimals)
                .count();
            (count > 1).then_some(count)
        };
        let runs = self.runs(MIN_SIGNATURE_ZEROS, too_long).into_iter();
        runs.map(|days| self.pattern(Repeat::Unrounded, days))
            .collect()
    }

    /// Days on which the daily motion in right ascension is possible only
    /// without the digit that stands where its point should.
    fn points(self) -> Vec<Pattern> {
        let table = &self.observed.table;
        let motion = Term::new(Quantity::Ra, 1);
        let point = |day: usize| {
            let units = table.days[day][motion].filter(|&units| units > 0)?;
            let digits = Digits::at(units, table.decimals.ra.into());
            let allows = |units| ranges::allows(motion, table.decimals, units);
            (!allows(units) && allows(digits.removed())).then_some(digits.digit as u8)
        };
        let points: Vec<Option<u8>> = (0..table.days.len()).map(point).collect();
        let mut patterns = Vec::new();
        for digit in 0..10 {
            // Two days are not enough, because each could have a slip of its own.
            let runs = self.runs(MIN_SIGNATURE_DAYS + 1, |day| {
                (points[day] == Some(digit)).then_some(1)
            });
            patterns.extend(
                runs.into_iter()
                    .map(|days| self.pattern(Repeat::Point(digit), days)),
            );
        }
        patterns
    }
}

/// Adds each of `found` to `patterns`, without the days that an earlier pattern already covers in
/// one of its quantities.
fn add(patterns: &mut Vec<Pattern>, found: Vec<Pattern>) {
    for pattern in found {
        let is_taken = |day: &usize| {
            (pattern.quantities.iter())
                .any(|&quantity| patterns.iter().any(|other| other.covers(*day, quantity)))
        };
        let free: Vec<usize> = pattern.days.clone().filter(|day| !is_taken(day)).collect();
        // A few days next to a pattern often match a weaker signature by chance, so small remnants
        // are dropped.
        let parts = free
            .chunk_by(|a, b| a + 1 == *b)
            .filter(|run| 2 * run.len() > pattern.days.len());
        patterns.extend(parts.map(|run| Pattern {
            days: run[0]..run[run.len() - 1] + 1,
            ..pattern
        }));
    }
}

/// The patterns of `observed`. No polynomial is in two.
///
/// They are sought in what the source showed, since one cell that a person has put right would break a
/// signature.
pub fn find(observed: &Observations) -> Vec<Pattern> {
    let mut patterns = by_signatures(observed.without_decisions().as_ref().unwrap_or(observed));
    patterns.retain(|pattern| pattern.undecided_cells(observed).next().is_some());
    patterns
}

fn by_signatures(observed: &Observations) -> Vec<Pattern> {
    let scopes = SCOPES.map(|quantities| Scope {
        observed,
        quantities,
    });
    let mut patterns = scopes[0].points();
    let mut signatures: Vec<fn(_) -> Vec<Pattern>> =
        vec![Scope::zeros, Scope::absent_signs, Scope::absent_digits];
    if !observed.defects.is_empty() {
        signatures.splice(0..0, [Scope::shifted, Scope::unrounded]);
    }
    if !observed.table.sources.is_empty() {
        signatures.insert(0, Scope::padded_sources);
    }
    let searches: Vec<_> = signatures
        .iter()
        .flat_map(|&signature| scopes.map(|scope| (signature, scope)))
        .collect();
    let found: Vec<_> = searches
        .into_par_iter()
        .map(|(signature, scope)| signature(scope))
        .collect();
    for found in found {
        add(&mut patterns, found);
    }
    patterns
}
