//! Gathers the marks of a page into lines. Lengths are in ems.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_text::fold::{DEGREE, FOREIGN};

use super::glyphs::ascii_equivalent;
use super::mark::{Mark, Upright, Visibility};

/// The step in the search for a scan's skew, which covers 6° either way. One step of 0.1° moves the
/// end of a line by a tenth of an em.
const SKEW_STEP: f64 = 0.1 * std::f64::consts::PI / 180.0;
const SKEW_STEPS: i32 = 60;
/// The number of marks used to estimate the skew. More would only cost time.
const SKEW_SAMPLE: usize = 600;
/// A skew is corrected only if it improves the alignment of the marks by this factor.
const SKEW_GAIN: f64 = 1.1;
/// Marks within this height share a baseline.
const SAME_BASELINE: f64 = 0.25;
/// Subscripts and superscripts are within this distance of their line. The next line is a whole em
/// away.
const SAME_LINE: f64 = 0.62;
/// Type over this size is a title or a watermark, and shares no line with the table.
const LARGE: f64 = 2.2;
/// A glyph printed again within this fraction of its width is one glyph, made bold or shadowed.
const OVERPRINT: f64 = 0.4;
/// Marks that may come between two such copies.
const OVERPRINT_REACH: usize = 4;

/// Marks from left to right.
pub type Line = Vec<Mark>;

/// Whether `mark` is neither large nor faint.
pub fn is_text(mark: &Mark, em: f64) -> bool {
    mark.size < LARGE * em && matches!(mark.ink, Visibility::Dark | Visibility::Hidden)
}

/// A score of how well the marks line up if the lines run at `angle`. It counts the pairs of
/// sampled marks that share a baseline, weighted by their closeness.
fn alignment(page: &Upright, angle: f64) -> f64 {
    let (sin, cos) = angle.sin_cos();
    let sample = page
        .marks
        .iter()
        .step_by(1 + page.marks.len() / SKEW_SAMPLE);
    let mut heights = Vec::from_iter(
        sample.map(|mark| (mark.baseline() * cos - mark.left() * sin) / (SAME_BASELINE * page.em)),
    );
    heights.sort_unstable_by(f64::total_cmp);
    let nearness = |n: usize| -> f64 {
        let weights = heights[n + 1..]
            .iter()
            .map(|next| 1.0 - (next - heights[n]));
        weights.take_while(|&weight| weight > 0.0).sum()
    };
    (0..heights.len()).map(nearness).sum()
}

/// Whether most marks of `page` share their exact baseline with one far along
/// it, as in any typeset page.
fn is_level(page: &Upright) -> bool {
    /// The distance along a line, in ems, over which baselines must agree to a hundredth of an em.
    /// That is less than one step of the search for skew.
    const FAR: f64 = 20.0;
    const STEPS_AN_EM: f64 = 100.0;

    let mut baselines: BTreeMap<i64, Vec<f64>> = BTreeMap::new();
    for mark in &page.marks {
        let height = (STEPS_AN_EM * mark.baseline() / page.em).round() as i64;
        baselines.entry(height).or_default().push(mark.left());
    }
    let long = baselines.values().filter(|lefts| {
        lefts
            .iter()
            .any(|left| (left - lefts[0]).abs() > FAR * page.em)
    });
    2 * long.map(Vec::len).sum::<usize>() > page.marks.len()
}

/// Removes the skew of `page`. An OCR layer sets each word upright at its position in the scan, so
/// only the positions show the skew.
pub fn deskewed(page: Upright) -> Upright {
    if is_level(&page) {
        return page;
    }
    let angles = (-SKEW_STEPS..=SKEW_STEPS).map(|step| f64::from(step) * SKEW_STEP);
    let best = (angles.map(|angle| (alignment(&page, angle), angle)))
        .max_by(|(one, _), (other, _)| one.total_cmp(other));
    match best {
        Some((score, angle)) if score > SKEW_GAIN * alignment(&page, 0.0) => page.levelled(angle),
        _ => page,
    }
}

