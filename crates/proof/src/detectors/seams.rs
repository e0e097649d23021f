//! Finds the seams of a table: the joins at which its method changes.
//!
//! Each method has its own ephemeris and its own noise, so the values step slightly at a seam. There are two
//! kinds of evidence for one. The way in which the days differ from the reference may change, which can be seen
//! anywhere. Or the values may step for good, which is believed only where two editions can meet, since an
//! error that is carried on from day to day looks the same.

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{Date, Decimals, Quantity, SourceRecord, Table, Term};
use moonpoly_verify::joins::{self, Misfit};

use crate::ReferenceCache;
use crate::model::rounding::HALF_UNIT;
use crate::model::statistics::likeliest_path;
use crate::thresholds::{
    AGREEMENT_IF_IDENTICAL, AGREEMENT_IF_OTHER_FIT, AGREEMENT_IF_SAME_FIT, MIN_SEAM_DAYS,
    MIN_SEAM_STEP, MIN_SOUND_JOINS, MIN_TYPICAL_CELLS, NOTICEABLE_OFFSET, SEAM_PENALTY, SEAM_REACH,
    SMALL_SEAM_STEP,
};

/// The quantities whose noise tells two methods apart. The parallax has too little.
const ANGLES: [Quantity; 2] = [Quantity::Ra, Quantity::Dec];
/// The coefficients that show the fit. Another ephemeris does not change them.
const FIT_INDICES: [usize; 2] = [4, 5];

/// How a method differs from the reference.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    /// It is the reference, rounded.
    Identical,
    /// It is fitted in the same way, to another ephemeris.
    SameFit,
    OtherFit,
}

impl Likeness {
    const ALL: [Self; 3] = [Self::Identical, Self::SameFit, Self::OtherFit];

    /// The probability that coefficient a`index` is the reference's, rounded.
    fn agreement(self, index: usize) -> f64 {
        match self {
            Self::Identical => AGREEMENT_IF_IDENTICAL,
            Self::SameFit => AGREEMENT_IF_SAME_FIT[index],
            Self::OtherFit => AGREEMENT_IF_OTHER_FIT[index],
        }
    }
}

/// Consecutive days of one likeness.
struct Part {
    likeness: Likeness,
    days: Range<usize>,
}

struct SeamFinder<'a> {
    table: &'a Table,
    reference: &'a ReferenceCache<'a>,
}

