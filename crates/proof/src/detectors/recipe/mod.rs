//! Detects tables that were computed in another way than the Almanac's.
//!
//! The recipe is fitted first, so that the cells can be proofread against it. The remaining offset
//! and the table's noise are measured after the cells have been fixed.

mod fit;
pub mod representation;

use moonpoly_diagnostic::Failure;
use moonpoly_table::recipe::{Clock, Frame, Place, Recipe};
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{ByQuantity, DEGREES_AN_HOUR, Quantity, Table, evaluate};
use moonpoly_verify::joins::{self, Misfit};

use super::offsets::{is_offset, mismatch};
use crate::findings::{Cause, OtherRecipe};
use crate::model::fixed::FixedTable;
use crate::model::observations::Status;
use crate::thresholds::{GROSS_OFFSET, NEGLIGIBLE_OFFSET, NOISE_UNITS, OTHER_DATES_OFFSET};
use crate::{Finding, Kind, ReferenceCache, Subject};

/// The reference, adapted to the recipe of one table.
#[derive(Default)]
pub struct Fitted<'a> {
    /// The reference computed by the table's recipe, if that is not the Almanac's.
    own: Option<ReferenceCache<'a>>,
    /// That reference by half-day interpolation, if the table is nearer to it.
    pub interpolated: Option<ReferenceCache<'a>>,
    /// Whether the table is still so far from the reference that the reference is rejected.
    pub is_reference_rejected: bool,
    /// The finding, if the reason is that the table is for other dates.
    pub mismatch: Option<Finding>,
}

impl<'a> Fitted<'a> {
    pub fn new(table: &Table, almanac: &ReferenceCache<'a>) -> Result<Self, Failure> {
        let mut offsets = fit::median_offsets(table, almanac);
        let recipe = fit::recipe(table, almanac, offsets)?;
        let own = (recipe != Recipe::ALMANAC)
            .then(|| almanac.by_recipe(recipe, table))
            .transpose()?;
        let reference = own.as_ref().unwrap_or(almanac);

        if own.is_some() {
            offsets = fit::median_offsets(table, reference);
        }
        let is_offset = Quantity::ALL
            .into_iter()
            .any(|quantity| is_offset(table, quantity, offsets[quantity]));
        let nearest = offsets.ra.min(offsets.dec);
        let may_mismatch = nearest > OTHER_DATES_OFFSET || (nearest > GROSS_OFFSET && !is_offset);
        let mismatch = may_mismatch.then(|| mismatch(table, reference)).flatten();
        Ok(Self {
            is_reference_rejected: is_offset || mismatch.is_some(),
            mismatch,
            own,
            interpolated: None,
        })
    }

    /// The reference computed by the table's recipe.
    pub fn reference<'b>(&'b self, almanac: &'b ReferenceCache<'a>) -> &'b ReferenceCache<'a> {
        self.own.as_ref().unwrap_or(almanac)
    }

    /// The reference that the cells are decoded against.
    pub fn accepted<'b>(&'b self, almanac: &'b ReferenceCache<'a>) -> &'b ReferenceCache<'a> {
        if self.is_reference_rejected {
            ReferenceCache::none()
        } else {
            self.interpolated
                .as_ref()
                .unwrap_or(self.reference(almanac))
        }
    }

    /// The most that the recipe moves the Moon from the `almanac`'s, in arcseconds.
    fn effect(&self, table: &Table, almanac: &ReferenceCache<'_>) -> Option<f64> {
        let own = self.own.as_ref()?;
        let days =
            (table.days.iter()).filter_map(|day| own.get(day.date).zip(almanac.get(day.date)));
        let differences = days.flat_map(|(own, usual)| {
            Quantity::ALL.map(|quantity| {
                evaluate::largest_difference(quantity, &own[quantity], &usual[quantity], 1.0).value
            })
        });
        Some(ARCSECONDS * differences.map(f64::abs).fold(0.0, f64::max))
    }

    /// The finding about how the `fixed` table was computed, if it differs from the Almanac's way.
    pub fn finding(&self, fixed: &FixedTable, almanac: &ReferenceCache<'a>) -> Option<Finding> {
        let table = &fixed.table;
        let reference = self.reference(almanac);
        let mut causes = causes(table, reference.recipe());
        let is_compared = self.mismatch.is_none()
            && table
                .days
                .iter()
                .any(|day| reference.get(day.date).is_some());
        let left = is_compared
            .then(|| ByQuantity::from_fn(|quantity| largest_left(fixed, reference, quantity)));
        causes.extend(single_precision(fixed));
        causes.extend(noise(fixed, left));
        let in_hours = table.decimals.in_hours.then(|| hours_effect(table));
        let recipe = OtherRecipe {
            causes,
            effect: in_hours.or(self.effect(table, almanac)),
            reference: reference.name(&table.dates()).filter(|_| is_compared),
            left,
            // Half a unit in each coefficient.
            rounding: ByQuantity::from_fn(|quantity| {
                table
                    .decimals
                    .arcseconds(quantity, quantity.count() as f64 / 2.0)
            }),
            is_reference_rejected: self.is_reference_rejected,
        };
        (!recipe.causes.is_empty() || recipe.unexplained().next().is_some()).then(|| Finding {
            arcseconds: Some(recipe.arcseconds()),
            ..Finding::new(Kind::OtherRecipe(Box::new(recipe)), Subject::Table, None)
        })
    }
}

