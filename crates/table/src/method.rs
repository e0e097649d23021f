//! The methods by which the editions were computed, in enough detail to give their last digits.
//! `docs/editions.md` describes them.

use std::fmt;
use std::ops::RangeInclusive;

use crate::recipe::Recipe;

/// The ephemeris that a method takes its positions from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    De200,
    De405,
    De430,
    /// The ephemeris that the user chose, which is DE440 by default.
    Reference,
}

impl Source {
    pub const ALL: [Self; 4] = [Self::De200, Self::De405, Self::De430, Self::Reference];
}

/// The model of precession, with the nutation that belongs to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precession {
    Iau1976,
    Iau2000,
    Iau2006,
}

impl Precession {
    pub const ALL: [Self; 3] = [Self::Iau1976, Self::Iau2000, Self::Iau2006];

    fn name(self) -> &'static str {
        match self {
            Self::Iau1976 => "IAU 1976/1980",
            Self::Iau2000 => "IAU 2000A",
            Self::Iau2006 => "IAU 2006/2000A",
        }
    }
}

/// The formula for TDB − TT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tdb {
    /// Two terms in the Earth's mean anomaly g.
    Anomaly,
    /// One term in g, and one in the difference L between the mean longitudes of the Sun and
    /// Jupiter.
    AnomalyAndJupiter,
    /// The full series of Fairhead and Bretagnon.
    Series,
}

impl Tdb {
    pub const ALL: [Self; 3] = [Self::Anomaly, Self::AnomalyAndJupiter, Self::Series];

    fn name(self) -> &'static str {
        match self {
            Self::Anomaly => "terms in g and 2g",
            Self::AnomalyAndJupiter => "terms in g and L",
            Self::Series => "the full series",
        }
    }
}

/// How positions become polynomials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// Positions at 0h and 12h, with times rounded to ticks, are interpolated by
    /// [`crate::half_day`].
    HalfDay,
    /// Positions at the nodes of [`crate::chebyshev`] are fitted directly.
    Direct,
}

impl Fit {
    pub const ALL: [Self; 2] = [Self::HalfDay, Self::Direct];

    fn name(self) -> &'static str {
        match self {
            Self::HalfDay => "half-day interpolation",
            Self::Direct => "direct fit",
        }
    }
}

/// The Earth's equatorial radius in km, as adopted by the IAU in 1976.
const IAU_1976_RADIUS: f64 = 6_378.14;
/// The same in the Geodetic Reference System 1980.
const GRS_80_RADIUS: f64 = 6_378.137;

/// One combination of the conventions that decide a table's last digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    pub source: Source,
    pub precession: Precession,
    pub tdb: Tdb,
    /// The radius that the parallax is for, in km.
    pub earth_radius: f64,
    pub fit: Fit,
}

impl Method {
    /// The radii that editions are known or thought to use.
    pub const EARTH_RADII: [f64; 3] = [IAU_1976_RADIUS, GRS_80_RADIUS, Self::DEFAULT.earth_radius];

    /// The method by which moonpoly generates a table unless it is asked for an edition.
    pub const DEFAULT: Self = Self {
        source: Source::Reference,
        precession: Precession::Iau2006,
        tdb: Tdb::Series,
        earth_radius: Recipe::ALMANAC.earth_radius,
        fit: Fit::Direct,
    };
    const OF_2002: Self = Self {
        source: Source::De200,
        precession: Precession::Iau1976,
        tdb: Tdb::Anomaly,
        earth_radius: GRS_80_RADIUS,
        fit: Fit::HalfDay,
    };
    const OF_2012: Self = Self {
        source: Source::De405,
        tdb: Tdb::AnomalyAndJupiter,
        fit: Fit::HalfDay,
        ..Self::DEFAULT
    };
    const OF_2018: Self = Self {
        source: Source::De430,
        ..Self::DEFAULT
    };

    /// The number of conventions in which it differs from `other`.
    pub fn differences(&self, other: &Self) -> i32 {
        [
            self.source != other.source,
            self.precession != other.precession,
            self.tdb != other.tdb,
            self.earth_radius != other.earth_radius,
            self.fit != other.fit,
        ]
        .map(i32::from)
        .iter()
        .sum()
    }
}

/// The conventions other than the ephemeris.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} precession-nutation, TDB from {}, Earth radius {} km, {}",
            self.precession.name(),
            self.tdb.name(),
            self.earth_radius,
            self.fit.name()
        )
    }
}

/// One year's Almanac.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edition {
    year: i32,
}

impl Edition {
    /// The editions whose method is known or presumed. DE200 came into use in 1984.
    pub const YEARS: RangeInclusive<i32> = 1984..=2026;
    /// The editions whose printed digits have been compared with their method.
    pub const VERIFIED_YEARS: [i32; 3] = [2002, 2012, 2018];

    pub fn of(year: i32) -> Option<Self> {
        Self::YEARS.contains(&year).then_some(Self { year })
    }

    pub fn year(self) -> i32 {
        self.year
    }

    pub fn is_verified(self) -> bool {
        Self::VERIFIED_YEARS.contains(&self.year)
    }

    /// Its method. Between the verified editions, the ephemeris and the precession follow what the
    /// Almanac says of itself, and the rest is presumed.
    pub fn method(self) -> Method {
        match self.year {
            ..=2002 => Method::OF_2002,
            2003..=2005 => Method {
                source: Source::De405,
                ..Method::OF_2002
            },
            2006..=2008 => Method {
                precession: Precession::Iau2000,
                ..Method::OF_2012
            },
            2009..=2014 => Method::OF_2012,
            2015.. => Method::OF_2018,
        }
    }
}
