//! Prints a table in the Almanac's layout.

use std::fmt::Write as _;

use moonpoly_table::sexagesimal::Sexagesimal;
use moonpoly_table::{Coefficient, Day, Decimals, Example, Figure, Quantity, Table};

use crate::blocks::ROWS;
use crate::calendar::PAGE;
use crate::cell::FIRST_GROUP;
use crate::notes;

/// `number` as the Almanac prints coefficient a`index`: `353.4028 765+`, `625 624-`.
pub fn printed_cell(number: Coefficient, index: usize) -> String {
    let decimals = usize::from(number.decimals);
    let mut text = format!(
        "{:01$}",
        number.units.unsigned_abs(),
        if index <= 1 { decimals + 1 } else { 1 }
    );
    let length = text.len();
    if decimals > FIRST_GROUP && length > decimals - FIRST_GROUP {
        text.insert(length - (decimals - FIRST_GROUP), ' ');
    }
    if length > decimals {
        text.insert(length - decimals, '.');
    }
    text.push(if number.units < 0 { '-' } else { '+' });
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
        (0..count.min(PAGE)).map(move |row| (row..count).step_by(PAGE).collect())
    }
}

/// The pages of sorted `days`.
pub fn pages(days: &[Day]) -> Vec<Page<'_>> {
    let (mut pages, mut first) = (Vec::new(), 0);
    for run in days.chunk_by(|a, b| b.date - a.date == 1) {
        // A run's first December 31 is January 0 of the next volume, and its last January 1 is December 32.
        let inner = if run.len() > 2 {
            &run[1..run.len() - 1]
        } else {
            run
        };
        let year = |day: &Day| {
            day.date
                .year()
                .clamp(inner[0].date.year(), inner[inner.len() - 1].date.year())
        };
        for days in run
            .chunk_by(|a, b| year(a) == year(b))
            .flat_map(|volume| volume.chunks(2 * PAGE))
        {
            pages.push(Page {
                year: year(&days[0]),
                days,
                first,
            });
            first += days.len();
        }
    }
    pages
}

/// Appends a line of right-aligned columns.
fn line(out: &mut String, label: &str, width: usize, columns: impl IntoIterator<Item = String>) {
    let _ = write!(out, "{label:<2}");
    for (n, text) in columns.into_iter().enumerate() {
        let _ = write!(out, "{}  {text:>width$}", if n == 3 { "    " } else { "" });
    }
    out.truncate(out.trim_end_matches(' ').len());
    out.push('\n');
}

fn page(out: &mut String, page: Page<'_>, decimals: Decimals) {
    let width = 15
        .max(usize::from(decimals.ra) + 6)
        .max(usize::from(decimals.dec.max(decimals.hp)) + 5);
    let halves = page.days.len().div_ceil(PAGE);
    let across = halves * (3 * (width + 2) + 2);
    for title in [
        &format!("MOON, {:04}", page.year),
        "DAILY POLYNOMIAL COEFFICIENTS",
        "",
    ] {
        line(out, &format!("{title:^across$}"), 0, []);
    }
    for words in [
        ["Apparent", "Apparent", "Horizontal"],
        ["Right Ascension", "Declination", "Parallax"],
    ] {
        line(
            out,
            "",
            width,
            words.repeat(halves).into_iter().map(str::to_owned),
        );
    }
    for block in page.blocks() {
        out.push('\n');
        let days = || block.iter().map(|&n| &page.days[n]);
        line(
            out,
            "",
            width,
            days().flat_map(|day| [String::new(), day.date.heading(page.year), String::new()]),
        );
        for index in 0..ROWS {
            let cell =
                |day: &Day, quantity: Quantity| match quantity.term(index).map(|term| day[term]) {
                    Some(Some(units)) => printed_cell(decimals.number(quantity, units), index),
                    Some(None) => "nan".to_owned(),
                    None => String::new(),
                };
            line(
                out,
                &format!("a{index}"),
                width,
                days().flat_map(|day| Quantity::ALL.map(|quantity| cell(day, quantity))),
            );
        }
    }
    out.push('\n');
}

fn example(out: &mut String, example: &Example) {
    let show = |figure: Figure| {
        let Some(&value) = example.figures.get(&figure) else {
            return "?".to_owned();
        };
        let parts = Sexagesimal::from(value);
        let (
            Sexagesimal {
                sign,
                whole,
                minutes,
                ..
            },
            seconds,
        ) = (parts, parts.padded_seconds());
        match figure {
            Figure::DeltaT => format!("{value}s"),
            Figure::P => value.to_string(),
            Figure::Step(..) => format!("{value:+}"),
            Figure::Result(Quantity::Dec) => format!("= {sign}{whole}° {minutes:02}' {seconds}\""),
            Figure::Result(Quantity::Hp) => {
                format!("= {sign}{}' {seconds}\"", whole * 60 + minutes)
            }
            Figure::Result(Quantity::Ra) => format!("= {sign}{whole}h {minutes:02}m {seconds}s"),
            Figure::Ut1 | Figure::Tt => format!("{whole}h {minutes:02}m {seconds}s"),
        }
    };
    let [ut1, delta_t, tt, p] = [Figure::Ut1, Figure::DeltaT, Figure::Tt, Figure::P].map(show);
    let _ = writeln!(
        out,
        "Example. {}d {ut1} UT1, ΔT = {delta_t}\nTT = {tt}, hence p = {p}\n",
        example.date.in_words()
    );
    line(
        out,
        "",
        20,
        Quantity::ALL.map(|quantity| quantity.name().to_owned()),
    );
    for n in 1..=ROWS {
        line(
            out,
            &format!("b{n}"),
            20,
            Quantity::ALL
                .into_iter()
                .filter(|q| n <= q.count())
                .map(|q| show(Figure::Step(q, n))),
        );
    }
    line(
        out,
        "",
        20,
        Quantity::ALL.map(|quantity| show(Figure::Result(quantity))),
    );
    out.push('\n');
}

/// A sorted table as pages, after its worked example and before its origin and corrections.
pub fn print(table: &Table) -> String {
    let mut out = String::new();
    table
        .example
        .iter()
        .for_each(|worked| example(&mut out, worked));
    pages(&table.days)
        .into_iter()
        .for_each(|each| page(&mut out, each, table.decimals));
    for note in table
        .origin
        .iter()
        .map(notes::of_origin)
        .chain(table.corrections.iter().map(notes::of_correction))
    {
        let _ = writeln!(out, "{note}");
    }
    out.truncate(out.trim_end().len());
    out + "\n"
}
