//! Gives each finding about a document its location and its sentences.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::{DefectKind, Failure, Rule, Severity, SourceDefect};
use moonpoly_proof::DatedDay;
use moonpoly_proof::findings::Stretch;
use moonpoly_proof::{Finding, Kind, Proof, ReferenceCache, Residuals, Subject, Summary};
use moonpoly_table::{CellId, Coefficient, Date, Term};
use moonpoly_text::edit::Style;
use moonpoly_text::{LocatedDefect, Location, Reading, Year};
use moonpoly_wording::summary::{self, Check, Covered};
use moonpoly_wording::{Sentences, SettingNames};

use crate::{Document, Jpl, Options, Weight};

/// A finding with its location in the source.
#[derive(Clone, Debug)]
pub struct Located {
    pub finding: Finding,
    /// Its location, or `None` if it concerns the whole table.
    pub location: Option<Location>,
    pub words: Sentences,
    /// Its suggestions as the source would write them, best first.
    pub spelt: Vec<String>,
    /// For a misprint, the book's value as the source would write it.
    pub printed: Option<String>,
    /// Whether independent sources agree on the values that it reports as wrong.
    pub is_shared: bool,
    /// Its position in the order in which fixes must be applied.
    pub(crate) turn: usize,
}

impl Located {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.finding.severity()
    }

    /// Whether the mistake is the book's, as a person has confirmed or as the sources agree.
    pub fn is_of_book(&self) -> bool {
        self.is_shared || self.finding.rule() == Rule::Misprint
    }

    /// Its rank when a list of findings is cut short.
    pub fn weight(&self) -> Weight {
        Weight {
            severity: self.severity(),
            arcseconds: self.finding.arcseconds,
        }
    }

    /// The suggested fix, worded according to its confidence, such as ``should be `218 902+` ``.
    pub fn advice(&self) -> Option<String> {
        moonpoly_wording::advice(&self.finding, &self.spelt)
    }
}

fn location(reading: &Reading, finding: &Finding) -> Option<Location> {
    match (finding.subject, reading.year) {
        (_, Year::Stated(location)) if finding.rule() == Rule::WrongYear => Some(location),
        (Subject::Table, _) => None,
        (Subject::Day(day), _) => {
            let day = &reading.locations[day];
            day.dates.first().or(day.cells.first()).copied()
        }
        (Subject::Cell(cell), _) => Some(reading.location(cell)),
        (Subject::Figure(figure), _) => reading.figures.get(&figure).copied(),
    }
}

/// Locates findings in one document, and writes their values in its notation.
struct Describer<'a> {
    document: &'a Document,
    names: &'a SettingNames,
    /// The notation of each source, which is determined when its first value is suggested.
    styles: Vec<OnceCell<Style<'a>>>,
}

impl Describer<'_> {
    /// `value` of `subject`, as the source that has `location` would write it.
    fn spell(&self, subject: Subject, location: Option<Location>, value: Coefficient) -> String {
        match subject {
            Subject::Cell(cell) => {
                let source = location.unwrap_or_default().source;
                let style =
                    self.styles[source as usize].get_or_init(|| self.document.style(source));
                style
                    .cell(value, cell.term.index)
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            }
            Subject::Figure(figure) => figure.show(value),
            Subject::Table | Subject::Day(_) => value.to_string(),
        }
    }

    fn describe(&self, finding: Finding, location: Option<Location>, turn: usize) -> Located {
        let text = location.map_or("", |location| self.document.text(location));
        let printed = (finding.found.filter(|_| finding.rule() == Rule::Misprint))
            .map(|value| self.spell(finding.subject, location, value));
        let text = printed.as_deref().unwrap_or(text);
        let is_shared = finding.rule() != Rule::Misprint && self.document.is_shared(&finding);
        let words = moonpoly_wording::sentences(&finding, text, self.names);
        Located {
            words: if is_shared {
                words.of_shared_error()
            } else {
                words
            },
            is_shared,
            printed,
            spelt: finding
                .suggestions
                .iter()
                .map(|&value| self.spell(finding.subject, location, value))
                .collect(),
            finding,
            location,
            turn,
        }
    }
}

