//! What OCR and typing put in the place of digits and signs.
//!
//! The weights are rough chances of seeing the character, given the digit. They only rank readings
//! that fit the Moon equally well, so their order matters more than their size.

/// The digits that `byte` may stand for. Empty if it could be any.
pub fn digits(byte: u8) -> &'static [(u8, f64)] {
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

/// The sign that `byte` may stand for at the end of a cell, with its weight.
pub fn sign(byte: u8) -> Option<(i64, f64)> {
    match byte {
        b'4' | b't' | b'F' | b'f' | b'*' | b'#' | b'H' | b'r' => Some((1, 0.6)),
        b'1' | b'7' => Some((1, 0.05)),
        b'~' | b'_' | b'=' | b',' | b'.' => Some((-1, 0.6)),
        _ => None,
    }
}

/// The values that `characters` may stand for, each with its weight; none if they settle nothing.
pub fn values(characters: &[u8]) -> Vec<(i64, f64)> {
    /// Readings kept; two wholly unknown characters give 121.
    const MOST: usize = 400;
    /// The chance that a character is dirt, against that of its best reading as a digit.
    const SPECK: f64 = 0.04;
    const UNKNOWN: f64 = 0.1;
    let unknown = characters
        .iter()
        .filter(|byte| !byte.is_ascii_digit() && digits(**byte).is_empty())
        .count();
    if unknown > 2 || characters.len() > moonpoly_table::Coefficient::MAX_DIGITS {
        return Vec::new();
    }
    let mut readings = vec![(0_i64, 1.0)];
    for &byte in characters {
        if byte.is_ascii_digit() {
            readings
                .iter_mut()
                .for_each(|(value, _)| *value = *value * 10 + i64::from(byte - b'0'));
            continue;
        }
        let any: Vec<(u8, f64)> = (0..10).map(|digit| (digit, UNKNOWN)).collect();
        let choices = if digits(byte).is_empty() {
            &any[..]
        } else {
            digits(byte)
        };

        let extend = |&(value, weight): &(i64, f64)| {
            let as_digit = choices
                .iter()
                .map(move |&(digit, chance)| (value * 10 + i64::from(digit), weight * chance));
            as_digit.chain([(value, weight * SPECK * choices[0].1)])
        };
        readings = readings.iter().flat_map(extend).collect();
        readings.sort_by(|a, b| b.1.total_cmp(&a.1));
        readings.truncate(MOST);
    }
    readings
}
