//! Phrases about dates.

use moonpoly_diagnostic::GapEvidence;
use moonpoly_diagnostic::words::{counted, listed};
use moonpoly_proof::findings::{DateEvidence, ExchangedPart, Stretch};
use moonpoly_table::{Date, Term};

use crate::SettingNames;

/// Gaps named one by one; more would not fit a line.
const NAMED_GAPS: usize = 4;

/// `2012 May 3`, or `2012 May 3 to 2012 May 9`.
pub fn stretch(Stretch { first, last }: Stretch) -> String {
    if first == last {
        first.in_words()
    } else {
        format!("{} to {}", first.in_words(), last.in_words())
    }
}

pub fn stretches(all: &[Stretch]) -> String {
    listed(all.iter().copied().map(stretch))
}

pub fn wrong_date(headed: Stretch, right: Stretch) -> String {
    let (one, other) = (stretch(headed), stretch(right));
    match right.days() {
        1 => format!("the day headed {one} is {other}"),
        _ => format!("the days headed {one} are {other}"),
    }
}

pub fn exchanged_part(part: ExchangedPart) -> &'static str {
    match part {
        ExchangedPart::Headings => "the headings",
        ExchangedPart::Halves => "the left and right halves of a page",
        ExchangedPart::Pages => "two pages",
        ExchangedPart::Numbers => "the numbers of two dates",
    }
}

pub fn shifted(days: i32, headed: Date, right: Date) -> String {
    format!(
        "the table is dated {} too {}: the day headed {} is {}",
        counted(days.unsigned_abs() as usize, "day"),
        if days > 0 { "early" } else { "late" },
        headed.in_words(),
        right.in_words()
    )
}

pub fn duplicate(dates: Stretch, differing: &[Term]) -> String {
    let terms = listed(differing.iter().map(Term::to_string));
    let how = match differing {
        [] => "the same numbers".to_owned(),
        _ => format!("different {terms}"),
    };
    format!("{} is given twice, with {how}", stretch(dates))
}

fn missing(gaps: &[Stretch]) -> String {
    let days: usize = gaps.iter().map(|gap| gap.days()).sum();
    let (named, others) = gaps.split_at(gaps.len().min(NAMED_GAPS));
    let more = (!others.is_empty()).then(|| counted(others.len(), "more gap"));
    format!(
        "{} missing: {}",
        counted(days, "day"),
        listed(named.iter().copied().map(stretch).chain(more))
    )
}

/// The days that an excerpt lacks. Only the `inner` gaps are named, since the others are usually intended.
pub fn not_covered(gaps: &[Stretch], inner: &[Stretch], names: &SettingNames) -> String {
    let days = counted(gaps.iter().map(|gap| gap.days()).sum(), "day");
    let hint = names
        .span
        .as_ref()
        .map(|span| format!("; {span} can state the span that is wanted"));
    let problem = match inner {
        [] => format!("{days} missing from the year"),
        _ if inner == gaps => missing(gaps),
        _ => format!("{}, and {days} of the year in all", missing(inner)),
    };
    problem + &hint.unwrap_or_default()
}

pub fn lost(dates: Stretch, evidence: GapEvidence) -> String {
    let place = match evidence {
        GapEvidence::Ellipsis => "the source says that rows are left out",
        GapEvidence::Continuation => "the source says that it is continued",
        GapEvidence::HoleInPage => "the page has a hole among its days",
        GapEvidence::Redating => "the source has the numbers of other days",
        GapEvidence::OtherYear => "the source has days of another year",
        GapEvidence::Required => {
            return format!("{}, which the table must cover", missing(&[dates]));
        }
    };
    format!("{}, where {place}", missing(&[dates]))
}

pub fn evidence(evidence: &DateEvidence) -> String {
    let date = evidence.date().in_words();
    match evidence {
        DateEvidence::Reference(name, _) => format!("{name} has these numbers on {date}"),
        DateEvidence::Position(_) => format!("these numbers are in the position of {date}"),
        DateEvidence::Joins(_) => format!("the joins show that these numbers belong to {date}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_gaps_are_all_counted_but_not_all_named() {
        let gaps =
            [0, 2, 4, 6, 8, 10].map(|day| Stretch::new(Date::J2000 + day, Date::J2000 + day));
        let sentence = missing(&gaps);
        assert!(
            sentence.starts_with("6 days missing: 2000 January 1, "),
            "{sentence}"
        );
        assert!(
            sentence.ends_with("2000 January 7 and 2 more gaps"),
            "{sentence}"
        );
    }
}
