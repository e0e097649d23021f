//! The checks that a table passes or fails by itself.

use std::fmt;

use moonpoly_table::{CellId, Term};
use moonpoly_verify::example::misses;
use moonpoly_verify::joins::Join;
use moonpoly_wording::verification::Verified;
use serde_json::{Value, json};

use crate::words::visible;
use crate::{Cell, Date, Location, Quantity, Reading, Table};

/// The release that is named in evidence.
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A midnight at which one quantity does not carry on into the next day. Sizes are in units of the last
/// decimal, and slopes in those units a day.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BrokenJoin {
    /// The day that ends there.
    pub date: Date,
    /// The polynomial concerned.
    pub quantity: Quantity,
    /// That day's value at p = 1 minus the next day's at p = 0.
    pub value: f64,
    /// The same difference for their slopes.
    pub slope: f64,
    /// The largest misfit in value that a right table can have.
    pub value_tolerance: f64,
    /// The largest misfit in slope that a right table can have.
    pub slope_tolerance: f64,
    /// Where the source has the polynomial's a0, if the table comes from a [`Reading`].
    pub location: Option<Location>,
}

/// The result of checking the physical ranges, the continuity from day to day and the worked example.
/// No ephemeris and no statistics are used.
///
/// It displays as the report of `moonpoly verify`, whose wording may change.
///
/// ```
/// use moonpoly::{Fix, Proofreader};
///
/// let report = Proofreader::new().check_file("fixtures/almanac-2012.txt")?;
/// assert_eq!(report.as_read().verify().broken[0].value, -7051.0);
/// let fixed = report.fixed(Fix::Certain).verify();
/// assert!(fixed.passed());
/// assert_eq!((fixed.joins, fixed.example_reproduced), (1101, 22));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The SHA-256 of the source in hexadecimal, if the table comes from a [`Reading`].
    pub sha256: Option<String>,
    /// Joins checked, three between each two days.
    pub joins: usize,
    /// Those that do not hold, in order of date.
    pub broken: Vec<BrokenJoin>,
    /// The cells that have no value.
    pub without_value: Vec<Cell>,
    /// The cells whose value is physically impossible.
    pub impossible: Vec<Cell>,
    /// Figures of the worked example that could be computed, if the table has one.
    pub example_figures: Option<usize>,
    /// Those of them that came out as printed.
    pub example_reproduced: usize,
    /// The errors that none of the fields above holds, a sentence each.
    other_errors: Vec<String>,
    pub(crate) failures: usize,
    text: String,
}

/// Where `reading` has the a0 of the polynomial that ends at `join` of its sorted `table`.
fn location(reading: &Reading, table: &moonpoly_table::Table, join: &Join) -> Option<Location> {
    let review = &reading.report.review;
    let day = moonpoly_proof::DatedDay::find(&review.days, table.days[join.day].date)?;
    let cell = CellId::new(day, Term::new(join.quantity, 0));
    Some(Location::new(
        &review.document,
        review.document.reading.location(cell),
    ))
}

/// The errors of the reader, which mean that part of the source is not in the table.
fn reader_errors(reading: &Reading) -> impl Iterator<Item = String> {
    reading.report.errors().map(|error| match &error.location {
        Some(location) => format!("{location}: {error}"),
        None => error.to_string(),
    })
}

fn report(verified: Verified<'_>, reading: Option<&Reading>, passed: bool) -> String {
    let name = reading.map_or("the table".into(), |reading| visible(reading.name()));
    let mut lines = vec![("version", format!("moonpoly {VERSION}"))];
    lines.extend(reading.map(|reading| ("sha256", reading.sha256.clone())));
    lines.extend((verified.checks().into_iter()).map(|check| (check.label, check.sentence)));
    let errors = reading.into_iter().flat_map(reader_errors);
    lines.extend(errors.map(|error| ("source", format!("failed: {error}"))));
    let lines = lines
        .iter()
        .map(|(label, sentence)| format!("  {label:<12}{sentence}\n"));
    let result = if passed { "passed" } else { "failed" };
    let place = |join: &Join| Some(location(reading?, verified.table, join)?.to_string());
    let sections = [
        Some(format!("{name}: {result}\n{}", String::from_iter(lines))),
        verified.broken_joins(place),
        verified.figures(),
        Some(verified.limits()),
    ];
    Vec::from_iter(sections.into_iter().flatten()).join("\n")
}

impl Verification {
    /// Verifies the sorted `table`, which may be that of a `reading`.
    pub(crate) fn new(mut table: moonpoly_table::Table, reading: Option<&Reading>) -> Self {
        table.seams = table.recorded_seams();
        let (table, result) = (&table, &moonpoly_verify::verify(&table));
        let broken = result.broken().map(|join| BrokenJoin {
            date: Date(table.days[join.day].date),
            quantity: Quantity::of(join.quantity),
            value: join.misfit.value,
            slope: join.misfit.slope,
            value_tolerance: join.tolerance.value.floor(),
            slope_tolerance: join.tolerance.slope.floor(),
            location: reading.and_then(|reading| location(reading, table, join)),
        });
        let cells =
            |cells: &[CellId]| Vec::from_iter(cells.iter().map(|&cell| Cell::of(table, cell)));
        let figures = Vec::from_iter(
            result
                .reproduction()
                .into_iter()
                .flat_map(|example| example.figures()),
        );
        let unread = Vec::from_iter(reading.into_iter().flat_map(reader_errors));
        let repeated = result
            .repeated
            .iter()
            .map(|date| format!("{date} is given twice"));
        let failures = result.failures() + unread.len();
        Self {
            sha256: reading.map(|reading| reading.sha256.clone()),
            joins: result.joins.len(),
            broken: broken.collect(),
            without_value: cells(&result.without_value),
            impossible: cells(&result.impossible),
            example_figures: result.example.is_some().then_some(figures.len()),
            example_reproduced: figures.len() - misses(figures.iter().copied()),
            other_errors: unread.into_iter().chain(repeated).collect(),
            failures,
            text: report(Verified { table, result }, reading, failures == 0),
        }
    }

    /// Whether every cell has a value and no check fails.
    pub fn passed(&self) -> bool {
        self.failures == 0
    }

    /// The JSON document that `moonpoly verify --format json` writes.
    pub fn json(&self) -> String {
        let broken = self.broken.iter().map(|join| {
            json!({
                "date": join.date.to_string(),
                "quantity": join.quantity.key(),
                "value": join.value as i64,
                "slope": join.slope as i64,
                "tolerance": {"value": join.value_tolerance as i64, "slope": join.slope_tolerance as i64},
                "line": join.location.as_ref().map(|location| location.line),
                "page": join.location.as_ref().and_then(|location| location.page),
            })
        });
        let cells = |cells: &[Cell]| -> Value {
            let cell = |cell: &Cell| json!({"date": cell.date.to_string(), "quantity": cell.quantity.key(), "index": cell.index});
            cells.iter().map(cell).collect()
        };
        let example = (self.example_figures)
            .map(|figures| json!({"figures": figures, "reproduced": self.example_reproduced}));
        let document = json!({
            "version": VERSION,
            "sha256": self.sha256,
            "passed": self.passed(),
            "joins": self.joins,
            "broken": Value::from_iter(broken),
            "example": example,
            "without_value": cells(&self.without_value),
            "impossible": cells(&self.impossible),
            "other_errors": self.other_errors,
        });
        format!("{document:#}\n")
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Table {
    /// Checks the table's ranges, its continuity and its worked example.
    pub fn verify(&self) -> Verification {
        Verification::new(self.inner.clone(), None)
    }
}
