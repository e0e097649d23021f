//! A recognised glyph: its position, and the probability of each character.

use crate::network::{CLASSES, DIGIT_HEIGHT, STEP, Step};
use crate::thresholds::{MAX_PRESENCE, MIN_PRESENCE};

/// The network's classes, as in `scripts/recogniser/typeset.py`. `?` is any
/// other character. Letters have no case, and a comma counts as a point.
const ALPHABET: [char; CLASSES] = [
    '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '+', '-', '.', '°', '\'', '"', '=', 'a', 'b',
    'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'k', 'l', 'm', 'n', 'o', 'p', 'q', 'r', 's', 't', 'u',
    'v', 'w', 'x', 'y', '?', SUBSCRIPT, BLOT,
];
pub const SUBSCRIPT: char = '_';
pub const BLOT: char = '#';

/// Steps at each end of a strip that training does not cover.
const UNTRAINED_STEPS: usize = 1;
/// The sum of the presence targets over one glyph's steps in training.
const WHOLE_PRESENCE: f32 = 1.7;

#[derive(Clone, Debug)]
pub struct Glyph {
    /// Its centre, and the middle of its line there.
    pub x: f32,
    pub y: f32,
    /// How far the middle of the line is below the middle of the strip, in pixels.
    pub drop: f32,
    /// The height of its line's digits, in pixels.
    pub height: f32,
    /// The probability that there is a glyph here at all.
    pub presence: f32,
    /// The probability of each class, given that there is a glyph.
    probabilities: [f32; CLASSES],
    /// The character with the highest of those, which every stage asks for.
    likeliest: char,
}

fn class(character: char) -> Option<usize> {
    ALPHABET.iter().position(|&known| known == character)
}

fn likeliest(probabilities: [f32; CLASSES]) -> char {
    let highest = probabilities.into_iter().fold(0.0, f32::max);
    let class = probabilities.iter().rposition(|&own| own == highest);
    class.map_or('?', |class| ALPHABET[class])
}

impl Glyph {
    /// Combines the `steps` around a peak, the first of which has index `first`.
    fn new(steps: &[Step], first: usize) -> Self {
        let total: f32 = steps.iter().map(|step| step.presence).sum();
        let (mut x, mut drop, mut size, mut scores) = (0.0, 0.0, 0.0, [0.0; CLASSES]);
        for (index, step) in (first..).zip(steps) {
            let fraction = step.presence / total;
            x += fraction * (index as f32 + 0.5) * STEP as f32;
            drop += fraction * step.drop * DIGIT_HEIGHT;
            size += fraction * step.size;
            (scores.iter_mut().zip(step.scores)).for_each(|(sum, score)| *sum += fraction * score);
        }
        let best = scores.into_iter().fold(f32::MIN, f32::max);
        let weights = scores.map(|score| (score - best).exp());
        let sum: f32 = weights.iter().sum();
        let probabilities = weights.map(|weight| weight / sum);
        // A glyph whose centre is unsure has a low and wide peak.
        let peak = steps.iter().map(|step| step.presence).fold(0.0, f32::max);
        Self {
            x,
            y: 0.0,
            drop,
            height: DIGIT_HEIGHT * size.exp(),
            presence: peak.max(total / WHOLE_PRESENCE).min(MAX_PRESENCE),
            probabilities,
            likeliest: likeliest(probabilities),
        }
    }

    /// The glyphs among `steps`, in their strip's own pixels.
    pub fn all(steps: &[Step]) -> Vec<Self> {
        let triples = steps[..steps.len().saturating_sub(UNTRAINED_STEPS)]
            .windows(3)
            .enumerate();
        (triples.skip(UNTRAINED_STEPS))
            .filter(|(_, triple)| {
                let [before, here, after] = [0, 1, 2].map(|n| triple[n].presence);
                // A blot has no centre, so it is reported at every step that it covers.
                let is_blot = || {
                    triple[1]
                        .scores
                        .iter()
                        .all(|&score| score <= triple[1].scores[CLASSES - 1])
                };
                (here > MIN_PRESENCE && here >= before && here > after) || (here > 0.5 && is_blot())
            })
            .map(|(first, triple)| Self::new(triple, first))
            .collect()
    }

    /// The probability that it is `character`, given that it is a glyph.
    pub fn probability(&self, character: char) -> f32 {
        class(character).map_or(0.0, |class| self.probabilities[class])
    }

    /// The probability of each digit, in a position where only a digit can be. Some typefaces have
    /// the same shape for 0 and o, or for 1 and l.
    pub fn digit_probabilities(&self) -> [f32; 10] {
        let mut probabilities: [f32; 10] = std::array::from_fn(|digit| self.probabilities[digit]);
        probabilities[0] += self.probability('o');
        probabilities[1] += self.probability('l');
        probabilities
    }

    /// The probability that it is present and is a digit.
    pub fn digit_presence(&self) -> f32 {
        self.presence * self.digit_probabilities().iter().sum::<f32>().min(1.0)
    }

    pub fn likeliest(&self) -> char {
        self.likeliest
    }

    /// The probability that it is present and is its likeliest character.
    pub fn confidence(&self) -> f32 {
        self.presence * self.probabilities.into_iter().fold(0.0, f32::max)
    }

    /// Whether it is more likely present than not.
    pub fn is_present(&self) -> bool {
        self.presence > 0.5
    }

    /// Whether it is more likely a digit than not.
    pub fn is_digit(&self) -> bool {
        self.digit_presence() > 0.5
    }
}

/// Test glyphs for the characters of `text` other than spaces, ten pixels apart on the line `y`.
#[cfg(test)]
pub fn set(text: &str, left: f32, y: f32) -> Vec<Glyph> {
    let characters = text.chars().enumerate();
    characters
        .filter_map(|(index, character)| {
            let mut probabilities = [1e-7; CLASSES];
            probabilities[class(character)?] = 1.0;
            Some(Glyph {
                x: left + 10.0 * index as f32,
                y,
                drop: 0.0,
                height: DIGIT_HEIGHT,
                presence: MAX_PRESENCE,
                probabilities,
                likeliest: character,
            })
        })
        .collect()
}

#[cfg(test)]
impl Glyph {
    pub fn blur(&mut self, character: char, fraction: f32) {
        self.probabilities
            .iter_mut()
            .for_each(|probability| *probability *= 1.0 - fraction);
        self.probabilities[class(character).unwrap()] += fraction;
        self.likeliest = likeliest(self.probabilities);
    }
}
