//! Transcribes the lines of a worked example, which the text reader then parses.
//!
//! The example's figures have no grid to check them against. A figure with an uncertain glyph is
//! therefore left out, and the example is reported as only partly read.

use crate::glyph::{BLOT, Glyph, SUBSCRIPT};
use crate::statistics::{Trend, median};
use crate::thresholds::{
    EXAMPLE_FIGURE_GAP, EXAMPLE_MAX_GAP, EXAMPLE_MIN_CONFIDENCE, EXAMPLE_MIN_PRESENCE,
    EXAMPLE_ROW_TOLERANCE, EXAMPLE_WORD_GAP, MAX_EXAMPLE_ROWS,
};
use crate::view::View;
use crate::{Boxed, spelling};

/// The text written for a figure that cannot be trusted.
const UNREAD: &str = "?";

fn course(glyphs: &[Glyph]) -> Option<Trend> {
    Trend::through(&Vec::from_iter(
        glyphs.iter().map(|glyph| (glyph.x, glyph.y)),
    ))
}

/// `lines` joined into rows, from the top.
fn rows(mut lines: Vec<Vec<Glyph>>, slope: f32, height: f32) -> Vec<Vec<Glyph>> {
    let level = |glyph: &Glyph| glyph.y - slope * glyph.x;
    lines.sort_by(|a, b| a[0].x.total_cmp(&b[0].x));
    let mut rows: Vec<Vec<Glyph>> = Vec::new();
    for line in lines {
        let continued = rows.iter_mut().find(|row| {
            let last = &row[row.len() - 1];
            (level(last) - level(&line[0])).abs() < EXAMPLE_ROW_TOLERANCE * height
                && line[0].x - last.x < EXAMPLE_MAX_GAP * height
        });
        match continued {
            Some(row) => row.extend(line),
            None => rows.push(line),
        }
    }
    rows.sort_by(|a, b| level(&a[0]).total_cmp(&level(&b[0])));
    rows
}

/// Whether the glyph at `index` of `part` may belong to a figure, and is not clear.
fn is_unclear(part: &[Glyph], index: usize) -> bool {
    let glyph = &part[index];
    // The 1 of UT1 is not a figure.
    let is_of_a_name = index
        .checked_sub(1)
        .is_some_and(|before| part[before].likeliest() == 't');
    let mut around = part[index.saturating_sub(1)..].iter().take(3);
    let is_figure = around.any(|other| other.is_present() && other.likeliest().is_ascii_digit());
    let weight: f32 = ("0123456789+-".chars().chain([BLOT]))
        .map(|character| glyph.probability(character))
        .sum();
    is_figure
        && !is_of_a_name
        && glyph.presence * weight > EXAMPLE_MIN_PRESENCE
        && (glyph.confidence() < EXAMPLE_MIN_CONFIDENCE || glyph.likeliest() == BLOT)
}

fn is_spaced(one: &Glyph, next: &Glyph) -> bool {
    match (one.likeliest(), next.likeliest()) {
        ('0'..='9', '0'..='9' | 'd' | 'h' | 'm' | 's' | '.' | '°' | '\'' | '"') => false,
        ('.' | '+' | '-', '0'..='9') | (_, '.') => false,
        ('a'..='z' | '?', 'a'..='z') => next.x - one.x > EXAMPLE_WORD_GAP * one.height,
        _ => true,
    }
}

/// The text of a `part` of a row, which has at most one figure.
fn part_text(part: &[Glyph]) -> String {
    if (0..part.len()).any(|index| is_unclear(part, index)) {
        return UNREAD.to_owned();
    }
    let present = Vec::from_iter(part.iter().filter(|glyph| glyph.is_present()));
    let words = present.chunk_by(|one, next| !is_spaced(one, next));
    let words = words.map(|word| String::from_iter(word.iter().map(|glyph| glyph.likeliest())));
    Vec::from_iter(words).join(" ")
}

/// Splits `glyphs` into the name that they end with and the glyphs before it. The network does not
/// know Greek letters, and may take one for a digit.
fn split_name(glyphs: &[Glyph]) -> (&[Glyph], String) {
    let is_near = |one: &Glyph, next: &Glyph| next.x - one.x < EXAMPLE_WORD_GAP * one.height;
    match glyphs {
        [rest @ .., first, last] if last.likeliest() == 't' && is_near(first, last) => {
            let name = if first.likeliest() == 't' {
                "TT"
            } else {
                "ΔT"
            };
            (rest, name.to_owned())
        }
        [rest @ .., last] if last.likeliest() == 'p' => (rest, "p".to_owned()),
        [rest @ .., one, last]
            if last.x - one.x < EXAMPLE_FIGURE_GAP * one.height && one.is_digit() =>
        {
            (&glyphs[..rest.len() + 2], String::new())
        }
        [rest @ .., _] => (rest, String::new()),
        [] => (glyphs, String::new()),
    }
}

