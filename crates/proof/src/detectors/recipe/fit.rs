//! Fits the recipe that a table was computed by, using the a0 of some of its days.
//!
//! Every frame is tried with every kind of place and every clock. All measures are medians over the
//! days, so slips do not affect them.

use moonpoly_diagnostic::Failure;
use moonpoly_table::recipe::{Clock, Frame, Place, Recipe};
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{ByQuantity, Date, Quantity, Table, Term};
use rayon::prelude::*;

use crate::model::statistics::{median, median_size};
use crate::thresholds::{
    EARTH_RADII, MAX_CLOCK_DRIFT, MAX_RECIPE_DAYS, MAX_RESIDUAL_OVERALL, MAX_RESIDUAL_PER_CAUSE,
    MIN_RECIPE_DAYS, NEGLIGIBLE_OFFSET, NEGLIGIBLE_PARALLAX_OFFSET, NOTICEABLE_OFFSET,
};
use crate::{Reference, ReferenceCache};

const FRAMES: [Frame; 5] = [
    Frame::True,
    Frame::Iau1980,
    Frame::Mean,
    Frame::Cio,
    Frame::J2000,
];
const PLACES: [Place; 3] = [Place::Apparent, Place::Geometric, Place::Astrometric];
const ANGLES: [Quantity; 2] = [Quantity::Ra, Quantity::Dec];

/// Iterations of Newton's method for a time offset. Four reduce half a day to under a microsecond.
const NEWTON_STEPS: usize = 4;
/// Seconds in a day, which is the largest clock offset fitted. A table that is off by whole days is
/// reported as misdated.
const DAY: f64 = 86_400.0;

/// The start of one day of the table, in degrees and degrees a day.
struct Sample {
    date: Date,
    values: ByQuantity<f64>,
    rates: ByQuantity<f64>,
}

fn samples(table: &Table, reference: &ReferenceCache<'_>) -> Vec<Sample> {
    let days = table
        .days
        .iter()
        .filter(|day| reference.surrounds(day.date));
    let all: Vec<Sample> = days
        .filter_map(|day| {
            let [values, rates] = [0, 1].map(|index| {
                ByQuantity::try_from_fn(|quantity| {
                    Some(day[Term { quantity, index }]? as f64 / table.decimals.degree(quantity))
                })
            });
            Some(Sample {
                date: day.date,
                values: values?,
                rates: rates?,
            })
        })
        .collect();
    let step = all.len().div_ceil(MAX_RECIPE_DAYS).max(1);
    all.into_iter().step_by(step).collect()
}

/// A recipe, and how far the table is from it in arcseconds.
#[derive(Clone, Copy)]
struct Trial {
    recipe: Recipe,
    offset: f64,
}

impl Trial {
    fn causes(&self) -> i32 {
        let Recipe {
            frame,
            place,
            clock,
            ..
        } = self.recipe;
        i32::from(frame != Frame::True)
            + i32::from(place != Place::Apparent)
            + i32::from(clock != Clock::Tt)
    }

    /// Whether it fits enough better than the `simpler` trial to justify its additional causes.
    fn improves_on(&self, simpler: &Self) -> bool {
        let added = (self.causes() - simpler.causes()).max(1);
        simpler.offset > NEGLIGIBLE_OFFSET
            && self.offset < MAX_RESIDUAL_PER_CAUSE.powi(added) * simpler.offset
    }

    /// The penalty used to prefer simple recipes. A fitted clock counts for more than a named
    /// choice, because an offset of 1.3 s nearly imitates the light time.
    fn complexity(&self) -> usize {
        let clock = match self.recipe.clock {
            Clock::Tt => 0,
            Clock::Utc => 2,
            Clock::Late { drift: 0.0, .. } => 3,
            Clock::Late { .. } => 4,
        };
        let choices = [
            self.recipe.frame != Frame::True,
            self.recipe.place != Place::Apparent,
        ];
        clock + 2 * choices.into_iter().filter(|&other| other).count()
    }
}

