//! Reads coefficients in source code of any language, without running it.
//!
//! `tokens` finds the numbers, brackets and comments. `days` groups the numbers, and `dates` finds the date of
//! each group.

mod dates;
mod days;
mod tokens;

use moonpoly_diagnostic::words::quoted;
use moonpoly_diagnostic::{Entry, ErrorKind, Failure, SourceDefect};
use moonpoly_table::{Date, Decimals, Quantity};
use moonpoly_text::{
    Notation, ReadError, Reading, STAND_IN_YEAR, Transcript, Year, date_text, notes,
};

use dates::RowDate;
use days::{Day, Disorder, FINE_DECIMALS};
use tokens::{Kind, Token, Tokens};

/// The numbers examined to decide whether a text is source code. That leaves room for other constants.
const OPENING_NUMBERS: usize = 200;
/// The most tokens from a bracket to the end of the first polynomial in it, with a date, a key and line ends.
const REACH_OF_BRACKET: usize = 24;
/// The place of the first day until its date is identified.
const STAND_IN_DATE: Date = Date::J2000;

struct Code<'a> {
    source: Transcript<'a>,
    tokens: Vec<Token>,
}

/// Whether `text` has a list of numbers with many decimals soon after an opening bracket. Returns the token
/// of its first number.
fn first_list(text: &str) -> Option<Token> {
    let (mut depth, mut since_bracket, mut run, mut numbers) = (0_usize, 0, Vec::new(), 0);
    for token in Tokens::new(text) {
        since_bracket += 1;
        match token.kind {
            Kind::Open => (depth, since_bracket) = (depth + 1, 0),
            Kind::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
        let is_bracketed = depth > 0 && since_bracket <= REACH_OF_BRACKET;
        if !is_bracketed {
            run.clear();
        }
        if token.kind != Kind::Number {
            continue;
        }
        let is_fine = tokens::value(&text[token.span.range()])
            .is_some_and(|value| value.decimals >= FINE_DECIMALS);
        run.extend((is_fine && is_bracketed).then_some(token));
        numbers += 1;
        if run.len() == Quantity::Hp.count() || numbers > OPENING_NUMBERS {
            break;
        }
    }
    run.first()
        .copied()
        .filter(|_| run.len() == Quantity::Hp.count())
}

/// The date of each row: the one that it states, or else the one that follows from the nearest row with a date.
/// Returns `None` if no row has one.
fn by_position(stated: &[Option<Date>]) -> Option<Vec<Date>> {
    let (first, date) = stated
        .iter()
        .enumerate()
        .find_map(|(row, date)| Some((row, (*date)?)))?;
    let mut next = date + -(first as i32);
    let dates = stated.iter().map(|date| {
        let date = date.unwrap_or(next);
        next = date + 1;
        date
    });
    Some(dates.collect())
}

impl<'a> Code<'a> {
    fn text(&self, token: Token) -> &'a str {
        &self.source.text[token.span.range()]
    }

    /// Each numeric literal, after the index of its token.
    fn literals(&self) -> impl Iterator<Item = (usize, &'a str)> {
        let numbers = self
            .tokens
            .iter()
            .enumerate()
            .filter(|(_, token)| token.kind == Kind::Number);
        numbers.map(|(index, &token)| (index, self.text(token)))
    }

    fn refusal(&self, kind: ErrorKind, token: Token, cause: &str) -> ReadError {
        let failure = Failure::new(kind, format!("the order of the numbers in this source code cannot be established: {cause}"))
            .remedy("give each day as 6 numbers of right ascension, 6 of declination and 5 of parallax, in degrees and from a0 up");
        ReadError::at(self.source.locate(token.span), failure)
    }

    fn blank_reading(&self, days: &[Day]) -> Reading {
        let decimals = Decimals::from_fn(|quantity| {
            let numbers = days.iter().flat_map(|day| &day.cells[quantity.slots()]);
            moonpoly_text::infer_decimals(
                quantity,
                &Vec::from_iter(numbers.map(|number| number.value)),
            )
        });
        Reading::new(decimals, Notation::Decimal)
    }

    /// Adds to `reading` a blank day for each of `days`, with its date. `year` is for dates that have none.
    fn add_dates(
        &self,
        days: &[Day],
        year: Option<i32>,
        reading: &mut Reading,
    ) -> Result<(), ReadError> {
        let rows = self.row_dates(days);
        let firsts = Vec::from_iter(rows.iter().filter_map(|dates| dates.first()));
        let order = date_text::order(&Vec::from_iter(firsts.iter().map(|date| date.written)))
            .map_err(|index| {
                let span = firsts[index].span;
                ReadError::at(
                    self.source.locate(span),
                    crate::typed::ambiguous_date(&self.source.text[span.range()]),
                )
            })?;
        if firsts
            .iter()
            .any(|date| date.written.year() == date_text::Year::Absent)
        {
            reading.year = year.map_or(Year::Unknown, |_| Year::Given);
        }
        let resolved = |date: &RowDate| date.written.date(order, year.unwrap_or(STAND_IN_YEAR));
        let stated = Vec::from_iter(rows.iter().map(|dates| resolved(dates.first()?)));
        let dates = by_position(&stated).unwrap_or_else(|| {
            reading.year = Year::Undated;
            (0..days.len() as i32)
                .map(|day| STAND_IN_DATE + day)
                .collect()
        });
        for ((day, date), row) in days.iter().zip(dates).zip(&rows) {
            let statements = row.iter().filter(|other| resolved(other) == Some(date));
            let start = self.source.locate(self.tokens[day.tokens.start].span);
            reading.add_day(
                date,
                statements
                    .map(|other| self.source.locate(other.span))
                    .collect(),
                start,
            );
        }
        let undated = Vec::from_iter((0..days.len()).filter(|&day| stated[day].is_none()));
        if let Some(&day) = undated.first().filter(|_| reading.year != Year::Undated) {
            let defect = SourceDefect::UndatedRows {
                days: undated.len(),
                first: reading.table.days[day].date,
            };
            reading.report(reading.locations[day].cells[0], defect);
        }
        Ok(())
    }

    fn reading(&self, days: &[Day], year: Option<i32>) -> Result<Reading, ReadError> {
        let mut reading = self.blank_reading(days);
        self.add_dates(days, year, &mut reading)?;
        for cell in reading.table.cells() {
            let number = days[cell.day].cells[cell.term.slot()];
            let entry =
                Entry::of_decimal(number.value, reading.table.decimals.of(cell.term.quantity));
            reading.set(
                cell,
                self.source.locate(self.tokens[number.token].span),
                entry,
            );
        }
        let comments = self.tokens[..days[0].tokens.start]
            .iter()
            .filter(|token| token.kind == Kind::Comment);
        let lines = comments.flat_map(|&token| self.text(token).split(['\n', '\r']));
        notes::read_record(
            lines.map(|line| line.trim_start_matches([' ', '*'])),
            &mut reading,
        );
        Ok(reading)
    }
}

/// Reads `source` if it is source code with a list of decimal numbers. If none of its numbers form a day, the
/// error is of the kind `NoTable`.
pub fn read(source: Transcript<'_>, year: Option<i32>) -> Option<Result<Reading, ReadError>> {
    let first = first_list(source.text)?;
    let code = Code {
        source,
        tokens: Tokens::new(source.text).collect(),
    };
    let number = |token: usize| quoted(code.text(code.tokens[token]));
    let refusal = |token: usize, cause: String| {
        Err(code.refusal(ErrorKind::Malformed, code.tokens[token], &cause))
    };
    Some(match code.days(&code.numbers()) {
        Ok(days) if days.is_empty() => Err(code.refusal(
            ErrorKind::NoTable,
            first,
            "no 17 of them in a row are one day's coefficients",
        )),
        Ok(days) => code.reading(&days, year),
        Err(Disorder::LeftOver(token)) => refusal(
            token,
            format!(
                "{} is in no day, so this row or the one before it has too few or too many",
                number(token)
            ),
        ),
        Err(Disorder::OtherShape(token)) => refusal(
            token,
            format!(
                "the day that begins with {} is not bracketed like the one before it",
                number(token)
            ),
        ),
    })
}
