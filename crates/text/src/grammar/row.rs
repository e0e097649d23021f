//! A row: its label, and the cells of one day or two.

use moonpoly_table::{MAX_TERMS, Quantity};
use nom::Parser;
use nom::combinator::{all_consuming, cond, opt};

use super::stream::item;
use super::{Parsed, Tokens, cell};
use crate::conventions::Conventions;
use crate::line::{Label, RegularCell, Row};
use crate::token::Token;
use crate::{Fragment, Notation};

/// The power of p that the label `text` names: 3 for `a3`.
pub fn label_index(text: &str) -> Option<usize> {
    let [b'a' | b'A', digit] = *text.as_bytes() else {
        return None;
    };
    Some(usize::from(digit.checked_sub(b'0')?)).filter(|&index| index < MAX_TERMS)
}

/// The label's index, and its text.
fn label<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<Tokens<'t, 'a>, (usize, Fragment<'a>)> {
    item(|token: &Token<'a>| Some((label_index(&token.text)?, token.text))).parse(input)
}

fn cell<'t, 'a: 't>(
    conventions: &Conventions,
    quantity: Quantity,
    index: usize,
) -> impl Parser<Tokens<'t, 'a>, Output = RegularCell, Error = ()> {
    let decimals = conventions.decimals.of(quantity);
    move |input| match conventions.notation {
        Notation::Printed => cell::printed(index, decimals).parse(input),
        Notation::Decimal | Notation::Numbers => cell::decimal(decimals).parse(input),
    }
}

/// One day's cells in row a`index`.
fn cells<'t, 'a: 't>(
    conventions: &Conventions,
    index: usize,
) -> impl Parser<Tokens<'t, 'a>, Output = [Option<RegularCell>; 3], Error = ()> {
    let has_parallax = Quantity::Hp.term(index).is_some();
    (
        cell(conventions, Quantity::Ra, index),
        cell(conventions, Quantity::Dec, index),
        cond(has_parallax, cell(conventions, Quantity::Hp, index)),
    )
        .map(|(ra, dec, hp)| [Some(ra), Some(dec), hp])
}

/// Parses all of `input`, which holds the tokens of `line`.
pub fn row<'t, 'a>(
    conventions: &Conventions,
    line: Fragment<'a>,
    input: Tokens<'t, 'a>,
) -> Parsed<Tokens<'t, 'a>, Row<'a>> {
    let (input, (index, label)) = label(input)?;
    all_consuming((cells(conventions, index), opt(cells(conventions, index))))
        .map(|(left, right)| {
            let mut cells = Vec::with_capacity(left.len() * (1 + usize::from(right.is_some())));
            cells.extend(left.iter().chain(right.iter().flatten()).flatten());
            Row {
                line,
                label: Label::Index(index),
                body: line.within(label.end()..line.end()),
                sound: Some(cells),
            }
        })
        .parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::testing::{conventions, lexer};

    fn units(line: &str, notation: Notation) -> Option<Vec<i64>> {
        let lexer = lexer(line, notation);
        let tokens: Vec<Token<'_>> = lexer.tokens(lexer.folded.text()).collect();
        let (_, row) = row(
            &conventions(notation),
            lexer.folded.text(),
            Tokens::new(&tokens),
        )
        .ok()?;
        Some(row.sound?.iter().map(|cell| cell.units).collect())
    }

    #[test]
    fn reads_each_printed_form_for_one_day_or_two() {
        let printed = |line| units(line, Notation::Printed).unwrap();
        assert_eq!(
            printed("a0\t353.4028 765+\t2.7547 066-\t0.9150 6885+"),
            [3_534_028_765, -27_547_066, 91_506_885]
        );
        assert_eq!(
            printed("a2 625 624- 1.0001 000+ 13 2944+"),
            [-625_624, 10_001_000, 132_944]
        );
        assert_eq!(
            printed("a5  755-  1 346-   4 707+  8+"),
            [-755, -1346, 4707, 8]
        );
    }

    #[test]
    fn reads_decimals_where_the_document_has_them() {
        assert_eq!(
            units("a5 -0.0000755 +0.00013", Notation::Decimal),
            Some(vec![-755, 1300])
        );
        assert_eq!(units("a5 -0.00007555 0.00013", Notation::Decimal), None);
    }

    #[test]
    fn refuses_every_irregularity() {
        for line in [
            "a5 755- 1 346",
            "a5 755-",
            "a5 755- 1 346- 891-",
            "a5 755- 1346-",
            "a5 755- 1  346-",
            "a5 755- 1 34-",
            "a5 755-1 346-",
            "a5 755-- 1 346-",
            "a5 7S5- 1 346-",
            "a6 755- 1 346-",
            "755- 1 346-",
            "a1 2276 448+ 4.6151 550+ 0.0081 8699-",
        ] {
            assert_eq!(units(line, Notation::Printed), None, "{line}");
        }
    }
}
