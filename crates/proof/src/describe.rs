//! Puts the decoder's outcome into findings.

use std::collections::BTreeSet;

use moonpoly_table::words::{counted, listed};
use moonpoly_table::{Basis, CellId, Coefficient, Doubts, Quantity, Rule, Table, Term};

use crate::copies::{self, Cause, Group};
use crate::dating::stretch;
use crate::decoder::Verdict;
use crate::exchanges::{Exchange, Pattern};
use crate::joins::Misfit;
use crate::reference::ReferenceCache;
use crate::rounds::Outcome;
use crate::slips::Slip;
use crate::{Change, Finding, Subject, ranges};

/// A reconstruction less sure than this, in degrees, is of no use in a table good to 1e-7°.
const USELESS: f64 = 1e-3;
/// Suspects are shown only in a table with this many wrong cells a year; in a clean one they are chance.
const MANY_ERRORS: usize = 10;

pub struct Describer<'a> {
    /// With the exchanges made.
    pub table: &'a Table,
    /// With every suggestion taken as well.
    pub mended: &'a Table,
    pub doubts: &'a Doubts,
    pub sky: &'a ReferenceCache<'a>,
    pub outcome: &'a Outcome,
}

/// `RA a3 and Dec a3`, or `the declination` for all of one, or `all 17 coefficients`.
fn name_terms(terms: &BTreeSet<Term>) -> String {
    let of = |quantity: Quantity| match terms
        .iter()
        .filter(|term| term.quantity == quantity)
        .collect::<Vec<_>>()
    {
        own if own.len() + 1 >= quantity.count() => vec![format!("the {}", quantity.name())],
        own => own
            .iter()
            .map(|term| format!("{} a{}", quantity.label(), term.index))
            .collect(),
    };
    if terms.len() + 2 >= Term::COUNT {
        "the coefficients".to_owned()
    } else {
        listed(Quantity::ALL.into_iter().flat_map(of))
    }
}

