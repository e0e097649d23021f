//! Dates as people and spreadsheets write them.

use moonpoly_table::Date;
use moonpoly_text::heading;

/// A date before the order of its figures is settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    /// Year, month and day.
    Plain(Year, u32, u32),
    /// Day and month in an order yet unknown, then the year.
    Figures(u32, u32, Year),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Year {
    Full(i32),
    /// The last two digits.
    Short(i32),
    Absent,
}

/// The first year of the century that two digits are taken to be in: that of the built-in ephemeris.
pub const PIVOT: i32 = 1950;

/// A number alone: `20120121`, a Julian date at 0h, or a spreadsheet's count of days.
fn numeric(text: &str) -> Option<Date> {
    let number: f64 = text.parse().ok()?;
    let whole = |days: f64| (days.fract() == 0.0).then(|| Date::from_number(days as i64))?;
    match text.split('.').next()?.len() {
        8 => whole(number - number.trunc()).and(Date::new(
            (number / 1e4) as i32,
            (number / 100.0) as u32 % 100,
            number as u32 % 100,
        )),
        7 => whole(number - Date::J2000_JULIAN),
        // Spreadsheets count 2000 January 1 as day 36,526. Five digits run from 1927 to 2173.
        5 => whole(number - 36_526.0),
        _ => None,
    }
}

/// Reads a date, which may be followed by a time of zero.
pub fn parse(text: &str) -> Option<Written> {
    if let Some((year, month, day)) = Date::parse(text).or_else(|| numeric(text)).map(Date::parts) {
        return Some(Written::Plain(Year::Full(year), month, day));
    } else if text.len() > 60 {
        return None;
    }
    let midnight = moonpoly_text::pattern!(
        r"(?i-u)[T ,]+(?:0?0(?::00)+(?:\.0+)?|12(?::00)+ ?AM|0 ?h)(?: ?(?:Z|TT|\+00:00))?$"
    );
    let text = midnight
        .find(text)
        .map_or(text, |time| &text[..time.start()]);
    let (mut month, mut numbers) = (None, Vec::new());
    for token in moonpoly_text::pattern!("[0-9]+|[A-Za-z]+|[^ \t,;|./#*\"'-]")
        .find_iter(text)
        .map(|token| token.as_str())
    {
        let ordinal = ["st", "nd", "rd", "th"]
            .iter()
            .any(|suffix| token.eq_ignore_ascii_case(suffix));
        match token.parse::<u32>() {
            Ok(number) if token.len() <= 4 => numbers.push((number, token.len())),
            _ if ordinal || heading::is_weekday(token) => {}
            _ if month.is_none() => month = Some(heading::month(token)?),
            _ => return None,
        }
    }
    let year = |(year, length): (u32, usize)| match length {
        4 => Some(Year::Full(year as i32)),
        2 => Some(Year::Short(year as i32)),
        _ => None,
    };
    match (month, &numbers[..]) {
        (Some(month), &[(day, 1..=2)]) => Some(Written::Plain(Year::Absent, month, day)),
        (Some(month), &[first @ (_, 4), (day, 1..=2)]) => {
            Some(Written::Plain(year(first)?, month, day))
        }
        (Some(month), &[(day, 1..=2), last]) => Some(Written::Plain(year(last)?, month, day)),
        (None, &[first @ (_, 4), (month, _), (day, _)]) => {
            Some(Written::Plain(year(first)?, month, day))
        }
        (None, &[(a, 1..=2), (b, 1..=2), last]) => Some(Written::Figures(a, b, year(last)?)),
        _ => None,
    }
}

impl Written {
    pub fn year(self) -> Year {
        match self {
            Self::Plain(year, ..) | Self::Figures(.., year) => year,
        }
    }

    /// The date, with figures taken day first or not, and `fallback` for a year that is absent.
    pub fn date(self, day_first: bool, fallback: i32) -> Option<Date> {
        let (month, day) = match self {
            Self::Figures(day, month, _) if day_first => (month, day),
            Self::Plain(_, month, day) | Self::Figures(month, day, _) => (month, day),
        };
        let year = match self.year() {
            Year::Full(year) => year,
            Year::Short(digits) => PIVOT + (digits - PIVOT).rem_euclid(100),
            Year::Absent => fallback,
        };
        Date::in_almanac(year, month, day)
    }
}

/// Whether figures are day first: the order that gives more real dates, or else more consecutive
/// days. `Err` holds the index of a date that stays ambiguous.
pub fn day_first(written: &[Written]) -> Result<bool, usize> {
    let ambiguous = |date: &Written| matches!(date, Written::Figures(a, b, _) if a != b);
    let Some(first) = written.iter().position(ambiguous) else {
        return Ok(true);
    };
    let merit = |day_first| {
        let dates: Vec<Date> = written
            .iter()
            .filter_map(|date| date.date(day_first, PIVOT))
            .collect();
        (
            dates.len(),
            dates
                .windows(2)
                .filter(|pair| (pair[1] - pair[0]).abs() == 1)
                .count(),
        )
    };
    let (by_day, by_month) = (merit(true), merit(false));
    if by_day == by_month {
        Err(first)
    } else {
        Ok(by_day > by_month)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_give_one_date() {
        let spellings = "2012-01-21|2012/1/21|21.01.2012|21 Jan 2012|January 21st, 2012|21-Jan-12|2012 January 21|Jan 21|\
                         Sat, 21 Jan 2012|20120121|40929|2455947.5|2012-01-21T00:00:00|21/01/2012 12:00:00 AM|2012-01-21 00:00";
        for text in spellings.split('|') {
            assert_eq!(
                parse(text).and_then(|date| date.date(true, 2012)),
                Date::new(2012, 1, 21),
                "{text}"
            );
        }
    }

    #[test]
    fn a_time_other_than_0h_is_not_a_day() {
        assert_eq!(
            [
                parse("2012-01-21 12:00"),
                parse("2455948.0"),
                parse("total")
            ],
            [None; 3]
        );
    }

    #[test]
    fn the_order_of_figures_is_settled_by_the_data_or_not_at_all() {
        let order = |texts: &[&str]| {
            day_first(
                &texts
                    .iter()
                    .map(|text| parse(text).unwrap())
                    .collect::<Vec<_>>(),
            )
        };
        assert_eq!(order(&["13/01/2012"]), Ok(true));
        assert_eq!(order(&["1/2/2012", "1/3/2012"]), Ok(false));
        assert_eq!(order(&["3/3/2012", "4/3/2012"]), Ok(true));
        assert_eq!(order(&["3/4/2012"]), Err(0));
    }
}
