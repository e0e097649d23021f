//! Writes a new value as its source writes such values.

use std::collections::BTreeMap;

use moonpoly_table::{CellId, Coefficient, Date, Figure, MONTHS, Term};

use crate::fold::{Depth, Folded};
use crate::{Notation, Reading, heading, pattern, printed_cell};

/// Cells looked at to learn a style: two pages.
const SAMPLE: usize = 544;

/// `text` cut into its runs of digits and what stands around them: one more of those than of runs.
fn anatomy(text: &str) -> (Vec<&str>, Vec<&str>) {
    let folded = Folded::new(text, Depth::Markup);
    let (mut runs, mut marks, mut end) = (Vec::new(), Vec::new(), 0);
    for run in folded
        .text()
        .split(|c: char| !c.is_ascii_digit())
        .filter(|run| !run.is_empty())
    {
        let range = folded.span(run).range();
        marks.push(&text[end..range.start]);
        end = range.end;
        runs.push(&text[range]);
    }
    marks.push(&text[end..]);
    (runs, marks)
}

/// The marks that a source uses in its numbers.
#[derive(Debug)]
pub struct Style<'a> {
    notation: Notation,
    /// What stands for each of `+`, `-`, `.` and the space.
    marks: BTreeMap<char, &'a str>,
}

impl<'a> Style<'a> {
    /// The commonest marks among the sound cells of `source`.
    pub fn of(source: &'a str, reading: &Reading) -> Self {
        let mut votes: BTreeMap<(char, &str), usize> = BTreeMap::new();
        let cells = (0..reading.locations.len())
            .flat_map(|day| Term::all().map(move |term| CellId { day, term }));
        for cell in cells
            .filter(|cell| !reading.doubts.contains_key(cell))
            .take(SAMPLE)
        {
            let Some(units) = reading.table[cell] else {
                continue;
            };
            let (runs, marks) = anatomy(&source[reading.span(cell).range()]);
            let sign = if units < 0 { '-' } else { '+' };
            let seen = match (reading.notation, &marks[..]) {
                (Notation::Printed, [_, point, gap, end]) => {
                    vec![('.', *point), (' ', *gap), (sign, *end)]
                }
                (Notation::Printed, [_, point, end]) if cell.term.index <= 1 => {
                    vec![('.', *point), (' ', ""), (sign, *end)]
                }
                (Notation::Printed, [.., end]) => vec![(sign, *end)],
                (Notation::Decimal, [start, point, ""])
                    if !runs.is_empty() && !point.contains(['e', 'E']) =>
                {
                    vec![(sign, *start), ('.', *point)]
                }
                _ => Vec::new(),
            };
            seen.into_iter()
                .for_each(|vote| *votes.entry(vote).or_default() += 1);
        }
        let mut ranked: Vec<_> = votes.into_iter().collect();
        ranked.sort_by_key(|&(_, count)| count);
        Self {
            notation: reading.notation,
            marks: ranked.into_iter().map(|(vote, _)| vote).collect(),
        }
    }

    /// `plain`, written with ASCII marks, in the source's own.
    fn dress(&self, plain: &str) -> String {
        let own = |c: char| match (self.marks.get(&c), self.notation, c) {
            (Some(mark), ..) => (*mark).to_owned(),
            (None, Notation::Decimal, '+') => String::new(),
            _ => c.to_string(),
        };
        plain.chars().map(own).collect()
    }

    /// Coefficient a`index` with the value `number`.
    pub fn cell(&self, number: Coefficient, index: usize) -> String {
        match self.notation {
            Notation::Printed => self.dress(&printed_cell(number, index)),
            Notation::Decimal => self.dress(&format!("{number:+}")),
        }
    }

    /// The cell `old`, which reads `was`, mended to `number`. A wrong sign leaves the digits alone.
    pub fn mended(&self, old: &str, was: Option<i64>, number: Coefficient, index: usize) -> String {
        let (_, marks) = anatomy(old);
        let sign = self.dress(if number.units < 0 { "-" } else { "+" });
        match (self.notation, &marks[..]) {
            _ if was != Some(-number.units) => self.cell(number, index),
            (Notation::Printed, [_, .., end]) => format!("{}{sign}", &old[..old.len() - end.len()]),
            (Notation::Decimal, [start, .., ""]) if !start.contains('.') => {
                format!("{sign}{}", &old[start.len()..])
            }
            _ => self.cell(number, index),
        }
    }

    /// The example's figure `old`, which reads `was`, with the digits and sign of `value`, if they
    /// can take the same places.
    pub fn figure(
        &self,
        old: &str,
        figure: Figure,
        was: Coefficient,
        value: Coefficient,
    ) -> Option<String> {
        let (runs, marks) = anatomy(old);
        let mut digits: String = figure
            .show(value)
            .chars()
            .filter(char::is_ascii_digit)
            .collect();
        let length: usize = runs.iter().map(|run| run.len()).sum();
        while digits.len() > length && digits.starts_with('0') {
            digits.remove(0);
        }
        (digits.len() == length).then_some(())?;
        let mut out = match (was.units < 0, value.units < 0) {
            (false, true) => self.dress("-").trim().to_owned(),
            (true, false) => "+".to_owned(),
            _ => marks[0].to_owned(),
        };
        for (run, mark) in runs.iter().zip(&marks[1..]) {
            out.extend(digits.drain(..run.len()));
            out.push_str(mark);
        }
        Some(out)
    }
}

/// The date `old`, which reads `was`, rewritten as `date`; `year` is that of the volume.
///
/// A date in figures is written as ISO unless its own order can be told from `was`.
pub fn date(old: &str, was: Date, date: Date, year: i32) -> String {
    let (runs, marks) = anatomy(old);
    let word = pattern!("[A-Za-z]{3,}")
        .find_iter(old)
        .find(|word| heading::month(word.as_str()).is_some());
    let (_, month, day) = date.parts();
    match (word, &runs[..]) {
        (Some(word), [] | [_]) if word.start() == 0 => {
            let heading = date.heading(year);
            if word.as_str().bytes().all(|b| b.is_ascii_uppercase()) {
                heading.to_uppercase()
            } else {
                heading
            }
        }
        (Some(_), [first, _]) if first.len() == 4 => date.in_words(),
        (Some(word), [_, _]) if word.start() == 0 => {
            format!(
                "{} {day}{}{}",
                MONTHS[month as usize - 1],
                marks[1],
                date.year()
            )
        }
        (Some(_), [_, _]) => format!("{day} {} {}", MONTHS[month as usize - 1], date.year()),
        (None, [first, second, last]) if last.len() == 4 && first != second => {
            let (a, b) = if first.parse() == Ok(was.parts().2) {
                (day, month)
            } else {
                (month, day)
            };
            format!(
                "{a:0width$}{}{b:0width$}{}{}",
                marks[1],
                marks[2],
                date.year(),
                width = first.len().min(second.len())
            )
        }
        _ => date.to_string(),
    }
}
