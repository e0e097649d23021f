//! Findings about missing days. A gap is a warning, unless its days are required or there is evidence that
//! they were lost.

use std::collections::BTreeSet;

use moonpoly_diagnostic::{GapEvidence, Omission};
use moonpoly_table::{Date, Table};

use crate::findings::Stretch;
use crate::model::dated_day::DatedDay;
use crate::{Finding, Kind, Subject};

/// The span of the whole volumes that contain `given`. A first day of December 31 is taken as
/// January 0, and a last day of January 1 as December 32.
fn volumes(given: Stretch) -> Option<Stretch> {
    let (early, late) = if given.last - given.first > 1 {
        (given.first + 1, given.last + -1)
    } else {
        (given.last, given.last)
    };
    Some(Stretch::new(
        *Date::almanac_year(early.year())?.start(),
        *Date::almanac_year(late.year())?.end(),
    ))
}

/// Consecutive missing dates, with the indices of the days on either side of them.
#[derive(Clone, Copy)]
struct Gap {
    dates: Stretch,
    before: Option<usize>,
    after: Option<usize>,
}

impl Gap {
    /// The part of it that is within `span`.
    fn within(self, span: Stretch) -> Option<Self> {
        let (first, last) = (
            self.dates.first.max(span.first),
            self.dates.last.min(span.last),
        );
        (first <= last).then(|| Self {
            dates: Stretch::new(first, last),
            ..self
        })
    }
}

/// The gaps among the dated `days` of `table`, and those beyond them in the `required` span. If no span is
/// required, a transcribed table is expected to consist of whole volumes.
fn gaps(table: &Table, days: &[DatedDay], required: Option<Stretch>) -> Vec<Gap> {
    let Some((first, last)) = days.first().zip(days.last()) else {
        return Vec::new();
    };
    let given = Stretch::new(first.date, last.date);
    let whole = volumes(given).unwrap_or(given);
    let end = |own: Date, of_volume: Date| {
        if table.generated(own).is_some() {
            own
        } else {
            of_volume
        }
    };
    let expected = required.unwrap_or(Stretch::new(
        end(given.first, whole.first),
        end(given.last, whole.last),
    ));
    let present = days.iter().map(|dated| (dated.date, Some(dated.day)));
    let befores = std::iter::once((expected.first + -1, None)).chain(present.clone());
    let afters = present.chain([(expected.last + 1, None)]);
    befores
        .zip(afters)
        .filter(|&((earlier, _), (later, _))| later - earlier > 1)
        .map(|((earlier, before), (later, after))| Gap {
            dates: Stretch::new(earlier + 1, later + -1),
            before,
            after,
        })
        .collect()
}

/// What a table and its source say about its gaps.
struct Sources<'a> {
    /// The right date of each day, by its index in the table. A duplicate has none.
    dates: Vec<Option<Date>>,
    /// The headings of the days that were given other dates, unless the whole table was.
    overruled: BTreeSet<Date>,
    /// In the order of their days.
    omissions: &'a [Omission],
}

impl Sources<'_> {
    /// The evidence of each omission on one side of `day`.
    fn omissions(&self, day: Option<usize>, is_after: bool) -> impl Iterator<Item = GapEvidence> {
        let first = self.omissions.partition_point(|own| Some(own.day) < day);
        (self.omissions[first..].iter())
            .take_while(move |own| Some(own.day) == day)
            .filter(move |own| own.is_after == is_after)
            .map(|own| own.evidence)
    }

    /// The evidence of each omission next to `gap`.
    fn omissions_beside(&self, gap: Gap) -> impl Iterator<Item = GapEvidence> {
        (self.omissions(gap.before, true)).chain(self.omissions(gap.after, false))
    }

    /// `gap` in parts that each have one cause. A gap at an end of the table runs to the end of the
    /// volume, and a hole in the first or last page accounts for only as many days as it has places.
    fn parts(&self, gap: Gap) -> Vec<Gap> {
        let is_hole = |own: &GapEvidence| *own == GapEvidence::HoleInPage;
        let places = self.omissions_beside(gap).filter(is_hole).count();
        let Stretch { first, last } = gap.dates;
        let start_of_second = match (gap.before, gap.after) {
            _ if !(1..gap.dates.days()).contains(&places) => return vec![gap],
            (Some(_), None) => first + places as i32,
            (None, Some(_)) => last + 1 + -(places as i32),
            _ => return vec![gap],
        };
        vec![
            Gap {
                dates: Stretch::new(first, start_of_second + -1),
                after: None,
                ..gap
            },
            Gap {
                dates: Stretch::new(start_of_second, last),
                before: None,
                ..gap
            },
        ]
    }

    /// Whether the source has a day of a distant date between the two days beside `gap`.
    fn has_other_year(&self, gap: Gap) -> bool {
        let is_distant =
            |date: Date| f64::from((date - gap.dates.first).abs()) > Date::MEAN_YEAR / 2.0;
        (gap.before.zip(gap.after)).is_some_and(|(before, after)| {
            let mut between = before + 1..after;
            !between.is_empty()
                && between.len() <= gap.dates.days()
                && between.all(|day| self.dates[day].is_some_and(is_distant))
        })
    }

    /// Whether the table would not have `gap` if its headings were right.
    fn is_made_by_redating(&self, gap: Gap) -> bool {
        let overruled = self.overruled.range(gap.dates.first..=gap.dates.last);
        gap.before.and(gap.after).is_some() && overruled.count() == gap.dates.days()
    }

    fn evidence(&self, gap: Gap) -> Option<GapEvidence> {
        (self.omissions_beside(gap).next())
            .or_else(|| self.has_other_year(gap).then_some(GapEvidence::OtherYear))
            .or_else(|| {
                self.is_made_by_redating(gap)
                    .then_some(GapEvidence::Redating)
            })
    }
}

