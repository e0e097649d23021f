//! A short right table for tests to damage and review.

use moonpoly_ephemeris::Ephemeris;
use moonpoly_table::Date;

use crate::{Document, Jpl, Options, Review};

/// 2012 May 1 to 10, in the printed layout and with no note of its origin.
pub fn printed() -> String {
    let days = Date::new(2012, 5, 1).unwrap()..=Date::new(2012, 5, 10).unwrap();
    let mut table = Ephemeris::builtin().generate(days, |_| {}).unwrap();
    table.origin = None;
    moonpoly_text::print(&table)
}

/// The text of the first cell of the first row labelled `label`.
pub fn first_cell<'a>(text: &'a str, label: &str) -> &'a str {
    let row = text
        .lines()
        .find_map(|line| line.strip_prefix(label))
        .unwrap()
        .trim_start();
    &row[..=row.find(['+', '-']).unwrap()]
}

/// `text` with the other sign on that cell.
pub fn with_wrong_sign(text: &str, label: &str) -> String {
    let cell = first_cell(text, label);
    let (digits, sign) = cell.split_at(cell.len() - 1);
    text.replacen(
        cell,
        &format!("{digits}{}", if sign == "+" { '-' } else { '+' }),
        1,
    )
}

pub fn review(text: &str) -> Review {
    let jpl = Jpl::new(Ephemeris::builtin());
    let (options, mut reference) = (Options::default(), Jpl::cache(Some(&jpl)));
    let document = Document::new(
        "moon.txt",
        moonpoly_input::Source::new(text.into()).unwrap(),
        &options,
        &mut reference,
    )
    .unwrap();
    Review::new(document, &options, &mut reference).unwrap()
}
