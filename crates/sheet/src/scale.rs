//! The vertical axis of a plot, in units of the last place.

/// The possible tops of a linear axis. Up to the last of them a plot shows only noise, whose size a
/// logarithm would hide. Half of each is a round number that can be labelled.
const LINEAR_TOPS: [f64; 7] = [1.0, 2.0, 4.0, 6.0, 10.0, 20.0, 40.0];
/// Powers of ten labelled on each side of zero, at most.
const LEVELS: usize = 3;
/// Sizes up to this one are written out.
const WRITTEN_OUT: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// Linear, up to this many units.
    Linear(f64),
    /// Linear near zero and logarithmic beyond a few units, so that both noise and slips are
    /// visible. It runs up to this power of ten.
    Squeezed(i32),
}

impl Scale {
    /// A scale that has room for the `largest` size.
    pub fn up_to(largest: f64) -> Self {
        match LINEAR_TOPS.into_iter().find(|&top| largest <= top) {
            Some(top) => Self::Linear(top),
            None => Self::Squeezed((1.0 + largest).log10().ceil() as i32),
        }
    }

    /// The position of `units`, from -1 at the lowest level to 1 at the highest.
    pub fn height(self, units: f64) -> f64 {
        match self {
            Self::Linear(top) => units / top,
            Self::Squeezed(top) => units.signum() * (1.0 + units.abs()).log10() / f64::from(top),
        }
    }

    /// The sizes that are labelled on each side of zero.
    pub fn levels(self) -> Vec<f64> {
        match self {
            Self::Linear(top) => vec![top, top / 2.0],
            Self::Squeezed(top) => {
                let powers = (1..=top).rev().step_by((top as usize).div_ceil(LEVELS));
                powers.map(|power| 10_f64.powi(power)).collect()
            }
        }
    }
}

/// `0.5`, `100` or `1e6`.
pub fn label(level: f64) -> String {
    if level <= WRITTEN_OUT {
        level.to_string()
    } else {
        format!("{level:e}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_alone_is_drawn_to_scale_and_a_slip_by_powers_of_ten() {
        let noise = Scale::up_to(2.0);
        assert_eq!((noise.levels(), noise.height(-1.0)), (vec![2.0, 1.0], -0.5));
        let labels = Scale::up_to(437_805.0).levels().into_iter().map(label);
        assert_eq!(Vec::from_iter(labels), ["1e6", "1e4", "100"]);
    }
}
