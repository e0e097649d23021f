//! From a pixel's samples to its shade.

/// White, and wholly opaque.
const FULL: u32 = u8::MAX as u32;

/// What the samples of a pixel are.
#[derive(Clone, Copy, Debug)]
pub enum Samples {
    Grey,
    GreyAlpha,
    Rgb,
    RgbAlpha,
    Cmyk,
    CmykAlpha,
    /// This many samples, of which the first is the lightness.
    Luma(usize),
}

/// The luma of a colour, by the weights of ITU-R BT.601 in 256ths.
pub fn luma([red, green, blue]: [u8; 3]) -> u8 {
    ((77 * u32::from(red) + 150 * u32::from(green) + 29 * u32::from(blue)) >> 8) as u8
}

/// Composites `shade`, with opacity `alpha`, over the shade `under`.
pub fn over(under: u8, shade: u8, alpha: u8) -> u8 {
    let [under, shade, alpha] = [under, shade, alpha].map(u32::from);
    ((shade * alpha + under * (FULL - alpha)) / FULL) as u8
}

/// The shade of white paper under cyan, magenta, yellow and black.
fn inked([colours @ .., black]: [u8; 4]) -> u8 {
    over(u8::MAX - luma(colours), 0, black)
}

impl Samples {
    /// The layout of `count` samples a pixel. `has_alpha` says whether a second or fourth is an opacity.
    pub fn counted(count: usize, has_alpha: bool) -> Self {
        match (count, has_alpha) {
            (1, _) => Self::Grey,
            (2, true) => Self::GreyAlpha,
            (3, _) => Self::Rgb,
            (4, true) => Self::RgbAlpha,
            (4, false) => Self::Cmyk,
            (5, false) => Self::CmykAlpha,
            _ => Self::Luma(count.max(1)),
        }
    }

    /// Appends to `shades` the grey value of each pixel of `samples`, composited over white.
    pub fn add_shades(self, samples: &[u8], shades: &mut Vec<u8>) {
        match self {
            Self::Grey => shades.extend_from_slice(samples),
            Self::GreyAlpha => add(samples, shades, |[shade, alpha]| {
                over(u8::MAX, shade, alpha)
            }),
            Self::Rgb => add(samples, shades, luma),
            Self::RgbAlpha => add(samples, shades, |[colour @ .., alpha]: [u8; 4]| {
                over(u8::MAX, luma(colour), alpha)
            }),
            Self::Cmyk => add(samples, shades, inked),
            Self::CmykAlpha => add(samples, shades, |[inks @ .., alpha]: [u8; 5]| {
                over(u8::MAX, inked(inks), alpha)
            }),
            Self::Luma(count) => shades.extend(samples.iter().step_by(count)),
        }
    }

    pub fn shades(self, samples: Vec<u8>) -> Vec<u8> {
        if matches!(self, Self::Grey) {
            return samples;
        }
        let mut shades = Vec::new();
        self.add_shades(&samples, &mut shades);
        shades
    }
}

fn add<const COUNT: usize>(
    samples: &[u8],
    shades: &mut Vec<u8>,
    shade: impl Fn([u8; COUNT]) -> u8,
) {
    shades.extend(samples.as_chunks().0.iter().copied().map(shade));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_clear_or_has_no_ink_is_white() {
        assert_eq!(
            Samples::RgbAlpha.shades(vec![0, 0, 0, 0, 0, 0, 0, 255]),
            [255, 0]
        );
        assert_eq!(
            Samples::Cmyk.shades(vec![0, 0, 0, 0, 0, 0, 0, 255]),
            [255, 0]
        );
    }
}
