//! Detects how a table represents its numbers, which the numbers themselves show: the unit and range
//! of right ascension, and the precision in which they were stored or written.

use moonpoly_table::{Coefficient, DEGREES_AN_HOUR, Decimals, Quantity, TURN, Table, Term};
use moonpoly_verify::{joins, ranges};

use crate::model::digits::length;
use crate::model::rounding::single_precision_spacing;
use crate::thresholds::{
    MIN_RECIPE_DAYS, MIN_SINGLE_PRECISION_EVIDENCE, SAME_DAY_TOLERANCE,
    SINGLE_PRECISION_MISS_ONE_IN,
};
use crate::{Finding, Kind, ReferenceCache, Subject};

/// The fewest decimals of any column in any edition. The 2018 edition has this many in the parallax too.
const MIN_EDITION_DECIMALS: u8 = 7;
const RA_A0: Term = Term::new(Quantity::Ra, 0);
const RA_A1: Term = Term::new(Quantity::Ra, 1);

/// Whether right ascension is in hours. That is so if, on most days, a0 is under 24 and a1 is a
/// possible daily motion only when it is read as hours.
pub fn is_in_hours(table: &Table) -> bool {
    let degree = table.decimals.degree(Quantity::Ra) / DEGREES_AN_HOUR;
    let in_hours = table.days.iter().filter(|day| {
        [RA_A0, RA_A1].iter().all(|&term| {
            day[term].is_some_and(|units| ranges::of(term).contains(&(units as f64 / degree)))
        })
    });
    2 * in_hours.count() > table.days.len().max(MIN_RECIPE_DAYS)
}

/// Whether the right ascension of `day` is the right angle, apart from whole turns. One with a wrong
/// sign agrees with neither its neighbours nor the reference.
fn is_right_angle(table: &Table, day: usize, reference: &ReferenceCache<'_>) -> bool {
    let tolerance = SAME_DAY_TOLERANCE.ra * table.decimals.degree(Quantity::Ra);
    let joins_next = |day: usize| {
        joins::misfit_after(table, day, Quantity::Ra)
            .is_some_and(|misfit| misfit.value.abs() < tolerance)
    };
    let own = &table.days[day];
    (day.saturating_sub(1)..=day).any(joins_next)
        || reference.matches(own, table.decimals, RA_A0, own.date) == Some(true)
}

/// Whether right ascension runs from −180° to 180°. That is so if more days are negative, and yet
/// right, than are above 180°. The daily motion shows that the column is not a declination.
pub fn is_signed(table: &Table, reference: &ReferenceCache<'_>) -> bool {
    let half_turn = (TURN / 2.0 * table.decimals.degree(Quantity::Ra)) as i64;
    let is_negative = |&day: &usize| {
        table.days[day][RA_A0].is_some_and(|units| (-half_turn..0).contains(&units))
            && table.days[day][RA_A1]
                .is_some_and(|units| ranges::allows(RA_A1, table.decimals, units))
            && is_right_angle(table, day, reference)
    };
    let above = table.days.iter().filter(|day| day[RA_A0] > Some(half_turn));
    (0..table.days.len()).filter(is_negative).count() > above.count()
}

/// The log-likelihood ratio by which `units` of `quantity` suggest single precision, or `None` if they
/// are not a single-precision number.
///
/// Programs write such a number either with all the table's decimals, or with the fewest digits that
/// identify it. So at most two of the values in each spacing pass.
fn single_precision_evidence(units: i64, quantity: Quantity, decimals: Decimals) -> Option<f64> {
    /// Any number with fewer significant digits survives single precision, so it is no evidence.
    const TELLING_DIGITS: u32 = 8;
    let number = decimals.number(quantity, units);
    let spacing = single_precision_spacing(number.to_f64()) * decimals.degree(quantity);
    let evidence = (spacing / 2.0).ln();
    let stored = number.to_f64() as f32;
    let shortest = || Coefficient::parse(&stored.to_string())?.units_at(number.decimals);
    let passes = evidence <= 0.0
        || Coefficient::rounded(stored.into(), number.decimals) == number
        || shortest() == Some(units);
    let is_telling = length(number.trimmed().units) >= TELLING_DIGITS;
    passes.then(|| if is_telling { evidence.max(0.0) } else { 0.0 })
}

/// Whether the coefficients were stored in single precision. A few may have slips as well.
pub fn is_single_precision(table: &Table) -> bool {
    let (mut evidence, mut misses) = (0.0, 0);
    for cell in table.cells() {
        let Some(units) = table[cell] else { continue };
        match single_precision_evidence(units, cell.term.quantity, table.decimals) {
            Some(own) => evidence += own,
            None => misses += 1,
        }
        if SINGLE_PRECISION_MISS_ONE_IN * misses > table.days.len() {
            return false;
        }
    }
    evidence > MIN_SINGLE_PRECISION_EVIDENCE
}

/// A warning if `table` was rounded throughout to fewer decimals than any edition has.
pub fn few_decimals(table: &Table) -> Option<Finding> {
    let decimals = table.decimals;
    let is_coarse = |&quantity: &Quantity| decimals.of(quantity) < MIN_EDITION_DECIMALS;
    let quantities = Vec::from_iter(Quantity::ALL.into_iter().filter(is_coarse));
    // Each coefficient may be half a unit off.
    let sizes = quantities
        .iter()
        .map(|&own| decimals.arcseconds(own, own.count() as f64 / 2.0));
    Some(Finding {
        arcseconds: Some(sizes.reduce(f64::max)?),
        ..Finding::new(
            Kind::FewDecimals {
                decimals,
                quantities,
            },
            Subject::Table,
            None,
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{cell, table};

    fn rewritten(write: impl Fn(f64) -> String) -> Table {
        let mut table = table();
        for cell in table.clone().cells() {
            let number = table.value(cell).unwrap();
            let written: f64 = write(number.to_f64()).parse().unwrap();
            table[cell] = Some(Coefficient::rounded(written, number.decimals).units);
        }
        table
    }

    #[test]
    fn single_precision_is_detected_in_both_its_forms_and_is_not_confused_with_rounding() {
        let mut in_full = rewritten(|x| f64::from(x as f32).to_string());
        in_full[cell(3, Quantity::Ra, 0)] = Some(1_234_567_891);
        assert!(is_single_precision(&in_full));
        assert!(is_single_precision(&rewritten(|x| (x as f32).to_string())));
        for digits in 4..12 {
            assert!(
                !is_single_precision(&rewritten(|x| format!("{x:.digits$e}"))),
                "{digits}"
            );
        }
    }

    #[test]
    fn a_signed_right_ascension_is_not_confused_with_wrong_signs() {
        let converted = |convert: fn(i64) -> i64| {
            let mut table = table();
            for day in &mut table.days {
                day[RA_A0] = day[RA_A0].map(|a0| if a0 > 1_800_000_000 { convert(a0) } else { a0 });
            }
            is_signed(&table, ReferenceCache::none())
        };
        assert!(converted(|a0| a0 - 3_600_000_000));
        assert!(!converted(|a0| a0));
        assert!(!converted(|a0| 1_800_000_000 - a0));
    }
}
