//! The excerpts of JPL's ephemerides inside the program. `scripts/build_excerpt.py` makes them.

use moonpoly_table::method::Source;

use crate::daf::{Bytes, Daf};
use crate::kernel::Kernel;

/// An ephemeris's records for the Moon and the Earth–Moon barycentre.
pub struct Excerpt {
    bytes: &'static [u8],
    /// The Earth's mass over the Moon's in that ephemeris, which gives the Earth's position.
    mass_ratio: f64,
}

pub static DE440: Excerpt = Excerpt {
    bytes: include_bytes!("../data/de440-1950-2060.bsp"),
    mass_ratio: 81.300_568_221_497_2,
};
static DE200: Excerpt = Excerpt {
    bytes: include_bytes!("../data/de200-1984-2002.bsp"),
    mass_ratio: 81.300_587,
};
static DE405: Excerpt = Excerpt {
    bytes: include_bytes!("../data/de405-2003-2015.bsp"),
    mass_ratio: 81.300_56,
};
static DE430: Excerpt = Excerpt {
    bytes: include_bytes!("../data/de430-2015-2026.bsp"),
    mass_ratio: 81.300_569_074_190_62,
};

impl Excerpt {
    /// The excerpt that `source` names. The reference is the caller's choice, and has none.
    pub fn of(source: Source) -> Option<&'static Self> {
        match source {
            Source::De200 => Some(&DE200),
            Source::De405 => Some(&DE405),
            Source::De430 => Some(&DE430),
            Source::Reference => None,
        }
    }

    pub fn kernel(&self) -> Kernel {
        Daf::new(Bytes::Static(self.bytes))
            .and_then(|daf| Kernel::new(daf, Some(self.mass_ratio)))
            .expect("each excerpt is a valid kernel")
    }
}
