//! Makes one reading of the readings of several sources, and records where its days come from.

use std::collections::BTreeSet;

use moonpoly_diagnostic::SourceDefect;
use moonpoly_table::Origin;
use moonpoly_table::{
    Basis, CellId, Correction, Date, Decimals, Quantity, SourceFile, SourceOrigin, SourceRecord,
    Table, Target, Term, Value,
};
use moonpoly_text::Reading;

use crate::readings::{self, Combined, DaySource, Readings, Standing};

/// A day as it was read: its date, and how it was generated if it was.
type DatedOrigin = (Date, Option<Origin>);

fn borrowed((date, origin): &DatedOrigin) -> (Date, Option<&Origin>) {
    (*date, origin.as_ref())
}

/// What is known about each of the `days` of `table`.
fn day_sources(days: &[DatedOrigin], table: &Table) -> Vec<DaySource> {
    let records = table.last_corrections();
    let standing = |day: usize, term: Term| {
        let record = records.get(&(table.days[day].date, Target::Cell(term)));
        let record = record
            .filter(|record| record.written == Value::number(table.value(CellId::new(day, term))));
        match record.map(|record| record.basis) {
            None | Some(Basis::Certain) => Standing::Read,
            Some(Basis::Confirmed) => Standing::Decided,
            Some(Basis::Likely | Basis::Reconstructed | Basis::Regenerated) => Standing::Computed,
        }
    };
    let of_day = |(day, (_, origin)): (usize, &DatedOrigin)| {
        let mut standings = [Standing::Read; Term::COUNT];
        if !records.is_empty() {
            Term::all().for_each(|term| standings[term.slot()] = standing(day, term));
        }
        DaySource {
            is_generated: origin.is_some(),
            decimals: table.decimals,
            standings,
        }
    };
    days.iter().enumerate().map(of_day).collect()
}

/// One source's share of a merged reading.
struct Share {
    file: SourceFile,
    days: Vec<DatedOrigin>,
    /// The sources and corrections that it records itself.
    sources: Vec<SourceRecord>,
    corrections: Vec<Correction>,
}

impl Share {
    /// The records for a `run` of its days that are all in the merged table.
    fn records_of(&self, run: Vec<(Date, Option<&Origin>)>) -> Vec<SourceRecord> {
        let spans = SourceRecord::of_days(run);
        let Some((first, last)) = spans
            .first()
            .zip(spans.last())
            .map(|(one, other)| (one.first, other.last))
        else {
            return Vec::new();
        };
        let file = Some(self.file.clone());
        if self.sources.iter().all(|record| record.file.is_none()) {
            return spans
                .into_iter()
                .map(|record| SourceRecord {
                    file: file.clone(),
                    ..record
                })
                .collect();
        }
        let inner = self
            .sources
            .iter()
            .filter(|record| record.first <= last && first <= record.last);
        let inner = inner.map(|record| SourceRecord {
            first: record.first.max(first),
            last: record.last.min(last),
            ..record.clone()
        });
        inner
            .chain([SourceRecord {
                file,
                first,
                last,
                origin: SourceOrigin::Merged,
            }])
            .collect()
    }

    /// Adds the spans and corrections of this source to `table`, given how the days were `combined`. The days
    /// of this source begin at the index `start`.
    fn record_in(&self, table: &mut Table, combined: &Combined, start: usize) {
        let is_left_out = &combined.is_left_out[start..];
        let days = Vec::from_iter(
            self.days
                .iter()
                .map(borrowed)
                .zip(is_left_out.iter().copied()),
        );
        let mut gone = BTreeSet::from_iter(
            days.iter()
                .filter(|(_, is_out)| *is_out)
                .map(|((date, _), _)| *date),
        );
        for run in days.split(|(_, is_left_out)| *is_left_out) {
            run.iter().for_each(|((date, _), _)| _ = gone.remove(date));
            table
                .sources
                .extend(self.records_of(run.iter().map(|(day, _)| *day).collect()));
        }
        // Two copies of one fixed file have the same corrections.
        let earlier = BTreeSet::from_iter(table.corrections.iter().map(ToString::to_string));
        let [first, end] = [start, start + self.days.len()]
            .map(|day| CellId::new(day, Term::new(Quantity::Ra, 0)));
        let overruled = combined.overruled.range(first..end);
        let overruled =
            BTreeSet::from_iter(overruled.map(|cell| (self.days[cell.day - start].0, cell.term)));
        let is_kept = |record: &&Correction| {
            let is_gone = matches!(record.target, Target::Cell(term) if gone.contains(&record.date) || overruled.contains(&(record.date, term)));
            !is_gone && !earlier.contains(&record.to_string())
        };
        table
            .corrections
            .extend(self.corrections.iter().filter(is_kept).cloned());
    }
}

/// Appends the days of `part`, which is source number `source`, to `all`. A table has one worked example, so any
/// after the first is reported.
fn append(all: &mut Reading, mut part: Reading, source: u32) {
    part.rescale(all.table.decimals);
    part.number_source(source);
    if all.table.example.is_none() {
        (all.table.example, all.figures) =
            (part.table.example.take(), std::mem::take(&mut part.figures));
    } else if all.table.example != part.table.example
        && let Some(&location) = part.figures.values().min()
    {
        all.report(location, SourceDefect::SecondExample);
    }
    all.append(part);
}

/// Reduces the days that `reading` has more than once to one each.
pub fn of_one(mut reading: Reading) -> (Reading, Readings) {
    let (days, has_origins) = (reading.dated_origins(), !reading.origins.is_empty());
    let sources = day_sources(&days, &reading.table);
    let Combined {
        is_left_out,
        readings,
        ..
    } = readings::combine(&mut reading, &sources);
    if has_origins
        && is_left_out.contains(&true)
        && reading
            .table
            .sources
            .iter()
            .all(|record| record.file.is_none())
    {
        let kept = days
            .iter()
            .zip(is_left_out)
            .filter(|(_, is_left_out)| !is_left_out);
        reading
            .table
            .set_origins(kept.map(|(day, _)| borrowed(day)).collect());
    }
    (reading, readings)
}

/// One reading of all `readings`, each of which comes with its file. It has the most decimals that any of them has.
pub fn of_several(readings: Vec<(Reading, SourceFile)>) -> (Reading, Readings) {
    let most = |quantity: Quantity| {
        readings
            .iter()
            .map(|(part, _)| part.table.decimals.of(quantity))
            .fold(0, u8::max)
    };
    let mut all = Reading::new(Decimals::from_fn(most), readings[0].0.notation);
    if let [(only, _)] = &readings[..] {
        all.year = only.year;
    }
    let (mut shares, mut of_days) = (Vec::new(), Vec::new());
    for (source, (part, file)) in (0..).zip(readings) {
        let (sources, corrections) = (part.table.sources.clone(), part.table.corrections.clone());
        let days = part.dated_origins();
        of_days.extend(day_sources(&days, &part.table));
        shares.push(Share {
            file,
            days,
            sources,
            corrections,
        });
        append(&mut all, part, source);
    }
    let combined = readings::combine(&mut all, &of_days);
    let mut start = 0;
    for share in &shares {
        share.record_in(&mut all.table, &combined, start);
        start += share.days.len();
    }
    (all, combined.readings)
}
