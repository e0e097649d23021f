//! Finds the days among a page's glyphs, and reads their cells.
//!
//! A [`Candidate`] is a run of digits. Candidates under each other form a `stack`, and stacks form
//! the `grid`, which may have `holes`. Each column has its own digit `spacing`, which is used to read the `cell` at each
//! `site`, with `augmentation` if necessary. `adaptation` to the page's `typeface` then rescores
//! the readings, and `result` gives what each cell shows.

mod adaptation;
mod augmentation;
mod cell;
mod grid;
mod headings;
mod holes;
mod result;
mod sequence;
mod site;
mod spacing;
mod stack;
mod typeface;

use moonpoly_table::{ByQuantity, Decimals, MAX_TERMS, Quantity, Term};

use crate::candidate::Candidate;
use crate::glyph::Glyph;
use crate::thresholds::{HEADING_REACH, HEADING_RISES, MIN_ORPHANS, NEXT_DAY_ROWS};
use crate::view::View;
use crate::{Boxed, Day, Heading, Holes, Page, Shown};
use grid::Panel;
use headings::HeadingCandidate;
use result::Cell;
use sequence::{Sequence, Step};
use site::Site;
use spacing::Spacing;
use stack::Stack;

/// A day as it stands on the page.
struct Placed<'a> {
    stacks: &'a ByQuantity<Stack>,
    cells: Vec<Boxed<Shown>>,
    heading: Option<&'a HeadingCandidate<'a>>,
    /// Its index from the top of its panel.
    tier: usize,
    holes: Holes,
}

impl Placed<'_> {
    /// The distance of `heading` from the top centre of the day, if it could belong to the day. One
    /// row upwards counts as much as one column sideways.
    fn distance(&self, heading: &HeadingCandidate<'_>) -> Option<f32> {
        let centre = &heading.glyphs[heading.glyphs.len() / 2];
        let ByQuantity { ra, dec, hp } = self.stacks;
        let [(left, _), (right, _)] = [ra.end(0), hp.end(0)];
        let below = if centre.x < left { ra } else { dec };
        let rise = (below.top_at(centre.x) - centre.y) / below.rows.slope;
        let is_within = (left - HEADING_REACH * ra.height..right + ra.height).contains(&centre.x);
        let middle = left + (right - left) / 4.0;
        (is_within && HEADING_RISES.contains(&rise))
            .then_some(rise + 2.0 * (centre.x - middle).abs() / (right - left))
    }
}

fn seen(panel: &Panel, quantity: Quantity) -> impl Iterator<Item = &Candidate> + Clone {
    (panel.days.iter()).flat_map(move |day| day[quantity].cells.iter().flatten())
}

/// The digit spacing of each column of each of `panels`, if it can be measured.
fn spacings(panels: &[Panel]) -> Vec<Option<ByQuantity<Spacing>>> {
    let decimals = ByQuantity::from_fn(|quantity| {
        let cells = panels.iter().flat_map(|panel| seen(panel, quantity));
        spacing::decimals(cells, Decimals::ALMANAC.of(quantity).into())
    });
    let of_panel = |panel| {
        ByQuantity::try_from_fn(|quantity| {
            Spacing::of(&Vec::from_iter(seen(panel, quantity)), decimals[quantity])
        })
    };
    panels.iter().map(of_panel).collect()
}

fn read_cells<'a>(view: &View, lines: &[Vec<Glyph>], panels: &'a [Panel]) -> Vec<Placed<'a>> {
    let spacings = spacings(panels);
    let (mut days, mut cells) = (Vec::new(), Vec::new());
    for (panel, spacings) in panels.iter().zip(&spacings) {
        let Some(spacings) = spacings else { continue };
        days.extend((0..panel.days.len()).map(|tier| (panel, tier)));
        let sites = panel.days.iter().flat_map(|stacks| {
            Term::all().map(|term| Site {
                stack: &stacks[term.quantity],
                row: term.index,
                spacing: &spacings[term.quantity],
            })
        });
        cells.extend(sites.map(|site| Cell {
            readings: augmentation::read(&view.image, lines, site),
            site,
        }));
    }
    adaptation::adapt(&view.image, &mut cells);
    (days.into_iter().zip(cells.chunks(Term::COUNT)))
        .map(|((panel, tier), cells)| Placed {
            cells: cells.iter().map(|cell| cell.boxed(view, lines)).collect(),
            stacks: &panel.days[tier],
            holes: Holes {
                above: panel.holes_above(tier),
                below: panel.holes_above(tier + 1),
            },
            heading: None,
            tier,
        })
        .collect()
}

/// Gives each of `headings` to the nearest day that has none.
fn attach<'a>(days: &mut [Placed<'a>], headings: &'a [HeadingCandidate<'a>]) {
    let mut pairs = Vec::new();
    for (index, day) in days.iter().enumerate() {
        let distances = headings.iter().map(|heading| day.distance(heading));
        pairs.extend(
            (distances.enumerate()).filter_map(|(n, distance)| Some((distance?, index, n))),
        );
    }
    pairs.sort_by(|(a, ..), (b, ..)| a.total_cmp(b));
    let mut is_given = vec![false; headings.len()];
    for (_, index, n) in pairs {
        if days[index].heading.is_none() && !std::mem::replace(&mut is_given[n], true) {
            days[index].heading = Some(&headings[n]);
        }
    }
}

