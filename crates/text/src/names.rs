//! The English names of months and of the days of the week, and the names around a date.

use moonpoly_table::MONTHS;

/// The fewest letters in an abbreviated name.
pub(crate) const SHORTEST: usize = 3;
/// The days of the week, and their usual short forms, without the final `day`.
const WEEKDAYS: [&str; 12] = [
    "mon", "tue", "tues", "wed", "wednes", "thu", "thur", "thurs", "fri", "sat", "satur", "sun",
];

/// Whether `text` begins with `start`, in any letter case.
pub(crate) fn begins_with(text: &str, start: &str) -> bool {
    text.get(..start.len())
        .is_some_and(|own| own.eq_ignore_ascii_case(start))
}

/// The number (from 1) of the first month whose name is `wanted`.
pub(crate) fn month_where(wanted: impl Fn(&str) -> bool) -> Option<u32> {
    (1..)
        .zip(MONTHS)
        .find_map(|(month, name)| wanted(name).then_some(month))
}

/// The full name of `month`, which counts from 1.
pub(crate) fn of_month(month: u32) -> &'static str {
    MONTHS[month as usize - 1]
}

/// The month (from 1) that `word` names in full or cut short, with or without a full stop.
pub fn month(word: &str) -> Option<u32> {
    let word = word.trim_end_matches('.');
    let initial = word
        .bytes()
        .next()
        .filter(|_| word.len() >= SHORTEST)?
        .to_ascii_uppercase();
    month_where(|name| name.as_bytes()[0] == initial && begins_with(name, word))
}

/// Whether `word` names a day of the week.
pub fn is_weekday(word: &str) -> bool {
    WEEKDAYS.iter().any(|stem| {
        begins_with(word, stem)
            && (word.len() == stem.len() || word[stem.len()..].eq_ignore_ascii_case("day"))
    })
}

/// `text` without a `JD` before it, or a name of the tables' time scale after it.
pub fn without_time_scale(text: &str) -> &str {
    const JULIAN: [&str; 4] = ["JDE", "JD(TT)", "JD", "jd"];
    const SCALES: [&str; 5] = ["(TT)", "TT", "TDT", "TDB", "ET"];

    let date = JULIAN.iter().find_map(|name| text.strip_prefix(name));
    let date = date.map_or(text, |date| date.trim_start_matches([' ', '=', ':']));
    let bare = SCALES.iter().find_map(|name| date.strip_suffix(name));
    bare.map_or(date, str::trim_end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_may_be_cut_short_but_not_changed() {
        assert_eq!(
            ["SEPT.", "May", "Ma", "Mayo"].map(month),
            [Some(9), Some(5), None, None]
        );
        assert_eq!(
            ["Thursday", "wed", "Sunny"].map(is_weekday),
            [true, true, false]
        );
    }
}
