//! The spacing of the digits in one column, measured from its own cells.

use crate::candidate::Candidate;
use crate::statistics::median;
use crate::thresholds::{MAX_DECIMALS, MIN_OTHER_DECIMALS};

/// Digits before the point, at most.
const WHOLE_DIGITS: usize = 3;

#[derive(Clone, Debug)]
pub struct Spacing {
    pub decimals: usize,
    /// The distance between adjacent digits of a group, in pixels.
    pub pitch: f32,
    /// The distance from the last digit to the sign.
    pub sign_gap: f32,
    /// For each digit from the last, the distance from the one after it.
    pub gaps: Vec<f32>,
}

/// The count of decimals in a column with these `cells`. It is the `usual` one unless another is clearly shown.
/// Where most points are lost, a few specks or lost digits could otherwise outvote it.
pub fn decimals<'a>(cells: impl Iterator<Item = &'a Candidate> + Clone, usual: usize) -> usize {
    let votes = |count: usize| {
        cells
            .clone()
            .filter(|cell| cell.decimals == Some(count))
            .count()
    };
    let pointed = cells.clone().filter(|cell| cell.is_pointed()).count();
    (1..=MAX_DECIMALS)
        .max_by_key(|&count| votes(count))
        .filter(|&count| {
            votes(count) > votes(usual)
                && votes(count) as f32 >= MIN_OTHER_DECIMALS * pointed as f32
        })
        .unwrap_or(usual)
}

impl Spacing {
    /// Measures the spacing of a column with these `cells`.
    pub fn of(cells: &[&Candidate], decimals: usize) -> Option<Self> {
        let all_gaps = (cells.iter()).flat_map(|cell| cell.digits.windows(2));
        let pitch = median(all_gaps.map(|pair| pair[0] - pair[1]))?;
        let gap_before = |digit: usize| {
            let gaps = (cells.iter())
                .filter_map(|cell| Some(cell.digits.get(digit - 1)? - cell.digits.get(digit)?));
            median(gaps).filter(|_| digit <= decimals).unwrap_or(pitch)
        };
        let sign_gaps = cells.iter().filter_map(|cell| Some(cell.sign? - cell.x));
        Some(Self {
            decimals,
            pitch,
            sign_gap: median(sign_gaps).unwrap_or(pitch),
            gaps: [0.0]
                .into_iter()
                .chain((1..decimals + WHOLE_DIGITS).map(gap_before))
                .collect(),
        })
    }

    /// The distance from the first to the last digit of a number with `digits` digits.
    pub fn width(&self, digits: usize) -> f32 {
        self.gaps.iter().take(digits).sum()
    }
}
