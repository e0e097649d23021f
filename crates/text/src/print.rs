//! Prints a table in the Almanac's layout.

use std::fmt::Write as _;

use moonpoly_diagnostic::LegibleDigits;
use moonpoly_table::sexagesimal::Sexagesimal;
use moonpoly_table::{
    Coefficient, DAYS_PER_COLUMN, DAYS_PER_PAGE, Day, Decimals, Example, Figure, MAX_TERMS,
    NO_VALUE, Quantity, Sign, Table, Term,
};

use crate::grammar::cell::{FIRST_GROUP, LAST_POINTED};
use crate::notes;

/// The width of the widest column head, `Right Ascension`.
const HEAD_WIDTH: usize = 15;
/// Characters of a right ascension besides its decimals: `353.`, a space and a sign.
const RA_EXTRA: usize = 6;
/// The same for the other two, which have a digit fewer before the point.
const OTHER_EXTRA: usize = RA_EXTRA - 1;
/// The width of a column of the worked example, which holds `horizontal parallax`.
const EXAMPLE_WIDTH: usize = 20;
/// The width of a row's label, and of the gap before each column.
const GAP: usize = 2;
/// The extra space between the left-hand and the right-hand day.
const GUTTER: &str = "    ";

/// `number` as the Almanac prints coefficient a`index`: `353.4028 765+`, `625 624-`.
pub fn printed_cell(number: Coefficient, index: usize) -> String {
    let decimals = usize::from(number.decimals);
    let last_group = decimals.saturating_sub(FIRST_GROUP);
    let least = if index <= LAST_POINTED {
        decimals + 1
    } else {
        1
    };
    let mut text = format!("{:0least$}", number.units.unsigned_abs());
    let digits = text.len();
    if last_group > 0 && digits > last_group {
        text.insert(digits - last_group, ' ');
    }
    if digits > decimals {
        text.insert(digits - decimals, '.');
    }
    text.push(Sign::of(number.units).symbol());
    text
}

/// One printed page: up to 16 consecutive days of one volume.
#[derive(Clone, Copy, Debug)]
pub struct Page<'a> {
    /// The year in its header.
    pub year: i32,
    /// Its days, down the left and then down the right.
    pub days: &'a [Day],
    /// The index of its first day in the table.
    pub first: usize,
}

impl Page<'_> {
    /// The one or two days of each block, as indices into [`Self::days`].
    pub fn blocks(&self) -> impl Iterator<Item = Vec<usize>> {
        let count = self.days.len();
        (0..count.min(DAYS_PER_COLUMN))
            .map(move |row| (row..count).step_by(DAYS_PER_COLUMN).collect())
    }

    /// The days in its widest block.
    pub fn sides(&self) -> usize {
        self.days.len().div_ceil(DAYS_PER_COLUMN)
    }
}

/// The volume that `day` of a `run` of consecutive days is printed in. A run's first December 31 is
/// January 0 of the next volume, and its last January 1 is December 32.
fn volume(run: &[Day], day: &Day) -> i32 {
    match run {
        [_, second, .., _] if run.len() > 2 => day
            .date
            .year()
            .clamp(second.date.year(), run[run.len() - 2].date.year()),
        _ => day.date.year(),
    }
}

pub fn pages(days: &[Day]) -> Vec<Page<'_>> {
    let mut pages = Vec::new();
    let mut first = 0;
    for run in days.chunk_by(|a, b| b.date - a.date == 1) {
        let volumes = run.chunk_by(|a, b| volume(run, a) == volume(run, b));
        for days in volumes.flat_map(|days| days.chunks(DAYS_PER_PAGE)) {
            pages.push(Page {
                year: volume(run, &days[0]),
                days,
                first,
            });
            first += days.len();
        }
    }
    pages
}

/// Appends a line of right-aligned columns.
fn write_line<T: AsRef<str>>(
    out: &mut String,
    label: &str,
    width: usize,
    columns: impl IntoIterator<Item = T>,
) {
    let _ = write!(out, "{label:<GAP$}");
    for (n, text) in columns.into_iter().enumerate() {
        if n == Quantity::ALL.len() {
            out.push_str(GUTTER);
        }
        let _ = write!(out, "{:GAP$}{:>width$}", "", text.as_ref());
    }
    out.truncate(out.trim_end_matches(' ').len());
    out.push('\n');
}

fn write_head(out: &mut String, page: Page<'_>, width: usize) {
    let across = page.sides() * (Quantity::ALL.len() * (width + GAP) + GAP);
    for title in [
        &format!("MOON, {:04}", page.year),
        "DAILY POLYNOMIAL COEFFICIENTS",
        "",
    ] {
        let _ = writeln!(out, "{}", format!("{title:^across$}").trim_end());
    }
    for words in [
        ["Apparent", "Apparent", "Horizontal"],
        ["Right Ascension", "Declination", "Parallax"],
    ] {
        write_line(out, "", width, words.repeat(page.sides()));
    }
}

/// The cell of `term` in `day`, as it is printed.
pub fn printed_day_cell(day: &Day, term: Term, decimals: Decimals) -> String {
    day[term].map_or(NO_VALUE.to_owned(), |units| {
        printed_cell(decimals.number(term.quantity, units), term.index)
    })
}

