//! Reads a cell with test-time augmentation. If the first reading of its line is not clear, the
//! cell is read again from slightly shifted and scaled strips, and the results are averaged.

use std::ops::Range;

use super::cell::{Pass, Reading};
use super::site::Site;
use crate::glyph::Glyph;
use crate::normalise::NormalisedImage;
use crate::strip::{Enhancement, Strip};
use crate::thresholds::{
    CELL_MARGIN, CELL_ROW_TOLERANCE, CLEAR_LIKELIHOOD, CLEAR_RIVAL_RATIO, GOOD_LIKELIHOOD,
    ILLEGIBLE_LIKELIHOOD, PLACES_BEFORE,
};

/// One augmentation of a cell's strip. The network makes different errors when its input moves by a
/// fraction of a pixel.
struct Shift {
    across: f32,
    down: f32,
    size: f32,
    /// The largest factor by which faint print is darkened.
    gain: f32,
}

#[rustfmt::skip]
const SHIFTS: [Shift; 3] = [
    Shift { across: 0.0, down: 0.0, size: 1.0, gain: 2.0 },
    Shift { across: 1.3, down: 0.5, size: 0.94, gain: 1.5 },
    Shift { across: 2.6, down: -0.5, size: 1.06, gain: 1.5 },
];

/// The readings of all `passes`, each with its mean likelihood.
fn pooled(passes: &[Pass]) -> Vec<Reading> {
    let mut pooled: Vec<Reading> = Vec::new();
    // If any pass saw a sign, the cell has one.
    let all = passes.iter().flat_map(|pass| &pass.readings);
    let has_sign = all.clone().any(|reading| reading.sign.is_some());
    for reading in all.filter(|reading| reading.sign.is_some() == has_sign) {
        let likelihood = reading.likelihood / passes.len() as f32;
        match pooled.iter_mut().find(|other| other.is_same(*reading)) {
            Some(same) => same.likelihood += likelihood,
            None => pooled.push(Reading {
                likelihood,
                ..*reading
            }),
        }
    }
    Reading::rank(&mut pooled);
    pooled
}

/// Whether the first of `readings` is beyond doubt.
pub fn is_clear(readings: &[Reading]) -> bool {
    readings.split_first().is_some_and(|(best, rest)| {
        let rival = rest.iter().find(|other| !other.is_same(*best));
        best.sign.is_some()
            && best.likelihood > CLEAR_LIKELIHOOD
            && rival.is_none_or(|rival| rival.likelihood < CLEAR_RIVAL_RATIO * best.likelihood)
    })
}

/// Whether `readings` from this number of `passes` need no further pass. After the second, a weak
/// rival is left for the typeface classifier and the decoder to resolve.
fn is_settled(readings: &[Reading], passes: usize) -> bool {
    let is_good = |best: &Reading| best.likelihood > GOOD_LIKELIHOOD && best.sign.is_some();
    is_clear(readings) || (passes > 1 && readings.first().is_some_and(is_good))
}

/// The horizontal extent of a cell of `digits` digits at `site`.
fn extent(site: Site<'_>, digits: usize) -> Range<f32> {
    let (x, margin) = (site.slot().x, CELL_MARGIN * site.stack.height);
    x - site.spacing.width(digits) - margin..x + site.spacing.sign_gap + margin
}

/// The glyphs of `lines` that stand at `site`, from the left.
fn glyphs_at(lines: &[Vec<Glyph>], site: Site<'_>) -> Vec<Glyph> {
    let extent = extent(site, usize::MAX);
    let mut own = Vec::new();
    for line in lines {
        let from = line.partition_point(|glyph| glyph.x < extent.start);
        let within = line[from..].iter().take_while(|glyph| glyph.x < extent.end);
        let is_level = |glyph: &&Glyph| {
            (glyph.y - site.middle(glyph.x)).abs() < CELL_ROW_TOLERANCE * site.stack.height
        };
        own.extend(within.filter(is_level).cloned());
    }
    own.sort_by(|a, b| a.x.total_cmp(&b.x));
    own
}

/// The combined readings of `passes`. There are none if the cell is damaged or illegible.
fn combined_readings(mut passes: Vec<Pass>) -> Vec<Reading> {
    let is_damaged = 2 * passes.iter().filter(|pass| pass.is_damaged).count() >= passes.len();
    passes.retain(|pass| !pass.is_damaged);
    let mut readings = pooled(&passes);
    if is_damaged
        || readings
            .first()
            .is_some_and(|best| best.likelihood < ILLEGIBLE_LIKELIHOOD)
    {
        readings.clear();
    }
    readings
}

impl Shift {
    /// Reads the cell at `site`, which is within `extent`.
    fn pass(
        &self,
        image: &NormalisedImage,
        site: Site<'_>,
        extent: &Range<f32>,
        sharpens: bool,
    ) -> Pass {
        let strip = Strip {
            left: extent.start - self.across,
            right: extent.end,
            height: site.stack.height * self.size,
            middle: |x| site.middle(x) + self.down,
        };
        let enhancement = Enhancement {
            most_gain: self.gain,
            sharpens,
        };
        site.slot().read(&strip.read(image, enhancement))
    }
}

/// Reads a cell that looked blotted, in case it is only blurred. Every sharpened pass must find it
/// undamaged.
fn deblurred(image: &NormalisedImage, site: Site<'_>) -> Vec<Reading> {
    let whole = extent(site, usize::MAX);
    let passes = SHIFTS
        .iter()
        .map(|shift| shift.pass(image, site, &whole, true));
    let passes: Option<Vec<Pass>> = passes
        .map(|pass| (!pass.is_damaged).then_some(pass))
        .collect();
    let readings = pooled(&passes.unwrap_or_default());
    if is_settled(&readings, SHIFTS.len()) {
        readings
    } else {
        Vec::new()
    }
}

/// The readings of the cell at `site`, likeliest first; none if it is
/// illegible. `lines` are the glyphs of the page.
pub fn read(image: &NormalisedImage, lines: &[Vec<Glyph>], site: Site<'_>) -> Vec<Reading> {
    let first = site.slot().read(&glyphs_at(lines, site));
    let digits = first.readings.first().map(|best| best.digits);
    // A blot in the next row can pull a line aside, so that its strip misses some digits.
    let is_cut_short =
        !first.is_damaged && digits.is_some_and(|own| site.has_ink_before(image, own));
    let looked_at = digits
        .filter(|_| !is_cut_short)
        .map_or(usize::MAX, |own| own + PLACES_BEFORE);
    let extent = extent(site, looked_at);
    let mut passes = if is_cut_short {
        Vec::new()
    } else {
        vec![first]
    };
    for shift in &SHIFTS {
        if passes.iter().all(|pass| !pass.is_damaged) && is_settled(&pooled(&passes), passes.len())
        {
            break;
        }
        passes.push(shift.pass(image, site, &extent, false));
    }
    match combined_readings(passes) {
        readings if readings.is_empty() => deblurred(image, site),
        readings => readings,
    }
}
