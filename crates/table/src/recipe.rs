//! The choices that go into computing a table. The default of each is the Almanac's.

use crate::Date;
use crate::time::{Instant, SECOND, Scale};

/// What right ascension and declination are referred to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Frame {
    /// The true equator and equinox of date, by IAU 2006/2000A.
    #[default]
    True,
    /// The same by the precession of 1976 and the nutation of 1980.
    Iau1980,
    /// The mean equator and equinox of date: no nutation.
    Mean,
    /// The true equator and the celestial intermediate origin.
    Cio,
    /// The axes of the ICRF: no precession either.
    J2000,
}

/// Which corrections for the travel of light are applied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Place {
    /// Light time and aberration.
    #[default]
    Apparent,
    /// Neither.
    Geometric,
    /// Light time alone.
    Astrometric,
}

/// When a table's days start.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Clock {
    #[default]
    Tt,
    /// At 0h UTC, which moves with each leap second.
    Utc,
    /// At some other time.
    Late {
        /// The offset after 0h TT on 2000 January 1.
        seconds: f64,
        /// The seconds added each day, as UT1 needs.
        drift: f64,
    },
}

impl Clock {
    /// TT minus this clock at fraction `p` of `date`, in seconds. UTC is taken
    /// as TT before it began.
    pub fn lateness(self, date: Date, p: f64) -> f64 {
        match self {
            Self::Tt => 0.0,
            Self::Utc => {
                let nanos = Scale::Utc.offset(Instant { date, nanos: 0 });
                nanos.map_or(0.0, |nanos| nanos as f64 / SECOND as f64)
            }
            Self::Late { seconds, drift } => seconds + drift * (f64::from(date.number()) + p),
        }
    }
}

/// How a table is computed from an ephemeris.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recipe {
    pub frame: Frame,
    pub place: Place,
    /// The time scale of the days.
    pub clock: Clock,
    /// The radius that the parallax is for, in km.
    pub earth_radius: f64,
    /// Whether positions half a day apart are interpolated, as in the older editions. Unlike in their
    /// [`Method`](crate::method::Method), no time is rounded.
    pub is_interpolated: bool,
}

impl Recipe {
    /// The Almanac's. The radius is the equatorial one of the IERS Conventions.
    pub const ALMANAC: Self = Self {
        frame: Frame::True,
        place: Place::Apparent,
        clock: Clock::Tt,
        earth_radius: 6_378.136_6,
        is_interpolated: false,
    };
}
