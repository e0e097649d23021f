//! The Moon's apparent place and horizontal parallax.
//!
//! The rotation follows SOFA's `pnm06a`, but calls `pfw06` and `fw2m` separately so that the
//! nutation can be supplied. Aberration is SOFA's `ab`. The Sun's deflection of light is under 0.03
//! unit over the Moon's distance, and is left out.

use std::array::from_fn;

use moonpoly_table::recipe::{Frame, Place, Recipe};
use moonpoly_table::{ByQuantity, Date};
use sofars::pnp;

use crate::error::Cause;
use crate::kernel::Cursor;
use crate::sampled::Inputs;
use crate::segment::{DAY, Epoch, Vector, length};

/// The speed of light in km/s.
const LIGHT: f64 = 299_792.458;

/// The horizontal parallax in degrees, from the geometric geocentric position in km.
pub fn parallax(moon: &Vector, earth_radius: f64) -> f64 {
    (earth_radius / length(moon)).asin().to_degrees()
}

/// `moon` as seen from where the Earth is after moving at `velocity` for `delay` seconds.
///
/// The Earth's path in that 1.3 s is taken as straight, which errs by 5 mm and
/// avoids subtracting two barycentric positions.
pub fn seen_later(moon: &Vector, velocity: &Vector, delay: f64) -> Vector {
    from_fn(|axis| moon[axis] - velocity[axis] * delay)
}

pub fn light_time(distance: &Vector) -> f64 {
    length(distance) / LIGHT
}

pub fn unit(vector: &Vector) -> Vector {
    let distance = length(vector);
    vector.map(|x| x / distance)
}

/// The unit vector `seen`, displaced by the aberration of an observer who moves at `velocity`.
pub fn aberrated(seen: &Vector, velocity: &Vector) -> Vector {
    // The Sun's distance enters `ab` only in a term of 0.4 µas, so 1 au is accurate enough.
    let beta = velocity.map(|v| v / LIGHT);
    let inverse_lorentz = (1.0 - length(&beta).powi(2)).sqrt();
    sofars::astro::ab(seen, &beta, 1.0, inverse_lorentz)
}

/// The direction of the Moon at `time` for this kind of `place`, on the axes of the ICRF.
/// `geometric` is its geometric position at that time.
pub fn direction(
    cursor: &mut Cursor<'_>,
    time: Epoch,
    geometric: &Vector,
    place: Place,
) -> Result<Vector, Cause> {
    if place == Place::Geometric {
        return Ok(unit(geometric));
    }
    let velocity = cursor.earth_velocity(time)?;

    // Find the Moon's position when the light left it, relative to the Earth's position now. The
    // last iteration changes the light time by 0.3 µs, in which only the Earth's motion matters.
    let delay = light_time(&seen_later(geometric, &velocity, light_time(geometric)));
    let then = cursor.moon(time.earlier(delay))?;
    let delay = light_time(&seen_later(&then, &velocity, delay));
    let seen = unit(&seen_later(&then, &velocity, delay));
    if place == Place::Astrometric {
        return Ok(seen);
    }
    Ok(aberrated(&seen, &velocity))
}

/// The rotation from the ICRF to `frame` at fraction `p` of `date`.
pub fn rotation(frame: Frame, date: Date, p: f64, inputs: Inputs) -> [Vector; 3] {
    let of_date = |[in_longitude, in_obliquity]: [f64; 2]| {
        let (gamma, phi, psi, epsilon) = pnp::pfw06(date.julian(), p);
        pnp::fw2m(gamma, phi, psi + in_longitude, epsilon + in_obliquity)
    };
    match frame {
        Frame::True => of_date(inputs.nutation),
        Frame::Mean => of_date([0.0; 2]),
        Frame::Iau1980 => pnp::pnm80(date.julian(), p),
        Frame::Cio => {
            let (x, y) = pnp::bpn2xy(&of_date(inputs.nutation));
            pnp::c2ixys(x, y, pnp::s06(date.julian(), p, x, y))
        }
        Frame::J2000 => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    }
}

/// The right ascension and declination of `direction` after `rotation`, with the `parallax`.
pub fn in_degrees(rotation: &[Vector; 3], direction: &Vector, parallax: f64) -> ByQuantity<f64> {
    let [x, y, z] =
        rotation.map(|row| row[0] * direction[0] + row[1] * direction[1] + row[2] * direction[2]);
    ByQuantity::new(y.atan2(x).to_degrees(), z.asin().to_degrees(), parallax)
}

/// Right ascension (−180 to 180), declination and parallax in degrees by `recipe`, at fraction `p`
/// of `date` on its clock. `inputs` gives the nutation and TDB − TT at a fraction of that date in
/// TT.
pub fn position(
    cursor: &mut Cursor<'_>,
    recipe: &Recipe,
    date: Date,
    p: f64,
    inputs: impl Fn(Date, f64) -> Inputs,
) -> Result<ByQuantity<f64>, Cause> {
    let p = p + recipe.clock.lateness(date, p) / DAY;
    let inputs = inputs(date, p);
    let time = Epoch::of(date, p * DAY + inputs.tdb_minus_tt);
    let geometric = cursor.moon(time)?;
    let direction = direction(cursor, time, &geometric, recipe.place)?;
    let rotation = rotation(recipe.frame, date, p, inputs);
    Ok(in_degrees(
        &rotation,
        &direction,
        parallax(&geometric, recipe.earth_radius),
    ))
}
