//! Rescue for a day of which only some columns have been typed. The values of a0 and a1 show which.

use moonpoly_table::{Quantity, Term};
use moonpoly_verify::ranges;

use super::split;
use crate::block::SIDES;
use crate::line::Row;
use crate::token::Lexer;

/// The size in degrees of a cell that has a point, from the digits before its first space.
pub fn size(cell: &str) -> Option<f64> {
    let unsigned = cell.trim_start_matches(['+', '-']);
    let number = unsigned
        .split(|c: char| !c.is_ascii_digit() && c != '.')
        .next()?;
    number.contains('.').then(|| number.parse().ok())?
}

/// The quantity whose first two coefficients may have these sizes. The ranges of the parallax lie within
/// those of the declination, but the Moon moves several degrees a day when it is so near the equator.
pub fn quantity(sizes: [f64; 2]) -> Option<Quantity> {
    [Quantity::Ra, Quantity::Hp, Quantity::Dec]
        .into_iter()
        .find(|&quantity| {
            (0..sizes.len())
                .all(|index| ranges::of(Term::new(quantity, index)).contains(&sizes[index]))
        })
}

/// The quantity that each column of the rows `a0` and `a1` may be, or `None` if it can be none.
pub fn quantities<'a>(lexer: Lexer<'a>, a0: &Row<'a>, a1: &Row<'a>) -> Vec<Option<Quantity>> {
    let [upper, lower] = [a0, a1].map(|row| split::cell_texts(lexer, row.body));
    let of_column =
        |column: usize| quantity([size(upper.get(column)?)?, size(lower.get(column)?)?]);
    (0..upper.len().max(lower.len())).map(of_column).collect()
}

/// The side and quantity of each column of a block that lacks some. `counts` are the numbers of cells in
/// its rows, each with its index. One row may have another number, because of some other damage.
pub fn typed(
    quantities: &[Option<Quantity>],
    counts: impl Iterator<Item = (usize, usize)>,
) -> Option<Vec<(usize, Quantity)>> {
    let mut columns: Vec<(usize, Quantity)> = Vec::new();
    for &quantity in quantities {
        let quantity = quantity?;
        let side = columns
            .last()
            .map_or(0, |&(side, left)| side + usize::from(quantity <= left));
        columns.push((side, quantity));
    }
    let expected = |index: usize| {
        columns
            .iter()
            .filter_map(|(_, own)| own.term(index))
            .count()
    };
    let misfits = counts
        .filter(|&(index, cells)| cells != expected(index))
        .count();
    (misfits <= 1 && columns.last()?.0 < SIDES).then_some(columns)
}

#[cfg(test)]
mod tests {
    use Quantity::{Dec, Hp, Ra};

    use super::*;

    #[test]
    fn the_first_two_coefficients_identify_a_column() {
        let of = |a0, a1| quantity([size(a0)?, size(a1)?]);
        assert_eq!(of("4.6031 612+", "11.2073 547+"), Some(Ra));
        assert_eq!(of("0.8849 428+", "4.7249 406+"), Some(Dec));
        assert_eq!(of("0.9226 5385+", "0.0091 8652-"), Some(Hp));
        assert_eq!(of("280.1234+", "0.9856+"), None);
    }

    #[test]
    fn a_quantity_that_repeats_begins_the_right_hand_day_and_most_rows_must_agree() {
        let rows = |cells| (0..6).map(move |index| (index, cells));
        assert_eq!(typed(&[Some(Ra); 2], rows(2)), Some(vec![(0, Ra), (1, Ra)]));
        assert_eq!(
            typed(&[Some(Ra), Some(Dec)], rows(2)),
            Some(vec![(0, Ra), (0, Dec)])
        );
        assert_eq!(typed(&[Some(Ra), Some(Dec)], rows(3)), None);
    }
}
