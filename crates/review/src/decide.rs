//! Replaces cells of the source with the values that a person has read from the book.

use std::collections::BTreeMap;

use moonpoly_diagnostic::words::counted;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_input::Decisions;
use moonpoly_proof::DatedDay;
use moonpoly_proof::ReferenceCache;
use moonpoly_table::{Basis, CellId, Coefficient, Correction, Decision, Target, Value};
use moonpoly_table::{DAYS_PER_COLUMN, Date, Term};
use moonpoly_text::Location;

use crate::Document;
use crate::document::Decided;

fn refusal(problem: String, remedy: &str) -> Failure {
    Failure::new(ErrorKind::BadDecision, problem).remedy(remedy)
}

/// The value of `decision` in units of a column with `decimals` decimals. `read` is the source's
/// value.
fn units(decision: &Decision, decimals: u8, read: Option<i64>) -> Result<i64, Failure> {
    const REMEDY: &str = "give it in degrees, such as -0.0003525 for `3 525-`";

    let Decision { term, printed, .. } = *decision;
    if printed.trimmed().decimals > decimals {
        let has = counted(decimals.into(), "decimal");
        let problem = format!("{printed} is finer than the table's {term}, which has {has}");
        return Err(refusal(problem, REMEDY));
    }
    let room = 10_i64.pow(Decision::whole_digits(term) + u32::from(decimals));
    (printed.units_at(decimals))
        .filter(|&units| units.abs() < room || Some(units) == read)
        .ok_or_else(|| refusal(format!("{printed} is too large for any {term}"), REMEDY))
}

/// A decision, after the label of its place in its file.
type Labelled<'a> = (String, &'a Decision);

/// The decisions of all `files`, with one for each cell. Two files may have the same decision, since a later
/// proof sheet saves the decisions that it was made with.
fn combined<'a>(files: impl Iterator<Item = &'a Decisions>) -> Result<Vec<Labelled<'a>>, Failure> {
    let (mut all, mut indices) = (Vec::<Labelled<'a>>::new(), BTreeMap::new());
    let outcome = |decision: &Decision| (decision.printed.trimmed(), decision.keep);
    for (label, decision) in files.flat_map(Decisions::labelled) {
        let Decision { date, term, .. } = *decision;
        match all.get(*indices.entry((date, term)).or_insert(all.len())) {
            None => all.push((label, decision)),
            Some((_, earlier)) if outcome(earlier) == outcome(decision) => {}
            Some((other, _)) => {
                let problem = format!("{date} {term} is decided differently at {other}");
                return Err(refusal(
                    problem,
                    "remove one of the two, or give only the later file",
                )
                .about(&label));
            }
        }
    }
    Ok(all)
}

impl Document {
    /// The cell of `decision`, given the `days` by their right dates.
    fn cell_of(&self, decision: &Decision, days: &[DatedDay]) -> Result<CellId, Failure> {
        let Decision { date, term, .. } = *decision;
        if let Some(day) = DatedDay::find(days, date) {
            return Ok(CellId { day, term });
        }
        let name = self.label(None);
        let headed = |dated: &&DatedDay| self.reading.table.days[dated.day].date == date;
        Err(match days.iter().find(headed) {
            Some(dated) => refusal(
                format!("the day headed {date} in {name} is really {}", dated.date),
                "give that date",
            ),
            None => refusal(
                format!("{name} has no {date}"),
                "correct the date, or give the table and the pages that this was decided on; to add a day, decide all its cells",
            ),
        })
    }

    fn require_fresh(&self, decision: &Decision, now: Option<Coefficient>) -> Result<(), Failure> {
        let now = Value::number(now);
        // A source that has come to read as the book does is in agreement with the decision.
        let agrees = now == Value::number(Some(decision.printed));
        let Some(then) = decision.read.filter(|&then| then != now && !agrees) else {
            return Ok(());
        };
        let (name, Decision { date, term, .. }) = (self.label(None), decision);
        Err(refusal(
            format!("this decision is stale: {name} now reads {now} for {date} {term}, not {then}"),
            "remove it, or look at the cell again and remove its `read`",
        ))
    }

