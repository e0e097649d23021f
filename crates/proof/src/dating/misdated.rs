//! Findings for days whose numbers belong to another date, one for each cause.

use std::collections::BTreeMap;

use moonpoly_table::{DAYS_PER_COLUMN, DAYS_PER_PAGE, Date, Table};

use super::votes::Dated;
use crate::certainty::structure::{DateFix, date_is_certain};
use crate::findings::{DateEvidence, ExchangedPart, Stretch};
use crate::model::dated_day::{DatedDay, DayIndexByDate};
use crate::thresholds::LEAP_DAY_TOLERANCE;
use crate::{Change, Finding, Kind, Subject};

/// A day whose heading and numbers disagree.
#[derive(Clone, Copy)]
struct Misdated {
    day: usize,
    heading: Date,
    right: Dated,
}

impl Misdated {
    fn shift(&self) -> i32 {
        self.right.date - self.heading
    }

    fn dated(&self) -> DatedDay {
        DatedDay {
            day: self.day,
            date: self.right.date,
        }
    }

    fn is_off_by_years(&self, years: f64) -> bool {
        let ((.., headed), (.., right)) = (self.heading.parts(), self.right.date.parts());
        (f64::from(self.shift()) - years * Date::MEAN_YEAR).abs() < LEAP_DAY_TOLERANCE
            && headed == right
    }

    fn evidence_for_fix(&self) -> DateFix {
        let (votes, days) = (self.right.votes, self.right.chain);
        if self.right.confirmed {
            DateFix::ByReference
        } else {
            DateFix::ByHeadings { votes, days }
        }
    }
}

fn right_dates(run: &[Misdated]) -> Stretch {
    Stretch::new(run[0].right.date, run[run.len() - 1].right.date)
}

/// A finding whose fix gives each of `days` its right date by means of `change`.
fn finding(kind: Kind, days: &[Misdated], change: fn(DatedDay) -> Change, fix: DateFix) -> Finding {
    Finding {
        changes: days.iter().map(|day| change(day.dated())).collect(),
        certain: date_is_certain(fix),
        ..Finding::new(kind, Subject::Day(days[0].day), Some(days[0].right.date))
    }
}

struct DateReporter<'a> {
    holders: &'a DayIndexByDate,
    reference: Option<&'a str>,
}

impl DateReporter<'_> {
    fn evidence(&self, day: &Misdated) -> DateEvidence {
        let Dated {
            date,
            confirmed,
            chain,
            ..
        } = day.right;
        match self.reference {
            Some(name) if confirmed => DateEvidence::Reference(name.to_owned(), date),
            _ if chain == 1 => DateEvidence::Position(date),
            _ => DateEvidence::Joins(date),
        }
    }

    /// One finding for a table that is dated wrongly throughout.
    fn whole_table(&self, all: &[Misdated]) -> Option<Finding> {
        let middle = all
            .get(all.len() / 2)
            .filter(|middle| middle.right.confirmed)?;
        let total = self.holders.len();
        let evidence = self.evidence(&all[0]);
        let years = (f64::from(middle.shift()) / Date::MEAN_YEAR).round();
        let by_years = all
            .iter()
            .filter(|day| years != 0.0 && day.is_off_by_years(years))
            .count();
        let by_days = all
            .iter()
            .filter(|day| day.shift() == middle.shift())
            .count();
        let kind = if 2 * by_years > total {
            let stated = middle.heading.year();
            Kind::WrongYear {
                stated,
                right: stated + years as i32,
                evidence,
            }
        } else if total > 1 && 2 * by_days > total + 1 {
            Kind::ShiftedTable {
                days: middle.shift(),
                headed: all[0].heading,
                evidence,
            }
        } else {
            return None;
        };
        Some(finding(kind, all, Change::Heading, DateFix::WholeTable))
    }

    /// Whether `day` stands between the days before and after its right date.
    fn stands_in_order(&self, day: &Misdated) -> bool {
        let [before, after] = [-1, 1].map(|step| self.holders.get(&(day.right.date + step)));
        before.is_none_or(|&before| before + 1 == day.day)
            && after.is_none_or(|&after| after == day.day + 1)
    }

    fn exchanged(&self, one: &[Misdated], other: &[Misdated]) -> Finding {
        let both = [other, one].concat();
        let part = match (one.len(), one[0].shift().unsigned_abs() as usize) {
            _ if both.iter().all(|day| self.stands_in_order(day)) => ExchangedPart::Headings,
            (2..=DAYS_PER_COLUMN, DAYS_PER_COLUMN) => ExchangedPart::Halves,
            (DAYS_PER_PAGE, apart) if apart.is_multiple_of(DAYS_PER_PAGE) => ExchangedPart::Pages,
            _ => ExchangedPart::Numbers,
        };
        let kind = Kind::ExchangedDays {
            part,
            one: right_dates(one),
            other: right_dates(other),
            evidence: self.evidence(&both[0]),
        };
        let change = if part == ExchangedPart::Headings {
            Change::Heading
        } else {
            Change::Move
        };
        let fix = DateFix::Exchange {
            by_reference: both.iter().any(|day| day.right.confirmed),
            days: both.iter().map(|day| day.right.chain).max().unwrap_or(0),
        };
        finding(kind, &both, change, fix)
    }

    fn wrong_date(&self, run: &[Misdated]) -> Finding {
        let headed = Stretch::new(run[0].heading, run[run.len() - 1].heading);
        let kind = Kind::WrongDate {
            headed,
            right: right_dates(run),
            evidence: self.evidence(&run[0]),
        };
        finding(kind, run, Change::Heading, run[0].evidence_for_fix())
    }
}

