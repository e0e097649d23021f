//! Estimates the scale of a picture: how dark its print is, which way its lines run, and how high
//! they are.

use crate::normalise::{NormalisedImage, PAPER, STROKE};
use crate::statistics::percentile;
use crate::thresholds::{
    LINE_HEIGHT_SPREAD, LINE_HEIGHTS, MIN_SCALE_BLOCK, MIN_STROKE_DARKNESS, SCALE_BLOCKS,
    SCALE_ESTIMATION_PIXELS, SECOND_HEIGHT_FACTOR, SIDEWAYS_WEIGHT,
};
use crate::{Orientation, Picture};

/// A candidate for the direction and size of the lines.
#[derive(Clone, Copy, Debug)]
pub struct Direction {
    /// The turn that makes the lines horizontal, though perhaps upside down.
    pub orientation: Orientation,
    /// The height of a digit, in the picture's pixels.
    pub digit_height: f32,
    /// The fraction of all marks that have that height.
    agreement: f32,
}

pub struct ScaleEstimate {
    /// The fraction of the light that a typical stroke absorbs.
    pub stroke: f32,
    /// The likeliest first.
    pub directions: Vec<Direction>,
}

/// The darkest pixel in each run of `block` pixels of each row.
fn smeared(image: &Picture, block: usize) -> Picture {
    let mut smeared = Picture::filled(image.width().div_ceil(block), image.height(), 0);
    for (row, darkest) in image.rows().zip(smeared.rows_mut()) {
        for (part, darkest) in row.chunks(block).zip(darkest) {
            *darkest = part.iter().copied().fold(0, u8::max);
        }
    }
    smeared
}

/// The darkest pixel in each run of `block` pixels of each column.
fn smeared_down(image: &Picture, block: usize) -> Picture {
    let mut smeared = Picture::filled(image.width(), image.height().div_ceil(block), 0);
    for (band, darkest) in image
        .pixels()
        .chunks(block * image.width())
        .zip(smeared.rows_mut())
    {
        for row in band.chunks_exact(image.width()) {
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

/// The median of the darkest pixel over the square blocks that have print, on the scale of
/// `smeared`.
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
    let mut pixels = vec![0.0; LINE_HEIGHTS.end];
    let mut heights = vec![0; smeared.width()];
    for row in smeared.rows() {
        for (&shade, height) in row.iter().zip(&mut heights) {
            if shade > threshold {
                *height += 1;
            } else {
                if LINE_HEIGHTS.contains(height) {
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
    let reach = (LINE_HEIGHT_SPREAD * height as f32).round() as usize;
    height - reach..LINE_HEIGHTS.end.min(height + reach + 1)
}

/// The commonest height among those `allowed`, and the fraction of `pixels` that have it.
fn commonest(pixels: &[f32], allowed: impl Fn(f32) -> bool) -> Option<(f32, f32)> {
    let support = |height: usize| pixels[near(height)].iter().sum::<f32>();
    let heights = LINE_HEIGHTS.filter(|&height| allowed(height as f32));
    let commonest = heights.max_by(|&a, &b| support(a).total_cmp(&support(b)))?;
    let moment: f32 = (near(commonest).map(|height| height as f32 * pixels[height])).sum();
    let support = support(commonest);
    (support > 0.0).then(|| (moment / support, support / pixels.iter().sum::<f32>()))
}

/// The two likeliest heights among `pixels`, which were measured on a picture reduced by `scale`.
fn directions(
    pixels: &[f32],
    is_sideways: bool,
    scale: f32,
) -> impl Iterator<Item = Direction> + use<> {
    let first = commonest(pixels, |_| true);
    let second = first.and_then(|(first, _)| {
        commonest(pixels, |height| {
            (height / first).max(first / height) > SECOND_HEIGHT_FACTOR
        })
    });
    [first, second]
        .into_iter()
        .flatten()
        .map(move |(height, agreement)| Direction {
            orientation: Orientation::quarter(is_sideways),
            digit_height: height / scale,
            agreement: if is_sideways {
                SIDEWAYS_WEIGHT * agreement
            } else {
                agreement
            },
        })
}

impl ScaleEstimate {
    /// The estimate for a mirror image of the page.
    pub fn mirrored(mut self) -> Self {
        for direction in &mut self.directions {
            direction.orientation = direction.orientation.mirrored();
        }
        self
    }

    /// Estimates the scale of `picture`. Returns `None` for a blank page.
    pub fn of(picture: &Picture) -> Option<Self> {
        let scale = (SCALE_ESTIMATION_PIXELS / picture.pixels().len() as f32)
            .sqrt()
            .min(1.0);
        let image = NormalisedImage::of(picture.scaled(scale), 1.0).picture;
        let block = (image.width().max(image.height()) / SCALE_BLOCKS).max(MIN_SCALE_BLOCK);
        let level = smeared(&image, block);
        let usual = usual_stroke(&level, block).saturating_sub(PAPER);
        let stroke = f32::from(usual) / f32::from(STROKE);
        if stroke < MIN_STROKE_DARKNESS {
            return None;
        }
        let sideways = smeared_down(&image, block).turned(Orientation::quarter(true));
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
        assert!(ScaleEstimate::of(&picture).is_none());
        for (_, row) in picture.rows_mut().enumerate().filter(|(y, _)| y % 40 < 15) {
            row.iter_mut().step_by(7).for_each(|shade| *shade = 100);
        }
        let estimate = ScaleEstimate::of(&picture.turned(Orientation::quarter(true))).unwrap();
        let direction = estimate.directions[0];
        assert_eq!(
            (
                estimate.stroke,
                direction.digit_height,
                direction.orientation
            ),
            (0.5, 15.0, Orientation::quarter(true))
        );
    }
}
