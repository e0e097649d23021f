//! Coefficient files for programs: a template for each language, filled with a comment and the rows.

use moonpoly_table::words::counted;
use moonpoly_table::{Quantity, Table, evaluate};
use moonpoly_text::notes;

/// Characters of text in a line of comment. Fortran allows 132 in all.
const COMMENT_WIDTH: usize = 84;

/// One day: its place in the table from 1, its date as `yyyymmdd`, and its numbers by quantity.
struct Row {
    place: usize,
    date: i64,
    numbers: [Vec<String>; 3],
}

pub struct Language {
    template: &'static str,
    /// What begins a line of the opening comment.
    comment: &'static str,
    row: fn(&Row) -> String,
}

impl Row {
    fn lists(&self) -> [String; 3] {
        self.numbers.each_ref().map(|numbers| numbers.join(", "))
    }
}

pub const C: Language = Language {
    template: include_str!("../templates/c.in"),
    comment: " *",
    row: |row| {
        let [ra, dec, hp] = row.lists();
        format!(
            "    {{{}L,\n     {{{ra}}},\n     {{{dec}}},\n     {{{hp}}}}},\n",
            row.date
        )
    },
};

pub const RUST: Language = Language {
    template: include_str!("../templates/rust.in"),
    comment: "//",
    row: |row| {
        let [ra, dec, hp] = row.lists();
        format!(
            "    Day {{\n        date: {},\n        ra: [{ra}],\n        dec: [{dec}],\n        hp: [{hp}],\n    }},\n",
            row.date
        )
    },
};

pub const PYTHON: Language = Language {
    template: include_str!("../templates/python.in"),
    comment: "#",
    row: |row| {
        let [ra, dec, hp] = row.lists();
        format!(
            "    {}: (\n        ({ra}),\n        ({dec}),\n        ({hp}),\n    ),\n",
            row.date
        )
    },
};

/// A statement for each day: one array constructor would pass the limit on continuation lines.
pub const FORTRAN: Language = Language {
    template: include_str!("../templates/fortran.in"),
    comment: "!",
    row: |row| {
        let [ra, dec, hp] = row
            .numbers
            .each_ref()
            .map(|numbers| numbers.join("d0, ") + "d0");
        format!(
            "  data moonpoly_dates({0}), moonpoly_coefficients(:, {0}) / {1}, &\n    {ra}, &\n    {dec}, &\n    {hp} /\n",
            row.place, row.date
        )
    },
};

/// `paragraph` as lines of comment. Only plain characters are kept, so that text from a file cannot
/// end the comment, continue a line or form a trigraph.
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
    let origin = table.origin.as_ref().map_or(
        "Transcribed from a table and proofread by moonpoly".to_owned(),
        notes::of_origin,
    );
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
                .corrections
                .iter()
                .map(|correction| format!("Corrected {correction}.")),
        )
        .collect()
}

impl Language {
    /// `table` has no unreadable cell.
    pub fn write(&self, table: &Table) -> Vec<u8> {
        let row = |(n, day): (usize, &moonpoly_table::Day)| {
            let (year, month, date) = day.date.parts();
            let numbers = |quantity: Quantity| {
                day.cells[quantity.slots()]
                    .iter()
                    .flatten()
                    .map(|&units| table.decimals.number(quantity, units).to_string())
                    .collect()
            };
            (self.row)(&Row {
                place: n + 1,
                date: i64::from(year) * 10_000 + i64::from(month * 100 + date),
                numbers: Quantity::ALL.map(numbers),
            })
        };
        let rows: String = table.days.iter().enumerate().map(row).collect();
        let about: String = about(table)
            .iter()
            .map(|paragraph| comment(paragraph, self.comment))
            .collect();
        let filled = self
            .template
            .replace("@COUNT@", &table.days.len().to_string())
            .replace("@ABOUT@\n", &about);
        filled.replace("@ROWS@\n", &rows).into_bytes()
    }
}