struct Fitter<'a> {
    reference: &'a dyn Reference,
    samples: Vec<Sample>,
}

impl Fitter<'_> {
    fn positions(&self, recipe: &Recipe) -> Result<Vec<ByQuantity<f64>>, Failure> {
        (self.samples.iter())
            .map(|sample| self.reference.position(recipe, sample.date, 0.0))
            .collect()
    }

    /// The table minus `recipe` on each day, in degrees.
    fn residuals(&self, recipe: &Recipe) -> Result<Vec<ByQuantity<f64>>, Failure> {
        let pairs = self.samples.iter().zip(self.positions(recipe)?);
        let residuals = pairs.map(|(sample, position)| {
            ByQuantity::from_fn(|quantity| {
                quantity.shortest(sample.values[quantity] - position[quantity], 1.0)
            })
        });
        Ok(residuals.collect())
    }

    fn trial(&self, recipe: Recipe) -> Result<Trial, Failure> {
        let residuals = self.residuals(&recipe)?;
        let [ra, dec] =
            ANGLES.map(|quantity| median_size(residuals.iter().map(|day| day[quantity])));
        Ok(Trial {
            recipe,
            offset: ARCSECONDS * ra.hypot(dec),
        })
    }

    /// TT minus the table's clock on each day, in seconds. It is the offset in `recipe` plus the
    /// time that the Moon takes to cover the residual along its path.
    fn clock_offsets(&self, recipe: &Recipe) -> Result<Vec<f64>, Failure> {
        let pairs = self.samples.iter().zip(self.residuals(recipe)?);
        let clock_offsets = pairs.map(|(Sample { date, rates, .. }, residual)| {
            let along = residual.ra * rates.ra + residual.dec * rates.dec;
            recipe.clock.lateness(*date, 0.0) + DAY * along / rates.ra.hypot(rates.dec).powi(2)
        });
        Ok(clock_offsets.collect())
    }

    /// `recipe` with the constant clock offset that fits best, if that is under a day.
    fn steady_clock(&self, mut recipe: Recipe) -> Result<Option<Recipe>, Failure> {
        for _ in 0..NEWTON_STEPS {
            let seconds =
                median(self.clock_offsets(&recipe)?).filter(|seconds| seconds.abs() < DAY);
            let Some(seconds) = seconds else {
                return Ok(None);
            };
            recipe.clock = Clock::Late {
                seconds,
                drift: 0.0,
            };
        }
        Ok(Some(recipe))
    }

    /// `steady` with a drift added, which is the median slope between days half the table apart.
    fn drifting_clock(&self, steady: Recipe) -> Result<Option<Recipe>, Failure> {
        let late = self.clock_offsets(&steady)?;
        let days: Vec<f64> = (self.samples.iter())
            .map(|sample| sample.date.number().into())
            .collect();
        let half = days.len() / 2;
        let drifts =
            (half..days.len()).map(|n| (late[n] - late[n - half]) / (days[n] - days[n - half]));
        let clock = median(drifts)
            .filter(|drift| drift.abs() < MAX_CLOCK_DRIFT)
            .and_then(|drift| {
                let seconds = median(late.iter().zip(&days).map(|(late, day)| late - drift * day))?;
                Some(Clock::Late { seconds, drift })
            });
        let stays_near = |clock: &Clock| {
            (self.samples.iter()).all(|sample| clock.lateness(sample.date, 0.0).abs() < DAY)
        };
        Ok(clock
            .filter(stays_near)
            .map(|clock| Recipe { clock, ..steady }))
    }

    /// `recipe` on each kind of clock.
    fn trials(&self, recipe: Recipe) -> Result<Vec<Trial>, Failure> {
        let mut recipes = vec![
            recipe,
            Recipe {
                clock: Clock::Utc,
                ..recipe
            },
        ];
        if let Some(steady) = self.steady_clock(recipe)? {
            recipes.push(steady);
            recipes.extend(self.drifting_clock(steady)?);
        }
        recipes
            .into_iter()
            .map(|recipe| self.trial(recipe))
            .collect()
    }

    /// The simplest recipe for the angles, unless a more complex one fits clearly better.
    fn angles(&self) -> Result<Recipe, Failure> {
        let choices = FRAMES.map(|frame| {
            PLACES.map(|place| Recipe {
                frame,
                place,
                ..Recipe::ALMANAC
            })
        });
        let trials: Vec<Vec<Trial>> = (choices.as_flattened().par_iter())
            .map(|&recipe| self.trials(recipe))
            .collect::<Result<_, _>>()?;
        let mut trials = trials.concat();
        trials.sort_by(|a, b| {
            (a.complexity().cmp(&b.complexity())).then(a.offset.total_cmp(&b.offset))
        });

        let almanac = trials[0];
        let mut best = almanac;
        for trial in trials {
            if trial.improves_on(&best) {
                best = trial;
            }
        }
        let explains = best.offset < NOTICEABLE_OFFSET.max(MAX_RESIDUAL_OVERALL * almanac.offset);
        Ok(if explains {
            best.recipe
        } else {
            almanac.recipe
        })
    }

    /// `recipe` with the Earth's radius that fits the table's parallax.
    fn radius(&self, recipe: Recipe) -> Result<Recipe, Failure> {
        let sine = |degrees: f64| degrees.to_radians().sin();
        let pairs = self.samples.iter().zip(self.positions(&recipe)?);
        let ratio = median(pairs.map(|(sample, own)| sine(sample.values.hp) / sine(own.hp)));
        let other = Recipe {
            earth_radius: recipe.earth_radius * ratio.unwrap_or(1.0),
            ..recipe
        };
        if !EARTH_RADII.contains(&other.earth_radius) {
            return Ok(recipe);
        }
        let (before, after) = (
            self.parallax_offset(&recipe)?,
            self.parallax_offset(&other)?,
        );
        let explains =
            before > NEGLIGIBLE_PARALLAX_OFFSET && after < MAX_RESIDUAL_PER_CAUSE * before;
        Ok(if explains { other } else { recipe })
    }

    fn parallax_offset(&self, recipe: &Recipe) -> Result<f64, Failure> {
        Ok(ARCSECONDS * median_size(self.residuals(recipe)?.iter().map(|day| day.hp)))
    }
}

