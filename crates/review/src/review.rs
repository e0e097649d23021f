//! Every finding about a document, each at its place.

use std::collections::BTreeSet;

use moonpoly_proof::{Finding, ReferenceCache, Subject, Summary, Trace};
use moonpoly_table::words::quoted;
use moonpoly_table::{Basis, CellId, Date, Rule, Severity, Table};
use moonpoly_text::edit::Style;
use moonpoly_text::{Irregularity, Location as Span, Reading, Year};

use crate::{Document, Error};

/// A finding with its place in the source.
#[derive(Clone, Debug)]
pub struct Placed {
    /// What was found.
    pub finding: Finding,
    /// Where; none if it concerns the whole table.
    pub span: Option<Span>,
    /// Its suggestions as the source would write them, best first.
    pub spelt: Vec<String>,
    /// Its turn when repairs are made.
    turn: usize,
}

impl Placed {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.finding.rule.severity()
    }

    /// ``should be `218 902+` ``, with the doubt that is due.
    pub fn advice(&self) -> Option<String> {
        let (first, others) = self.spelt.split_first()?;
        let others: String = others
            .iter()
            .map(|other| format!(" or `{other}`"))
            .collect();
        Some(match self.finding.uncertainty {
            Some(within) => format!("should be about `{first}` (±{within}°)"),
            None if self.finding.certain => format!("should be `{first}`"),
            None => format!("is likely `{first}`{}", others.replacen(" or", ", else", 1)),
        })
    }
}

/// Which repairs to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixes {
    /// Only the certain ones.
    Certain,
    /// The likely ones and reconstructions too.
    Unsafe,
}

/// The repairs that were made, and the errors that were not repaired.
#[derive(Clone, Debug)]
pub struct Fixed<'a> {
    /// The mended table, sorted, with its corrections.
    pub table: Table,
    /// In the order of the source.
    pub made: Vec<&'a Placed>,
    /// In the order of the source.
    pub left: Vec<&'a Placed>,
}

/// A document, proofread.
#[derive(Debug)]
pub struct Review {
    /// What was read.
    pub document: Document,
    /// Errors first, and then in the order of the source.
    pub findings: Vec<Placed>,
    /// What was checked.
    pub summary: Summary,
    /// Each day's fit.
    pub traces: Vec<Trace>,
}

fn span(document: &Document, finding: &Finding) -> Option<Span> {
    let reading = &document.reading;
    match (finding.subject, reading.year) {
        (_, Year::Stated(span)) if finding.rule == Rule::WrongYear => Some(span),
        (Subject::Table, _) => None,
        (Subject::Day(day), _) => Some(
            *reading.locations[day]
                .dates
                .first()
                .unwrap_or(&reading.locations[day].cells[0]),
        ),
        (Subject::Cell(cell), _) => Some(reading.location(cell)),
        (Subject::Figure(figure), _) => reading.figures.get(&figure).copied(),
    }
}

/// The proofreader's findings, each with its place and in the source's notation.
fn place(document: &Document, findings: Vec<Finding>) -> Vec<Placed> {
    let style = std::cell::LazyCell::new(|| Style::of(document.source.text(), &document.reading));
    let place = |(turn, mut finding): (usize, Finding)| {
        let spell = |&value| match finding.subject {
            Subject::Cell(cell) => style
                .cell(value, cell.term.index)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
            Subject::Figure(figure) => figure.show(value),
            _ => value.to_string(),
        };
        let (spelt, span) = (
            finding.suggestions.iter().map(spell).collect(),
            span(document, &finding),
        );
        // Such a cell has no value to show, so its message gets its characters, after the `a3` it begins with.
        if let Some(span) = span.filter(|_| finding.rule == Rule::UnreadableCell) {
            let flaw = finding
                .subject
                .cell()
                .and_then(|cell| document.reading.doubts.get(&cell))
                .map_or("", |doubt| moonpoly_wording::flaw(doubt.flaw));
            finding
                .message
                .insert_str(2, &format!(" {} {flaw}", quoted(document.text(span))));
        }
        Placed {
            finding,
            span,
            spelt,
            turn,
        }
    };
    findings.into_iter().enumerate().map(place).collect()
}

