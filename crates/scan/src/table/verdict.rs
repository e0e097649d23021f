//! Converts the readings of a cell to the result that is reported for it.

use moonpoly_table::{Alternative, Coefficient};

use super::cell::Reading;
use super::site::Site;
use crate::page::View;
use crate::thresholds::{MAX_ALTERNATIVES, MIN_ALTERNATIVE_RATIO};
use crate::{Boxed, Shown};

/// A cell with its readings, likeliest first.
pub struct Cell<'a> {
    pub site: Site<'a>,
    pub readings: Vec<Reading>,
}

impl Cell<'_> {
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
            (value != units && share > MIN_ALTERNATIVE_RATIO)
                .then_some(Alternative::new(value, share.into()))
        });
        Shown::Number {
            value: Coefficient::new(units, decimals),
            others: others.take(MAX_ALTERNATIVES).collect(),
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
