//! The table as a publication in HTML: a page of notes with a worked example, and then the book's pages.

use minijinja::value::Value;
use minijinja::{AutoEscape, context};
use moonpoly_diagnostic::words::counted;
use moonpoly_table::time::{Instant, SECOND, Scale};
use moonpoly_table::{
    Coefficient, Date, Example, Figure, MAX_TERMS, Quantity, SourceOrigin, Table, evaluate, time,
};
use moonpoly_text::{Page, notes, printed_day_cell, printed_figure};
use moonpoly_verify::example;

use crate::context::wrapped;
use crate::template::environment;

/// The time of a computed example in UT1, which is 15h 42m 17.50s. Any time with all its figures would do.
const EXAMPLE_TIME: Coefficient = Coefficient::new(((15 * 60 + 42) * 60 + 17) * 100 + 50, 2);
/// A computed example is for this day of the table, counted from 0, if it has that many.
const EXAMPLE_DAY: usize = 20;
/// ΔT in seconds for an example before UTC began. It was 29 s in 1950 and 33 s in 1960.
const EARLY_DELTA_T: i64 = 30;
/// The decimals of the seconds in the results, which are those that the book prints.
const RESULT_DECIMALS: [u8; 3] = [3, 2, 3];
/// The characters in a line of the record, and the lines that fit on the page of notes and on a page of their own.
const RECORD_WIDTH: usize = 96;
const LINES_IN_NOTES: usize = 10;
const LINES_A_PAGE: usize = 56;

/// An example on `date` whose steps and results are still zero, but have the decimals that they are printed with.
fn blank_example(table: &Table, date: Date) -> Example {
    // UT1 is kept within a second of UTC.
    let delta_t = Scale::Utc
        .offset(Instant { date, nanos: 0 })
        .map_or(EARLY_DELTA_T, |nanos| (nanos + SECOND / 2) / SECOND);
    let tt = Coefficient::new(EXAMPLE_TIME.units + 100 * delta_t, EXAMPLE_TIME.decimals);
    let (_, p) = Instant {
        date,
        nanos: time::to_nanos(tt.to_f64()),
    }
    .day_and_p();
    let figures = Figure::all().map(|figure| {
        let value = match figure {
            Figure::Ut1 => EXAMPLE_TIME,
            Figure::DeltaT => Coefficient::new(delta_t, 0),
            Figure::Tt => tt,
            Figure::P => p,
            Figure::Step(quantity, _) => table.decimals.number(quantity, 0),
            Figure::Result(quantity) => Coefficient::new(0, RESULT_DECIMALS[quantity as usize]),
        };
        (figure, value)
    });
    Example {
        date,
        figures: figures.collect(),
    }
}

/// A worked example that is computed from a day of `table` with all its cells.
fn computed_example(table: &Table) -> Option<Example> {
    let whole = table
        .days
        .iter()
        .filter(|day| day.cells.iter().all(Option::is_some));
    let mut example = blank_example(table, whole.take(EXAMPLE_DAY + 1).last()?.date);
    let reproduction = example::reproduce(table, &example, &Quantity::ALL).ok()?;
    example.figures.extend(
        reproduction
            .figures()
            .map(|compared| (compared.figure, compared.acceptable[0])),
    );
    Some(example)
}

/// `text` with the raised point and the minus sign of print.
fn typeset(text: &str) -> String {
    text.replace('.', "·").replace('-', "−")
}

fn example_context(example: &Example) -> Value {
    let shown = |figure| typeset(&printed_figure(example, figure));
    let steps = (1..=MAX_TERMS).map(|step| {
        let quantities = Quantity::ALL
            .into_iter()
            .filter(|quantity| step <= quantity.count());
        Vec::from_iter(quantities.map(|quantity| shown(Figure::Step(quantity, step))))
    });
    let [ut1, delta_t, tt, p] = [Figure::Ut1, Figure::DeltaT, Figure::Tt, Figure::P].map(shown);
    let results = Quantity::ALL.map(|quantity| {
        shown(Figure::Result(quantity))
            .replace('\'', "′")
            .replace('"', "″")
    });
    context! { date => example.date.in_words(), ut1, delta_t, tt, p, steps => Vec::from_iter(steps), results => results.to_vec() }
}