/// Groups `marks` into lines by their baselines, with their subscripts and superscripts.
fn by_baseline(mut marks: Vec<Mark>, em: f64) -> Vec<Line> {
    marks.sort_by(|a, b| a.baseline().total_cmp(&b.baseline()));
    let mut levels: Vec<Line> = Vec::new();
    for mark in marks {
        match levels.last_mut() {
            Some(level) if mark.baseline() - level[0].baseline() < SAME_BASELINE * em => {
                level.push(mark)
            }
            _ => levels.push(vec![mark]),
        }
    }
    // The levels with most marks become lines, and each other level joins the nearest line.
    levels.sort_by_key(|level| std::cmp::Reverse(level.len()));
    const STEPS_A_LINE: i64 = 100;
    let mut lines: BTreeMap<i64, Line> = BTreeMap::new();
    for level in levels {
        let middle = level[level.len() / 2].baseline();
        let height = (STEPS_A_LINE as f64 * middle / (SAME_LINE * em)) as i64;
        let near =
            lines.range(height.saturating_sub(STEPS_A_LINE)..=height.saturating_add(STEPS_A_LINE));
        let nearest = near
            .map(|(&own, _)| own)
            .min_by_key(|own| own.abs_diff(height));
        lines
            .entry(nearest.unwrap_or(height))
            .or_default()
            .extend(level);
    }
    lines.into_values().collect()
}

fn overlap(one: &Mark, other: &Mark) -> f64 {
    one.right().min(other.right()) - one.left().max(other.left())
}

fn is_copy(mark: &Mark, earlier: &Mark) -> bool {
    mark.text == earlier.text && mark.left() - earlier.left() <= OVERPRINT * mark.width
}

/// Combines a decimal point and the unit sign printed above it into one mark, such as `°·`. They
/// may come in either order.
fn stacked(first: &Mark, second: &Mark) -> Option<Mark> {
    if first.text == "′·" && second.text == "′" {
        // TeX builds the sign for seconds from two primes.
        let (text, width) = ("″·".to_owned(), second.right() - first.left());
        return Some(Mark {
            text,
            width,
            ..first.clone()
        });
    }
    let (unit, point) = match (
        ascii_equivalent(&first.text),
        ascii_equivalent(&second.text),
    ) {
        (_, b'.') => (first, second),
        (b'.', _) => (second, first),
        _ => return None,
    };
    let sign = match ascii_equivalent(&unit.text) {
        DEGREE | FOREIGN | b'o' => "°",
        b'd' | b'h' | b'm' | b's' | b'\'' | b'"' => &unit.text,
        _ => return None,
    };
    (overlap(unit, point) > point.width / 2.0).then(|| {
        let mut both = point.clone();
        both.text.insert_str(0, sign);
        both.origin.x = first.left();
        both.width = first.right().max(second.right()) - first.left();
        both
    })
}

/// Sorts `marks` from left to right and removes overprinted copies. Of a glyph and its shadow, the
/// darker is kept.
fn without_copies(mut marks: Vec<Mark>) -> Line {
    marks.sort_by(|a, b| a.left().total_cmp(&b.left()));
    let mut line: Line = Vec::with_capacity(marks.len());
    for mark in marks {
        let mut latest = line.iter_mut().rev().take(OVERPRINT_REACH);
        match latest.find(|earlier| is_copy(&mark, earlier)) {
            Some(earlier) if mark.ink == Visibility::Dark && earlier.ink != Visibility::Dark => {
                *earlier = mark
            }
            Some(_) => {}
            None => line.push(mark),
        }
    }
    line
}

fn with_stacks(mut line: Line) -> Line {
    line.dedup_by(|second, first| stacked(first, second).map(|both| *first = both).is_some());
    line
}

/// Whether `mark` is printed across `other` and is not part of the table. That is so if it is the
/// fainter of the two, or is a letter on a digit.
fn intrudes(mark: &Mark, other: &Mark) -> bool {
    let is_fainter = mark.ink == Visibility::Faint && other.ink != Visibility::Faint;
    let is_letter_on_digit = ascii_equivalent(&mark.text).is_ascii_alphabetic() && other.is_digit();
    (is_fainter || is_letter_on_digit)
        && mark.run != other.run
        && overlap(mark, other) > OVERPRINT * mark.width.max(other.width)
}

