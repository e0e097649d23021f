//! What a template sees of a table. `docs/formats.md` lists the names.

use std::fmt;
use std::sync::Arc;

use minijinja::value::{Object, ObjectRepr, Value};
use moonpoly_diagnostic::words::counted;
use moonpoly_table::{Coefficient, Day, Decimals, Quantity, Table, evaluate};
use moonpoly_text::{notes, printed_cell};

use crate::Name;

/// Characters of text in a line of comment. Fortran allows 132 in all.
const COMMENT_WIDTH: usize = 84;

/// A coefficient, which prints with exactly its decimals.
#[derive(Debug)]
pub struct CoefficientValue {
    pub number: Coefficient,
    index: usize,
}

impl Object for CoefficientValue {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        match key.as_str()? {
            "units" => Some(self.number.units.into()),
            "printed" => Some(printed_cell(self.number, self.index).into()),
            _ => None,
        }
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)
    }
}

/// A day, whose lists are made only when a template asks for them.
#[derive(Debug)]
struct DayValue {
    day: Day,
    decimals: Decimals,
}

impl Object for DayValue {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let date = self.day.date;
        Some(match key.as_str()? {
            "date" => date.to_string().into(),
            "year" => date.parts().0.into(),
            "month" => date.parts().1.into(),
            "day" => date.parts().2.into(),
            "jd" => date.julian().into(),
            key => {
                let quantity = Quantity::from_key(key)?;
                let cells = self.day.cells[quantity.slots()]
                    .iter()
                    .flatten()
                    .enumerate();
                Value::from_iter(cells.map(|(index, &units)| {
                    Value::from_object(CoefficientValue {
                        number: self.decimals.number(quantity, units),
                        index,
                    })
                }))
            }
        })
    }
}

/// `paragraph` in lines of at most `width` characters. A longer word is split.
pub fn wrapped(paragraph: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in paragraph
        .split(' ')
        .map(|word| Vec::from_iter(word.chars()))
    {
        for part in word.chunks(width).map(String::from_iter) {
            match lines.last_mut() {
                Some(line) if line.is_empty() => *line = part,
                Some(line) if line.chars().count() + part.chars().count() < width => {
                    line.extend([" ", &part])
                }
                _ => lines.push(part),
            }
        }
    }
    lines
}

/// The lines of the opening comment. Only plain characters are kept, so that text from a file cannot end the
/// comment, continue a line or form a trigraph.
fn about(table: &Table) -> Vec<String> {
    let span = table.span().map_or(String::new(), |span| {
        format!("{} to {}", span.start(), span.end())
    });
    let opening = [
        format!(
            "Daily polynomial coefficients for the Moon, {}.",
            notes::AUTHORSHIP
        ),
        String::new(),
        format!("Span: {span}, {}.", counted(table.days.len(), "day")),
        "Argument: p, the fraction of the day from 0h TT, with 0 <= p <= 1.".to_owned(),
        "Units: degrees. Each polynomial is listed from a0 up.".to_owned(),
        format!("Frame: {}.", evaluate::FRAME),
    ];
    let is_special = |c: char| !c.is_ascii_alphanumeric() && !" .,:;()+-_/=<'".contains(c);
    let paragraphs = opening.into_iter().chain(notes::record(table));
    paragraphs
        .flat_map(|paragraph| wrapped(&paragraph.replace(is_special, "_"), COMMENT_WIDTH))
        .collect()
}

/// The names for the sorted `table`, which has no unreadable cell.
pub fn of(table: &Table, name: Option<Name<'_>>) -> Value {
    let days = table.days.iter().map(|day| {
        Value::from_object(DayValue {
            day: day.clone(),
            decimals: table.decimals,
        })
    });
    let date = |day: Option<&Day>| day.map(|day| day.date.to_string());
    minijinja::context! {
        name => name.unwrap_or_default().as_str(),
        prefix => name.map_or(String::new(), |name| format!("{}_", name.as_str())),
        first => date(table.days.first()),
        last => date(table.days.last()),
        about => about(table),
        days => Value::from_iter(days),
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Origin;

    use super::*;

    #[test]
    fn text_from_a_file_cannot_end_a_comment_or_outrun_a_line() {
        let origin = Origin {
            ephemeris: "a */ b ??/\\".to_owned(),
            method: "x".repeat(200),
        };
        let lines = about(&Table {
            origin: Some(origin),
            ..Table::new(Decimals::ALMANAC, Vec::new())
        });
        assert_eq!(
            lines[6],
            "Origin: Generated from the ephemeris a _/ b __/_:"
        );
        assert_eq!(
            Vec::from_iter(lines[7..].iter().map(String::len)),
            [84, 84, 33]
        );
    }
}
