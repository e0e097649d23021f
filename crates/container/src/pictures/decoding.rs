//! What the decoders of the picture formats share.

use moonpoly_diagnostic::words::visible;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_scan::Picture;
use tiff::decoder::Decoder;

use crate::limits;
use crate::store::Parts;

/// The value of `PhotometricInterpretation` for grey in which 0 is black.
pub const BLACK_IS_ZERO: u8 = 1;

pub type TiffDecoder<'a> = Decoder<Box<dyn Parts + 'a>>;

pub fn malformed(format: &str, cause: impl ToString) -> Failure {
    let problem = format!(
        "this {format} cannot be read ({})",
        visible(&cause.to_string())
    );
    Failure::new(ErrorKind::Malformed, problem).remedy("fetch it again, or save it again as PNG")
}

/// Resamples `picture` to square pixels, given its resolution `across` and `down`. Faxes and some
/// scanners have a lower resolution in one direction.
pub fn squared(picture: Picture, across: f64, down: f64) -> Picture {
    /// The ratios of resolution that are corrected. A smaller ratio does not affect recognition,
    /// and a larger one must be a wrong tag, since the coarsest fax has 204 by 98 dpi.
    const OBLONG: std::ops::Range<f64> = 1.1..2.5;

    let finest = across.max(down);
    let [width, height] = [(picture.width(), across), (picture.height(), down)]
        .map(|(pixels, dots)| (pixels as f64 * finest / dots).round() as u32);
    if OBLONG.contains(&(finest / across.min(down))) && limits::check_pixels(width, height).is_ok()
    {
        picture.resized(width as usize, height as usize)
    } else {
        picture
    }
}
