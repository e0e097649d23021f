//! Tests of the user's own evaluator.

use moonpoly_diagnostic::Mistake;
use moonpoly_input::positions::Sample;
use moonpoly_review::evaluator::{self, Outcome};
use moonpoly_review::mistakes::Standard;
use moonpoly_table::ByQuantity;
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::time::Instant;

use crate::{Auditor, Error, Position, Quantity, Table, Time};

/// What an evaluator gives for one time, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// Right ascension, which should be from 0 up to 360.
    pub ra: f64,
    /// Declination.
    pub dec: f64,
    /// Horizontal parallax, if the evaluator gives it.
    pub hp: Option<f64>,
}

impl Answer {
    /// An answer with these values.
    pub fn new(ra: f64, dec: f64, hp: Option<f64>) -> Self {
        Self { ra, dec, hp }
    }
}

impl From<Position> for Answer {
    fn from(Position { ra, dec, hp }: Position) -> Self {
        Self::new(ra, dec, Some(hp))
    }
}

/// The one mistake that explains every wrong position of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// `ra-not-reduced`, `ra-in-hours`, `radians`, `time-offset`, `single-precision`, `missing-term` or
    /// `wrong-coefficient`. A later release may add others.
    pub key: &'static str,
    /// The mistake in one line for people. The wording may change.
    pub message: String,
}

impl Cause {
    pub(crate) fn new(mistake: &Mistake) -> Self {
        let key = match mistake {
            Mistake::RaNotReduced => "ra-not-reduced",
            Mistake::RaInHours => "ra-in-hours",
            Mistake::Radians => "radians",
            Mistake::TimeOffset { .. } => "time-offset",
            Mistake::SinglePrecision => "single-precision",
            Mistake::MissingTerms(_) => "missing-term",
            Mistake::WrongCoefficients(_) => "wrong-coefficient",
        };
        Self {
            key,
            message: moonpoly_wording::audit::mistake(mistake),
        }
    }
}

/// The simplest time at which an evaluator is wrong.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EvaluatorFailure {
    /// That time, in TT.
    pub tt: Time,
    /// The table's position.
    pub expected: Position,
    /// The evaluator's.
    pub answer: Answer,
    /// Whether it is wrong again when that is the only time that it is asked about.
    pub is_repeatable: bool,
    /// The mistake behind all its failures, if it is one of the usual ones.
    pub cause: Option<Cause>,
}

/// The result of [`Auditor::test_evaluator`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EvaluatorTest {
    /// The times that were generated. Shrinking tries more.
    pub cases: usize,
    /// Those of them at which the evaluator is wrong.
    pub failures: usize,
    /// Whether every answer had a parallax to compare.
    pub has_parallax: bool,
    /// The difference at the simplest failure, or else the largest difference of all.
    pub arcseconds: f64,
    /// The quantity that has that difference.
    pub quantity: Quantity,
    /// It is `None` if the evaluator passed.
    pub failure: Option<EvaluatorFailure>,
}

impl EvaluatorTest {
    fn new(
        Outcome {
            cases,
            failures,
            has_parallax,
            error: (degrees, quantity),
            failing,
        }: Outcome,
    ) -> Self {
        let failure = failing.map(|failing| {
            let ByQuantity { ra, dec, hp } = failing.sample.degrees;
            EvaluatorFailure {
                tt: Time(failing.sample.tt),
                expected: Position::new(failing.expected),
                answer: Answer::new(ra.unwrap_or_default(), dec.unwrap_or_default(), hp),
                is_repeatable: failing.is_repeatable,
                cause: failing.mistake.as_ref().map(Cause::new),
            }
        });
        Self {
            cases,
            failures,
            has_parallax,
            arcseconds: degrees * ARCSECONDS,
            quantity: Quantity::of(quantity),
            failure,
        }
    }

    /// Whether every answer was within the tolerance.
    pub fn passes(&self) -> bool {
        self.failure.is_none()
    }
}

fn samples(times: &[Instant], answers: Vec<Answer>) -> Result<Vec<Sample>, Error> {
    if answers.len() != times.len() {
        return Err(Error::invalid(format!(
            "the evaluator gave {} answers for {} times",
            answers.len(),
            times.len()
        )));
    }
    let sample = |(&tt, Answer { ra, dec, hp }): (&Instant, Answer)| {
        let degrees = [Some(ra), Some(dec), hp];
        if degrees.iter().flatten().all(|value| value.is_finite()) {
            Ok(Sample {
                tt,
                degrees: ByQuantity::new(Some(ra), Some(dec), hp),
            })
        } else {
            Err(Error::invalid(format!(
                "the evaluator's answer for {tt} TT is not a finite number"
            )))
        }
    };
    times.iter().zip(answers).map(sample).collect()
}

impl Auditor {
    /// Tests `evaluate` against `table`, at times in TT that are drawn from the seed and visit every day.
    ///
    /// ```
    /// use moonpoly::{Answer, Auditor, Ephemeris};
    ///
    /// let table = Ephemeris::builtin().generate_year(2027)?;
    /// let test = Auditor::new().test_evaluator(&table, |tt| {
    ///     let moon = table.evaluate(tt.date(), tt.fraction_of_day()).unwrap();
    ///     Answer::new(moon.ra / 15.0, moon.dec, None)
    /// })?;
    /// assert_eq!(test.failure.unwrap().cause.unwrap().key, "ra-in-hours");
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    pub fn test_evaluator(
        &self,
        table: &Table,
        mut evaluate: impl FnMut(Time) -> Answer,
    ) -> Result<EvaluatorTest, Error> {
        self.test_evaluator_in_batches(table, |times| {
            Ok(times.iter().copied().map(&mut evaluate).collect())
        })
    }

    /// Like [`Self::test_evaluator`], for an evaluator that is slow to start or that can fail. It is called a few
    /// times, and gives an answer for each time in order. Its first error ends the test.
    pub fn test_evaluator_in_batches<E: From<Error>>(
        &self,
        table: &Table,
        mut evaluate: impl FnMut(&[Time]) -> Result<Vec<Answer>, E>,
    ) -> Result<EvaluatorTest, E> {
        let mut dates = table.inner.dates();
        dates.retain(|&date| table.evaluator().polynomials(date).is_ok());
        if dates.is_empty() {
            return Err(Error::invalid(
                "the table has no whole day to test an evaluator against".to_owned(),
            )
            .into());
        }
        if self.tolerance.is_nan() || self.tolerance < 0.0 {
            return Err(
                Error::invalid(format!("a tolerance cannot be {}″", self.tolerance)).into(),
            );
        }
        let standard = Standard::new(table.evaluator(), table.inner.decimals, self.tolerance);
        let outcome = evaluator::test(standard, &dates, self.seed, |times| {
            let answers = evaluate(&Vec::from_iter(times.iter().copied().map(Time)))?;
            Ok::<_, E>(samples(times, answers)?)
        });
        outcome.map(EvaluatorTest::new)
    }
}
