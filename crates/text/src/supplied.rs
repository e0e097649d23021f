//! Distinguishes a year that a spreadsheet supplied from one that was written.
//!
//! Given `January 8`, a spreadsheet makes a date of the current year. Where
//! that fails, as for `January 0` and `December 32`, it takes the number for
//! the year and gives the first of the month. Some locales always do.

use moonpoly_table::Date;

/// The greatest day in a heading.
const LAST_DAY: u32 = 32;
/// The number of years that two digits can distinguish.
const CENTURY: i32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SheetDate {
    /// The year, in full.
    pub year: i32,
    /// The month, from 1.
    pub month: u32,
    /// The day of the month, from 1.
    pub day: u32,
}

impl SheetDate {
    fn is_of_volume(self, year: i32) -> bool {
        let date = Date::new(self.year, self.month, self.day);
        (Date::almanac_year(year).zip(date)).is_some_and(|(volume, date)| volume.contains(&date))
    }

    /// The day that was typed, if the spreadsheet's `current` year is known.
    fn typed_day(self, current: Option<i32>) -> Option<u32> {
        if Some(self.year) == current {
            return Some(self.day);
        }
        let day = self.year.rem_euclid(CENTURY) as u32;
        // If the current year is known, the number became a year only if it is not a valid day in
        // that year.
        let is_possible = current.is_some_and(|year| Date::new(year, self.month, day).is_some());
        (self.day == 1 && day <= LAST_DAY && !is_possible).then_some(day)
    }
}

/// The day of the month that was typed for each of `dates`, if a spreadsheet supplied their years.
/// The dates must have the pattern that this leaves, and contradict either the year `stated` or
/// each other.
pub fn days(dates: &[SheetDate], stated: Option<i32>) -> Option<Vec<u32>> {
    let first = dates.first()?;
    let is_one_year = dates.iter().all(|date| date.year == first.year);
    let current = (dates.iter().find(|date| date.day != 1 || is_one_year)).map(|date| date.year);
    let is_credible = match stated.or(current) {
        Some(year) => dates.iter().all(|date| date.is_of_volume(year)),
        None => false,
    };
    let days = dates.iter().map(|date| date.typed_day(current));
    days.collect::<Option<_>>().filter(|_| !is_credible)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn typed(dates: &[(i32, u32, u32)], stated: Option<i32>) -> Option<Vec<u32>> {
        let dates = dates
            .iter()
            .map(|&(year, month, day)| SheetDate { year, month, day });
        days(&Vec::from_iter(dates), stated)
    }

    #[test]
    fn days_that_the_current_year_lacks_are_taken_back_from_the_year() {
        let dates = [
            (2000, 1, 1),
            (2026, 1, 1),
            (2026, 1, 8),
            (2029, 2, 1),
            (1932, 12, 1),
        ];
        assert_eq!(typed(&dates, None), Some(vec![0, 1, 8, 29, 32]));
        assert_eq!(
            typed(&[(2016, 1, 1), (2017, 1, 1)], None),
            Some(vec![16, 17])
        );
    }

    #[test]
    fn one_year_is_supplied_only_if_another_is_stated() {
        let dates = [(2026, 1, 16), (2026, 1, 17)];
        assert_eq!(typed(&dates, Some(2012)), Some(vec![16, 17]));
        assert_eq!(
            [typed(&dates, Some(2026)), typed(&dates, None)],
            [None, None]
        );
    }

    #[test]
    fn dates_that_run_over_a_new_year_are_real() {
        let dates = [(2012, 12, 30), (2012, 12, 31), (2013, 1, 1)];
        assert_eq!(
            [typed(&dates, Some(2019)), typed(&dates, None)],
            [None, None]
        );
    }
}
