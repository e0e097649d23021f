//! Instants, and the step from UT1 or UTC to TT.

use std::fmt;

use crate::{Coefficient, Date};

/// Nanoseconds in a second.
pub const SECOND: i64 = 1_000_000_000;
pub const MILLISECOND: i64 = SECOND / 1000;
/// The decimals of a second that an instant holds.
pub const SECOND_DECIMALS: u8 = 9;
/// Nanoseconds in a minute without a leap second.
pub const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;
/// Nanoseconds in a day without a leap second.
pub const DAY: i64 = 24 * HOUR;
/// TT − TAI in seconds, by definition.
const TT_MINUS_TAI: f64 = 32.184;
/// The first year of UTC.
pub const UTC_BEGINS: i32 = 1960;
/// The decimals of p that the Almanac asks for.
pub const P_DECIMALS: u8 = 8;
/// The year, month and day until which the leap seconds in the table of `sofars` are known to be complete.
/// IERS Bulletin C 72 announces no new one, and its list expires on this date.
pub const LEAP_SECONDS_KNOWN_UNTIL: (i32, u32, u32) = (2027, 6, 28);

/// Why a time cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TimeError {
    Malformed(String),
    /// The text has a time zone, but was to be read on this other scale.
    Zoned(String, Scale),
    Step(String),
    /// UTC did not exist yet.
    BeforeUtc,
    NoLeapSecond(Date),
}

/// A date and time on some time scale. They are kept apart, so that no precision is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant {
    pub date: Date,
    /// Nanoseconds since 0h; [`DAY`] or more only within a leap second.
    pub nanos: i64,
}

/// `seconds` to the nearest nanosecond.
pub fn to_nanos(seconds: f64) -> i64 {
    (seconds * SECOND as f64).round() as i64
}

/// `digits` after a point, as that fraction of `whole`.
pub(crate) fn fraction(digits: &str, whole: i64) -> Option<i64> {
    /// Later digits are under a millionth of a nanosecond of a day, and would overflow.
    const SIGNIFICANT: usize = 20;

    digits.bytes().all(|b| b.is_ascii_digit()).then_some(())?;
    let (value, scale) = digits
        .bytes()
        .take(SIGNIFICANT)
        .fold((0_i128, 1_i128), |(n, scale), b| {
            (n * 10 + i128::from(b - b'0'), scale * 10)
        });
    Some(((value * i128::from(whole) + scale / 2) / scale) as i64)
}

/// A count of `unit`s, written in decimals, as nanoseconds.
pub(crate) fn nanoseconds(text: &str, unit: i64) -> Option<i128> {
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    let whole: u64 = if whole.is_empty() && !decimals.is_empty() {
        0
    } else {
        whole.parse().ok()?
    };
    Some(i128::from(whole) * i128::from(unit) + i128::from(fraction(decimals, unit)?))
}

/// Reads `1h`, `30m`, `0.5s` and the like as nanoseconds.
pub fn parse_step(text: &str) -> Result<i64, TimeError> {
    let units = [
        ("ms", SECOND / 1000),
        ("min", MINUTE),
        ("s", SECOND),
        ("m", MINUTE),
        ("h", HOUR),
        ("d", DAY),
    ];
    units
        .into_iter()
        .find_map(|(suffix, unit)| nanoseconds(text.strip_suffix(suffix)?.trim(), unit))
        .and_then(|step| i64::try_from(step).ok())
        .filter(|&step| step > 0)
        .ok_or_else(|| TimeError::Step(text.to_owned()))
}

impl Instant {
    /// The time `nanos` after the given minute of `date`, if that time exists. Only the last minute
    /// of a day may have a leap second.
    pub fn on_the_clock(date: Date, hours: u8, minutes: u8, nanos: i64) -> Option<Self> {
        let within_hour = i64::from(minutes) * MINUTE;
        let start = i64::from(hours) * HOUR + within_hour;
        let longest = if start == DAY - MINUTE {
            MINUTE + SECOND
        } else {
            MINUTE
        };
        (start < DAY && within_hour < HOUR && (0..longest).contains(&nanos)).then(|| Self {
            date,
            nanos: start + nanos,
        })
    }

