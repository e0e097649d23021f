//! Parses a date in any form that people and spreadsheets write, for typed data and for headings.

use moonpoly_table::Date;

use crate::{names, pattern};

/// Two-digit years are taken to be in the century from this year, where the built-in ephemeris
/// starts.
pub const PIVOT: i32 = 1950;
/// The serial number of 2000 January 1 in spreadsheets.
const SERIAL_OF_J2000: f64 = 36_526.0;
/// Milliseconds from 1970 to 2000, and in a day. pandas counts them in JSON.
const MILLISECONDS_TO_J2000: f64 = 946_684_800_000.0;
const MILLISECONDS: f64 = 86_400_000.0;
/// Characters in the longest date, with its weekday and a time of zero.
const LONGEST: usize = 60;
/// Digits in the longest part of a date, its year.
const YEAR_DIGITS: usize = 4;
/// Digits before the point of a Julian date, for the years 1 to 9998.
const JULIAN_DIGITS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Year {
    Full(i32),
    /// The last two digits.
    Short(i32),
    Absent,
}

/// A date as written, before the order of its day and month is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WrittenDate {
    /// The month is named, or the year comes first.
    Plain { year: Year, month: u32, day: u32 },
    /// Day and month in an unknown order, followed by the year.
    Figures { first: u32, second: u32, year: Year },
}

/// The order of day and month in a date in figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// As in `21/01/2012`.
    DayFirst,
    /// As in `01/21/2012`.
    MonthFirst,
}

/// The date that is `days` days after J2000, if that is a whole number.
fn at_midnight(days: f64) -> Option<Date> {
    (days.fract() == 0.0).then(|| Date::from_number(days as i64))?
}

/// The day of the month that `text` is, if it is only such a number. The Almanac's run from 0 to 32.
pub fn bare_day(text: &str) -> Option<u32> {
    let digits = text.strip_suffix('.').unwrap_or(text);
    digits
        .parse()
        .ok()
        .filter(|day| *day <= 32 && digits.len() <= 2 && !digits.starts_with('+'))
}

/// A title such as `February 2012`, below which the days have only their numbers.
#[derive(Clone, Copy, Debug)]
pub struct MonthTitle {
    pub year: Option<i32>,
    pub month: u32,
}

impl MonthTitle {
    /// The title that `line` is. It must name one month, in full or with its year, and have no other number.
    pub fn of(line: &str) -> Option<Self> {
        /// A longer line is a sentence. `Moon, daily polynomial coefficients, September 2012` has 51 bytes.
        const LONGEST: usize = 64;

        let words = Some(line)
            .filter(|line| line.len() <= LONGEST)?
            .split(|c: char| !c.is_ascii_alphanumeric());
        let year = match Vec::from_iter(
            words
                .clone()
                .filter(|word| word.contains(|c: char| c.is_ascii_digit())),
        )[..]
        {
            [] => None,
            [year] if year.len() == "2012".len() => Some(year.parse().ok()?),
            _ => return None,
        };
        let months = words.filter_map(|word| {
            names::month(word)
                .filter(|&month| year.is_some() || word.len() == names::of_month(month).len())
        });
        match Vec::from_iter(months)[..] {
            [month] => Some(Self { year, month }),
            _ => None,
        }
    }
}

/// Reads a Julian date at 0h.
pub fn julian(text: &str) -> Option<Date> {
    numeric(text).filter(|_| text.find('.') == Some(JULIAN_DIGITS))
}

