//! LaTeX's `tabular`, and the environments that are like it.

use moonpoly_text::Fragment;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till};
use nom::character::complete::{anychar, char, multispace0, one_of, usize as count};
use nom::combinator::{opt, recognize, value};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::grid::{Extent, Writer};

/// The bytes within which a command and its arguments must end, which keeps the time linear. The specification
/// of seven columns with their rules and spaces takes about 100.
const LONGEST_COMMAND: usize = 512;
/// The deepest braces in such a specification, as in `{*{2}{>{\hfill}p{2cm}}}`.
const DEEPEST_ARGUMENT: usize = 4;

#[derive(Clone, Copy)]
enum Token {
    Begin,
    End,
    NextCell,
    NextRow,
    /// `\multicolumn` with its number of columns, up to its content.
    Columns(usize),
    /// `\multirow` up to its content. The rows below have empty cells of their own.
    Rows,
    OpenGroup,
    CloseGroup,
    Comment,
    Text,
}

fn nested_argument(input: &str, depth: usize) -> IResult<&str, ()> {
    let inner = |input| match depth {
        0 => value((), is_not("{}")).parse(input),
        _ => alt((value((), is_not("{}")), |input| {
            nested_argument(input, depth - 1)
        }))
        .parse(input),
    };
    value((), (multispace0, char('{'), many0_count(inner), char('}'))).parse(input)
}

fn argument(input: &str) -> IResult<&str, ()> {
    nested_argument(input, DEEPEST_ARGUMENT)
}

fn optional_argument(input: &str) -> IResult<&str, ()> {
    value((), opt((char('['), is_not("]&\n"), char(']')))).parse(input)
}

/// The name of an environment in braces, and whether the environment takes a width.
fn environment(input: &str) -> IResult<&str, bool> {
    let with_width = value(true, (tag("tabular"), one_of("*xy")));
    let without = value(false, alt((tag("tabular"), tag("longtable"), tag("array"))));
    delimited(char('{'), alt((with_width, without)), char('}')).parse(input)
}

/// The start of a table, with its specification of columns.
fn begin(input: &str) -> IResult<&str, ()> {
    let (input, has_width) = preceded(tag(r"\begin"), environment).parse(input)?;
    let (input, _) = nom::combinator::cond(has_width, argument).parse(input)?;
    value((), (optional_argument, opt(argument))).parse(input)
}

fn token(input: &str) -> IResult<&str, Token> {
    let row_end = alt((tag(r"\\"), tag(r"\tabularnewline")));
    alt((
        value(Token::Begin, begin),
        value(Token::End, (tag(r"\end"), environment)),
        value(Token::NextRow, (row_end, optional_argument)),
        delimited(tag(r"\multicolumn{"), count, (char('}'), argument)).map(Token::Columns),
        value(
            Token::Rows,
            (
                tag(r"\multirow"),
                optional_argument,
                argument,
                alt((argument, value((), char('*')))),
            ),
        ),
        value(Token::NextCell, char('&')),
        value(Token::OpenGroup, char('{')),
        value(Token::CloseGroup, char('}')),
        value(
            Token::Comment,
            (char('%'), take_till(|c| c == '\n' || c == '\r')),
        ),
        value(
            Token::Text,
            alt((is_not("\\&{}%"), recognize((char('\\'), opt(anychar))))),
        ),
    ))
    .parse(input)
}

/// Reads the table at the start of `rest`, and returns its length.
pub fn table(rest: Fragment<'_>, writer: &mut Writer) -> Option<usize> {
    let next = |at: usize| {
        let near = rest.skip(at);
        near.first(near.floor_char_boundary(LONGEST_COMMAND))
            .read(token)
    };
    let Some((opening, Token::Begin)) = rest.starts_with(r"\begin").then(|| next(0))? else {
        return None;
    };
    // Within a group or an inner table, the end of a row only breaks the line of a cell. Both counts start again
    // in each cell, since converters do not always balance them.
    let (mut length, mut groups, mut inner_tables) = (opening.len(), 0_usize, 0_usize);
    writer.table_boundary();
    writer.begin_cell(Extent::SINGLE);
    while let Some((text, token)) = next(length) {
        length += text.len();
        match token {
            Token::End if inner_tables == 0 => break,
            Token::End => inner_tables -= 1,
            Token::Begin => inner_tables += 1,
            Token::NextRow if groups + inner_tables > 0 => writer.line_break(),
            Token::NextRow => {
                writer.end_row();
                writer.begin_cell(Extent::SINGLE);
            }
            Token::NextCell => {
                (groups, inner_tables) = (0, 0);
                writer.begin_cell(Extent::SINGLE);
            }
            Token::Columns(columns) => writer.widen_cell(columns),
            Token::Rows => {}
            Token::OpenGroup | Token::CloseGroup => {
                groups = groups.saturating_add_signed(if matches!(token, Token::OpenGroup) {
                    1
                } else {
                    -1
                });
                writer.text(text);
            }
            // A comment is kept as a line, so that any numbers in it are reported.
            Token::Comment => writer.aside(text),
            Token::Text => writer.text(text),
        }
    }
    writer.table_boundary();
    Some(length)
}
