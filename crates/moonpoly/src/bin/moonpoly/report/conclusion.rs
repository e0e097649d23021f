//! What an audit has shown, in plain words.

use moonpoly::words::{counted, thousands};
use moonpoly::{Audit, EvaluatorFailure, EvaluatorTest, Report, Severity};

use crate::program::{self, Program};
use crate::terminal::{self, GOOD};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
const ARCSECONDS_A_DEGREE: f64 = 3600.0;

/// A program, and the result of testing it.
pub struct Tested<'a> {
    pub program: Program<'a>,
    pub tolerance: f64,
    pub test: EvaluatorTest,
}

/// Everything that an audit reports.
pub struct Evidence<'a> {
    pub report: Report,
    pub seed: u64,
    pub audit: Audit,
    pub tested: Option<Tested<'a>>,
}

/// A line that says whether something `holds`.
fn verdict(holds: bool, sentence: &str) -> String {
    let (style, word) = if holds {
        (GOOD, "passed")
    } else {
        (terminal::style(Severity::Error), "failed")
    };
    format!("{style}{word}{style:#}: {sentence}\n")
}

fn detail(label: &str, text: &str) -> String {
    format!("  {label:<10}{text}\n")
}

/// An angle with two significant figures, and never with an exponent.
pub fn angle(arcseconds: f64) -> String {
    let decimals = if arcseconds > 0.0 {
        (1.0 - arcseconds.log10().floor()).clamp(0.0, 9.0)
    } else {
        0.0
    };
    format!("{arcseconds:.0$}″", decimals as usize)
}

fn position(ra: f64, dec: f64, hp: Option<f64>) -> String {
    let hp = hp.map_or(String::new(), |hp| format!(", HP {hp:.9}°"));
    format!("RA {ra:.8}°, Dec {dec:.8}°{hp}")
}

impl Tested<'_> {
    fn cause(&self, failure: &EvaluatorFailure) -> String {
        let decimals = self.program.decimals;
        let rounding = ARCSECONDS_A_DEGREE / 2.0 * 10_f64.powi(-(decimals as i32));
        match &failure.cause {
            Some(cause) => format!("{} ({})", cause.message, cause.key),
            None if rounding > self.tolerance => {
                format!(
                    "not known, but it writes only {}, which alone can make {}",
                    counted(decimals, "decimal"),
                    angle(rounding)
                )
            }
            None => "none of the usual mistakes explains all the failures".to_owned(),
        }
    }

    fn text(&self) -> String {
        let Self {
            program,
            tolerance,
            test,
        } = self;
        let (times, size, quantity) = (
            counted(test.cases, "time"),
            angle(test.arcseconds),
            test.quantity.label(),
        );
        let Some(failure) = &test.failure else {
            let parallax = if test.has_parallax {
                ""
            } else {
                "; it gives no parallax to compare"
            };
            return verdict(
                true,
                &format!(
                    "the program is within {tolerance}″ of the table at {times}, which visit every day"
                ),
            ) + &detail("program", &program.command())
                + &detail(
                    "largest",
                    &format!("difference {size}, in {quantity}{parallax}"),
                );
        };
        let EvaluatorFailure {
            tt,
            expected,
            answer,
            ..
        } = *failure;
        let repeat = if failure.is_repeatable {
            program.command_for(tt)
        } else {
            format!(
                "this audit; `{}` is right when it is given that time alone",
                program.command()
            )
        };
        [
            verdict(
                false,
                &format!(
                    "the program is over {tolerance}″ from the table at {} of {times}",
                    thousands(test.failures)
                ),
            ),
            detail("cause", &self.cause(failure)),
            detail(
                "simplest",
                &format!("{} TT, where {quantity} is {size} off", program::iso(tt)),
            ),
            detail(
                "table",
                &position(expected.ra, expected.dec, answer.hp.and(Some(expected.hp))),
            ),
            detail("program", &position(answer.ra, answer.dec, answer.hp)),
            detail("repeat", &repeat),
        ]
        .concat()
    }
}

impl Evidence<'_> {
    pub fn passes(&self) -> bool {
        self.audit.passes()
            && self
                .tested
                .as_ref()
                .is_none_or(|tested| tested.test.passes())
    }

    fn of_table(&self) -> String {
        let (name, errors) = (super::name(&self.report), self.report.errors().count());
        let broken = self
            .audit
            .invariants
            .iter()
            .filter(|invariant| !invariant.holds)
            .count();
        if errors > 0 {
            let fixed = if self.tested.is_some() {
                "; the program is compared with its certain fixes made"
            } else {
                ""
            };
            format!(
                "{name} has {}, as `moonpoly check` shows{fixed}",
                counted(errors, "error")
            )
        } else if broken > 0 {
            format!(
                "{name} breaks {} that every right table keeps",
                counted(broken, "rule")
            )
        } else if self.audit.passes() {
            format!("{name} has no error that moonpoly can find")
        } else {
            format!(
                "{name} has no error that moonpoly can find, but moonpoly mishandled some damaged copies of it"
            )
        }
    }

    fn remaining(&self) -> String {
        let summary = self.report.summary();
        let place = summary.limit.map_or(String::new(), |limit| {
            format!(", in {}", super::audit::cell_name(limit.cell))
        });
        if self.audit.largest_remaining.is_finite() {
            format!(
                "an error of up to {} could pass unreported{place}",
                angle(self.audit.largest_remaining)
            )
        } else {
            format!("an error of any size could pass unreported{place}")
        }
    }

    /// The conclusion about the program, if there is one, and then about the table.
    pub fn conclusion(&self) -> String {
        [
            self.tested.as_ref().map_or(String::new(), Tested::text),
            verdict(self.audit.passes(), &self.of_table()),
            detail("remaining", &self.remaining()),
            detail("judged by", &super::audit::judge(&self.report.summary())),
            detail("SHA-256", self.report.sha256().unwrap_or_default()),
            detail(
                "made by",
                &format!("moonpoly {VERSION}, with the seed {}", self.seed),
            ),
        ]
        .concat()
    }
}
