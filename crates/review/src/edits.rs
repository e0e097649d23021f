//! Repairs as edits to the source, which is then read again to prove them.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_input::{Edit, Source};
use moonpoly_proof::Change;
use moonpoly_table::{Basis, CellId, Date, Term, schema};
use moonpoly_text::Notation;
use moonpoly_text::edit::{self, Style};

use crate::review::in_turn;
use crate::{Document, Error, Fixed, Fixes, Placed, Review};

/// A source with repairs made in it.
#[derive(Debug)]
pub struct Edited<'a> {
    /// The file, in its own encoding.
    pub bytes: Vec<u8>,
    /// Its text.
    pub text: String,
    /// What was repaired. A repair that cannot be made by replacing text counts as left.
    pub fixed: Fixed<'a>,
}

fn cell_edit(document: &Document, style: &Style<'_>, cell: CellId, units: i64) -> Edit {
    let (reading, span) = (&document.reading, document.reading.location(cell));
    let text = style.mended(
        document.text(span),
        reading.table[cell],
        reading.table.decimals.number(cell.term.quantity, units),
        cell.term.index,
    );
    // A missing cell of a printed row needs room beside its neighbours.
    let room = if span.span.is_empty() && reading.notation == Notation::Printed {
        "  "
    } else {
        ""
    };
    Edit {
        span: span.span,
        text: format!("{room}{text}"),
    }
}

/// The edits that make the repairs of `fixed`, sorted.
fn edits(document: &Document, fixed: &Fixed<'_>) -> Option<Vec<Edit>> {
    let (reading, style) = (
        &document.reading,
        Style::of(document.source.text(), &document.reading),
    );
    let (mut target, mut edits, mut moves) = (
        reading.table.clone(),
        Vec::new(),
        BTreeMap::<Date, usize>::new(),
    );
    let volume = fixed.table.days[fixed.table.days.len() / 2].date.year();
    for change in in_turn(&fixed.made)
        .into_iter()
        .flat_map(|finding| &finding.changes)
    {
        match *change {
            Change::Cell(cell, units, _) => target[cell] = Some(units),
            Change::Move(day, date) => drop(moves.insert(date, day)),
            Change::Heading(day, date) => {
                edits.extend(reading.locations[day].dates.iter().map(|&span| Edit {
                    span: span.span,
                    text: edit::date(document.text(span), target.days[day].date, date, volume),
                }));
            }
            Change::Figure(figure, value) => {
                let (span, was) = (
                    *reading.figures.get(&figure)?,
                    *reading.table.example.as_ref()?.figures.get(&figure)?,
                );
                edits.push(Edit {
                    span: span.span,
                    text: style.figure(document.text(span), figure, was, value)?,
                });
            }
            Change::Drop(_) => return None,
        }
    }
    let moved: BTreeSet<usize> = moves.values().copied().collect();
    for (day, term) in
        (0..target.days.len()).flat_map(|day| Term::all().map(move |term| (day, term)))
    {
        // An exchanged day keeps its heading and takes the numbers that belong under it.
        let from = if moved.contains(&day) {
            *moves.get(&target.days[day].date)?
        } else {
            day
        };
        if target.days[from][term] != reading.table.days[day][term] {
            edits.push(cell_edit(
                document,
                &style,
                CellId { day, term },
                target.days[from][term]?,
            ));
        }
    }
    // TOML has a place to say that a value is not the book's, so it must be said.
    let unsure = |correction: &&moonpoly_table::Correction| {
        correction.basis != Basis::Certain && !reading.table.corrections.contains(correction)
    };
    let unsure: Vec<_> = fixed
        .table
        .corrections
        .iter()
        .filter(unsure)
        .cloned()
        .collect();
    if document.source.is_toml() && !unsure.is_empty() {
        let text = document.source.text();
        let line_end = ["\r\n", "\n", "\r"]
            .into_iter()
            .find(|end| text.contains(end))?;
        edits.push(Edit {
            span: (text.len()..text.len()).into(),
            text: format!("\n{}", schema::corrections_to_toml(&unsure)).replace('\n', line_end),
        });
    }
    edits.sort_by_key(|edit| edit.span);
    edits
        .windows(2)
        .all(|pair| pair[0].span.range().end <= pair[1].span.range().start)
        .then_some(edits)
}

/// The source with the repairs of `fixed`, if it then reads as exactly that table.
fn proved<'a>(document: &Document, fixed: Fixed<'a>) -> Option<Edited<'a>> {
    let edits = edits(document, &fixed)?;
    let bytes = document.source.edited_bytes(&edits)?;
    let again = Source::new(bytes.clone()).ok()?;
    let table = again.read(document.year).ok()?.table.sorted();
    (table.days == fixed.table.days && table.example == fixed.table.example).then(|| Edited {
        text: again.text().to_owned(),
        bytes,
        fixed,
    })
}

impl Review {
    /// The source with `fixes` made in its own notation, and every other byte as it was.
    pub fn edited(&self, fixes: Fixes) -> Result<Edited<'_>, Error> {
        let (document, name) = (&self.document, self.document.place(None));
        if let Some(kind) = document.source.extracted_from() {
            return Err(Error(format!(
                "{name}: a {kind} cannot be edited in place; write the mended table to a new file with -o"
            )));
        }
        let all = |test: &dyn Fn(&Change) -> bool, placed: &Placed| {
            placed.finding.changes.iter().all(test)
        };
        let in_place = |change: &Change| matches!(change, Change::Cell(cell, ..) if !document.reading.location(*cell).span.is_empty());
        let tiers: [&dyn Fn(&Change) -> bool; 2] =
            [&|change| !matches!(change, Change::Drop(_)), &in_place];
        // Repairs of structure can fail to read back; plain replacements of cells are then still made.
        let attempt = |tier: &dyn Fn(&Change) -> bool| {
            proved(
                document,
                self.fixed_where(|placed| fixes.cover(placed) && all(tier, placed)),
            )
        };
        let refusal = || {
            Error(format!(
                "{name}: the edited text would not read back as the mended table, so it is left alone; write the table to a new file with -o"
            ))
        };
        tiers.into_iter().find_map(attempt).ok_or_else(refusal)
    }
}
