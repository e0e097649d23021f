//! Positions from the Chebyshev segments of an SPK kernel ("SPK Required Reading", types 2 and 3).

use std::array::from_fn;
use std::ops::RangeInclusive;

use moonpoly_table::Date;

use crate::Cause;
use crate::daf::{Daf, Summary};

/// Kilometres, or kilometres a second, on the axes of the ICRF.
pub type Vector = [f64; 3];

const DAY: f64 = 86_400.0;
const MOON: usize = 0;
const EARTH: usize = 1;
const BARYCENTRE: usize = 2;
const BODIES: [((i32, i32), &str); 3] = [
    (
        (301, 3),
        "the Moon (301) about the Earth-Moon barycentre (3)",
    ),
    (
        (399, 3),
        "the Earth (399) about the Earth-Moon barycentre (3)",
    ),
    (
        (3, 0),
        "the Earth-Moon barycentre (3) about the solar system's (0)",
    ),
];
/// Words in a record, at most. JPL's have 41; the bound keeps a damaged size from taking memory.
const LARGEST_RECORD: f64 = 1024.0;
/// Distances in km that the Moon never leaves; its true range is 356,000 to 407,000.
const LUNAR_DISTANCES: RangeInclusive<f64> = 340_000.0..=420_000.0;
/// The Earth's speed in km/s is 29.3 to 30.3.
const ORBITAL_SPEEDS: RangeInclusive<f64> = 28.0..=32.0;

/// TDB seconds from J2000 in two parts, since one `f64` resolves only 0.2 µs by 2060.
#[derive(Clone, Copy, Debug)]
pub struct Epoch {
    midnight: f64,
    seconds: f64,
}

impl Epoch {
    /// So many `seconds` after 0h of `date`.
    pub fn of(date: Date, seconds: f64) -> Self {
        Self {
            midnight: (f64::from(date.number()) - 0.5) * DAY,
            seconds,
        }
    }

    pub fn earlier(self, seconds: f64) -> Self {
        Self {
            seconds: self.seconds - seconds,
            ..self
        }
    }

    fn since(self, origin: f64) -> f64 {
        (self.midnight - origin) + self.seconds
    }
}

pub fn length(vector: &Vector) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

#[derive(Debug)]
struct Segment {
    times: [f64; 2],
    address: u64,
    start: f64,
    interval: f64,
    record_words: usize,
    records: u64,
    /// Chebyshev coefficients for one axis.
    terms: usize,
}

/// The whole days within `times`.
fn whole_days([start, end]: [f64; 2]) -> Option<RangeInclusive<Date>> {
    let date = |days: f64| Date::J2000 + days as i32;
    Some(date((start / DAY + 0.5).ceil())..=date((end / DAY - 0.5).floor()))
        .filter(|days| !days.is_empty())
}

impl Segment {
    fn new(daf: &Daf, summary: &Summary, body: &'static str) -> Result<Self, Cause> {
        let Summary {
            times,
            frame,
            kind,
            words: [first, last],
            ..
        } = *summary;
        if frame != 1 || !matches!(kind, 2 | 3) {
            return Err(Cause::Unsupported { body, kind, frame });
        } else if first < 1 || last < first.saturating_add(4) {
            return Err(Cause::Damaged("a segment has impossible addresses"));
        } else if last as u64 * 8 > daf.bytes.len() {
            let promised = whole_days(times)
                .map(|days| format!(" to cover {} to {}", days.start(), days.end()));
            return Err(Cause::Truncated {
                length: daf.bytes.len(),
                needed: last as u64 * 8,
                promised: promised.unwrap_or_default(),
            });
        }
        let directory = daf.words(last as u64 - 3, 4)?;
        let [start, interval, size, records] = from_fn(|n| directory[n]);
        // Type 3 adds three series for the velocity, which the positions imply.
        let series = if kind == 2 { 3.0 } else { 6.0 };
        let consistent = interval > 0.0
            && times[0] <= times[1]
            && (2.0 + series..=LARGEST_RECORD).contains(&size)
            && (size - 2.0) % series == 0.0
            && records >= 1.0
            && size * records + 4.0 == f64::from(last - first + 1);
        if !consistent {
            return Err(Cause::Damaged(
                "a segment's directory does not match its size",
            ));
        }
        let terms = ((size - 2.0) / series) as usize;
        Ok(Self {
            times,
            address: first as u64,
            start,
            interval,
            record_words: size as usize,
            records: records as u64,
            terms,
        })
    }
}

/// The stretches of time that `segments` cover without a gap.
fn union(segments: &[Segment]) -> Vec<[f64; 2]> {
    let mut times: Vec<[f64; 2]> = segments.iter().map(|segment| segment.times).collect();
    times.sort_by(|a, b| a[0].total_cmp(&b[0]));
    times.dedup_by(|next, kept| {
        let touches = next[0] <= kept[1];
        if touches {
            kept[1] = kept[1].max(next[1]);
        }
        touches
    });
    times
}

fn intersection(a: Vec<[f64; 2]>, b: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let overlaps = a
        .iter()
        .flat_map(|a| b.iter().map(|b| [a[0].max(b[0]), a[1].min(b[1])]));
    overlaps.filter(|[start, end]| start < end).collect()
}

/// `DE440` from JPL's segment name `DE-0440LE-0440`; any other name as it is.
fn ephemeris_name(segment: &str) -> String {
    let rest = segment
        .strip_prefix("DE")
        .map(|rest| rest.trim_start_matches(['-', '0']));
    match rest.and_then(|rest| rest.split(|c: char| !c.is_ascii_digit()).next()) {
        Some(number) if !number.is_empty() => format!("DE{number}"),
        _ if segment.is_empty() => "an unnamed kernel".to_owned(),
        _ => moonpoly_table::words::visible(segment).into_owned(),
    }
}

