//! The notes before the tables: the worked example and the statement of precision.

mod example;
mod figures;

use std::collections::BTreeMap;
use std::ops::Range;

use moonpoly_diagnostic::SourceDefect;
use moonpoly_table::{ByQuantity, Coefficient, Example, Figure};
use regex::Regex;

use crate::fold::Folded;
use crate::furniture::StatedYear;
use crate::{LocatedDefect, Location, pattern};

/// The example's figures are within this many bytes of the word `Example`. In print they take 900.
const REACH: usize = 4000;
/// The most occurrences of that word that are tried. The notes have two or three.
const MAX_TRIED: usize = 20;

#[derive(Debug, Default)]
pub struct Front<'a> {
    pub example: Option<Example>,
    pub figures: BTreeMap<Figure, Location>,
    pub year: Option<StatedYear<'a>>,
    /// The parts of the folded text that hold figures, and must not be read as rows.
    pub taken: Vec<Range<usize>>,
}

fn precision_statement() -> &'static Regex {
    pattern!(
        r#"(?x-u)
          \x1a\ ?0@[.\ ]* (?<ra>\d{1,9})  [\s,;|"]+
          \x1a\ ?0@[.\ ]* (?<dec>\d{1,9}) [\s,;|"]+
          \x1a\ ?0@[.\ ]* (?<hp>\d{1,9})"#
    )
}

impl<'a> Front<'a> {
    /// Finds a statement of precision whose three figures all carry a degree
    /// sign. The `±` before each has been folded to the foreign byte.
    fn read_precision(&mut self, folded: &Folded<'_>) -> Option<LocatedDefect> {
        let found = precision_statement().captures(folded.text().as_str())?;
        let stated = ByQuantity::try_from_fn(|quantity| {
            Coefficient::parse(&format!("0.{}", &found[quantity.key()]))
        })?;
        let range = found.get_match().range();
        self.taken.push(range.clone());
        Some(LocatedDefect::new(
            folded.locate_range(range),
            SourceDefect::PrecisionInDegrees { stated },
        ))
    }

    /// Reads the first worked example, and returns a defect for any part that could not be read.
    fn read_example(&mut self, folded: &'a Folded<'_>) -> Option<LocatedDefect> {
        let text = folded.text();
        let mut undated = None;
        for word in pattern!(r"(?i-u)example").find_iter(&text).take(MAX_TRIED) {
            let near = text.skip(word.start()).first(REACH);
            let location = folded.locate_range(word.range());
            let Some(found) = example::Found::read(near) else {
                if example::has_steps(&near) {
                    undated = Some(LocatedDefect::new(location, SourceDefect::ExampleUndated));
                }
                continue;
            };
            self.taken.push(near.start()..found.end());
            self.year = Some(found.year);
            self.figures = found
                .figures
                .iter()
                .map(|(&figure, printed)| (figure, folded.locate(printed.text)))
                .collect();
            self.example = Some(found.example());
            let unread = found.unread;
            return (!unread.is_empty()).then_some(LocatedDefect::new(
                location,
                SourceDefect::ExamplePartlyRead { unread },
            ));
        }
        undated
    }
}

/// Reads the notes of `folded`, and adds their defects to `source_defects`.
pub fn read<'a>(folded: &'a Folded<'_>, source_defects: &mut Vec<LocatedDefect>) -> Front<'a> {
    let mut front = Front::default();
    source_defects.extend(front.read_precision(folded));
    source_defects.extend(front.read_example(folded));
    front
}
