//! The Moon's apparent place and horizontal parallax.
//!
//! The rotation is SOFA's `pnm06a` taken apart, so that nutation can be
//! supplied: `pfw06`, then `fw2m`. Aberration is SOFA's `ab`. The Sun's
//! deflection of light is far below a unit over the Moon's distance and is left
//! out.

use std::array::from_fn;

use moonpoly_table::{ByQuantity, Date};

use crate::Cause;
use crate::kernel::Cursor;
use crate::sampled::Inputs;
use crate::segment::{DAY, Epoch, Vector, length};

/// The speed of light in km/s.
const LIGHT: f64 = 299_792.458;
/// The Earth's equatorial radius in km (IERS Conventions), which reproduces the
/// Almanac's parallax.
const EARTH_RADIUS: f64 = 6_378.136_6;

/// The horizontal parallax in degrees, from the geometric geocentric position
/// in km.
pub fn parallax(moon: &Vector) -> f64 {
    (EARTH_RADIUS / length(moon)).asin().to_degrees()
}

/// `moon` as seen from where the Earth is after moving at `velocity` for
/// `delay` seconds.
///
/// The Earth's path in that 1.3 s is taken as straight, which errs by 5 mm and
/// avoids subtracting two barycentric positions.
fn seen_later(moon: &Vector, velocity: &Vector, delay: f64) -> Vector {
    from_fn(|axis| moon[axis] - velocity[axis] * delay)
}

fn light_time(distance: &Vector) -> f64 {
    length(distance) / LIGHT
}

/// Right ascension (−180 to 180), declination and parallax in degrees at
/// fraction `p` of `date` (TT).
pub fn position(
    cursor: &mut Cursor<'_>,
    date: Date,
    p: f64,
    inputs: Inputs,
) -> Result<ByQuantity<f64>, Cause> {
    let time = Epoch::of(date, p * DAY + inputs.tdb_minus_tt);
    let geometric = cursor.moon(time)?;
    let velocity = cursor.earth_velocity(time)?;

    // The Moon when the light left it, from where the Earth is now. The last
    // step of the light time is 0.3 µs, in which only the Earth's motion
    // counts.
    let delay = light_time(&seen_later(&geometric, &velocity, light_time(&geometric)));
    let then = cursor.moon(time.earlier(delay))?;
    let seen = seen_later(
        &then,
        &velocity,
        light_time(&seen_later(&then, &velocity, delay)),
    );

    // The Sun's distance enters `ab` only in a term of 0.4 µas, so 1 au serves.
    let (distance, beta) = (length(&seen), velocity.map(|v| v / LIGHT));
    let inverse_lorentz = (1.0 - length(&beta).powi(2)).sqrt();
    let direction = sofars::astro::ab(&seen.map(|x| x / distance), &beta, 1.0, inverse_lorentz);

    let (gamma, phi, psi, epsilon) = sofars::pnp::pfw06(date.julian(), p);
    let [in_longitude, in_obliquity] = inputs.nutation;
    let matrix = sofars::pnp::fw2m(gamma, phi, psi + in_longitude, epsilon + in_obliquity);
    let [x, y, z] =
        matrix.map(|row| row[0] * direction[0] + row[1] * direction[1] + row[2] * direction[2]);
    Ok(ByQuantity {
        ra: y.atan2(x).to_degrees(),
        dec: z.asin().to_degrees(),
        hp: parallax(&geometric),
    })
}
