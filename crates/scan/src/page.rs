//! Reads one picture from start to end.

use crate::glyph::Glyph;
use crate::ink::Ink;
use crate::lines::{self, Line};
use crate::network::DIGIT_HEIGHT;
use crate::probe::Probe;
use crate::survey::Survey;
use crate::thresholds::{BOX_MARGINS, MAX_PAGE_LINES, MAX_VIEW_PIXELS, RESCALE_TOLERANCE};
use crate::{Boxed, Orientation, Page, Picture, example, light, splice, strip, table};

/// A page turned upright, scaled for the network and normalised, with its lines.
pub struct View {
    pub ink: Ink,
    /// The height of its digits, in pixels.
    pub height: f32,
    lines: Vec<Line>,
    orientation: Orientation,
    /// Its size relative to the original picture.
    scale: f32,
}

impl View {
    fn new(picture: &Picture, stroke: f32, orientation: Orientation, scale: f32) -> Option<Self> {
        if picture.pixels().len() as f32 * scale * scale > MAX_VIEW_PIXELS {
            return None;
        }
        let ink = Ink::of(picture.scaled(scale).turned(orientation), stroke);
        let lines = lines::find(&ink);
        (lines.len() <= MAX_PAGE_LINES).then_some(Self {
            ink,
            height: DIGIT_HEIGHT,
            lines,
            orientation,
            scale,
        })
    }

    /// This view with the size and orientation that `probe` measured.
    fn corrected(self, picture: &Picture, stroke: f32, probe: Probe) -> Option<Self> {
        let excess = probe.height / DIGIT_HEIGHT;
        if probe.is_upside_down {
            Self::new(
                picture,
                stroke,
                self.orientation.upended(),
                self.scale / excess,
            )
        } else if excess.ln().abs() > RESCALE_TOLERANCE {
            Self::new(picture, stroke, self.orientation, self.scale / excess)
        } else {
            Some(Self {
                height: probe.height,
                ..self
            })
        }
    }

    /// The glyphs of each line.
    fn read(&self) -> Vec<Vec<Glyph>> {
        let lines = self.lines.iter();
        splice::spliced(lines.map(|line| strip::read_line(&self.ink, line, self.height)))
    }

    /// `content`, in a box that holds glyphs with these `centres`.
    pub fn boxed<T>(&self, content: T, centres: impl IntoIterator<Item = (f32, f32)>) -> Boxed<T> {
        let [mut left, mut top, mut right, mut bottom] = [f32::MAX, f32::MAX, f32::MIN, f32::MIN];
        let (across, down) = (BOX_MARGINS.0 * self.height, BOX_MARGINS.1 * self.height);
        for (x, y) in centres {
            (left, right) = (left.min(x - across), right.max(x + across));
            (top, bottom) = (top.min(y - down), bottom.max(y + down));
        }
        let picture = &self.ink.picture;
        let (width, height) = (picture.width() as f32, picture.height() as f32);
        let shares = [left / width, top / height, right / width, bottom / height];
        Boxed {
            content,
            shares: (self.orientation).undo(shares.map(|share| share.clamp(0.0, 1.0))),
        }
    }

    /// `content`, in the box of `glyphs`.
    pub fn around<T>(&self, content: T, glyphs: &[Glyph]) -> Boxed<T> {
        self.boxed(content, glyphs.iter().map(|glyph| (glyph.x, glyph.y)))
    }
}

/// Each candidate view of `picture` with its probe, until one probe is conclusive.
fn views(picture: &Picture, survey: &Survey) -> impl Iterator<Item = (View, Probe)> {
    let mut is_concluded = false;
    survey.directions.iter().filter_map(move |direction| {
        if is_concluded {
            return None;
        }
        let scale = DIGIT_HEIGHT / direction.digit_height;
        let view = View::new(picture, survey.stroke, direction.orientation, scale)?;
        let probe = Probe::of(&view.ink, &view.lines);
        is_concluded = probe.is_conclusive();
        Some((view, probe))
    })
}

/// The classification of a picture.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// A page of the tables.
    Table(Page),
    /// Other print.
    Other,
    /// Marks that cannot be read.
    Illegible,
    /// Little or nothing.
    Blank,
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
    match light::positive_of(picture).as_ref().map(table_in) {
        Some(legible @ (Outcome::Table(_) | Outcome::Other)) => legible,
        _ => outcome,
    }
}

/// [`read_table`], for dark print.
fn table_in(picture: &Picture) -> Outcome {
    let Some(survey) = Survey::of(picture) else {
        return Outcome::Blank;
    };
    let mut probes = Vec::new();
    for (view, probe) in views(picture, &survey) {
        if probe.has_table {
            let view = view.corrected(picture, survey.stroke, probe);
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
    notes_in(picture).or_else(|| notes_in(&light::positive_of(picture)?))
}

/// [`read_notes`], for dark print.
fn notes_in(picture: &Picture) -> Option<Page> {
    let survey = Survey::of(picture)?;
    let (view, probe) = views(picture, &survey).max_by_key(|(_, probe)| probe.legible)?;
    let view = view.corrected(picture, survey.stroke, probe)?;
    let example = example::lines(&view, &view.read());
    (!example.is_empty()).then(|| Page {
        example,
        ..Page::default()
    })
}
