//! Writes a new value in the notation of its source.

use std::collections::BTreeMap;

use moonpoly_table::{CellId, Coefficient, Date, Figure, Sign};

use crate::fold::{Depth, Folded};
use crate::grammar::cell::LAST_POINTED;
use crate::{Fragment, Notation, Reading, Transcript, names, pattern, printed_cell};

/// Cells examined to learn a style, which is one page.
const SAMPLE: usize = 272;
const YEAR_DIGITS: usize = 4;
/// The digits of `20120121`. A number with fewer counts days, as a Julian date does.
const COMPACT_DATE_DIGITS: usize = 8;

/// A text split into its runs of digits and the text around them.
#[derive(Default)]
struct Parts<'a> {
    runs: Vec<&'a str>,
    /// The text before each run, and after the last.
    marks: Vec<&'a str>,
    /// The last of those marks, split before its last character. If that is a sign, the first part is any
    /// markup that opens around it, which must stay because it is closed after the text.
    ending: (&'a str, &'a str),
}

impl<'a> Parts<'a> {
    fn of(text: &'a str) -> Self {
        // The digits within a tag do not belong to the number. They are replaced with braces, which folding
        // removes.
        let hide = |tag: &regex::Captures<'_>| "{".repeat(tag[0].len());
        let without_tags = if text.contains('<') {
            pattern!("<[^<>]*>").replace_all(text, hide)
        } else {
            text.into()
        };
        let folded = Folded::new(Transcript::plain(&without_tags), Depth::Markup);
        let mut parts = Self::default();
        let mut done = 0;
        for run in folded.text().runs(u8::is_ascii_digit) {
            let range = folded.locate(run).span.range();
            parts.marks.push(&text[done..range.start]);
            done = range.end;
            parts.runs.push(&text[range]);
        }
        parts.marks.push(&text[done..]);
        let last = folded.text().skip(folded.text().len().saturating_sub(1));
        let last = folded.locate(last).span.range().start.max(done);
        parts.ending = (&text[done..last], &text[last..]);
        parts
    }
}

/// An ASCII mark, and the text that a source uses for it.
type Spelling<'a> = (char, &'a str);

/// The mark for the point of a printed a`index`. That of a0 is told apart, since it may have a degree sign.
fn point_of(index: usize) -> char {
    if index == 0 { '°' } else { '.' }
}

/// The spellings that `cell` of `source` shows.
fn spellings<'a>(
    source: &'a str,
    notation: Notation,
    reading: &Reading,
    cell: CellId,
) -> Vec<Spelling<'a>> {
    let Some(units) = reading.table[cell] else {
        return Vec::new();
    };
    let sign = Sign::of(units).symbol();
    let Parts {
        marks,
        ending: (_, end),
        ..
    } = Parts::of(&source[reading.location(cell).span.range()]);
    match (notation, &marks[..]) {
        // A cell that a spreadsheet has made a number has no trailing sign to learn from.
        (Notation::Printed, &[.., ""]) => Vec::new(),
        (Notation::Printed, &[_, point, gap, _]) => {
            vec![(point_of(cell.term.index), point), (' ', gap), (sign, end)]
        }
        (Notation::Printed, &[_, point, _]) if cell.term.index <= LAST_POINTED => {
            vec![(point_of(cell.term.index), point), (' ', ""), (sign, end)]
        }
        (Notation::Printed, _) => vec![(sign, end)],
        (Notation::Decimal | Notation::Numbers, &[start, point, ""])
            if !point.contains(Coefficient::EXPONENT_MARKS) && !start.ends_with('.') =>
        {
            vec![(sign, start), ('.', point)]
        }
        (Notation::Decimal, &[start @ ("+" | "+."), ..]) => vec![(sign, &start[..1])],
        _ => Vec::new(),
    }
}

/// The size of `number`, written like the literal `old` if that has an exponent, grouped digits or no digit before
/// its point. The exponent stays, because it may give the type, as `d0` does in Fortran.
fn like_literal(old: &str, number: Coefficient) -> Option<String> {
    let parts = pattern!(r"^[-+]?([0-9_']*\.[0-9_']*|[0-9]+)(?:[eEdD]([-+]?[0-9]{1,2}))?$")
        .captures(old)?;
    let (mantissa, exponent) = (parts.get(1)?, parts.get(2));
    if exponent.is_none() && !mantissa.as_str().starts_with('.') && !old.contains(['_', '\'']) {
        return None;
    }
    let power: i32 = exponent
        .map_or(Ok(0), |digits| digits.as_str().parse())
        .ok()?;
    let size = Coefficient::parse(&format!(
        "{}e{}",
        number.units.unsigned_abs(),
        -(i32::from(number.decimals) + power)
    ))?
    .trimmed();
    let (_, fraction) = mantissa.as_str().split_once('.').unwrap_or_default();
    let decimals = size
        .decimals
        .max(fraction.bytes().filter(u8::is_ascii_digit).count() as u8);
    let plain = Coefficient::new(size.units_at(decimals)?, decimals).to_string();
    let plain = plain
        .strip_prefix('0')
        .filter(|_| mantissa.as_str().starts_with('.'))
        .unwrap_or(&plain);
    let (mut characters, is_separator) = (plain.chars(), |c: char| matches!(c, '_' | '\''));
    let grouped: Option<String> = mantissa
        .as_str()
        .chars()
        .map(|c| {
            if is_separator(c) {
                Some(c)
            } else {
                characters.next()
            }
        })
        .collect();
    let fits = characters.next().is_none() && plain.find('.') == mantissa.as_str().find('.');
    Some(grouped.filter(|_| fits).unwrap_or_else(|| plain.to_owned()) + &old[mantissa.end()..])
}

