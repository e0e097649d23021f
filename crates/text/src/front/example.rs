//! Finds the figures of the worked example among its words.

use std::collections::BTreeMap;

use moonpoly_diagnostic::ExamplePart;
use moonpoly_table::{Coefficient, Date, Example, Figure, MAX_TERMS, Quantity};
use nom::IResult;
use regex::Regex;

use super::figures;
use crate::furniture::StatedYear;
use crate::{Fragment, names, pattern};

#[derive(Clone, Copy)]
pub struct Printed<'a> {
    pub text: Fragment<'a>,
    pub value: Coefficient,
}

type FigureParser = fn(&str) -> IResult<&str, Coefficient>;

impl<'a> Printed<'a> {
    /// Parses the figure at the start of `text`.
    fn read(text: Fragment<'a>, parser: FigureParser) -> Option<Self> {
        text.read(parser).map(|(text, value)| Self { text, value })
    }
}

struct StepRow<'a> {
    /// The number of the step, from 1.
    number: usize,
    /// Where its label begins.
    start: usize,
    /// All that follows the label.
    after: Fragment<'a>,
}

fn step_rows(text: Fragment<'_>) -> Vec<StepRow<'_>> {
    let labels = pattern!(r"(?-u)\b[bB] ?[1-6]\b").find_iter(text.as_str());
    labels
        .take(MAX_TERMS)
        .map(|label| StepRow {
            number: usize::from(text.as_bytes()[label.end() - 1] - b'0'),
            start: text.start() + label.start(),
            after: text.skip(label.end()),
        })
        .collect()
}

/// Whether `text` has a row of Horner's first step, and so is a worked example.
pub fn has_steps(text: &str) -> bool {
    pattern!(r"(?-u)\b[bB] ?1\s+[+-]").is_match(text)
}

/// A worked example with its date and time, and whatever else could be read.
pub struct Found<'a> {
    date: Date,
    pub year: StatedYear<'a>,
    pub figures: BTreeMap<Figure, Printed<'a>>,
    pub unread: Vec<ExamplePart>,
}

impl<'a> Found<'a> {
    /// The example in `text`, if its date and time are there.
    pub fn read(text: Fragment<'a>) -> Option<Self> {
        let rows = step_rows(text);
        let opening = text.within(0..rows.first().map_or(text.end(), |row| row.start));
        let date = pattern!(r"(?-u)\b(\d{4})\s+([A-Za-z]+\.?)\s+(\d\d?) ?[dD]?[,\s]+")
            .captures(opening.as_str())?;
        let [year, month, day] = [&date[1], &date[2], &date[3]];
        let year = StatedYear {
            text: opening.skip(date.get_match().start()).first(year.len()),
            year: year.parse().ok()?,
        };
        let times = opening.skip(date.get_match().end());
        let mut found = Self {
            date: Date::in_almanac(year.year, names::month(month)?, day.parse().ok()?)?,
            year,
            figures: BTreeMap::from([(Figure::Ut1, Printed::read(times, figures::time_of_day)?)]),
            unread: Vec::new(),
        };
        found.read_equation(
            times,
            Figure::DeltaT,
            pattern!(r"(?i-u)(?:\bD|\?|delta) ?T\s*=\s*"),
            figures::signed_seconds,
        );
        found.read_equation(
            times,
            Figure::Tt,
            pattern!(r"(?i-u)\bT[TD]T?\s*=\s*"),
            figures::time_of_day,
        );
        found.read_equation(
            times,
            Figure::P,
            pattern!(r"(?i-u)\bp\s*=\s*"),
            figures::decimal,
        );
        found.read_steps(&rows);
        Some(found)
    }

    /// Reads `figure` after the first occurrence of its `name` in `text`.
    fn read_equation(
        &mut self,
        text: Fragment<'a>,
        figure: Figure,
        name: &Regex,
        parser: FigureParser,
    ) {
        match name
            .find(&text)
            .and_then(|name| Printed::read(text.skip(name.end()), parser))
        {
            Some(printed) => drop(self.figures.insert(figure, printed)),
            None => self.unread.push(ExamplePart::Figure(figure)),
        }
    }

    fn read_steps(&mut self, rows: &[StepRow<'a>]) {
        let mut is_read = [false; MAX_TERMS];
        for (n, row) in rows.iter().enumerate() {
            let text = row
                .after
                .within(0..rows.get(n + 1).map_or(row.after.end(), |next| next.start));
            // The last row ends where the next words begin, or the tables.
            let words = pattern!(r"(?-u)[A-Za-z]{3}|\b[aA] ?0").find(&text);
            is_read[row.number - 1] = self.read_step(
                text.first(words.map_or(text.len(), |words| words.start())),
                row.number,
            );
        }
        self.unread.extend(
            (1..=MAX_TERMS)
                .filter(|step| !is_read[step - 1])
                .map(ExamplePart::Step),
        );
        let results = Quantity::ALL.map(Figure::Result).into_iter();
        self.unread.extend(
            results
                .filter(|figure| !self.figures.contains_key(figure))
                .map(ExamplePart::Figure),
        );
    }

    /// Reads the row of b`step` and any results in it. Its values are kept only
    /// if there is one for each quantity that has such a step.
    fn read_step(&mut self, mut rest: Fragment<'a>, step: usize) -> bool {
        let mut values = Vec::new();
        while !rest.is_empty() {
            let taken = if let Some((text, (quantity, value))) = rest.read(figures::angle) {
                self.figures
                    .insert(Figure::Result(quantity), Printed { text, value });
                text.len()
            } else if let Some(printed) = Printed::read(rest, figures::decimal) {
                values.push(printed);
                printed.text.len()
            } else {
                1
            };
            rest = rest.skip(taken);
        }
        let quantities = Quantity::ALL
            .into_iter()
            .filter(|quantity| step <= quantity.count());
        let is_whole = values.len() == quantities.clone().count();
        if is_whole {
            self.figures.extend(
                quantities
                    .map(|quantity| Figure::Step(quantity, step))
                    .zip(values),
            );
        }
        is_whole
    }

    /// The offset just after its last figure.
    pub fn end(&self) -> usize {
        self.figures
            .values()
            .map(|printed| printed.text.end())
            .fold(0, usize::max)
    }

    pub fn example(&self) -> Example {
        Example {
            date: self.date,
            figures: self
                .figures
                .iter()
                .map(|(&figure, printed)| (figure, printed.value))
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_that_lacks_a_value_is_not_used_and_that_is_said() {
        let text = "Example. 2012 January 21d 13h 23m 48s32, DT = 67s\n\
                    b1 +0.0004415 +0.0005125 +0.00001108\nb2 +0.0053605 +0.00001792\n";
        let found = Found::read(Fragment::new(text)).unwrap();
        assert_eq!(
            found.figures[&Figure::Step(Quantity::Dec, 1)].text.as_str(),
            "+0.0005125"
        );
        assert_eq!((found.figures.len(), found.year.text.as_str()), (5, "2012"));
        assert_eq!(
            found.unread[..3],
            [
                ExamplePart::Figure(Figure::Tt),
                ExamplePart::Figure(Figure::P),
                ExamplePart::Step(2)
            ]
        );
    }
}
