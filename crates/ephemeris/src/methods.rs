//! The polynomials by each [`Method`].

use std::ops::RangeInclusive;

use moonpoly_table::method::{Fit, Method, Precession, Tdb};
use moonpoly_table::recipe::{Frame, Place};
use moonpoly_table::{ByQuantity, Date, Polynomials};
use sofars::pnp;

use crate::error::Cause;
use crate::kernel::{Cursor, Kernel};
use crate::sampled::{Inputs, Slow};
use crate::segment::{DAY, Epoch, NOON, Vector};
use crate::{apparent, economise, ticks};

/// `days` with the days around them whose positions `fit` needs. The half-day method reaches two days
/// beyond each end, and TDB or the light time may add a moment.
pub fn with_margin(fit: Fit, days: &RangeInclusive<Date>) -> RangeInclusive<Date> {
    let margin = match fit {
        Fit::HalfDay => 3,
        Fit::Direct => 0,
    };
    *days.start() + -margin..=*days.end() + margin
}

/// Days of TT from J2000 to fraction `p` of `date`.
fn days_from_j2000(date: Date, p: f64) -> f64 {
    f64::from(date.number()) - NOON + p
}

/// TDB − TT in seconds. The two short formulae are those that reproduce the 2002 and 2012 editions.
fn tdb_minus_tt(tdb: Tdb, days: f64, inputs: Inputs) -> f64 {
    let anomaly = (357.53 + 0.985_600_28 * days).to_radians();
    match tdb {
        Tdb::Anomaly => 0.001_658 * anomaly.sin() + 0.000_014 * (2.0 * anomaly).sin(),
        Tdb::AnomalyAndJupiter => {
            let from_jupiter = (246.11 + 0.902_517_92 * days).to_radians();
            0.001_656_67 * anomaly.sin() + 0.000_022_42 * from_jupiter.sin()
        }
        Tdb::Series => inputs.tdb_minus_tt,
    }
}

/// SOFA's `pnm00a`, from the IAU 2006/2000A `nutation`. That is the IAU 2000A nutation times the
/// factors of Wallace and Capitaine (2006), equation 5, which are divided out here.
fn rotation_of_2000(date: Date, p: f64, nutation: [f64; 2]) -> [Vector; 3] {
    const DAYS_A_CENTURY: f64 = 36_525.0;

    let secular = -2.7774e-6 * days_from_j2000(date, p) / DAYS_A_CENTURY;
    let in_longitude = nutation[0] / (1.0 + 0.4697e-6 + secular);
    let in_obliquity = nutation[1] / (1.0 + secular);
    let (.., rotation) = pnp::pn00(date.julian(), p, in_longitude, in_obliquity);
    rotation
}

/// Computes positions by one method.
struct Reduction<'a> {
    cursor: Cursor<'a>,
    method: &'a Method,
}

impl Reduction<'_> {
    fn position(&mut self, date: Date, p: f64, inputs: Inputs) -> Result<ByQuantity<f64>, Cause> {
        let Self { cursor, method } = self;
        let offset = tdb_minus_tt(method.tdb, days_from_j2000(date, p), inputs);
        let offset = match method.fit {
            Fit::HalfDay => ticks::rounded(offset),
            Fit::Direct => offset,
        };
        let time = Epoch::of(date, p * DAY + offset);
        let geometric = cursor.moon(time)?;
        let direction = match method.fit {
            Fit::HalfDay => ticks::direction(cursor, time, &geometric)?,
            Fit::Direct => apparent::direction(cursor, time, &geometric, Place::Apparent)?,
        };
        let rotation = match method.precession {
            Precession::Iau1976 => apparent::rotation(Frame::Iau1980, date, p, inputs),
            Precession::Iau2000 => rotation_of_2000(date, p, inputs.nutation),
            Precession::Iau2006 => apparent::rotation(Frame::True, date, p, inputs),
        };
        let parallax = apparent::parallax(&geometric, method.earth_radius);
        Ok(apparent::in_degrees(&rotation, &direction, parallax))
    }

    fn direct(&mut self, days: RangeInclusive<Date>) -> Result<Vec<Polynomials>, Cause> {
        let slow = Slow::over(&days);
        Date::each(days)
            .map(|date| economise::day(|p| self.position(date, p, slow.at(date, p))))
            .collect()
    }
}

/// The unrounded polynomials of `days`, which `kernel` must cover [`with_margin`].
pub fn polynomials(
    kernel: &Kernel,
    method: &Method,
    days: RangeInclusive<Date>,
) -> Result<Vec<Polynomials>, Cause> {
    let cursor = Cursor::new(kernel);
    let mut reduction = Reduction { cursor, method };
    match method.fit {
        Fit::HalfDay => {
            economise::half_days(days, |date, p, inputs| reduction.position(date, p, inputs))
        }
        Fit::Direct => reduction.direct(days),
    }
}
