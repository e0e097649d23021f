//! Joins lines that are parts of one line. Large type gives one ridge along its tops and another
//! along its feet, and faint type gives a ridge in pieces.

use crate::glyph::Glyph;
use crate::thresholds::{SAME_GLYPH_DISTANCE, SPLICE_MAX_GAP, SPLICE_TOLERANCE};

/// The first and last glyphs of `line` that are likelier there than not.
fn ends(line: &[Glyph]) -> Option<(&Glyph, &Glyph)> {
    let mut present = line.iter().filter(|glyph| glyph.is_present());
    let first = present.next()?;
    Some((first, present.next_back().unwrap_or(first)))
}

/// Whether a line that begins with `first` belongs to `line`.
fn continues(line: &[Glyph], first: &Glyph) -> bool {
    ends(line).is_some_and(|(_, last)| {
        let beside = line
            .iter()
            .find(|own| own.is_present() && own.x >= first.x)
            .unwrap_or(last);
        first.x < last.x + SPLICE_MAX_GAP * last.height
            && (first.y - beside.y).abs() < SPLICE_TOLERANCE * beside.height
    })
}

/// Appends to `line` the part of `later` that extends beyond it. They are cut in the middle of
/// their overlap, because the network is least reliable at the ends of a strip.
fn extend(line: &mut Vec<Glyph>, later: Vec<Glyph>) {
    let (Some((_, end)), Some((start, last))) = (ends(line), ends(&later)) else {
        return;
    };
    let same = SAME_GLYPH_DISTANCE * end.height;
    if last.x > end.x + same {
        let seam = (start.x + end.x) / 2.0;
        line.retain(|glyph| glyph.x <= seam);
        let reached = ends(line).map_or(f32::MIN, |(_, last)| last.x + same);
        line.extend(
            later
                .into_iter()
                .filter(|glyph| glyph.x > reached.max(seam - same)),
        );
        line.sort_by(|a, b| a.x.total_cmp(&b.x));
    }
}

/// `lines` with their parts joined, and without those that have no glyph.
pub fn spliced(lines: impl Iterator<Item = Vec<Glyph>>) -> Vec<Vec<Glyph>> {
    let mut lines: Vec<(Glyph, Vec<Glyph>)> = lines
        .filter_map(|line| Some((ends(&line)?.0.clone(), line)))
        .collect();
    lines.sort_by(|(a, _), (b, _)| a.x.total_cmp(&b.x));
    let mut spliced: Vec<Vec<Glyph>> = Vec::new();
    for (first, line) in lines {
        match spliced
            .iter_mut()
            .rev()
            .find(|earlier| continues(earlier, &first))
        {
            Some(earlier) => extend(earlier, line),
            None => spliced.push(line),
        }
    }
    spliced
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::glyph::set;

    #[test]
    fn overlapping_parts_give_each_glyph_once_and_the_next_row_stays_apart() {
        let parts = [
            set("2012", 61.0, 2.0),
            set("moon. 20", 0.0, 0.0),
            set("daily", 50.0, 20.0),
        ];
        let texts = spliced(parts.into_iter())
            .into_iter()
            .map(|line| String::from_iter(line.iter().map(Glyph::likeliest)));
        assert_eq!(Vec::from_iter(texts), ["moon.2012", "daily"]);
    }
}
