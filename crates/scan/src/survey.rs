//! A first look at a picture: how dark its print is, which way its lines run,
//! and how high they are.

use crate::ink::{Ink, PAPER, STROKE};
use crate::statistics::percentile;
use crate::{Orientation, Picture};

/// A larger picture is surveyed at this many pixels: a page at 190 dpi.
const PIXELS: f32 = 2.5e6;
/// Blocks along the longer side. One is then a glyph or two wide.
const BLOCKS: usize = 110;
const SMALLEST_BLOCK: usize = 12;
/// Print that takes away less of the light than this is show-through or grain.
const FAINTEST: f32 = 0.12;
/// The heights in pixels that a line of print may have. Lower marks are specks
/// and rules, and higher ones are borders and figures.
const HEIGHTS: std::ops::Range<usize> = 6..100;
/// Lines of one size vary by this share, with the light and the perspective.
const SPREAD: f32 = 0.12;
/// Most pictures are level, and a table's digits also line up downwards. So the
/// agreement of sideways marks counts for this much.
const SIDEWAYS: f32 = 0.6;
/// A second height is tried beyond this factor from the first, which may be that
/// of grain or of a frame.
const OTHER_HEIGHT: f32 = 1.4;

/// A way that the lines may run.
#[derive(Clone, Copy, Debug)]
pub struct Direction {
    /// What makes them level, though perhaps upside down.
    pub orientation: Orientation,
    /// The height of a digit, in the picture's pixels.
    pub digit_height: f32,
    /// The share of all marks that have that height.
    agreement: f32,
}

pub struct Survey {
    /// The share of the light that a usual stroke takes away.
    pub stroke: f32,
    /// The likeliest first.
    pub directions: Vec<Direction>,
}

/// The darkest pixel in each stretch of `block` pixels of each row.
fn smeared(ink: &Picture, block: usize) -> Picture {
    let mut smeared = Picture::filled(ink.width().div_ceil(block), ink.height(), 0);
    for (row, darkest) in ink.rows().zip(smeared.rows_mut()) {
        for (part, darkest) in row.chunks(block).zip(darkest) {
            *darkest = part.iter().copied().fold(0, u8::max);
        }
    }
    smeared
}

/// The darkest pixel in each stretch of `block` pixels of each column.
fn smeared_down(ink: &Picture, block: usize) -> Picture {
    let mut smeared = Picture::filled(ink.width(), ink.height().div_ceil(block), 0);
    for (band, darkest) in ink
        .pixels()
        .chunks(block * ink.width())
        .zip(smeared.rows_mut())
    {
        for row in band.chunks_exact(ink.width()) {
            (darkest.iter_mut().zip(row))
                .for_each(|(darkest, &shade)| *darkest = shade.max(*darkest));
        }
    }
    smeared
}

/// Otsu's threshold: the first value of the upper class.
fn upper_class(histogram: &[u32]) -> usize {
    let weighted = |(value, &count): (usize, &u32)| value as f64 * f64::from(count);
    let total = f64::from(histogram.iter().sum::<u32>());
    let total_sum: f64 = histogram.iter().enumerate().map(weighted).sum();
    let (mut count, mut sum, mut best, mut threshold) = (0.0, 0.0, 0.0, 0);
    for (value, here) in histogram.iter().enumerate() {
        count += f64::from(*here);
        sum += weighted((value, here));
        let between = (sum * total - total_sum * count).powi(2) / (count * (total - count));
        if between.is_finite() && between > best {
            (best, threshold) = (between, value + 1);
        }
    }
    threshold
}

/// The usual darkest pixel of the square blocks that have print, as `smeared`
/// stores it.
fn usual_stroke(smeared: &Picture, block: usize) -> u8 {
    let mut histogram = [0; 256];
    for &shade in smeared_down(smeared, block).pixels() {
        histogram[usize::from(shade)] += 1;
    }
    let printed = upper_class(&histogram);
    (printed + percentile(&histogram[printed..], 0.5)) as u8
}

