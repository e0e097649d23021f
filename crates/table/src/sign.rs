//! The sign of a number, which print sets apart from its digits.

/// Plus or minus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    /// `+`
    Plus,
    /// `-`
    Minus,
}

impl Sign {
    pub fn of(units: i64) -> Self {
        if units < 0 { Self::Minus } else { Self::Plus }
    }

    pub fn apply(self, size: i64) -> i64 {
        match self {
            Self::Plus => size,
            Self::Minus => -size,
        }
    }

    pub fn symbol(self) -> char {
        match self {
            Self::Plus => '+',
            Self::Minus => '-',
        }
    }
}
