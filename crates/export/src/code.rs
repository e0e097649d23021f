//! Coefficient files for programs: a template for each language, filled with a
//! comment and the rows.

use moonpoly_diagnostic::words::counted;
use moonpoly_table::{ByQuantity, Day, Table, evaluate};
use moonpoly_text::notes;

use crate::name::{self, Name};

/// Characters of text in a line of comment. Fortran allows 132 in all.
const COMMENT_WIDTH: usize = 84;

struct Row {
    /// In the table, from 1.
    position: usize,
    /// As `yyyymmdd`.
    date: i64,
    /// Each polynomial's numbers, separated by commas.
    lists: ByQuantity<String>,
}

pub struct Language {
    template: &'static str,
    /// What begins a line of the opening comment.
    comment: &'static str,
    /// What follows a number to make it double precision.
    suffix: &'static str,
    row: fn(&Row) -> String,
}

pub const C: Language = Language {
    template: include_str!("../templates/c.in"),
    comment: " *",
    suffix: "",
    row: c_row,
};
pub const RUST: Language = Language {
    template: include_str!("../templates/rust.in"),
    comment: "//",
    suffix: "",
    row: rust_row,
};
pub const PYTHON: Language = Language {
    template: include_str!("../templates/python.in"),
    comment: "#",
    suffix: "",
    row: python_row,
};
pub const FORTRAN: Language = Language {
    template: include_str!("../templates/fortran.in"),
    comment: "!",
    suffix: "d0",
    row: fortran_row,
};

fn c_row(Row { date, lists, .. }: &Row) -> String {
    let ByQuantity { ra, dec, hp } = lists;
    format!("    {{{date}L,\n     {{{ra}}},\n     {{{dec}}},\n     {{{hp}}}}},\n")
}

fn rust_row(Row { date, lists, .. }: &Row) -> String {
    let ByQuantity { ra, dec, hp } = lists;
    format!(
        "    @Prefix@Day {{
        date: {date},
        ra: [{ra}],
        dec: [{dec}],
        hp: [{hp}],
    }},
"
    )
}

fn python_row(Row { date, lists, .. }: &Row) -> String {
    let ByQuantity { ra, dec, hp } = lists;
    format!("    {date}: (\n        ({ra}),\n        ({dec}),\n        ({hp}),\n    ),\n")
}

/// Each day gets its own statement, because one array constructor would exceed the limit on
/// continuation lines.
fn fortran_row(
    Row {
        position,
        date,
        lists,
    }: &Row,
) -> String {
    let ByQuantity { ra, dec, hp } = lists;
    format!(
        "  data @name@_dates({position}), @name@_coefficients(:, {position}) / {date}, &
    {ra}, &
    {dec}, &
    {hp} /
"
    )
}

/// `paragraph` as lines of comment. Only plain characters are kept, so that
/// text from a file cannot end the comment, continue a line or form a trigraph.
fn comment(paragraph: &str, prefix: &str) -> String {
    let plain: String = paragraph
        .chars()
        .map(|c| {
            if c.is_ascii_alphanumeric() || " .,:;()+-_/=<'".contains(c) {
                c
            } else {
                '_'
            }
        })
        .collect();
    let mut lines = vec![String::new()];
    for word in plain
        .split(' ')
        .flat_map(|word| word.as_bytes().chunks(COMMENT_WIDTH))
    {
        if lines
            .last()
            .is_some_and(|line| line.len() + word.len() > COMMENT_WIDTH)
        {
            lines.push(String::new());
        }
        lines
            .last_mut()
            .into_iter()
            .for_each(|line| line.extend([" ", &String::from_utf8_lossy(word)]));
    }
    lines
        .iter()
        .map(|line| format!("{prefix}{line}\n"))
        .collect()
}

fn about(table: &Table) -> Vec<String> {
    let span = table.span().map_or(String::new(), |span| {
        format!("{} to {}", span.start(), span.end())
    });
    let origin = match &table.origin {
        Some(origin) => notes::of_origin(origin),
        None if table.sources.is_empty() => {
            "Transcribed from a table and proofread by moonpoly".to_owned()
        }
        None => "The sources below, proofread by moonpoly".to_owned(),
    };
    let opening = [
        "Daily polynomial coefficients for the Moon, written by moonpoly.".to_owned(),
        String::new(),
        format!("Span: {span}, {}.", counted(table.days.len(), "day")),
        "Argument: p, the fraction of the day from 0h TT, with 0 <= p <= 1.".to_owned(),
        "Units: degrees. Each polynomial is listed from a0 up.".to_owned(),
        format!("Frame: {}.", evaluate::FRAME),
        format!("Origin: {origin}."),
    ];
    opening
        .into_iter()
        .chain(
            table
                .sources
                .iter()
                .map(|source| notes::of_source(source) + "."),
        )
        .chain(
            table
                .corrections
                .iter()
                .map(|correction| format!("Corrected {correction}.")),
        )
        .collect()
}

/// The 64-bit FNV-1a hash of `text`, which is the same in every release.
fn fingerprint(text: &str) -> u64 {
    const BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;

    (text.bytes()).fold(BASIS, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(PRIME)
    })
}

impl Language {
    fn row(&self, table: &Table, position: usize, day: &Day) -> String {
        let (year, month, date) = day.date.parts();
        let lists = ByQuantity::from_fn(|quantity| {
            let numbers = day.cells[quantity.slots()].iter().flatten();
            let numbers = numbers
                .map(|&units| format!("{}{}", table.decimals.number(quantity, units), self.suffix));
            numbers.collect::<Vec<_>>().join(", ")
        });
        (self.row)(&Row {
            position,
            date: i64::from(year) * 10_000 + i64::from(month * 100 + date),
            lists,
        })
    }

    /// Writes `table`, which must have no unreadable cell.
    pub fn write(&self, table: &Table, name: Option<Name<'_>>) -> Vec<u8> {
        let rows: String = (1..)
            .zip(&table.days)
            .map(|(position, day)| self.row(table, position, day))
            .collect();
        let about: String = about(table)
            .iter()
            .map(|paragraph| comment(paragraph, self.comment))
            .collect();
        let rows = name::fill(&rows, name);
        // Names that differ only in case have the same macros, so the fingerprint includes the
        // name.
        let identity = fingerprint(&(name::fill("@name@", name) + &rows));
        name::fill(self.template, name)
            .replace("@FINGERPRINT@", &format!("{identity:#018x}"))
            .replace("@COUNT@", &table.days.len().to_string())
            .replace("@ABOUT@\n", &about)
            .replace("@ROWS@\n", &rows)
            .into_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_from_a_file_cannot_end_a_comment_or_outrun_a_line() {
        assert_eq!(comment("a */ b ??/\n\\", " *"), " * a _/ b __/__\n");
        let long = comment(&"x".repeat(200), "!");
        assert_eq!(long.lines().map(str::len).collect::<Vec<_>>(), [86, 86, 34]);
    }
}