/// Reads a date that is a single number. Its count of digits before the point identifies it as
/// `20120121`, a Julian date at 0h, a spreadsheet's serial number for 1927 to 2173, or milliseconds
/// since 1970.
fn numeric(text: &str) -> Option<Date> {
    let number: f64 = text.parse().ok()?;
    match text.split('.').next()?.len() {
        8 if number.fract() == 0.0 => {
            let digits = number as u32;
            Date::new((number / 10_000.0) as i32, digits / 100 % 100, digits % 100)
        }
        JULIAN_DIGITS => at_midnight(number - Date::J2000_JULIAN),
        5 => at_midnight(number - SERIAL_OF_J2000),
        9.. => at_midnight((number - MILLISECONDS_TO_J2000) / MILLISECONDS),
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct Figure {
    value: u32,
    digits: usize,
}

impl Figure {
    fn is_long(self) -> bool {
        self.digits == YEAR_DIGITS
    }

    fn day_or_month(self) -> Option<u32> {
        (self.digits <= 2).then_some(self.value)
    }

    fn year(self) -> Option<Year> {
        match self.digits {
            YEAR_DIGITS => Some(Year::Full(self.value as i32)),
            2 => Some(Year::Short(self.value as i32)),
            _ => None,
        }
    }
}

/// What a date is made of, without its weekday, ordinal endings and punctuation.
#[derive(Default)]
struct Parts {
    month: Option<u32>,
    figures: Vec<Figure>,
}

impl Parts {
    /// Splits `text` into parts. Returns `None` if it has a word that cannot be part of a date.
    fn of(text: &str) -> Option<Self> {
        let mut parts = Self::default();
        for word in pattern!("[0-9]+|[A-Za-z]+|[^ \t,;|./#*\"'-]")
            .find_iter(text)
            .map(|word| word.as_str())
        {
            let is_ordinal = ["st", "nd", "rd", "th"]
                .iter()
                .any(|ending| word.eq_ignore_ascii_case(ending));
            match word.parse() {
                Ok(value) if word.len() <= YEAR_DIGITS => parts.figures.push(Figure {
                    value,
                    digits: word.len(),
                }),
                _ if is_ordinal || names::is_weekday(word) => {}
                _ if parts.month.is_none() => parts.month = Some(names::month(word)?),
                _ => return None,
            }
        }
        Some(parts)
    }

    fn written(&self) -> Option<WrittenDate> {
        Some(match (self.month, &self.figures[..]) {
            (Some(month), &[day]) => WrittenDate::Plain {
                year: Year::Absent,
                month,
                day: day.day_or_month()?,
            },
            (Some(month), &[year, day]) if year.is_long() => WrittenDate::Plain {
                year: year.year()?,
                month,
                day: day.day_or_month()?,
            },
            (Some(month), &[day, year]) => WrittenDate::Plain {
                year: year.year()?,
                month,
                day: day.day_or_month()?,
            },
            (None, &[year, month, day]) if year.is_long() => WrittenDate::Plain {
                year: year.year()?,
                month: month.value,
                day: day.value,
            },
            (None, &[first, second, year]) => WrittenDate::Figures {
                first: first.day_or_month()?,
                second: second.day_or_month()?,
                year: year.year()?,
            },
            _ => return None,
        })
    }
}

/// Reads a date, which may be followed by a time of zero.
pub fn parse(text: &str) -> Option<WrittenDate> {
    let text = names::without_time_scale(text);
    if let Some((year, month, day)) = Date::parse(text).or_else(|| numeric(text)).map(Date::parts) {
        return Some(WrittenDate::Plain {
            year: Year::Full(year),
            month,
            day,
        });
    }
    if text.len() > LONGEST || !text.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let midnight = pattern!(
        r"(?ix-u) [T\ ,]+ (?:at\ )?
          (?: 0?0 (?::00)+ (?:\.0+)? | 12 (?::00)+ \ ?AM | 0\ ?h )
          (?: \ ? (?: Z | \+00:00 ) )? $
          | \.0+ $"
    );
    // Try the whole text too, because `.00` may be the year of `1.2.00`.
    let without_time = midnight.find(text).map(|time| &text[..time.start()]);
    (without_time.into_iter().chain([text])).find_map(|text| Parts::of(text)?.written())
}

impl WrittenDate {
    pub fn year(self) -> Year {
        match self {
            Self::Plain { year, .. } | Self::Figures { year, .. } => year,
        }
    }

    /// The date, with figures taken in this `order`, and `fallback` for a year that is absent.
    pub fn date(self, order: Order, fallback: i32) -> Option<Date> {
        let year = match self.year() {
            Year::Full(year) => year,
            Year::Short(digits) => PIVOT + (digits - PIVOT).rem_euclid(100),
            Year::Absent => fallback,
        };
        match (self, order) {
            (Self::Plain { month, day, .. }, _)
            | (
                Self::Figures {
                    first: day,
                    second: month,
                    ..
                },
                Order::DayFirst,
            )
            | (
                Self::Figures {
                    first: month,
                    second: day,
                    ..
                },
                Order::MonthFirst,
            ) => Date::in_almanac(year, month, day),
        }
    }
}

/// How well an order of day and month fits some dates. The fields are compared in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct OrderScore {
    real_dates: usize,
    consecutive: usize,
}

impl OrderScore {
    fn of(written: &[WrittenDate], order: Order) -> Self {
        let dates: Vec<Date> = written
            .iter()
            .filter_map(|date| date.date(order, PIVOT))
            .collect();
        Self {
            real_dates: dates.len(),
            consecutive: dates
                .windows(2)
                .filter(|pair| (pair[1] - pair[0]).abs() == 1)
                .count(),
        }
    }
}

/// The order that gives more real dates, or else more consecutive days. `Err`
/// holds the index of a date that stays ambiguous.
pub fn order(written: &[WrittenDate]) -> Result<Order, usize> {
    let ambiguous = written.iter().position(
        |date| matches!(date, WrittenDate::Figures { first, second, .. } if first != second),
    );
    let Some(ambiguous) = ambiguous else {
        return Ok(Order::DayFirst);
    };
    match OrderScore::of(written, Order::DayFirst).cmp(&OrderScore::of(written, Order::MonthFirst))
    {
        std::cmp::Ordering::Greater => Ok(Order::DayFirst),
        std::cmp::Ordering::Less => Ok(Order::MonthFirst),
        std::cmp::Ordering::Equal => Err(ambiguous),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_give_one_date() {
        for text in [
            "2012-01-21",
            "2012/1/21",
            "21.01.2012",
            "21 Jan 2012",
            "January 21st, 2012",
            "21-Jan-12",
            "2012 January 21",
            "Jan 21",
            "Sat, 21 Jan 2012",
            "20120121",
            "40929",
            "2455947.5",
            "2012-01-21T00:00:00",
            "21/01/2012 12:00:00 AM",
            "2012-01-21 00:00",
        ] {
            assert_eq!(
                parse(text).and_then(|date| date.date(Order::DayFirst, 2012)),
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
            order(
                &texts
                    .iter()
                    .map(|text| parse(text).unwrap())
                    .collect::<Vec<_>>(),
            )
        };
        assert_eq!(order(&["13/01/2012"]), Ok(Order::DayFirst));
        assert_eq!(order(&["1/2/2012", "1/3/2012"]), Ok(Order::MonthFirst));
        assert_eq!(order(&["3/3/2012", "4/3/2012"]), Ok(Order::DayFirst));
        assert_eq!(order(&["3/4/2012"]), Err(0));
    }
}
