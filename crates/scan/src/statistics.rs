//! Robust statistics, which a few outliers do not affect.

pub fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    let mut values = Vec::from_iter(values);
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f32::total_cmp).1)
}

/// The value below which this `fraction` of the counts in `histogram` lies.
pub fn percentile(histogram: &[u32], fraction: f32) -> usize {
    let wanted = fraction * histogram.iter().sum::<u32>() as f32;
    let mut below = 0;
    let reaches = |count: &u32| {
        below += count;
        below as f32 >= wanted
    };
    histogram.iter().position(reaches).unwrap_or(0)
}

/// A straight line, as `value` at `origin` and a `slope`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trend {
    pub origin: f32,
    pub value: f32,
    pub slope: f32,
}

impl Trend {
    /// The Theil–Sen fit to `points`, each of which is an argument and a value.
    pub fn through(points: &[(f32, f32)]) -> Option<Self> {
        let slopes = points.iter().flat_map(|&(from, before)| {
            (points.iter().filter(move |(to, _)| *to > from))
                .map(move |(to, after)| (after - before) / (to - from))
        });
        Self::with_slope(points, median(slopes).unwrap_or(0.0))
    }

    /// The line of this `slope` that fits `points`.
    pub fn with_slope(points: &[(f32, f32)], slope: f32) -> Option<Self> {
        let &(origin, _) = points.first()?;
        let value = median((points.iter()).map(|(at, value)| value - slope * (at - origin)))?;
        Some(Self {
            origin,
            value,
            slope,
        })
    }

    pub fn at(self, argument: f32) -> f32 {
        self.value + self.slope * (argument - self.origin)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wild_point_does_not_tilt_a_trend() {
        let points = [(0.0, 1.0), (1.0, 3.0), (2.0, 50.0), (3.0, 7.0), (4.0, 9.0)];
        assert_eq!(Trend::through(&points).unwrap().at(10.0), 21.0);
        assert_eq!(Trend::through(&[]), None);
    }

    #[test]
    fn a_percentile_is_the_first_value_that_reaches_its_fraction() {
        assert_eq!(percentile(&[1, 0, 6, 3], 0.7), 2);
    }
}
