//! Exact decimal numbers.

use std::fmt;

/// A decimal number held exactly: `units` × 10^−`decimals`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coefficient {
    /// The value in units of the last place.
    pub units: i64,
    pub decimals: u8,
}

impl Coefficient {
    /// The most digits a number may have. An `f64` holds 15 exactly, so evaluation loses none.
    pub const MAX_DIGITS: usize = 15;
    /// The letters that begin an exponent. Fortran writes a `d` for double precision.
    pub const EXPONENT_MARKS: [char; 4] = ['e', 'E', 'd', 'D'];
    const LIMIT: u64 = 10_u64.pow(Self::MAX_DIGITS as u32);
    /// 10^18 is the largest power of ten in an `i64`.
    const MAX_DECIMALS: i32 = 18;
    /// The most digits read before rounding. A `u128` holds 38.
    const MAX_WRITTEN_DIGITS: usize = 36;
    /// Room for the 19 digits of an `i64`, or for the most decimals and a zero before them.
    const BUFFER: usize = 24;

    /// `units` × 10^−`decimals`.
    pub const fn new(units: i64, decimals: u8) -> Self {
        Self { units, decimals }
    }

    /// Reads `-0.0218902`, `+.5` or `8E-07`, keeping the decimals as written.
    ///
    /// Longer numbers are rounded to [`Self::MAX_DIGITS`] digits and lose their trailing zeros,
    /// which undoes the binary noise in a spreadsheet's `0.035898799999999997`.
    pub fn parse(text: &str) -> Option<Self> {
        let negative = text.starts_with('-');
        let text = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (mantissa, exponent) = match text.split_once(Self::EXPONENT_MARKS) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i8>().ok()?),
            None => (text, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = whole.bytes().chain(fraction.bytes());
        let written = whole.len() + fraction.len();
        if !(1..=Self::MAX_WRITTEN_DIGITS).contains(&written)
            || !digits.clone().all(|byte| byte.is_ascii_digit())
        {
            return None;
        }
        let mut units = digits.fold(0_u128, |n, digit| n * 10 + u128::from(digit - b'0'));
        let mut decimals = fraction.len() as i32 - i32::from(exponent);
        let length = units.checked_ilog10().map_or(0, |n| n as i32 + 1);
        let excess = (length - Self::MAX_DIGITS as i32).max(decimals - Self::MAX_DECIMALS);
        if excess > 0 {
            let step = 10_u128.checked_pow(excess as u32)?;
            units = (units + step / 2) / step;
            decimals -= excess;
        }
        if decimals < 0 {
            units = units.checked_mul(10_u128.checked_pow(decimals.unsigned_abs())?)?;
        }
        let units = i64::try_from(units).ok()?;
        let number = Self::new(if negative { -units } else { units }, decimals.max(0) as u8);
        let number = if excess > 0 { number.trimmed() } else { number };
        (number.units.unsigned_abs() < Self::LIMIT).then_some(number)
    }

    /// The same value without trailing zeros.
    pub fn trimmed(mut self) -> Self {
        while self.decimals > 0 && self.units % 10 == 0 {
            self = Self::new(self.units / 10, self.decimals - 1);
        }
        self
    }

    /// The value in units of 10^−`decimals`, if that loses no digit.
    pub fn units_at(self, decimals: u8) -> Option<i64> {
        let short = if self.decimals > decimals {
            self.trimmed()
        } else {
            self
        };
        let factor = 10_i64.checked_pow(u32::from(decimals.checked_sub(short.decimals)?))?;
        short
            .units
            .checked_mul(factor)
            .filter(|units| units.unsigned_abs() < Self::LIMIT)
    }

    pub fn rounded(value: f64, decimals: u8) -> Self {
        Self::new((value * Self::scale(decimals)).round() as i64, decimals)
    }

    /// The number of units in 1, which is 10^`decimals`.
    pub fn scale(decimals: u8) -> f64 {
        10_i64.pow(u32::from(decimals)) as f64
    }

    pub fn to_f64(self) -> f64 {
        self.units as f64 / Self::scale(self.decimals)
    }

    /// Appends the number with all its decimals. This is the hot path when a long series is
    /// written.
    pub fn write(self, out: &mut Vec<u8>) {
        let mut buffer = [b'0'; Self::BUFFER];
        let (mut at, mut rest) = (buffer.len(), self.units.unsigned_abs());
        while rest > 0 {
            at -= 1;
            buffer[at] = b'0' + (rest % 10) as u8;
            rest /= 10;
        }
        let point = buffer.len() - usize::from(self.decimals);
        if self.units < 0 {
            out.push(b'-');
        }
        out.extend_from_slice(&buffer[at.min(point - 1)..point]);
        if self.decimals > 0 {
            out.push(b'.');
            out.extend_from_slice(&buffer[point..]);
        }
    }
}

impl fmt::Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut bytes = Vec::with_capacity(Self::BUFFER);
        if f.sign_plus() && self.units >= 0 {
            bytes.push(b'+');
        }
        self.write(&mut bytes);
        f.pad(&String::from_utf8_lossy(&bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn again(text: &str) -> Option<String> {
        Coefficient::parse(text).map(|number| number.to_string())
    }

    #[test]
    fn keeps_the_decimals_as_written() {
        for text in ["-0.0218900", "353.4028765", "0", "0.00000000"] {
            assert_eq!(again(text).as_deref(), Some(text));
        }
    }

    #[test]
    fn reads_spreadsheet_spellings() {
        assert_eq!(again("8E-07").as_deref(), Some("0.0000008"));
        assert_eq!(again("+1.5e2").as_deref(), Some("150"));
        assert_eq!(again("0.035898799999999997").as_deref(), Some("0.0358988"));
        assert_eq!(
            again("-7.9999999999999996E-7").as_deref(),
            Some("-0.0000008")
        );
    }

    #[test]
    fn refuses_what_is_not_a_number_it_can_hold() {
        for text in [
            "",
            ".",
            "-",
            "nan",
            "1e",
            "1e99",
            "1.2.3",
            "--1",
            "9999999999999999",
        ] {
            assert_eq!(again(text), None, "{text}");
        }
    }

    #[test]
    fn rescales_only_without_loss() {
        assert_eq!(Coefficient::new(120, 3).units_at(2), Some(12));
        assert_eq!(Coefficient::new(121, 3).units_at(2), None);
        assert_eq!(Coefficient::new(-8, 1).units_at(7), Some(-8_000_000));
    }
}
