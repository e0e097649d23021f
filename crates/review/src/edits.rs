//! Applies fixes as edits to the source, and verifies the result by reading it back.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_input::{Edit, Source};
use moonpoly_proof::Change;
use moonpoly_proof::DatedDay;
use moonpoly_table::{Basis, CellId, Coefficient, Correction, Date, Figure, Table, schema};
use moonpoly_text::edit::{self, Style};
use moonpoly_text::{Location, Notation};

use crate::padding::Padding;
use crate::readings::CellReading;
use crate::{Document, Fixed, Fixes, Review, merge};

/// The space inserted before a cell that was missing from a printed row.
const CELL_SEPARATOR: &str = "  ";

/// A source with fixes made in it.
#[derive(Debug)]
pub struct Edited {
    /// The file, in its own encoding.
    pub bytes: Vec<u8>,
    pub text: String,
    /// What was fixed. An error that cannot be fixed by replacing text counts as left.
    pub fixed: Fixed,
}

/// Gathers the edits that make some repairs.
struct Editor<'a> {
    document: &'a Document,
    /// The document's only source.
    source: &'a Source,
    style: Style<'a>,
    padding: Padding<'a>,
    /// The year that the fixed table is for.
    volume: i32,
    /// The table as read, with the cells' decided and fixed values.
    values: Table,
    /// For each heading that has the wrong numbers, the index of the day whose numbers belong under
    /// it.
    moves: BTreeMap<Date, usize>,
    edits: Vec<Edit>,
}

impl Editor<'_> {
    fn edit_heading(&mut self, DatedDay { day, date }: DatedDay) {
        let was = self.values.days[day].date;
        for &location in &self.document.reading.locations[day].dates {
            let text = edit::date(self.document.text(location), was, date, self.volume);
            self.edits.push(Edit::new(location.span, text));
        }
    }

    fn edit_figure(&mut self, figure: Figure, value: Coefficient) -> Option<()> {
        let reading = &self.document.reading;
        let location = *reading.figures.get(&figure)?;
        let was = *reading.table.example.as_ref()?.figures.get(&figure)?;
        let text = self
            .style
            .figure(self.document.text(location), figure, was, value)?;
        self.edits.push(Edit::new(location.span, text));
        Some(())
    }

    /// `None` if `change` cannot be made by replacing text.
    fn take(&mut self, change: Change) -> Option<()> {
        match change {
            Change::Cell(change) => {
                self.values[change.cell] = Some(change.units);
                self.edit_other_readings(change.cell, change.units);
            }
            Change::Move(dated) => _ = self.moves.insert(dated.date, dated.day),
            Change::Heading(dated) => self.edit_heading(dated),
            Change::Figure(figure, value) => self.edit_figure(figure, value)?,
            Change::Drop(_) => return None,
        }
        Some(())
    }

    /// Writes `units` over the reading of `cell` that is at `location`, and has the value `was`.
    fn edit_cell(&mut self, cell: CellId, location: Location, was: Option<i64>, units: i64) {
        let reading = &self.document.reading;
        let mut text = self.style.rewritten(
            self.document.text(location),
            was,
            reading.table.number(cell, units),
            cell.term.index,
        );
        if location.span.is_empty() && reading.notation == Notation::Printed {
            text.insert_str(0, CELL_SEPARATOR);
        }
        self.edits
            .push(self.padding.edit(cell.term, location.span, &text));
    }

    /// Corrects the other readings of `cell`, if the source has its day more than once.
    fn edit_other_readings(&mut self, cell: CellId, units: i64) {
        for CellReading {
            value, location, ..
        } in self.document.readings_of(cell)
        {
            if location != self.document.reading.location(cell)
                && value.is_some_and(|value| value != units)
            {
                self.edit_cell(cell, location, value, units);
            }
        }
    }

    /// An exchanged day keeps its heading and takes the numbers that belong under it.
    fn edit_cells(&mut self) -> Option<()> {
        let moved: BTreeSet<usize> = self.moves.values().copied().collect();
        for cell in self.values.cells() {
            let day = if moved.contains(&cell.day) {
                *self.moves.get(&self.values.days[cell.day].date)?
            } else {
                cell.day
            };
            let value = self.values[CellId { day, ..cell }];
            if value != self.document.in_source(cell) {
                self.edit_cell(
                    cell,
                    self.document.reading.location(cell),
                    self.document.in_source(cell),
                    value?,
                );
            }
        }
        Some(())
    }

    /// Those of `corrections` that a TOML source must record: uncertain or computed values, decisions, and
    /// fixes of cells that already have a record.
    fn to_record(&self, corrections: &[Correction]) -> Vec<Correction> {
        let table = &self.document.reading.table;
        let last = table.last_corrections();
        let of_fixes = corrections.iter().filter(|new| {
            let replaces_record = last.contains_key(&(new.date, new.target));
            (new.basis != Basis::Certain || replaces_record) && !table.corrections.contains(new)
        });
        self.document
            .added
            .iter()
            .chain(of_fixes)
            .cloned()
            .collect()
    }

    /// Appends the records to a TOML source, which is the only format that can hold them in place.
    fn record(&mut self, fixed: &Table) -> Option<()> {
        let (source, records) = (self.source, self.to_record(&fixed.corrections));
        if records.is_empty() || !source.is_toml() {
            return Some(());
        }
        let line_end = ["\r\n", "\n", "\r"]
            .into_iter()
            .find(|end| source.text().contains(end))?;
        let end = source.text().len();
        self.edits.push(Edit::new(
            (end..end).into(),
            format!("\n{}", schema::corrections_to_toml(&records)).replace('\n', line_end),
        ));
        let format = schema::format_for(fixed);
        if format > 1 {
            self.edits
                .push(Edit::new(source.version()?, format.to_string()));
        }
        Some(())
    }

    /// The edits in order, unless two overlap.
    fn finish(mut self) -> Option<Vec<Edit>> {
        self.edits.sort_by_key(|edit| edit.span);
        let are_apart = self
            .edits
            .windows(2)
            .all(|pair| pair[0].span.range().end <= pair[1].span.range().start);
        are_apart.then_some(self.edits)
    }
}

