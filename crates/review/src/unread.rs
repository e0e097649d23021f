//! Decides whether the days of a page that could not be read have been supplied in another way.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::SourceDefect;
use moonpoly_proof::DatedDay;
use moonpoly_proof::findings::Stretch;
use moonpoly_table::{DAYS_PER_COLUMN, DAYS_PER_PAGE, Date};
use moonpoly_text::{Anchor, LocatedDefect, Reading};

/// The dates that were read on each page of one source. Pages are counted from 1.
#[derive(Debug)]
pub struct PageDates(BTreeMap<usize, BTreeSet<Date>>);

impl PageDates {
    pub fn of(reading: &Reading) -> Self {
        let mut pages = BTreeMap::<usize, BTreeSet<Date>>::new();
        for (day, located) in reading.table.days.iter().zip(&reading.locations) {
            if let Anchor::Page { page, .. } = located.cells[0].anchor {
                pages.entry(page as usize + 1).or_default().insert(day.date);
            }
        }
        Self(pages)
    }

    fn has(&self, date: Date) -> bool {
        self.0.values().any(|dates| dates.contains(&date))
    }

    /// The stretches of days that `page` may hold. Between two pages that were read there is one. At an end
    /// of the source there is one for each way in which a full page can include the days that were read on it.
    /// A page with less than a column of days may be a detail of a page, and is taken to have one more day.
    fn candidates(&self, page: usize) -> Vec<Stretch> {
        let full = |pages: usize| (pages * DAYS_PER_PAGE) as i32;
        let before = self
            .0
            .range(..page)
            .next_back()
            .and_then(|(&other, dates)| Some((page - other, *dates.last()?)));
        let after = self
            .0
            .range(page + 1..)
            .next()
            .and_then(|(&other, dates)| Some((other - page, *dates.first()?)));
        match (before, after, self.0.get(&page)) {
            (Some((_, before)), Some((_, after)), _) => vec![Stretch::new(before + 1, after + -1)],
            (Some((pages, before)), None, _) => {
                vec![Stretch::new(before + 1, before + full(pages))]
            }
            (None, Some((pages, after)), _) => vec![Stretch::new(after + -full(pages), after + -1)],
            (None, None, dates) => dates.map_or(Vec::new(), around),
        }
    }

    /// Whether all the days that `page` may hold, within the `wanted` span or else their volume, are among the
    /// `days` of the table, and some of them do not come from this source.
    fn is_supplied(&self, page: usize, days: &[DatedDay], wanted: Option<Stretch>) -> bool {
        let mut years = self.0.values().flatten().map(|date| date.year());
        let year = years.nth(self.0.values().map(BTreeSet::len).sum::<usize>() / 2);
        let volume = year
            .and_then(Date::almanac_year)
            .map(|volume| Stretch::new(*volume.start(), *volume.end()));
        self.candidates(page)
            .into_iter()
            .any(|Stretch { first, last }| {
                let is_wanted = |date: &Date| {
                    wanted
                        .or(volume)
                        .is_none_or(|span| (span.first..=span.last).contains(date))
                };
                let mut dates = (0..=last - first)
                    .map(|days| first + days)
                    .filter(is_wanted);
                dates
                    .clone()
                    .all(|date| DatedDay::find(days, date).is_some())
                    && dates.any(|date| !self.has(date))
            })
    }

    /// `located`, with the pages that it reports as unread set apart if their days are among `days`.
    pub fn without_supplied(
        &self,
        located: LocatedDefect,
        days: &[DatedDay],
        wanted: Option<Stretch>,
    ) -> Vec<LocatedDefect> {
        let SourceDefect::UnreadPages { defect, pages } = located.defect else {
            return vec![located];
        };
        let (supplied, pages): (Vec<usize>, Vec<usize>) = pages
            .iter()
            .partition(|&&page| self.is_supplied(page, days, wanted));
        let defects = [
            (!supplied.is_empty()).then_some(SourceDefect::SuppliedPages { pages: supplied }),
            (!pages.is_empty()).then_some(SourceDefect::UnreadPages { defect, pages }),
        ];
        defects
            .into_iter()
            .flatten()
            .map(|defect| LocatedDefect::new(located.location, defect))
            .collect()
    }
}

/// The stretches that a source's only page may hold, if these `dates` were read on it.
fn around(dates: &BTreeSet<Date>) -> Vec<Stretch> {
    let Some((&first, &last)) = dates.first().zip(dates.last()) else {
        return Vec::new();
    };
    let read = last - first + 1;
    let length = if read < DAYS_PER_COLUMN as i32 {
        read + 1
    } else {
        read.max(DAYS_PER_PAGE as i32)
    };
    (0..=length - read)
        .map(|before| Stretch::new(first + -before, first + (length - before - 1)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether `page` is supplied, if pages 2 and 4 were read and the table has these `days` of 2012.
    fn is_supplied(page: usize, days: std::ops::Range<i32>) -> bool {
        let date = |day: i32| Date::parse("2011-12-31").unwrap() + day;
        let read = [2, 4].map(|page: usize| {
            (
                page,
                (0..16)
                    .map(|day| date(16 * (page as i32 - 1) + day))
                    .collect(),
            )
        });
        let days = Vec::from_iter(days.map(|day| DatedDay {
            day: 0,
            date: date(day),
        }));
        PageDates(read.into()).is_supplied(page, &days, None)
    }

    #[test]
    fn a_page_is_supplied_only_by_all_the_days_that_it_may_hold() {
        assert_eq!([1, 3, 5].map(|page| is_supplied(page, 0..80)), [true; 3]);
        assert_eq!(
            [1, 3, 5].map(|page| is_supplied(page, 1..79)),
            [false, true, false]
        );
        assert!(!is_supplied(3, 0..47));
    }
}
