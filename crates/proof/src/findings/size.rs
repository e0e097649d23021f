//! Computes how far each error moves the Moon.

use std::collections::BTreeMap;

use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{Figure, Polynomial, Quantity, TURN, Table, evaluate};

use crate::decoder::MEAN_MOTION;
use crate::model::dated_day::DatedDay;
use crate::{Finding, Kind};

/// A table as it was read and with every suggestion applied, with its days in the same order.
pub struct Sizes<'a> {
    pub as_read: &'a Table,
    pub fixed: &'a Table,
}

impl Sizes<'_> {
    /// The largest change that the cells of `finding` make in any polynomial, in degrees. An
    /// unreadable cell counts as zero.
    fn of_cells(&self, finding: &Finding) -> Option<f64> {
        let suggested: BTreeMap<_, _> = finding.suggested_cells().collect();
        let mut errors: BTreeMap<(usize, Quantity), Polynomial> = BTreeMap::new();
        for cell in finding.cells() {
            let right = suggested.get(&cell).copied().or(self.fixed[cell])?;
            let error = errors.entry((cell.day, cell.term.quantity)).or_default();
            error[cell.term.index] = self.as_read[cell].unwrap_or(0) as f64 - right as f64;
        }
        let sizes = errors.into_iter().map(|((_, quantity), error)| {
            let degree = self.fixed.decimals.degree(quantity);
            evaluate::largest_difference(quantity, &error, &Polynomial::default(), degree)
                .value
                .abs()
                / degree
        });
        sizes.reduce(f64::max)
    }

    /// The size of `finding` in arcseconds, if it concerns cells or the example.
    pub fn of(&self, finding: &Finding) -> Option<f64> {
        let degrees = match &finding.kind {
            Kind::BrokenJoin { misses, .. } => misses
                .iter()
                .map(|miss| miss.value.to_f64())
                .reduce(f64::max),
            Kind::WrongFigure {
                figure: Figure::Step(..),
                printed,
                right,
                ..
            } => Some((printed.to_f64() - right.to_f64()).abs()),
            _ => self.of_cells(finding),
        };
        degrees.map(on_the_sky)
    }
}

/// Converts `degrees` to arcseconds, capped at the 180° that two directions can be apart.
fn on_the_sky(degrees: f64) -> f64 {
    ARCSECONDS * degrees.min(TURN / 2.0)
}

/// The most that the dates of `finding` move the Moon, in arcseconds: its mean
/// motion between the heading in `table` and the right date.
pub fn of_dates(table: &Table, finding: &Finding) -> Option<f64> {
    let sizes = finding.changes.iter().filter_map(|change| {
        let DatedDay { day, date } = change.new_date()?;
        let motion = MEAN_MOTION * f64::from(date - table.days[day].date);
        Some(Quantity::Ra.shortest(motion, 1.0).abs())
    });
    sizes.reduce(f64::max).map(on_the_sky)
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Quantity;

    use crate::testing::{add_error, cell, only_finding, table};

    /// 10,000 units are 3.6″, which an error in a3 reaches at the end of its day.
    #[test]
    fn a_slip_and_a_wrong_date_have_their_sizes() {
        let mut damaged = table();
        add_error(&mut damaged, cell(9, Quantity::Ra, 3), 10_000);
        assert_eq!(only_finding(&damaged).arcseconds, Some(3.6));

        let mut exchanged = table();
        (exchanged.days[9].date, exchanged.days[10].date) =
            (exchanged.days[10].date, exchanged.days[9].date);
        let degrees = only_finding(&exchanged).arcseconds.unwrap() / 3600.0;
        assert_eq!(degrees.round(), 13.0);
    }
}