/// One defect for all the irregularly grouped cells that no finding reports.
fn irregular_groups(reading: &Reading, findings: &[Finding]) -> Option<LocatedDefect> {
    let blamed: BTreeSet<CellId> = findings.iter().flat_map(Finding::cells).collect();
    let cells = (reading.defects.iter())
        .filter(|(cell, defect)| {
            defect.kind == DefectKind::IrregularGroups && !blamed.contains(cell)
        })
        .map(|(&cell, _)| reading.location(cell));
    Some(LocatedDefect::new(
        cells.clone().min()?,
        SourceDefect::IrregularGroups {
            cells: cells.count(),
        },
    ))
}

/// The reader's defects, without those that are only a consequence of one of `findings`.
fn source_defects(reading: &Reading, findings: &[Finding]) -> Vec<LocatedDefect> {
    // In the wrong year, February 29 is an impossible heading.
    let is_wrong_year = findings
        .iter()
        .any(|finding| finding.rule() == Rule::WrongYear);
    (reading.source_defects.iter())
        .filter(|located| !(is_wrong_year && located.defect.rule() == Rule::GarbledHeading))
        .cloned()
        .chain(irregular_groups(reading, findings))
        .collect()
}

/// A finding for each reading of a cell that differs from the table's, where the checks of `proof` have
/// settled the conflict in favour of the table's. If they had favoured the other, that would be an error too.
fn wrong_readings(document: &Document, proof: &Proof) -> Vec<(Finding, Option<Location>)> {
    let Reading { table, defects, .. } = &document.reading;
    let open = BTreeSet::from_iter(proof.findings.iter().flat_map(Finding::cells));
    let mut settled = defects
        .iter()
        .filter(|(cell, defect)| defect.kind == DefectKind::Conflict && !open.contains(cell))
        .peekable();
    let dates = BTreeMap::from_iter(
        settled
            .peek()
            .iter()
            .flat_map(|_| &proof.days)
            .map(|dated| (dated.day, dated.date)),
    );
    let findings = settled.filter_map(|(&cell, _)| {
        let (right, &date) = table[cell].zip(dates.get(&cell.day))?;
        let mut readings = document.readings_of(cell).into_iter();
        // A digit that the recogniser misreads in one picture, and reads in another, is not an error of the source.
        let is_typed = |location: Location| !document.coordinates(location).is_in_picture;
        let (wrong, location) = readings.find_map(|reading| {
            let wrong = reading
                .value
                .filter(|&value| value != right && is_typed(reading.location))?;
            Some((wrong, reading.location))
        })?;
        Some((
            Finding::wrong_reading(table, cell, date, wrong),
            Some(location),
        ))
    });
    findings.collect()
}

/// For each wrong cell and each misdated day, the index of the first finding that reports it.
#[derive(Debug, Default)]
pub struct Blame {
    pub cells: BTreeMap<CellId, usize>,
    /// By the index of the day.
    pub days: BTreeMap<usize, usize>,
}

#[derive(Debug)]
pub struct Review {
    pub document: Document,
    /// Errors first, and then in the order of the source.
    pub findings: Vec<Located>,
    pub summary: Summary,
    /// The days that were checked, by their right dates.
    pub days: Vec<DatedDay>,
}

impl Review {
    pub fn new(
        document: Document,
        options: &Options,
        reference: &mut ReferenceCache<'_>,
    ) -> Result<Self, Failure> {
        reference.matches_methods = !options.ignores_editions;
        let proof =
            moonpoly_proof::proofread(&document.reading.table, &document.legibility(), reference)?;
        Ok(Self::of_proof(document, proof, options))
    }

