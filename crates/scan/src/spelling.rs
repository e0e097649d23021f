//! Finds known words among glyphs, by a weighted edit distance. A cost is a negative
//! log-probability.

use crate::glyph::{BLOT, Glyph};
use crate::statistics::median;
use crate::thresholds::{BLOT_COST, MAX_LETTER_COST, PHRASE_GAP, WORD_GAP, WORD_GAP_PITCHES};

pub fn cost(probability: f32) -> f32 {
    -probability.max(f32::MIN_POSITIVE).ln()
}

/// [`cost`], capped at [`MAX_LETTER_COST`]. Most probabilities are small enough to skip the
/// logarithm.
fn capped_cost(probability: f32) -> f32 {
    if probability > (-MAX_LETTER_COST).exp() {
        cost(probability)
    } else {
        MAX_LETTER_COST
    }
}

/// The runs of `line` between wide gaps.
pub fn phrases(line: &[Glyph]) -> impl Iterator<Item = &[Glyph]> {
    line.chunk_by(|one, next| next.x - one.x < PHRASE_GAP * one.height)
}

/// The largest distance between two glyphs of one word of `phrase`, in pixels. It adapts to a wide
/// typeface.
pub fn word_gap(phrase: &[Glyph]) -> f32 {
    let present = Vec::from_iter(phrase.iter().filter(|glyph| glyph.is_present()));
    let gaps = (present.windows(2))
        .map(|pair| (WORD_GAP_PITCHES * (pair[1].x - pair[0].x)).max(WORD_GAP * pair[0].height));
    median(gaps).unwrap_or(0.0)
}

/// The glyphs up to the first space wider than `gap`, where a point does not begin a word.
pub fn first_word(glyphs: &[Glyph], gap: f32) -> &[Glyph] {
    let is_joined = |one: &Glyph, next: &Glyph| {
        next.x - one.x <= gap || !one.is_present() || one.likeliest() == '.'
    };
    glyphs.chunk_by(is_joined).next().unwrap_or_default()
}

/// The cost of skipping `glyph`. A point or a comma is free, since it may or may not be printed.
pub fn skip_cost(glyph: &Glyph) -> f32 {
    if glyph.likeliest() == BLOT {
        return BLOT_COST;
    }
    capped_cost(1.0 - glyph.presence * (1.0 - glyph.probability('.')))
}

fn letter_cost(glyph: &Glyph, letter: char) -> f32 {
    let as_digit = match letter {
        'o' => glyph.probability('0'),
        'l' | 'i' => glyph.probability('1'),
        _ => 0.0,
    };
    capped_cost(glyph.presence * (glyph.probability(letter) + as_digit))
}

/// For each prefix of `glyphs`, the cost of its ending with `word`. The word must begin at the
/// first glyph or after a space.
pub fn endings(glyphs: &[Glyph], word: &str) -> Vec<f32> {
    let skips = Vec::from_iter(glyphs.iter().map(skip_cost));
    let mut costs = vec![0.0];
    for (index, glyph) in glyphs.iter().enumerate() {
        let ends_word =
            (glyphs.get(index + 1)).is_some_and(|next| next.x - glyph.x > WORD_GAP * glyph.height);
        costs.push(if ends_word {
            0.0
        } else {
            costs[index] + skips[index]
        });
    }
    for letter in word.chars() {
        // The cost of the prefix before the current glyph, without this letter.
        let mut before = costs[0];
        costs[0] += MAX_LETTER_COST;
        for (index, glyph) in glyphs.iter().enumerate() {
            let matched = before + letter_cost(glyph, letter);
            before = costs[index + 1];
            let lost = before + MAX_LETTER_COST;
            costs[index + 1] = matched.min(lost).min(costs[index] + skips[index]);
        }
    }
    costs
}

/// Whether a match of `word` at this `cost` has more than half of its letters.
pub fn is_mostly_seen(word: &str, cost: f32) -> bool {
    cost < MAX_LETTER_COST * word.len() as f32 / 2.0
}

/// The length of the prefix of `glyphs` that ends with `word`, allowing one wrong letter.
pub fn find(glyphs: &[Glyph], word: &str) -> Option<usize> {
    let costs = endings(glyphs, word).into_iter().enumerate();
    let (end, cost) = costs.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
    (cost < MAX_LETTER_COST + 1.0).then_some(end)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::glyph::set;

    #[test]
    fn a_word_is_found_with_one_fault_but_not_with_two_or_inside_another() {
        let found = |text| find(&set(text, 0.0, 0.0), "moon");
        assert_eq!(found("d23 m00n. 2012"), Some(7));
        assert_eq!(found("mcon"), Some(4));
        assert_eq!([found("mccn"), found("honeymoon")], [None, None]);
    }
}
