//! Accounts for every page and sheet of a source: it gave the table something,
//! has nothing to give, or is in a remark.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use moonpoly_table::{Irregularity, PageFault};
use moonpoly_text::{Anchor, CellStart, Layout, Location, Reading, Transcript, Year};

use crate::{Source, office};

/// A page of which no text was taken.
#[derive(Clone, Copy, Debug)]
pub struct UnreadPage {
    /// From 0.
    pub index: usize,
    pub fault: PageFault,
}

/// The bytes of each part of `text`, from where each `starts`.
fn parts(text: &str, starts: impl Iterator<Item = u32> + Clone) -> Vec<Range<usize>> {
    let starts = starts.map(|start| start as usize);
    let ends = starts.clone().skip(1).chain([text.len()]);
    starts.zip(ends).map(|(start, end)| start..end).collect()
}

/// The bytes of each sheet of `text`, which has these `cells`.
pub fn sheets(text: &str, cells: &[CellStart]) -> Vec<Range<usize>> {
    let sheets = cells.chunk_by(|one, next| one.cell.sheet == next.cell.sheet);
    parts(text, sheets.map(|cells| cells[0].offset))
}

/// The pages or sheets with a cell, a date, the year, or a figure of the worked
/// example.
fn used(reading: &Reading) -> BTreeSet<usize> {
    let of_days = (reading.locations.iter()).flat_map(|day| day.cells.iter().chain(&day.dates));
    let of_year = match &reading.year {
        Year::Stated(location) => Some(location),
        _ => None,
    };
    (of_days.chain(reading.figures.values()).chain(of_year))
        .filter_map(|location| match location.anchor {
            Anchor::Page { page, .. } => Some(page as usize),
            Anchor::Cell(cell) => Some(cell.sheet as usize),
            Anchor::Text => None,
        })
        .collect()
}

fn top(source: Transcript<'_>, part: &Range<usize>) -> Location {
    source.locate(part.start..part.start)
}

/// The indices of those `parts` of `text` that gave `reading` nothing, though
/// their text `matters`.
fn unused(
    text: &str,
    parts: &[Range<usize>],
    reading: &Reading,
    matters: fn(&str) -> bool,
) -> Vec<usize> {
    let used = used(reading);
    (0..parts.len())
        .filter(|index| !used.contains(index) && matters(&text[parts[*index].clone()]))
        .collect()
}

impl Source {
    fn account_for_pages(&self, pages: &[Range<usize>], reading: &mut Reading) {
        let unused = unused(&self.text, pages, reading, |text| !text.trim().is_empty());
        let mut by_fault: BTreeMap<Option<PageFault>, Vec<usize>> = BTreeMap::new();
        let unread = self
            .unread
            .iter()
            .map(|page| (Some(page.fault), page.index));
        for (fault, index) in unused.into_iter().map(|index| (None, index)).chain(unread) {
            by_fault.entry(fault).or_default().push(index + 1);
        }
        for (fault, numbers) in by_fault {
            let location = top(self.transcript(), &pages[numbers[0] - 1]);
            let irregularity = match fault {
                Some(fault) => Irregularity::UnreadPages {
                    fault,
                    pages: numbers,
                },
                None => Irregularity::UnusedPages { pages: numbers },
            };
            reading.remark(location, irregularity);
        }
    }

    fn account_for_sheets(&self, sheets: &[Range<usize>], names: &[String], reading: &mut Reading) {
        // The parts of a document are mostly prose, with its stray digits.
        let has_numbers: fn(&str) -> bool = if self.extracted_from() == Some(office::DOCUMENT) {
            |text| text.lines().any(moonpoly_text::is_numbers)
        } else {
            |text| text.contains(|c: char| c.is_ascii_digit())
        };
        let unused = unused(&self.text, sheets, reading, has_numbers);
        if let Some(&first) = unused.first() {
            let names = unused.iter().map(|&sheet| names[sheet].clone()).collect();
            reading.remark(
                top(self.transcript(), &sheets[first]),
                Irregularity::UnusedSheets { names },
            );
        }
    }

    /// Remarks on the pages that could not be read, and on the pages and sheets
    /// that gave `reading` nothing.
    pub(crate) fn account(&self, reading: &mut Reading) {
        match &self.layout {
            Layout::Plain => {}
            Layout::Pages { starts, .. } => {
                self.account_for_pages(&parts(&self.text, starts.iter().copied()), reading)
            }
            Layout::Sheets { names, cells } => {
                self.account_for_sheets(&sheets(&self.text, cells), names, reading)
            }
        }
    }
}
