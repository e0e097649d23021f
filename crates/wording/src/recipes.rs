//! Phrases about how a table was computed.

use moonpoly_diagnostic::words::listed;
use moonpoly_proof::findings::{Cause, OtherRecipe};
use moonpoly_table::recipe::{Clock, Frame, Place, Recipe};
use moonpoly_table::{Date, Decimals, Quantity};

use crate::SettingNames;
use crate::size::angle;

/// Offsets from TT, in seconds, of clocks that have a name. Each is matched within [`CLOCK_TOLERANCE`].
const CLOCKS: [(f64, &str); 4] = [
    (32.184, "0h TAI"),
    (51.184, "0h GPS time"),
    (43_200.0, "12h TT"),
    (-43_200.0, "12h TT of the day before"),
];
/// The tolerance in seconds for matching a named clock. The Moon moves 0.03″ in that time.
const CLOCK_TOLERANCE: f64 = 0.05;
/// The seconds that UT1 has been behind TT since 1950, with room for decades more.
const DELTA_T: std::ops::Range<f64> = 28.0..100.0;

/// `the right ascension and declination`
pub fn quantities(quantities: &[Quantity]) -> String {
    let names = quantities.iter().map(|quantity| quantity.name().to_owned());
    format!("the {}", listed(names))
}

/// The message for a table that has only these `decimals` in the `rounded` quantities.
pub fn few_decimals(decimals: Decimals, rounded: &[Quantity]) -> String {
    let of = |decimals: Decimals| listed(rounded.iter().map(|&own| decimals.of(own).to_string()));
    format!(
        "the table is rounded throughout: its last digits are zeros or absent, \
         which leaves {} decimals in {} where the Almanac has {}",
        of(decimals),
        quantities(rounded),
        of(Decimals::ALMANAC)
    )
}

fn time_offset(first: f64, last: f64, is_utc: bool) -> String {
    let way = if first < 0.0 { "early" } else { "late" };
    let [first_size, last_size] = [first, last].map(|seconds| format!("{:.3}", seconds.abs()));
    let size = if first_size == last_size {
        first_size
    } else {
        format!("{first_size} to {last_size}")
    };
    let named = CLOCKS
        .iter()
        .find(|(seconds, _)| (first - seconds).abs() < CLOCK_TOLERANCE);
    let clock = match named {
        _ if is_utc => ": this is 0h UTC, not TT".to_owned(),
        Some((_, name)) => format!(": this is {name}, not 0h TT"),
        None if DELTA_T.contains(&first) => ": this may be 0h UT1, not TT".to_owned(),
        None => String::new(),
    };
    format!("the days start {size} s {way}{clock}")
}

/// The likely cause of values that are for a time `seconds` later than stated, around `date`.
pub(crate) fn confusion(seconds: f64, date: Date) -> Option<String> {
    /// Leap seconds keep UT1 within this many seconds of UTC, and one may fall within the comparison.
    const UT_TOLERANCE: f64 = 1.5;
    const HOUR: f64 = 3600.0;

    let (size, behind) = (seconds.abs(), Clock::Utc.lateness(date, 0.0));
    let named = CLOCKS
        .iter()
        .find(|(own, _)| (size - own).abs() < CLOCK_TOLERANCE);
    let clock = match named.and_then(|(_, name)| name.strip_prefix("0h ")) {
        Some(name) => name,
        None if named.is_some() => {
            return Some(
                "a Julian date begins at noon, and a day of the table at midnight".to_owned(),
            );
        }
        None if (size - behind).abs() < UT_TOLERANCE && behind > 0.0 => "UT",
        None if DELTA_T.contains(&size) => "what may be UT, with another year's ΔT,",
        None if size > HOUR / 2.0 && (size - HOUR * (size / HOUR).round()).abs() < DELTA_T.end => {
            return Some("this may be a time zone or a wrong day".to_owned());
        }
        None => return None,
    };
    Some(if seconds > 0.0 {
        format!("the times are in {clock} but were compared as TT")
    } else {
        format!("{clock} was used where TT is needed")
    })
}

/// The sentence for values that are for a time `seconds` later than stated, with `left` arcseconds of difference besides.
pub fn offset_in_time(seconds: f64, date: Date, left: f64) -> String {
    let way = if seconds < 0.0 { "earlier" } else { "later" };
    let cause = confusion(seconds, date).map_or(String::new(), |cause| format!(": {cause}"));
    format!(
        "the second file's values are for a time {:.2} s {way} than stated, to within {}{cause}",
        seconds.abs(),
        angle(left)
    )
}

