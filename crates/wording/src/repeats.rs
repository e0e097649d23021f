//! Phrases about damage that repeats.

use moonpoly_diagnostic::words::counted;
use moonpoly_proof::findings::{Remainder, Repeat, Stretch};
use moonpoly_table::{Quantity, Sign};

use crate::dates::stretch;
use crate::{methods, recipes};

/// `the parallax, 2012 May 1 to 2012 May 16`
pub fn extent(quantities: &[Quantity], dates: Stretch) -> String {
    if quantities.len() == Quantity::ALL.len() {
        stretch(dates)
    } else {
        format!("{}, {}", recipes::quantities(quantities), stretch(dates))
    }
}

fn damage(repeat: Repeat) -> String {
    match repeat {
        Repeat::Digit { right, read } => format!("every {right} is read as {read}"),
        Repeat::Sign(Sign::Plus) => "the minus signs are lost".to_owned(),
        Repeat::Sign(Sign::Minus) => "every sign is read as minus".to_owned(),
        Repeat::Point(digit) => format!("the decimal point is read as {digit}"),
        Repeat::Zeros(1) => "the last digit is lost".to_owned(),
        Repeat::Zeros(zeros) => format!("the last {zeros} digits are lost"),
        Repeat::Shifted(surplus) => format!(
            "the numbers have {} {} than the rest of the table",
            counted(surplus.unsigned_abs().into(), "decimal"),
            if surplus < 0 { "fewer" } else { "more" }
        ),
        Repeat::Unrounded => "the numbers have more decimals than the rest of the table".to_owned(),
    }
}

pub fn message(repeat: Repeat, extent: &str, cells: usize, remainder: &Remainder) -> String {
    let damage = damage(repeat);
    match remainder {
        Remainder::ByMethod(_) | Remainder::Settled | Remainder::Lost => {
            format!("{damage} in {} ({extent})", counted(cells, "cell"))
        }
        Remainder::Open => format!(
            "{damage}, which leaves {} in doubt ({extent})",
            counted(cells, "cell")
        ),
        Remainder::AlsoOpen => format!(
            "where {damage}, {} cannot be determined ({extent})",
            counted(cells, "more cell")
        ),
    }
}

pub fn evidence(repeat: Repeat, remainder: &Remainder) -> Vec<String> {
    let signature = match repeat {
        Repeat::Digit { right, .. } => {
            &format!("those days have no {right} among their last digits")
        }
        Repeat::Sign(_) => "those days have only one sign, which the Moon's motion never gives",
        Repeat::Point(_) => "the daily motion is possible only without that digit",
        Repeat::Zeros(_) => "the cells of those days end in zeros",
        Repeat::Shifted(_) => {
            "a0 and a1 show it; the higher coefficients have no point, and are scaled by the same factor"
        }
        Repeat::Unrounded => "all cells of a column must have the same number of decimals",
    };
    let conclusion = match (remainder, repeat) {
        (Remainder::ByMethod(method), _) => {
            return vec![
                format!("{} gives the value of each cell", methods::name(method)),
                signature.to_owned(),
            ];
        }
        (Remainder::Settled, Repeat::Shifted(_)) => {
            "a whole volume is affected, so appending zeros preserves its values"
        }
        (Remainder::Settled, _) => "for each cell, only one of the possible original values fits",
        (_, Repeat::Shifted(1..) | Repeat::Unrounded) => {
            "rounding would lose digits; keep those days in a file of their own"
        }
        (Remainder::Lost, _) | (_, Repeat::Shifted(_)) => {
            "the digits cannot be recovered; read them from the book"
        }
        _ => "more than one value fits, or none does; read them from the book",
    };
    vec![signature.to_owned(), conclusion.to_owned()]
}
