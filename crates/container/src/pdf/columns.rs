//! Splits a sheet into blocks of text in reading order: two pages side by side, and any text
//! written across them at another angle.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use hayro_interpret::kurbo::{Size, Vec2};

use super::glyphs::ascii_equivalent;
use super::lines;
use super::mark::{Mark, Upright, median};

/// The largest angle between the lines of one page, in radians. It is 4°, as in the text layer of a
/// curled page. Watermarks are set at 30° or more.
const SAME_DIRECTION: f64 = 0.07;
/// Directions of text that are distinguished: the page's, a stamp's and a watermark's. Any further
/// text is put with the last direction.
const MAX_DIRECTIONS: usize = 4;
/// The fractions of a sheet's width between which the gutter of two pages may lie.
const MIDDLE: [f64; 2] = [0.35, 0.65];
/// The narrowest gutter between two pages, in ems.
const NARROWEST_GUTTER: f64 = 1.0;
/// Lines that may run across both pages, such as a library's header and footer. A column of labels
/// has more.
const MAX_CROSSINGS: i32 = 4;
/// Half a sheet is a page of its own if this many lines, one day's worth, begin with a label.
const MIN_LABELS: usize = 6;
/// Half a sheet is a page of prose if it has this many letters.
const MIN_LETTERS: usize = 300;

fn commonest_angle(marks: &[Mark]) -> f64 {
    let mut counts: BTreeMap<i64, (usize, Vec2)> = BTreeMap::new();
    for mark in marks {
        let step = (mark.direction.angle() / SAME_DIRECTION).round() as i64;
        counts.entry(step).or_insert((0, mark.direction)).0 += 1;
    }
    let Some(&(_, near)) = counts.values().max_by_key(|(count, _)| count) else {
        return 0.0;
    };
    let turns = marks.iter().map(|mark| turn_between(near, mark.direction));
    near.angle() + median(turns.filter(|turn| turn.abs() < SAME_DIRECTION)).unwrap_or(0.0)
}

fn turn_between(from: Vec2, to: Vec2) -> f64 {
    from.cross(to).atan2(from.dot(to))
}

/// Groups `marks` by their direction, the commonest first.
fn by_direction(mut marks: Vec<Mark>) -> Vec<Upright> {
    let mut groups = Vec::new();
    while !marks.is_empty() {
        let angle = commonest_angle(&marks);
        let (direction, is_last) = (Vec2::from_angle(angle), groups.len() + 1 == MAX_DIRECTIONS);
        let (along, others) = marks.into_iter().partition(|mark| {
            is_last || turn_between(direction, mark.direction).abs() < SAME_DIRECTION
        });
        groups.push(Upright::new(along, angle));
        marks = others;
    }
    groups
}

/// The middle of the widest vertical strip between `from` and `to` that at most `crossings` lines
/// of text cross.
fn gutter(sheet: &Upright, [from, to]: [f64; 2], crossings: i32) -> Option<f64> {
    let marks = sheet
        .marks
        .iter()
        .filter(|mark| lines::is_text(mark, sheet.em));
    let mut edges = Vec::from_iter(marks.flat_map(|mark| [(mark.left(), 1), (mark.right(), -1)]));
    edges.sort_by(|(one, _), (other, _)| one.total_cmp(other));
    let (mut depth, mut start, mut strips) = (0, None, Vec::new());
    for (x, step) in edges {
        depth += step;
        if depth == crossings && step < 0 {
            start = Some(x);
        } else if depth > crossings {
            strips.extend(start.take().map(|start| start..x));
        }
    }
    let width = |strip: &Range<f64>| strip.end - strip.start;
    strips.retain(|strip| {
        width(strip) > NARROWEST_GUTTER * sheet.em && strip.start < to && strip.end > from
    });
    let widest = strips.iter().max_by(|a, b| width(a).total_cmp(&width(b)))?;
    Some(widest.start.midpoint(widest.end))
}

/// Whether `half` is a page of its own. The right-hand days of one page are not, because their
/// lines begin with numbers and not with labels.
fn is_a_page(half: Upright) -> bool {
    let digits = half.marks.iter().filter(|mark| mark.is_digit()).count();
    let letters = (half.marks.iter()).filter(|mark| mark.text.starts_with(char::is_alphabetic));
    if letters.count() > digits.max(MIN_LETTERS) {
        return true;
    }
    let lines = lines::find(&mut lines::deskewed(half));
    let labelled = lines.iter().filter(|line| match &line[..] {
        [letter, index, ..] => {
            ascii_equivalent(&letter.text).eq_ignore_ascii_case(&b'a') && index.is_digit()
        }
        _ => false,
    });
    labelled.count() >= MIN_LABELS
}

/// The two pages of `sheet`, if it has two that meet at `cut`. Text that crosses the cut stays
/// whole and goes with the left page.
fn halves(sheet: &Upright, cut: f64) -> Option<Vec<Upright>> {
    let near = sheet
        .marks
        .iter()
        .filter(|mark| (mark.left() - cut).abs() < NARROWEST_GUTTER * sheet.em / 2.0);
    let across = BTreeSet::from_iter(near.map(|mark| mark.run));
    let (left, right): (Vec<Mark>, _) = (sheet.marks.iter().cloned())
        .partition(|mark| mark.left() < cut || across.contains(&mark.run));
    is_a_page(sheet.part(right.clone())).then(|| vec![sheet.part(left), sheet.part(right)])
}

/// `sheet`, which is of this `size`, as one page or two.
fn pages(sheet: Upright, size: Size) -> Vec<Upright> {
    let paper = sheet.turn.transform_rect_bbox(size.to_rect());
    let middle = MIDDLE.map(|part| paper.x0 + part * paper.width());
    let mut cuts = [0, MAX_CROSSINGS]
        .into_iter()
        .filter_map(|crossings| gutter(&sheet, middle, crossings));
    cuts.find_map(|cut| halves(&sheet, cut))
        .unwrap_or_else(|| vec![sheet])
}

/// The blocks of `marks` on a sheet of this `size`, in reading order and deskewed.
pub fn in_reading_order(marks: Vec<Mark>, size: Size) -> impl Iterator<Item = Upright> {
    let sheets = by_direction(marks).into_iter();
    sheets
        .flat_map(move |sheet| pages(sheet, size))
        .map(lines::deskewed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pdf::mark::set;

    fn parts(right: &str) -> usize {
        let rows = (0..6).flat_map(|n| {
            let y = 12.0 * f64::from(n);
            [set("a2  625 624-  966 800-", 20.0, y), set(right, 220.0, y)].concat()
        });
        let foot = set(&"printed by the library ".repeat(2), 100.0, 90.0);
        in_reading_order(rows.chain(foot).collect(), Size::new(400.0, 100.0)).count()
    }

    #[test]
    fn a_sheet_is_cut_before_another_page_but_not_before_the_right_hand_days() {
        assert_eq!(parts("a2  236 132+  5733 731-"), 2);
        assert_eq!(parts(&"some words ".repeat(7)), 2);
        assert_eq!(parts("236 132+  5733 731-"), 1);
    }
}
