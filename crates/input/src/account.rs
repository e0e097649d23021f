//! Reports every page and sheet of a source that could not be read, or that was not used.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use moonpoly_container::{DOCUMENT, PageReading, PageStatus};
use moonpoly_diagnostic::{PageDefect, PageDoubt, SourceDefect};
use moonpoly_table::Date;
use moonpoly_text::{Anchor, CellStart, Layout, Location, Reading, Transcript, Year};

use crate::Source;

/// The byte range of each part of `text`, given the offsets at which the parts start.
fn parts(text: &str, starts: impl Iterator<Item = u32> + Clone) -> Vec<Range<usize>> {
    let starts = starts.map(|start| start as usize);
    let ends = starts.clone().skip(1).chain([text.len()]);
    starts.zip(ends).map(|(start, end)| start..end).collect()
}

/// The byte range of each sheet of `text`, given the start of each of its `cells`.
pub fn sheets(text: &str, cells: &[CellStart]) -> Vec<Range<usize>> {
    let sheets = cells.chunk_by(|one, next| one.cell.sheet == next.cell.sheet);
    parts(text, sheets.map(|cells| cells[0].offset))
}

/// The pages or sheets with a cell, a date, the year, or a figure of the worked example.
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

/// The indices of the `parts` of `text` that contributed nothing to `reading`, although their text
/// `matters`.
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

/// Counts the sides of the pages in `run` on which days are missing: after the page before the run,
/// and before the page after it.
fn broken_sides(reading: &Reading, run: Range<usize>) -> usize {
    let days = &reading.table.days;
    let dates_on = |wanted: usize| {
        let located = days.iter().zip(&reading.locations);
        located.filter_map(move |(day, at)| match at.cells[0].anchor {
            Anchor::Page { page, .. } if page as usize == wanted => Some(day.date),
            _ => None,
        })
    };
    let breaks_off = |date: Date, step: i32| {
        let ends_a_volume = matches!(date.parts(), (_, 12, 31) | (_, 1, 1));
        !ends_a_volume && days.iter().all(|day| day.date != date + step)
    };
    let last_before = run
        .start
        .checked_sub(1)
        .and_then(|before| dates_on(before).max());
    let first_after = dates_on(run.end).min();
    usize::from(last_before.is_some_and(|date| breaks_off(date, 1)))
        + usize::from(first_after.is_some_and(|date| breaks_off(date, -1)))
}

impl Source {
    pub(crate) fn has_unread_page(&self) -> bool {
        (self.pages.iter()).any(|page| matches!(page.status, Some(PageStatus::Unread(_))))
    }

    /// The status to report for the page at `index`. A picture without a table is an error if days
    /// are missing on both sides of it, or on one side if it is also illegible. Otherwise it is
    /// assumed to be a figure, a cover or another table.
    fn status(&self, index: usize, reading: &Reading) -> Option<PageStatus> {
        const ILLEGIBLE: PageStatus = PageStatus::Unread(PageDefect::Illegible);

        let status = self.pages[index].status?;
        let is_alike =
            |page: &&PageReading| matches!(page.status, Some(ILLEGIBLE | PageStatus::Skipped));
        let before = self.pages[..index]
            .iter()
            .rev()
            .take_while(is_alike)
            .count();
        let after = self.pages[index + 1..].iter().take_while(is_alike).count();
        let sides = broken_sides(reading, index - before..index + after + 1);
        // At either end of the table, only the nearest of several pictures can be its next page.
        let adjoins = sides == 2 || broken_sides(reading, index..index + 1) > 0;
        Some(match status {
            ILLEGIBLE if !reading.table.days.is_empty() && !adjoins => PageStatus::Skipped,
            PageStatus::Skipped if sides == 2 => ILLEGIBLE,
            status => status,
        })
    }

