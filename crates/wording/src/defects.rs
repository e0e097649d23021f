//! Sentences for the defects that readers find.

use moonpoly_diagnostic::words::{counted, listed, quoted};
use moonpoly_diagnostic::{
    DefectKind, ErrorKind, ExamplePart, Failure, NotationDefect, PageDefect, PageDoubt,
    RecordDefect, SourceDefect,
};
use moonpoly_table::{ByQuantity, Coefficient, Decimals, Quantity, Sign, sexagesimal};

use crate::SettingNames;

/// The years that two digits can tell apart.
const CENTURY: i32 = 100;

/// The predicate that describes a cell with a defect of this `kind`.
pub fn of_cell(kind: DefectKind) -> &'static str {
    match kind {
        DefectKind::Illegible | DefectKind::Placeholder => "cannot be read",
        DefectKind::NoValue => "has no value",
        DefectKind::NotANumber => "is not a number",
        DefectKind::TooLarge => "is far too large",
        DefectKind::TooManyDecimals => "has more decimals than its column",
        DefectKind::NoSign { .. } => "has no readable sign",
        DefectKind::NotDigits { .. } => "has characters that are not digits",
        DefectKind::WrongDecimals { .. } => "has the wrong number of decimals",
        DefectKind::IrregularGroups => "is irregularly grouped",
        DefectKind::Ambiguous => "cannot be separated from its neighbours in the row",
        DefectKind::ThreeFigures => "has only three figures",
        DefectKind::OtherReadings | DefectKind::Conflict => "can be read in several ways",
    }
}

fn of_notation(kind: NotationDefect) -> &'static str {
    match kind {
        NotationDefect::LostPoint => "without a decimal point: the digits are read right-aligned",
        NotationDefect::StrayPoint => "with a stray point between the groups: read as a space",
        NotationDefect::OddPoint => "with another mark for the decimal point",
        NotationDefect::OddSpacing => "with lost or extra spaces between the digits",
        NotationDefect::DoubledSign => "with the sign doubled",
        NotationDefect::Speck => "with a stray mark beside the number",
        NotationDefect::MadeNumber => {
            "converted to whole numbers by a spreadsheet: read as the last digits"
        }
    }
}

/// The problem of a typed row with this `defect`, and its remedy.
fn of_record(defect: &RecordDefect) -> (String, &'static str) {
    let (problem, remedy) = match defect {
        RecordDefect::NoDate => (
            "has no date that was recognised",
            "give one such as 2012-01-21 in a column named date, or on a line above it",
        ),
        RecordDefect::UnreadableDate => {
            ("has a date that cannot be read", "write it as 2012-01-21")
        }
        RecordDefect::ImpossibleDate => ("has a date that does not exist", "correct the date"),
        RecordDefect::NoQuantity => ("names no quantity", "write ra, dec or hp"),
        RecordDefect::NoIndex => ("names no coefficient", "write a0 to a5"),
        RecordDefect::Surplus(text) => (
            &*format!("has {} beyond its last coefficient", quoted(text)),
            "remove it, or correct the separators",
        ),
    };
    (format!("this row {problem}"), remedy)
}

/// `page 2`, or `pages 2, 4 to 9 and 11`.
fn page_numbers(pages: &[usize]) -> String {
    /// Runs of pages that a line has room for.
    const MAX_RUNS: usize = 12;

    let runs = pages.chunk_by(|page, next| page + 1 == *next);
    let named = runs.clone().take(MAX_RUNS).map(|run| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    });
    let rest: usize = runs.skip(MAX_RUNS).map(<[usize]>::len).sum();
    let noun = if pages.len() == 1 { "page" } else { "pages" };
    format!(
        "{noun} {}",
        listed(named.chain((rest > 0).then(|| format!("{rest} more"))))
    )
}

