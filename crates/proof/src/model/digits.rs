//! Edits to the decimal digits of a number, which is right-aligned as in print.

pub fn length(number: i64) -> u32 {
    number
        .unsigned_abs()
        .checked_ilog10()
        .map_or(1, |log| log + 1)
}

/// Whether `shown` may be `right` with some last digits rounded or cut off.
pub fn has_lost_digits(shown: i64, right: i64) -> bool {
    shown % 10_i64.saturating_pow(length(shown - right)) == 0
}

/// A non-negative number, split around one of its digits.
#[derive(Clone, Copy)]
pub struct Digits {
    /// The number that the digits to its left make.
    above: i64,
    pub digit: i64,
    /// The number that the digits to its right make.
    below: i64,
    /// The place value of the digit.
    power: i64,
}

impl Digits {
    /// Splits `size` at `position`, counted from 0 at the right.
    pub fn at(size: i64, position: u32) -> Self {
        let power = 10_i64.pow(position);
        Self {
            above: size / power / 10,
            digit: size / power % 10,
            below: size % power,
            power,
        }
    }

    pub fn next_digit(self) -> i64 {
        self.above % 10
    }

    pub fn replaced(self, digit: i64) -> i64 {
        (self.above * 10 + digit) * self.power + self.below
    }

    pub fn removed(self) -> i64 {
        self.above * self.power + self.below
    }

    /// The number with `digit` inserted to the right of this digit.
    pub fn inserted(self, digit: i64) -> i64 {
        Self {
            above: self.above * 10 + self.digit,
            ..self
        }
        .replaced(digit)
    }

    /// The number with this digit and the one to its left exchanged.
    pub fn swapped(self) -> i64 {
        let above = self.above - self.next_digit() + self.digit;
        Self { above, ..self }.replaced(self.next_digit())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_edit_touches_only_its_digit() {
        let nine = Digits::at(218_902, 2);
        assert_eq!(
            [
                nine.replaced(4),
                nine.removed(),
                nine.inserted(5),
                nine.swapped()
            ],
            [218_402, 21_802, 2_189_502, 219_802]
        );
        assert_eq!([0, 9, -10].map(length), [1, 1, 2]);
    }
}
