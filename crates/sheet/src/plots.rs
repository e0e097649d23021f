//! Plots of the join misfits and of the difference from the reference, through the year.

use std::fmt::{self, Write as _};

use moonpoly_proof::{Misfit, Trace};
use moonpoly_table::{MONTHS, Quantity};

use crate::Section;

const WIDTH: f64 = 340.0;
const HEIGHT: f64 = 150.0;
/// Room for the labels: left, top, right and bottom.
const MARGINS: [f64; 4] = [40.0, 20.0, 8.0, 20.0];
/// Outliers marked in one plot, largest first.
const MOST_MARKED: usize = 300;

/// Linear near zero and logarithmic beyond a few units, so that noise and slips both show.
fn squeeze(units: f64) -> f64 {
    units.signum() * (1.0 + units.abs()).log10()
}

/// A day in one plot.
struct Point<'a> {
    trace: &'a Trace,
    units: f64,
    /// For an outlier, the id of what it leads to.
    link: Option<String>,
}

fn plot(out: &mut String, title: &str, points: &[Point<'_>]) -> fmt::Result {
    let (Some(first), Some(last)) = (
        points.first().map(|point| point.trace.date),
        points.last().map(|point| point.trace.date),
    ) else {
        return Ok(());
    };
    let [left, top, right, bottom] = MARGINS;
    let decades = points
        .iter()
        .map(|point| squeeze(point.units.abs()))
        .fold(1.0, f64::max)
        .ceil();
    let x = |date| {
        left + 6.0
            + (WIDTH - left - right - 12.0) * f64::from(date - first)
                / f64::from((last - first).max(1))
    };
    let y = |units: f64| {
        top + (HEIGHT - top - bottom) * (1.0 - squeeze(units) / (1.08 * decades)) / 2.0
    };
    write!(
        out,
        r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="group" aria-label="{title}"><text class="title" x="{left}" y="12">{title}</text>"#
    )?;
    for (power, sign) in (1..=decades as i32)
        .rev()
        .step_by((decades as usize).div_ceil(3))
        .flat_map(|power| [(power, "+"), (power, "−")])
        .chain([(0, "")])
    {
        let level = y(if power == 0 {
            0.0
        } else {
            10_f64.powi(power) * if sign == "+" { 1.0 } else { -1.0 }
        });
        let label = match power {
            0 => "0".to_owned(),
            1..=3 => format!("{sign}{}", 10_i32.pow(power as u32)),
            _ => format!("{sign}1e{power}"),
        };
        write!(
            out,
            r#"<path class="grid" d="M{left} {level:.1}H{}"/><text class="level" x="{}" y="{:.1}">{label}</text>"#,
            WIDTH - right,
            left - 4.0,
            level + 3.0
        )?;
    }
    for date in (0..5).map(|n| first + (last - first) * n / 4) {
        let (year, month, day) = date.parts();
        let label = if last - first > 800 {
            year.to_string()
        } else {
            format!("{} {day}", &MONTHS[month as usize - 1][..3])
        };
        write!(
            out,
            r#"<text class="date" x="{:.1}" y="{}">{label}</text>"#,
            x(date).min(WIDTH - 18.0),
            HEIGHT - 5.0
        )?;
    }
    out.push_str(r#"<path class="dots" d=""#);
    points
        .iter()
        .try_for_each(|point| write!(out, "M{:.1} {:.1}h0", x(point.trace.date), y(point.units)))?;
    out.push_str(r#""/>"#);
    let mut outliers: Vec<_> = points
        .iter()
        .filter_map(|point| Some((point, point.link.as_ref()?)))
        .collect();
    outliers.sort_by(|a, b| b.0.units.abs().total_cmp(&a.0.units.abs()));
    for (Point { trace, units, .. }, id) in outliers.into_iter().take(MOST_MARKED) {
        let (x, y, date) = (x(trace.date), y(*units), trace.date.in_words());
        write!(
            out,
            r##"<a href="#{id}"><title>{date}: {units:.0} units</title><circle class="outlier" cx="{x:.1}" cy="{y:.1}" r="4.5"/></a>"##
        )?;
    }
    writeln!(out, "</svg>")
}

impl Section<'_> {
    pub(crate) fn plots(&self, out: &mut String) -> fmt::Result {
        let (traces, decimals) = (
            &self.review.traces,
            self.review.document.reading.table.decimals,
        );
        let joins = |quantity: Quantity| -> Vec<Point<'_>> {
            let point = |n: usize| {
                let trace @ &Trace { day, join, .. } = &traces[n];
                let units = join[quantity as usize]?;
                // A join is spoilt by any cell of its first day, or by a0 of its second.
                let culprit = self
                    .flagged(day, quantity.terms())
                    .or_else(|| self.flagged(traces.get(n + 1)?.day, quantity.terms().take(1)));
                let link = culprit.or_else(|| {
                    (units.abs() > Misfit::tolerance(quantity, decimals).value)
                        .then(|| self.day_id(day))
                });
                Some(Point { trace, units, link })
            };
            (0..traces.len()).filter_map(point).collect()
        };
        let differences = |quantity: Quantity| -> Vec<Point<'_>> {
            let point = |n: usize| {
                let trace @ &Trace {
                    day, difference, ..
                } = &traces[n];
                Some(Point {
                    trace,
                    units: difference[quantity as usize]?,
                    link: self.flagged(day, quantity.terms()),
                })
            };
            (0..traces.len()).filter_map(point).collect()
        };
        let reference = self
            .review
            .summary
            .agreement
            .as_ref()
            .map_or("the reference", |agreement| &agreement.name);
        let rows = [
            (
                "Misfit at each midnight".to_owned(),
                Quantity::ALL.map(joins),
            ),
            (
                format!(
                    "Largest difference from {} on each day",
                    crate::Text(reference)
                ),
                Quantity::ALL.map(differences),
            ),
        ];
        for (heading, plots) in rows
            .iter()
            .filter(|(_, plots)| plots.iter().any(|points| !points.is_empty()))
        {
            writeln!(
                out,
                r#"<section class="plots"><h2>{heading}</h2><p class="detail">As read, in units of the last place. A ring leads to its cell.</p><div>"#
            )?;
            Quantity::ALL
                .into_iter()
                .zip(plots)
                .try_for_each(|(quantity, points)| plot(out, quantity.name(), points))?;
            out.push_str("</div></section>\n");
        }
        Ok(())
    }
}
