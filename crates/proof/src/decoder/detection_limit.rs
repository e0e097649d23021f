//! Computes how large an error in one cell could pass unreported.

use moonpoly_table::{CellId, Decimals};
use moonpoly_verify::ranges;

use super::series::Cell;
use super::window::Window;
use crate::model::rounding::{HALF_UNIT, wide_scatter};
use crate::thresholds::DETECTION_SIGMAS;

/// The largest error that could pass in one cell, if the others are right.
#[derive(Clone, Copy, Debug)]
pub struct DetectionLimit {
    pub cell: CellId,
    /// In units. It is infinite if every physically possible value could pass.
    pub units: f64,
}

impl DetectionLimit {
    /// The limit of the least constrained cell of `day`.
    pub fn of_day(window: &Window<'_>, day: usize) -> Option<Self> {
        let series = window.series;
        let cells = (0..series.quantity.count()).map(|index| Cell { day, index });
        let limits = cells.filter(|&cell| series.is_usable(cell)).map(|cell| {
            let id = series.id(cell);
            let units = DETECTION_SIGMAS * wide_scatter(window.variance(cell)) + HALF_UNIT;
            let possible = ranges::of(id.term);
            let width =
                (possible.end() - possible.start()) * series.table.decimals.degree(series.quantity);
            Self {
                cell: id,
                units: if units < width { units } else { f64::INFINITY },
            }
        });
        limits.max_by(|a, b| a.units.total_cmp(&b.units))
    }

    pub fn arcseconds(self, decimals: Decimals) -> f64 {
        decimals.arcseconds(self.cell.term.quantity, self.units)
    }
}
