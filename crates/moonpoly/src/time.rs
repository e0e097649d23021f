//! Times, and the clocks that they are read on.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use moonpoly_table::time::{self, Instant, Scale};
use moonpoly_table::time_text;

use crate::{Date, Error};

/// ΔT stays below three days over the years 1 to 9998, so more seconds than this are a mistake.
const LARGEST_DELTA_T: f64 = 1e6;

/// A date and time, to the nanosecond. A [`TimeScale`] says which clock it is on.
///
/// It parses from an ISO date, an ISO date and time, or a Julian date, with no digit lost to
/// floating point. Second 60 may end a day, for a leap second. Dates are proleptic Gregorian. For
/// text in UTC, which may have a zone, use [`TimeScale::parse_time`].
///
/// ```
/// use moonpoly::Time;
///
/// let noon: Time = "2455948".parse()?;
/// assert_eq!(noon.to_string(), "2012-01-21T12:00:00");
/// assert_eq!(Time::new(noon.date(), 12, 0, 0.0)?, noon);
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub(crate) Instant);

impl Time {
    /// That time of day on `date`, or an error if no clock shows it.
    pub fn new(date: Date, hour: u8, minute: u8, second: f64) -> Result<Self, Error> {
        let nanos = Some(second)
            .filter(|second| *second >= 0.0)
            .map(time::to_nanos);
        let instant = nanos.and_then(|nanos| Instant::on_the_clock(date.0, hour, minute, nanos));
        instant.map(Self).ok_or_else(|| {
            Error::invalid(format!(
                "{hour}:{minute:02}:{second:02} is not a time of day"
            ))
        })
    }

    /// Its date.
    pub fn date(self) -> Date {
        Date(self.0.date)
    }

    /// The fraction of 86,400 s that has passed since 0h. For a time in TT that is p, before it is rounded.
    pub fn fraction_of_day(self) -> f64 {
        self.0.fraction_of_day()
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        time_text::parse(text, Scale::Tt)
            .map(Self)
            .map_err(Error::new)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The clock that a [`Time`] is read on. It displays as `TT`, `UT1` or `UTC`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeScale(pub(crate) Scale);

impl TimeScale {
    /// Terrestrial Time, the argument of the tables.
    pub const TT: Self = Self(Scale::Tt);
    /// Coordinated Universal Time, from 1960 on, with its leap seconds.
    pub const UTC: Self = Self(Scale::Utc);

    /// Universal Time, where TT − UT1 is `delta_t` seconds. It was 67 in 2012.
    pub fn ut1(delta_t: f64) -> Result<Self, Error> {
        if delta_t.abs() < LARGEST_DELTA_T {
            Ok(Self(Scale::Ut1(time::to_nanos(delta_t))))
        } else {
            Err(Error::invalid(format!("ΔT cannot be {delta_t} s")))
        }
    }

    /// UTC, if `text` is a time that ends in `Z` or an offset.
    pub fn stated_in(text: &str) -> Option<Self> {
        time_text::has_zone(text).then_some(Self::UTC)
    }

    /// Reads a time on this clock. Only UTC takes a zone. As in SOFA, the
    /// fraction of a Julian date in UTC is of the day with its leap second.
    ///
    /// ```
    /// use moonpoly::TimeScale;
    ///
    /// let time = TimeScale::UTC.parse_time("2016-01-21T01:30+02:00")?;
    /// assert_eq!(time.to_string(), "2016-01-20T23:30:00");
    /// assert!(TimeScale::TT.parse_time("2016-01-21T01:30Z").is_err());
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    pub fn parse_time(self, text: &str) -> Result<Time, Error> {
        time_text::parse(text, self.0).map(Time).map_err(Error::new)
    }

    /// The last day up to which this release knows the leap seconds. It assumes none after that.
    pub fn leap_seconds_known_until() -> Date {
        let (year, month, day) = time::LEAP_SECONDS_KNOWN_UNTIL;
        Date::new(year, month, day).expect("the date is in the calendar")
    }

    /// The last whole year before [`Self::leap_seconds_known_until`].
    pub fn leap_seconds_known_through() -> i32 {
        let (year, ..) = time::LEAP_SECONDS_KNOWN_UNTIL;
        year - 1
    }
}

impl fmt::Display for TimeScale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name())
    }
}

/// Reads the step of a series: a positive number with `d`, `h`, `m`, `s` or `ms`.
///
/// ```
/// assert_eq!(moonpoly::parse_step("1.5h")?.as_secs(), 5400);
/// # Ok::<(), moonpoly::Error>(())
/// ```
pub fn parse_step(text: &str) -> Result<Duration, Error> {
    let nanos = time::parse_step(text).map_err(Error::new)?;
    Ok(Duration::from_nanos(nanos.unsigned_abs()))
}
