//! What could still be wrong in a table.

use moonpoly_diagnostic::Failure;
use moonpoly_input::Source;
use moonpoly_proof::audit;
use moonpoly_proof::audit::Shrunk;
use moonpoly_proof::audit::invariants::{self, Outcome};
use moonpoly_proof::{Reference, Slip as SlipKind};
use moonpoly_review::{Jpl, Review};
use moonpoly_table::{MAX_TERMS, Quantity, Table, Term};
use moonpoly_verify::joins;

use crate::{Cell, DamageTally, Error, Format, Report, Slip, Tally};

/// The default number of slips, which is enough to distinguish a rate of 99.9% from one of 99.8%.
const USUAL_CASES: usize = 10_000;

/// Measures what proofreading would miss in a table: plants slips in copies of it, proofreads each,
/// and counts what was caught. It also tests what must hold for any right table.
///
/// ```
/// use moonpoly::{Auditor, Proofreader};
///
/// let report = Proofreader::new().check_file("fixtures/truth-2012.csv")?;
/// let audit = Auditor::new().seed(3).cases(120).audit(&report)?;
/// assert_eq!((audit.total.planted, audit.total.wrongly_fixed), (120, 0));
/// assert!(audit.passes());
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Auditor {
    pub(crate) seed: u64,
    cases: usize,
    pub(crate) tolerance: f64,
}

/// The result of an audit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audit {
    /// Copies of the table that the slips were spread over, about 60 to a year.
    pub copies: usize,
    /// All the slips.
    pub total: Tally,
    /// By their kind: `sign`, `digit`, `swap`, `drop` and `double`.
    pub by_kind: Vec<Tally>,
    /// By their polynomial: `ra`, `dec` and `hp`.
    pub by_quantity: Vec<Tally>,
    /// By their power of p: `a0` to `a5`.
    pub by_coefficient: Vec<Tally>,
    /// Copies with heavier damage, by its kind. They are not in the other figures.
    pub by_damage: Vec<DamageTally>,
    /// Errors that name no cell with a slip.
    pub false_alarms: usize,
    /// Certain fixes of cells that had no slip.
    pub right_cells_changed: usize,
    /// The largest single error, in arcseconds, that the table could have without any finding. It follows from
    /// the checks that were made, and not from the slips. It is infinite if some cell cannot be checked.
    pub largest_remaining: f64,
    /// The largest slip, as an angle, that draws neither an error nor a warning when it is the only one.
    pub largest_missed: Option<Counterexample>,
    /// A wrong certain fix, if there was any.
    pub wrong_fix: Option<Counterexample>,
    /// The properties that were tested on the table as it was read.
    pub invariants: Vec<Invariant>,
}

/// A failure of the proofreader, shrunk to the fewest slips that still show it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The cell that was missed or wrongly fixed.
    pub cell: Cell,
    /// The slips that cause the failure. The cell's own slip comes first, if it has one.
    pub slips: Vec<Slip>,
}

/// A property that every right table has, and the result of testing it. The wording may change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Invariant {
    /// What should hold.
    pub name: String,
    /// Whether it does.
    pub holds: bool,
    /// What was tried, or the smallest case in which it fails.
    pub detail: String,
}

impl Audit {
    /// Whether no certain fix was wrong, no badly damaged copy passed, and every invariant holds.
    /// In heavily damaged copies, a fix that is wrong by less than the noise is allowed.
    pub fn passes(&self) -> bool {
        self.wrong_fix.is_none()
            && self.by_damage.iter().all(DamageTally::passes)
            && self.invariants.iter().all(|invariant| invariant.holds)
    }

    fn new(
        table: &Table,
        planted: &audit::Audit,
        invariants: Vec<Invariant>,
        largest_remaining: f64,
    ) -> Self {
        let cases = &planted.cases[..];
        let example = |shrunk| Counterexample::new(table, shrunk);
        let by_kind = SlipKind::COMMON
            .map(|kind| Tally::new(kind.key(), table, cases, |slip| slip.slip == kind));
        let by_quantity = Quantity::ALL.map(|quantity| {
            Tally::new(quantity.key(), table, cases, |slip| {
                slip.cell.term.quantity == quantity
            })
        });
        let by_coefficient = (0..MAX_TERMS).map(|index| {
            Tally::new(&format!("a{index}"), table, cases, |slip| {
                slip.cell.term.index == index
            })
        });
        Self {
            copies: planted.files,
            total: Tally::new("all", table, cases, |_| true),
            by_kind: by_kind.into(),
            by_quantity: by_quantity.into(),
            by_coefficient: by_coefficient.collect(),
            by_damage: (planted.damaged.iter())
                .map(|&(damage, counts)| DamageTally::new(damage, counts))
                .collect(),
            false_alarms: planted.false_alarms,
            right_cells_changed: planted.harmed,
            largest_remaining,
            largest_missed: planted.largest_missed.as_ref().map(example),
            wrong_fix: planted.wrong_fix.as_ref().map(example),
            invariants,
        }
    }
}

