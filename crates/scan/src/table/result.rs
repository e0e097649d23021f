//! Converts the readings of a cell to the result that is reported for it.

use moonpoly_diagnostic::{Alternative, LegibleDigits};
use moonpoly_table::{Coefficient, Sign};

use super::cell::Reading;
use super::site::Site;
use crate::glyph::Glyph;
use crate::thresholds::{
    DIGIT_OFFSET_FREE, LEGIBLE_CONFIDENCE, MAX_ALTERNATIVES, MIN_ALTERNATIVE_RATIO,
};
use crate::view::View;
use crate::{Boxed, Shown};

/// A cell with its readings, likeliest first.
pub struct Cell<'a> {
    pub site: Site<'a>,
    pub readings: Vec<Reading>,
}

impl Cell<'_> {
    /// The sign and the digits that are clear among the glyphs of `lines`, each in its place in the column.
    fn legible_digits(&self, lines: &[Vec<Glyph>]) -> LegibleDigits {
        let (across, down) = (
            DIGIT_OFFSET_FREE * self.site.spacing.pitch,
            self.site.stack.height / 2.0,
        );
        let mut clear = self.site.places().map(|(x, y)| {
            let is_there =
                |glyph: &&Glyph| (glyph.x - x).abs() < across && (glyph.y - y).abs() < down;
            let glyph = lines
                .iter()
                .flatten()
                .filter(is_there)
                .find(|glyph| glyph.confidence() > LEGIBLE_CONFIDENCE);
            glyph.map(Glyph::likeliest)
        });
        let sign = clear.next().flatten().and_then(|mark| {
            [Sign::Plus, Sign::Minus]
                .into_iter()
                .find(|sign| sign.symbol() == mark)
        });
        let mut digits = Vec::from_iter(clear.map(|mark| Some(mark?.to_digit(10)? as u8)));
        digits.truncate(
            digits
                .iter()
                .rposition(Option::is_some)
                .map_or(0, |first| first + 1),
        );
        LegibleDigits { sign, digits }
    }

    fn shown(&self, lines: &[Vec<Glyph>]) -> Shown {
        let decimals = self.site.spacing.decimals as u8;
        let Some((best, rest)) = self.readings.split_first() else {
            return Shown::Illegible(self.legible_digits(lines));
        };
        let Some(sign) = best.sign else {
            return Shown::Unsigned(Coefficient::new(best.size, decimals));
        };
        let units = sign.apply(best.size);
        let others = rest.iter().filter_map(|other| {
            let (value, fraction) = (
                other.sign?.apply(other.size),
                other.likelihood / best.likelihood,
            );
            (value != units && fraction > MIN_ALTERNATIVE_RATIO)
                .then_some(Alternative::new(value, fraction.into()))
        });
        Shown::Number {
            value: Coefficient::new(units, decimals),
            others: others.take(MAX_ALTERNATIVES).collect(),
        }
    }

    /// What it shows, in its box.
    pub fn boxed(&self, view: &View, lines: &[Vec<Glyph>]) -> Boxed<Shown> {
        let (x, spacing) = (self.site.slot().x, self.site.spacing);
        let most = if self.site.slot().is_pointed {
            spacing.gaps.len()
        } else {
            spacing.decimals
        };
        let digits = self.readings.first().map_or(most, |best| best.digits);
        let ends = [x - spacing.width(digits), x + spacing.sign_gap];
        view.boxed(self.shown(lines), ends.map(|x| (x, self.site.middle(x))))
    }
}
