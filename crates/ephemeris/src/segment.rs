//! One Chebyshev segment of an SPK kernel ("SPK Required Reading", types 2 and 3).

use std::array::from_fn;
use std::ops::RangeInclusive;

use moonpoly_table::Date;

use crate::daf::{Daf, Summary, WORD, body_name};
use crate::error::Cause;

/// Kilometres, or kilometres a second, on the axes of the ICRF.
pub type Vector = [f64; AXES];

const AXES: usize = 3;
/// Seconds in a day.
pub const DAY: f64 = 86_400.0;
/// Days from the start of 2000 January 1 to the epoch J2000, its noon.
pub const NOON: f64 = 0.5;
/// NAIF's codes for the frames J2000, DE-200 and DE-202, which it defines to be the same.
const J2000_FRAMES: [i32; 3] = [1, 14, 15];
/// The SPK type with a series for each axis of the position.
const POSITIONS: i32 = 2;
/// The type that adds three for the velocity, which the positions imply.
const STATES: i32 = 3;
/// The types that are 2, 3 and 20 with TCB as their argument.
const IN_TCB: [i32; 3] = [102, 103, 120];
/// Words that end a segment: its start, its interval, and its records' size and number.
const DIRECTORY: usize = 4;
/// Words that begin a record: the middle and the half-length of its interval.
const RECORD_HEAD: usize = 2;
/// The most words in a record. JPL's have 41, and the limit keeps a damaged size from exhausting
/// memory.
const LARGEST_RECORD: f64 = 1024.0;
/// The largest magnitude of a record's argument: 1, with an allowance for rounding at its ends.
const LARGEST_ARGUMENT: f64 = 1.001;

pub fn length(vector: &Vector) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// TDB seconds from J2000 in two parts, since one `f64` resolves only 0.2 µs by 2060.
#[derive(Clone, Copy, Debug)]
pub struct Epoch {
    midnight: f64,
    seconds: f64,
}

impl Epoch {
    /// The epoch `seconds` after 0h of `date`.
    pub fn of(date: Date, seconds: f64) -> Self {
        Self {
            midnight: (f64::from(date.number()) - NOON) * DAY,
            seconds,
        }
    }

    pub fn earlier(self, seconds: f64) -> Self {
        Self {
            seconds: self.seconds - seconds,
            ..self
        }
    }

    /// Seconds after `origin`, itself in seconds from J2000.
    pub fn since(self, origin: f64) -> f64 {
        (self.midnight - origin) + self.seconds
    }
}

/// A stretch of TDB, in seconds from J2000.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub start: f64,
    pub end: f64,
}

impl Interval {
    pub fn of(summary: &Summary) -> Self {
        Self {
            start: summary.start,
            end: summary.end,
        }
    }

    pub fn contains(self, time: Epoch) -> bool {
        time.since(self.start) >= 0.0 && time.since(self.end) <= 0.0
    }

    pub fn holds(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn whole_days(self) -> Option<RangeInclusive<Date>> {
        let first = Date::J2000 + (self.start / DAY + NOON).ceil() as i32;
        let last = Date::J2000 + (self.end / DAY - NOON).floor() as i32;
        (first <= last).then_some(first..=last)
    }
}

/// The name of the ephemeris in a segment's label, such as `DE440` for JPL's `DE-0440LE-0440`. Any
/// other label is returned as it is, unless it only names its body, as INPOP's do. jplephem's
/// excerpts replace the first letter with an X.
fn ephemeris_name(label: &str) -> Option<String> {
    let is_body = ["oon", "arth", "MB"].contains(&label.get(1..).unwrap_or_default());
    let rest = (label.strip_prefix("DE").or(label.strip_prefix("XE")))
        .map(|rest| rest.trim_start_matches(['-', '0']));
    match rest.and_then(|rest| rest.split(|c: char| !c.is_ascii_digit()).next()) {
        Some(number) if !number.is_empty() => Some(format!("DE{number}")),
        _ if label.is_empty() || is_body => None,
        _ => Some(moonpoly_diagnostic::words::visible(label).into_owned()),
    }
}

/// The number of Chebyshev series in each record of the segment that `summary` describes.
fn series_in_a_record(summary: &Summary) -> Result<usize, Cause> {
    let Summary { kind, frame, .. } = *summary;
    match kind {
        POSITIONS if J2000_FRAMES.contains(&frame) => Ok(AXES),
        STATES if J2000_FRAMES.contains(&frame) => Ok(2 * AXES),
        _ if IN_TCB.contains(&kind) => Err(Cause::InTcb),
        _ => Err(Cause::Unsupported {
            body: body_name(summary.target),
            kind,
            frame,
        }),
    }
}

#[derive(Debug)]
pub struct Segment {
    /// The NAIF code of its body.
    pub target: i32,
    pub centre: i32,
    /// Such as `DE440`.
    pub ephemeris: Option<String>,
    /// What both its summary and its records cover.
    pub covered: Interval,
    address: u64,
    /// When its first record begins.
    start: f64,
    /// The seconds that a record spans.
    step: f64,
    record_words: usize,
    records: u64,
    /// Chebyshev coefficients for one axis.
    terms: usize,
}

impl Segment {
    /// Reads the directory of the segment that `summary` describes.
    pub fn new(daf: &Daf, summary: &Summary) -> Result<Self, Cause> {
        let (first, last) = (summary.first_address, summary.last_address);
        let covered = Interval::of(summary);
        let series = series_in_a_record(summary)? as f64;
        if first < 1 || last < first.saturating_add(DIRECTORY as i32) {
            return Err(Cause::Damaged("a segment has impossible addresses"));
        }
        let needed = last as u64 * WORD as u64;
        if needed > daf.bytes.len() {
            return Err(Cause::Truncated {
                length: daf.bytes.len(),
                needed,
                promised: covered.whole_days(),
            });
        }

        let directory = daf.words(last as u64 + 1 - DIRECTORY as u64, DIRECTORY)?;
        let [start, step, size, records] = from_fn(|n| directory[n]);
        let coefficients = size - RECORD_HEAD as f64;
        let is_consistent = step > 0.0
            && covered.start <= covered.end
            && coefficients >= series
            && coefficients % series == 0.0
            && size <= LARGEST_RECORD
            && records >= 1.0
            && size * records + DIRECTORY as f64 == f64::from(last - first + 1);
        if !is_consistent {
            return Err(Cause::Damaged(
                "a segment's directory does not match its size",
            ));
        }
        Ok(Self {
            target: summary.target,
            centre: summary.centre,
            ephemeris: ephemeris_name(&summary.name),
            // An excerpt may be labelled with the dates that were requested, even if its source
            // lacked some.
            covered: Interval {
                start: covered.start.max(start),
                end: covered.end.min(start + step * records),
            },
            address: first as u64,
            start,
            step,
            record_words: size as usize,
            records: records as u64,
            terms: (coefficients / series) as usize,
        })
    }

