//! Findings for days whose numbers belong to another date, one for each cause.

use std::collections::BTreeMap;

use moonpoly_table::words::counted;
use moonpoly_table::{Date, Rule, Table};

use super::{Placed, stretch};
use crate::reference::ReferenceCache;
use crate::{Change, Finding, Subject};

/// A day whose heading and numbers disagree.
#[derive(Clone, Copy)]
struct Misdated {
    day: usize,
    heading: Date,
    placed: Placed,
}

impl Misdated {
    fn shift(&self) -> i32 {
        self.placed.date - self.heading
    }
}

fn evidence(day: &Misdated, sky: &ReferenceCache<'_>) -> String {
    match sky.reference().filter(|_| day.placed.confirmed) {
        Some(reference) => {
            format!(
                "{} has these numbers on {}",
                reference.name(),
                day.placed.date.in_words()
            )
        }
        None if day.placed.votes.1 == 1 => {
            format!(
                "these numbers stand where those of {} should",
                day.placed.date.in_words()
            )
        }
        None => format!(
            "the joins make these numbers those of {}",
            day.placed.date.in_words()
        ),
    }
}

fn finding(rule: Rule, days: &[Misdated], message: String, sky: &ReferenceCache<'_>) -> Finding {
    let mut finding = Finding::new(
        rule,
        Subject::Day(days[0].day),
        Some(days[0].placed.date),
        message,
    );
    finding.notes.push(evidence(&days[0], sky));
    finding.changes = days
        .iter()
        .map(|day| Change::Heading(day.day, day.placed.date))
        .collect();
    finding
}

/// One finding for a table that is dated wrongly throughout. Its repair rewrites every date, and may
/// overrule what the user said, so it is never more than likely.
fn whole_table(all: &[Misdated], total: usize, sky: &ReferenceCache<'_>) -> Option<Finding> {
    let middle = all
        .get(all.len() / 2)
        .filter(|middle| middle.placed.confirmed)?;
    let years = (f64::from(middle.shift()) / Date::MEAN_YEAR).round();
    // Leap days make a shift of whole years differ by a day between the two ends of February.
    let by_years = |day: &&Misdated| {
        years != 0.0
            && (f64::from(day.shift()) - years * Date::MEAN_YEAR).abs() < 1.75
            && day.heading.parts().2 == day.placed.date.parts().2
    };
    if 2 * all.iter().filter(by_years).count() > total {
        let (stated, right) = (middle.heading.year(), middle.heading.year() + years as i32);
        let mut finding = finding(
            Rule::WrongYear,
            all,
            format!("these are the coefficients for {right}, not {stated}"),
            sky,
        );
        finding.notes.push(format!(
            "give --year {right}, or mend the year in the source; the cells are checked as {right}"
        ));
        return Some(finding);
    }
    (total > 1
        && 2 * all
            .iter()
            .filter(|day| day.shift() == middle.shift())
            .count()
            > total + 1)
        .then(|| {
            let (days, way) = (
                counted(middle.shift().unsigned_abs() as usize, "day"),
                if middle.shift() > 0 { "early" } else { "late" },
            );
            let (heading, right) = (all[0].heading.in_words(), all[0].placed.date.in_words());
            finding(
                Rule::ShiftedTable,
                all,
                format!("the table is dated {days} too {way}: the day headed {heading} is {right}"),
                sky,
            )
        })
}

fn exchanged(
    one: &[Misdated],
    other: &[Misdated],
    days: &BTreeMap<Date, usize>,
    sky: &ReferenceCache<'_>,
) -> Finding {
    let dates = |run: &[Misdated]| stretch(run[0].placed.date, run[run.len() - 1].placed.date);
    // If the numbers stand in their right order, it is the headings that were exchanged.
    let in_order = |day: &Misdated| {
        [-1, 1].iter().all(|&step| {
            days.get(&(day.placed.date + step))
                .is_none_or(|&near| near as i64 - day.day as i64 == i64::from(step))
        })
    };
    let headings = one.iter().chain(other).all(in_order);
    let what = match (one.len(), one[0].shift().abs()) {
        _ if headings => "the headings",
        (2..=8, 8) => "the left and right halves of a page",
        (16, apart) if apart % 16 == 0 => "two pages",
        _ => "the numbers of two dates",
    };
    let mut finding = finding(
        Rule::ExchangedDays,
        &[other, one].concat(),
        format!("{what} are exchanged: {} and {}", dates(one), dates(other)),
        sky,
    );
    if !headings {
        finding.changes = other
            .iter()
            .chain(one)
            .map(|day| Change::Move(day.day, day.placed.date))
            .collect();
    }
    finding.certain = true;
    finding
}

pub(super) fn findings(
    table: &Table,
    days: &BTreeMap<Date, usize>,
    placed: &[Placed],
    sky: &ReferenceCache<'_>,
) -> Vec<Finding> {
    let all = days.values().map(|&day| Misdated {
        day,
        heading: table.days[day].date,
        placed: placed[day],
    });
    let all: Vec<Misdated> = all.filter(|day| day.shift() != 0).collect();
    if let Some(finding) = whole_table(&all, days.len(), sky) {
        return vec![finding];
    }
    let runs = all.chunk_by(|a, b| b.placed.date - a.placed.date == 1 && a.shift() == b.shift());
    let mut runs: BTreeMap<Date, &[Misdated]> = runs.map(|run| (run[0].placed.date, run)).collect();
    let mut findings = Vec::new();
    while let Some((_, run)) = runs.pop_first() {
        let (first, last) = (run[0], run[run.len() - 1]);
        if let Some(&other) = runs
            .get(&first.heading)
            .filter(|other| other.len() == run.len() && other[0].shift() == -first.shift())
        {
            runs.remove(&first.heading);
            findings.push(exchanged(run, other, days, sky));
            continue;
        }
        let (headed, right) = (
            stretch(first.heading, last.heading),
            stretch(first.placed.date, last.placed.date),
        );
        let message = if run.len() == 1 {
            format!("the day headed {headed} is {right}")
        } else {
            format!("the days headed {headed} are {right}")
        };
        let mut finding = finding(Rule::WrongDate, run, message, sky);
        // The joins give only the order of the days; the dates then rest on the other headings.
        let (votes, chain) = first.placed.votes;
        finding.certain = first.placed.confirmed || (votes >= 3 && 4 * votes >= 3 * chain);
        findings.push(finding);
    }
    findings
}
