//! Turns the errors of `moonpoly-table` into failures.

use moonpoly_table::evaluate::EvaluateError;
use moonpoly_table::time::{TimeError, UTC_BEGINS};

use crate::words::quoted;
use crate::{ErrorKind, Failure};

impl From<EvaluateError> for Failure {
    #[cold]
    fn from(error: EvaluateError) -> Self {
        match error {
            EvaluateError::Outside(date, span) => {
                let (first, last) = span.into_inner();
                let problem = format!(
                    "{date} is outside the table, which runs \
                     from {first} 0h TT to the end of {last}"
                );
                Self::new(ErrorKind::OutsideTable, problem)
            }
            EvaluateError::Missing(date, span) => {
                let (first, last) = span.into_inner();
                let problem = format!("the table runs from {first} to {last} but lacks {date}");
                Self::new(ErrorKind::OutsideTable, problem).remedy("add that day to it")
            }
            EvaluateError::Unreadable(date) => Self::new(
                ErrorKind::UnreadableDay,
                format!("{date} has a cell that cannot be read"),
            )
            .remedy("fix the table first"),
            EvaluateError::Fraction(p) => Self::new(
                ErrorKind::InvalidArgument,
                format!("p is {p}, but the polynomials hold only for 0 ≤ p ≤ 1"),
            ),
        }
    }
}

impl From<TimeError> for Failure {
    fn from(error: TimeError) -> Self {
        let (problem, remedy) = match error {
            TimeError::Malformed(text) => (
                format!("cannot read the time {}", quoted(&text)),
                "write it as 2012-01-21T13:24:55.32, as a date, \
                 or as a Julian date such as 2455948.059",
            ),
            TimeError::Zoned(text, scale) => (
                format!(
                    "the time {} has a zone, so it is UTC and not {}",
                    quoted(&text),
                    scale.name()
                ),
                "take it as UTC, or leave the zone out",
            ),
            TimeError::Step(text) => (
                format!("cannot read the step {}", quoted(&text)),
                "write a positive number with d, h, m, s or ms, such as 1h or 0.5s",
            ),
            TimeError::BeforeUtc => (
                format!("UTC begins in {UTC_BEGINS}"),
                "for an earlier time use UT1 with its ΔT, or TT",
            ),
            TimeError::NoLeapSecond(date) => (
                format!("{date} has no leap second in this time scale"),
                "only UTC has a second 60, and only on the days announced",
            ),
        };
        Self::new(ErrorKind::InvalidArgument, problem).remedy(remedy)
    }
}