/// The ways in which `recipe` is not the Almanac's.
fn causes(table: &Table, recipe: Recipe) -> Vec<Cause> {
    let [first, last] = [table.days.first(), table.days.last()]
        .map(|day| day.map_or(0.0, |day| recipe.clock.lateness(day.date, 0.0)));
    let causes = [
        (recipe.clock != Clock::Tt).then_some(Cause::TimeOffset {
            first,
            last,
            is_utc: recipe.clock == Clock::Utc,
        }),
        (recipe.frame != Frame::True).then_some(Cause::Frame(recipe.frame)),
        (recipe.place != Place::Apparent).then_some(Cause::Place(recipe.place)),
        table.decimals.in_hours.then_some(Cause::RaInHours),
        table.decimals.is_signed.then_some(Cause::RaSigned),
        (recipe.earth_radius != Recipe::ALMANAC.earth_radius)
            .then_some(Cause::EarthRadius(recipe.earth_radius)),
    ];
    causes.into_iter().flatten().collect()
}

/// The most that taking hours for degrees moves the Moon, in arcseconds.
fn hours_effect(table: &Table) -> f64 {
    let effects = table.days.iter().filter_map(|day| {
        let degrees = table.in_degrees(day, Quantity::Ra)?[0];
        Some(
            Quantity::Ra
                .shortest(degrees - degrees / DEGREES_AN_HOUR, 1.0)
                .abs(),
        )
    });
    ARCSECONDS * effects.fold(0.0, f64::max)
}

/// The largest of `units` of `quantity`, in arcseconds.
fn largest(table: &Table, quantity: Quantity, units: impl Iterator<Item = f64>) -> f64 {
    table
        .decimals
        .arcseconds(quantity, units.map(f64::abs).fold(0.0, f64::max))
}

/// The cause for a table in single precision. Each coefficient may be half a spacing off.
fn single_precision(fixed: &FixedTable) -> Option<Cause> {
    let sizes = Quantity::ALL.map(|quantity| {
        let lost = Status::SinglePrecision.lost(quantity, fixed.table.decimals);
        fixed
            .table
            .decimals
            .arcseconds(quantity, lost.iter().sum::<f64>() / 2.0)
    });
    fixed.is_single_precision.then(|| Cause::SinglePrecision {
        arcseconds: sizes.into_iter().fold(0.0, f64::max),
    })
}

/// The table's noise, if it shows in its values and not only in its
/// coefficients. `left` is its largest difference from a reference.
fn noise(fixed: &FixedTable, left: Option<ByQuantity<f64>>) -> Option<Cause> {
    let noisy = Vec::from_iter(
        Quantity::ALL
            .into_iter()
            .filter(|&quantity| fixed.is_noisy(quantity)),
    );
    let precision =
        |quantity| left.map_or_else(|| largest_join(fixed, quantity), |left| left[quantity]);
    let shows = |&quantity: &Quantity| {
        let decimals = fixed.table.decimals;
        let usual = NOISE_UNITS as f64 * decimals.per_almanac_unit(quantity).max(1.0);
        // Two ephemerides differ by more than that, so a small difference must show at the joins too.
        precision(quantity) > decimals.arcseconds(quantity, usual)
            && (precision(quantity) > NEGLIGIBLE_OFFSET || has_loose_join(fixed, quantity))
    };
    let quantities = Vec::from_iter(noisy.iter().copied().filter(shows));
    Some(Cause::Noisy {
        arcseconds: quantities.iter().copied().map(precision).reduce(f64::max)?,
        is_confined: noisy.len() == 1,
        quantities,
    })
}

