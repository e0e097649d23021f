//! Converts the readings of a cell to the result that is reported for it.

use moonpoly_diagnostic::Alternative;
use moonpoly_table::Coefficient;

use super::cell::Reading;
use super::site::Site;
use crate::thresholds::{MAX_ALTERNATIVES, MIN_ALTERNATIVE_RATIO};
use crate::view::View;
use crate::{Boxed, Shown};

/// A cell with its readings, likeliest first.
pub struct Cell<'a> {
    pub site: Site<'a>,
    pub readings: Vec<Reading>,
}

impl Cell<'_> {
    fn shown(&self) -> Shown {
        let decimals = self.site.spacing.decimals as u8;
        let Some((best, rest)) = self.readings.split_first() else {
            return Shown::Illegible;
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
    pub fn boxed(&self, view: &View) -> Boxed<Shown> {
        let (x, spacing) = (self.site.slot().x, self.site.spacing);
        let most = if self.site.slot().is_pointed {
            spacing.gaps.len()
        } else {
            spacing.decimals
        };
        let digits = self.readings.first().map_or(most, |best| best.digits);
        let ends = [x - spacing.width(digits), x + spacing.sign_gap];
        view.boxed(self.shown(), ends.map(|x| (x, self.site.middle(x))))
    }
}