impl SeamFinder<'_> {
    /// `units` of the Almanac in the table's own, or the same number of those if they are coarser.
    fn scaled(&self, quantity: Quantity, units: f64) -> f64 {
        units * self.table.decimals.per_almanac_unit(quantity).max(1.0)
    }

    /// The table minus the reference in each term of `day`, in units.
    fn residuals(&self, day: usize) -> impl Fn(Term) -> Option<f64> {
        let (day, decimals) = (self.table.days.get(day), self.table.decimals);
        let reference = day.and_then(|day| self.reference.get(day.date));
        move |term| {
            let reference = reference?[term.quantity][term.index] * decimals.degree(term.quantity);
            Some(decimals.difference(term, day?[term]? as f64, reference))
        }
    }

    /// The negative log-likelihood of each [`Likeness`] for `day`.
    fn costs(&self, day: usize) -> [f64; 3] {
        let (mut chances, residuals) = ([1.0; 3], self.residuals(day));
        for term in ANGLES.into_iter().flat_map(Quantity::terms) {
            let Some(residual) = residuals(term) else {
                continue;
            };
            let agrees = residual.abs() <= self.scaled(term.quantity, HALF_UNIT);
            for (chance, likeness) in chances.iter_mut().zip(Likeness::ALL) {
                let agreement = likeness.agreement(term.index);
                *chance *= if agrees { agreement } else { 1.0 - agreement };
            }
        }
        chances.map(|chance: f64| -chance.ln())
    }

    /// The likeliest [`Likeness`] of each of `days`.
    fn likenesses(&self, days: Range<usize>) -> Vec<Likeness> {
        let path = likeliest_path(days.map(|day| self.costs(day)), SEAM_PENALTY);
        path.into_iter().map(|state| Likeness::ALL[state]).collect()
    }

    /// Whether most joins within `days` hold, as they do in any method and seldom do in damaged days.
    fn is_sound(&self, days: Range<usize>) -> bool {
        let holds = (days.start..days.end - 1).flat_map(|day| {
            ANGLES.map(|quantity| {
                let allowed = joins::tolerance(quantity, self.table.decimals);
                joins::misfit_after(self.table, day, quantity)
                    .is_some_and(|misfit| misfit.within(allowed))
            })
        });
        let holds = Vec::from_iter(holds);
        days.len() >= MIN_SEAM_DAYS
            && holds.iter().filter(|&&holds| holds).count() as f64
                >= MIN_SOUND_JOINS * holds.len() as f64
    }

    /// Among the coefficients of the angles that have these `indices` on these `days`, the fraction
    /// that is within `units` of the reference.
    fn fraction_within(&self, days: Range<usize>, indices: &[usize], units: f64) -> f64 {
        let terms = ANGLES
            .into_iter()
            .flat_map(|quantity| indices.iter().map(move |&index| Term::new(quantity, index)));
        let near = Vec::from_iter(days.flat_map(|day| {
            let residuals = self.residuals(day);
            terms.clone().filter_map(move |term| {
                Some(residuals(term)?.abs() <= self.scaled(term.quantity, units))
            })
        }));
        near.iter().filter(|&&is_near| is_near).count() as f64 / near.len().max(1) as f64
    }

    /// Whether `part` really is as its likeness describes, and not merely nearer to that than to the
    /// others. A table of another recipe, or with little noise, agrees with the reference in some
    /// cells, and the likeliest path then wanders between the likenesses.
    fn is_typical(&self, part: &Part) -> bool {
        let offset = NOTICEABLE_OFFSET / ARCSECONDS * Decimals::ALMANAC.degree(Quantity::Ra);
        let agreeing = self.fraction_within(part.days.clone(), &FIT_INDICES, HALF_UNIT);
        let as_expected = match part.likeness {
            Likeness::OtherFit => 1.0 - agreeing,
            Likeness::Identical | Likeness::SameFit => agreeing,
        };
        as_expected.min(self.fraction_within(part.days.clone(), &[0], offset)) >= MIN_TYPICAL_CELLS
    }

    /// Whether the method changes between the part `before` and the part `after`. A change of
    /// ephemeris alone counts only at one of the `meetings`.
    fn is_change(&self, before: &Part, after: &Part, meetings: &BTreeSet<usize>) -> bool {
        let first = after.days.start;
        let is_of_fit = [before.likeness, after.likeness].contains(&Likeness::OtherFit);
        (is_of_fit || meetings.contains(&first))
            && self.is_sound(before.days.start.max(first.saturating_sub(SEAM_REACH))..first)
            && self.is_sound(first..after.days.end.min(first + SEAM_REACH))
            && self.is_typical(before)
            && self.is_typical(after)
    }

    /// The first day after each change of likeness among the consecutive `days`. There is none in a
    /// table with fewer decimals than the Almanac, whose rounding hides the difference between fits.
    fn changes(&self, days: Range<usize>, meetings: &BTreeSet<usize>) -> Vec<usize> {
        let is_coarse = |&quantity: &Quantity| self.table.decimals.per_almanac_unit(quantity) < 1.0;
        if ANGLES.iter().any(is_coarse) {
            return Vec::new();
        }
        let (likenesses, mut end) = (self.likenesses(days.clone()), days.start);
        let parts = Vec::from_iter(likenesses.chunk_by(Likeness::eq).map(|run| {
            end += run.len();
            Part {
                likeness: run[0],
                days: end - run.len()..end,
            }
        }));
        (parts.windows(2))
            .filter(|pair| self.is_change(&pair[0], &pair[1], meetings))
            .map(|pair| pair[1].days.start)
            .collect()
    }

    /// The size of the step in `quantity` before the day `first`, as a multiple of the least that counts. It is
    /// `None` if there is none, or if one wrong cell would explain it.
    fn step(&self, first: usize, quantity: Quantity) -> Option<f64> {
        let misfit = |day: usize| joins::misfit_after(self.table, day, quantity);
        let at_seam = misfit(first - 1).filter(|misfit| {
            misfit.within(joins::tolerance_at_seam(quantity, self.table.decimals))
        })?;
        let (step, least) = (-at_seam.value, self.scaled(quantity, MIN_SEAM_STEP));
        // A wrong a0 breaks the joins on both sides of it.
        let mut beside = [first.checked_sub(2)?, first]
            .into_iter()
            .filter_map(misfit);
        let is_alone = beside.all(|other| (other.value + at_seam.value).abs() > step.abs() / 2.0);
        // Any other wrong cell leaves the next a0 where the reference expects it.
        let offsets = [first - 2, first - 1, first, first + 1]
            .map(|day| self.residuals(day)(Term::new(quantity, 0)));
        let lasts = match offsets {
            [Some(a), Some(b), Some(c), Some(d)] => {
                ((c - b) - (b - a + d - c) / 2.0 - step).abs() < step.abs() / 2.0
            }
            _ => true,
        };
        (step.abs() > least && is_alone && lasts).then_some(step.abs() / least)
    }

    /// Whether the step in `quantity` before the day `first` could be taken for a seam on its own, without a
    /// reference. It must be too small to matter, or lack the change of slope that a wrong a1 to a5 would make.
    fn is_unlike_a_slip(&self, first: usize, quantity: Quantity) -> bool {
        joins::misfit_after(self.table, first - 1, quantity).is_some_and(
            |Misfit { value, slope }| {
                value.abs() <= self.scaled(quantity, SMALL_SEAM_STEP)
                    || slope.abs() < value.abs() / 2.0
            },
        )
    }

    /// The one of the neighbouring `meetings` at which the values step most, if they step at any. Without a
    /// reference a step in just one quantity may be a slip, unless the table `declares` that a source begins there.
    fn stepped(&self, meetings: &[usize], declares: impl Fn(usize) -> bool) -> Option<usize> {
        let sizes = meetings.iter().filter_map(|&first| {
            let steps = Vec::from_iter(
                Quantity::ALL
                    .into_iter()
                    .filter_map(|quantity| Some((quantity, self.step(first, quantity)?))),
            );
            let is_seam = match steps[..] {
                [] => false,
                [(only, _)] => {
                    self.reference.get(self.table.days[first].date).is_some()
                        || declares(first)
                        || self.is_unlike_a_slip(first, only)
                }
                _ => true,
            };
            is_seam.then(|| (first, steps.iter().map(|(_, size)| size).sum::<f64>()))
        });
        sizes
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(first, _)| first)
    }
}

