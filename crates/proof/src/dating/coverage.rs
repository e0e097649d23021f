//! Findings about which days a table has: twice, out of order, or not at all.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::words::{counted, listed};
use moonpoly_table::{Date, Rule, Table, Term};

use super::stretch;
use crate::{Change, Finding, Subject};

/// `copies` pairs each surplus day with the one that holds its date.
pub fn duplicates(table: &Table, mut copies: Vec<(usize, usize)>) -> Vec<Finding> {
    copies.sort_unstable();
    let differences = |&(copy, kept): &(usize, usize)| {
        Term::all()
            .filter(|&term| {
                table.days[copy][term].is_some() && table.days[copy][term] != table.days[kept][term]
            })
            .collect::<Vec<_>>()
    };
    let date = |pair: &(usize, usize)| table.days[pair.1].date;
    let together = |a: &(usize, usize), b: &(usize, usize)| {
        date(b) - date(a) == 1 && differences(a).is_empty() && differences(b).is_empty()
    };
    let finding =
        |run: &[(usize, usize)]| {
            let (dates, differing) = (
                stretch(date(&run[0]), date(&run[run.len() - 1])),
                differences(&run[0]),
            );
            let how = if differing.is_empty() {
                "the same numbers".to_owned()
            } else {
                format!(
                    "different {}",
                    listed(differing.iter().map(Term::to_string))
                )
            };
            let mut finding = Finding::new(
                Rule::DuplicateDay,
                Subject::Day(run[0].0),
                Some(date(&run[0])),
                format!("{dates} is given twice, with {how}"),
            );
            finding.changes = run.iter().map(|pair| Change::Drop(pair.0)).collect();
            finding.certain = differing.is_empty();
            finding.notes.extend((!finding.certain).then(|| {
                "the other copy is the one that was checked, and the one kept".to_owned()
            }));
            finding
        };
    copies.chunk_by(together).map(finding).collect()
}

/// One warning if the days, exchanges aside, are not in order.
pub fn order(days: &BTreeMap<Date, usize>, findings: &[Finding]) -> Option<Finding> {
    let changes = findings.iter().flat_map(|finding| &finding.changes);
    let moved: BTreeSet<usize> = changes
        .filter_map(|change| {
            if let Change::Move(day, _) | Change::Heading(day, _) = change {
                Some(*day)
            } else {
                None
            }
        })
        .collect();
    let mut given: Vec<(usize, Date)> = days
        .iter()
        .map(|(&date, &day)| (day, date))
        .filter(|(day, _)| !moved.contains(day))
        .collect();
    given.sort_unstable();
    let backwards: Vec<_> = given
        .windows(2)
        .filter(|pair| pair[1].1 < pair[0].1)
        .collect();
    let &&[(_, before), (day, date)] = backwards.first()? else {
        return None;
    };
    let message = format!(
        "the days are out of order in {}: {} comes after {}",
        counted(backwards.len(), "place"),
        date.in_words(),
        before.in_words()
    );
    let mut finding = Finding::new(Rule::DayOrder, Subject::Day(day), Some(date), message);
    finding.notes.push("pages or halves of a page may be exchanged; each day has its own numbers, and is written in date order".to_owned());
    Some(finding)
}

/// One warning for the days that the table lacks. A transcribed table should be whole volumes.
pub fn gaps(table: &Table, days: &BTreeMap<Date, usize>) -> Option<Finding> {
    /// Gaps named one by one.
    const NAMED: usize = 4;
    let (first, last) = (*days.first_key_value()?.0, *days.last_key_value()?.0);
    // December 31 at the start is January 0, and January 1 at the end is December 32.
    let years = if last - first > 1 {
        ((first + 1).year(), (last + -1).year())
    } else {
        (last.year(), last.year())
    };
    let volumes = Date::almanac_year(years.0)
        .zip(Date::almanac_year(years.1))
        .filter(|_| table.origin.is_none());
    let (start, end) = volumes.map_or((first, last), |(start, end)| (*start.start(), *end.end()));
    let edges: Vec<Date> = [start + -1]
        .into_iter()
        .chain(days.keys().copied())
        .chain([end + 1])
        .collect();
    let gaps: Vec<(Date, Date)> = edges
        .windows(2)
        .filter(|pair| pair[1] - pair[0] > 1)
        .map(|pair| (pair[0] + 1, pair[1] + -1))
        .collect();
    let missing: i32 = gaps.iter().map(|gap| gap.1 - gap.0 + 1).sum();
    let more = (gaps.len() > NAMED).then(|| counted(gaps.len() - NAMED, "more gap"));
    let named = listed(
        gaps.iter()
            .take(NAMED)
            .map(|gap| stretch(gap.0, gap.1))
            .chain(more),
    );
    let inner = gaps.iter().find(|gap| gap.0 > first && gap.1 < last);
    let subject = inner
        .and_then(|gap| days.get(&(gap.1 + 1)))
        .map_or(Subject::Table, |&day| Subject::Day(day));
    let date = inner.or(gaps.first())?.0;
    Some(Finding::new(
        Rule::MissingDays,
        subject,
        Some(date),
        format!("{} missing: {named}", counted(missing as usize, "day")),
    ))
}