    /// A review that has only what the reader found and the missing days. No value is checked.
    pub fn unchecked(document: Document, options: &Options) -> Self {
        let proof = Proof::unchecked(&document.reading.table);
        Self::of_proof(document, proof, options)
    }

    fn of_proof(document: Document, proof: Proof, options: &Options) -> Self {
        let reading = &document.reading;
        let mut proof = proof.with_gaps(&reading.table, &reading.omissions, options.span);
        document.combine_entry_faults(&mut proof.findings);
        let of_readings = wrong_readings(&document, &proof);
        let of_source = source_defects(reading, &proof.findings)
            .into_iter()
            .flat_map(|located| {
                let page_dates = &document.source_of(located.location).page_dates;
                page_dates.without_supplied(located, &proof.days, options.span)
            })
            .map(|located| {
                let kind = Kind::Irregular(located.defect);
                (
                    Finding::new(kind, Subject::Table, None),
                    Some(located.location),
                )
            });
        // Several sources may take turns, as the two sides of each leaf do.
        let is_of_merging = |finding: &Finding| {
            finding.rule() == Rule::DayOrder && document.only_source().is_none()
        };
        let of_numbers = (proof
            .findings
            .into_iter()
            .filter(|finding| !is_of_merging(finding)))
        .map(|finding| {
            let location = location(reading, &finding);
            (finding, location)
        });
        let describer = Describer {
            document: &document,
            names: &options.names,
            styles: document.sources.iter().map(|_| OnceCell::new()).collect(),
        };
        let mut findings: Vec<Located> =
            (of_numbers.chain(of_readings).chain(of_source).enumerate())
                .map(|(turn, (finding, location))| describer.describe(finding, location, turn))
                .collect();
        findings.sort_by_key(|located| (located.severity(), located.location));
        Self {
            findings,
            summary: proof.summary,
            days: proof.days,
            document,
        }
    }

    pub fn of(&self, severity: Severity) -> impl Iterator<Item = &Located> {
        self.findings
            .iter()
            .filter(move |located| located.severity() == severity)
    }

    /// The errors, which are the first of the findings.
    pub fn errors(&self) -> &[Located] {
        &self.findings[..self
            .findings
            .partition_point(|located| located.severity() == Severity::Error)]
    }

    /// The days that are missing, in order.
    pub fn gaps(&self) -> Vec<Stretch> {
        let mut gaps = Vec::from_iter(
            self.findings
                .iter()
                .flat_map(|located| located.finding.gaps())
                .copied(),
        );
        gaps.sort_by_key(|gap| gap.first);
        gaps
    }

    /// The misprints in the book that a person has chosen to keep.
    pub fn kept_misprints(&self) -> impl Iterator<Item = &Finding> {
        let findings = self.findings.iter().map(|located| &located.finding);
        findings.filter(|finding| finding.is_kept_misprint())
    }

    pub fn has_errors(&self) -> bool {
        !self.errors().is_empty()
    }

    /// `2 errors (2 with a certain fix) and 4 warnings`, or `no errors`.
    pub fn verdict(&self) -> String {
        summary::verdict(self.findings.iter().map(|located| &located.finding))
    }

    /// The number of cells that the source gives a value, or that a person has decided.
    pub fn cells_read(&self) -> usize {
        let table = &self.document.reading.table;
        table.days.len() * Term::COUNT - table.unreadable()
    }

    pub fn checks(&self) -> Vec<Check> {
        let days_read = self.document.reading.table.days.len();
        Covered {
            days_read,
            cells_read: self.cells_read(),
            days: &self.days,
            summary: &self.summary,
            findings: &Vec::from_iter(self.findings.iter().map(|located| &located.finding)),
            sources: &self.sources(),
            shared_errors: self.shared_errors(),
        }
        .checks()
    }

