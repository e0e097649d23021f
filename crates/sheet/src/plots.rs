//! The plots of the join misfits and of the difference from the reference.

use std::fmt::{self, Write as _};

use moonpoly_proof::Residuals;
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{Decimals, Quantity};
use moonpoly_verify::joins;

use crate::Section;
use crate::html::Text;
use crate::plot::{self, Point};

/// A plot for each quantity under `heading`, unless none has any points.
fn write_three(
    out: &mut String,
    heading: &str,
    decimals: Decimals,
    points: impl Fn(Quantity) -> Vec<Point>,
) -> fmt::Result {
    let plots = Quantity::ALL.map(|quantity| (quantity, points(quantity)));
    if plots.iter().all(|(_, points)| points.is_empty()) {
        return Ok(());
    }
    write!(
        out,
        r#"<section class="plots"><h2>{}</h2><p class="detail">"#,
        Text(heading)
    )?;
    out.push_str(
        "As read, in units of the last place. Each ring is a link to its cell.</p><div>\n",
    );
    for (quantity, points) in plots {
        plot::write(
            out,
            quantity.name(),
            &points,
            ARCSECONDS / decimals.degree(quantity),
        )?;
    }
    writeln!(out, "</div></section>")
}

impl Section<'_> {
    /// The misfit at the end of `trace`, which `next` follows.
    fn join(&self, trace: &Residuals, next: &Residuals, quantity: Quantity) -> Option<Point> {
        let units = trace.join[quantity]?;
        let tolerance = joins::tolerance(quantity, self.review.document.reading.table.decimals);
        // Any cell of the first day can break a join, and so can a0 of the second.
        let link = (self.flagged(trace.day, quantity.terms()))
            .or_else(|| self.flagged(next.day, quantity.terms().take(1)))
            .or_else(|| (units.abs() > tolerance.value).then(|| self.day_id(trace.day)));
        Some(Point {
            date: trace.date,
            units,
            link,
        })
    }

    fn difference(&self, trace: &Residuals, quantity: Quantity) -> Option<Point> {
        Some(Point {
            date: trace.date,
            units: trace.difference[quantity]?,
            link: self.flagged(trace.day, quantity.terms()),
        })
    }

    pub(crate) fn write_plots(&self, out: &mut String) -> fmt::Result {
        let decimals = self.review.document.reading.table.decimals;
        write_three(out, "Misfit at each midnight", decimals, |quantity| {
            self.residuals
                .windows(2)
                .filter_map(|pair| self.join(&pair[0], &pair[1], quantity))
                .collect()
        })?;
        let Some(agreement) = &self.review.summary.agreement else {
            return Ok(());
        };
        write_three(
            out,
            &format!("Largest difference from {} on each day", agreement.name),
            decimals,
            |quantity| {
                self.residuals
                    .iter()
                    .filter_map(|trace| self.difference(trace, quantity))
                    .collect()
            },
        )
    }
}