    /// The instant `nanos` nanoseconds later, counting days of 86,400 s.
    pub fn plus(self, nanos: i64) -> Self {
        let sum = self.nanos + nanos % DAY;
        Self {
            date: self.date + (nanos / DAY + sum.div_euclid(DAY)) as i32,
            nanos: sum.rem_euclid(DAY),
        }
    }

    /// The day and p to [`P_DECIMALS`] decimals, taking this as TT. A p that
    /// rounds to 1 is the next day's 0.
    pub fn day_and_p(self) -> (Date, Coefficient) {
        const UNIT: i64 = DAY / 10_i64.pow(P_DECIMALS as u32);
        let rounded = self.plus(UNIT / 2);
        (
            rounded.date,
            Coefficient::new(rounded.nanos / UNIT, P_DECIMALS),
        )
    }

    /// The fraction of its day that has passed, which is p before it is rounded.
    pub fn fraction_of_day(self) -> f64 {
        self.nanos as f64 / DAY as f64
    }

    /// Appends `13:24:55.32`, with as many decimals as it needs.
    pub fn write_time(self, out: &mut Vec<u8>) {
        // A leap second belongs to the day's last minute.
        let minute_start = (self.nanos - self.nanos % MINUTE).min(DAY - MINUTE);
        let seconds = self.nanos - minute_start;
        write_two_digits(minute_start / HOUR, out);
        out.push(b':');
        write_two_digits(minute_start % HOUR / MINUTE, out);
        out.push(b':');
        write_two_digits(seconds / SECOND, out);
        if seconds % SECOND != 0 {
            let leading_zero = out.len();
            Coefficient::new(seconds % SECOND, SECOND_DECIMALS)
                .trimmed()
                .write(out);
            out.remove(leading_zero);
        }
    }
}

fn write_two_digits(number: i64, out: &mut Vec<u8>) {
    out.extend_from_slice(&[b'0' + (number / 10) as u8, b'0' + (number % 10) as u8]);
}

impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut time = Vec::new();
        self.write_time(&mut time);
        write!(f, "{}T{}", self.date, String::from_utf8_lossy(&time))
    }
}

/// The clock that a time is read on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// Terrestrial Time, the argument of the tables.
    Tt,
    /// Universal Time, with ΔT = TT − UT1 in nanoseconds.
    Ut1(i64),
    /// Coordinated Universal Time, with its leap seconds.
    Utc,
}

/// TAI − UTC in seconds, from the SOFA table.
fn tai_minus_utc(date: Date, fraction: f64) -> Result<f64, TimeError> {
    let (year, month, day) = date.parts();
    let seconds = sofars::ts::dat(year, month as i32, day as i32, fraction.min(1.0));
    seconds
        .ok()
        .filter(|_| year >= UTC_BEGINS)
        .ok_or(TimeError::BeforeUtc)
}

