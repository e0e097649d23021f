//! A day of positions as three economised polynomials.

use moonpoly_table::chebyshev::{self, NODES};
use moonpoly_table::{Quantity, evaluate};

use crate::{Cause, Polynomials};

/// Fits `place`, which gives the three quantities in degrees at a fraction of the day.
pub fn day(mut place: impl FnMut(f64) -> Result<[f64; 3], Cause>) -> Result<Polynomials, Cause> {
    let mut places = [[0.0; 3]; NODES];
    for (out, &p) in places.iter_mut().zip(chebyshev::nodes()) {
        *out = place(p)?;
    }
    let mut polynomials = Quantity::ALL.map(|quantity| {
        // Working from the first node unwraps right ascension and keeps the sums small.
        let base = places[0][quantity as usize];
        let values = places.map(|place| quantity.shortest(place[quantity as usize] - base, 1.0));
        let mut polynomial = chebyshev::economise(&values, quantity.count());
        polynomial[0] += base;
        polynomial
    });
    polynomials[0][0] = evaluate::wrap(polynomials[0][0]);
    Ok(polynomials)
}
