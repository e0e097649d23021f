//! The grammar of a well-formed page, as nom parsers.
//!
//! ```text
//! page     = furniture+ day{1,16}          its dates run down each column
//! day      = heading{n} row0 … row5        n is 1, or 2 for days side by side
//!
//! headings = heading heading?
//! heading  = year? month number
//! row      = label cells cells?
//! cells    = cell cell cell?               a5 has no parallax
//! cell     = printed | decimal             as the whole document has it
//! printed  = first-group? last-group sign
//! ```
//!
//! The lower rules parse the tokens of one line. The upper rules take those lines as their tokens,
//! so a long table never has all its words in memory at once.
//!
//! These parsers are strict, and never guess. Whatever they reject goes to [`crate::rescue`].

pub mod cell;
pub mod day;
pub mod heading;
pub mod page;
pub mod row;
mod stream;

pub use stream::Stream;

use crate::line::Line;
use crate::token::Token;

pub type Tokens<'t, 'a> = Stream<'t, Token<'a>>;
pub type Lines<'a> = Stream<'a, Line<'a>>;
/// A parse error carries no information, since the rescue code takes over.
pub type Parsed<Input, Output> = nom::IResult<Input, Output, ()>;

/// Tokens in the longest well-formed line, which has a label and six cells of two groups.
pub const LONGEST_LINE: usize = 13;

#[cfg(test)]
pub mod testing {
    use super::*;
    use crate::conventions::Conventions;
    use crate::fold::{Depth, Folded};
    use crate::token::Lexer;
    use crate::{Notation, Transcript};

    pub fn conventions(notation: Notation) -> Conventions {
        Conventions {
            notation,
            ..Conventions::ALMANAC
        }
    }

    /// A lexer for `text`, which lives as long as the test.
    pub fn lexer(text: &str, notation: Notation) -> Lexer<'static> {
        let source = Transcript::plain(String::leak(text.to_owned()));
        Lexer {
            folded: Box::leak(Box::new(Folded::new(source, Depth::Markup))),
            notation,
        }
    }

    /// The lines of `text` as the reader sorts them, rescues included.
    pub fn lines(text: &str) -> &'static [Line<'static>] {
        let lexer = lexer(text, Notation::Printed);
        crate::read::lines::sort(lexer, &conventions(Notation::Printed), &[]).leak()
    }

    /// The first day of 2012's table.
    pub const ROWS: [&str; 6] = [
        "a0  353.4028 765+  2.7547 066+  0.9150 6885+",
        "a1  11.2276 448+  4.6151 550+  0.0081 8699-",
        "a2  625 624-  966 800-  13 2944+",
        "a3  358 988+  234 181-  5773+",
        "a4  6 209-  7 819+  891-",
        "a5  755-  1 346-",
    ];

    /// [`ROWS`] for so many `days` side by side, under `headings`.
    pub fn block(headings: &str, days: usize) -> String {
        let rows = ROWS.map(|row| format!("{}{}\n", &row[..2], row[2..].repeat(days)));
        format!("{headings}\n{}", rows.concat())
    }
}
