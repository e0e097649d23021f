//! Reads a whole text in the Almanac's layout.

mod blocks;
mod fill;
pub(crate) mod lines;
pub mod other_tables;
pub(crate) mod refusals;

use std::ops::RangeInclusive;

use crate::block::{Block, SIDES};
use crate::calendar::Calendar;
use crate::fold::{Depth, Folded};
use crate::furniture::StatedYear;
use crate::token::Lexer;
use crate::{Fragment, ReadError, Reading, STAND_IN_YEAR, Transcript, Year, front, notes, rescue};

struct Years<'a> {
    /// The year given by the caller. It is ignored if the text has several volumes.
    given: Option<i32>,
    /// The year of the first page header, or else of a heading, or else of the worked example. The
    /// example also gives the year of a first volume that has no headers.
    stated: Option<StatedYear<'a>>,
    /// Whether each date has its own year, from its heading or its volume's header.
    in_dates: bool,
}

/// Bytes examined to guess a text's layout and year. The notes before the tables take 4,000 of them.
const OPENING: usize = 16 * 1024;

/// Whether a whole volume ends before the first page header of `blocks`, so that the header is not about it.
fn has_volume_without_header(blocks: &[Block<'_>]) -> bool {
    let first_headed = blocks.iter().position(|block| block.year.is_some());
    let month = |block: &Block<'_>| block.headings.first().map(|heading| heading.month);
    matches!(first_headed, Some(at @ 1..)
        if month(&blocks[at - 1]) == Some(12) && month(&blocks[at]) == Some(1))
}

impl<'a> Years<'a> {
    fn of(blocks: &[Block<'a>], given: Option<i32>, example: Option<StatedYear<'a>>) -> Self {
        let mut headers = blocks.iter().filter_map(|block| block.year);
        let own_volume = example.filter(|_| has_volume_without_header(blocks));
        let header = own_volume.or_else(|| headers.next());
        // Headers that name several years mark the volumes of a longer table, and are not
        // overridden.
        let has_volumes = header.is_some_and(|first| headers.any(|other| other.year != first.year));
        let heading = (blocks.iter().flat_map(|block| &block.headings)).find_map(|heading| {
            Some(StatedYear {
                year: heading.year?,
                text: heading.text,
            })
        });
        Self {
            given: given.filter(|_| !has_volumes),
            stated: header.or(heading).or(example),
            in_dates: has_volumes || (heading.is_some() && header.is_none()),
        }
    }

    /// The year of the headings of `block` that have none.
    fn of_block(&self, block: &Block<'a>) -> i32 {
        let stated = block.year.or(self.stated).map(|stated| stated.year);
        self.given.or(stated).unwrap_or(STAND_IN_YEAR)
    }

    fn origin(&self, folded: &Folded<'_>) -> Year {
        match (self.given, self.stated) {
            _ if self.in_dates => Year::InDates,
            (Some(_), _) => Year::Given,
            (None, Some(stated)) => Year::Stated(folded.locate(stated.text)),
            (None, None) => Year::Unknown,
        }
    }
}

/// Guesses the year of `text` without reading it, by taking the first number that could be a year. There is no
/// guess unless the text has the size of a volume and is in the printed layout.
pub fn likely_year(text: &str) -> Option<i32> {
    /// The size in bytes of about one volume. A whole one has 75,000 with tabs, and twice as many with spaces.
    const VOLUME: RangeInclusive<usize> = 40_000..=400_000;
    /// The years that the built-in ephemeris covers, which include those of all the editions.
    const YEARS: RangeInclusive<i32> = 1950..=2059;

    let opening = Fragment::new(&text[..text.floor_char_boundary(OPENING)]);
    // Only the printed layout has a trailing minus.
    let is_printed = || {
        ["-\t", "-\n", "-  ", "−"]
            .iter()
            .any(|sign| opening.contains(sign))
    };
    let mut numbers = opening
        .runs(u8::is_ascii_digit)
        .filter_map(|run| run.parse().ok());
    (VOLUME.contains(&text.len()) && is_printed())
        .then(|| numbers.find(|year| YEARS.contains(year)))?
}

/// Reads `source` as tables in the Almanac's layout. `year` overrides the year it states.
pub fn read(source: Transcript<'_>, year: Option<i32>) -> Result<Reading, ReadError> {
    let (folded, mut source_defects) = rescue::normalise(source);
    refusals::refuse_columns(&folded)?;
    let front = front::read(&folded, &mut source_defects);
    let (conventions, mut lines) = lines::read(&folded, &front.taken);
    refusals::refuse_cells_by_column(&folded, &lines)?;
    let lexer = Lexer {
        folded: &folded,
        notation: conventions.notation,
    };
    let is_from_a_sheet = source.has_sheets() || conventions.plus_is_lost;
    source_defects.extend(rescue::sheet_dates::restore(
        &mut lines,
        year,
        is_from_a_sheet,
    ));
    let gathered = blocks::gather(lexer, &lines);
    if !refusals::are_coefficients(&gathered.blocks) {
        return Err(refusals::without_table(&folded));
    }

    let years = Years::of(&gathered.blocks, year, front.year);
    let calendar = Calendar::new(&gathered.blocks, |block| years.of_block(block));
    refusals::refuse_other_table(lexer, &gathered.blocks, &calendar)?;
    let mut reading = Reading::new(conventions.decimals, conventions.notation);
    reading.locations.reserve(SIDES * gathered.blocks.len());
    reading.table.days.reserve(SIDES * gathered.blocks.len());
    reading.year = years.origin(&folded);
    reading.table.example = front.example;
    reading.figures = front.figures;
    reading.source_defects = source_defects;
    let mut reading = fill::fill(reading, lexer, &conventions, &gathered, &calendar)?;
    notes::read_all(source, &mut reading);
    if folded.depth() == Depth::Flow {
        refusals::refuse_disorder(&reading)?;
    }
    Ok(reading)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_year_is_guessed_only_for_a_volume_in_the_printed_layout() {
        let text = |row: &str, rows| format!("D6 MOON, 2012\n{}", row.repeat(rows));
        let printed = "a2\t1848 661+\t3931 369-\t13 7302+\n";
        assert_eq!(likely_year(&text(printed, 2200)), Some(2012));
        assert_eq!(likely_year(&text(printed, 12)), None);
        assert_eq!(likely_year(&text("0.1848661,-0.3931369\n", 2200)), None);
    }
}
