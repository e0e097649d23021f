//! Finds the date of each day of source code in a field, a key or a comment of its row.

use std::ops::Range;

use moonpoly_table::Date;
use moonpoly_text::Span;
use moonpoly_text::date_text::{self, WrittenDate, Year};
use moonpoly_text::pattern;

use super::Code;
use super::days::Day;
use super::tokens::{Kind, Token};

/// The tokens on each side of a lone day that may belong to its row, as `{ date: date(2026, 1, 1), ra: [` has.
const REACH_OF_LONE_DAY: usize = 12;
/// Days from the origin of the modified Julian date, 1858 November 17, to 2000 January 1.
const MJD_OF_J2000: i64 = 51_544;

#[derive(Clone, Copy)]
pub struct RowDate {
    pub written: WrittenDate,
    pub span: Span,
}

fn plain(date: Date) -> WrittenDate {
    let (year, month, day) = date.parts();
    WrittenDate::Plain {
        year: Year::Full(year),
        month,
        day,
    }
}

/// The date that a numeric `literal` is: `20260101`, a Julian date or a modified one.
fn date_of_number(literal: &str) -> Option<WrittenDate> {
    let value = super::tokens::value(literal)?.trimmed();
    match value.units {
        10_000..100_000 if value.decimals == 0 => {
            Date::from_number(value.units - MJD_OF_J2000).map(plain)
        }
        1_000_000.. => date_text::parse(&value.to_string()),
        _ => None,
    }
}

impl Code<'_> {
    /// The date that the `token` of a comment or a word is, or else the only date in ISO form that it has.
    /// The date of a row that is commented out is not that of the next row.
    fn date_in_words(&self, token: Token) -> Option<RowDate> {
        let (text, start) = (self.text(token), token.span.range().start);
        let is_number = super::tokens::value(text).is_some();
        if let Some(written) = if is_number {
            date_of_number(text)
        } else {
            date_text::parse(text)
        } {
            return Some(RowDate {
                written,
                span: token.span,
            });
        }
        let mut dates = pattern!(r"(?-u)\d{4}-\d\d-\d\d").find_iter(text);
        let only = dates
            .next()
            .filter(|_| dates.next().is_none() && !pattern!(r"(?-u)\d\.\d{4}").is_match(text))?;
        Some(RowDate {
            written: date_text::parse(only.as_str())?,
            span: (start + only.start()..start + only.end()).into(),
        })
    }

    /// The date that three integers among `tokens` give as year, month and day. JavaScript and Java count the
    /// months of a `Date` from zero, so those integers are not used.
    fn date_in_parts(&self, tokens: &[Token]) -> Option<RowDate> {
        if tokens.windows(2).any(|pair| {
            matches!(
                [self.text(pair[0]), self.text(pair[1])],
                ["new", "Date"] | ["Date", "UTC"]
            )
        }) {
            return None;
        }
        let numbers = Vec::from_iter(tokens.iter().filter(|token| token.kind == Kind::Number));
        numbers.windows(3).rev().find_map(|parts| {
            let [year, month, day] = [0, 1, 2].map(|part| self.text(*parts[part]));
            let date = Date::in_almanac(
                year.parse().ok().filter(|_| year.len() == 4)?,
                month.parse().ok()?,
                day.parse().ok()?,
            )?;
            Some(RowDate {
                written: plain(date),
                span: (parts[0].span.range().start..parts[2].span.range().end).into(),
            })
        })
    }

    /// The dates among `tokens`: first those in the code, which the program uses, and then those in comments.
    fn dates_among(&self, tokens: &[Token]) -> Vec<RowDate> {
        let of_code = tokens.iter().filter_map(|&token| match token.kind {
            Kind::Number => date_of_number(self.text(token)).map(|written| RowDate {
                written,
                span: token.span,
            }),
            Kind::Word => self.date_in_words(token),
            _ => None,
        });
        let comments = tokens.iter().filter(|token| token.kind == Kind::Comment);
        of_code
            .chain(self.date_in_parts(tokens))
            .chain(comments.filter_map(|&token| self.date_in_words(token)))
            .collect()
    }

    /// The index in the `gap` between two days at which the row of the second begins. That is where the brackets
    /// of the first have closed, or at the end of that line if no bracket is open there.
    fn boundary(&self, gap: Range<usize>) -> usize {
        let depths = Vec::from_iter(gap.clone().scan(0, |depth, index| {
            let kind = self.tokens[index].kind;
            *depth += i32::from(kind == Kind::Open) - i32::from(kind == Kind::Close);
            Some((*depth, index + 1))
        }));
        let (lowest, closed) = depths.iter().copied().fold((0, gap.start), Ord::min);
        let line_end = depths
            .iter()
            .find(|&&(_, end)| end > closed && self.tokens[end - 1].kind == Kind::LineEnd);
        line_end
            .filter(|&&(depth, _)| depth == lowest)
            .map_or(closed, |&(_, end)| end - 1)
    }

    /// The dates in the row of each of `days`, of which there is at least one. The first row reaches as far back as
    /// the second does, and the last as far on as the one before it, so that the file's own comments are left out.
    pub fn row_dates(&self, days: &[Day]) -> Vec<Vec<RowDate>> {
        let inner = Vec::from_iter(
            days.windows(2)
                .map(|pair| self.boundary(pair[0].tokens.end..pair[1].tokens.start)),
        );
        let before = inner.first().map_or(REACH_OF_LONE_DAY, |boundary| {
            days[1].tokens.start - boundary
        });
        let after = inner.last().map_or(REACH_OF_LONE_DAY, |boundary| {
            boundary - days[days.len() - 2].tokens.end
        });
        let ends = [
            days[0].tokens.start.saturating_sub(before),
            (days[days.len() - 1].tokens.end + after).min(self.tokens.len()),
        ];
        let boundaries = [&ends[..1], &inner, &ends[1..]].concat();
        boundaries
            .windows(2)
            .map(|row| self.dates_among(&self.tokens[row[0]..row[1]]))
            .collect()
    }
}
