//! Counts the signs that follow their numbers.

use std::iter::Sum;

/// The characters of the two signs.
pub const SIGNS: [char; 2] = ['+', '-'];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TrailingSigns {
    pub plus: usize,
    pub minus: usize,
}

/// Whether the sign at `at` ends a number, rather than beginning one, standing
/// in an exponent, or being a dash for the point.
fn ends_number(bytes: &[u8], at: usize) -> bool {
    let attached = !bytes[..at].ends_with(b" ");
    let Some(before) = bytes[..at - usize::from(!attached)].last() else {
        return false;
    };
    let number_follows = bytes
        .get(at + 1)
        .is_some_and(|&next| next.is_ascii_digit() || next == b'.');
    // If the space between two cells is lost, only a plus is certain to be a sign.
    before.is_ascii_alphanumeric()
        && (!number_follows
            || (attached && bytes[at] == b'+' && !before.eq_ignore_ascii_case(&b'e')))
}

impl TrailingSigns {
    pub fn of(text: &str) -> Self {
        let bytes = text.as_bytes();
        let mut signs = Self::default();
        for (at, byte) in bytes.iter().enumerate() {
            match byte {
                b'+' => signs.plus += usize::from(ends_number(bytes, at)),
                b'-' => signs.minus += usize::from(ends_number(bytes, at)),
                _ => {}
            }
        }
        signs
    }

    pub fn total(self) -> usize {
        self.plus + self.minus
    }
}

impl Sum for TrailingSigns {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), |sum, next| Self {
            plus: sum.plus + next.plus,
            minus: sum.minus + next.minus,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_signs_after_a_number_count() {
        assert_eq!(
            TrailingSigns::of("625 624-\t8 +  5+7-"),
            TrailingSigns { plus: 2, minus: 2 }
        );
        assert_eq!(TrailingSigns::of("-0.5 +1.5 8e+07 7-0597").total(), 0);
    }
}