fn write_page(out: &mut String, page: Page<'_>, decimals: Decimals) {
    let width = HEAD_WIDTH
        .max(usize::from(decimals.ra) + RA_EXTRA)
        .max(usize::from(decimals.dec.max(decimals.hp)) + OTHER_EXTRA);
    write_head(out, page, width);
    for block in page.blocks() {
        out.push('\n');
        let days = block.iter().map(|&n| &page.days[n]);
        let headings = days
            .clone()
            .flat_map(|day| [String::new(), day.date.heading(page.year), String::new()]);
        write_line(out, "", width, headings);
        for index in 0..MAX_TERMS {
            let terms = Quantity::ALL.map(|quantity| quantity.term(index));
            let cells = days.clone().flat_map(|day| {
                terms.map(|term| {
                    term.map_or(String::new(), |term| printed_day_cell(day, term, decimals))
                })
            });
            write_line(out, &format!("a{index}"), width, cells);
        }
    }
    out.push('\n');
}

/// `figure` of `example` with its units, as it is printed.
pub fn printed_figure(example: &Example, figure: Figure) -> String {
    let Some(&value) = example.figures.get(&figure) else {
        return "?".to_owned();
    };
    let parts @ Sexagesimal {
        sign,
        whole,
        minutes,
        ..
    } = Sexagesimal::from(value);
    let seconds = parts.padded_seconds();
    match figure {
        Figure::DeltaT => format!("{value}s"),
        Figure::P => value.to_string(),
        Figure::Step(..) => format!("{value:+}"),
        Figure::Result(Quantity::Dec) => format!("= {sign}{whole}° {minutes:02}' {seconds}\""),
        Figure::Result(Quantity::Hp) => format!("= {sign}{}' {seconds}\"", parts.all_minutes()),
        Figure::Result(Quantity::Ra) => format!("= {sign}{whole}h {minutes:02}m {seconds}s"),
        Figure::Ut1 | Figure::Tt => format!("{whole}h {minutes:02}m {seconds}s"),
    }
}

fn write_example(out: &mut String, example: &Example) {
    let [ut1, delta_t, tt, p] = [Figure::Ut1, Figure::DeltaT, Figure::Tt, Figure::P]
        .map(|figure| printed_figure(example, figure));
    let date = example.date.in_words();
    let _ = writeln!(out, "Example. {date}d {ut1} UT1, ΔT = {delta_t}");
    let _ = writeln!(out, "TT = {tt}, hence p = {p}\n");
    write_line(out, "", EXAMPLE_WIDTH, Quantity::ALL.map(Quantity::name));
    for step in 1..=MAX_TERMS {
        let quantities = Quantity::ALL
            .into_iter()
            .filter(|quantity| step <= quantity.count());
        let values =
            quantities.map(|quantity| printed_figure(example, Figure::Step(quantity, step)));
        write_line(out, &format!("b{step}"), EXAMPLE_WIDTH, values);
    }
    let results = Quantity::ALL.map(|quantity| printed_figure(example, Figure::Result(quantity)));
    write_line(out, "", EXAMPLE_WIDTH, results);
    out.push('\n');
}

/// The `legible` digits of coefficient a`index` in the printed notation, with a question mark for each other digit.
pub fn printed_pattern(legible: &LegibleDigits, index: usize, decimals: u8) -> String {
    let ones = legible.digits.iter().fold(0, |number, _| 10 * number + 1);
    let mut digits = legible.digits.iter();
    let marks = printed_cell(Coefficient::new(ones, decimals), index);
    let backwards = Vec::from_iter(marks.chars().rev().map(|mark| {
        match mark {
            '+' => legible.sign.map_or('?', Sign::symbol),
            '0' | '1' => digits
                .next()
                .copied()
                .flatten()
                .map_or('?', |digit| char::from(b'0' + digit)),
            other => other,
        }
    }));
    backwards.into_iter().rev().collect()
}

/// A sorted table as pages, after its worked example and before its origin and corrections.
pub fn print(table: &Table) -> String {
    let mut out = String::new();
    if let Some(example) = &table.example {
        write_example(&mut out, example);
    }
    for page in pages(&table.days) {
        write_page(&mut out, page, table.decimals);
    }
    let origin = (table.origin.iter().map(notes::of_origin))
        .chain(table.sources.iter().map(notes::of_source));
    for note in origin.chain(table.corrections.iter().map(notes::of_correction)) {
        let _ = writeln!(out, "{note}");
    }
    out.truncate(out.trim_end().len());
    out + "\n"
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Date;

    use super::*;

    #[test]
    fn only_a0_and_a1_keep_their_leading_zeros() {
        let small = Coefficient::new(-818_699, 8);
        assert_eq!(
            [1, 2].map(|index| printed_cell(small, index)),
            ["0.0081 8699-", "81 8699-"]
        );
    }

    #[test]
    fn a_volume_takes_the_days_on_either_side_of_its_year() {
        let days: Vec<Day> = Date::each(Date::almanac_year(2019).unwrap())
            .map(Day::blank)
            .collect();
        let pages = pages(&days);
        assert!(pages.iter().all(|page| page.year == 2019));
        assert_eq!(
            (pages.len(), pages[22].blocks().last()),
            (23, Some(vec![7]))
        );
    }
}
