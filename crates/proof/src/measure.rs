//! What was checked and how well it fits: every join, and the agreement with the reference.

use moonpoly_table::words::{counted, listed};
use moonpoly_table::{Basis, CellId, Date, Quantity, Rule, Table, Term, evaluate};

use crate::dating::stretch;
use crate::example::Reproduced;
use crate::joins::Misfit;
use crate::reference::ReferenceCache;
use crate::{Finding, Subject};

/// The agreement with a reference.
#[derive(Clone, Debug)]
pub struct Agreement {
    /// Such as `DE440`.
    pub name: String,
    /// Days compared.
    pub days: usize,
    /// The largest difference in value of each quantity, in arcseconds.
    pub arcseconds: [f64; 3],
}

/// What a check covered. The fits are those of the table with every suggestion taken.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// Joins checked, three between each two days.
    pub joins: usize,
    /// The largest misfit of each quantity.
    pub worst: [Misfit; 3],
    /// Present if a reference covered any day.
    pub agreement: Option<Agreement>,
    /// Present if the table has a worked example.
    pub example: Option<Reproduced>,
}

/// One day as it was read, for plots. Values are in units.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The day's index in the table as it was given.
    pub day: usize,
    /// Its right date.
    pub date: Date,
    /// The misfit in value with the next day.
    pub join: [Option<f64>; 3],
    /// The largest difference from the reference.
    pub difference: [Option<f64>; 3],
}

fn join(table: &Table, day: usize, quantity: Quantity) -> Option<Misfit> {
    let next = table
        .days
        .get(day + 1)
        .filter(|next| next.date - table.days[day].date == 1)?;
    Misfit::between(&table.days[day], next, quantity, table.decimals)
}

fn difference(
    table: &Table,
    day: usize,
    quantity: Quantity,
    sky: &ReferenceCache<'_>,
) -> Option<f64> {
    let (own, reference) = (
        table.days[day].polynomial(quantity)?,
        sky.in_units(table.days[day].date, quantity, table.decimals)?,
    );
    Some(
        evaluate::largest_difference(quantity, &own, &reference, table.decimals.degree(quantity)).0,
    )
}

/// The trace of each day of the sorted `table`, which is day `sources[n]` of the one given.
pub fn traces(table: &Table, sources: &[usize], sky: &ReferenceCache<'_>) -> Vec<Trace> {
    let trace = |(day, &source): (usize, &usize)| Trace {
        day: source,
        date: table.days[day].date,
        join: Quantity::ALL.map(|quantity| join(table, day, quantity).map(|misfit| misfit.value)),
        difference: Quantity::ALL.map(|quantity| difference(table, day, quantity, sky)),
    };
    sources.iter().enumerate().map(trace).collect()
}

