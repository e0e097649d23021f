//! Tokens: the runs of characters in a line, each with its location.

use nom::bytes::complete::{is_a, take_till, take_while};
use nom::character::complete::space0;
use nom::combinator::{opt, recognize};
use nom::{IResult, Parser};

use crate::fold::{FOREIGN, Folded};
use crate::{Fragment, Location, Notation};

/// Specks that OCR often attaches to a sign.
pub const ATTACHED_SPECKS: [char; 5] = [',', ';', '\'', '"', FOREIGN as char];

/// What stands before a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// Nothing: the line begins, or a sign ended the token before.
    None,
    /// One space, as between the groups of a number.
    Space,
    /// A tab or several spaces, as between columns.
    Wide,
}

/// A run of characters, ended by white space or, in print, by a sign.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: Fragment<'a>,
    pub gap: Gap,
    pub location: Location,
}

fn gap(input: &str) -> IResult<&str, Gap> {
    space0
        .map(|spaces| match spaces {
            "" => Gap::None,
            " " => Gap::Space,
            _ => Gap::Wide,
        })
        .parse(input)
}

fn signed_run(input: &str) -> IResult<&str, &str> {
    let characters = take_till(|c| matches!(c, ' ' | '\t' | '+' | '-'));
    let ending = (is_a("+-"), take_while(|c| ATTACHED_SPECKS.contains(&c)));
    recognize((characters, opt(ending))).parse(input)
}

fn plain_run(input: &str) -> IResult<&str, &str> {
    take_till(|c| matches!(c, ' ' | '\t')).parse(input)
}

/// Cuts the lines of one text into tokens.
#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    pub folded: &'a Folded<'a>,
    pub notation: Notation,
}

impl<'a> Lexer<'a> {
    /// The tokens of `line`, or of a part of one.
    pub fn tokens(self, line: Fragment<'a>) -> impl Iterator<Item = Token<'a>> {
        let offsets = self.folded.offsets().within(line.range());
        let mut rest = line;
        std::iter::from_fn(move || {
            let (spaces, gap) = rest.read(gap)?;
            rest = rest.skip(spaces.len());
            let (text, _) = match self.notation {
                Notation::Printed => rest.read(signed_run)?,
                Notation::Decimal | Notation::Numbers => rest.read(plain_run)?,
            };
            if text.is_empty() {
                return None;
            }
            rest = rest.skip(text.len());
            let span = offsets.span(text.range());
            Some(Token {
                text,
                gap,
                location: self.folded.source().locate(span),
            })
        })
    }
}

/// One or more consecutive tokens.
#[derive(Clone, Copy, Debug)]
pub struct Phrase<'a> {
    /// From the start of the first to the end of the last.
    pub text: Fragment<'a>,
    pub location: Location,
}

impl<'a> Phrase<'a> {
    /// From `first` to `last`, which are tokens of `line`.
    pub fn new(line: Fragment<'a>, first: &Token<'a>, last: &Token<'a>) -> Self {
        Self {
            text: line.within(first.text.start()..last.text.end()),
            location: first.location.through(last.location),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Transcript;
    use crate::fold::Depth;

    #[test]
    fn a_sign_ends_a_token_only_in_print_and_each_token_knows_its_source() {
        let source = "a₃  218 902−,7+";
        let folded = Folded::new(Transcript::plain(source), Depth::Markup);
        let tokens = |notation| -> Vec<(Gap, &str)> {
            let lexer = Lexer {
                folded: &folded,
                notation,
            };
            lexer
                .tokens(folded.text())
                .map(|token| (token.gap, &source[token.location.span.range()]))
                .collect()
        };
        let start = [(Gap::None, "a₃"), (Gap::Wide, "218")];
        assert_eq!(
            tokens(Notation::Printed),
            [&start[..], &[(Gap::Space, "902−,"), (Gap::None, "7+")]].concat()
        );
        assert_eq!(
            tokens(Notation::Decimal),
            [&start[..], &[(Gap::Space, "902−,7+")]].concat()
        );
    }
}