impl Describer<'_> {
    fn number(&self, cell: CellId, units: i64) -> Coefficient {
        self.table.decimals.number(cell.term.quantity, units)
    }

    fn name(&self, cell: CellId) -> String {
        format!(
            "{}, {}",
            cell.term.quantity.name(),
            self.table.days[cell.day].date.in_words()
        )
    }

    fn dates(&self, cells: &[CellId]) -> String {
        let days: Vec<usize> = cells
            .iter()
            .map(|cell| cell.day)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        listed(days.chunk_by(|a, b| a + 1 == *b).map(|run| {
            stretch(
                self.table.days[run[0]].date,
                self.table.days[run[run.len() - 1]].date,
            )
        }))
    }

    fn change(&self, verdict: &Verdict) -> Option<Change> {
        let reconstructed = (verdict.basis == Basis::Reconstructed).then(|| verdict.uncertainty());
        let usable =
            reconstructed.is_none_or(|size| self.number(verdict.cell, size).to_f64() <= USELESS);
        usable.then_some(Change::Cell(verdict.cell, verdict.value, reconstructed))
    }

    /// What the cell does to the join that shows it best, and what the repair does.
    fn join_evidence(&self, verdict: &Verdict) -> Option<String> {
        let (CellId { day, term }, days) = (verdict.cell, &self.mended.days);
        let joined = |day: usize| {
            days.get(day + 1)
                .is_some_and(|next| next.date - days[day].date == 1)
                .then_some(day)
        };
        let before = day
            .checked_sub(1)
            .filter(|_| term.index == 0 && joined(day).is_none());
        let first = joined(before.unwrap_or(day))?;
        let left = Misfit::between(
            &days[first],
            &days[first + 1],
            term.quantity,
            self.table.decimals,
        )?
        .value;
        let error = (self.table[verdict.cell]? - verdict.value) as f64;
        let misfit = left + if before.is_some() { -error } else { error };
        let size = |units: f64| self.number(verdict.cell, units.abs() as i64);
        let heading = |day: usize| days[day].date.heading(days[day].date.year());
        let (subject, way) = (
            if before.is_some() {
                heading(first)
            } else {
                "the day".to_owned()
            },
            if misfit < 0.0 { "short of" } else { "beyond" },
        );
        let repair = match verdict.slip {
            Some(Slip::Sign) => format!("`{}`", if verdict.value < 0 { '-' } else { '+' }),
            _ => self.number(verdict.cell, verdict.value).to_string(),
        };
        let meets = if left == 0.0 {
            "exactly".to_owned()
        } else {
            format!("within {}°", size(left))
        };
        (misfit.abs() > left.abs() + 2.0).then(|| {
            format!(
                "{subject} ends {}° {way} {}; with {repair} it meets {meets}",
                size(misfit),
                heading(first + 1)
            )
        })
    }

    fn witnesses(&self, cell: CellId) -> String {
        match self
            .sky
            .reference()
            .filter(|_| self.sky.get(self.table.days[cell.day].date).is_some())
        {
            Some(reference) => format!("{} and the other coefficients", reference.name()),
            None => "the other coefficients".to_owned(),
        }
    }

    fn single(&self, verdict: &Verdict) -> Finding {
        let (cell, index) = (verdict.cell, verdict.cell.term.index);
        let (read, range) = (self.table[cell], ranges::of(cell.term));
        let (rule, what) = match (read, self.doubts.get(&cell), verdict.slip) {
            (None, None, _) => (Rule::MissingCells, format!("a{index} is missing")),
            (None, Some(_), _) => (Rule::UnreadableCell, format!("a{index}")),
            (Some(_), _, Some(slip)) => (Rule::WrongCoefficient, slip.describe(index)),
            (Some(units), ..) if !ranges::allows(cell.term, self.table.decimals, units) => (
                Rule::OutOfRange,
                format!(
                    "a{index} is outside its possible range, {}° to {}°",
                    range.start(),
                    range.end()
                ),
            ),
            _ => (Rule::WrongCoefficient, format!("a{index} is wrong")),
        };
        let mut finding = Finding::new(
            rule,
            Subject::Cell(cell),
            Some(self.table.days[cell.day].date),
            format!("{what} ({})", self.name(cell)),
        );
        finding.found = read.map(|units| self.number(cell, units));
        let Some(change @ Change::Cell(_, _, uncertainty)) = self.change(verdict) else {
            finding.notes.push(
                "too little is known around it to give its value; read it from the book".to_owned(),
            );
            return finding;
        };
        finding.suggestions = [verdict.value]
            .iter()
            .chain(&verdict.alternatives)
            .map(|&units| self.number(cell, units))
            .collect();
        finding.uncertainty = uncertainty.map(|size| self.number(cell, size));
        (finding.changes, finding.certain) = (vec![change], verdict.basis == Basis::Certain);

        finding.notes.extend(self.join_evidence(verdict));
        let predicted = if cell.term.index == 0 && cell.term.quantity == Quantity::Ra {
            verdict
                .mean
                .rem_euclid(360.0 * self.table.decimals.degree(Quantity::Ra))
        } else {
            verdict.mean
        };
        let [predicted, within] =
            [predicted.round() as i64, verdict.uncertainty()].map(|units| self.number(cell, units));
        finding.notes.push(format!(
            "{} predict {predicted} ± {within}",
            self.witnesses(cell)
        ));
        let error = |other: &Verdict| Some(self.table[other.cell]? - other.value);
        let cancels = |other: &&Verdict| {
            other.cell != cell
                && error(other)
                    .zip(error(verdict))
                    .is_some_and(|(a, b)| (a + b).abs() <= 2 && a.abs() > 4)
        };
        let twin = cell
            .term
            .quantity
            .terms()
            .filter_map(|term| self.outcome.wrong.get(&CellId { term, ..cell }))
            .find(cancels);
        finding.notes.extend(twin.map(|twin| {
            format!(
                "this error and the one in a{} cancel at the join",
                twin.cell.term.index
            )
        }));
        finding.notes.extend(verdict.instead.map(|other| {
            format!(
                "the error may instead be in a{} ({})",
                other.term.index,
                self.name(other)
            )
        }));
        finding
    }

    fn group(&self, group: &Group) -> Finding {
        let (first, dates) = (group.cells[0], self.dates(&group.cells));
        let terms = name_terms(&group.cells.iter().map(|cell| cell.term).collect());
        let (rule, message) = match group.cause {
            Cause::Copied(apart) => {
                let sources: Vec<CellId> = group
                    .cells
                    .iter()
                    .map(|&cell| CellId {
                        day: cell.day.saturating_add_signed(apart),
                        ..cell
                    })
                    .collect();
                (
                    Rule::CopiedCells,
                    format!("{dates} has {terms} copied from {}", self.dates(&sources)),
                )
            }
            Cause::Missing => (Rule::MissingCells, format!("{dates} lacks {terms}")),
            Cause::Unexplained => (
                Rule::WrongDay,
                format!("{dates} has {terms} wrong in a way that no slips explain"),
            ),
        };
        if let [only] = group.cells[..] {
            return Finding {
                rule,
                message,
                ..self.single(&self.outcome.wrong[&only])
            };
        }
        let mut finding = Finding::new(
            rule,
            Subject::Cell(first),
            Some(self.table.days[first.day].date),
            message,
        );
        let computed = |cell: &CellId| {
            self.change(&Verdict {
                basis: Basis::Reconstructed,
                ..self.outcome.wrong[cell].clone()
            })
        };
        finding.changes = group
            .cells
            .iter()
            .map(computed)
            .collect::<Option<_>>()
            .unwrap_or_default();
        finding
            .also
            .extend(group.cells.iter().filter(|_| finding.changes.is_empty()));
        finding.notes.push(match finding.changes.len() {
            0 => "too little is known around them to give their values; read them from the book"
                .to_owned(),
            count => format!(
                "{} give values for the {}, but only the book has the printed ones",
                self.witnesses(first),
                counted(count, "cell")
            ),
        });
        finding
    }

    fn exchange(&self, exchange: &Exchange, given: &Table) -> Option<Finding> {
        let cells: Vec<CellId> = exchange.values.keys().copied().collect();
        let (&first, dates, terms) = (
            cells.first()?,
            self.dates(&cells),
            name_terms(&cells.iter().map(|cell| cell.term).collect()),
        );
        let message = match exchange.pattern {
            Pattern::Rows(one, other) if cells.len() > 2 => {
                format!("rows a{one} and a{other} are exchanged ({dates})")
            }
            Pattern::Columns(one, other) if cells.len() > 4 => {
                format!(
                    "the {} and {} columns are exchanged ({dates})",
                    one.name(),
                    other.name()
                )
            }
            Pattern::Days(_) => format!("{dates} have {terms} exchanged"),
            _ => format!("{terms} are exchanged ({dates})"),
        };
        let mut finding = Finding::new(
            Rule::ExchangedCells,
            Subject::Cell(first),
            Some(self.table.days[first.day].date),
            message,
        );
        finding.found = given[first].map(|units| self.number(first, units));
        finding
            .suggestions
            .push(self.number(first, exchange.values[&first]));
        finding.notes.push(format!(
            "each of the {} holds the value that {} predict for its partner",
            counted(cells.len(), "cell"),
            self.witnesses(first)
        ));
        finding.changes = exchange
            .values
            .iter()
            .map(|(&cell, &value)| Change::Cell(cell, value, None))
            .collect();
        finding.certain = exchange.certain;
        Some(finding)
    }

    /// `given` is the table before the exchanges. Their findings come first, as their repairs must.
    pub fn findings(&self, given: &Table) -> Vec<Finding> {
        let Outcome {
            exchanges,
            wrong,
            suspect,
        } = self.outcome;
        let groups = copies::groups(
            self.table,
            self.doubts,
            wrong
                .values()
                .filter(|verdict| verdict.basis != Basis::Certain),
        );
        let grouped: BTreeSet<CellId> = groups
            .iter()
            .flat_map(|group| group.cells.iter().copied())
            .collect();
        let mut findings: Vec<Finding> = exchanges
            .iter()
            .filter_map(|exchange| self.exchange(exchange, given))
            .collect();
        findings.extend(groups.iter().map(|group| self.group(group)));
        findings.extend(
            wrong
                .values()
                .filter(|verdict| !grouped.contains(&verdict.cell))
                .map(|verdict| self.single(verdict)),
        );
        findings.extend(
            suspect
                .iter()
                .filter(|_| wrong.len() >= MANY_ERRORS * (self.table.days.len() / 365).max(1))
                .map(|verdict| {
                    let message = format!(
                        "a{} may be wrong, but is too near the noise to tell ({})",
                        verdict.cell.term.index,
                        self.name(verdict.cell)
                    );
                    Finding {
                        rule: Rule::SuspectCoefficient,
                        message,
                        changes: Vec::new(),
                        uncertainty: None,
                        ..self.single(verdict)
                    }
                }),
        );
        findings
    }
}
impl Slip {
    /// What is wrong with coefficient a`index`.
    pub(crate) fn describe(self, index: usize) -> String {
        match self {
            Self::Sign => format!("the sign of a{index} is wrong"),
            Self::Digit => format!("a digit of a{index} is wrong"),
            Self::Swap => format!("two digits of a{index} are swapped"),
            Self::Drop => format!("a digit of a{index} is missing"),
            Self::Double => format!("a digit of a{index} is doubled"),
            Self::Extra => format!("a{index} has a digit too many"),
            Self::Shift => format!("the digits of a{index} are shifted against the point"),
        }
    }
}