/// The marks that a source uses in its numbers.
#[derive(Debug)]
pub struct Style<'a> {
    notation: Notation,
    /// What stands for each of `+`, `-`, `.` and the space.
    marks: BTreeMap<char, &'a str>,
}

impl<'a> Style<'a> {
    /// Learns the commonest marks from the regular cells of `reading` that are in `source`. That has this
    /// `number` among the sources, and this `notation`.
    pub fn of(source: &'a str, number: u32, notation: Notation, reading: &Reading) -> Self {
        let mut votes: BTreeMap<Spelling<'a>, usize> = BTreeMap::new();
        for cell in reading
            .table
            .cells()
            .filter(|&cell| {
                reading.location(cell).source == number && !reading.defects.contains_key(&cell)
            })
            .take(SAMPLE)
        {
            for spelling in spellings(source, notation, reading, cell) {
                *votes.entry(spelling).or_default() += 1;
            }
        }
        // A later entry replaces an earlier one, so the commonest goes last.
        let mut ranked: Vec<_> = votes.into_iter().collect();
        ranked.sort_by_key(|&(_, count)| count);
        Self {
            notation,
            marks: ranked.into_iter().map(|(spelling, _)| spelling).collect(),
        }
    }

    /// Rewrites `plain`, which has ASCII marks, with the source's own marks.
    fn respelt(&self, plain: &str) -> String {
        let mut text = String::new();
        for c in plain.chars() {
            match self.marks.get(&c) {
                Some(mark) => text.push_str(mark),
                None if c == '+' && self.notation != Notation::Printed => {}
                None => text.push(c),
            }
        }
        text
    }

    fn sign(&self, sign: Sign) -> String {
        self.respelt(&sign.symbol().to_string())
    }

    /// Coefficient a`index` with the value `number`.
    pub fn cell(&self, number: Coefficient, index: usize) -> String {
        match self.notation {
            Notation::Printed => {
                let point = Some(point_of(index)).filter(|point| self.marks.contains_key(point));
                self.respelt(
                    &printed_cell(number, index).replace('.', &point.unwrap_or('.').to_string()),
                )
            }
            Notation::Numbers if index > LAST_POINTED => {
                self.respelt(&format!("{:+}", number.units))
            }
            Notation::Decimal | Notation::Numbers => self.respelt(&format!("{number:+}")),
        }
    }

    /// The cell `old`, whose value is `was`, rewritten as `number`. If only the sign is wrong, the
    /// digits are left as they are, and the marks around them stay wherever they can.
    pub fn rewritten(
        &self,
        old: &str,
        was: Option<i64>,
        number: Coefficient,
        index: usize,
    ) -> String {
        let sign = self.sign(Sign::of(number.units));
        let (parts, printed) = (Parts::of(old), printed_cell(number, index));
        let ((opening, old_sign), new_runs) = (parts.ending, Parts::of(&printed).runs);
        let is_only_sign = was == Some(-number.units);
        let has_same_groups = parts
            .runs
            .iter()
            .map(|run| run.len())
            .eq(new_runs.iter().map(|run| run.len()));
        match (self.notation, &parts.marks[..]) {
            (Notation::Printed, [_, .., end]) if is_only_sign && !end.is_empty() => {
                format!("{}{sign}", &old[..old.len() - old_sign.len()])
            }
            (Notation::Printed, [before @ .., end]) if was.is_some() && !end.is_empty() => {
                let digits = if has_same_groups {
                    before
                        .iter()
                        .zip(new_runs)
                        .flat_map(|(&mark, run)| [mark, run])
                        .collect()
                } else {
                    self.cell(number, index).trim_end_matches(&sign).to_owned()
                };
                format!("{digits}{opening}{sign}")
            }
            (Notation::Decimal, [start, .., ""]) if is_only_sign => {
                format!("{sign}{}", &old[start.trim_end_matches('.').len()..])
            }
            (Notation::Decimal, _) => like_literal(old, number)
                .map_or_else(|| self.cell(number, index), |digits| sign + &digits),
            _ => self.cell(number, index),
        }
    }

