//! Sentences for the defects that readers find.

use moonpoly_table::words::{counted, listed, quoted};
use moonpoly_table::{
    Blemish, ByQuantity, Coefficient, Decimals, ExamplePart, Flaw, Irregularity, PageFault,
    Quantity, RecordFault, Sign, sexagesimal,
};

use crate::SettingNames;

/// The years that two digits can tell apart.
const CENTURY: i32 = 100;

/// The predicate that describes a cell with a defect of this `kind`.
pub fn flaw(flaw: Flaw) -> &'static str {
    match flaw {
        Flaw::Illegible => "cannot be read",
        Flaw::NoValue => "has no value",
        Flaw::NotANumber => "is not a number",
        Flaw::TooLarge => "is far too large",
        Flaw::TooManyDecimals => "has more decimals than its column",
        Flaw::NoSign { .. } => "has no readable sign",
        Flaw::NotDigits { .. } => "has characters that are not digits",
        Flaw::WrongDecimals { .. } => "has the wrong number of decimals",
        Flaw::IrregularGroups => "is irregularly grouped",
        Flaw::Ambiguous => "cannot be told from its neighbours in the row",
        Flaw::OtherReadings => "can be read in several ways",
    }
}

fn blemish(blemish: Blemish) -> &'static str {
    match blemish {
        Blemish::LostPoint => "without a decimal point: the digits are read right-aligned",
        Blemish::StrayPoint => "with a stray point between the groups: read as a space",
        Blemish::OddPoint => "with another mark for the decimal point",
        Blemish::OddSpacing => "with lost or extra spaces between the digits",
        Blemish::DoubledSign => "with the sign doubled",
        Blemish::Speck => "with a stray mark beside the number",
        Blemish::MadeNumber => "made whole numbers by a spreadsheet: read as the last digits",
    }
}

fn record_fault(fault: &RecordFault) -> String {
    let what = match fault {
        RecordFault::NoDate => "has no date; add a date column, or a line with the date above it",
        RecordFault::UnreadableDate => "has a date that cannot be read; write it as 2012-01-21",
        RecordFault::ImpossibleDate => "has a date that the calendar lacks; mend the date",
        RecordFault::NoQuantity => "names no quantity; write ra, dec or hp",
        RecordFault::NoIndex => "names no coefficient; write a0 to a5",
        RecordFault::Surplus(text) => &format!(
            "has {} beyond its last coefficient; remove it, or mend the separators",
            quoted(text)
        ),
    };
    format!("this row {what}")
}

/// `page 2`, or `pages 2, 4 to 9 and 11`.
fn page_numbers(pages: &[usize]) -> String {
    /// Runs of pages that a line has room for.
    const MOST_RUNS: usize = 12;

    let runs = pages.chunk_by(|page, next| page + 1 == *next);
    let named = runs.clone().take(MOST_RUNS).map(|run| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    });
    let rest: usize = runs.skip(MOST_RUNS).map(<[usize]>::len).sum();
    let noun = if pages.len() == 1 { "page" } else { "pages" };
    format!(
        "{noun} {}",
        listed(named.chain((rest > 0).then(|| format!("{rest} more"))))
    )
}

fn unread_pages(fault: PageFault, pages: &[usize]) -> String {
    let (cause, remedy) = match fault {
        PageFault::Damaged => ("the content is damaged", "fetch the file again"),
        PageFault::Undecodable => (
            "the fonts do not name their characters, and draw no table",
            "fetch a copy with its fonts, or leave out the page",
        ),
        PageFault::Illegible => (
            "no table can be made out in the picture",
            "scan it again at 300 dpi, flat and in focus",
        ),
        PageFault::Fragmentary => (
            "the picture has coefficients that make no whole day",
            "scan it again with all its columns, flat and in focus",
        ),
    };
    format!("cannot read {}: {cause}; {remedy}", page_numbers(pages))
}

fn unused_files(names: &[String]) -> String {
    /// Names that a line has room for.
    const MOST_NAMED: usize = 5;

    let rest = names.len().saturating_sub(MOST_NAMED);
    let named = names.iter().take(MOST_NAMED).map(|name| quoted(name));
    format!(
        "{} of the folder not used, being no pictures: {}",
        counted(names.len(), "file"),
        listed(named.chain((rest > 0).then(|| format!("{rest} more"))))
    )
}

fn foreign_sign(glyph: &str, sign: Sign, cells: usize) -> String {
    let name = match sign {
        Sign::Plus => "plus",
        Sign::Minus => "minus",
    };
    format!(
        "{} ends {} and the text has no {name} sign: read as {name}",
        quoted(glyph),
        counted(cells, "cell")
    )
}

