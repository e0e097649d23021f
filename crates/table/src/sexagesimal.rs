//! Hours or degrees, minutes and seconds.

use crate::{Coefficient, Quantity};

/// Minutes in an hour or degree, and seconds in a minute.
const BASE: i64 = 60;
/// Seconds of arc in a degree.
pub const ARCSECONDS: f64 = 3600.0;
/// Seconds of time in a degree of right ascension, of which 15 make an hour.
const TIME_SECONDS: f64 = 240.0;
/// Seconds of time in the whole circle, or in a day.
const CIRCLE_SECONDS: f64 = 86_400.0;

/// An angle or time in three parts. The sign is separate, so that −0° 30′ keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sexagesimal {
    /// `"-"` or nothing.
    pub sign: &'static str,
    /// Hours or degrees.
    pub whole: i64,
    /// Minutes, below 60.
    pub minutes: i64,
    /// Seconds, below 60.
    pub seconds: Coefficient,
}

/// Splits a number of seconds. It is already rounded, so 60 seconds cannot appear.
impl From<Coefficient> for Sexagesimal {
    fn from(seconds: Coefficient) -> Self {
        let minute = 10_i64.pow(u32::from(seconds.decimals)).saturating_mul(BASE);
        let size = seconds.units.abs();
        Self {
            sign: if seconds.units < 0 { "-" } else { "" },
            whole: size / minute / BASE,
            minutes: size / minute % BASE,
            seconds: Coefficient::new(size % minute, seconds.decimals),
        }
    }
}

impl Sexagesimal {
    /// The minutes with the degrees counted in, as a parallax is given.
    pub fn all_minutes(&self) -> i64 {
        self.whole * BASE + self.minutes
    }

    /// The seconds with two digits before the point.
    pub fn padded_seconds(&self) -> String {
        format!(
            "{}{}",
            if self.seconds.to_f64() < 10.0 {
                "0"
            } else {
                ""
            },
            self.seconds
        )
    }

    /// `-20:58:55.97`.
    pub fn with_colons(&self) -> String {
        format!(
            "{}{:02}:{:02}:{}",
            self.sign,
            self.whole,
            self.minutes,
            self.padded_seconds()
        )
    }
}

/// Seconds in a degree: of time for right ascension, else of arc.
pub fn seconds_per_degree(quantity: Quantity) -> f64 {
    if quantity == Quantity::Ra {
        TIME_SECONDS
    } else {
        ARCSECONDS
    }
}

/// `degrees` in seconds, rounded to `decimals` decimals. A right ascension that rounds to 24h is
/// 0h.
pub fn seconds(quantity: Quantity, degrees: f64, decimals: u8) -> Coefficient {
    let mut seconds = Coefficient::rounded(degrees * seconds_per_degree(quantity), decimals);
    if quantity == Quantity::Ra {
        seconds.units = seconds
            .units
            .rem_euclid(Coefficient::rounded(CIRCLE_SECONDS, decimals).units);
    }
    seconds
}

/// `18h 36m 36.058s`, `-20° 58′ 55.97″` or `58′ 33.370″`: the Almanac's precision.
pub fn show(quantity: Quantity, degrees: f64) -> String {
    let decimals = if quantity == Quantity::Dec { 2 } else { 3 };
    let parts = Sexagesimal::from(seconds(quantity, degrees, decimals));
    let (
        Sexagesimal {
            sign,
            whole,
            minutes,
            ..
        },
        seconds,
    ) = (parts, parts.padded_seconds());
    match quantity {
        Quantity::Ra => format!("{whole}h {minutes:02}m {seconds}s"),
        Quantity::Dec => {
            format!(
                "{}{whole}° {minutes:02}′ {seconds}″",
                if degrees < 0.0 { '-' } else { '+' }
            )
        }
        Quantity::Hp => format!("{sign}{}′ {seconds}″", parts.all_minutes()),
    }
}

/// Joins the parts of an angle or time into seconds.
pub fn join(negative: bool, whole: u32, minutes: u32, seconds: Coefficient) -> Option<Coefficient> {
    let before = Coefficient::new((i64::from(whole) * BASE + i64::from(minutes)) * BASE, 0);
    let units = before.units_at(seconds.decimals)? + seconds.units;
    (seconds.units >= 0).then_some(Coefficient::new(
        if negative { -units } else { units },
        seconds.decimals,
    ))
}

/// Reads `-20:58:55.97` as seconds.
pub fn parse(text: &str) -> Option<Coefficient> {
    let (whole, rest) = text.strip_prefix('-').unwrap_or(text).split_once(':')?;
    let (minutes, seconds) = rest.split_once(':')?;
    join(
        text.starts_with('-'),
        whole.parse().ok()?,
        minutes.parse().ok()?,
        Coefficient::parse(seconds)?,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_the_worked_example() {
        assert_eq!(show(Quantity::Ra, 279.150_243_4), "18h 36m 36.058s");
        assert_eq!(show(Quantity::Dec, -20.982_213_4), "-20° 58′ 55.97″");
        assert_eq!(show(Quantity::Hp, 0.975_936_18), "58′ 33.370″");
    }

    #[test]
    fn carries_instead_of_showing_sixty() {
        assert_eq!(show(Quantity::Dec, 9.999_999_9), "+10° 00′ 00.00″");
        assert_eq!(show(Quantity::Ra, 359.999_999_9), "0h 00m 00.000s");
    }

    #[test]
    fn minus_zero_degrees_keeps_its_sign() {
        assert_eq!(show(Quantity::Dec, -0.5), "-0° 30′ 00.00″");
        assert_eq!(parse("-00:30:00.00"), Some(Coefficient::new(-180_000, 2)));
    }
}
