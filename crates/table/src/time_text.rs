//! Reads a time: ISO 8601 with or without a zone, or a Julian date.

use crate::Date;
use crate::time::{DAY, Instant, SECOND, Scale, TimeError, fraction, nanoseconds};

const MINUTES_AN_HOUR: i32 = 60;
const MINUTES_A_DAY: i32 = 24 * MINUTES_AN_HOUR;
/// The names of the zone that is UTC itself.
const UTC_NAMES: [&str; 3] = ["Z", "z", "UTC"];

/// One or two digits, with no sign.
fn small_number(text: &str) -> Option<i32> {
    let is_digits = text.len() <= 2 && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_digits)
}

/// The minutes of a day in `hours` and `minutes`.
fn minute_of_day(hours: &str, minutes: &str) -> Option<i32> {
    let minutes = small_number(minutes).filter(|&minutes| minutes < MINUTES_AN_HOUR)?;
    Some(small_number(hours)? * MINUTES_AN_HOUR + minutes).filter(|&all| all < MINUTES_A_DAY)
}

/// `02:00`, `0200` or `02` in minutes.
fn offset(text: &str) -> Option<i32> {
    let (hours, minutes) = text.split_once(':').or(text.split_at_checked(2))?;
    minute_of_day(hours, if text.len() == 2 { "0" } else { minutes })
}

/// Reads an ISO date or time in a zone that is `ahead` minutes ahead of UTC. A zone shifts whole
/// minutes, so a leap second remains second 60 of its minute.
fn iso(text: &str, ahead: i32) -> Option<Instant> {
    let (date, time) = text.split_once(['T', 't', ' ']).unwrap_or((text, "0:0"));
    let (hours, rest) = time.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "0"));
    let shifted = minute_of_day(hours, minutes)? - ahead;
    let minute = shifted.rem_euclid(MINUTES_A_DAY);
    Instant::on_the_clock(
        Date::parse(date)? + shifted.div_euclid(MINUTES_A_DAY),
        (minute / MINUTES_AN_HOUR) as u8,
        (minute % MINUTES_AN_HOUR) as u8,
        nanoseconds(seconds, SECOND)?.try_into().ok()?,
    )
}

/// Reads a time that is exactly like `2012-01-21T13:24:55`, with any decimals. [`iso`] gives the same
/// result, but this is how programs write times by the million, and fixed positions need no search.
fn iso_in_full(text: &str) -> Option<Instant> {
    const PATTERN: &[u8; 19] = b"0000-00-00T00:00:00";

    let (whole, decimals) = text.split_at_checked(PATTERN.len())?;
    let fits = |(byte, &own): (u8, &u8)| match own {
        b'0' => byte.is_ascii_digit(),
        b'T' => matches!(byte, b'T' | b' '),
        _ => byte == own,
    };
    whole.bytes().zip(PATTERN).all(fits).then_some(())?;
    let pair = |at: usize| 10 * (whole.as_bytes()[at] - b'0') + (whole.as_bytes()[at + 1] - b'0');
    let year = 100 * i32::from(pair(0)) + i32::from(pair(2));
    let part_of_second = match decimals {
        "" => 0,
        _ => fraction(decimals.strip_prefix('.')?, SECOND)?,
    };
    Instant::on_the_clock(
        Date::new(year, pair(5).into(), pair(8).into())?,
        pair(11),
        pair(14),
        i64::from(pair(17)) * SECOND + part_of_second,
    )
}

/// A number of days in nanoseconds. It may have an exponent, as NumPy writes it, and no digit is lost for that.
fn days(text: &str) -> Option<i128> {
    let Some((mantissa, exponent)) = text.split_once(['e', 'E']) else {
        return nanoseconds(text, DAY);
    };
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let places = usize::from(exponent.parse::<u8>().ok()?);
    let decimals = format!("{decimals:0<places$}");
    let (moved, rest) = decimals.split_at_checked(places)?;
    nanoseconds(&format!("{whole}{moved}.{rest}"), DAY).filter(|_| !whole.is_empty())
}

