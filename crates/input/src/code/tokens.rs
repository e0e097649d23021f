//! Splits source code in any language into the few kinds of token that locate a table. Nothing is evaluated.

use moonpoly_table::Coefficient;
use moonpoly_text::{Fragment, Span};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while_m_n};
use nom::character::complete::{char, digit1, one_of, space0};
use nom::combinator::{opt, recognize};
use nom::multi::separated_list1;
use nom::{IResult, Parser};

/// The delimiters of comments that may span lines. Those of Pascal and Haskell need a space, since `(*p)` and
/// `{-1}` are code in C.
const BLOCK_COMMENTS: [(&str, &str); 8] = [
    ("/*", "*/"),
    ("(* ", "*)"),
    ("{- ", "-}"),
    ("--[[", "]]"),
    ("%{", "%}"),
    ("#=", "=#"),
    ("\"\"\"", "\"\"\""),
    ("'''", "'''"),
];
/// The most bytes in a string that may be a key, a date or a number.
const LONGEST_STRING: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A numeric literal with its sign, and without any suffix for its type.
    Number,
    /// A name, a date in ISO form, or the content of a string.
    Word,
    /// The content of a comment.
    Comment,
    Open,
    Close,
    LineEnd,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The value of a numeric `literal`.
pub fn value(literal: &str) -> Option<Coefficient> {
    Coefficient::parse(literal)
        .or_else(|| Coefficient::parse(&literal.replace(['_', '\'', ' '], "")))
}

/// Digits, which may be grouped as in `053_102` or `053'102`.
fn digits(input: &str) -> IResult<&str, &str> {
    recognize(separated_list1(one_of("_'"), digit1)).parse(input)
}

fn literal(input: &str) -> IResult<&str, &str> {
    let mantissa = alt((
        recognize((digits, opt((char('.'), opt(digits))))),
        recognize((char('.'), digits)),
    ));
    let exponent = (
        one_of(&Coefficient::EXPONENT_MARKS[..]),
        opt(one_of("+-")),
        digit1,
    );
    recognize((opt((one_of("+-"), space0)), mantissa, opt(exponent))).parse(input)
}

fn iso_date(input: &str) -> IResult<&str, &str> {
    let figures = |count| take_while_m_n(count, count, |c: char| c.is_ascii_digit());
    recognize((figures(4), tag("-"), figures(2), tag("-"), figures(2))).parse(input)
}

fn name(input: &str) -> IResult<&str, &str> {
    take_while(|c: char| c.is_alphanumeric() || c == '_').parse(input)
}

pub struct Tokens<'a> {
    rest: Fragment<'a>,
    /// The character before `rest`.
    previous: char,
    /// Whether the line has had nothing but white space.
    is_line_blank: bool,
    /// Whether a DATA statement of Fortran or BASIC has begun, and its values have not.
    is_in_data: bool,
    /// Whether the text is known to have no further end of each block comment, which keeps the time linear.
    is_unclosed: [bool; BLOCK_COMMENTS.len()],
}