    fn account_for_pages(&self, pages: &[Range<usize>], reading: &mut Reading) {
        let unused = unused(&self.text, pages, reading, |text| {
            !text.trim().is_empty() && !text.lines().any(moonpoly_text::notes::is_note)
        });
        let mut by_status: BTreeMap<Option<PageStatus>, Vec<usize>> = BTreeMap::new();
        for index in 0..pages.len() {
            let status = self.status(index, reading);
            if status.is_some() || unused.contains(&index) {
                by_status.entry(status).or_default().push(index + 1);
            }
        }
        for (status, numbers) in by_status {
            let location = top(self.transcript(), &pages[numbers[0] - 1]);
            let defect = match status {
                Some(PageStatus::Unread(defect)) => SourceDefect::UnreadPages {
                    defect,
                    pages: numbers,
                },
                Some(PageStatus::Skipped) => SourceDefect::UnusedPictures { pages: numbers },
                None => SourceDefect::UnusedPages { pages: numbers },
            };
            reading.report(location, defect);
        }
    }

    fn account_for_doubts(&self, pages: &[Range<usize>], reading: &mut Reading) {
        let mut by_doubt: BTreeMap<PageDoubt, Vec<usize>> = BTreeMap::new();
        for index in used(reading) {
            if let Some(doubt) = self.pages[index].doubt {
                by_doubt.entry(doubt).or_default().push(index + 1);
            }
        }
        for (doubt, numbers) in by_doubt {
            let location = top(self.transcript(), &pages[numbers[0] - 1]);
            reading.report(
                location,
                SourceDefect::DoubtfulPages {
                    doubt,
                    pages: numbers,
                },
            );
        }
    }

    fn account_for_sheets(&self, sheets: &[Range<usize>], names: &[String], reading: &mut Reading) {
        // A document is mostly prose, so a few digits are not enough to report one of its parts.
        let has_numbers: fn(&str) -> bool = if self.extracted_from() == Some(DOCUMENT) {
            |text| text.lines().any(moonpoly_text::is_numbers)
        } else {
            |text| text.contains(|c: char| c.is_ascii_digit())
        };
        let unused = unused(&self.text, sheets, reading, has_numbers);
        if let Some(&first) = unused.first() {
            let names = unused.iter().map(|&sheet| names[sheet].clone()).collect();
            reading.report(
                top(self.transcript(), &sheets[first]),
                SourceDefect::UnusedSheets { names },
            );
        }
    }

    /// Adds to `reading` a defect for the pages that could not be read, and for the pages and
    /// sheets that were not used.
    pub(crate) fn account(&self, reading: &mut Reading) {
        for defect in &self.source_defects {
            reading.report(self.transcript().locate(0..0), defect.clone());
        }
        match &self.layout {
            Layout::Plain => {}
            Layout::Pages { starts, .. } => {
                let pages = parts(&self.text, starts.iter().copied());
                self.account_for_pages(&pages, reading);
                self.account_for_doubts(&pages, reading);
            }
            Layout::Sheets { names, cells } => {
                self.account_for_sheets(&sheets(&self.text, cells), names, reading)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_container::Extracted;
    use moonpoly_diagnostic::Rule;

    use super::*;

    fn day(heading: &str) -> String {
        let rows = "a0  353.4028 765+  2.7547 066+  0.9150 6885+\n\
                    a1   11.2276 448+  4.6151 550+  0.0081 8699-\n\
                    a2       625 624-     966 800-      13 2944+";
        format!("{heading}\n{rows}\n\x0c")
    }

    /// Whether two pictures without a table are an error, between May 1 and `next`.
    fn are_missed_before(next: &str) -> bool {
        let first = day("May 1");
        let second = first.len() as u32;
        let layout = Layout::Pages {
            starts: vec![0, second, second + 1, second + 2],
            words: Vec::new(),
        };
        let skipped = Some(PageStatus::Skipped);
        let source = Source::extracted(Extracted {
            pages: Vec::from([None, skipped, skipped, None].map(|status| PageReading {
                status,
                ..PageReading::default()
            })),
            ..Extracted::new(format!("{first}\x0c\x0c{}", day(next)), layout, "scan")
        });
        let source_defects = source.read(Some(2012)).unwrap().source_defects;
        (source_defects.iter()).any(|located| located.defect.rule() == Rule::UnreadPage)
    }

    #[test]
    fn several_pictures_without_a_table_are_an_error_only_where_days_are_missing() {
        assert!(are_missed_before("June 3") && !are_missed_before("May 2"));
    }
}
