//! One plot of some misfit through the year, as SVG.

use std::fmt::{self, Write as _};

use moonpoly_diagnostic::words::counted;
use moonpoly_table::{Date, MONTHS};

use crate::scale::{self, Scale};

// In pixels. Three plots fit side by side, with margins for the title and labels.
const WIDTH: f64 = 340.0;
const HEIGHT: f64 = 162.0;
const LEFT: f64 = 40.0;
const TOP: f64 = 32.0;
const RIGHT: f64 = 8.0;
const BOTTOM: f64 = 20.0;
/// Room for a ring around the first and the last day.
const INSET: f64 = 6.0;
const RING: f64 = 4.5;
const TITLE_BASELINE: f64 = 12.0;
const SIZE_BASELINE: f64 = 25.0;
const DATE_BASELINE: f64 = HEIGHT - 5.0;
/// The rightmost position of the centre of a date's label, so that it is not cut off.
const LAST_LABEL: f64 = WIDTH - 18.0;
/// Where a level's label ends, and how far its baseline is below the level.
const LEVEL_LABEL_END: f64 = LEFT - 4.0;
const LEVEL_LABEL_DROP: f64 = 3.0;

/// The height of the plot relative to its highest level, which leaves room for a ring.
const HEADROOM: f64 = 1.08;
/// The number of intervals between the labelled dates.
const DATE_STEPS: i32 = 4;
/// Over more days than this, two years or so, dates are labelled by their year.
const LONG_SPAN: i32 = 800;
/// Letters of a month's name in a label.
const MONTH_LETTERS: usize = 3;
/// Outliers marked in one plot, largest first. More would hide each other.
const MAX_MARKED: usize = 300;

/// A day in one plot.
pub struct Point {
    pub date: Date,
    pub units: f64,
    /// For an outlier, the id of the element that it links to.
    pub link: Option<String>,
}

fn largest(points: &[Point]) -> f64 {
    (points.iter().map(|point| point.units.abs())).fold(0.0, f64::max)
}

struct Axes {
    first: Date,
    /// The number of days from the first date to the last.
    days: i32,
    scale: Scale,
}

impl Axes {
    fn of(points: &[Point]) -> Option<Self> {
        let first = points.first()?.date;
        Some(Self {
            first,
            days: points.last()?.date - first,
            scale: Scale::up_to(largest(points)),
        })
    }

    fn x(&self, date: Date) -> f64 {
        let width = WIDTH - LEFT - RIGHT - 2.0 * INSET;
        LEFT + INSET + width * f64::from(date - self.first) / f64::from(self.days.max(1))
    }

    fn y(&self, units: f64) -> f64 {
        TOP + (HEIGHT - TOP - BOTTOM) * (1.0 - self.scale.height(units) / HEADROOM) / 2.0
    }

    fn write_level(&self, out: &mut String, units: f64, label: &str) -> fmt::Result {
        let y = self.y(units);
        write!(
            out,
            r#"<path class="grid" d="M{LEFT} {y:.1}H{}"/>"#,
            WIDTH - RIGHT
        )?;
        write!(
            out,
            r#"<text class="level" x="{LEVEL_LABEL_END}" y="{:.1}">{label}</text>"#,
            y + LEVEL_LABEL_DROP
        )
    }

    fn write_levels(&self, out: &mut String) -> fmt::Result {
        for units in self.scale.levels() {
            let size = scale::label(units);
            self.write_level(out, units, &format!("+{size}"))?;
            self.write_level(out, -units, &format!("−{size}"))?;
        }
        self.write_level(out, 0.0, "0")
    }

    fn write_dates(&self, out: &mut String) -> fmt::Result {
        for date in (0..=DATE_STEPS).map(|step| self.first + self.days * step / DATE_STEPS) {
            let (year, month, day) = date.parts();
            let label = if self.days > LONG_SPAN {
                year.to_string()
            } else {
                format!("{} {day}", &MONTHS[month as usize - 1][..MONTH_LETTERS])
            };
            let x = self.x(date).min(LAST_LABEL);
            write!(
                out,
                r#"<text class="date" x="{x:.1}" y="{DATE_BASELINE}">{label}</text>"#
            )?;
        }
        Ok(())
    }

    fn write_points(&self, out: &mut String, points: &[Point]) -> fmt::Result {
        out.push_str(r#"<path class="dots" d=""#);
        for point in points {
            write!(
                out,
                "M{:.1} {:.1}h0",
                self.x(point.date),
                self.y(point.units)
            )?;
        }
        out.push_str(r#""/>"#);

        let mut outliers: Vec<(&Point, &String)> = points
            .iter()
            .filter_map(|point| Some((point, point.link.as_ref()?)))
            .collect();
        outliers.sort_by(|(a, _), (b, _)| b.units.abs().total_cmp(&a.units.abs()));
        for (&Point { date, units, .. }, id) in outliers.into_iter().take(MAX_MARKED) {
            let (x, y) = (self.x(date), self.y(units));
            write!(
                out,
                r##"<a href="#{id}"><title>{}: {units:.0} units</title>"##,
                date.in_words()
            )?;
            write!(
                out,
                r#"<circle class="outlier" cx="{x:.1}" cy="{y:.1}" r="{RING}"/></a>"#
            )?;
        }
        Ok(())
    }
}

/// Plots `points`, which are in date order, if there are any. `arcseconds` is the size of a unit.
pub fn write(out: &mut String, title: &str, points: &[Point], arcseconds: f64) -> fmt::Result {
    let Some(axes) = Axes::of(points) else {
        return Ok(());
    };
    write!(
        out,
        r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="group" aria-label="{title}">"#
    )?;
    write!(
        out,
        r#"<text class="title" x="{LEFT}" y="{TITLE_BASELINE}">{title}</text>"#
    )?;
    write!(
        out,
        r#"<text x="{LEFT}" y="{SIZE_BASELINE}">up to {}, or {}</text>"#,
        counted(largest(points).round() as usize, "unit"),
        moonpoly_wording::angle(largest(points) * arcseconds)
    )?;
    axes.write_levels(out)?;
    axes.write_dates(out)?;
    axes.write_points(out, points)?;
    writeln!(out, "</svg>")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_and_a_gross_slip_both_stay_within_the_plot() {
        let points = [(0, 1.0), (1, -437_805.0), (2, 0.0)].map(|(day, units)| Point {
            date: Date::J2000 + day,
            units,
            link: None,
        });
        let axes = Axes::of(&points).unwrap();
        let [noise, slip, zero] = points.each_ref().map(|point| axes.y(point.units));
        assert!(TOP < noise && noise + 2.0 < zero && zero < slip && slip + RING < HEIGHT - BOTTOM);
    }
}
