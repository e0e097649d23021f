//! Checks, diagnosis, repair and audit: tables in, findings out, no I/O.
//!
//! [`proofread`] dates each day by its numbers, decodes the cells, and then measures every join and
//! the worked example on the mended table, so that one cause gives one finding.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

pub mod audit;
mod copies;
mod dating;
mod decoder;
mod describe;
mod digits;
mod example;
mod exchanges;
mod finding;
mod joins;
mod measure;
mod ranges;
mod reference;
mod rounds;
mod slips;

use std::collections::BTreeSet;

use moonpoly_table::{Basis, CellId, Day, Doubts, Quantity, Table};

pub use dating::identify;
use decoder::Evidence;
pub use example::Reproduced;
pub use finding::{Change, Finding, Subject, apply};
pub use joins::Misfit;
pub use measure::{Agreement, Summary, Trace};
pub use reference::{Polynomials, Reference, ReferenceCache, ReferenceError};
pub use slips::Slip;

/// The result of proofreading.
#[derive(Clone, Debug)]
pub struct Proof {
    /// In the order in which their repairs must be made.
    pub findings: Vec<Finding>,
    /// What was checked.
    pub summary: Summary,
    /// Each day's fit, by date.
    pub traces: Vec<Trace>,
}

impl Finding {
    /// Makes its days those of the table given, where `sources` says which each is.
    fn renumber(&mut self, sources: &[usize]) {
        if let Subject::Cell(cell) = &mut self.subject {
            cell.day = sources[cell.day];
        }
        self.also
            .iter_mut()
            .for_each(|cell| cell.day = sources[cell.day]);
        for change in &mut self.changes {
            if let Change::Cell(cell, ..) = change {
                cell.day = sources[cell.day];
            }
        }
    }
}

/// Proofreads `table`, whose days may be in any order, against the reference of `sky` if it has one.
pub fn proofread(
    table: &Table,
    doubts: &Doubts,
    sky: &mut ReferenceCache<'_>,
) -> Result<Proof, ReferenceError> {
    let dating::Dating {
        days,
        copies,
        mut findings,
    } = dating::date(table, sky)?;

    // From here on, days are in the order of their right dates.
    let sources: Vec<usize> = days.values().copied().collect();
    let mut given = Table::new(
        table.decimals,
        days.iter()
            .map(|(&date, &day)| Day {
                date,
                ..table.days[day].clone()
            })
            .collect(),
    );
    given.corrections.clone_from(&table.corrections);
    let own = |(day, &source): (usize, &usize)| {
        moonpoly_table::Term::all().filter_map(move |term| {
            Some((
                CellId { day, term },
                doubts.get(&CellId { day: source, term })?.clone(),
            ))
        })
    };
    let doubts: Doubts = sources.iter().enumerate().flat_map(own).collect();

    findings.extend(measure::limits(&given, sky));
    let columns = exchanges::by_ranges(&given);
    let (mismatch, nothing) = (
        measure::mismatch(&exchanges::made(&given, &columns), sky),
        ReferenceCache::new(None),
    );
    let sky = if mismatch.is_some() { &nothing } else { &*sky };
    findings.extend(mismatch);

    let copies = (0..sources.len())
        .filter(|&day| copies.contains(&sources[day]))
        .collect();
    let outcome = rounds::run(
        Evidence {
            table: given.clone(),
            doubts: doubts.clone(),
            copies,
        },
        columns,
        sky,
    );
    let exchanged = exchanges::made(&given, &outcome.exchanges);
    let mut mended = exchanged.clone();
    outcome
        .wrong
        .values()
        .for_each(|verdict| mended[verdict.cell] = Some(verdict.value));
    let unsure = outcome
        .wrong
        .values()
        .filter(|verdict| verdict.basis != Basis::Certain);
    let unsure: BTreeSet<(usize, Quantity)> = unsure
        .map(|verdict| (verdict.cell.day, verdict.cell.term.quantity))
        .collect();
    let unsure = |day: usize, quantity: Quantity| unsure.contains(&(day, quantity));

    let mut cells = describe::Describer {
        table: &exchanged,
        mended: &mended,
        doubts: &doubts,
        sky,
        outcome: &outcome,
    }
    .findings(&given);
    let (mut summary, joins) = measure::measure(&mended, sky, unsure);
    cells.extend(joins);
    if let Some(worked) = &table.example {
        let (reproduced, wrong) = example::check(&mended, worked, unsure);
        summary.example = Some(reproduced);
        cells.extend(wrong);
    }
    cells
        .iter_mut()
        .for_each(|finding| finding.renumber(&sources));
    findings.extend(cells);
    Ok(Proof {
        findings,
        summary,
        traces: measure::traces(&given, &sources, sky),
    })
}
