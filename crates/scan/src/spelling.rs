//! Finds known words among glyphs. A cost is minus the logarithm of a chance.

use crate::glyph::{BLOT, Glyph};
use crate::statistics::median;

/// The most that one wrong, lost or extra glyph costs. Small type is misread
/// more often than the network believes.
const WORST_LETTER: f32 = 5.0;
/// What each mark of a blot costs. A clogged letter has about five.
const BLOT_MARK: f32 = 0.4;
/// Centres this many digit heights apart are in different words, and this many
/// in different phrases.
const WORD_GAP: f32 = 1.15;
const PHRASE_GAP: f32 = 2.6;

pub fn cost(chance: f32) -> f32 {
    -chance.max(f32::MIN_POSITIVE).ln()
}

/// [`cost`], up to [`WORST_LETTER`]. Most chances are so small as to need no logarithm.
fn capped_cost(chance: f32) -> f32 {
    if chance > (-WORST_LETTER).exp() {
        cost(chance)
    } else {
        WORST_LETTER
    }
}

/// The runs of `line` between wide gaps.
pub fn phrases(line: &[Glyph]) -> impl Iterator<Item = &[Glyph]> {
    line.chunk_by(|one, next| next.x - one.x < PHRASE_GAP * one.height)
}

/// In pixels, how far apart two glyphs of one word of `phrase` may be. A wide face
/// shows its own measure.
pub fn word_gap(phrase: &[Glyph]) -> f32 {
    /// Halfway between a typewriter's step and two.
    const STEPS: f32 = 1.5;

    let present = Vec::from_iter(phrase.iter().filter(|glyph| glyph.is_present()));
    let gaps = (present.windows(2))
        .map(|pair| (STEPS * (pair[1].x - pair[0].x)).max(WORD_GAP * pair[0].height));
    median(gaps).unwrap_or(0.0)
}

/// The glyphs up to the first space wider than `gap`, where a point does not begin a word.
pub fn first_word(glyphs: &[Glyph], gap: f32) -> &[Glyph] {
    let is_joined = |one: &Glyph, next: &Glyph| {
        next.x - one.x <= gap || !one.is_present() || one.likeliest() == '.'
    };
    glyphs.chunk_by(is_joined).next().unwrap_or_default()
}

/// The cost of leaving `glyph` out. Points and commas come and go.
pub fn skip_cost(glyph: &Glyph) -> f32 {
    if glyph.likeliest() == BLOT {
        return BLOT_MARK;
    }
    capped_cost(1.0 - glyph.presence * (1.0 - glyph.chance('.')))
}

fn letter_cost(glyph: &Glyph, letter: char) -> f32 {
    let as_digit = match letter {
        'o' => glyph.chance('0'),
        'l' | 'i' => glyph.chance('1'),
        _ => 0.0,
    };
    capped_cost(glyph.presence * (glyph.chance(letter) + as_digit))
}

/// For each count of `glyphs`, the cost that so many end with `word`. It begins
/// at the first, or after a space.
pub fn endings(glyphs: &[Glyph], word: &str) -> Vec<f32> {
    let mut costs = vec![0.0];
    for (index, glyph) in glyphs.iter().enumerate() {
        let ends_word =
            (glyphs.get(index + 1)).is_some_and(|next| next.x - glyph.x > WORD_GAP * glyph.height);
        costs.push(if ends_word {
            0.0
        } else {
            costs[index] + skip_cost(glyph)
        });
    }
    let skips = Vec::from_iter(glyphs.iter().map(skip_cost));
    for letter in word.chars() {
        let mut next = vec![costs[0] + WORST_LETTER];
        for (index, glyph) in glyphs.iter().enumerate() {
            let matched = costs[index] + letter_cost(glyph, letter);
            let lost = costs[index + 1] + WORST_LETTER;
            next.push(matched.min(lost).min(next[index] + skips[index]));
        }
        costs = next;
    }
    costs
}

/// Whether `word` was seen at this `cost`: more than half of its letters.
pub fn is_mostly_seen(word: &str, cost: f32) -> bool {
    cost < WORST_LETTER * word.len() as f32 / 2.0
}

/// The count of `glyphs` that ends with `word`, give or take one letter.
pub fn find(glyphs: &[Glyph], word: &str) -> Option<usize> {
    let costs = endings(glyphs, word).into_iter().enumerate();
    let (end, cost) = costs.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
    (cost < WORST_LETTER + 1.0).then_some(end)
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
