//! Calendar dates as day numbers.

use std::fmt;
use std::ops::{Add, RangeInclusive, Sub};

use jiff::SignedDuration;
use jiff::civil;

/// English month names, January first.
pub const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// The Almanac's name for December 31 of the year before, as month and day.
const JANUARY_0: (u32, u32) = (1, 0);
/// Its name for January 1 of the year after.
const DECEMBER_32: (u32, u32) = (12, 32);
const HOURS_A_DAY: i64 = 24;

const EPOCH: civil::Date = civil::date(2000, 1, 1);

/// A date of the proleptic Gregorian calendar, held as days from 2000 January 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(i32);

impl Date {
    /// The years a table may be for. Their January 0 and December 32 have four-digit years too.
    pub const YEARS: RangeInclusive<i32> = 1..=9998;
    /// 2000 January 1, whose noon is the epoch J2000.
    pub const J2000: Self = Self(0);
    /// The Julian date at which [`Self::J2000`] begins.
    pub const J2000_JULIAN: f64 = 2_451_544.5;
    /// Days in the mean Gregorian year.
    pub const MEAN_YEAR: f64 = 365.2425;
    /// 0000-01-01 to 9999-12-31, which is what TOML can write.
    const RANGE: RangeInclusive<i32> = -730_485..=2_921_939;

    /// The date, if the calendar has it.
    pub fn new(year: i32, month: u32, day: u32) -> Option<Self> {
        let date = civil::Date::new(
            year.try_into().ok()?,
            month.try_into().ok()?,
            day.try_into().ok()?,
        );
        Self::from_number(date.ok()?.duration_since(EPOCH).as_hours() / HOURS_A_DAY)
    }

    /// Like [`Self::new`], with the Almanac's January 0 and December 32.
    pub fn in_almanac(year: i32, month: u32, day: u32) -> Option<Self> {
        match (month, day) {
            JANUARY_0 => Self::new(year - 1, 12, 31),
            DECEMBER_32 => Self::new(year + 1, 1, 1),
            _ => Self::new(year, month, day),
        }
    }

    /// January 0 to December 32 of `year`.
    pub fn almanac_year(year: i32) -> Option<RangeInclusive<Self>> {
        Some(Self::in_almanac(year, 1, 0)?..=Self::in_almanac(year, 12, 32)?)
    }

    /// The date that is `days` days after [`Self::J2000`].
    pub fn from_number(days: i64) -> Option<Self> {
        i32::try_from(days)
            .ok()
            .filter(|days| Self::RANGE.contains(days))
            .map(Self)
    }

    /// Days from [`Self::J2000`].
    pub fn number(self) -> i32 {
        self.0
    }

    /// The Julian date at 0h.
    pub fn julian(self) -> f64 {
        Self::J2000_JULIAN + f64::from(self.0)
    }

    /// Reads `2012-01-21`.
    pub fn parse(text: &str) -> Option<Self> {
        let (year, rest) = text.split_once('-')?;
        let (month, day) = rest.split_once('-')?;
        Self::new(
            figures(year, 4..=4)? as i32,
            figures(month, 1..=2)?,
            figures(day, 1..=2)?,
        )
    }

    /// Year, month and day.
    pub fn parts(self) -> (i32, u32, u32) {
        let date =
            EPOCH.saturating_add(SignedDuration::from_hours(i64::from(self.0) * HOURS_A_DAY));
        (date.year().into(), date.month() as u32, date.day() as u32)
    }

    pub fn year(self) -> i32 {
        self.parts().0
    }

    /// The heading of this date in the volume for `year`, such as `September 3`.
    pub fn heading(self, year: i32) -> String {
        match self.parts() {
            (y, 12, 31) if y + 1 == year => "January 0".to_owned(),
            (y, 1, 1) if y - 1 == year => "December 32".to_owned(),
            (_, month, day) => format!("{} {day}", MONTHS[month as usize - 1]),
        }
    }

    /// `2012 September 3`.
    pub fn in_words(self) -> String {
        format!("{} {}", self.year(), self.heading(self.year()))
    }

    pub fn each(range: RangeInclusive<Self>) -> impl Iterator<Item = Self> {
        (range.start().0..=range.end().0).map(Self)
    }
}

/// `text` as a number, if it is only digits and has one of these `lengths`.
fn figures(text: &str, lengths: RangeInclusive<usize>) -> Option<u32> {
    let plain = lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    plain.then(|| text.parse().ok())?
}

/// The sum saturates at the ends of the calendar.
impl Add<i32> for Date {
    type Output = Self;
    fn add(self, days: i32) -> Self {
        Self(
            self.0
                .saturating_add(days)
                .clamp(*Self::RANGE.start(), *Self::RANGE.end()),
        )
    }
}

impl Sub for Date {
    type Output = i32;
    fn sub(self, earlier: Self) -> i32 {
        self.0 - earlier.0
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.parts();
        write!(f, "{year:04}-{month:02}-{day:02}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leap_year_runs_368_days() {
        let year = Date::almanac_year(2012).unwrap();
        assert_eq!(year.start().to_string(), "2011-12-31");
        assert_eq!(year.start().julian(), 2_455_926.5);
        assert_eq!(year.end().heading(2012), "December 32");
        assert_eq!(Date::each(year).count(), 368);
    }

    #[test]
    fn arithmetic_stays_within_four_digit_years() {
        assert_eq!((Date::J2000 + i32::MAX).to_string(), "9999-12-31");
        assert_eq!((Date::J2000 + i32::MIN).to_string(), "0000-01-01");
    }

    #[test]
    fn refuses_dates_the_calendar_lacks() {
        for text in [
            "2013-02-29",
            "2012-1",
            "12-01-21",
            "2012-01-21-4",
            "2012-+1-21",
        ] {
            assert_eq!(Date::parse(text), None, "{text}");
        }
    }
}
