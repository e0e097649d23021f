//! From the readings of a page's cells to what each shows.

use moonpoly_table::{Alternative, Coefficient};

use super::cell::Reading;
use super::looks;
use super::site::Site;
use super::typeface::{Examples, Typeface};
use crate::ink::Ink;
use crate::page::View;
use crate::{Boxed, Shown};

/// Other readings are kept down to this share of the best one's likelihood, and
/// so many at most.
const WORTH_KEEPING: f32 = 1e-3;
const MOST_OTHERS: usize = 10;
/// The weight of the page's own typeface beside the network. Its Gaussian is far
/// too sure, and both have seen the same ink.
const TYPEFACE_WEIGHT: f32 = 0.25;
/// The most that it may hold against one digit, as a log-likelihood. A speck
/// fools it more easily than the network.
const MOST_OBJECTION: f32 = 6.0;

/// Examples are taken from every third cell first.
const SPREAD: usize = 3;

/// A cell with its readings, likeliest first.
pub struct Cell<'a> {
    pub site: Site<'a>,
    pub readings: Vec<Reading>,
}

impl Cell<'_> {
    fn is_settled(&self) -> bool {
        looks::is_clear(&self.readings)
    }

    /// Weighs its readings by how well their digits fit `typeface`.
    fn reweigh(&mut self, ink: &Ink, typeface: &Typeface) {
        let Some(&best) = self.readings.first() else {
            return;
        };
        for (index, (place, shape)) in self.site.places().zip(best.shapes()).enumerate() {
            let Some(shape) = shape else { continue };
            let scores = typeface.scores(&self.site.patch(ink, place));
            // Whether a digit is there at all, the typeface cannot say.
            let score =
                |reading: &Reading| scores[reading.shapes().nth(index).flatten().unwrap_or(shape)];
            let fittest = self.readings.iter().map(score).fold(f32::MIN, f32::max);
            for reading in &mut self.readings {
                let objection = TYPEFACE_WEIGHT * (fittest - score(reading));
                reading.likelihood *= (-objection.min(MOST_OBJECTION)).exp();
            }
        }
        Reading::rank(&mut self.readings);
    }

    fn shown(&self) -> Shown {
        let decimals = self.site.pattern.decimals as u8;
        let Some((best, rest)) = self.readings.split_first() else {
            return Shown::Illegible;
        };
        let Some(sign) = best.sign else {
            return Shown::Unsigned(Coefficient::new(best.size, decimals));
        };
        let units = sign.apply(best.size);
        let others = rest.iter().filter_map(|other| {
            let (value, share) = (
                other.sign?.apply(other.size),
                other.likelihood / best.likelihood,
            );
            (value != units && share > WORTH_KEEPING)
                .then_some(Alternative::new(value, share.into()))
        });
        Shown::Number {
            value: Coefficient::new(units, decimals),
            others: others.take(MOST_OTHERS).collect(),
        }
    }

    /// What it shows, in its box.
    pub fn boxed(&self, view: &View) -> Boxed<Shown> {
        let (x, pattern) = (self.site.slot().x, self.site.pattern);
        let most = if self.site.slot().is_pointed {
            pattern.gaps.len()
        } else {
            pattern.decimals
        };
        let digits = self.readings.first().map_or(most, |best| best.digits);
        let ends = [x - pattern.width(digits), x + pattern.sign_gap];
        view.boxed(self.shown(), ends.map(|x| (x, self.site.middle(x))))
    }
}

/// Learns the typeface from the settled ones of `cells`, and weighs the
/// readings of the rest by it.
pub fn adapt(ink: &Ink, cells: &mut [Cell<'_>]) {
    if cells.iter().all(Cell::is_settled) {
        return;
    }
    let mut examples = Examples::default();
    // Taken from all over the page, since the impression varies.
    let spread = (0..SPREAD).flat_map(|first| cells.iter().skip(first).step_by(SPREAD));
    for cell in spread.filter(|cell| cell.is_settled()) {
        for (place, shape) in cell.site.places().zip(cell.readings[0].shapes()) {
            if let Some(shape) = shape {
                examples.add(shape, || cell.site.patch(ink, place));
            }
        }
    }
    if let Some(typeface) = Typeface::learn(&examples) {
        let unsettled = cells.iter_mut().filter(|cell| !cell.is_settled());
        unsettled.for_each(|cell| cell.reweigh(ink, &typeface));
    }
}
