//! Accounts for every page of a source: it gave cells, is blank, or is in a
//! remark.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{Irregularity, PageFault};
use moonpoly_text::{Anchor, Layout, Location, Reading, Transcript};

/// A page of which no text was taken.
#[derive(Clone, Copy, Debug)]
pub struct UnreadPage {
    /// From 0.
    pub index: usize,
    pub fault: PageFault,
}

/// The pages with a cell, or a figure of the worked example.
fn used(reading: &Reading) -> BTreeSet<usize> {
    let cells = reading.locations.iter().flat_map(|day| &day.cells);
    (cells.chain(reading.figures.values()))
        .filter_map(|location| match location.anchor {
            Anchor::Page { page, .. } => Some(page as usize),
            _ => None,
        })
        .collect()
}

/// Remarks on the `unread` pages of `source`, and on those that gave `reading`
/// nothing.
pub fn account(source: Transcript<'_>, unread: &[UnreadPage], reading: &mut Reading) {
    let Layout::Pages { starts, .. } = source.layout else {
        return;
    };
    let top = |page: usize| -> Location {
        let start = starts[page - 1] as usize;
        source.locate(start..start)
    };
    let used = used(reading);
    let unused: Vec<usize> = (source.text.split('\x0c').enumerate())
        .filter(|(index, text)| !used.contains(index) && !text.trim().is_empty())
        .map(|(index, _)| index + 1)
        .collect();
    if let Some(&first) = unused.first() {
        reading.remark(top(first), Irregularity::UnusedPages { pages: unused });
    }
    let mut by_fault: BTreeMap<PageFault, Vec<usize>> = BTreeMap::new();
    for page in unread {
        by_fault.entry(page.fault).or_default().push(page.index + 1);
    }
    for (fault, pages) in by_fault {
        reading.remark(top(pages[0]), Irregularity::UnreadPages { fault, pages });
    }
}
