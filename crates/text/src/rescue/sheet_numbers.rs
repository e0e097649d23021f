//! Rescue for cells of one group that a spreadsheet turned into numbers: `755-`
//! into −755, and `5773+` into 5773.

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

/// Reads `text` as such a number, if it is one and coefficient a`index` can be that small.
pub fn cell(text: &str, index: usize, plus_is_lost: bool) -> Option<Cell> {
    let is_number = text
        .strip_prefix('-')
        .map_or(plus_is_lost && is_group(text), is_group);
    let units = text
        .parse()
        .ok()
        .filter(|_| is_number && index > LAST_POINTED)?;
    Some(Cell {
        notation_defects: vec![NotationDefect::MadeNumber],
        ..Cell::new(Entry::regular(units), 0.0)
    })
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
