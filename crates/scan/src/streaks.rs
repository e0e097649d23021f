//! Removes thin vertical lines, such as scratches on film or the streaks from dirt on a sheet feeder's glass.
//!
//! A morphological closing down the columns removes the print, which has paper above and below each glyph, and
//! leaves the streaks. A second closing along the rows then removes those too, and leaves the paper.

use crate::Picture;
use crate::background::closed_down;
use crate::thresholds::{
    MAX_STREAK_WIDTH, MIN_STREAK_LENGTH, OPAQUE_STREAK_RATIO, STREAK_BANDS_PER_DIGIT, STREAK_RATIO,
};

/// Repairs `row`, given the fraction of the light that each of its pixels lets through a streak.
///
/// The print under a faint streak is recovered by division. Under a dark one it is lost, and is interpolated from
/// the pixels on each side.
fn repair(row: &mut [u8], streaked: &[(usize, f32)]) {
    for &(x, passed) in streaked {
        row[x] = (f32::from(row[x]) / passed.max(OPAQUE_STREAK_RATIO)) as u8;
    }
    let opaque = Vec::from_iter(
        streaked
            .iter()
            .filter(|(_, passed)| *passed < OPAQUE_STREAK_RATIO)
            .map(|(x, _)| *x),
    );
    for run in opaque.chunk_by(|x, next| x + 1 == *next) {
        let sides = [
            run[0].saturating_sub(1),
            (run[0] + run.len()).min(row.len() - 1),
        ];
        let [left, right] = sides.map(|x| f32::from(row[x]));
        for (n, &x) in run.iter().enumerate() {
            row[x] = (left + (right - left) * (n + 1) as f32 / (run.len() + 1) as f32) as u8;
        }
    }
}

/// `picture` without its streaks, if it has any. `digit_height` is in its pixels.
pub fn removed(picture: &Picture, digit_height: f32) -> Option<Picture> {
    let band = (digit_height / STREAK_BANDS_PER_DIGIT).max(1.0);
    let bands = picture.resampled(
        picture.width(),
        (picture.height() as f32 / band).ceil() as usize,
    );
    let reach = |size: f32| (size / 2.0).ceil() as usize;
    let streaks = closed_down(&bands, reach(MIN_STREAK_LENGTH * digit_height / band));
    let paper = closed_down(
        &streaks.transposed(),
        reach(MAX_STREAK_WIDTH * digit_height),
    )
    .transposed();
    let streaked = Vec::from_iter(streaks.rows().zip(paper.rows()).map(|(streaks, paper)| {
        let shades = streaks
            .iter()
            .zip(paper)
            .map(|(&streak, &paper)| (f32::from(streak), f32::from(paper)));
        let dark = shades
            .enumerate()
            .filter(|(_, (streak, paper))| *streak < STREAK_RATIO * paper);
        Vec::from_iter(dark.map(|(x, (streak, paper))| (x, streak / paper)))
    }));
    if streaked.iter().all(Vec::is_empty) {
        return None;
    }
    let mut repaired = picture.clone();
    for (y, row) in repaired.rows_mut().enumerate() {
        repair(row, &streaked[y * streaked.len() / picture.height()]);
    }
    Some(repaired)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_streak_goes_and_the_strokes_beside_it_and_across_it_stay() {
        let mut page = Picture::filled(60, 200, 200);
        for (y, row) in page.rows_mut().enumerate() {
            row[10..13].fill(if y % 32 < 20 { 20 } else { 200 });
            row[20..40].fill(if y % 32 < 3 { 20 } else { 200 });
        }
        assert_eq!(removed(&page, 20.0), None);
        let mut scratched = page.clone();
        scratched.rows_mut().for_each(|row| row[30..32].fill(0));
        assert_eq!(removed(&scratched, 20.0), Some(page));
    }
}