    /// The finding that reports each wrong cell and each misdated day.
    pub fn blame(&self) -> Blame {
        let mut blame = Blame::default();
        for (index, located) in self.findings.iter().enumerate().rev() {
            blame.cells.extend(
                located
                    .finding
                    .cells()
                    .into_iter()
                    .map(|cell| (cell, index)),
            );
            blame
                .days
                .extend(located.finding.days().map(|day| (day, index)));
        }
        blame
    }

    /// The residuals of each day as it was read. `reference` must be the one that the table was
    /// checked with. It is not used if the check rejected it.
    pub fn residuals(&self, reference: Option<&Jpl>) -> Result<Vec<Residuals>, Failure> {
        let mut cache = Jpl::cache(reference.filter(|_| self.summary.agreement.is_some()));
        moonpoly_proof::residuals(&self.document.reading.table, &self.days, &mut cache)
    }

    /// Whether `finding` puts the values under any `wanted` heading in doubt.
    fn touches(&self, finding: &Finding, wanted: impl Fn(Date) -> bool) -> bool {
        match finding.kind {
            Kind::ReferenceMismatch { .. } | Kind::OtherRecipe(_) => true,
            Kind::BrokenJoin { date, .. } if wanted(date + -1) => true,
            _ => {
                let mut days = finding
                    .cells()
                    .into_iter()
                    .map(|cell| cell.day)
                    .chain(finding.days());
                days.any(|day| wanted(self.document.reading.table.days[day].date))
            }
        }
    }

    /// The indices of the errors that put the values under any `wanted` heading in doubt.
    pub fn errors_on(&self, wanted: impl Fn(Date) -> bool) -> Vec<usize> {
        let errors = self.errors();
        (0..errors.len())
            .filter(|&index| self.touches(&errors[index].finding, &wanted))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{first_cell, printed, review, with_wrong_sign};

    #[test]
    fn errors_come_first_with_their_suggestion_in_the_sources_notation() {
        let right = printed().replace('-', "−");
        let review = review(&with_wrong_sign(&printed(), "a3").replace('-', "−"));
        let severities: Vec<Severity> = review.findings.iter().map(Located::severity).collect();
        assert_eq!(severities, [Severity::Error, Severity::Warning]);
        let range = review.findings[0].location.unwrap().span.range();
        assert!(right[range.start..].starts_with(&review.findings[0].spelt[0]));
    }

    #[test]
    fn a_misgrouped_cell_is_a_warning_if_it_fits_and_else_only_an_error() {
        let right = printed();
        let digits = first_cell(&right, "a2").replace(' ', "");
        let misgrouped = right.replacen(
            first_cell(&right, "a2"),
            &format!("{} {}", &digits[..1], &digits[1..]),
            1,
        );
        let rules = |text: &str| -> Vec<Rule> {
            review(text)
                .findings
                .iter()
                .map(|located| located.finding.rule())
                .collect()
        };
        assert_eq!(
            rules(&misgrouped),
            [Rule::MissingDays, Rule::IrregularNotation]
        );
        assert_eq!(
            rules(&with_wrong_sign(&misgrouped, "a2")),
            [Rule::WrongCoefficient, Rule::MissingDays]
        );
    }

    #[test]
    fn an_error_touches_only_its_own_day() {
        let review = review(&with_wrong_sign(&printed(), "a3"));
        let on = |day| review.errors_on(|date| Some(date) == Date::new(2012, 5, day));
        assert_eq!((on(1), on(2)), (vec![0], vec![]));
    }

    #[test]
    fn traces_show_the_table_as_it_was_read() {
        let review = review(&with_wrong_sign(&printed(), "a3"));
        let error = 2.0 * review.findings[0].finding.found.unwrap().units as f64;
        let residuals = review.residuals(None).unwrap();
        // Seven roundings of half a unit, and under 5 units of truncation; see docs/rules.md.
        assert!((residuals[0].join.ra.unwrap() - error).abs() <= 8.1);
        assert_eq!(
            (
                residuals.len(),
                residuals[9].join.ra,
                residuals[0].difference.ra
            ),
            (10, None, None)
        );
    }
}
