//! Error recovery for damaged pages. The grammar reads a well-formed page without it.
//!
//! | Rescue | Damage |
//! |---|---|
//! | [`flow`] | Line breaks that mean nothing, and doubled spaces |
//! | [`separators`] | Commas, semicolons or bars between the cells |
//! | [`fonts`] | Points and subscripts that a converter has set apart |
//! | [`foreign_signs`] | Another character for a sign, throughout |
//! | [`digit_signs`] | A digit for a sign, throughout |
//! | [`sheet_dates`], [`sheet_numbers`] | What a spreadsheet converted |
//! | [`lines`] | Rows run together, or with a lost or garbled label |
//! | [`heading`] | Headings misread, or spelt another way |
//! | [`captions`] | Dates among other words, or repeated in each column or row |
//! | [`blocks`] | Rows or headings lost, repeated or exchanged |
//! | [`columns`] | Columns that have not been typed |
//! | [`dates`] | Days without a heading, and pages without a head |
//! | [`split`], [`row`], [`align`] | Cells torn, run together or missing |
//! | [`cell`], [`decimal`], [`lookalike`] | Wrong points, signs and characters |
//!
//! A rescue never invents a digit or a sign. If the characters do not determine a cell, it is
//! recorded as a defect for the decoder to resolve or report.

pub mod align;
pub mod blocks;
pub mod captions;
pub mod cell;
pub mod columns;
pub mod dates;
pub mod decimal;
pub mod digit_signs;
pub mod flow;
pub mod fonts;
pub mod foreign_signs;
pub mod heading;
pub mod lines;
pub mod lookalike;
pub mod row;
pub mod separators;
pub mod sheet_dates;
pub mod sheet_numbers;
pub mod split;
pub mod surplus;

use crate::fold::{Depth, Folded};
use crate::{LocatedDefect, Transcript};

/// Folds `source` so that each row is one line, with whitespace between its cells and ASCII signs.
pub fn normalise(source: Transcript<'_>) -> (Folded<'_>, Vec<LocatedDefect>) {
    let mut folded = Folded::new(source, Depth::Markup);
    separators::join_quoted_lines(&mut folded);
    if flow::line_breaks_are_arbitrary(&folded.text()) {
        folded = flow::reflowed(source);
    } else {
        if flow::spaces_are_doubled(&folded.text()) {
            folded = Folded::new(source, Depth::Halved);
            separators::join_quoted_lines(&mut folded);
        }
        separators::make_tabs(&mut folded);
        fonts::raise_subscripts(&mut folded);
    }
    fonts::close_up_points(&mut folded);
    let mut source_defects = digit_signs::restore(&mut folded);
    source_defects.extend(foreign_signs::restore(&mut folded));
    (folded, source_defects)
}

#[cfg(test)]
fn normalised(source: &str) -> String {
    normalise(Transcript::plain(source))
        .0
        .text()
        .as_str()
        .to_owned()
}