/// The findings for all misdated days. `reference` names the ephemeris that confirmed any dates.
pub fn findings(
    table: &Table,
    holders: &DayIndexByDate,
    dated: &[Dated],
    reference: Option<&str>,
) -> Vec<Finding> {
    let judge = DateReporter { holders, reference };
    let all: Vec<Misdated> = (holders.values())
        .map(|&day| Misdated {
            day,
            heading: table.days[day].date,
            right: dated[day],
        })
        .filter(|day| day.shift() != 0)
        .collect();
    if let Some(finding) = judge.whole_table(&all) {
        return vec![finding];
    }
    let runs = all.chunk_by(|a, b| b.right.date - a.right.date == 1 && a.shift() == b.shift());
    let mut runs: BTreeMap<Date, &[Misdated]> = runs.map(|run| (run[0].right.date, run)).collect();
    let mut findings = Vec::new();
    while let Some((_, run)) = runs.pop_first() {
        let counterpart = runs.get(&run[0].heading).copied();
        match counterpart
            .filter(|other| other.len() == run.len() && other[0].shift() == -run[0].shift())
        {
            Some(other) => {
                runs.remove(&run[0].heading);
                findings.push(judge.exchanged(run, other));
            }
            None => findings.push(judge.wrong_date(run)),
        }
    }
    findings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{date, findings, only_finding, table};

    #[test]
    fn exchanged_headings_are_identified_from_exchanged_numbers() {
        let (mut headings, mut numbers) = (table(), table());
        (headings.days[3].date, headings.days[11].date) = (date(11), date(3));
        for day in [3, 4] {
            (numbers.days[day].cells, numbers.days[day + 8].cells) =
                (numbers.days[day + 8].cells, numbers.days[day].cells);
        }
        let parts = [headings, numbers].map(|table| match only_finding(&table).kind {
            Kind::ExchangedDays { part, .. } => part,
            other => panic!("{other:?}"),
        });
        assert_eq!(parts, [ExchangedPart::Headings, ExchangedPart::Halves]);
    }

    #[test]
    fn without_a_reference_a_heading_is_overruled_only_by_enough_others() {
        let certain = [3, 4].map(|days| {
            let mut table = table();
            table.days.truncate(days);
            table.days[1].date = date(20);
            findings(&table, None)[0].certain
        });
        assert_eq!(certain, [false, true]);
    }

    #[test]
    fn a_table_shifted_throughout_is_one_finding_and_never_certain() {
        let mut table = table();
        table
            .days
            .iter_mut()
            .for_each(|day| day.date = day.date + 2);
        let finding = only_finding(&table);
        assert!(matches!(finding.kind, Kind::ShiftedTable { days: -2, .. }));
        assert_eq!((finding.changes.len(), finding.certain), (30, false));
    }
}