/// The misfits at the joins between days that have no uncertain value.
fn sure_joins(fixed: &FixedTable, quantity: Quantity) -> impl Iterator<Item = Misfit> {
    (0..fixed.table.days.len())
        .filter(move |&day| fixed.is_whole(day, quantity) && fixed.is_whole(day + 1, quantity))
        .filter_map(move |day| joins::misfit_after(&fixed.table, day, quantity))
}

/// Whether any of those joins misses by more than those of a printed table do.
fn has_loose_join(fixed: &FixedTable, quantity: Quantity) -> bool {
    let usual = Misfit {
        value: NOISE_UNITS as f64,
        ..joins::tolerance(quantity, fixed.table.decimals)
    };
    sure_joins(fixed, quantity).any(|misfit| !misfit.within(usual))
}

/// The largest difference from `reference` on the days that have no uncertain value.
fn largest_left(fixed: &FixedTable, reference: &ReferenceCache<'_>, quantity: Quantity) -> f64 {
    let table = &fixed.table;
    let days = (0..table.days.len()).filter(|&day| fixed.is_whole(day, quantity));
    largest(
        table,
        quantity,
        days.filter_map(|day| reference.difference(&table.days[day], table.decimals, quantity)),
    )
}

/// The largest misfit in value at the joins between days that have no uncertain value.
fn largest_join(fixed: &FixedTable, quantity: Quantity) -> f64 {
    let values = sure_joins(fixed, quantity).map(|misfit| misfit.value);
    largest(&fixed.table, quantity, values)
}

#[cfg(test)]
mod tests {
    use moonpoly_diagnostic::Severity;
    use moonpoly_table::Basis;

    use super::*;
    use crate::testing::{SyntheticMoon, add_error, cell, findings, only_finding, table, table_by};

    fn late(seconds: f64) -> Table {
        table_by(&Recipe {
            clock: Clock::Late {
                seconds,
                drift: 0.0,
            },
            ..Recipe::ALMANAC
        })
    }

    fn recipe(finding: &Finding) -> &OtherRecipe {
        let Kind::OtherRecipe(recipe) = &finding.kind else {
            panic!("{finding:?}")
        };
        recipe
    }

    /// Half a unit of rounding in a0 is 0.3 ms of the Moon's motion.
    #[test]
    fn a_time_offset_is_measured_and_is_an_error_if_it_is_noticeable() {
        for (seconds, severity) in [
            (0.2, Severity::Note),
            (-32.184, Severity::Error),
            (43_200.0, Severity::Error),
        ] {
            let finding = only_finding(&late(seconds));
            let [
                Cause::TimeOffset {
                    first,
                    is_utc: false,
                    ..
                },
            ] = recipe(&finding).causes[..]
            else {
                panic!("{finding:?}")
            };
            assert!((first - seconds).abs() < 5e-4, "{first}");
            assert_eq!((finding.severity(), finding.fix()), (severity, None));
        }
    }

    #[test]
    fn a_slip_is_fixed_to_the_table_s_own_recipe() {
        let (right, wrong) = (late(100.0), cell(12, Quantity::Dec, 0));
        let mut table = right.clone();
        table[wrong] = table[wrong].map(|units| -units);
        let findings = findings(&table, Some(&SyntheticMoon::new()));
        assert_eq!(
            (findings.len(), findings[1].fix()),
            (2, Some(Basis::Certain))
        );
        assert_eq!(Some(findings[1].suggestions[0].units), right[wrong]);
    }

    /// 1,000 units are 0.36″.
    #[test]
    fn an_offset_without_a_cause_is_graded_by_its_size() {
        for (units, severity) in [
            (500, None),
            (1000, Some(Severity::Warning)),
            (100_000, Some(Severity::Error)),
        ] {
            let mut table = table();
            (0..30).for_each(|day| add_error(&mut table, cell(day, Quantity::Dec, 0), units));
            let findings = findings(&table, Some(&SyntheticMoon::new()));
            assert_eq!(
                Vec::from_iter(findings.iter().map(Finding::severity)),
                Vec::from_iter(severity)
            );
            assert!(
                findings
                    .iter()
                    .all(|finding| recipe(finding).causes.is_empty())
            );
        }
    }
}