fn precision(stated: ByQuantity<Coefficient>) -> String {
    let ByQuantity { ra, dec, hp } = stated;
    let units = Quantity::ALL.map(|quantity| {
        let degrees = stated[quantity].to_f64() / sexagesimal::seconds_per_degree(quantity);
        format!("{:.1}", degrees * Decimals::ALMANAC.degree(quantity))
    });
    format!(
        "the stated precision has degree signs for its units: read as \
         ±{ra} s of time, ±{dec}″ and ±{hp}″ ({} in the last place)",
        listed(units)
    )
}

fn example_part(part: &ExamplePart) -> String {
    match part {
        ExamplePart::Figure(figure) => figure.to_string(),
        ExamplePart::Step(step) => format!("the b{step} row"),
    }
}

/// The message for `defect`, which says what was found and how it was handled.
pub fn irregularity(irregularity: &Irregularity, names: &SettingNames) -> String {
    match *irregularity {
        Irregularity::Blemished {
            blemish: kind,
            cells,
        } => format!("{} {}", counted(cells, "cell"), blemish(kind)),
        Irregularity::IrregularGroups { cells } => format!(
            "{} with irregular groups: the digits are read right-aligned, and fit",
            counted(cells, "cell")
        ),
        Irregularity::ForeignSign {
            ref glyph,
            sign,
            cells,
        } => foreign_sign(glyph, sign, cells),
        Irregularity::GarbledLabels { rows } => format!(
            "{} with a garbled or wrong label: placed by position",
            counted(rows, "row")
        ),
        Irregularity::ExchangedLastRow { index } => format!(
            "rows a{index} and a5 are exchanged, as the missing parallax shows: \
             read in their right places"
        ),
        Irregularity::MissingHeadings { days } => format!(
            "{} without a heading: dated by position \
             (a right-hand day is the left one plus 8)",
            counted(days, "day")
        ),
        Irregularity::GarbledHeadings { days } => format!(
            "{} with a garbled or impossible heading: dated by position",
            counted(days, "day")
        ),
        Irregularity::UnusedLines { lines } => format!(
            "{} not used: a heading without rows, or numbers that are no row",
            counted(lines, "line")
        ),
        Irregularity::UnreadPages { fault, ref pages } => unread_pages(fault, pages),
        Irregularity::UnusedPages { ref pages } => {
            format!(
                "{} not used: text, but no coefficients",
                page_numbers(pages)
            )
        }
        Irregularity::UnusedPictures { ref pages } => format!(
            "{} passed over, showing no table: {}",
            counted(pages.len(), "picture"),
            page_numbers(pages)
        ),
        Irregularity::UnusedFiles { ref names } => unused_files(names),
        Irregularity::NoPagesToPick => {
            String::from("pages were picked, but this file has none: all of it is read")
        }
        Irregularity::UnusedSheets { ref names } => format!(
            "{} not used, having no rows of coefficients: {}",
            counted(names.len(), "sheet"),
            listed(names.iter().map(|name| quoted(name)))
        ),
        Irregularity::SuppliedYear { days } => format!(
            "{} dated by a spreadsheet: read without the year that it supplied",
            counted(days, "day")
        ),
        Irregularity::SurplusInRow { index, ref text } => format!(
            "{} fits no column of this a{index} row; remove it or restore the row",
            quoted(text)
        ),
        Irregularity::SurplusRow => String::from(
            "this row is one too many for its day; \
             remove it, or restore the day it belongs to",
        ),
        Irregularity::PrecisionInDegrees { stated } => precision(stated),
        Irregularity::ExampleUndated => String::from(
            "cannot read the date and time of the worked example, \
             so it is not checked",
        ),
        Irregularity::ExamplePartlyRead { ref unread } => format!(
            "cannot read {} of the worked example; the rest of it is checked",
            listed(unread.iter().map(example_part))
        ),
        Irregularity::UnplacedRecord(ref fault) => record_fault(fault),
        Irregularity::Totals { rows } => format!("{} of totals not used", counted(rows, "row")),
        Irregularity::ShortYears { first } => format!(
            "years have two digits: read as {first} to {}",
            first + CENTURY - 1
        ),
        Irregularity::OutvotedDates { rows } => format!(
            "{} dated unlike the other two of the day: dated as those",
            counted(rows, "row")
        ),
        Irregularity::UnknownKeys { keys, ref first } => format!(
            "{} not part of the format and not kept, the first being {}",
            counted(keys, "key"),
            quoted(first)
        ),
        Irregularity::Retyped => String::from(
            "the file is valid only with plain spaces and dashes, \
             keys in lower case and no code fence: read so",
        ),
        Irregularity::IdentifiedYear { year } => {
            format!("the year is not stated; the coefficients are those of {year}")
        }
        Irregularity::UnusedYear { given, own } => format!(
            "{} {given} is not used: the dates have their own year, {own}",
            names.year
        ),
    }
}
