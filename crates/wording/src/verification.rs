//! The verifier's report, which is meant to be filed as evidence.

use moonpoly_diagnostic::words::{counted, listed, thousands};
use moonpoly_table::{CellId, Figure, Quantity, Table, Term};
use moonpoly_verify::Verification;
use moonpoly_verify::example::{self, Compared, STATED_PRECISION, Unchecked, misses};
use moonpoly_verify::joins::{self, Join, MAX_EDITION_STEP};

use crate::summary::Check;

/// The cells or dates that one line has room for.
const MAX_NAMED: usize = 4;

/// The first few of `names`, and a count of the rest.
fn some_of(names: impl Iterator<Item = String>) -> String {
    let mut names = Vec::from_iter(names);
    if names.len() > MAX_NAMED {
        let rest = names.split_off(MAX_NAMED).len();
        names.push(format!("{} more", thousands(rest)));
    }
    listed(names)
}

/// `rows` as indented lines of aligned columns. The columns in `numbers` are aligned on the right.
fn aligned<const N: usize>(rows: &[[String; N]], numbers: std::ops::Range<usize>) -> String {
    let widths: [usize; N] = std::array::from_fn(|column| {
        (rows.iter().map(|row| row[column].chars().count())).fold(0, usize::max)
    });
    let line = |row: &[String; N]| {
        let cells = row
            .iter()
            .zip(widths)
            .enumerate()
            .map(|(column, (text, width))| {
                if numbers.contains(&column) {
                    format!("  {text:>width$}")
                } else {
                    format!("  {text:width$}")
                }
            });
        String::from_iter(cells).trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// A misfit or a tolerance in whole units.
fn whole(units: f64) -> String {
    let sign = if units <= -1.0 { "-" } else { "" };
    format!("{sign}{}", thousands(units.abs() as usize))
}

fn figure_row(compared: &Compared) -> [String; 4] {
    let figure = compared.figure;
    let differs = (!compared.is_reproduced()).then(|| "differs".to_owned());
    let precision = match figure {
        Figure::Result(Quantity::Ra) => {
            Some(format!("stated precision ±{} s", STATED_PRECISION.ra))
        }
        Figure::Result(quantity) => {
            Some(format!("stated precision ±{}″", STATED_PRECISION[quantity]))
        }
        _ => None,
    };
    let remarks = Vec::from_iter(differs.into_iter().chain(precision));
    [
        figure.to_string(),
        figure.show(compared.printed),
        figure.show(compared.computed()),
        remarks.join("; "),
    ]
}

/// A sorted table with the verifier's result for it.
#[derive(Clone, Copy)]
pub struct Verified<'a> {
    pub table: &'a Table,
    pub result: &'a Verification,
}

impl Verified<'_> {
    fn cells(self, cells: &[CellId]) -> String {
        let name = |cell: &CellId| {
            let Term { quantity, index } = cell.term;
            format!(
                "{} a{index} of {}",
                quantity.label(),
                self.table.days[cell.day].date
            )
        };
        format!(
            "{} ({})",
            counted(cells.len(), "cell"),
            some_of(cells.iter().map(name))
        )
    }

    fn values(self) -> String {
        let Verification {
            without_value,
            impossible,
            repeated,
            ..
        } = self.result;
        let failures = [
            (!without_value.is_empty())
                .then(|| format!("no value in {}", self.cells(without_value))),
            (!impossible.is_empty())
                .then(|| format!("an impossible value in {}", self.cells(impossible))),
            (!repeated.is_empty()).then(|| {
                let dates = some_of(repeated.iter().map(ToString::to_string));
                format!("two days with different numbers for {dates}")
            }),
        ];
        match &Vec::from_iter(failures.into_iter().flatten())[..] {
            [] => {
                let cells = thousands(self.table.days.len() * Term::COUNT);
                format!("passed: all {cells} cells have a physically possible value")
            }
            failures => format!("failed: {}", failures.join("; ")),
        }
    }

    fn continuity(self) -> String {
        let joins = counted(self.result.joins.len(), "join");
        match self.result.broken().count() {
            0 if self.result.joins.is_empty() => {
                "not checked: no two complete days are consecutive".to_owned()
            }
            0 => format!("passed: each day meets the next within the tolerance ({joins})"),
            broken => format!("failed at {} of {joins}", thousands(broken)),
        }
    }

    fn example(self) -> String {
        let Some((printed, result)) = self
            .table
            .example
            .as_ref()
            .zip(self.result.example.as_ref())
        else {
            return "not checked: the table has no worked example".to_owned();
        };
        match result {
            Err(Unchecked::DayMissing) => {
                format!("not checked: the table lacks {}", example::date(printed))
            }
            Err(Unchecked::WithoutTime) => "not checked: it gives no time".to_owned(),
            Ok(reproduction) => {
                let figures = reproduction.figures().count();
                let result = match (figures, reproduction.is_exact()) {
                    (0, _) => return "not checked: none of its figures can be computed".to_owned(),
                    (_, true) => "passed",
                    (_, false) => "failed",
                };
                let reproduced = figures - misses(reproduction.figures());
                format!(
                    "{result}: {reproduced} of {} come out in every printed digit",
                    counted(figures, "figure")
                )
            }
        }
    }

    /// A line for what was read, and one for the result of each check.
    pub fn checks(self) -> Vec<Check> {
        let days = counted(self.table.days.len(), "day");
        let span = self
            .table
            .span()
            .map(|span| format!(" ({} to {})", span.start(), span.end()));
        let checks = [
            (
                "read",
                format!("{days}{}, with no value changed", span.unwrap_or_default()),
            ),
            ("ranges", self.values()),
            ("continuity", self.continuity()),
            ("example", self.example()),
        ];
        Vec::from(checks.map(|(label, sentence)| Check::new(label, None, sentence)))
    }

    /// The table of broken joins, if there are any. `place` says where the source has a join's day.
    pub fn broken_joins(self, place: impl Fn(&Join) -> Option<String>) -> Option<String> {
        self.result.broken().next()?;
        let header = [
            "day",
            "quantity",
            "value",
            "tolerance",
            "slope",
            "tolerance",
            "",
        ]
        .map(str::to_owned);
        let rows = self.result.broken().map(|join| {
            [
                self.table.days[join.day].date.to_string(),
                join.quantity.label().to_owned(),
                whole(join.misfit.value),
                whole(join.tolerance.value),
                whole(join.misfit.slope),
                whole(join.tolerance.slope),
                place(join).unwrap_or_default(),
            ]
        });
        Some(format!(
            "Broken joins: the day at p = 1 minus the next day at p = 0, in units of the last decimal\n{}",
            aligned(&Vec::from_iter([header].into_iter().chain(rows)), 2..6)
        ))
    }

    /// The figures of the worked example, if it could be computed.
    pub fn figures(self) -> Option<String> {
        let reproduction = self.result.reproduction()?;
        let header = ["figure", "printed", "computed", ""].map(str::to_owned);
        let rows = [header]
            .into_iter()
            .chain(reproduction.figures().map(figure_row));
        let date = self.table.days[reproduction.day].date.in_words();
        Some(format!(
            "Worked example for {date}\n{}",
            aligned(&Vec::from_iter(rows), 1..3)
        ))
    }

    /// The errors that these checks cannot see.
    pub fn limits(self) -> String {
        let Table {
            days,
            decimals,
            seams,
            ..
        } = self.table;
        let sizes = Quantity::ALL.map(|quantity| {
            format!(
                "{} in {}",
                whole(joins::detection_limit(quantity, *decimals)),
                quantity.label()
            )
        });
        let runs = days.chunk_by(|day, next| next.date - day.date <= 1);
        let last_days = some_of(runs.map(|run| run[run.len() - 1].date.to_string()));
        let limits = [
            Some(format!("A small error may pass. The most, in units, is {}.", listed(sizes))),
            Some("Errors that cancel in both value and slope pass.".to_owned()),
            Some(format!("No join tests a2 to a5 of a day that has no next day: {last_days}.")),
            (!seams.is_empty()).then(|| {
                let dates = some_of(seams.iter().map(ToString::to_string));
                format!("A step of up to {MAX_EDITION_STEP}″ passes where the table records a new source: {dates}.")
            }),
            Some("A wrong year, time scale or frame, or a constant added to every a0, passes.".to_owned()),
        ];
        let lines = limits
            .into_iter()
            .flatten()
            .map(|limit| format!("  {limit}\n"));
        format!("What these checks cannot see\n{}", String::from_iter(lines))
    }
}