fn unread_pages(defect: PageDefect, pages: &[usize]) -> (String, &'static str) {
    let (cause, remedy) = match defect {
        PageDefect::Damaged => ("the content is damaged", "fetch the file again"),
        PageDefect::Undecodable => (
            "the fonts have no character map, and the rendered page shows no table",
            "fetch a copy with its fonts, or leave out the page",
        ),
        PageDefect::Illegible => (
            "no table can be recognised in the picture",
            "scan it again at 300 dpi, flat and in focus",
        ),
        PageDefect::Fragmentary => (
            "the picture has coefficients that do not form a complete day",
            "scan it again with all its columns, flat and in focus",
        ),
    };
    (
        format!("cannot read {}: {cause}", page_numbers(pages)),
        remedy,
    )
}

fn doubtful_pages(doubt: PageDoubt, pages: &[usize]) -> String {
    let pages = page_numbers(pages);
    match doubt {
        PageDoubt::OcrLayer => format!(
            "no table is recognised in the picture of {pages}, so the file's hidden OCR text is used, which may have many errors"
        ),
        PageDoubt::LowResolution => format!(
            "the digits of {pages} are too few pixels high, so they may be misread; scan at 300 dpi"
        ),
    }
}

fn unused_files(names: &[String]) -> String {
    /// Names that a line has room for.
    const MAX_NAMED: usize = 5;

    let rest = names.len().saturating_sub(MAX_NAMED);
    let named = names.iter().take(MAX_NAMED).map(|name| quoted(name));
    format!(
        "{} of the folder skipped (not pictures): {}",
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

/// The message for `defect`, followed by its remedy if it has one.
pub fn message(defect: &SourceDefect, names: &SettingNames) -> String {
    failure(ErrorKind::Malformed, defect, names).to_string()
}

/// Describes `defect` as a failure of this `kind`: what was found, and how it was handled or what
/// to do about it.
pub fn failure(kind: ErrorKind, defect: &SourceDefect, names: &SettingNames) -> Failure {
    let with_remedy =
        |(problem, remedy): (String, &str)| Failure::new(kind, problem).remedy(remedy);
    let problem = match *defect {
        SourceDefect::IrregularNotation {
            kind: notation,
            cells,
        } => format!("{} {}", counted(cells, "cell"), of_notation(notation)),
        SourceDefect::IrregularGroups { cells } => format!(
            "{} with irregular groups: the digits are read right-aligned, and fit",
            counted(cells, "cell")
        ),
        SourceDefect::ForeignSign {
            ref glyph,
            sign,
            cells,
        } => foreign_sign(glyph, sign, cells),
        SourceDefect::GarbledLabels { rows } => format!(
            "{} with a garbled or wrong label: placed by position",
            counted(rows, "row")
        ),
        SourceDefect::ExchangedLastRow { index } => format!(
            "rows a{index} and a5 are exchanged, as the missing parallax shows: \
             read in their right places"
        ),
        SourceDefect::MissingHeadings { days: 1, first } => format!(
            "the heading of {} is missing or does not fit its place, so the day is dated by position",
            first.in_words()
        ),
        SourceDefect::MissingHeadings { days, first } => format!(
            "{} without a heading that fits, the first being {}: dated by position \
             (a right-hand day is the left one plus 8)",
            counted(days, "day"),
            first.in_words()
        ),
        SourceDefect::GarbledHeadings { days } => format!(
            "{} with a garbled or impossible heading: dated by position",
            counted(days, "day")
        ),
        SourceDefect::UnusedLines { lines } => format!(
            "{} not used: a heading without rows, or numbers that do not form a row",
            counted(lines, "line")
        ),
        SourceDefect::CommentedOut { comments } => {
            let problem = format!(
                "{} with coefficients not used",
                counted(comments, "HTML comment")
            );
            return with_remedy((
                problem,
                "remove `<!--` and `-->` if they belong to the table",
            ));
        }
        SourceDefect::UnreadPages { defect, ref pages } => {
            return with_remedy(unread_pages(defect, pages));
        }
        SourceDefect::SuppliedPages { ref pages } => format!(
            "{} could not be read in full, but another source or decisions supply the days",
            page_numbers(pages)
        ),
        SourceDefect::UnusedPages { ref pages } => {
            format!(
                "{} not used: text, but no coefficients",
                page_numbers(pages)
            )
        }
        SourceDefect::UnusedPictures { ref pages } => format!(
            "{} skipped (no table found): {}",
            counted(pages.len(), "picture"),
            page_numbers(pages)
        ),
        SourceDefect::DoubtfulPages { doubt, ref pages } => doubtful_pages(doubt, pages),
        SourceDefect::ReadTwice { days, differing: 0 } => format!(
            "{} given more than once, with no legible cell that differs",
            counted(days, "day")
        ),
        SourceDefect::ReadTwice { days, differing } => format!(
            "{} given more than once, with {} read differently; the readings are weighed cell by cell",
            counted(days, "day"),
            counted(differing, "cell")
        ),
        SourceDefect::Superseded { days } => format!(
            "{} not used, since a reading of the same date is preferred to a generated or rounded day",
            counted(days, "day")
        ),
        SourceDefect::ReplacedByGenerated { days } => format!(
            "generated values replace {} transcribed as January 0 or December 32, since each date is taken from its own year",
            counted(days, "day")
        ),
        SourceDefect::SecondExample => String::from(
            "this worked example is not checked or kept, since a table has only one; check its source alone",
        ),
        SourceDefect::UnusedFiles { ref names } => unused_files(names),
        SourceDefect::NoPagesToPick => {
            String::from("pages were selected, but this file has no pages, so all of it is read")
        }
        SourceDefect::UnusedSheets { ref names } => format!(
            "{} not used (no rows of coefficients): {}",
            counted(names.len(), "sheet"),
            listed(names.iter().map(|name| quoted(name)))
        ),
        SourceDefect::SuppliedYear { days } => format!(
            "{} dated by a spreadsheet: read without the year that it supplied",
            counted(days, "day")
        ),
        SourceDefect::SurplusInRow { index, ref text } => {
            let problem = format!("{} fits no column of this a{index} row", quoted(text));
            return with_remedy((problem, "remove it or restore the row"));
        }
        SourceDefect::SurplusRows { rows: rows @ 2.. } => {
            let problem = format!(
                "{} from here on belong to no day, and are not in the table",
                counted(rows, "row")
            );
            return with_remedy((problem, "remove them, or give their day a heading"));
        }
        SourceDefect::SurplusRows { .. } => {
            let problem = "this day has an extra row".to_owned();
            return with_remedy((problem, "remove it, or restore the day it belongs to"));
        }
        SourceDefect::PrecisionInDegrees { stated } => precision(stated),
        SourceDefect::ExampleUndated => String::from(
            "cannot read the date and time of the worked example, \
             so it is not checked",
        ),
        SourceDefect::ExamplePartlyRead { ref unread } => format!(
            "cannot read {} of the worked example; the rest of it is checked",
            listed(unread.iter().map(example_part))
        ),
        SourceDefect::UnplacedRecord(ref defect) => return with_remedy(of_record(defect)),
        SourceDefect::Totals { rows } => format!("{} of totals not used", counted(rows, "row")),
        SourceDefect::ShortYears { first } => format!(
            "years have two digits: read as {first} to {}",
            first + CENTURY - 1
        ),
        SourceDefect::OutvotedDates { rows } => format!(
            "{} with a different date from the other two rows of the day: their date is used",
            counted(rows, "row")
        ),
        SourceDefect::UnknownKeys { keys, ref first } => format!(
            "{} not part of the format and not kept, the first being {}",
            counted(keys, "key"),
            quoted(first)
        ),
        SourceDefect::Retyped => String::from(
            "the file is valid only with plain spaces and dashes, \
             keys in lower case and no code fence, so it is read that way",
        ),
        SourceDefect::IdentifiedYear { year } => {
            format!("the year is not stated; the coefficients are those of {year}")
        }
        SourceDefect::UndatedRows { days, first } => format!(
            "{} without a date, the first being {}: the rows are taken to be consecutive days",
            counted(days, "day"),
            first.in_words()
        ),
        SourceDefect::UnusedYear { given, own } => format!(
            "{} {given} is not used: the dates have their own year, {own}",
            names.year
        ),
    };
    Failure::new(kind, problem)
}
