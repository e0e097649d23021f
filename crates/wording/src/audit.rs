//! Sentences for the results of an audit's invariants, and for the mistakes of an evaluator.

use moonpoly_diagnostic::words::{counted, listed};
use moonpoly_diagnostic::{Mistake, OtherCoefficient};
use moonpoly_proof::audit::invariants::{Outcome, Tried, Violation};

use crate::cells::term_label;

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

fn other_coefficients(coefficients: &[OtherCoefficient]) -> String {
    /// The coefficients that a line has room for.
    const MAX_NAMED: usize = 3;

    let named = coefficients.iter().take(MAX_NAMED).map(
        |OtherCoefficient {
             date,
             term,
             right,
             used,
         }| {
            format!(
                "{} of {} is about {used}, where the table has {right}",
                term_label(term),
                date.in_words()
            )
        },
    );
    let rest = (coefficients.len() > MAX_NAMED)
        .then(|| format!("and {} more", coefficients.len() - MAX_NAMED));
    format!(
        "in the program's own copy of the table, {}",
        Vec::from_iter(named.chain(rest)).join("; ")
    )
}

/// What the program does wrong.
pub fn mistake(mistake: &Mistake) -> String {
    match mistake {
        Mistake::RaNotReduced => {
            "right ascension is not reduced to the range from 0° up to 360°".to_owned()
        }
        Mistake::RaInHours => "right ascension is in hours, not degrees".to_owned(),
        Mistake::Radians => "the angles are in radians, not degrees".to_owned(),
        &Mistake::TimeOffset { seconds, date } => {
            let way = if seconds < 0.0 { "earlier" } else { "later" };
            let cause = crate::recipes::confusion(seconds, date)
                .map_or(String::new(), |cause| format!(": {cause}"));
            format!(
                "the positions are for a time {:.3} s {way} than the one given{cause}",
                seconds.abs()
            )
        }
        Mistake::SinglePrecision => {
            "the coefficients or the arithmetic are in single precision".to_owned()
        }
        Mistake::MissingTerms(terms) => {
            let names = terms.iter().map(term_label);
            format!("the sum leaves out {}", listed(names))
        }
        Mistake::WrongCoefficients(coefficients) => other_coefficients(coefficients),
    }
}
