//! Sentences for the results of an audit's invariants.

use moonpoly_diagnostic::words::counted;
use moonpoly_proof::audit::invariants::{Outcome, Tried, Violation};

fn tried(tried: Tried) -> String {
    match tried {
        Tried::Midnights(count) => counted(count, "midnight"),
        Tried::Parts(count) => format!(
            "the whole table and {} of it",
            counted(count, "random part")
        ),
        Tried::Times { count, largest } => {
            format!("{}, within {largest:.4}″", counted(count, "random time"))
        }
    }
}

fn violation(violation: &Violation) -> String {
    match violation {
        Violation::Jump {
            quantity,
            units,
            midnight,
        } => format!(
            "{} jumps by {units:.0} units at {midnight} TT",
            quantity.label()
        ),
        Violation::Distance {
            quantity,
            arcseconds,
            reference,
            time,
        } => format!(
            "{} is {arcseconds:.3}″ from {reference} at {time} TT",
            quantity.label()
        ),
        Violation::DayChanged(date) => format!("{date} comes back changed"),
        Violation::ShapeChanged => "the days or decimals come back changed".to_owned(),
        Violation::Failed(failure) => failure.to_string(),
    }
}

/// What was tried, or the smallest case that fails.
pub fn outcome(outcome: &Outcome) -> String {
    outcome
        .as_ref()
        .map_or_else(violation, |&holds| tried(holds))
}