/// Measures the `mended` table, and reports the joins that still fail where nothing is `unsure`.
pub fn measure(
    mended: &Table,
    sky: &ReferenceCache<'_>,
    unsure: impl Fn(usize, Quantity) -> bool,
) -> (Summary, Vec<Finding>) {
    let (mut summary, mut findings, decimals) = (Summary::default(), Vec::new(), mended.decimals);
    for day in 0..mended.days.len() {
        let mut broken = Vec::new();
        for (quantity, misfit) in Quantity::ALL
            .into_iter()
            .filter_map(|quantity| Some((quantity, join(mended, day, quantity)?)))
        {
            summary.joins += 1;
            let worst = &mut summary.worst[quantity as usize];
            *worst = Misfit {
                value: worst.value.max(misfit.value.abs()),
                slope: worst.slope.max(misfit.slope.abs()),
            };
            if !misfit.within(Misfit::tolerance(quantity, decimals))
                && !unsure(day, quantity)
                && !unsure(day + 1, quantity)
            {
                broken.push((quantity, misfit));
            }
        }
        if let Some(&(quantity, _)) = broken.first() {
            let (date, names) = (
                mended.days[day + 1].date,
                listed(
                    broken
                        .iter()
                        .map(|(quantity, _)| quantity.name().to_owned()),
                ),
            );
            let message = format!(
                "{} does not carry on from the day before in {names}, and no cell explains it",
                date.in_words()
            );
            let mut finding = Finding::new(
                Rule::BrokenJoin,
                Subject::Cell(CellId {
                    day: day + 1,
                    term: Term { quantity, index: 0 },
                }),
                Some(date),
                message,
            );
            finding
                .notes
                .extend(broken.iter().map(|&(quantity, misfit)| {
                let (size, most) = (
                    |units: f64| decimals.number(quantity, units.abs() as i64),
                    Misfit::tolerance(quantity, decimals),
                );
                format!(
                    "{} misses by {}° and its slope by {}° a day, where {}° and {}° are allowed",
                    quantity.label(),
                    size(misfit.value),
                    size(misfit.slope),
                    size(most.value),
                    size(most.slope)
                )
            }));
            finding.notes.push("a day may be left out here, or the numbers on one side may be another edition's or another date's".to_owned());
            findings.push(finding);
        }
    }
    let days = mended
        .days
        .iter()
        .filter(|day| sky.get(day.date).is_some())
        .count();
    let largest = |quantity: Quantity| {
        (0..mended.days.len())
            .filter_map(|day| difference(mended, day, quantity, sky))
            .fold(0.0, |most, units| units.abs().max(most))
    };
    summary.agreement = sky
        .reference()
        .filter(|_| days > 0)
        .map(|reference| Agreement {
            name: reference.name().to_owned(),
            days,
            arcseconds: Quantity::ALL
                .map(|quantity| 3600.0 * largest(quantity) / decimals.degree(quantity)),
        });
    (summary, findings)
}

/// One error if most days are not where the reference has the Moon; it is then of no use for cells.
pub fn mismatch(table: &Table, sky: &ReferenceCache<'_>) -> Option<Finding> {
    let misses = |day| {
        let hit = |index: usize| {
            [Quantity::Ra, Quantity::Dec].map(|quantity| {
                sky.matches(day, table.decimals, Term { quantity, index }, day.date)
            })
        };
        // In a very short table, two slips must not pass for a mismatch.
        let rates_too = table.days.len() > 2 || !hit(1).contains(&Some(true));
        hit(0) == [Some(false); 2] && rates_too
    };
    let (compared, missed) = (
        table
            .days
            .iter()
            .filter(|day| sky.get(day.date).is_some())
            .count(),
        table.days.iter().filter(|&day| misses(day)).count(),
    );
    let name = sky.reference().filter(|_| 2 * missed > compared)?.name();
    let message = format!(
        "{} of {} differ from {name} by more than 3.6″, and match no other date in it",
        counted(missed, "day"),
        compared
    );
    let mut finding = Finding::new(Rule::ReferenceMismatch, Subject::Table, None, message);
    finding.notes.push("the table may be for a year outside the reference, in another time scale or frame, or have its columns exchanged".to_owned());
    finding.notes.push(
        "the cells are checked by the joins alone; --ephemeris none asks for that".to_owned(),
    );
    Some(finding)
}

/// Notes on what limits the check: days beyond the reference, and values that were never transcribed.
pub fn limits(table: &Table, sky: &ReferenceCache<'_>) -> Vec<Finding> {
    let note = |rule: Rule, message: String| Finding::new(rule, Subject::Table, None, message);
    let outside = table
        .days
        .iter()
        .filter(|day| !sky.covers(day.date))
        .count();
    let beyond = sky.reference().filter(|_| outside > 0).map(|reference| {
        let spans = listed(
            reference
                .spans()
                .iter()
                .map(|span| stretch(*span.start(), *span.end())),
        );
        note(
            Rule::NoReference,
            format!(
                "{} outside {} ({spans}): checked by the joins alone",
                counted(outside, "day"),
                reference.name()
            ),
        )
    });
    let computed = table
        .corrections
        .iter()
        .filter(|correction| correction.basis != Basis::Certain)
        .count();
    let computed = (computed > 0).then(|| {
        note(
            Rule::ComputedValues,
            format!(
                "the table records {} as likely or reconstructed, not read from the book",
                counted(computed, "value")
            ),
        )
    });
    beyond.into_iter().chain(computed).collect()
}
