//! Reads a whole text in the Almanac's layout.

mod blocks;
mod fill;
pub(crate) mod lines;

use moonpoly_table::{ErrorKind, Failure};

use crate::block::Block;
use crate::calendar::Calendar;
use crate::fold::Folded;
use crate::furniture::{self, StatedYear};
use crate::token::Lexer;
use crate::{ReadError, Reading, STAND_IN_YEAR, Transcript, Year, front, notes, pattern, rescue};

/// Refuses a text in which the six labels follow each other, without their
/// cells.
fn refuse_columns(folded: &Folded<'_>) -> Result<(), ReadError> {
    let labels = pattern!(r"(?i-u)\ba ?0\s+a ?1\s+a ?2\s+a ?3\s+a ?4\s+a ?5\s");
    let Some(start) = labels.find(&folded.text()).map(|found| found.start()) else {
        return Ok(());
    };
    let failure = Failure::new(
        ErrorKind::Unsupported,
        "the text runs down each column, so its rows cannot be told",
    )
    .remedy("give the PDF itself, or its text from `pdftotext -layout`");
    Err(ReadError::at(
        folded.locate_range(start..start + "a0".len()),
        failure,
    ))
}

fn no_table() -> Failure {
    Failure::new(ErrorKind::NoTable, "no lunar coefficients found").remedy(
        "expected rows such as `a0  353.4028 765+  2.7547 066+  0.9150 6885+` under a day's \
         heading, or a table with the columns date, quantity, a0 … a5",
    )
}

/// What a text and its reader say of the year.
struct Years<'a> {
    /// By the caller, unless the text has several volumes.
    given: Option<i32>,
    /// By the first page header, else by a heading, else by the worked example.
    stated: Option<StatedYear<'a>>,
    /// Whether each date has its own, from its heading or its volume's header.
    in_dates: bool,
}

impl<'a> Years<'a> {
    fn of(blocks: &[Block<'a>], given: Option<i32>, example: Option<StatedYear<'a>>) -> Self {
        let mut headers = blocks.iter().filter_map(|block| block.year);
        let header = headers.next();
        // Headers that name several years are the volumes of a longer table,
        // and stand.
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

/// Reads `source` as tables in the Almanac's layout. `year` overrides the year
/// it states.
pub fn read(source: Transcript<'_>, year: Option<i32>) -> Result<Reading, ReadError> {
    let ((folded, mut remarks), ()) = rayon::join(|| rescue::normalise(source), furniture::prepare);
    let (front, layout) = rayon::join(
        || front::read(&folded, &mut remarks),
        || refuse_columns(&folded),
    );
    layout?;
    let conventions = lines::conventions(&folded, &front.taken);
    let lexer = Lexer {
        folded: &folded,
        notation: conventions.notation,
    };
    let lines = lines::sort(lexer, &conventions, &front.taken);
    let gathered = blocks::gather(lexer, &lines);
    if gathered.blocks.is_empty() {
        return Err(no_table().into());
    }

    let years = Years::of(&gathered.blocks, year, front.year);
    let calendar = Calendar::new(&gathered.blocks, |block| years.of_block(block));
    let mut reading = Reading::new(conventions.decimals, conventions.notation);
    reading.year = years.origin(&folded);
    reading.table.example = front.example;
    reading.figures = front.figures;
    reading.remarks = remarks;
    notes::read_all(source.text, &mut reading.table);
    fill::fill(reading, lexer, &conventions, &gathered, &calendar)
}
