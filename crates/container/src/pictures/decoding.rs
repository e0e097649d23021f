//! What the decoders of the picture formats share.

use moonpoly_diagnostic::words::visible;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_scan::{Orientation, Picture};

use crate::limits;

pub fn malformed(format: &str, cause: impl ToString) -> Failure {
    let problem = format!(
        "this {format} cannot be read ({})",
        visible(&cause.to_string())
    );
    Failure::new(ErrorKind::Malformed, problem).remedy("fetch it again, or save it again as PNG")
}

/// The orientation recorded in a block of EXIF data.
pub fn orientation(exif: Option<&[u8]>) -> Orientation {
    let tag = exif.and_then(|block| {
        let mut reader = exif::Reader::new();
        let fields = (reader.continue_on_error(true).read_raw(block.to_vec()))
            .or_else(|error| error.distill_partial_result(drop))
            .ok()?;
        fields
            .get_field(exif::Tag::Orientation, exif::In::PRIMARY)?
            .value
            .get_uint(0)
    });
    tag.map(Orientation::of_tag).unwrap_or_default()
}

pub fn picture(format: &str, width: u32, shades: Vec<u8>) -> Result<Picture, Failure> {
    Picture::new(width as usize, shades).ok_or_else(|| malformed(format, "it has no pixels"))
}

/// Whether pixels with this resolution `across` and `down` are too far from square to be recognised as they are.
pub fn is_oblong(across: f64, down: f64) -> bool {
    /// A smaller ratio does not affect recognition. A larger one cannot be meant, since the coarsest fax has 204 by
    /// 98 dpi, and a scan that is made to fill a page of another shape is stretched by 2 or 3.
    const OBLONG: std::ops::Range<f64> = 1.1..3.5;

    OBLONG.contains(&(across.max(down) / across.min(down)))
}

/// Resamples `picture` to square pixels, given its resolution `across` and `down`. Faxes and some
/// scanners have a lower resolution in one direction.
pub fn squared(picture: Picture, across: f64, down: f64) -> Picture {
    let finest = across.max(down);
    let [width, height] = [(picture.width(), across), (picture.height(), down)]
        .map(|(pixels, dots)| (pixels as f64 * finest / dots).round() as u32);
    if is_oblong(across, down) && limits::check_pixels(width, height).is_ok() {
        picture.resized(width as usize, height as usize)
    } else {
        picture
    }
}