fn not_editable(document: &Document, problem: &str, remedy: &str) -> Failure {
    Failure::new(ErrorKind::NotEditable, problem)
        .remedy(remedy)
        .about(&document.label(None))
}

impl Review {
    fn edits(&self, source: &Source, fixed: &Fixed) -> Option<Vec<Edit>> {
        let document = &self.document;
        let mut editor = Editor {
            document,
            source,
            style: document.style(0),
            padding: Padding::of(source.text(), &document.reading),
            volume: fixed.table.days[fixed.table.days.len() / 2].date.year(),
            values: document.reading.table.clone(),
            moves: BTreeMap::new(),
            edits: Vec::new(),
        };
        for &change in self
            .in_fix_order(&fixed.made)
            .iter()
            .flat_map(|located| &located.finding.changes)
        {
            editor.take(change)?;
        }
        editor.edit_cells()?;
        editor.record(&fixed.table)?;
        editor.finish()
    }

    /// The source with those `fixes` applied whose changes are all `allowed`. Returns `None` unless
    /// the edited source reads back as exactly the fixed table.
    fn proved(&self, fixes: Fixes, allowed: impl Fn(&Change) -> bool) -> Option<Edited> {
        let fixed = self
            .fixed_where(|finding| fixes.cover(finding) && finding.changes.iter().all(&allowed));
        let named = self.document.only_source()?;
        let bytes = named
            .source
            .edited_bytes(&self.edits(&named.source, &fixed)?)?;
        let again = Source::new(bytes.clone()).ok()?;
        let (reading, _) = merge::of_one(named.read_again(&again)?);
        let table = reading.table.sorted();
        let is_proved = table.days == fixed.table.days && table.example == fixed.table.example;
        is_proved.then(|| Edited {
            text: again.text().to_owned(),
            bytes,
            fixed,
        })
    }

    fn replaces_a_cell(&self, change: &Change) -> bool {
        matches!(change, Change::Cell(change) if !self.document.reading.location(change.cell).span.is_empty())
    }

    /// The source with `fixes` applied in its own notation, and every other byte unchanged.
    pub fn edited(&self, fixes: Fixes) -> Result<Edited, Failure> {
        let only = self.document.only_source();
        if let Some(kind) = only.map_or(Some("merged table"), |only| only.source.extracted_from()) {
            let problem = format!("a {kind} cannot be edited in place");
            return Err(not_editable(
                &self.document,
                &problem,
                "write the fixed table to a new file",
            ));
        }
        // A fix to the structure can fail to read back. Plain replacements of cells are then still
        // made.
        self.proved(fixes, |change| !matches!(change, Change::Drop(_)))
            .or_else(|| self.proved(fixes, |change| self.replaces_a_cell(change)))
            .ok_or_else(|| {
                let problem = "the edited text would not read back as the fixed table, \
                               so it is left alone";
                not_editable(&self.document, problem, "write the table to a new file")
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{printed, review, with_wrong_sign};

    #[test]
    fn a_cell_and_a_heading_are_fixed_and_nothing_else_changes() {
        let right = format!("A title\r\n{}", printed().replace('\n', "\r\n"));
        let damaged = with_wrong_sign(&right, "a3").replacen("May 2 ", "May 22 ", 1);
        let edited = review(&damaged).edited(Fixes::Certain).unwrap();
        assert_eq!((edited.fixed.made.len(), edited.text), (2, right));
    }

    #[test]
    fn a_fix_that_does_not_read_back_is_left_and_the_others_are_made() {
        let right = printed();
        let lost_row = right.lines().rfind(|line| line.starts_with("a4")).unwrap();
        let without = right.replace(&format!("{lost_row}\n"), "");
        let edited = review(&with_wrong_sign(&without, "a3"))
            .edited(Fixes::Unsafe)
            .unwrap();
        assert_eq!(
            (
                edited.fixed.made.len(),
                edited.fixed.left.len(),
                edited.text
            ),
            (1, 1, without)
        );
    }
}