impl Scale {
    /// `TT`, `UT1` or `UTC`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tt => "TT",
            Self::Ut1(_) => "UT1",
            Self::Utc => "UTC",
        }
    }

    /// Nanoseconds in `date` on this clock.
    pub fn day_length(self, date: Date) -> i64 {
        if self != Self::Utc {
            return DAY;
        }
        match (tai_minus_utc(date, 1.0), tai_minus_utc(date + 1, 0.0)) {
            (Ok(before), Ok(after)) => DAY + to_nanos(after - before),
            _ => DAY,
        }
    }

    /// The time on this scale `nanos` nanoseconds after `time`, counting leap seconds.
    pub fn elapsed(self, mut time: Instant, mut nanos: i64) -> Instant {
        if self != Self::Utc {
            return time.plus(nanos);
        }
        // No day of UTC has been a whole second short, so most steps need not look up the day's
        // length.
        while nanos >= DAY - SECOND - time.nanos {
            let left = self.day_length(time.date) - time.nanos;
            if nanos < left {
                break;
            }
            nanos -= left;
            (time.date, time.nanos) = (time.date + 1, 0);
        }
        time.nanos += nanos;
        time
    }

    /// TT minus this scale at `time`, in nanoseconds.
    pub fn offset(self, time: Instant) -> Result<i64, TimeError> {
        if time.nanos >= DAY && time.nanos >= self.day_length(time.date) {
            return Err(TimeError::NoLeapSecond(time.date));
        }
        Ok(match self {
            Self::Tt => 0,
            Self::Ut1(delta_t) => delta_t,
            Self::Utc => to_nanos(TT_MINUS_TAI + tai_minus_utc(time.date, time.fraction_of_day())?),
        })
    }

    pub fn to_tt(self, time: Instant) -> Result<Instant, TimeError> {
        Ok(time.plus(self.offset(time)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time_text;

    fn tt(scale: Scale, text: &str) -> Result<String, TimeError> {
        Ok(scale.to_tt(time_text::parse(text, Scale::Tt)?)?.to_string())
    }

    #[test]
    fn the_worked_example_gives_its_p() {
        let time = Scale::Ut1(67 * SECOND)
            .to_tt(time_text::parse("2012-01-21T13:23:48.32", Scale::Tt).unwrap())
            .unwrap();
        assert_eq!(time.to_string(), "2012-01-21T13:24:55.32");
        assert_eq!(
            time.day_and_p(),
            (time.date, Coefficient::new(55_897_361, 8))
        );
    }

    #[test]
    fn utc_counts_the_leap_second_of_2012() {
        assert_eq!(
            tt(Scale::Utc, "2012-06-30T23:59:59").unwrap(),
            "2012-07-01T00:01:05.184"
        );
        assert_eq!(
            tt(Scale::Utc, "2012-06-30T23:59:60").unwrap(),
            "2012-07-01T00:01:06.184"
        );
        assert_eq!(
            tt(Scale::Utc, "2012-07-01").unwrap(),
            "2012-07-01T00:01:07.184"
        );
        assert!(matches!(
            tt(Scale::Utc, "2012-06-29T23:59:60"),
            Err(TimeError::NoLeapSecond(_))
        ));
        assert!(matches!(
            tt(Scale::Tt, "2012-06-30T23:59:60"),
            Err(TimeError::NoLeapSecond(_))
        ));
        assert_eq!(tt(Scale::Utc, "1959-12-31"), Err(TimeError::BeforeUtc));
    }

    #[test]
    fn a_negative_delta_t_crosses_midnight_backwards() {
        assert_eq!(
            tt(Scale::Ut1(-2 * SECOND), "1900-01-01T00:00:01").unwrap(),
            "1899-12-31T23:59:59"
        );
    }

    #[test]
    fn julian_dates_keep_every_digit() {
        assert_eq!(
            tt(Scale::Tt, "2455947.5000000001").unwrap(),
            "2012-01-21T00:00:00.00000864"
        );
        assert_eq!(tt(Scale::Tt, "JD 2451545").unwrap(), "2000-01-01T12:00:00");
    }

    #[test]
    fn p_never_reaches_one() {
        let (date, p) = time_text::parse("2012-01-21T23:59:59.9999", Scale::Tt)
            .unwrap()
            .day_and_p();
        assert_eq!((date.to_string().as_str(), p.units), ("2012-01-22", 0));
    }

    #[test]
    fn steps_need_a_unit_and_a_length() {
        assert_eq!(parse_step("1.5h"), Ok(5400 * SECOND));
        assert_eq!(parse_step("250ms"), Ok(SECOND / 4));
        for text in ["1", "0s", "-1h", "h", "999999999999d"] {
            assert!(parse_step(text).is_err(), "{text}");
        }
    }

    #[test]
    fn elapsed_time_passes_through_a_leap_second() {
        let start = time_text::parse("2012-06-30T23:59:59", Scale::Tt).unwrap();
        let later = |seconds| Scale::Utc.elapsed(start, seconds * SECOND).to_string();
        assert_eq!(
            [1, 2, 86_402].map(later),
            [
                "2012-06-30T23:59:60",
                "2012-07-01T00:00:00",
                "2012-07-02T00:00:00"
            ]
        );
    }
}
