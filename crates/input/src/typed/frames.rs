//! Refuses data frames that pandas has rounded or abridged for display.

use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_text::fold::Folded;
use moonpoly_text::{Fragment, ReadError, pattern};

use super::calendar::DatedRow;

/// The decimals that pandas shows unless it is told otherwise.
const SHOWN_DECIMALS: usize = 6;

fn refusal(folded: &Folded<'_>, at: Fragment<'_>, problem: &str) -> ReadError {
    let failure = Failure::new(ErrorKind::Unsupported, problem)
        .remedy("write the frame with `to_csv`, or give `to_string` or `to_html` a float_format");
    ReadError::at(folded.locate(at), failure)
}

/// Refuses a frame printed with pandas' default format. Columns of large values are rounded to six
/// decimals while those with an exponent keep their digits, so the table has no single precision.
pub fn refuse_printed(folded: &Folded<'_>, rows: &[DatedRow<'_>]) -> Result<(), ReadError> {
    let mut fields = (rows.iter().flat_map(|dated| &dated.row.cells))
        .map(|&(_, field)| field)
        .filter(|field| field.contains('.'));
    let is_shown = |field: Fragment<'_>| {
        let decimals = field.split(['.', 'e']).nth(1);
        decimals.is_some_and(|digits| digits.len() == SHOWN_DECIMALS)
    };
    let has_exponent = |field: &Fragment<'_>| field.contains('e');
    let is_printed =
        fields.clone().all(is_shown) && fields.clone().any(|field| has_exponent(&field));
    match fields.find(|field| is_printed && !has_exponent(field)) {
        Some(rounded) => Err(refusal(
            folded,
            rounded,
            "this is a pandas frame as `to_string` or `to_html` prints it, \
             with some columns rounded to 6 decimals",
        )),
        None => Ok(()),
    }
}

/// Refuses a frame from which pandas has left out rows or columns.
pub fn refuse_abridged(folded: &Folded<'_>) -> Result<(), ReadError> {
    let text = folded.text();
    if !text.contains("...") {
        return Ok(());
    }
    match pattern!(r"(?-u)\b\d+ rows [x\x1a] \d+ columns").find(&text) {
        Some(found) => Err(refusal(
            folded,
            text.slice(found.range()),
            "this is a pandas frame as it is shown on a screen, with parts left out",
        )),
        None => Ok(()),
    }
}
