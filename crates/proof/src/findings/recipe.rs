//! The data of a finding that a table was computed in another way than the Almanac's.

use moonpoly_diagnostic::Severity;
use moonpoly_table::recipe::{Frame, Place};
use moonpoly_table::{ByQuantity, Quantity};

use crate::thresholds::{GROSS_OFFSET, NOTICEABLE_OFFSET};

/// One way in which a table's computation differs from the Almanac's.
#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// Its days start some seconds after 0h TT.
    TimeOffset {
        /// The offset on the table's first day, in seconds.
        first: f64,
        /// The offset on its last day, in seconds.
        last: f64,
        /// Whether that is 0h UTC.
        is_utc: bool,
    },
    Frame(Frame),
    Place(Place),
    RaInHours,
    /// Its right ascension runs from −180° to 180°.
    RaSigned,
    /// Its coefficients were stored in single precision, and are accurate to this many `arcseconds`.
    SinglePrecision {
        arcseconds: f64,
    },
    EarthRadius(f64),
    /// It scatters more than the Almanac.
    Noisy {
        quantities: Vec<Quantity>,
        /// Whether the other two quantities are as precise as the Almanac's.
        is_confined: bool,
        /// The table's actual precision, in arcseconds.
        arcseconds: f64,
    },
}

impl Cause {
    /// The name used in reports.
    pub fn key(&self) -> &'static str {
        match self {
            Self::TimeOffset { .. } => "time-offset",
            Self::Frame(Frame::J2000) => "frame-j2000",
            Self::Frame(Frame::Mean) => "frame-mean",
            Self::Frame(Frame::Cio) => "frame-cio",
            Self::Frame(Frame::Iau1980) => "frame-iau1980",
            Self::Frame(Frame::True) => "frame-true",
            Self::Place(Place::Geometric) => "geometric",
            Self::Place(Place::Astrometric) => "astrometric",
            Self::Place(Place::Apparent) => "apparent",
            Self::RaInHours => "ra-in-hours",
            Self::RaSigned => "ra-signed",
            Self::SinglePrecision { .. } => "single-precision",
            Self::EarthRadius(_) => "earth-radius",
            Self::Noisy { .. } => "noisy",
        }
    }

    /// The accuracy in arcseconds to which it limits the table, if it does.
    pub fn precision(&self) -> Option<f64> {
        match *self {
            Self::Noisy { arcseconds, .. } | Self::SinglePrecision { arcseconds } => {
                Some(arcseconds)
            }
            _ => None,
        }
    }
}

/// How a table differs from the Almanac's as a whole. Sizes are in arcseconds.
#[derive(Clone, Debug)]
pub struct OtherRecipe {
    /// Empty if its offset has no known cause.
    pub causes: Vec<Cause>,
    /// The largest change in the Moon's position that the causes make, not counting noise.
    pub effect: Option<f64>,
    /// The name of the reference, if the table was compared with one.
    pub reference: Option<String>,
    /// The largest difference from the reference that remains once the causes are allowed for.
    pub left: Option<ByQuantity<f64>>,
    /// The largest difference that the table's rounding can account for.
    pub rounding: ByQuantity<f64>,
    /// Whether the remaining difference is so large that the cells were checked without the
    /// reference.
    pub is_reference_rejected: bool,
}

impl OtherRecipe {
    /// The quantities that are noisy.
    fn noisy(&self) -> &[Quantity] {
        let noisy = self.causes.iter().find_map(|cause| match cause {
            Cause::Noisy { quantities, .. } => Some(&quantities[..]),
            _ => None,
        });
        noisy.unwrap_or_default()
    }

    /// The largest of [`Self::left`].
    pub fn largest_left(&self) -> f64 {
        self.left
            .map_or(0.0, |left| left.ra.max(left.dec).max(left.hp))
    }

    /// The quantities that are noticeably off with no known cause.
    pub fn unexplained(&self) -> impl Iterator<Item = (Quantity, f64)> {
        let noisy = self.noisy();
        (Quantity::ALL.into_iter())
            .filter_map(|quantity| Some((quantity, self.left?[quantity])))
            .filter(move |(quantity, left)| {
                *left > NOTICEABLE_OFFSET + self.rounding[*quantity] && !noisy.contains(quantity)
            })
    }

    pub fn arcseconds(&self) -> f64 {
        let precisions = self.causes.iter().filter_map(Cause::precision);
        precisions
            .chain(self.effect)
            .fold(self.largest_left(), f64::max)
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        if self.effect > Some(NOTICEABLE_OFFSET)
            || self.arcseconds() > GROSS_OFFSET
            || self.is_reference_rejected
            || (self.causes.iter()).any(|cause| {
                matches!(
                    cause,
                    Cause::RaSigned
                        | Cause::Noisy {
                            is_confined: true,
                            ..
                        }
                )
            })
        {
            Severity::Error
        } else if self.causes.iter().any(|cause| cause.precision().is_some())
            || self.unexplained().next().is_some()
        {
            Severity::Warning
        } else {
            Severity::Note
        }
    }
}
