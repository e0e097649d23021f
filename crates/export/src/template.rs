//! Fills a Jinja template with a table. The built-in languages are templates too.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Value;
use minijinja::{AutoEscape, Environment, Error, UndefinedBehavior};
use moonpoly_diagnostic::words::{quoted, visible};
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_table::Table;

use crate::Name;
use crate::context::{self, CoefficientValue};

/// The work allowed for any table, and for each of its days. A unit of minijinja's fuel is an instruction or
/// 64 bytes of text. The built-in templates take about 100 a day, and a macro for each coefficient about 1,000.
const BASE_FUEL: u64 = 1_000_000;
const FUEL_A_DAY: u64 = 4_000;
/// The deepest recursion, in minijinja's measure. It allows about 16 nested macros, well within a thread's stack.
const RECURSION_LIMIT: usize = 100;

/// A template that has been parsed.
#[derive(Clone, Debug)]
pub struct Template {
    /// What messages call it.
    name: String,
    text: String,
}

/// The 64-bit FNV-1a hash of `text`, which is the same in every release.
fn fingerprint(text: &str) -> String {
    const BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;

    let hash = text.bytes().fold(BASIS, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(PRIME)
    });
    format!("{hash:#018x}")
}

/// Replaces Jinja's `float`, which would give zero for a coefficient.
fn float(value: &Value) -> Result<f64, Error> {
    match value.downcast_object_ref::<CoefficientValue>() {
        Some(coefficient) => Ok(coefficient.number.to_f64()),
        None => (value.to_string().trim().parse()).map_err(|_| {
            Error::new(
                minijinja::ErrorKind::InvalidOperation,
                "this is not a number",
            )
        }),
    }
}

/// Replaces Jinja's `int`, which would also give zero.
fn int(value: &Value) -> Result<i64, Error> {
    if value.downcast_object_ref::<CoefficientValue>().is_some() {
        return Err(Error::new(
            minijinja::ErrorKind::InvalidOperation,
            "for a coefficient as an integer, use its `units`",
        ));
    }
    Ok(float(value)? as i64)
}

/// An environment with no loader, so that a template can read no file.
pub fn environment<'a>() -> Environment<'a> {
    let mut environment = Environment::new();
    let syntax = SyntaxConfig::builder().keep_trailing_newline(true).build();
    environment.set_syntax(syntax.expect("the default delimiters are valid"));
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_auto_escape_callback(|_| AutoEscape::None);
    environment.set_recursion_limit(RECURSION_LIMIT);
    // Without this, a release build does not record which expression failed.
    environment.set_debug(true);
    environment.add_filter("fingerprint", fingerprint);
    environment.add_filter("float", float);
    environment.add_filter("int", int);
    environment
}

impl Template {
    /// Parses `text`, which messages call `name`.
    pub fn new(name: &str, text: &str) -> Result<Self, Failure> {
        let template = Self {
            name: visible(name).into_owned(),
            text: text.trim_start_matches('\u{feff}').to_owned(),
        };
        let parsed = environment().template_from_str(&template.text).map(drop);
        parsed.map_err(|error| template.failure(&error))?;
        Ok(template)
    }

    /// A template of our own. Git may have given it other line ends, which must not change what it writes.
    pub(crate) fn built_in(text: &str) -> Self {
        Self {
            name: "the built-in template".to_owned(),
            text: text.replace("\r\n", "\n"),
        }
    }

    fn failure(&self, error: &Error) -> Failure {
        let cause = error.detail().map_or(error.kind().to_string(), |detail| {
            format!("{}: {detail}", error.kind())
        });
        let expression = error
            .range()
            .and_then(|range| self.text.get(range))
            .map_or(String::new(), |text| format!(" at {}", quoted(text)));
        let (kind, problem, remedy) = match error.kind() {
            minijinja::ErrorKind::OutOfFuel => (
                ErrorKind::TooLarge,
                "the template was stopped, because it does far more work than the table needs"
                    .to_owned(),
                "look for a loop within a loop over all the days, or for text that keeps growing",
            ),
            minijinja::ErrorKind::UndefinedError => (
                ErrorKind::Malformed,
                format!("the template uses a name that is not defined{expression}"),
                "use `name`, `first`, `last`, `about` or `days`; a day has `date`, `year`, `month`, `day`, `jd`, `ra`, \
                 `dec` and `hp`, and a coefficient has `units` and `printed`",
            ),
            _ => (
                ErrorKind::Malformed,
                format!("{}{expression}", visible(&cause)),
                "correct the template",
            ),
        };
        let place = error
            .line()
            .map_or(self.name.clone(), |line| format!("{}:{line}", self.name));
        Failure::new(kind, problem).remedy(remedy).about(&place)
    }

    pub(crate) fn fill(&self, table: &Table, name: Option<Name<'_>>) -> Result<String, Failure> {
        let mut environment = environment();
        let records = table.days.len() + table.corrections.len() + table.sources.len();
        environment.set_fuel(Some(BASE_FUEL + FUEL_A_DAY * records as u64));
        environment
            .render_str(&self.text, context::of(table, name))
            .map_err(|error| self.failure(&error))
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Decimals;

    use super::*;

    #[test]
    fn a_built_in_template_writes_the_same_whatever_its_line_ends() {
        let (text, table) = (
            include_str!("../templates/c.jinja"),
            Table::new(Decimals::ALMANAC, Vec::new()),
        );
        let converted = String::from_iter(text.lines().map(|line| format!("{line}\r\n")));
        let [own, other] =
            [text, &converted].map(|text| Template::built_in(text).fill(&table, None).unwrap());
        assert!(own == other && !own.contains('\r'));
    }
}
