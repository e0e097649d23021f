//! Every finding about a document, each at its place.

use moonpoly_proof::{Finding, Sky, Subject, Summary, Trace};
use moonpoly_table::wording::quoted;
use moonpoly_table::{Basis, Date, Rule, Severity, Table};
use moonpoly_text::edit::Style;
use moonpoly_text::{Span, Year};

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
        let others: String = others.iter().map(|other| format!(" or `{other}`")).collect();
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
        (Subject::Day(day), _) => {
            Some(*reading.places[day].dates.first().unwrap_or(&reading.places[day].cells[0]))
        }
        (Subject::Cell(cell), _) => Some(reading.span(cell)),
        (Subject::Figure(figure), _) => reading.figures.get(&figure).copied(),
    }
}

impl Review {
    /// Proofreads `document`.
    pub fn new(document: Document, sky: &mut Sky<'_>) -> Result<Self, Error> {
        let reading = &document.reading;
        let proof = moonpoly_proof::proofread(&reading.table, &reading.doubts, sky)?;
        // In the wrong year February 29 is an impossible heading, but that is the same mistake.
        let wrong_year = proof.findings.iter().any(|finding| finding.rule == Rule::WrongYear);
        let style = std::cell::LazyCell::new(|| Style::of(document.source.text(), reading));
        let spelt = |finding: &Finding| {
            let spell = |&value| match finding.subject {
                Subject::Cell(cell) => {
                    style.cell(value, cell.term.index).split_whitespace().collect::<Vec<_>>().join(" ")
                }
                Subject::Figure(figure) => figure.show(value),
                _ => value.to_string(),
            };
            finding.suggestions.iter().map(spell).collect()
        };
        let proved = proof.findings.into_iter().enumerate().map(|(turn, finding)| Placed {
            span: span(&document, &finding),
            spelt: spelt(&finding),
            finding,
            turn,
        });
        let mut findings: Vec<Placed> = proved.collect();
        // Such a cell has no value to show, so its message gets its characters, after the `a3` it begins with.
        for placed in findings.iter_mut().filter(|placed| placed.finding.rule == Rule::UnreadableCell) {
            placed
                .finding
                .message
                .insert_str(2, &format!(" {}", quoted(document.text(placed.span.unwrap_or_default()))));
        }
        let stands = |remark: &&moonpoly_text::Remark| !(wrong_year && remark.rule == Rule::GarbledHeading);
        findings.extend(reading.remarks.iter().filter(stands).map(|remark| Placed {
            finding: Finding::new(remark.rule, Subject::Table, None, remark.message.clone()),
            span: Some(remark.span),
            spelt: Vec::new(),
            turn: 0,
        }));
        findings.sort_by_key(|placed| (placed.severity(), placed.span));
        Ok(Self { findings, summary: proof.summary, traces: proof.traces, document })
    }

    /// The findings of one severity.
    pub fn of(&self, severity: Severity) -> impl Iterator<Item = &Placed> {
        self.findings.iter().filter(move |placed| placed.severity() == severity)
    }

    /// The errors that `wanted` accepts, repaired.
    pub(crate) fn fixed_where(&self, wanted: impl Fn(&Placed) -> bool) -> Fixed<'_> {
        let (made, left): (Vec<&Placed>, _) = self.of(Severity::Error).partition(|placed| wanted(placed));
        Fixed { table: moonpoly_proof::apply(&self.document.reading.table, &in_turn(&made)), made, left }
    }

    /// The table with `fixes` made.
    pub fn fixed(&self, fixes: Fixes) -> Fixed<'_> {
        self.fixed_where(|placed| fixes.cover(placed))
    }

    /// The errors that make the values under the heading `date` untrustworthy, for any date that is `wanted`.
    pub fn errors_on(&self, wanted: impl Fn(Date) -> bool) -> Vec<&Placed> {
        let on = |day: usize| wanted(self.document.reading.table.days[day].date);
        let touches = |finding: &Finding| {
            let day_before =
                finding.rule == Rule::BrokenJoin && finding.date.is_some_and(|date| wanted(date + -1));
            let mut days = finding.cells().into_iter().map(|cell| cell.day).chain(finding.days());
            finding.rule == Rule::ReferenceMismatch || day_before || days.any(on)
        };
        self.of(Severity::Error).filter(|placed| touches(&placed.finding)).collect()
    }
}

impl Fixes {
    pub(crate) fn cover(self, placed: &Placed) -> bool {
        placed.finding.fix().is_some_and(|basis| basis == Basis::Certain || self == Self::Unsafe)
    }
}

/// The findings in the order in which their repairs must be made.
pub(crate) fn in_turn<'a>(placed: &[&'a Placed]) -> Vec<&'a Finding> {
    let mut placed = placed.to_vec();
    placed.sort_by_key(|placed| placed.turn);
    placed.into_iter().map(|placed| &placed.finding).collect()
}