fn page_context(table: &Table, page: Page<'_>) -> Value {
    let blocks = page.blocks().map(|block| {
        let days = block.iter().map(|&index| &page.days[index]);
        let rows = (0..MAX_TERMS).map(|index| {
            let cells = days.clone().flat_map(|day| {
                Quantity::ALL.map(|quantity| quantity.term(index).map_or(String::new(), |term| typeset(&printed_day_cell(day, term, table.decimals))))
            });
            Vec::from_iter(cells)
        });
        context! { headings => Vec::from_iter(days.clone().map(|day| day.date.heading(page.year))), rows => Vec::from_iter(rows) }
    });
    context! { year => format!("{:04}", page.year), sides => page.sides(), blocks => Vec::from_iter(blocks) }
}

/// Says plainly where the values of `table` come from, and whether any of its `errors` are left.
fn provenance(table: &Table, errors: usize) -> String {
    let is_generated = |origin: &SourceOrigin| matches!(origin, SourceOrigin::Generated(_));
    let mut text = if table.origin.is_some() {
        "These values were computed from an ephemeris. They were not copied from the printed book."
    } else if table.sources.iter().any(|source| is_generated(&source.origin)) {
        "Some of these values were computed from an ephemeris, and not transcribed. The record below names the days."
    } else {
        "These values were transcribed from a table, and then proofread."
    }
    .to_owned();
    let computed = table.guesses() + table.regenerated();
    if computed > 0 {
        text += &format!(
            " The record lists {} that proofreading computed or estimated.",
            counted(computed, "value")
        );
    }
    if errors > 0 {
        text += &format!(
            " Do not rely on them: proofreading left {} uncorrected.",
            counted(errors, "error")
        );
    }
    text
}

/// The lines of the record of `table`, page by page. No sentence is split between two pages.
fn record_pages(table: &Table) -> Vec<Vec<String>> {
    let (mut pages, mut page) = (Vec::new(), Vec::new());
    for lines in notes::record(table)
        .iter()
        .map(|sentence| wrapped(sentence, RECORD_WIDTH))
    {
        let room = if pages.is_empty() {
            LINES_IN_NOTES
        } else {
            LINES_A_PAGE
        };
        if page.len() + lines.len() > room {
            pages.push(std::mem::take(&mut page));
        }
        page.extend(lines);
    }
    pages.push(page);
    pages
}

/// The sorted `table`, in which proofreading has left so many `errors`. Its own example is used if it is whole.
pub fn html(table: &Table, errors: usize) -> String {
    let own = table
        .example
        .clone()
        .filter(|example| Figure::all().all(|figure| example.figures.contains_key(&figure)));
    let pages = moonpoly_text::pages(&table.days);
    let years = pages
        .first()
        .zip(pages.last())
        .map_or(String::new(), |(first, last)| {
            if first.year == last.year {
                format!("{:04}", first.year)
            } else {
                format!("{:04} to {:04}", first.year, last.year)
            }
        });
    let context = context! {
        years,
        authorship => notes::AUTHORSHIP,
        frame => evaluate::FRAME,
        provenance => provenance(table, errors),
        is_example_transcribed => own.is_some(),
        example => own.or_else(|| computed_example(table)).as_ref().map(example_context),
        record => record_pages(table),
        pages => Vec::from_iter(pages.into_iter().map(|page| page_context(table, page))),
    };
    let mut environment = environment();
    environment.set_auto_escape_callback(|_| AutoEscape::Html);
    let template = include_str!("../templates/publication.html").replace("\r\n", "\n");
    environment
        .render_str(&template, context)
        .expect("the template uses only the names that it is given")
}