/// The reader's remarks, without those that are only another sign of something `found`.
fn remarks(reading: &Reading, found: &[Placed]) -> Vec<Placed> {
    let placed = |span: Span, what: &Irregularity| Placed {
        finding: Finding::new(
            what.rule(),
            Subject::Table,
            None,
            moonpoly_wording::irregularity(what, &crate::document::flags()),
        ),
        span: Some(span),
        spelt: Vec::new(),
        turn: 0,
    };
    // In the wrong year, February 29 is an impossible heading.
    let wrong_year = found
        .iter()
        .any(|placed| placed.finding.rule == Rule::WrongYear);
    let remarks = reading
        .remarks
        .iter()
        .filter(|remark| !(wrong_year && remark.irregularity.rule() == Rule::GarbledHeading));
    let blamed: BTreeSet<CellId> = found
        .iter()
        .flat_map(|placed| placed.finding.cells())
        .collect();
    let odd: Vec<Span> = reading
        .doubts
        .keys()
        .filter(|cell| reading.table[**cell].is_some() && !blamed.contains(cell))
        .map(|&cell| reading.location(cell))
        .collect();
    let grouping = odd
        .iter()
        .min()
        .map(|&first| placed(first, &Irregularity::IrregularGroups { cells: odd.len() }));
    remarks
        .map(|remark| placed(remark.location, &remark.irregularity))
        .chain(grouping)
        .collect()
}

impl Review {
    /// Proofreads `document`.
    pub fn new(document: Document, sky: &mut ReferenceCache<'_>) -> Result<Self, Error> {
        let reading = &document.reading;
        let proof = moonpoly_proof::proofread(&reading.table, &reading.doubts, sky)?;
        let mut findings = place(&document, proof.findings);
        findings.extend(remarks(reading, &findings));
        findings.sort_by_key(|placed| (placed.severity(), placed.span));
        Ok(Self {
            findings,
            summary: proof.summary,
            traces: proof.traces,
            document,
        })
    }

    /// The findings of one severity.
    pub fn of(&self, severity: Severity) -> impl Iterator<Item = &Placed> {
        self.findings
            .iter()
            .filter(move |placed| placed.severity() == severity)
    }

    /// Whether any finding is an error.
    pub fn has_errors(&self) -> bool {
        self.of(Severity::Error).next().is_some()
    }

    /// The errors that `wanted` accepts, repaired.
    pub(crate) fn fixed_where(&self, wanted: impl Fn(&Placed) -> bool) -> Fixed<'_> {
        let (made, left): (Vec<&Placed>, _) =
            self.of(Severity::Error).partition(|placed| wanted(placed));
        Fixed {
            table: moonpoly_proof::apply(&self.document.reading.table, &in_turn(&made)),
            made,
            left,
        }
    }

    /// The table with `fixes` made.
    pub fn fixed(&self, fixes: Fixes) -> Fixed<'_> {
        self.fixed_where(|placed| fixes.cover(placed))
    }

    /// The errors that make the values under the heading `date` untrustworthy, for any date that is `wanted`.
    pub fn errors_on(&self, wanted: impl Fn(Date) -> bool) -> Vec<&Placed> {
        let on = |day: usize| wanted(self.document.reading.table.days[day].date);
        let touches = |finding: &Finding| {
            let day_before = finding.rule == Rule::BrokenJoin
                && finding.date.is_some_and(|date| wanted(date + -1));
            let mut days = finding
                .cells()
                .into_iter()
                .map(|cell| cell.day)
                .chain(finding.days());
            finding.rule == Rule::ReferenceMismatch || day_before || days.any(on)
        };
        self.of(Severity::Error)
            .filter(|placed| touches(&placed.finding))
            .collect()
    }
}

impl Fixes {
    pub(crate) fn cover(self, placed: &Placed) -> bool {
        placed
            .finding
            .fix()
            .is_some_and(|basis| basis == Basis::Certain || self == Self::Unsafe)
    }
}

/// The findings in the order in which their repairs must be made.
pub(crate) fn in_turn<'a>(placed: &[&'a Placed]) -> Vec<&'a Finding> {
    let mut placed = placed.to_vec();
    placed.sort_by_key(|placed| placed.turn);
    placed.into_iter().map(|placed| &placed.finding).collect()
}
