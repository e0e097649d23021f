//! Rescue for an ordinary decimal with spaces, letters or no point.

use moonpoly_diagnostic::{Alternative, DefectKind, Entry};
use moonpoly_table::{Coefficient, NO_VALUE, Sign};

use super::cell::{Cell, FAULT, UNRELATED_WORDS};
use super::lookalike;
use crate::signs::SIGNS;

/// The cost of one word that is not a number. It is less than a fault, since the word is at least
/// where a cell should be.
const NOT_A_NUMBER: f32 = 0.5 * FAULT;

/// Reads `text` as a decimal, whose digits may be grouped by spaces.
pub fn decimal(text: &str, decimals: u8) -> Cell {
    let (has_point, has_spaces) = (text.contains('.'), text.contains(' '));
    match Coefficient::parse(&text.replace(' ', "")) {
        // Groups without a point are printed notation, not a whole number of degrees.
        Some(number) if has_point || !has_spaces => {
            let entry = Entry::of_decimal(number, decimals);
            let cost = if entry.value.is_some() && has_point {
                0.0
            } else {
                FAULT
            };
            Cell::new(entry, cost)
        }
        _ if has_spaces => Cell::illegible(UNRELATED_WORDS),
        _ => Cell::new(defective_decimal(text, decimals), NOT_A_NUMBER),
    }
}

/// The readings of `text`, which should have `decimals` decimals but is not a number.
pub fn defective_decimal(text: &str, decimals: u8) -> Entry {
    if text == NO_VALUE {
        return Entry::blank(DefectKind::Placeholder);
    }
    let sign = if text.starts_with('-') {
        Sign::Minus
    } else {
        Sign::Plus
    };
    let text = text.trim_start_matches(SIGNS);
    let mut characters: Vec<u8> = text.bytes().filter(|byte| !b" .,".contains(byte)).collect();
    let digits = characters
        .iter()
        .filter(|byte| byte.is_ascii_digit())
        .count();
    if 2 * digits <= characters.len() {
        return Entry::blank(DefectKind::Illegible);
    }
    // Spreadsheets drop trailing zeros.
    if let [_, fraction] = text.split(['.', ',']).collect::<Vec<_>>()[..] {
        characters.extend((fraction.len()..decimals.into()).map(|_| b'0'));
    }
    let mut readings = lookalike::values(&characters);
    for reading in &mut readings {
        reading.value = sign.apply(reading.value);
    }
    Alternative::rank(&mut readings);
    Entry::defective(DefectKind::NotANumber, readings)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_are_joined_and_letters_leave_only_readings() {
        assert_eq!(decimal("-0.062 5624", 7).entry, Entry::regular(-625_624));
        assert_eq!(
            decimal("625 624", 7).entry,
            Entry::blank(DefectKind::Illegible)
        );
        let misread = decimal("-0.O625", 7).entry;
        assert_eq!(
            (misread.value, misread.defect.unwrap().readings[0].value),
            (None, -625_000)
        );
        assert_eq!(
            defective_decimal("n/a", 7),
            Entry::blank(DefectKind::Illegible)
        );
    }
}