/// For each height, the pixels of `smeared` in marks of that height.
fn mark_heights(smeared: &Picture, threshold: u8) -> Vec<f32> {
    let mut pixels = vec![0.0; HEIGHTS.end];
    let mut heights = vec![0; smeared.width()];
    for row in smeared.rows() {
        for (&shade, height) in row.iter().zip(&mut heights) {
            if shade > threshold {
                *height += 1;
            } else {
                if HEIGHTS.contains(height) {
                    pixels[*height] += *height as f32;
                }
                *height = 0;
            }
        }
    }
    pixels
}

/// The heights that count as `height`.
fn near(height: usize) -> std::ops::Range<usize> {
    let reach = (SPREAD * height as f32).round() as usize;
    height - reach..HEIGHTS.end.min(height + reach + 1)
}

/// The commonest height of those `allowed`, and the share of `pixels` that have
/// it.
fn commonest(pixels: &[f32], allowed: impl Fn(f32) -> bool) -> Option<(f32, f32)> {
    let support = |height: usize| pixels[near(height)].iter().sum::<f32>();
    let heights = HEIGHTS.filter(|&height| allowed(height as f32));
    let commonest = heights.max_by(|&a, &b| support(a).total_cmp(&support(b)))?;
    let moment: f32 = (near(commonest).map(|height| height as f32 * pixels[height])).sum();
    let support = support(commonest);
    (support > 0.0).then(|| (moment / support, support / pixels.iter().sum::<f32>()))
}

/// The two likeliest heights among `pixels`, in a picture surveyed at `scale`.
fn directions(
    pixels: &[f32],
    is_sideways: bool,
    scale: f32,
) -> impl Iterator<Item = Direction> + use<> {
    let first = commonest(pixels, |_| true);
    let second = first.and_then(|(first, _)| {
        commonest(pixels, |height| {
            (height / first).max(first / height) > OTHER_HEIGHT
        })
    });
    [first, second]
        .into_iter()
        .flatten()
        .map(move |(height, agreement)| Direction {
            orientation: Orientation::quarter(is_sideways),
            digit_height: height / scale,
            agreement: if is_sideways {
                SIDEWAYS * agreement
            } else {
                agreement
            },
        })
}

impl Survey {
    /// `None` for a blank page.
    pub fn of(picture: &Picture) -> Option<Self> {
        let scale = (PIXELS / picture.pixels().len() as f32).sqrt().min(1.0);
        let ink = Ink::of(picture.scaled(scale), 1.0).picture;
        let block = (ink.width().max(ink.height()) / BLOCKS).max(SMALLEST_BLOCK);
        let level = smeared(&ink, block);
        let usual = usual_stroke(&level, block).saturating_sub(PAPER);
        let stroke = f32::from(usual) / f32::from(STROKE);
        if stroke < FAINTEST {
            return None;
        }
        let sideways = smeared_down(&ink, block).turned(Orientation::quarter(true));
        let mut directions: Vec<Direction> = [(level, false), (sideways, true)]
            .iter()
            .flat_map(|(smeared, is_sideways)| {
                directions(
                    &mark_heights(smeared, PAPER + usual / 2),
                    *is_sideways,
                    scale,
                )
            })
            .collect();
        directions.sort_by(|a, b| b.agreement.total_cmp(&a.agreement));

        Some(Self { stroke, directions })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn upright_strokes_give_their_height_and_darkness_and_a_blank_page_nothing() {
        let mut picture = Picture::filled(400, 400, 200);
        assert!(Survey::of(&picture).is_none());
        for (_, row) in picture.rows_mut().enumerate().filter(|(y, _)| y % 40 < 15) {
            row.iter_mut().step_by(7).for_each(|shade| *shade = 100);
        }
        let survey = Survey::of(&picture.turned(Orientation::quarter(true))).unwrap();
        let direction = survey.directions[0];
        assert_eq!(
            (survey.stroke, direction.digit_height, direction.orientation),
            (0.5, 15.0, Orientation::quarter(true))
        );
    }
}
