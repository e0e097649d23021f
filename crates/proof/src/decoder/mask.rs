//! Sets of a polynomial's coefficients.

use std::ops::BitOr;

use moonpoly_table::MAX_TERMS;

/// A set of powers of p, a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mask(u8);

impl Mask {
    pub const EMPTY: Self = Self(0);

    /// The set of all `count` coefficients of a polynomial.
    pub fn full(count: usize) -> Self {
        Self((1 << count) - 1)
    }

    /// Every set of `count` coefficients, the empty one first.
    pub fn all(count: usize) -> impl Iterator<Item = Self> {
        (0..1 << count).map(Self)
    }

    /// Its position in [`Self::all`].
    pub fn number(self) -> usize {
        self.0.into()
    }

    pub fn contains(self, index: usize) -> bool {
        (self.0 >> index) & 1 == 1
    }

    pub fn insert(&mut self, index: usize) {
        self.0 |= 1 << index;
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    pub fn len(self) -> u32 {
        self.0.count_ones()
    }

    pub fn members(self) -> impl Iterator<Item = usize> + Clone {
        (0..MAX_TERMS).filter(move |&index| self.contains(index))
    }
}

impl FromIterator<usize> for Mask {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        Self(indices.into_iter().fold(0, |bits, index| bits | 1 << index))
    }
}

impl BitOr for Mask {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
