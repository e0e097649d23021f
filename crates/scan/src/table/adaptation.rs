//! Lets a page's own typeface weigh the readings that the network left unsure.
//!
//! The typeface is learnt from the cells as they are read so far, and corrects
//! some of them. Learnt again, it is truer and corrects more. So a shape that the
//! network mostly mistakes, such as a clogged 3, is won back from the few that
//! it read rightly.

use super::cell::Reading;
use super::looks;
use super::typeface::{Examples, Patch, Typeface};
use super::verdict::Cell;
use crate::ink::Ink;

/// The weight of the typeface beside the network. Its Gaussian is far too sure,
/// and both have seen the same ink.
const TYPEFACE_WEIGHT: f32 = 0.25;
/// The most that it may hold against one glyph, as a log-likelihood. A speck
/// fools it more easily than the network.
const MOST_OBJECTION: f32 = 6.0;
/// Examples are taken from every third cell first, since the impression varies
/// over a page.
const SPREAD: usize = 3;
/// Fewer corrections than this hardly move the mean of a shape's examples, so
/// another round would correct nothing.
const TELLING_CHANGES: usize = 3;
/// This ends a page on which some cells change back and forth.
const MOST_ROUNDS: usize = 12;

/// A cell that teaches the typeface, and may learn from it.
struct Pupil {
    /// In the order of [`Reading::shapes`].
    patches: Vec<Patch>,
    /// The network's readings, likeliest first.
    seen: Vec<Reading>,
    /// Those as the latest typeface weighs them.
    weighed: Vec<Reading>,
}

impl Pupil {
    fn new(patches: Vec<Patch>, seen: Vec<Reading>) -> Self {
        Self {
            patches,
            weighed: seen.clone(),
            seen,
        }
    }

    fn of(cell: &Cell<'_>, ink: &Ink) -> Self {
        let glyphs = (cell.readings.first()).map_or(0, |best| best.shapes().count());
        let places = cell.site.places().take(glyphs);
        let patches = places.map(|place| cell.site.patch(ink, place));
        Self::new(patches.collect(), cell.readings.clone())
    }

    fn teach<'a>(&'a self, examples: &mut Examples<'a>) {
        let shapes = self.weighed.iter().take(1).flat_map(|best| best.shapes());
        for (patch, shape) in self.patches.iter().zip(shapes) {
            if let Some(shape) = shape {
                examples.add(shape, patch);
            }
        }
    }

    /// Weighs the network's readings by how well their glyphs fit `typeface`.
    /// Tells whether another is now the likeliest.
    fn learn(&mut self, typeface: &Typeface) -> bool {
        let (Some(&best), Some(&before)) = (self.seen.first(), self.weighed.first()) else {
            return false;
        };
        self.weighed.clone_from(&self.seen);
        for (index, (patch, shape)) in self.patches.iter().zip(best.shapes()).enumerate() {
            let Some(shape) = shape else { continue };
            let scores = typeface.scores(patch);
            // Whether a digit is there at all, the typeface cannot say.
            let score =
                |reading: &Reading| scores[reading.shapes().nth(index).flatten().unwrap_or(shape)];
            let fittest = self.seen.iter().map(score).fold(f32::MIN, f32::max);
            for reading in &mut self.weighed {
                let objection = TYPEFACE_WEIGHT * (fittest - score(reading));
                reading.likelihood *= (-objection.min(MOST_OBJECTION)).exp();
            }
        }
        Reading::rank(&mut self.weighed);
        !self.weighed[0].is_same(before)
    }
}

/// `None` if `pupils` have too few of some shape.
fn typeface(pupils: &[Pupil]) -> Option<Typeface> {
    let mut examples = Examples::default();
    for first in 0..SPREAD {
        (pupils.iter().skip(first).step_by(SPREAD)).for_each(|pupil| pupil.teach(&mut examples));
    }
    Typeface::learn(&examples)
}

/// Learns and corrects in turn, until little changes.
fn school(pupils: &mut [Pupil]) {
    for _ in 0..MOST_ROUNDS {
        let Some(typeface) = typeface(pupils) else {
            return;
        };
        let mut changes = 0;
        for pupil in pupils.iter_mut().filter(|own| !looks::is_clear(&own.seen)) {
            changes += usize::from(pupil.learn(&typeface));
        }
        if changes < TELLING_CHANGES {
            return;
        }
    }
}

/// Weighs the readings of the unsure ones of `cells` by the typeface of all.
pub fn adapt(ink: &Ink, cells: &mut [Cell<'_>]) {
    if cells.iter().all(|cell| looks::is_clear(&cell.readings)) {
        return;
    }
    let mut pupils = Vec::from_iter(cells.iter().map(|cell| Pupil::of(cell, ink)));
    school(&mut pupils);
    for (cell, pupil) in cells.iter_mut().zip(pupils) {
        cell.readings = pupil.weighed;
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Sign;

    use super::super::typeface::stem;
    use super::*;

    /// A cell of one digit, in which the network saw each of `seen`.
    fn pupil(example: usize, digit: i64, seen: &[(i64, f32)]) -> Pupil {
        let sign = Some([Sign::Plus, Sign::Minus][example % 2]);
        let reading = |(size, likelihood)| Reading {
            size,
            digits: 1,
            sign,
            likelihood,
        };
        let shapes = reading((digit, 1.0)).shapes().flatten();
        let patches = shapes.map(|shape| stem(shape, example));
        Pupil::new(
            patches.collect(),
            Vec::from_iter(seen.iter().copied().map(reading)),
        )
    }

    #[test]
    fn a_digit_that_is_never_clear_and_mostly_mistaken_is_won_back() {
        let mut pupils = Vec::new();
        for example in 0..40 {
            let threes = [0.6, 0.4, 0.25, 0.1][example / 10];
            let mut seen = [(3, threes), (8, 1.0 - threes)];
            seen.sort_by(|(_, a): &(i64, f32), (_, b)| b.total_cmp(a));
            pupils.extend((0..10).map(|digit| match digit {
                3 => pupil(example, 3, &seen),
                _ => pupil(example, digit, &[(digit, 1.0)]),
            }));
        }
        school(&mut pupils);
        for (pupil, digit) in pupils.iter().zip((0..10).cycle()) {
            assert_eq!(pupil.weighed[0].size, digit);
        }
    }
}
