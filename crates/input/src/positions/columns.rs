//! What each column of a table of positions holds, according to its name and to any header of astropy's ECSV.

use moonpoly_diagnostic::Failure;
use moonpoly_diagnostic::words::quoted;
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{ByQuantity, DEGREES_AN_HOUR, Quantity};
use moonpoly_text::pattern;

use super::malformed;
use crate::typed;

/// The words that begin the name of a column of times, the most specific first.
const TIMES: [&str; 9] = [
    "time",
    "datetime",
    "timestamp",
    "jd",
    "mjd",
    "tt",
    "utc",
    "epoch",
    "date",
];
/// The words in such a name that give the form of the time, and not its scale.
const FORMS: [&str; 10] = [
    "time",
    "datetime",
    "timestamp",
    "jd",
    "mjd",
    "epoch",
    "date",
    "iso",
    "isot",
    "julian",
];
/// The words in the name of an angle that say nothing of its quantity or unit.
const QUALIFIERS: [&str; 6] = ["moon", "apparent", "app", "geocentric", "coord", "in"];

#[derive(Clone, Copy)]
pub struct Angle {
    pub index: usize,
    /// The degrees in one of its units.
    pub unit: f64,
}

pub struct Columns {
    pub names: Vec<String>,
    pub time: usize,
    /// The column of dates, if that of times may have only the time of day.
    pub date: Option<usize>,
    /// Whether the times are modified Julian dates.
    pub is_modified: bool,
    /// The scale that the header states, as the name `time_utc` does.
    pub stated: Option<String>,
    /// The column that gives the scale of each row.
    pub scale: Option<usize>,
    pub angles: ByQuantity<Option<Angle>>,
}

/// The words of a column's name, such as `ra` and `hours`.
fn words(name: &str) -> Vec<String> {
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.map(str::to_ascii_lowercase).collect()
}

/// The degrees in the unit that `word` names.
fn unit(word: &str) -> Option<f64> {
    Some(
        match word
            .strip_suffix('s')
            .filter(|_| word != "mas")
            .unwrap_or(word)
        {
            "deg" | "degree" => 1.0,
            "h" | "hr" | "hour" | "hourangle" => DEGREES_AN_HOUR,
            "arcmin" | "arcminute" => 60.0 / ARCSECONDS,
            "arcsec" | "arcsecond" => 1.0 / ARCSECONDS,
            "mas" | "milliarcsec" | "milliarcsecond" => 0.001 / ARCSECONDS,
            "rad" | "radian" => 1_f64.to_degrees(),
            _ => return None,
        },
    )
}

/// The quantity and the unit that all the `words` of a name give together. Without a unit it is in degrees.
fn angle(words: &[String]) -> Option<(Quantity, f64)> {
    let words = Vec::from_iter(
        words
            .iter()
            .map(String::as_str)
            .filter(|word| !QUALIFIERS.contains(word)),
    );
    let (last, before) = words.split_last()?;
    let with_unit = typed::quantity(&before.concat()).zip(unit(last));
    with_unit.or_else(|| Some((typed::quantity(&words.concat())?, 1.0)))
}

/// The value of `key` for the column `name`, in the `comments` that are the header of an ECSV file.
fn ecsv_value<'a>(comments: &'a str, name: &str, key: &str) -> Option<&'a str> {
    let declaration = comments.split("{name: ").skip(1).find_map(|rest| {
        rest.strip_prefix(name)?
            .strip_prefix(',')?
            .split('}')
            .next()
    });
    let serialised = comments
        .split_once(&format!(" {name}:"))
        .map(|(_, rest)| rest);
    let part = if key == "unit" {
        declaration
    } else {
        serialised
    }?;
    let mut pairs = pattern!(r"(?-u)([a-z]+): ([A-Za-z0-9_]+)").captures_iter(part);
    Some(pairs.find(|pair| &pair[1] == key)?.get(2)?.as_str())
}

impl Columns {
    /// The columns with these `names`, if they include a time, a right ascension and a declination.
    pub fn of(names: Vec<String>) -> Option<Self> {
        let words = Vec::from_iter(names.iter().map(|name| words(name)));
        let find = |wanted: &str| {
            words
                .iter()
                .position(|name| name.first().is_some_and(|word| word == wanted))
        };
        let time = TIMES.into_iter().find_map(find)?;
        // A table of coefficients may have a row for each power, under much the same names.
        let has_powers = ["index", "power", "quantity", "a0"]
            .into_iter()
            .any(|word| find(word).is_some())
            || (find("date") == Some(time) && names.iter().any(|name| typed::is_index(name)));
        let angles = ByQuantity::from_fn(|quantity| {
            words.iter().enumerate().find_map(|(index, name)| {
                angle(name)
                    .filter(|(named, _)| *named == quantity)
                    .map(|(_, unit)| Angle { index, unit })
            })
        });
        (!has_powers && angles.ra.is_some() && angles.dec.is_some()).then(|| Self {
            time,
            date: find("date").filter(|&date| date != time),
            is_modified: words[time].iter().any(|word| word == "mjd"),
            stated: words[time]
                .iter()
                .find(|word| !FORMS.contains(&word.as_str()))
                .cloned(),
            scale: find("scale"),
            angles,
            names,
        })
    }

    /// Takes the units, and the scale and form of the times, from the `comments` that are the header of an ECSV file.
    pub fn apply_ecsv(&mut self, comments: &str) -> Result<(), Failure> {
        let of_time = |key| ecsv_value(comments, &self.names[self.time], key);
        self.stated = of_time("scale").map(str::to_owned).or(self.stated.take());
        self.is_modified |= of_time("format") == Some("mjd");
        for quantity in Quantity::ALL {
            let Some(angle) = &mut self.angles[quantity] else {
                continue;
            };
            if let Some(stated) = ecsv_value(comments, &self.names[angle.index], "unit") {
                let unknown = || {
                    malformed(
                        format!("its {} is in {}", quantity.name(), quoted(stated)),
                        "convert it to degrees",
                    )
                };
                angle.unit = unit(stated).ok_or_else(unknown)?;
            }
        }
        Ok(())
    }

    /// The names of the columns that are not used. That of dates is used if `has_dates_apart`.
    pub fn unused(&self, has_dates_apart: bool) -> Vec<String> {
        let angles = Quantity::ALL.map(|quantity| self.angles[quantity].map(|angle| angle.index));
        let used = [
            &angles[..],
            &[
                Some(self.time),
                self.scale,
                self.date.filter(|_| has_dates_apart),
            ],
        ]
        .concat();
        let names = self
            .names
            .iter()
            .enumerate()
            .filter(|(index, name)| !used.contains(&Some(*index)) && !name.is_empty());
        names.map(|(_, name)| name.clone()).collect()
    }

    /// Refuses a column that seems to be the parallax but cannot be compared, since the file would then pass without it.
    pub fn refuse_unknown_parallax(&self) -> Result<(), Failure> {
        let is_parallax = |name: &&String| {
            words(name)
                .iter()
                .any(|word| typed::quantity(word) == Some(Quantity::Hp))
        };
        match self
            .names
            .iter()
            .find(is_parallax)
            .filter(|_| self.angles.hp.is_none())
        {
            Some(name) => Err(malformed(
                format!(
                    "the column {} seems to be the parallax, but its unit is not known",
                    quoted(name)
                ),
                "name it `hp` for degrees, or `hp_arcsec`; or remove it",
            )),
            None => Ok(()),
        }
    }
}