/// Whether an edition can begin at `date`, in a table that has the days `within`. An edition has January 0 and
/// December 32, so there are three such dates at New Year, and the table must have days of its own year on each side.
fn is_at_new_year(date: Date, within: &Range<Date>) -> bool {
    let mut new_years = (-1..=1)
        .map(|days| date + days)
        .filter(|day| matches!(day.parts(), (_, 1, 1)));
    new_years.any(|day| within.contains(&(day + -2)) && within.contains(&(day + 1)))
}

/// The first date after each seam of the sorted `table`.
pub fn find(table: &Table, reference: &ReferenceCache<'_>) -> BTreeSet<Date> {
    let (finder, sources) = (SeamFinder { table, reference }, &table.sources);
    let date = |day: usize| table.days[day].date;
    let kinds_meet = |day: usize| {
        let origins = [day - 1, day].map(|day| SourceRecord::generated(sources, date(day)));
        origins[0] != origins[1]
    };
    let begins = BTreeSet::from_iter(sources.iter().map(|source| source.first));
    let mut seams = BTreeSet::new();
    for run in Vec::from_iter(0..table.days.len()).chunk_by(|&day, _| table.is_joined(day)) {
        let days = run[0]..run[run.len() - 1] + 1;
        let within = date(days.start)..date(days.end - 1) + 1;
        let declares = |day: usize| begins.contains(&date(day));
        let meetings = BTreeSet::from_iter((run[1..].iter().copied()).filter(|&day| {
            is_at_new_year(date(day), &within) || (declares(day) && kinds_meet(day))
        }));
        let mut firsts = finder.changes(days, &meetings);
        for near in Vec::from_iter(meetings).chunk_by(|day, next| day + 1 == *next) {
            if !near.iter().any(|day| firsts.contains(day)) {
                firsts.extend(finder.stepped(near, declares));
            }
        }
        seams.extend(firsts.into_iter().map(date));
    }
    seams
}
