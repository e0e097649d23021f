//! Reads one picture from start to end.

use crate::network::DIGIT_HEIGHT;
use crate::probe::Probe;
use crate::scale::ScaleEstimate;
use crate::thresholds::FAINT_STROKE_DARKNESS;
use crate::view::View;
use crate::{Page, Picture, Shown, background, example, streaks, table};

/// Each candidate view of `picture` with its probe, until one probe is conclusive.
fn views(picture: &Picture, estimate: &ScaleEstimate) -> impl Iterator<Item = (View, Probe)> {
    let mut is_concluded = false;
    estimate.directions.iter().filter_map(move |direction| {
        if is_concluded {
            return None;
        }
        let scale = DIGIT_HEIGHT / direction.digit_height;
        let view = View::new(picture, estimate.stroke, direction.orientation, scale)?;
        let probe = Probe::of(&view.image, &view.lines);
        is_concluded = probe.is_conclusive();
        Some((view, probe))
    })
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Table(Page),
    Other,
    /// Marks that cannot be read.
    Illegible,
    /// Little or nothing.
    Blank,
}

impl Outcome {
    /// The number of cells that have just one reading.
    pub fn clear_cells(&self) -> usize {
        let Self::Table(page) = self else {
            return 0;
        };
        let cells = page.days.iter().flat_map(|day| &day.cells);
        cells
            .filter(
                |cell| matches!(&cell.content, Shown::Number { others, .. } if others.is_empty()),
            )
            .count()
    }
}

fn read_whole(view: &View) -> Outcome {
    let lines = view.read();
    let page = Page {
        example: example::lines(view, &lines),
        ..table::read(view, &lines)
    };
    if page.days.is_empty() && !page.has_strays {
        Outcome::Other
    } else {
        Outcome::Table(page)
    }
}

/// Reads `picture` if it shows the tables. Any other page is abandoned after a few lines.
pub fn read_table(picture: &Picture) -> Outcome {
    let outcome = table_in(picture);
    if matches!(outcome, Outcome::Table(_)) {
        return outcome;
    }
    match background::positive_of(picture).as_ref().map(table_in) {
        Some(legible @ (Outcome::Table(_) | Outcome::Other)) => legible,
        _ => outcome,
    }
}

/// [`read_table`], for dark print.
fn table_in(picture: &Picture) -> Outcome {
    let Some(estimate) = ScaleEstimate::of(picture) else {
        return Outcome::Blank;
    };
    let is_faint = estimate.stroke < FAINT_STROKE_DARKNESS;
    let repaired = without_streaks(picture, &estimate);
    let picture = repaired.as_ref().unwrap_or(picture);
    match table_of_scale(picture, &estimate) {
        Outcome::Table(page) if is_faint && page.days.is_empty() => Outcome::Blank,
        Outcome::Illegible if is_faint => Outcome::Blank,
        Outcome::Other => Outcome::Other,
        // Film may be scanned from its back. Faint print is not tried as a mirror image, since it may be the
        // next page showing through.
        outcome if !is_faint && !matches!(&outcome, Outcome::Table(page) if !page.has_strays) => {
            let mirrored = table_of_scale(picture, &estimate.mirrored());
            if mirrored.clear_cells() > outcome.clear_cells() {
                mirrored
            } else {
                outcome
            }
        }
        outcome => outcome,
    }
}

/// `picture` without the streaks that cross its lines of print, if it has any.
fn without_streaks(picture: &Picture, estimate: &ScaleEstimate) -> Option<Picture> {
    let direction = estimate.directions.first()?;
    if direction.orientation.is_sideways() {
        Some(streaks::removed(&picture.transposed(), direction.digit_height)?.transposed())
    } else {
        streaks::removed(picture, direction.digit_height)
    }
}

/// [`table_in`], once the scale is estimated.
fn table_of_scale(picture: &Picture, estimate: &ScaleEstimate) -> Outcome {
    let mut probes = Vec::new();
    for (view, probe) in views(picture, estimate) {
        if probe.has_table {
            let view = view.corrected(picture, estimate.stroke, probe);
            return view.map_or(Outcome::Illegible, |view| read_whole(&view));
        }
        probes.push(probe);
    }
    match probes.into_iter().max_by_key(|probe| probe.legible) {
        Some(probe) if probe.is_illegible() => Outcome::Illegible,
        Some(probe) if probe.legible > 0 => Outcome::Other,
        _ => Outcome::Blank,
    }
}

/// Reads the worked example in `picture`, if it has one.
pub fn read_notes(picture: &Picture) -> Option<Page> {
    notes_in(picture).or_else(|| notes_in(&background::positive_of(picture)?))
}

/// [`read_notes`], for dark print.
fn notes_in(picture: &Picture) -> Option<Page> {
    let estimate = ScaleEstimate::of(picture)?;
    let (view, probe) = views(picture, &estimate).max_by_key(|(_, probe)| probe.legible)?;
    let view = view.corrected(picture, estimate.stroke, probe)?;
    let example = example::lines(&view, &view.read());
    (!example.is_empty()).then(|| Page {
        example,
        ..Page::default()
    })
}
