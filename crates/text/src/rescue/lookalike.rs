//! What OCR and typing put in the place of digits and signs.
//!
//! The weights are rough probabilities of seeing the character, given the digit. They only rank
//! readings that fit the Moon equally well, so their order matters more than their size.

use moonpoly_diagnostic::Alternative;
use moonpoly_table::{Coefficient, Sign};

/// The most readings kept. Two wholly unknown characters give 121.
const MAX_READINGS: usize = 400;
/// A cell with more unknown characters than this gives no readings.
const MAX_UNKNOWN: usize = 2;
/// The probability that a character is dirt, relative to its best reading as a digit.
const SPECK: f64 = 0.04;
/// What a character that looks like no digit may stand for.
const ANY_DIGIT: [(u8, f64); 10] = {
    let mut choices = [(0, 0.1); 10];
    let mut digit = 0;
    while digit < choices.len() {
        choices[digit].0 = digit as u8;
        digit += 1;
    }
    choices
};

/// The digits that `byte` may stand for, with their weights. Empty if it could be any.
fn digits(byte: u8) -> &'static [(u8, f64)] {
    match byte {
        b'O' | b'o' | b'Q' | b'D' => &[(0, 0.6), (9, 0.2), (6, 0.05), (8, 0.04)],
        b'l' | b'I' | b'i' | b'|' | b'!' | b']' | b'[' | b'L' | b'j' => &[(1, 0.6), (7, 0.25)],
        b'Z' | b'z' => &[(2, 0.6), (7, 0.2)],
        b'E' => &[(3, 0.4), (8, 0.2)],
        b'A' | b'd' | b'h' => &[(4, 0.6)],
        b'S' | b's' => &[(5, 0.6), (8, 0.15), (3, 0.05), (9, 0.04)],
        b'G' | b'b' => &[(6, 0.6), (0, 0.05)],
        b'T' | b'/' | b'J' | b'Y' => &[(7, 0.6), (1, 0.1)],
        b'B' | b'R' => &[(8, 0.6), (3, 0.1), (6, 0.05)],
        b'g' | b'q' => &[(9, 0.6), (8, 0.1)],
        b'e' => &[(8, 0.25), (3, 0.15), (2, 0.12), (6, 0.1), (7, 0.08)],
        b'a' => &[
            (4, 0.25),
            (7, 0.15),
            (1, 0.12),
            (8, 0.1),
            (2, 0.08),
            (9, 0.06),
        ],
        b't' | b'f' => &[(1, 0.4), (7, 0.3), (4, 0.1)],
        _ => &[],
    }
}

/// The digit that `byte` is, or looks most like.
pub fn likeliest_digit(byte: u8) -> Option<u8> {
    if byte.is_ascii_digit() {
        return Some(byte - b'0');
    }
    digits(byte).first().map(|&(digit, _)| digit)
}

/// The sign that `byte` may stand for at the end of a cell.
pub fn sign(byte: u8) -> Option<Alternative<Sign>> {
    match byte {
        b'4' | b't' | b'F' | b'f' | b'*' | b'#' | b'H' | b'r' => {
            Some(Alternative::new(Sign::Plus, 0.6))
        }
        b'1' | b'7' => Some(Alternative::new(Sign::Plus, 0.05)),
        b'~' | b'_' | b'=' | b',' | b'.' => Some(Alternative::new(Sign::Minus, 0.6)),
        _ => None,
    }
}

/// Extends each of `readings` by each digit that the non-digit `byte` may stand for.
fn continued(readings: &[Alternative<i64>], byte: u8) -> Vec<Alternative<i64>> {
    let choices = if digits(byte).is_empty() {
        &ANY_DIGIT
    } else {
        digits(byte)
    };
    let (_, best) = choices[0];
    let mut longer = Vec::with_capacity(readings.len() * (choices.len() + 1));
    for &Alternative { value, likelihood } in readings {
        for &(digit, weight) in choices {
            longer.push(Alternative::new(
                value * 10 + i64::from(digit),
                likelihood * weight,
            ));
        }
        longer.push(Alternative::new(value, likelihood * SPECK * best));
    }
    Alternative::rank(&mut longer);
    longer.truncate(MAX_READINGS);
    longer
}

/// The values that `characters` may stand for. There are none if too many characters are unknown.
pub fn values(characters: &[u8]) -> Vec<Alternative<i64>> {
    let unknown = characters
        .iter()
        .filter(|&&byte| likeliest_digit(byte).is_none())
        .count();
    if unknown > MAX_UNKNOWN || characters.len() > Coefficient::MAX_DIGITS {
        return Vec::new();
    }
    let mut readings = vec![Alternative::new(0, 1.0)];
    for &byte in characters {
        if byte.is_ascii_digit() {
            for reading in &mut readings {
                reading.value = reading.value * 10 + i64::from(byte - b'0');
            }
        } else {
            readings = continued(&readings, byte);
        }
    }
    readings
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(characters: &[u8]) -> Vec<i64> {
        values(characters)
            .iter()
            .map(|reading| reading.value)
            .collect()
    }

    #[test]
    fn a_letter_is_the_digits_it_looks_like_or_else_dirt() {
        assert_eq!(numbers(b"3Z5"), [325, 375, 35]);
        assert_eq!((numbers(b"3??5").len(), numbers(b"???5").len()), (121, 0));
    }
}