/// The headings of `table` that `findings` overrule, except those that re-date all of it.
fn overruled(table: &Table, findings: &[Finding]) -> BTreeSet<Date> {
    let of_some_days = findings
        .iter()
        .filter(|own| matches!(own.kind, Kind::WrongDate { .. }));
    of_some_days
        .flat_map(Finding::days)
        .map(|day| table.days[day].date)
        .collect()
}

fn error(gap: Gap, evidence: GapEvidence) -> Finding {
    let subject = gap
        .after
        .or(gap.before)
        .map_or(Subject::Table, Subject::Day);
    let dates = gap.dates;
    Finding::new(
        Kind::LostDays { dates, evidence },
        subject,
        Some(dates.first),
    )
}

/// One warning for all of `gaps`, which points at the first that is within the table.
fn warning(gaps: &[Gap]) -> Option<Finding> {
    let inner = Vec::from_iter(
        gaps.iter()
            .filter(|gap| gap.before.and(gap.after).is_some()),
    );
    let subject = inner
        .first()
        .and_then(|gap| gap.after)
        .map_or(Subject::Table, Subject::Day);
    let date = inner.first().copied().or(gaps.first())?.dates.first;
    Some(Finding::new(
        Kind::MissingDays {
            gaps: gaps.iter().map(|gap| gap.dates).collect(),
            inner: inner.iter().map(|gap| gap.dates).collect(),
        },
        subject,
        Some(date),
    ))
}

/// The findings for the dates that the `days` of `table` lack. `of_dates` are those that re-date days.
/// If a span is `required`, its gaps are errors and no others are reported.
pub fn findings(
    table: &Table,
    days: &[DatedDay],
    of_dates: &[Finding],
    omissions: &[Omission],
    required: Option<Stretch>,
) -> Vec<Finding> {
    let mut omissions = omissions.to_vec();
    omissions.sort_by_key(|omission| omission.day);
    let mut sources = Sources {
        dates: vec![None; table.days.len()],
        overruled: overruled(table, of_dates),
        omissions: &omissions,
    };
    for dated in days {
        sources.dates[dated.day] = Some(dated.date);
    }
    let (mut errors, mut others) = (Vec::new(), Vec::new());
    for gap in gaps(table, days, required)
        .into_iter()
        .flat_map(|gap| sources.parts(gap))
        .filter_map(|gap| required.map_or(Some(gap), |span| gap.within(span)))
    {
        match sources
            .evidence(gap)
            .or(required.map(|_| GapEvidence::Required))
        {
            Some(evidence) => errors.push(error(gap, evidence)),
            None => others.push(gap),
        }
    }
    errors.extend(warning(&others));
    errors
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{date, table};

    fn with_two_days_missing(omissions: &[Omission]) -> Vec<Finding> {
        let days = [(0, 0), (1, 3)].map(|(day, n)| DatedDay { day, date: date(n) });
        findings(&table(), &days, &[], omissions, None)
    }

    #[test]
    fn a_transcription_lacks_the_rest_of_its_volume_and_points_at_its_inner_gap() {
        let [finding] = &with_two_days_missing(&[])[..] else {
            panic!()
        };
        let Kind::MissingDays { gaps, .. } = &finding.kind else {
            panic!()
        };
        assert_eq!(
            Vec::from_iter(gaps.iter().map(|gap| gap.days())),
            [101, 2, 263]
        );
        assert_eq!(
            (finding.subject, finding.date),
            (Subject::Day(1), Some(date(1)))
        );
    }

    #[test]
    fn an_omission_makes_an_error_of_the_gap_on_its_own_side_only() {
        let omission = Omission {
            day: 0,
            is_after: true,
            evidence: GapEvidence::Ellipsis,
        };
        let [error, warning] = &with_two_days_missing(&[omission])[..] else {
            panic!()
        };
        assert!(matches!(error.kind, Kind::LostDays { dates, .. } if dates.days() == 2));
        assert!(matches!(&warning.kind, Kind::MissingDays { gaps, .. } if gaps.len() == 2));
    }
}