fn sequence(days: &[&Placed<'_>]) -> Sequence {
    let steps = days.iter().enumerate().map(|(n, day)| Step {
        heading: day.heading,
        is_after_hole: n > 0 && days[n - 1].holes.below + day.holes.above > 0,
    });
    Sequence::of(&Vec::from_iter(steps))
}

/// `days` in reading order: down each panel, unless their headings run across.
fn dated(view: &View, days: &[Placed<'_>]) -> Vec<Day> {
    let down = Vec::from_iter(days);
    let mut across = down.clone();
    across.sort_by_key(|day| day.tier);
    let [by_down, by_across] = [sequence(&down), sequence(&across)];
    let (days, sequence) = if by_across.cost < by_down.cost {
        (across, by_across)
    } else {
        (down, by_down)
    };
    let heading = |index: usize| -> Option<Boxed<Heading>> {
        let candidate = days[index].heading?;
        Some(view.around(sequence.heading(index, candidate)?, candidate.glyphs))
    };
    let day = |index: usize| {
        let (heading, mut holes) = (heading(index), days[index].holes);
        // If the top of the page is cut off, the right column does not carry on from the foot of the left.
        if heading.is_none() && index > 0 && days[index].tier < days[index - 1].tier {
            holes.above = holes.above.max(1);
        }
        Day {
            heading,
            cells: days[index].cells.clone(),
            holes,
        }
    };
    (0..days.len()).map(day).collect()
}

/// Whether `stack` is one of those of `day`.
fn holds(day: &Placed<'_>, stack: &Stack) -> bool {
    let (x, y) = stack.end(0);
    Quantity::ALL.iter().any(|&quantity| {
        let (own_x, own_y) = day.stacks[quantity].end(0);
        // Aligning the stacks of a day may have moved it by a row.
        (own_x - x).hypot(own_y - y) < 2.0 * stack.rows.slope
    })
}

/// Whether `candidate` is a signed number in a column of `days` but just outside them. It is then
/// the remains of a day that was not found.
fn is_orphan(candidate: &Candidate, days: &[Placed<'_>]) -> bool {
    let stacks = days
        .iter()
        .flat_map(|day| Quantity::ALL.map(|quantity| &day.stacks[quantity]));
    let column = stacks.filter(|stack| stack.is_in_line_with(candidate));
    let last = (MAX_TERMS - 1) as f32;
    let rows_apart = column.map(|stack| {
        let row = stack.row_at(candidate.y);
        (row - row.clamp(0.0, last)).abs()
    });
    candidate.sign.is_some()
        && (rows_apart.min_by(f32::total_cmp)).is_some_and(|rows| NEXT_DAY_ROWS.contains(&rows))
}

/// The table that the `lines` of `view` show.
pub fn read(view: &View, lines: &[Vec<Glyph>]) -> Page {
    let candidates = Vec::from_iter(lines.iter().flat_map(|line| Candidate::all(line)));
    let stacks =
        stack::leading(&candidates).map_or(Vec::new(), |leading| stack::find(&candidates, leading));
    let panels = holes::completed(grid::panels(stacks.clone()), &candidates);
    let headings = HeadingCandidate::all(lines);
    let mut days = read_cells(view, lines, &panels);
    attach(&mut days, &headings);
    let is_stray = |stack: &Stack| stack.is_typical() && !days.iter().any(|day| holds(day, stack));
    let orphans = candidates.iter().filter(|seen| is_orphan(seen, &days));
    let year = lines.iter().find_map(|line| headings::year(line));
    Page {
        is_coarse: view.is_coarse(),
        year: year.map(|(year, glyphs)| view.around(year, &glyphs)),
        example: Vec::new(),
        has_strays: stacks.iter().any(is_stray) || orphans.count() >= MIN_ORPHANS,
        days: dated(view, &days),
    }
}

#[cfg(test)]
mod testing {
    use super::Candidate;
    use crate::glyph::set;

    pub const DAY: [&str; 6] = [
        "353.4028 765+   2.7547 066+   0.9150 6885+",
        " 11.2276 448+   4.6151 550+   0.0081 8699-",
        "     625 624-      966 800-       13 2944+",
        "     358 988+      234 181-          5773+",
        "       6 209-        7 819+           891-",
        "         755-        1 346-               ",
    ];

    /// The candidates of `rows` that are 20 pixels apart.
    pub fn candidates(rows: &[&str]) -> Vec<Candidate> {
        (rows.iter().enumerate())
            .flat_map(|(row, text)| Candidate::all(&set(text, 0.0, 20.0 * row as f32)))
            .collect()
    }
}