fn cause(cause: &Cause) -> String {
    let phrase = match cause {
        Cause::TimeOffset {
            first,
            last,
            is_utc,
        } => &time_offset(*first, *last, *is_utc),
        Cause::Frame(Frame::J2000) => "the equator and equinox are those of J2000, not of date",
        Cause::Frame(Frame::Mean) => {
            "the equator and equinox are the mean ones of date: nutation is left out"
        }
        Cause::Frame(Frame::Cio) => "right ascension is counted from the CIO, not the equinox",
        Cause::Frame(Frame::Iau1980) => "precession and nutation are those of IAU 1976 and 1980",
        Cause::Frame(Frame::True) => "the equator and equinox are the true ones of date",
        Cause::Place(Place::Geometric) => {
            "the places are geometric: light time and aberration are left out"
        }
        Cause::Place(Place::Astrometric) => "the places are astrometric: aberration is left out",
        Cause::Place(Place::Apparent) => "the places are apparent",
        Cause::RaInHours => "right ascension is in hours, not degrees",
        Cause::RaSigned => "right ascension runs from −180° to 180°, not from 0° to 360°",
        Cause::SinglePrecision { arcseconds } => &format!(
            "the coefficients were stored in single precision, and are accurate only to {}",
            angle(*arcseconds)
        ),
        Cause::EarthRadius(km) => &format!("the parallax is for an Earth radius of {km:.3} km"),
        Cause::Noisy {
            quantities: own,
            arcseconds,
            ..
        } => &format!(
            "the table is noisier than the Almanac in {}, and accurate only to {}",
            quantities(own),
            angle(*arcseconds)
        ),
    };
    phrase.to_owned()
}

fn remedy(cause: &Cause) -> String {
    let sentence = match cause {
        Cause::TimeOffset { .. } => "start each day at 0h TT",
        Cause::Frame(Frame::Iau1980) => {
            "the Almanac used those until 2005; it now uses IAU 2006/2000A"
        }
        Cause::Frame(_) => "rotate to the true equator and equinox of date",
        Cause::Place(_) => "compute apparent places, with light time and annual aberration",
        Cause::RaInHours => "multiply each coefficient of right ascension by 15",
        Cause::RaSigned => "add 360° to each negative a0 of right ascension",
        Cause::SinglePrecision { .. } => {
            "keep them in double precision (float64); slips within that accuracy cannot be seen, and no fix is certain"
        }
        Cause::EarthRadius(_) => &format!(
            "the Almanac uses the equatorial radius, now {} km",
            Recipe::ALMANAC.earth_radius
        ),
        Cause::Noisy {
            is_confined: true, ..
        } => "the other two columns have no such noise, so this one may be damaged throughout",
        Cause::Noisy { .. } => {
            "slips within that noise cannot be seen; for the Almanac's precision, \
             fit unrounded positions, with the day and its fraction kept apart"
        }
    };
    sentence.to_owned()
}

/// `the declination is up to 5.2″ from DE440`
fn unexplained(recipe: &OtherRecipe) -> Option<String> {
    let size = recipe
        .unexplained()
        .map(|(_, size)| size)
        .reduce(f64::max)?;
    let own: Vec<Quantity> = recipe.unexplained().map(|(quantity, _)| quantity).collect();
    let verb = if own.len() == 1 { "is" } else { "are" };
    let reference = recipe.reference.as_ref()?;
    let further = if recipe.effect.is_some() {
        "a further"
    } else {
        "up to"
    };
    Some(format!(
        "{} {verb} {further} {} from {reference}, with no known cause",
        quantities(&own),
        angle(size)
    ))
}

pub fn message(recipe: &OtherRecipe) -> String {
    // The effect is that of the causes which move the Moon.
    let (others, named): (Vec<&Cause>, Vec<&Cause>) = (recipe.causes.iter())
        .partition(|&own| own.precision().is_some() || *own == Cause::RaSigned);
    let named = recipe.effect.map(|size| {
        let phrases: Vec<String> = named.into_iter().map(cause).collect();
        format!("{} (up to {})", phrases.join("; "), angle(size))
    });
    let parts = named.into_iter().chain(others.into_iter().map(cause));
    Vec::from_iter(parts.chain(unexplained(recipe))).join("; ")
}

pub fn evidence(recipe: &OtherRecipe, names: &SettingNames) -> Vec<String> {
    let mut sentences: Vec<String> = recipe.causes.iter().map(remedy).collect();
    let Some(reference) = &recipe.reference else {
        return sentences;
    };
    if recipe.is_reference_rejected {
        sentences
            .push("the cells are checked by the joins alone, and no fix is certain".to_owned());
    } else if recipe.effect.is_some() {
        sentences.push(format!(
            "computed that way, {reference} is within {} of the table, and the cells are checked against it",
            angle(recipe.largest_left())
        ));
    }
    let is_chosen = |cause: &Cause| {
        cause.precision().is_none() && !matches!(cause, Cause::RaInHours | Cause::RaSigned)
    };
    if recipe.causes.is_empty() || recipe.causes.iter().any(is_chosen) {
        sentences.push(format!(
            "if this is intended, {} accepts it",
            names.no_reference
        ));
    }
    sentences
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_offset_names_its_clock() {
        assert_eq!(
            time_offset(69.184, 69.184, true),
            "the days start 69.184 s late: this is 0h UTC, not TT"
        );
        assert_eq!(
            time_offset(66.184, 67.184, true),
            "the days start 66.184 to 67.184 s late: this is 0h UTC, not TT"
        );
        assert_eq!(
            time_offset(-3600.0, -3600.0, false),
            "the days start 3600.000 s early"
        );
        assert!(time_offset(43_200.01, 43_200.01, false).ends_with("12h TT, not 0h TT"));
    }
}
