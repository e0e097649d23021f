//! Rescue for cells that a spreadsheet turned into numbers: `755-` into −755, and `5773+` into 5773. Most
//! programs do that to the cells of one group, and some to every cell.

use moonpoly_diagnostic::{Entry, NotationDefect};

use super::cell::Cell;
use crate::Fragment;
use crate::grammar::cell::{FIRST_GROUP, LAST_POINTED};

/// The plus signs count as lost if there are this many unsigned cells for each one that has a plus.
/// A cell that was fixed in place has its plus again.
const UNSIGNED_FOR_EACH_PLUS: usize = 4;

/// Whether `text` is as many digits as a last group can have.
fn is_group(text: &str) -> bool {
    (1..=FIRST_GROUP).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a group without a sign is positive in rows with these `bodies`. That is so if the longer
/// cells have their plus and the one-group cells do not, and either some have a leading minus or
/// the text `is_a_workbook`.
pub fn have_lost_their_plus(bodies: &[Fragment<'_>], is_a_workbook: bool) -> bool {
    let fields = (bodies.iter().filter(|body| body.contains('\t')))
        .flat_map(|body| body.as_str().split('\t').map(str::trim));
    let count = |wanted: fn(&str) -> bool| fields.clone().filter(|field| wanted(field)).count();
    count(is_group)
        > UNSIGNED_FOR_EACH_PLUS * count(|field| field.strip_suffix('+').is_some_and(is_group))
        && count(|field| field.ends_with('+')) > 0
        && (is_a_workbook || count(|field| field.strip_prefix('-').is_some_and(is_group)) > 0)
}

/// Whether rows with these `bodies` have had every cell made a number. Most rows then consist of whole numbers,
/// some longer than a group, and about half with a leading minus. Print that has lost its signs has no minus.
pub fn are_all_numbers(bodies: &[Fragment<'_>]) -> bool {
    /// The whole numbers must include one negative and one long number in this many.
    const ONE_IN: usize = 8;

    let is_whole = |body: &&Fragment<'_>| {
        body.split_whitespace()
            .all(|word| word.parse::<i64>().is_ok())
    };
    let rows = bodies.iter().filter(is_whole);
    let words = Vec::from_iter(
        rows.clone()
            .flat_map(|body| body.as_str().split_whitespace()),
    );
    let is_common =
        |wanted: fn(&&&str) -> bool| ONE_IN * words.iter().filter(wanted).count() > words.len();
    2 * rows.count() > bodies.len()
        && is_common(|word| word.starts_with('-'))
        && is_common(|word| word.trim_start_matches('-').len() > FIRST_GROUP)
}

/// Reads `text` as the last digits of coefficient a`index`, if it is a whole number and that row has no point.
pub fn whole(text: &str, index: usize) -> Option<Cell> {
    let units: i32 = text.parse().ok().filter(|_| index > LAST_POINTED)?;
    Some(Cell {
        notation_defects: vec![NotationDefect::MadeNumber],
        ..Cell::new(Entry::regular(units.into()), 0.0)
    })
}

/// Like [`whole`], for a cell of one group among printed cells.
pub fn cell(text: &str, index: usize, plus_is_lost: bool) -> Option<Cell> {
    let is_number = text
        .strip_prefix('-')
        .map_or(plus_is_lost && is_group(text), is_group);
    is_number.then(|| whole(text, index))?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plus_is_supplied_only_where_every_short_cell_has_lost_it() {
        let lost = |row, is_a_workbook| have_lost_their_plus(&[Fragment::new(row)], is_a_workbook);
        assert!(lost("\t7 819+\t-891\t312", false) && lost("\t7 819+\t891-\t312", true));
        assert!(!lost("\t7 819+\t891-\t312", false));
        assert!(!lost("\t7 819+\t891\t312+", true) && !lost("\t7 819\t891\t312", true));
        let units = |text, is_lost| cell(text, 4, is_lost).and_then(|cell| cell.entry.value);
        assert_eq!(
            [
                units("-891", false),
                units("312", true),
                units("312", false)
            ],
            [Some(-891), Some(312), None]
        );
    }
}
