//! Explains why a text cannot be read as a table.

use moonpoly_diagnostic::words::counted;
use moonpoly_diagnostic::{ErrorKind, Failure, Rule};
use moonpoly_table::{Quantity, Term};

use super::other_tables;
use crate::block::{Block, LEFT};
use crate::calendar::Calendar;
use crate::fold::Folded;
use crate::fragment::count;
use crate::grammar::cell::LAST_POINTED;
use crate::grammar::row::label_index;
use crate::line::Line;
use crate::rescue::columns;
use crate::rescue::lines::is_numbers;
use crate::rescue::surplus;
use crate::signs::SIGNS;
use crate::token::Lexer;
use crate::{Fragment, Layout, Location, ReadError, Reading};

/// Bytes examined to detect the order of the text, which is six pages.
const SAMPLE: usize = 24 * 1024;
/// If the text runs down the columns, at least one label in this many directly follows two others.
const ADJACENT_ONE_IN: usize = 8;
/// A row with a surplus cell in every this many days, or every other page, is more than slips
/// explain.
const DISORDER_ONE_IN: usize = 32;
/// Lines of numbers needed to call a text a table.
const MIN_LINES: usize = 3;
/// Letters needed to call a text prose.
const MIN_LETTERS: usize = 200;
/// Prose has at least this many letters for each digit. A page of the tables has fewer than one, even with markup.
const LETTERS_PER_DIGIT: usize = 10;

const EXPECTED: &str = "expected rows such as `a0  353.4028 765+  2.7547 066+  0.9150 6885+` under \
    a day's heading, or a table with the columns date, quantity, a0 … a5";

/// Refuses a text in which the labels follow each other, without their cells.
pub fn refuse_columns(folded: &Folded<'_>) -> Result<(), ReadError> {
    let words = folded.text().first(SAMPLE).runs(u8::is_ascii_graphic);
    let (mut labels, mut adjacent, mut before) = (0, Vec::new(), [None; 2]);
    // An extractor may separate the subscript from its letter.
    let mut words = words.peekable();
    while let Some(word) = words.next() {
        let subscript = words.next_if(|next| word.as_str() == "a" && next.len() == 1);
        let index = subscript.map_or_else(|| label_index(&word), |digit| digit.parse().ok());
        labels += usize::from(index.is_some());
        // Two labels also meet where one is written after its row and the next before its own.
        if let [Some((first, label)), Some((second, _))] = before
            && (second, index) == (first + 1, Some(first + 2))
        {
            adjacent.push(label);
        }
        before = [before[1], index.map(|index| (index, word))];
    }
    if adjacent.len() < 2 || ADJACENT_ONE_IN * adjacent.len() < labels {
        return Ok(());
    }
    Err(in_columns(folded.locate(adjacent[0])))
}

fn in_columns(location: Location) -> ReadError {
    let problem = "the text runs down each column, as plain `pdftotext` writes it, \
                   so its rows cannot be identified";
    let failure = Failure::new(ErrorKind::Unsupported, problem)
        .remedy("give the PDF itself, or its text from `pdftotext -layout`");
    ReadError::at(location, failure)
}

/// A cell with a trailing sign.
struct SignedCell<'a> {
    last_word: Fragment<'a>,
    /// Its size in degrees if it has a point, as only a0 and a1 do.
    size: Option<f64>,
}

fn signed_cells(text: Fragment<'_>) -> Vec<SignedCell<'_>> {
    let (mut cells, mut size) = (Vec::new(), None);
    for word in text.runs(u8::is_ascii_graphic) {
        if !word.starts_with(|c: char| c.is_ascii_digit()) {
            size = None;
            continue;
        }
        size = size.or_else(|| columns::size(&word));
        if word.ends_with(SIGNS) {
            cells.push(SignedCell {
                last_word: word,
                size: size.take(),
            });
        }
    }
    cells
}

/// Whether the 17 cells of `day` are its three polynomials, one after another.
fn is_by_column(day: &[SignedCell<'_>]) -> bool {
    Quantity::ALL.into_iter().all(|quantity| {
        let cells = &day[Term::new(quantity, 0).slot()..][..quantity.count()];
        let sizes = cells[0].size.zip(cells[1].size);
        sizes.and_then(|(a0, a1)| columns::quantity([a0, a1])) == Some(quantity)
            && cells[LAST_POINTED + 1..]
                .iter()
                .all(|cell| cell.size.is_none())
    })
}

/// The parts of `text` between those of its `lines` that the grammar has read as rows.
fn between_sound_rows<'a>(
    text: Fragment<'a>,
    lines: &[Line<'_>],
) -> impl Iterator<Item = Fragment<'a>> {
    let rows = lines.iter().filter_map(|line| match line {
        Line::Row(row) if row.sound.is_some() => Some(row.line.range()),
        _ => None,
    });
    let mut start = text.start();
    (rows.take_while(move |row| row.start < text.end()))
        .chain(std::iter::once(text.end()..text.end()))
        .map(move |row| text.within(std::mem::replace(&mut start, row.end)..row.start))
}

/// Refuses a text that gives all six cells of a day's right ascension before its declination.
pub fn refuse_cells_by_column(folded: &Folded<'_>, lines: &[Line<'_>]) -> Result<(), ReadError> {
    let first_cell = between_sound_rows(folded.text().first(SAMPLE), lines).find_map(|part| {
        let cells = signed_cells(part);
        let day = cells.windows(Term::COUNT).find(|day| is_by_column(day))?;
        Some(day[0].last_word)
    });
    let Some(first_cell) = first_cell else {
        return Ok(());
    };
    let problem = "the cells are given column by column (all of right ascension, then declination, \
                   then parallax), and this order is not read";
    let remedy = "put each row on a line, as in `a0  353.4028 765+  2.7547 066+  0.9150 6885+`";
    let failure = Failure::new(ErrorKind::Unsupported, problem).remedy(remedy);
    Err(ReadError::at(folded.locate(first_cell), failure))
}

