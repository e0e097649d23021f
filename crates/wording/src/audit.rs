//! Sentences for the results of an audit's invariants.

use moonpoly_proof::audit::invariants::{Breach, Outcome, Tried};
use moonpoly_table::words::counted;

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

fn breach(breach: &Breach) -> String {
    match breach {
        Breach::Jump {
            quantity,
            units,
            midnight,
        } => format!(
            "{} jumps by {units:.0} units at {midnight} TT",
            quantity.label()
        ),
        Breach::Distance {
            quantity,
            arcseconds,
            reference,
            time,
        } => format!(
            "{} is {arcseconds:.3}″ from {reference} at {time} TT",
            quantity.label()
        ),
        Breach::DayChanged(date) => format!("{date} comes back changed"),
        Breach::ShapeChanged => "the days or decimals come back changed".to_owned(),
        Breach::Failed(failure) => failure.to_string(),
    }
}

/// What was tried, or the smallest case that fails.
pub fn outcome(outcome: &Outcome) -> String {
    outcome.as_ref().map_or_else(breach, |&holds| tried(holds))
}
