//! The Moon at one time on a clock.

use moonpoly_table::time::{Instant, P_DECIMALS, SECOND_DECIMALS};
use moonpoly_table::{Decimals, Polynomials, TURN, evaluate};

use crate::{Coefficient, Date, Error, Position, Quantity, Table, Time, TimeScale};

/// The last p of a day, 0.99999999.
const LAST_P: moonpoly_table::Coefficient =
    moonpoly_table::Coefficient::new(10_i64.pow(P_DECIMALS as u32) - 1, P_DECIMALS);

/// The Moon at one time, with the working that the Almanac's example shows.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Evaluation<'a> {
    /// The time asked for.
    pub time: Time,
    /// Its clock.
    pub scale: TimeScale,
    /// The same instant in TT.
    pub tt: Time,
    /// The day whose polynomials were used.
    pub date: Date,
    /// The fraction of that day, rounded to 8 decimals as the Almanac asks.
    pub p: Coefficient,
    /// The result.
    pub position: Position,
    /// TT minus the time, in nanoseconds.
    offset: i64,
    polynomials: &'a Polynomials,
    decimals: Decimals,
}

impl Evaluation<'_> {
    /// TT minus the time asked for, in seconds. For UT1 that is ΔT.
    pub fn offset(&self) -> Coefficient {
        Coefficient(moonpoly_table::Coefficient::new(self.offset, SECOND_DECIMALS).trimmed())
    }

    fn round(&self, quantity: Quantity, degrees: f64) -> moonpoly_table::Coefficient {
        moonpoly_table::Coefficient::rounded(degrees, self.decimals.of(quantity.inner()))
    }

    /// `quantity` in degrees, to the table's decimals. A right ascension that rounds to 360° is 0°.
    pub fn rounded(&self, quantity: Quantity) -> Coefficient {
        let value = self.round(quantity, self.position.get(quantity));
        let wraps = quantity == Quantity::Ra && value.to_f64() >= TURN;
        Coefficient(if wraps {
            self.round(quantity, 0.0)
        } else {
            value
        })
    }

    /// Horner's steps b1, b2, … for `quantity`, in degrees and unrounded. The
    /// last is the result, before a right ascension is brought within 360°.
    pub fn steps(&self, quantity: Quantity) -> Vec<f64> {
        let quantity = quantity.inner();
        evaluate::steps(
            quantity,
            &self.polynomials[quantity],
            self.p.to_f64(),
            std::convert::identity,
        )
    }

    /// [`Self::steps`] to the table's decimals, as the example prints them.
    pub fn rounded_steps(&self, quantity: Quantity) -> Vec<Coefficient> {
        self.steps(quantity)
            .into_iter()
            .map(|b| Coefficient(self.round(quantity, b)))
            .collect()
    }
}

impl Table {
    /// The day and p for `tt`. In the table's last half millisecond, p is kept from rounding up to
    /// a day that the table lacks.
    fn day_and_p(&self, tt: Instant) -> (moonpoly_table::Date, moonpoly_table::Coefficient) {
        match tt.day_and_p() {
            (date, _) if date > tt.date && self.evaluator().polynomials(date).is_err() => {
                (tt.date, LAST_P)
            }
            rounded => rounded,
        }
    }

    /// The Moon at `time` on the clock of `scale`.
    ///
    /// ```
    /// use moonpoly::{Fix, Proofreader, Quantity, TimeScale};
    ///
    /// let report = Proofreader::new().check_file("fixtures/almanac-2012.txt")?;
    /// let table = report.fixed(Fix::Certain);
    ///
    /// // The Almanac's worked example.
    /// let time = "2012-01-21T13:23:48.32".parse()?;
    /// let moon = table.evaluate_at(time, TimeScale::ut1(67.0)?)?;
    /// assert_eq!(moon.p.to_string(), "0.55897361");
    /// assert_eq!(moon.position.sexagesimal(Quantity::Ra), "18h 36m 36.058s");
    ///
    /// let moon = table.evaluate_at("2012-06-30T23:59:60".parse()?, TimeScale::UTC)?;
    /// assert_eq!(moon.tt.to_string(), "2012-07-01T00:01:06.184");
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    #[inline]
    pub fn evaluate_at(&self, time: Time, scale: TimeScale) -> Result<Evaluation<'_>, Error> {
        let offset = scale.0.offset(time.0).map_err(Error::new)?;
        let tt = time.0.plus(offset);
        let (date, p) = self.day_and_p(tt);
        Ok(Evaluation {
            time,
            scale,
            tt: Time(tt),
            date: Date(date),
            p: Coefficient(p),
            position: self.evaluate(Date(date), p.to_f64())?,
            offset,
            polynomials: self.evaluator().polynomials(date).map_err(Error::new)?,
            decimals: self.inner.decimals,
        })
    }
}