/// Refuses `blocks` that have no date, unless their numbers could be the Moon's. Adding a heading would
/// not help a table of something else.
pub fn refuse_other_table<'a>(
    lexer: Lexer<'a>,
    blocks: &[Block<'a>],
    calendar: &Calendar<'a>,
) -> Result<(), ReadError> {
    // Many small numbers could be a declination, and a distance of about 1 au could be a parallax.
    let is_lunar = |block: &Block<'a>| {
        let quantities = block.rows[0]
            .zip(block.rows[1])
            .map(|(a0, a1)| columns::quantities(lexer, a0, a1));
        let quantities = quantities.unwrap_or_default();
        quantities.contains(&Some(Quantity::Ra))
            || (quantities.contains(&Some(Quantity::Hp)) && !quantities.contains(&None))
    };
    let is_undated = calendar
        .slots
        .first()
        .is_some_and(|slots| slots[LEFT].date.is_none());
    if is_undated && !blocks.iter().any(is_lunar) {
        return Err(without_table(lexer.folded));
    }
    Ok(())
}

/// Refuses the `reading` of a reflowed text if its cells do not come in row order.
pub fn refuse_disorder(reading: &Reading) -> Result<(), ReadError> {
    let mut unplaced = (reading.source_defects.iter())
        .filter(|located| located.defect.rule() == Rule::UnplacedRow);
    let count = unplaced.clone().count();
    match unplaced.next() {
        Some(first) if count > 1 && DISORDER_ONE_IN * count > reading.table.days.len() => {
            Err(in_columns(first.location))
        }
        _ => Ok(()),
    }
}

/// Whether `blocks` are the Moon's coefficients and not some other rows of numbers. They are if any
/// row has a label or cells in the printed notation, or if most blocks are whole days with
/// headings.
pub fn are_coefficients(blocks: &[Block<'_>]) -> bool {
    let mut rows = blocks.iter().flat_map(|block| block.rows.iter().flatten());
    let whole_days = blocks.iter().filter(|block| {
        block.rows.iter().all(Option::is_some)
            && block.headings.iter().any(|heading| heading.day.is_some())
    });
    rows.any(|row| surplus::looks_printed(row)) || 2 * whole_days.count() > blocks.len()
}

/// The error for `folded`, in which no coefficient was found.
pub fn without_table(folded: &Folded<'_>) -> ReadError {
    let text = folded.text();
    let file = match folded.source().layout {
        Layout::Pages { .. } => "PDF",
        _ => "file",
    };
    let mut numbers = text.parts(b'\n').filter(|line| is_numbers(line));
    let lines = numbers.clone().count();
    let first = numbers.next();
    let [letters, digits] =
        [u8::is_ascii_alphabetic, u8::is_ascii_digit].map(|kind| count(&text, kind));
    let holds = if let Some(table) = other_tables::identify(&text).filter(|_| lines >= MIN_LINES) {
        format!(": this {file} appears to hold {table}")
    } else if lines > 0 {
        format!(
            ": this {file} has {} of numbers, but none reads as a row of them",
            counted(lines, "line")
        )
    } else if letters >= MIN_LETTERS.max(LETTERS_PER_DIGIT * digits) {
        format!(": this {file} holds prose")
    } else {
        String::new()
    };
    let failure = Failure::new(
        ErrorKind::NoTable,
        format!("no lunar coefficients found{holds}"),
    )
    .remedy(EXPECTED);
    match first {
        Some(line) => ReadError::at(folded.locate(line.trim_start()), failure),
        None => failure.into(),
    }
}
