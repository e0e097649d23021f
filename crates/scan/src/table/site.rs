//! Where the grid puts a cell, and each of its digits.

use super::cell::Slot;
use super::spacing::Spacing;
use super::stack::{POINTED_ROWS, Stack};
use super::typeface::Patch;
use crate::normalise::NormalisedImage;
use crate::statistics::median;
use crate::thresholds::{MIN_ALIGNMENT_DIGITS, MIN_DARK_SAMPLES};

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub stack: &'a Stack,
    pub row: usize,
    pub spacing: &'a Spacing,
}

impl<'a> Site<'a> {
    pub fn slot(self) -> Slot<'a> {
        Slot {
            x: self.stack.end(self.row).0,
            spacing: self.spacing,
            is_pointed: self.row < POINTED_ROWS,
        }
    }

    /// The y of its middle at `x`.
    pub fn middle(self, x: f32) -> f32 {
        let (end, y) = self.stack.end(self.row);
        y + self.stack.slope * (x - end)
    }

    /// The width of its stack relative to its column's spacing, which varies with perspective.
    fn stretch(self) -> f32 {
        let long = (self.stack.cells.iter().flatten()).flat_map(|cell| {
            let digits = cell.digits.iter().enumerate().skip(MIN_ALIGNMENT_DIGITS);
            digits.map(|(index, x)| (cell.x - x) / self.spacing.width(index + 1))
        });
        median(long).unwrap_or(1.0)
    }

    /// The expected centres of the sign and of each digit from the last. They come from medians, so
    /// no single glyph can move its own position.
    pub fn places(self) -> impl Iterator<Item = (f32, f32)> {
        let stretch = self.stretch();
        let reach = move |index: usize| stretch * self.spacing.width(index + 1);
        // How far the digits of a row stand from where the stack's edge puts them.
        let shifts = |row: usize| {
            let (edge, _) = self.stack.end(row);
            let digits = self.stack.cells[row]
                .iter()
                .flat_map(|cell| cell.digits.iter().enumerate());
            digits.map(move |(index, x)| x + reach(index) - edge)
        };
        let shift = if shifts(self.row).count() >= MIN_ALIGNMENT_DIGITS {
            median(shifts(self.row))
        } else {
            median((0..self.stack.cells.len()).flat_map(shifts))
        };
        let end = self.slot().x + shift.unwrap_or(0.0);
        let digits = (0..self.spacing.gaps.len()).map(move |index| end - reach(index));
        let sign = end + stretch * self.spacing.sign_gap;
        (std::iter::once(sign).chain(digits)).map(move |x| (x, self.middle(x)))
    }

    /// Whether there is enough ink for another digit in front of the last `digits` digits.
    pub fn has_ink_before(self, image: &NormalisedImage, digits: usize) -> bool {
        /// The number of samples in each direction.
        const SAMPLES: usize = 6;

        let Some((x, y)) = self.places().nth(digits + 1) else {
            return false;
        };
        let [across, down] =
            [self.spacing.pitch, self.stack.height].map(|side| side / SAMPLES as f32);
        let from_middle = |index: usize| index as f32 - (SAMPLES - 1) as f32 / 2.0;
        let darkness = (0..SAMPLES).flat_map(|column| {
            (image.column(
                x + across * from_middle(column),
                y + down * from_middle(0),
                down,
            ))
            .take(SAMPLES)
        });
        darkness.filter(|&darkness| darkness > 0.5).count() >= MIN_DARK_SAMPLES
    }

    pub fn patch(self, image: &NormalisedImage, place: (f32, f32)) -> Patch {
        Patch::cut(image, place, self.spacing.pitch, self.stack.height)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Picture;
    use crate::normalise::{PAPER, STROKE};
    use crate::table::stack;
    use crate::table::testing::{DAY, candidates};

    #[test]
    fn a_stem_before_a_cell_is_ink_for_another_digit() {
        let seen = candidates(&DAY.map(|row| &row[..14]));
        let site = Site {
            stack: &stack::find(&seen, 20.0)[0],
            row: 2,
            spacing: &Spacing::of(&Vec::from_iter(&seen), 7).unwrap(),
        };
        // The fifth digit from the end stands at x = 60.
        let mut picture = Picture::filled(140, 120, PAPER);
        (picture.rows_mut()).for_each(|row| row[59..61].fill(PAPER + STROKE));
        let image = NormalisedImage { picture };
        assert_eq!(
            [3, 4, 5].map(|digits| site.has_ink_before(&image, digits)),
            [false, true, false]
        );
    }
}