    /// Loads into `record` the record that covers `time`, unless it is already loaded.
    pub fn load(&self, daf: &Daf, time: Epoch, record: &mut Record) -> Result<(), Cause> {
        let index = ((time.since(self.start) / self.step) as u64).min(self.records - 1);
        let address = self.address + index * self.record_words as u64;
        if record.address != address {
            *record = Record {
                address,
                words: daf.words(address, self.record_words)?,
                terms: self.terms,
            };
        }
        Ok(())
    }
}

/// The series of one interval. The default value holds no record.
#[derive(Default)]
pub struct Record {
    address: u64,
    words: Vec<f64>,
    terms: usize,
}

impl Record {
    fn half_length(&self) -> f64 {
        self.words[1]
    }

    /// `time` as the argument of the series, from −1 to 1.
    fn argument(&self, time: Epoch) -> Result<f64, Cause> {
        let x = time.since(self.words[0]) / self.half_length();
        if x.abs() <= LARGEST_ARGUMENT {
            Ok(x)
        } else {
            Err(Cause::Damaged("a record does not hold the time it should"))
        }
    }

    /// The coefficients of each degree in turn, from T0 up.
    fn coefficients(&self) -> impl Iterator<Item = Vector> {
        let [x, y, z] =
            from_fn(|axis| &self.words[RECORD_HEAD + axis * self.terms..][..self.terms]);
        x.iter().zip(y).zip(z).map(|((&x, &y), &z)| [x, y, z])
    }

    pub fn position(&self, time: Epoch) -> Result<Vector, Cause> {
        let x = self.argument(time)?;
        // T(k+1) = 2x·T(k) − T(k−1), started from T(−1) = x.
        let (mut before, mut value) = (x, 1.0);
        let mut sum = Vector::default();
        for coefficients in self.coefficients() {
            sum = from_fn(|axis| sum[axis] + value * coefficients[axis]);
            (before, value) = (value, 2.0 * x * value - before);
        }
        Ok(sum)
    }

    pub fn velocity(&self, time: Epoch) -> Result<Vector, Cause> {
        let x = self.argument(time)?;
        // The same rule, and its derivative: T′(k+1) = 2x·T′(k) + 2T(k) − T′(k−1).
        let (mut before, mut value) = (x, 1.0);
        let (mut slope_before, mut slope) = (1.0, 0.0);
        let mut sum = Vector::default();
        for coefficients in self.coefficients() {
            sum = from_fn(|axis| sum[axis] + slope * coefficients[axis]);
            (slope_before, slope) = (slope, 2.0 * x * slope + 2.0 * value - slope_before);
            (before, value) = (value, 2.0 * x * value - before);
        }
        Ok(sum.map(|rate| rate / self.half_length()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// T2(x) = 2x² − 1 and T3(x) = 4x³ − 3x, at x = 0.5 of an interval of 4 s.
    #[test]
    fn a_record_gives_its_series_and_their_derivatives() {
        let series = [
            [7.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, 1.0, 0.0],
            [0.0, 0.0, 0.0, 1.0],
        ];
        let record = Record {
            address: 1,
            words: [&[0.0, 2.0], series.as_flattened()].concat(),
            terms: 4,
        };
        let time = |seconds| Epoch::of(Date::J2000, NOON * DAY + seconds);
        assert_eq!(record.position(time(1.0)).unwrap(), [7.0, -0.5, -1.0]);
        assert_eq!(record.velocity(time(1.0)).unwrap(), [0.0, 1.0, 0.0]);
        assert!(record.position(time(2.1)).is_err());
    }

    #[test]
    fn jpl_s_labels_are_shortened_and_others_kept() {
        let labels = ["DE-0405LE-0405", "XE-0440LE-0440", "DE430", "INPOP19a"];
        assert_eq!(
            labels.map(|label| ephemeris_name(label).unwrap()),
            ["DE405", "DE440", "DE430", "INPOP19a"]
        );
        assert_eq!(
            ["", "Moon", "Xarth"].map(ephemeris_name),
            [None, None, None]
        );
    }
}