    /// The example's figure `old`, whose value is `was`, rewritten with the digits and sign of
    /// `value`. Returns `None` if they do not fit the same positions.
    pub fn figure(
        &self,
        old: &str,
        figure: Figure,
        was: Coefficient,
        value: Coefficient,
    ) -> Option<String> {
        let Parts { runs, marks, .. } = Parts::of(old);
        let length: usize = runs.iter().map(|run| run.len()).sum();
        let mut digits: String = figure
            .show(value)
            .chars()
            .filter(char::is_ascii_digit)
            .collect();
        while digits.len() > length && digits.starts_with('0') {
            digits.remove(0);
        }
        if digits.len() != length {
            return None;
        }
        let mut out = match (Sign::of(was.units), Sign::of(value.units)) {
            (Sign::Plus, Sign::Minus) => self.sign(Sign::Minus).trim().to_owned(),
            (Sign::Minus, Sign::Plus) => "+".to_owned(),
            _ => marks[0].to_owned(),
        };
        for (run, mark) in runs.iter().zip(&marks[1..]) {
            out.extend(digits.drain(..run.len()));
            out.push_str(mark);
        }
        Some(out)
    }
}

/// The date `old`, whose value is `was`, rewritten as `date`. `year` is that of the volume.
///
/// A numeric date is written in ISO form, unless its order of day and month can be deduced from
/// `was`.
pub fn date(old: &str, was: Date, date: Date, year: i32) -> String {
    let Parts { runs, marks, .. } = Parts::of(old);
    let name = Fragment::new(old)
        .runs(u8::is_ascii_alphabetic)
        .find(|word| names::month(word).is_some());
    let (own_year, month, day) = date.parts();
    match (name, &runs[..]) {
        (Some(name), [] | [_]) if name.start() == 0 => {
            let in_capitals = name.bytes().all(|byte| byte.is_ascii_uppercase());
            if in_capitals {
                date.heading(year).to_uppercase()
            } else {
                date.heading(year)
            }
        }
        (Some(_), [first, _]) if first.len() == YEAR_DIGITS => date.in_words(),
        (Some(name), [_, _]) if name.start() == 0 => {
            format!("{} {day}{}{own_year}", names::of_month(month), marks[1])
        }
        (Some(_), [_, _]) => format!("{day} {} {own_year}", names::of_month(month)),
        (None, [first, second, last]) if last.len() == YEAR_DIGITS && first != second => {
            let (_, _, old_day) = was.parts();
            let (a, b) = if first.parse() == Ok(old_day) {
                (day, month)
            } else {
                (month, day)
            };
            let width = first.len().min(second.len());
            format!("{a:0width$}{}{b:0width$}{}{own_year}", marks[1], marks[2])
        }
        // In source code a date must stay an expression of the same kind.
        (None, [number]) if number.len() == COMPACT_DATE_DIGITS => {
            date.to_string().replace('-', "")
        }
        (None, [number] | [number, "0" | "5"]) if number.len() < COMPACT_DATE_DIGITS => {
            let days = number.parse().unwrap_or(0) + (date - was);
            old.replacen(number, &days.to_string(), 1)
        }
        (None, [first, _, _]) if first.len() == YEAR_DIGITS && marks[1].contains(',') => {
            format!("{own_year}{}{month}{}{day}", marks[1], marks[2])
        }
        _ => date.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::testing::block;

    #[test]
    fn a_new_value_takes_the_marks_of_its_source() {
        let source = block("May 1", 1).replace('.', "·").replace('-', "−");
        let reading = crate::read(Transcript::plain(&source), Some(2012)).unwrap();
        let style = Style::of(&source, 0, reading.notation, &reading);
        assert_eq!(
            style.cell(Coefficient::new(-27_547_066, 7), 0),
            "2·7547 066−"
        );
        assert_eq!(
            style.rewritten("3525+", Some(3525), Coefficient::new(-3525, 7), 4),
            "3525−"
        );
    }

    #[test]
    fn a_new_date_takes_the_form_of_the_old() {
        let (was, new) = (
            Date::new(2012, 3, 4).unwrap(),
            Date::new(2012, 5, 6).unwrap(),
        );
        for (old, expected) in [
            ("MARCH 4", "MAY 6"),
            ("2012 Mar 4", "2012 May 6"),
            ("March 4, 2012", "May 6, 2012"),
            ("04.03.2012", "06.05.2012"),
            ("3/4/2012", "5/6/2012"),
            ("40972", "41035"),
            ("2455990.5", "2456053.5"),
            ("20120304", "20120506"),
            ("2012, 3, 4", "2012, 5, 6"),
        ] {
            assert_eq!(date(old, was, new, 2012), expected);
        }
    }
}