fn text(row: &[Glyph]) -> String {
    let mut words = Vec::new();
    let mut sides = row
        .split(|glyph| glyph.is_present() && glyph.likeliest() == '=')
        .peekable();
    while let Some(side) = sides.next() {
        let is_named = sides.peek().is_some();
        let (side, name) = if is_named {
            split_name(side)
        } else {
            (side, String::new())
        };
        let parts = side.chunk_by(|one, next| next.x - one.x < EXAMPLE_FIGURE_GAP * one.height);
        words.extend(parts.map(part_text));
        words.extend(is_named.then(|| format!("{name} =")));
    }
    words.join("  ")
}

/// The glyphs of `row` after its label, if it is one of Horner's steps.
fn after_step_label(row: &[Glyph]) -> Option<&[Glyph]> {
    let [letter, index, rest @ ..] = row else {
        return None;
    };
    let is_index = index.likeliest() == SUBSCRIPT || index.is_digit();
    (letter.likeliest() == 'b' && is_index).then_some(rest)
}

/// The text of each of the `rows` of an example. Subscripts are too small to read, so the steps are
/// numbered in order, and only if all six are there.
fn transcribed(rows: &[Vec<Glyph>]) -> Vec<String> {
    let steps = rows.iter().filter_map(|row| after_step_label(row)).count();
    let mut step = 0;
    let mut texts = Vec::new();
    for row in rows {
        let body = after_step_label(row);
        step += usize::from(body.is_some());
        let figures = if step > 0 && steps != moonpoly_table::MAX_TERMS {
            UNREAD.to_owned()
        } else {
            text(body.unwrap_or(row))
        };
        texts.push(match body {
            Some(_) => format!("b{step} {figures}"),
            None => figures,
        });
    }
    texts
}

/// Whether `row` has the results, which follow the last step.
fn has_results(row: &[Glyph]) -> bool {
    row.iter().any(|glyph| glyph.likeliest() == '=')
}

/// The lines from the word `Example` to its results; none if it has no steps.
pub fn lines(view: &View, lines: &[Vec<Glyph>]) -> Vec<Boxed<String>> {
    let opens = |line: &[Glyph]| spelling::find(line, "example").is_some();
    let openings = lines.iter().filter(|line| opens(line));
    let Some(margin) = openings.map(|line| line[0].x).min_by(f32::total_cmp) else {
        return Vec::new();
    };
    let is_near = |glyph: &Glyph| glyph.x > margin - EXAMPLE_MAX_GAP * view.height;
    let seen = |line: &Vec<Glyph>| {
        let kept = line
            .iter()
            .filter(|glyph| glyph.presence > EXAMPLE_MIN_PRESENCE && is_near(glyph));
        Some(Vec::from_iter(kept.cloned())).filter(|line| line.iter().any(Glyph::is_present))
    };
    let lines = Vec::from_iter(lines.iter().filter_map(seen));
    let slope = median(lines.iter().filter_map(|line| Some(course(line)?.slope)));
    let mut rows = rows(lines, slope.unwrap_or(0.0), view.height);
    let Some(first_step) = rows.iter().position(|row| after_step_label(row).is_some()) else {
        return Vec::new();
    };
    let Some(first) = rows[..first_step].iter().rposition(|row| opens(row)) else {
        return Vec::new();
    };
    rows.drain(..first);
    rows.truncate(MAX_EXAMPLE_ROWS);
    let last_step = rows.iter().rposition(|row| after_step_label(row).is_some());
    let after = last_step.map_or(rows.len(), |last| last + 1);
    let results = rows[after..]
        .iter()
        .take_while(|row| has_results(row))
        .count();
    rows.truncate(after + results);

    let word = spelling::find(&rows[0], "example").unwrap_or(0);
    let mut boxed = vec![view.around("Example.".to_owned(), &rows[0])];
    rows[0].drain(..word);
    rows.retain(|row| !row.is_empty());
    let texts = transcribed(&rows).into_iter().zip(&rows);
    boxed.extend(texts.map(|(text, row)| view.around(text, row)));
    boxed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::glyph::set;

    #[test]
    fn a_row_with_an_unsure_digit_is_left_unread_and_the_steps_keep_their_numbers() {
        let mut rows = vec![set("b_ +0.000 4415", 0.0, 0.0); 6];
        rows[1][9].blur('1', 0.1);
        assert_eq!(
            transcribed(&rows)[..3],
            ["b1 +0.0004415", "b2 ?", "b3 +0.0004415"]
        );
        assert_eq!(transcribed(&rows[2..]), ["b1 ?", "b2 ?", "b3 ?", "b4 ?"]);
    }

    #[test]
    fn each_figure_keeps_its_name_and_a_greek_letter_is_no_digit() {
        let read = |row| text(&set(row, 0.0, 0.0));
        assert_eq!(
            read("tt = 13h 24m 55.32. hencep = 0.558 973 61"),
            "TT =  13h 24m 55.32. hence  p =  0.55897361"
        );
        assert_eq!(
            read("279.150 2434    6 = -20.982"),
            "279.1502434   =  -20.982"
        );
    }
}
