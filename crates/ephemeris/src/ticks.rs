//! The Moon's apparent direction as the publisher's program computed it, with rounded times.
//!
//! That program held a Julian date in one 64-bit float. Its TDB and its light time were therefore
//! whole ticks, and the Earth moves 1.2 m in a tick, which shifts the Moon by almost two units.
//! SOFA's `ld` and `ab` give the Sun's deflection of light and the aberration.

use std::array::from_fn;

use moonpoly_table::half_day;

use crate::apparent::{aberrated, light_time, seen_later, unit};
use crate::error::Cause;
use crate::kernel::Cursor;
use crate::segment::{DAY, Epoch, Vector, length};

/// A tick in seconds.
const TICK: f64 = half_day::TICK * DAY;
/// The astronomical unit in km.
const AU: f64 = 149_597_870.7;
/// Each iteration reduces the error of the light time by the Moon's speed over that of light. After
/// two it is under 2e-12 s.
const LIGHT_TIME_ITERATIONS: usize = 2;

/// `seconds` rounded to whole ticks.
pub fn rounded(seconds: f64) -> f64 {
    (seconds / TICK).round() * TICK
}

/// `seen` after the deflection of light by the Sun, which is put at the barycentre. `earth` is the
/// Earth's barycentric position.
fn deflected(seen: &Vector, earth: &Vector) -> Vector {
    const SOLAR_MASSES: f64 = 1.0;
    /// The Moon is never behind the Sun, so the deflection needs no limit.
    const NO_LIMIT: f64 = 0.0;

    let moon = from_fn(|axis| earth[axis] + seen[axis]);
    let distance = length(earth) / AU;
    sofars::astro::ld(
        SOLAR_MASSES,
        unit(seen),
        unit(&moon),
        unit(earth),
        distance,
        NO_LIMIT,
    )
}

/// The apparent direction at `time` on the axes of the ICRF. `geometric` is the Moon's geometric
/// position then.
pub fn direction(
    cursor: &mut Cursor<'_>,
    time: Epoch,
    geometric: &Vector,
) -> Result<Vector, Cause> {
    // The velocity halfway through the light time gives the Earth's path to well under 0.01 mm.
    let mut delay = light_time(geometric);
    let mean_velocity = cursor.earth_velocity(time.earlier(delay / 2.0))?;
    let mut seen_after = |delay: f64| -> Result<Vector, Cause> {
        Ok(seen_later(
            &cursor.moon(time.earlier(delay))?,
            &mean_velocity,
            delay,
        ))
    };
    for _ in 0..LIGHT_TIME_ITERATIONS {
        delay = light_time(&seen_after(delay)?);
    }
    let seen = seen_after(rounded(delay))?;
    let earth = cursor.earth_position(time)?;
    Ok(aberrated(
        &deflected(&seen, &earth),
        &cursor.earth_velocity(time)?,
    ))
}