/// The median distance of each a0 from `reference`, in arcseconds.
pub fn median_offsets(table: &Table, reference: &ReferenceCache<'_>) -> ByQuantity<f64> {
    ByQuantity::from_fn(|quantity| {
        median_size(
            (table.days.iter()).filter_map(|day| reference.offset(day, table.decimals, quantity)),
        )
    })
}

/// The recipe of `table`. It is the Almanac's unless another clearly explains the median `offsets`.
pub fn recipe(
    table: &Table,
    cache: &ReferenceCache<'_>,
    offsets: ByQuantity<f64>,
) -> Result<Recipe, Failure> {
    // An offset within the table's rounding needs no explanation either.
    let is_off = |quantity: Quantity, negligible: f64| {
        offsets[quantity] > negligible.max(ARCSECONDS / table.decimals.degree(quantity))
    };
    let angles_are_off = ANGLES
        .into_iter()
        .any(|quantity| is_off(quantity, NEGLIGIBLE_OFFSET));
    let needs_a_cause = angles_are_off || is_off(Quantity::Hp, NEGLIGIBLE_PARALLAX_OFFSET);
    let Some(reference) = cache.reference().filter(|_| needs_a_cause) else {
        return Ok(Recipe::ALMANAC);
    };
    let fitter = Fitter {
        reference,
        samples: samples(table, cache),
    };
    if fitter.samples.len() < MIN_RECIPE_DAYS {
        return Ok(Recipe::ALMANAC);
    }
    fitter.radius(if angles_are_off {
        fitter.angles()?
    } else {
        Recipe::ALMANAC
    })
}
