//! One value for each of the three quantities.

use std::ops::{Index, IndexMut};

use crate::Quantity;
use crate::term::Polynomial;

/// A value for right ascension, declination and parallax.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByQuantity<T> {
    pub ra: T,
    pub dec: T,
    pub hp: T,
}

impl<T> ByQuantity<T> {
    pub const fn new(ra: T, dec: T, hp: T) -> Self {
        Self { ra, dec, hp }
    }

    /// Built one quantity at a time, in the order printed.
    pub fn from_fn(mut value: impl FnMut(Quantity) -> T) -> Self {
        Self {
            ra: value(Quantity::Ra),
            dec: value(Quantity::Dec),
            hp: value(Quantity::Hp),
        }
    }

    /// Like [`Self::from_fn`], if every quantity has a value.
    pub fn try_from_fn(mut value: impl FnMut(Quantity) -> Option<T>) -> Option<Self> {
        Some(Self {
            ra: value(Quantity::Ra)?,
            dec: value(Quantity::Dec)?,
            hp: value(Quantity::Hp)?,
        })
    }
}

impl<T> Index<Quantity> for ByQuantity<T> {
    type Output = T;

    #[inline]
    fn index(&self, quantity: Quantity) -> &T {
        match quantity {
            Quantity::Ra => &self.ra,
            Quantity::Dec => &self.dec,
            Quantity::Hp => &self.hp,
        }
    }
}

impl<T> IndexMut<Quantity> for ByQuantity<T> {
    #[inline]
    fn index_mut(&mut self, quantity: Quantity) -> &mut T {
        match quantity {
            Quantity::Ra => &mut self.ra,
            Quantity::Dec => &mut self.dec,
            Quantity::Hp => &mut self.hp,
        }
    }
}

pub type Polynomials = ByQuantity<Polynomial>;