/// Separates the marks at one height into a line of text and a watermark that crosses it. White
/// text among dark digits is invisible, and is dropped.
fn without_watermark(mut marks: Vec<Mark>) -> [Line; 2] {
    if marks
        .iter()
        .any(|mark| mark.ink == Visibility::Dark && mark.is_digit())
    {
        marks.retain(|mark| mark.ink != Visibility::White);
    }
    let marks = without_copies(marks);
    let pairs = marks
        .windows(2)
        .flat_map(|pair| [(&pair[0], &pair[1]), (&pair[1], &pair[0])]);
    let intruders = Vec::from_iter(
        pairs
            .filter(|(mark, other)| intrudes(mark, other))
            .map(|(mark, _)| mark),
    );
    let is_faint = intruders.iter().any(|mark| mark.ink == Visibility::Faint);
    let runs = BTreeSet::from_iter(intruders.iter().map(|mark| mark.run));
    let (watermark, text) = marks.into_iter().partition(|mark| {
        if is_faint {
            mark.ink == Visibility::Faint
        } else {
            runs.contains(&mark.run)
        }
    });
    [with_stacks(text), watermark]
}

/// Removes the marks from `page`, and returns them as lines from the top down.
pub fn find(page: &mut Upright) -> Vec<Line> {
    let (small, large) = (page.marks.drain(..)).partition(|mark| mark.size < LARGE * page.em);
    let mut lines: Vec<Line> = [small, large]
        .into_iter()
        .flat_map(|marks| by_baseline(marks, page.em))
        .flat_map(without_watermark)
        .filter(|line| !line.is_empty())
        .collect();
    lines.sort_by(|a, b| a[0].baseline().total_cmp(&b[0].baseline()));
    lines
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pdf::mark::set;

    fn read(marks: Vec<Mark>) -> Vec<String> {
        let lines = find(&mut deskewed(Upright::new(marks, 0.0)));
        let text = |line: &Line| line.iter().map(|mark| mark.text.as_str()).collect();
        lines.iter().map(text).collect()
    }

    fn inked(text: &str, x: f64, ink: Visibility) -> Vec<Mark> {
        let marks = set(text, x, 20.0).into_iter();
        marks.map(|mark| Mark { ink, ..mark }).collect()
    }

    #[test]
    fn a_subscript_and_a_degree_sign_over_the_point_stay_in_their_line() {
        let marks = [
            set("a  353·4028", 0.0, 20.0),
            set("0", 5.0, 23.0),
            set("ç", 30.5, 16.0),
            set("a1 11·2276", 0.0, 30.0),
        ];
        assert_eq!(read(marks.concat()), ["a0353°·4028", "a111·2276"]);
        let seconds = [set("55·  97", 0.0, 20.0), set("′′", 10.5, 16.0)];
        assert_eq!(read(seconds.concat()), ["55″·97"]);
    }

    #[test]
    fn overprinted_white_and_faint_marks_leave_the_digits_alone() {
        let row = || set("1100+", 0.0, 20.0);
        assert_eq!(read([row(), set("1100+", 0.3, 20.2)].concat()), ["1100+"]);
        assert_eq!(
            read([row(), inked("99", 40.0, Visibility::White)].concat()),
            ["1100+"]
        );
        assert_eq!(
            read([row(), inked("COPY", 2.0, Visibility::Faint)].concat()),
            ["1100+", "COPY"]
        );
        assert_eq!(
            read([row(), inked("COPY 2", 2.0, Visibility::Dark)].concat()),
            ["1100+", "COPY2"]
        );
        assert_eq!(
            read([inked("1100+", -0.6, Visibility::Faint), row()].concat()),
            ["1100+"]
        );
        assert_eq!(
            read([row(), inked("0+", 40.0, Visibility::Faint)].concat()),
            ["1100+0+"]
        );
    }

    #[test]
    fn upright_words_on_skewed_lines_are_levelled() {
        let words = (0..60).flat_map(|n| {
            let (x, row) = (70.0 * f64::from(n % 6), n / 6);
            set(
                &format!("{row}{row}{row}"),
                x,
                11.0 * f64::from(row) - 0.05 * x,
            )
        });
        let expected = (0..10).map(|row| row.to_string().repeat(18));
        assert_eq!(read(words.collect()), Vec::from_iter(expected));
    }
}
