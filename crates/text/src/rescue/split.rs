//! Splits a row into cells by the regular rule, whatever they contain: a cell ends at a sign or at
//! a wide gap.

use std::ops::Range;

use crate::grammar::cell::WHOLE_DIGITS;
use crate::signs::SIGNS;
use crate::token::{ATTACHED_SPECKS, Gap, Lexer, Token};
use crate::{Fragment, Notation};

/// The most tokens read from one row. Two whole days run together have about 60, so a longer line
/// is not a row, and would only cost memory.
const MAX_TOKENS: usize = 4096;

pub fn tokens<'a>(lexer: Lexer<'a>, body: Fragment<'a>) -> Vec<Token<'a>> {
    lexer.tokens(body).take(MAX_TOKENS).collect()
}

/// Whether `token` continues the printed `cell`. `next` is the token after it.
fn continues_printed(cell: &str, token: &Token<'_>, next: Option<&Token<'_>>) -> bool {
    if token.text.starts_with(SIGNS) {
        // A detached sign ends the cell, unless it is attached to the digits after it.
        let hangs_on_next = next.is_some_and(|next| {
            next.gap == Gap::None && next.text.starts_with(|c: char| c.is_ascii_digit())
        });
        return !cell.ends_with(SIGNS) && !hangs_on_next;
    }
    match token.gap {
        // A dash between whole degrees and more digits is a misread point.
        Gap::None => {
            cell.ends_with('-') && cell.len() <= WHOLE_DIGITS + 1 && !token.text.contains(SIGNS)
        }
        Gap::Space => !cell.trim_end_matches(ATTACHED_SPECKS).ends_with(SIGNS),
        Gap::Wide => false,
    }
}

/// Whether `token` is the digits after the sign `cell`, or one more group of it.
fn continues_decimal(cell: &str, token: &Token<'_>) -> bool {
    token.gap != Gap::Wide
        && (matches!(cell, "+" | "-") || token.text.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The text of the `tokens` of `body`, of which there is at least one.
pub fn text_of<'a>(body: Fragment<'a>, tokens: &[Token<'a>]) -> Fragment<'a> {
    body.within(tokens[0].text.start()..tokens[tokens.len() - 1].text.end())
}

/// The `tokens` of `body` that make each cell.
pub fn cells<'a>(
    body: Fragment<'a>,
    tokens: &[Token<'a>],
    notation: Notation,
) -> Vec<Range<usize>> {
    let mut cells: Vec<Range<usize>> = Vec::new();
    for (n, token) in tokens.iter().enumerate() {
        let open = cells.last_mut().filter(|cell| {
            let text = text_of(body, &tokens[cell.start..cell.end]);
            match notation {
                Notation::Printed => continues_printed(&text, token, tokens.get(n + 1)),
                Notation::Decimal => continues_decimal(&text, token),
                Notation::Numbers => false,
            }
        });
        match open {
            Some(cell) => cell.end += 1,
            None => cells.push(n..n + 1),
        }
    }
    cells
}

pub fn cell_texts<'a>(lexer: Lexer<'a>, body: Fragment<'a>) -> Vec<Fragment<'a>> {
    let tokens = tokens(lexer, body);
    let cells = cells(body, &tokens, lexer.notation);
    cells
        .into_iter()
        .map(|cell| text_of(body, &tokens[cell]))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::testing::lexer;

    fn texts(body: &str, notation: Notation) -> Vec<&'static str> {
        let lexer = lexer(body, notation);
        cell_texts(lexer, lexer.folded.text())
            .into_iter()
            .map(Fragment::as_str)
            .collect()
    }

    #[test]
    fn a_cell_ends_at_a_sign_or_a_wide_gap() {
        assert_eq!(
            texts(
                "7-0597 081 + 625 624  966 800-, 13 2944+8-",
                Notation::Printed
            ),
            ["7-0597 081 +", "625 624", "966 800-,", "13 2944+", "8-"]
        );
        assert_eq!(
            texts("- 0.062 5624 +1.5  12", Notation::Decimal),
            ["- 0.062 5624", "+1.5", "12"]
        );
    }
}