impl Counterexample {
    fn new(table: &Table, shrunk: &Shrunk) -> Self {
        Self {
            cell: Cell::of(table, shrunk.cell),
            slips: shrunk
                .slips
                .iter()
                .map(|slip| Slip::new(table, slip))
                .collect(),
        }
    }
}

impl Invariant {
    fn new(name: String, outcome: &Outcome) -> Self {
        Self {
            name,
            holds: outcome.is_ok(),
            detail: moonpoly_wording::audit::outcome(outcome),
        }
    }

    fn no_errors(report: &Report) -> Self {
        let holds = !report.review.has_errors();
        let consequence = if holds {
            ""
        } else {
            "; the slips are planted in the fixed table"
        };
        Self {
            name: "passes `check`".to_owned(),
            holds,
            detail: report.review.verdict() + consequence,
        }
    }
}

/// The largest single error that the checks of `review` could have passed, in arcseconds. Where methods give
/// every cell, it is the unit at a rounding tie. Otherwise any larger error breaks a join, except in a cell
/// that the decoder reports as weakly checked.
fn largest_remaining(review: &Review) -> f64 {
    let (table, summary) = (&review.document.reading.table, &review.summary);
    let agreeing: usize = summary
        .editions
        .iter()
        .map(|span| span.identical + span.ties)
        .sum();
    let is_exact = agreeing + table.regenerated() >= table.days.len() * Term::COUNT;
    let limits = Quantity::ALL.map(|quantity| {
        let units = if is_exact {
            1.0
        } else {
            joins::detection_limit(quantity, table.decimals)
        };
        table.decimals.arcseconds(quantity, units)
    });
    limits
        .into_iter()
        .chain(summary.weakest.map(|weakest| weakest.arcseconds))
        .fold(0.0, f64::max)
}

fn written_and_read(table: &Table, format: Format) -> Result<Table, Failure> {
    let source = Source::new(moonpoly_export::write(table, format, 0, None)?)?;
    Ok(source
        .read(None)
        .map_err(|error| error.failure)?
        .table
        .sorted())
}

impl Default for Auditor {
    fn default() -> Self {
        Self::new()
    }
}

impl Auditor {
    /// The default tolerance for a program's positions, in arcseconds. Rounding them to the table's decimals changes
    /// them by up to 0.0002″, and rounding p to eight decimals by up to 0.0003″.
    pub const TOLERANCE: f64 = 0.001;

    /// An auditor that plants 10,000 slips with the seed 1.
    pub fn new() -> Self {
        Self {
            seed: 1,
            cases: USUAL_CASES,
            tolerance: Self::TOLERANCE,
        }
    }

    /// Sets the seed. The same seed plants the same slips, and tests an evaluator at the same times.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of slips to plant.
    #[must_use]
    pub fn cases(self, cases: usize) -> Self {
        Self { cases, ..self }
    }

    /// Sets the largest difference that [`Self::test_evaluator`] accepts.
    #[must_use]
    pub fn tolerance(self, arcseconds: f64) -> Self {
        Self {
            tolerance: arcseconds,
            ..self
        }
    }

    fn invariants(&self, report: &Report) -> Vec<Invariant> {
        let table = report.review.document.table();
        let mut all = vec![Invariant::no_errors(report)];
        for format in [Format::Toml, Format::Text, Format::Json, Format::Csv] {
            let outcome =
                invariants::round_trip(&table, |part| written_and_read(part, format), self.seed);
            all.push(Invariant::new(
                format!("round trip through {}", format.key()),
                &outcome,
            ));
        }
        all.push(Invariant::new(
            "continuity across midnight".to_owned(),
            &invariants::continuity(&table, &report.review.summary.seams),
        ));
        if let Some(reference) = report.reference()
            && let Some(outcome) = invariants::agreement(&table, reference, self.seed)
        {
            all.push(Invariant::new(
                format!("agreement with {}", reference.name(&table.dates())),
                &outcome,
            ));
        }
        all
    }

    /// Audits the table of `report`, in the way that it was checked: by its methods if any matched,
    /// and against the same reference. A table with errors is fixed before slips are planted in it.
    pub fn audit(&self, report: &Report) -> Result<Audit, Error> {
        self.audit_with_progress(report, |_| {})
    }

    /// Like [`Self::audit`], but periodically calls `progress` with the number of further slips
    /// done. It is called from several threads.
    pub fn audit_with_progress(
        &self,
        report: &Report,
        progress: impl Fn(usize) + Sync,
    ) -> Result<Audit, Error> {
        let table = report.review.best_guess();
        let mut reference = Jpl::cache(report.reference());
        reference.matches_methods = !report.review.summary.editions.is_empty();
        let (planted, invariants) = rayon::join(
            || audit::plant(&table, &mut reference, self.seed, self.cases, &progress),
            || self.invariants(report),
        );
        let planted = planted.map_err(Error::new)?;
        Ok(Audit::new(
            &table,
            &planted,
            invariants,
            largest_remaining(&report.review),
        ))
    }
}