#[derive(Debug)]
pub struct Kernel {
    daf: Daf,
    segments: [Vec<Segment>; 3],
    /// Where given, the Earth is placed opposite the Moon by this ratio of masses.
    mass_ratio: Option<f64>,
    pub name: String,
    pub spans: Vec<RangeInclusive<Date>>,
}

impl Kernel {
    pub fn new(daf: Daf, mass_ratio: Option<f64>) -> Result<Self, Cause> {
        let summaries = daf.summaries()?;
        let mut segments: [Vec<Segment>; 3] = Default::default();
        for (n, (bodies, body)) in BODIES.into_iter().enumerate() {
            let own = summaries.iter().filter(|summary| summary.bodies == bodies);
            segments[n] = own
                .map(|summary| Segment::new(&daf, summary, body))
                .collect::<Result<_, _>>()?;
            if segments[n].is_empty() && !(n == EARTH && mass_ratio.is_some()) {
                let others = summaries
                    .first()
                    .and_then(|summary| whole_days(summary.times));
                let others = others.map(|days| {
                    format!(
                        ", though it covers {} to {} for other bodies",
                        days.start(),
                        days.end()
                    )
                });
                return Err(Cause::MissingBody {
                    body,
                    others: others.unwrap_or_default(),
                });
            }
        }
        let times = segments
            .iter()
            .filter(|own| !own.is_empty())
            .map(|own| union(own))
            .reduce(intersection);
        let spans: Vec<_> = times.into_iter().flatten().filter_map(whole_days).collect();
        if spans.is_empty() {
            return Err(Cause::NoWholeDay);
        }
        let moon = summaries
            .iter()
            .rfind(|summary| summary.bodies == BODIES[MOON].0);
        let name = ephemeris_name(moon.map_or("", |summary| &summary.name));
        Ok(Self {
            daf,
            segments,
            mass_ratio,
            name,
            spans,
        })
    }
}

/// A reader that keeps each body's latest record.
pub struct Cursor<'a> {
    kernel: &'a Kernel,
    records: [(u64, Vec<f64>); 3],
}

impl<'a> Cursor<'a> {
    pub fn new(kernel: &'a Kernel) -> Self {
        Self {
            kernel,
            records: Default::default(),
        }
    }

    /// The position of `body`, or with `RATE` its velocity.
    fn state<const RATE: bool>(&mut self, body: usize, time: Epoch) -> Result<Vector, Cause> {
        // A later segment overrides an earlier one.
        let covers = |segment: &&Segment| {
            time.since(segment.times[0]) >= 0.0 && time.since(segment.times[1]) <= 0.0
        };
        let segment = self.kernel.segments[body]
            .iter()
            .rfind(covers)
            .ok_or(Cause::Damaged("it has a gap within a day"))?;
        let index =
            ((time.since(segment.start) / segment.interval) as u64).min(segment.records - 1);
        let address = segment.address + index * segment.record_words as u64;
        let (held, record) = &mut self.records[body];
        if *held != address {
            *record = self.kernel.daf.words(address, segment.record_words)?;
            *held = address;
        }
        let (x, n) = (time.since(record[0]) / record[1], segment.terms);
        if !(-1.001..=1.001).contains(&x) {
            return Err(Cause::Damaged("a record does not hold the time it should"));
        }
        // T(k+1) = 2x·T(k) − T(k−1), started from T(−1) = x; and that rule's derivative.
        let (mut t, mut slope, mut sum) = ([x, 1.0], [1.0, 0.0], [0.0; 3]);
        for k in 0..n {
            let weight = if RATE { slope[1] / record[1] } else { t[1] };
            sum = from_fn(|axis| sum[axis] + weight * record[2 + axis * n + k]);
            slope = [slope[1], 2.0 * (x * slope[1] + t[1]) - slope[0]];
            t = [t[1], 2.0 * x * t[1] - t[0]];
        }
        Ok(sum)
    }

    /// The Moon's geometric position from the Earth's centre.
    pub fn moon(&mut self, time: Epoch) -> Result<Vector, Cause> {
        let moon = self.state::<false>(MOON, time)?;
        let earth = match self.kernel.mass_ratio {
            Some(ratio) => moon.map(|x| -x / ratio),
            None => self.state::<false>(EARTH, time)?,
        };
        let position = from_fn(|axis| moon[axis] - earth[axis]);
        let sane = LUNAR_DISTANCES.contains(&length(&position));
        sane.then_some(position)
            .ok_or(Cause::Damaged("it puts the Moon at an impossible distance"))
    }

    /// The Earth's velocity about the barycentre of the solar system.
    pub fn earth_velocity(&mut self, time: Epoch) -> Result<Vector, Cause> {
        let barycentre = self.state::<true>(BARYCENTRE, time)?;
        let earth = match self.kernel.mass_ratio {
            Some(ratio) => self.state::<true>(MOON, time)?.map(|x| -x / ratio),
            None => self.state::<true>(EARTH, time)?,
        };
        let velocity = from_fn(|axis| barycentre[axis] + earth[axis]);
        let sane = ORBITAL_SPEEDS.contains(&length(&velocity));
        sane.then_some(velocity)
            .ok_or(Cause::Damaged("it gives the Earth an impossible speed"))
    }
}