/// The kind of token at the start of some text, the bytes of its content, and its whole length.
type Found = (Option<Kind>, std::ops::Range<usize>, usize);

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: Fragment::new(text),
            previous: '\n',
            is_line_blank: true,
            is_in_data: false,
            is_unclosed: Default::default(),
        }
    }

    fn block_comment(&mut self) -> Option<Found> {
        let index = BLOCK_COMMENTS
            .iter()
            .position(|(start, _)| self.rest.starts_with(start))?;
        let (start, end) = BLOCK_COMMENTS[index];
        let length = (!self.is_unclosed[index])
            .then(|| self.rest[start.len()..].find(end))
            .flatten();
        self.is_unclosed[index] = length.is_none();
        let content = start.len()..start.len() + length?;
        Some((
            Some(Kind::Comment),
            content.clone(),
            content.end + end.len(),
        ))
    }

    /// Whether a comment begins here that runs to the end of the line. Each mark but `//` is code in some
    /// language, so it is taken for a comment only where that is its likelier meaning.
    fn begins_line_comment(&self) -> bool {
        let is_apart = self.previous.is_whitespace() || self.previous == ',';
        let after = || self.rest[1..].trim_start_matches([' ', '\t']);
        match self.rest.as_bytes() {
            [b'/', b'/', ..] => true,
            [b'#' | b'!', b'(' | b'[' | b'=', ..] => false,
            [b'#', ..] => !self.rest.starts_with("#define"),
            [b'!', ..] => true,
            [b'%', ..] | [b'-', b'-', ..] | [b'\'', b' ', ..] => is_apart,
            // In MATLAB a semicolon ends a row.
            [b';', ..] => {
                self.is_line_blank
                    || (is_apart && literal(after()).is_err())
                    || iso_date(after()).is_ok()
            }
            // Fixed-form Fortran marks a comment in its first column.
            [b'C' | b'c' | b'*', b' ', ..] => {
                self.previous == '\n' && !after().starts_with(['=', '<', ':'])
            }
            _ => false,
        }
    }

    fn line_comment(&self) -> Option<Found> {
        let length = self
            .begins_line_comment()
            .then(|| self.rest.find(['\n', '\r']).unwrap_or(self.rest.len()))?;
        let content = self.rest[1..length].trim_start_matches(['/', '#', '!', '%', '-', ';']);
        Some((Some(Kind::Comment), length - content.len()..length, length))
    }

    /// A short string. One that holds only a number is that number, as in `Decimal("0.5")`.
    fn string(&self) -> Option<Found> {
        let quote = self
            .rest
            .chars()
            .next()
            .filter(|c| matches!(c, '"' | '\''))?;
        let near = &self.rest[1..self.rest.floor_char_boundary(LONGEST_STRING)];
        let length = near
            .find([quote, '\n', '\r'])
            .filter(|&end| near[end..].starts_with(quote))?;
        // In Lisp, `'(` begins a list.
        if quote == '\'' && near.starts_with('(') {
            return None;
        }
        let is_number = matches!(literal(&near[..length]), Ok(("", _)));
        Some((
            Some(if is_number { Kind::Number } else { Kind::Word }),
            1..1 + length,
            length + 2,
        ))
    }

    fn number(&self) -> Option<Found> {
        if let Ok((_, date)) = iso_date(&self.rest) {
            return Some((Some(Kind::Word), 0..date.len(), date.len()));
        }
        let (after, number) = literal(&self.rest).ok()?;
        // A plus that is set apart marks a continuation line of Fortran.
        if number.starts_with("+ ") {
            return None;
        }
        let (_, suffix) = name(after).ok()?;
        Some((
            Some(Kind::Number),
            0..number.len(),
            number.len() + suffix.len(),
        ))
    }

    fn word(&mut self) -> Option<Found> {
        let (after, word) = name(&self.rest).ok().filter(|(_, word)| !word.is_empty())?;
        let is_data = word.eq_ignore_ascii_case("data") && after.starts_with(' ');
        let has_values = is_data && literal(after.trim_start_matches(' ')).is_ok();
        self.is_in_data |= is_data && !has_values && self.is_line_blank;
        Some((
            Some(if has_values { Kind::Open } else { Kind::Word }),
            0..word.len(),
            word.len(),
        ))
    }

    fn mark(&mut self, mark: char) -> Found {
        let kind = match mark {
            '(' | '[' | '{' => Some(Kind::Open),
            ')' | ']' | '}' => Some(Kind::Close),
            '/' if std::mem::take(&mut self.is_in_data) => Some(Kind::Open),
            '\r' if self.rest.starts_with("\r\n") => None,
            '\n' | '\r' => Some(Kind::LineEnd),
            _ => None,
        };
        (kind, 0..mark.len_utf8(), mark.len_utf8())
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        loop {
            let first = self.rest.chars().next()?;
            let found = (!matches!(first, ' ' | ',')).then(|| {
                self.block_comment()
                    .or_else(|| self.line_comment())
                    .or_else(|| self.string())
                    .or_else(|| self.number())
                    .or_else(|| self.word())
            });
            let (kind, content, length) = found.flatten().unwrap_or_else(|| self.mark(first));
            let span = self.rest.slice(content).trim().range().into();
            self.previous = self.rest[..length].chars().next_back()?;
            self.is_line_blank =
                kind == Some(Kind::LineEnd) || (self.is_line_blank && first.is_whitespace());
            self.rest = self.rest.skip(length);
            if let Some(kind) = kind {
                return Some(Token { kind, span });
            }
        }
    }
}