    fn apply(&mut self, decision: &Decision, days: &[DatedDay]) -> Result<(), Failure> {
        let cell = self.cell_of(decision, days)?;
        let table = &self.reading.table;
        let (read, decimals) = (table.value(cell), table.decimals.of(cell.term.quantity));
        let units = units(decision, decimals, table[cell])?;
        self.require_fresh(decision, read)?;
        let decided = Decided {
            read: table[cell],
            keep: decision.keep,
        };
        let printed = table.number(cell, units);
        let record = Correction {
            date: decision.date,
            target: Target::Cell(cell.term),
            read: Value::number(read),
            written: Value::number(Some(printed)),
            basis: Basis::Confirmed,
            uncertainty: None,
            is_kept: decision.keep,
            evidence: moonpoly_wording::decisions::evidence(read, printed),
        };
        self.decided.insert(cell, decided);
        self.decided_defects
            .extend(self.reading.defects.remove_entry(&cell));
        self.reading.table[cell] = Some(units);
        self.added.push(record);
        Ok(())
    }

    /// The dates that `decisions` add to the `days` of the table. A mistyped date must not add a day, so either all its
    /// cells are decided, or it is near the table and each decision says that the source has nothing there.
    fn dates_to_add(decisions: &[Labelled<'_>], days: &[DatedDay]) -> Vec<Date> {
        let decisions = decisions.iter().map(|&(_, decision)| decision);
        let mut absent = Vec::from_iter(
            decisions.filter(|decision| DatedDay::find(days, decision.date).is_none()),
        );
        absent.sort_by_key(|own| own.date);
        let is_near = |date: Date| {
            let reach = DAYS_PER_COLUMN as i32;
            days.first().zip(days.last()).is_some_and(|(first, last)| {
                (first.date + -reach..=last.date + reach).contains(&date)
            })
        };
        let by_day = absent.chunk_by(|one, next| one.date == next.date);
        let added = by_day.filter(|cells| {
            cells.len() == Term::COUNT
                || (is_near(cells[0].date)
                    && cells.iter().all(|own| own.read == Some(Value::Nothing)))
        });
        added.map(|cells| cells[0].date).collect()
    }

    /// Adds a blank day for each of the `dates`, which are in order, after the day that comes before it.
    /// The new days join the dated `days`.
    fn add_days(&mut self, dates: &[Date], days: &mut Vec<DatedDay>) {
        for &date in dates {
            let place = days.partition_point(|dated| dated.date < date);
            let before = days[..place].last().map(|dated| dated.day);
            let day = before.map_or(0, |index| index + 1);
            let beside = self.reading.locations[before.unwrap_or(0)].cells[Term::COUNT - 1];
            let gap = self.source_of(beside).source.transcript().after(beside);
            self.reading.insert_day(
                day,
                date,
                Location {
                    source: beside.source,
                    ..gap
                },
            );
            days.iter_mut()
                .filter(|later| later.day >= day)
                .for_each(|later| later.day += 1);
            days.insert(place, DatedDay { day, date });
        }
        self.added_days = dates
            .iter()
            .filter_map(|&date| DatedDay::find(days, date))
            .collect();
    }

    /// Applies the decisions of those `files` that are about this table, and records each decision unless the
    /// table already has the same record.
    pub(crate) fn decide(
        &mut self,
        files: &[Decisions],
        reference: &mut ReferenceCache<'_>,
    ) -> Result<(), Failure> {
        if files.is_empty() {
            return Ok(());
        }
        let identities = self.identities();
        let decisions = combined(files.iter().filter(|file| file.applies_to(&identities)))?;
        if decisions.is_empty() {
            return Ok(());
        }
        let mut days = moonpoly_proof::right_dates(&self.reading.table, reference)?;
        self.add_days(&Self::dates_to_add(&decisions, &days), &mut days);
        for (label, decision) in decisions {
            self.apply(decision, &days)
                .map_err(|failure| failure.about(&label))?;
        }
        let last = self.reading.table.last_corrections();
        self.added.retain(|new| {
            last.get(&(new.date, new.target)).is_none_or(|old| {
                (old.basis, old.written, old.is_kept) != (new.basis, new.read, new.is_kept)
                    || new.read != new.written
            })
        });
        self.reading
            .table
            .corrections
            .extend_from_slice(&self.added);
        Ok(())
    }

    /// The value that the source itself has in `cell`, before any decision.
    pub fn in_source(&self, cell: CellId) -> Option<i64> {
        (self.decided.get(&cell)).map_or(self.reading.table[cell], |decided| decided.read)
    }
}
