//! Makes one reading of the readings of several sources, and records where its days come from.

use std::collections::BTreeSet;

use moonpoly_diagnostic::SourceDefect;
use moonpoly_table::Origin;
use moonpoly_table::{
    Correction, Date, Decimals, Quantity, SourceFile, SourceOrigin, SourceRecord, Table, Target,
};
use moonpoly_text::Reading;

use crate::readings::{self, DaySource};

/// A day as it was read: its date, and how it was generated if it was.
type DatedOrigin = (Date, Option<Origin>);

fn borrowed((date, origin): &DatedOrigin) -> (Date, Option<&Origin>) {
    (*date, origin.as_ref())
}

fn day_sources(days: &[DatedOrigin], decimals: Decimals) -> Vec<DaySource> {
    let of_day = |(_, origin): &DatedOrigin| DaySource {
        is_generated: origin.is_some(),
        decimals,
    };
    days.iter().map(of_day).collect()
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
        if self.sources.iter().all(|own| own.file.is_none()) {
            return spans
                .into_iter()
                .map(|own| SourceRecord {
                    file: file.clone(),
                    ..own
                })
                .collect();
        }
        let inner = self
            .sources
            .iter()
            .filter(|own| own.first <= last && first <= own.last);
        let inner = inner.map(|own| SourceRecord {
            first: own.first.max(first),
            last: own.last.min(last),
            ..own.clone()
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

    /// Adds its records and corrections to `table`, given which of its days are left out.
    fn record_in(&self, table: &mut Table, is_left_out: &[bool]) {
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
        let is_kept = |own: &&Correction| {
            let is_gone = matches!(own.target, Target::Cell(_)) && gone.contains(&own.date);
            !is_gone && !earlier.contains(&own.to_string())
        };
        table
            .corrections
            .extend(self.corrections.iter().filter(is_kept).cloned());
    }
}

/// Appends the days of `own`, which is source number `source`, to `all`. A table has one worked example, so any
/// after the first is reported.
fn append(all: &mut Reading, mut own: Reading, source: u32) {
    own.rescale(all.table.decimals);
    own.number_source(source);
    if all.table.example.is_none() {
        (all.table.example, all.figures) =
            (own.table.example.take(), std::mem::take(&mut own.figures));
    } else if all.table.example != own.table.example
        && let Some(&location) = own.figures.values().min()
    {
        all.report(location, SourceDefect::SecondExample);
    }
    all.append(own);
}

/// Reduces the days that `reading` has more than once to one each.
pub fn of_one(mut reading: Reading) -> Reading {
    let (days, has_origins) = (reading.dated_origins(), !reading.origins.is_empty());
    let sources = day_sources(&days, reading.table.decimals);
    let is_left_out = readings::combine(&mut reading, &sources);
    if has_origins
        && is_left_out.contains(&true)
        && reading.table.sources.iter().all(|own| own.file.is_none())
    {
        let kept = days
            .iter()
            .zip(is_left_out)
            .filter(|(_, is_left_out)| !is_left_out);
        reading
            .table
            .set_origins(kept.map(|(day, _)| borrowed(day)).collect());
    }
    reading
}

/// One reading of all `readings`, each of which comes with its file. It has the most decimals that any of them has.
pub fn of_several(readings: Vec<(Reading, SourceFile)>) -> Reading {
    let most = |quantity: Quantity| {
        readings
            .iter()
            .map(|(own, _)| own.table.decimals.of(quantity))
            .fold(0, u8::max)
    };
    let mut all = Reading::new(Decimals::from_fn(most), readings[0].0.notation);
    if let [(only, _)] = &readings[..] {
        all.year = only.year;
    }
    let (mut shares, mut of_days) = (Vec::new(), Vec::new());
    for (source, (own, file)) in (0..).zip(readings) {
        let (sources, corrections) = (own.table.sources.clone(), own.table.corrections.clone());
        let days = own.dated_origins();
        of_days.extend(day_sources(&days, own.table.decimals));
        shares.push(Share {
            file,
            days,
            sources,
            corrections,
        });
        append(&mut all, own, source);
    }
    let is_left_out = readings::combine(&mut all, &of_days);
    let mut start = 0;
    for share in &shares {
        share.record_in(&mut all.table, &is_left_out[start..]);
        start += share.days.len();
    }
    all
}