/// A Julian date on `scale`, or a modified one after `MJD`. As in SOFA, the fraction of a UTC day is of its
/// real length, leap second included.
fn julian(text: &str, scale: Scale) -> Option<Instant> {
    /// The Julian date from which modified ones are counted.
    const MJD_ORIGIN: f64 = 2_400_000.5;

    let (number, origin) = match text.strip_prefix("MJD") {
        Some(number) => (number, MJD_ORIGIN),
        None => (
            text.strip_prefix("JD")
                .or(text.strip_prefix("jd"))
                .unwrap_or(text),
            0.0,
        ),
    };
    let day = i128::from(DAY);
    let since = days(number.trim())? - (2.0 * (Date::J2000_JULIAN - origin)) as i128 * (day / 2);
    let date = Date::from_number(since.div_euclid(day).try_into().ok()?)?;
    let nanos = since.rem_euclid(day) * i128::from(scale.day_length(date)) / day;
    Some(Instant {
        date,
        nanos: nanos as i64,
    })
}

/// A time that ends in a zone, as UTC.
fn zoned(text: &str) -> Option<Instant> {
    if let Some(time) = UTC_NAMES.iter().find_map(|name| text.strip_suffix(name)) {
        return iso(time.trim_end(), 0).or_else(|| julian(time, Scale::Utc));
    }
    let (time, zone) = text.split_at(text.rfind(['+', '-', '−'])?);
    let ahead = match zone.strip_prefix('+') {
        Some(size) => offset(size)?,
        None => -offset(zone.strip_prefix(['-', '−'])?)?,
    };
    iso(time.trim_end(), ahead)
}

/// Whether `text` is a time that ends in `Z` or an offset, and so is in UTC.
pub fn has_zone(text: &str) -> bool {
    zoned(text.trim()).is_some()
}

pub fn parse(text: &str, scale: Scale) -> Result<Instant, TimeError> {
    let text = text.trim();
    if let Some(time) = iso_in_full(text) {
        return Ok(time);
    }
    match zoned(text) {
        Some(time) if scale == Scale::Utc => Ok(time),
        Some(_) => Err(TimeError::Zoned(text.to_owned(), scale)),
        None => (iso(text, 0).or_else(|| julian(text, scale)))
            .ok_or_else(|| TimeError::Malformed(text.to_owned())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utc(text: &str) -> String {
        parse(text, Scale::Utc).unwrap().to_string()
    }

    #[test]
    fn an_offset_is_taken_off_and_never_read_as_a_time_of_day() {
        for text in [
            "2016-01-21 +02:00",
            "2016-01-21+0200",
            "2016-01-21T00:00:00+02",
            "2016-01-20 16:30 -05:30",
            "2016-01-20T22:00Z",
            "2016-01-20 22:00 UTC",
        ] {
            assert_eq!(utc(text), "2016-01-20T22:00:00", "{text}");
            assert!(matches!(parse(text, Scale::Tt), Err(TimeError::Zoned(..))));
        }
        assert_eq!(utc("2017-01-01T01:59:60+02:00"), "2016-12-31T23:59:60");
        assert!(!has_zone("2016-01-21") && !has_zone("2016-01-21T02:00"));
        for text in [
            "2016-01-21T02:00+24:00",
            "2016-01-21T02:+5:00",
            "2016-01-21T02:00+2",
        ] {
            assert!(parse(text, Scale::Utc).is_err(), "{text}");
        }
    }

    #[test]
    fn a_time_in_full_is_read_as_any_other_is() {
        for text in [
            "2012-01-21T13:24:55",
            "2012-06-30 23:59:60.125",
            "2012-01-21T13:24:59.9999999999",
            "2012-01-21T13:24:55.",
            "2012-02-30T00:00:00",
            "2012-01-21T24:00:00",
            "2012-01-21T13:60:00",
            "2012-01-21T13:24:55Z",
            "2012-01-21T13:24:5é",
        ] {
            assert_eq!(iso_in_full(text), iso(text, 0), "{text}");
        }
    }

    #[test]
    fn a_julian_date_shares_out_the_leap_second_as_sofa_does() {
        // ERFA's d2dtf gives these.
        assert_eq!(utc("2456109.0"), "2012-06-30T12:00:00.5");
        assert_eq!(utc("2456109.49999"), "2012-06-30T23:59:60.13599");
        assert_eq!(utc("2456110.0"), "2012-07-01T12:00:00");
        let tt = parse("2456109.0", Scale::Tt).unwrap();
        assert_eq!(tt.to_string(), "2012-06-30T12:00:00");
    }
}
