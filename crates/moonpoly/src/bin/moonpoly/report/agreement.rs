//! A comparison by value as text, and any comparison as JSON.

use moonpoly::words::{counted, visible};
use moonpoly::{Agreement, Cause, Comparison, Deviation, Difference, Quantity, Severity, Side};
use serde_json::{Value, json};

use crate::terminal::{self, GOOD};

/// `0.0072″ at 2012-03-04T12:00:00 TT`
fn size_and_time(deviation: Deviation) -> String {
    format!("{:.4}″ at {} TT", deviation.arcseconds, deviation.tt)
}

fn side(side: &Side<'_>) -> Value {
    json!({
        "value": side.value.map(|value| value.to_f64()),
        "line": side.location.line,
        "column": side.location.column,
        "page": side.location.page,
        "rule": side.blame.map(|finding| finding.rule),
    })
}

fn difference(difference: &Difference<'_>) -> Value {
    json!({
        "name": difference.name,
        "date": difference.cell.map(|cell| cell.date.to_string()),
        "quantity": difference.cell.map(|cell| cell.quantity.key()),
        "index": difference.cell.map(|cell| cell.index),
        "sides": difference.sides.each_ref().map(side),
    })
}

fn deviation(deviation: Deviation) -> Value {
    json!({"quantity": deviation.quantity.key(), "arcseconds": deviation.arcseconds, "time": deviation.tt.to_string()})
}

/// The result of `diff` on the files with these `names`.
pub struct Outcome<'a> {
    pub names: [&'a str; 2],
    pub agreement: &'a Agreement,
    /// It is absent if the second file has positions.
    pub comparison: Option<&'a Comparison<'a>>,
    /// It is absent if the cells are to be the same.
    pub tolerance: Option<f64>,
    /// The mistake that explains wrong positions.
    pub cause: Option<&'a Cause>,
    pub unused_columns: &'a [String],
}

impl Outcome<'_> {
    pub fn agrees(&self) -> bool {
        match self.tolerance {
            Some(tolerance) => self.agreement.is_within(tolerance),
            None => self.comparison.is_some_and(Comparison::is_same),
        }
    }

    /// The summary of a comparison by value, in which each thing compared is a `noun`.
    pub fn text(&self, tolerance: f64, noun: &str) -> String {
        let agreement = self.agreement;
        let mut lines = Vec::from_iter((agreement.largest.iter()).map(|&own| {
            format!(
                "largest difference, {:<3} {}",
                own.quantity.label(),
                size_and_time(own)
            )
        }));
        lines.extend(
            agreement
                .time_offset
                .iter()
                .map(|offset| visible(&offset.message).into_owned()),
        );
        // An offset in time has its own line.
        let cause = self
            .cause
            .filter(|cause| cause.key != "time-offset" || agreement.time_offset.is_none());
        lines.extend(cause.map(|cause| format!("cause: {} ({})", cause.message, cause.key)));
        if agreement.unreduced > 0 {
            lines.push(format!(
                "right ascension is 360° or more in {}",
                counted(agreement.unreduced, noun)
            ));
        }
        if agreement.uncompared > 0 {
            lines.push(format!(
                "{} could not be compared, for lack of a value in a table",
                counted(agreement.uncompared, noun)
            ));
        }
        let (bad, compared) = (
            terminal::style(Severity::Error),
            counted(agreement.compared, noun),
        );
        lines.push(match agreement.worst() {
            _ if agreement.is_within(tolerance) => {
                format!("{GOOD}within {tolerance}″{GOOD:#} in {compared}")
            }
            Some(worst) if worst.arcseconds > tolerance => {
                format!(
                    "{bad}not within {tolerance}″{bad:#} in {compared}: {} differs by {}",
                    worst.quantity.label(),
                    size_and_time(worst)
                )
            }
            Some(_) if agreement.unreduced > 0 => format!(
                "{bad}not reduced{bad:#}, though otherwise within {tolerance}″ in {compared}"
            ),
            Some(_) => format!("{bad}incomplete{bad:#}, though within {tolerance}″ in {compared}"),
            None => format!("{bad}nothing could be compared{bad:#}"),
        });
        lines.join("\n") + "\n"
    }

    pub fn json(&self) -> String {
        let Self {
            names,
            agreement,
            comparison,
            tolerance,
            cause,
            unused_columns,
        } = *self;
        let largest = Quantity::ALL.iter().map(|&quantity| {
            let own = agreement
                .largest
                .iter()
                .find(|own| own.quantity == quantity);
            (quantity.key(), own.copied().map(deviation))
        });
        let dates =
            |dates: &Vec<moonpoly::Date>| Value::from_iter(dates.iter().map(ToString::to_string));
        let cells = comparison.filter(|_| tolerance.is_none());
        let report = json!({
            "files": names,
            "agrees": self.agrees(),
            "tolerance": tolerance,
            "compared": agreement.compared,
            "uncompared": agreement.uncompared,
            "unreduced": agreement.unreduced,
            "unused_columns": unused_columns,
            "cause": cause.map(|cause| cause.key),
            "worst": agreement.worst().map(deviation),
            "largest": Value::from_iter(largest),
            "time_offset": agreement.time_offset.as_ref().map(|own| json!({"seconds": own.seconds, "message": own.message})),
            "only": comparison.map(|own| own.only.each_ref().map(dates)),
            "differences": cells.map(|own| Value::from_iter(own.differences.iter().map(difference))),
            "shared_errors": cells.map(|own| Value::from_iter(own.shared_errors.iter().map(difference))),
        });
        format!("{report:#}\n")
    }
}
