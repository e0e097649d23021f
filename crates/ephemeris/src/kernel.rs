//! The Moon and the Earth from the segments of an SPK kernel.

use std::array::from_fn;
use std::ops::RangeInclusive;

use moonpoly_table::Date;

use crate::Cause;
use crate::daf::{Daf, Summary};
use crate::segment::{Epoch, Interval, Record, Segment, Vector, length};

/// Distances in km that the Moon never leaves; its true range is 356,000 to
/// 407,000.
const LUNAR_DISTANCES: RangeInclusive<f64> = 340_000.0..=420_000.0;
/// The Earth's speed in km/s is 29.3 to 30.3.
const ORBITAL_SPEEDS: RangeInclusive<f64> = 28.0..=32.0;

/// A body about its centre, by their NAIF codes.
#[derive(Clone, Copy)]
struct Body {
    target: i32,
    centre: i32,
    name: &'static str,
}

const MOON: Body = Body {
    target: 301,
    centre: 3,
    name: "the Moon (301) about the Earth-Moon barycentre (3)",
};
const EARTH: Body = Body {
    target: 399,
    centre: 3,
    name: "the Earth (399) about the Earth-Moon barycentre (3)",
};
const BARYCENTRE: Body = Body {
    target: 3,
    centre: 0,
    name: "the Earth-Moon barycentre (3) about the solar system's (0)",
};

impl Body {
    fn is_in(self, summary: &Summary) -> bool {
        summary.target == self.target && summary.centre == self.centre
    }

    /// Its segments, of which there must be one.
    fn segments(self, daf: &Daf, summaries: &[Summary]) -> Result<Vec<Segment>, Cause> {
        let own = summaries.iter().filter(|summary| self.is_in(summary));
        let segments: Vec<Segment> = own
            .map(|summary| Segment::new(daf, summary, self.name))
            .collect::<Result<_, _>>()?;
        if segments.is_empty() {
            let others = summaries
                .first()
                .and_then(|summary| Interval::of(summary).whole_days());
            return Err(Cause::MissingBody {
                body: self.name,
                others,
            });
        }
        Ok(segments)
    }
}

/// The stretches of time that `segments` cover without a gap.
fn union(segments: &[Segment]) -> Vec<Interval> {
    let mut covered: Vec<Interval> = segments.iter().map(|segment| segment.covered).collect();
    covered.sort_by(|a, b| a.start.total_cmp(&b.start));
    covered.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    covered
}

fn intersection(one: &[Interval], other: &[Interval]) -> Vec<Interval> {
    one.iter()
        .flat_map(|a| {
            other.iter().map(|b| Interval {
                start: a.start.max(b.start),
                end: a.end.min(b.end),
            })
        })
        .filter(|overlap| overlap.start < overlap.end)
        .collect()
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

/// How the Earth is placed about the barycentre.
#[derive(Debug)]
enum Earth {
    Segments(Vec<Segment>),
    /// Opposite the Moon, by this ratio of their masses.
    MassRatio(f64),
}

#[derive(Debug)]
pub struct Kernel {
    daf: Daf,
    moon: Vec<Segment>,
    earth: Earth,
    barycentre: Vec<Segment>,
    pub name: String,
    pub spans: Vec<RangeInclusive<Date>>,
}

impl Kernel {
    /// With a `mass_ratio`, the Earth needs no segment.
    pub fn new(daf: Daf, mass_ratio: Option<f64>) -> Result<Self, Cause> {
        let summaries = daf.summaries()?;
        let moon = MOON.segments(&daf, &summaries)?;
        let mut covered = union(&moon);
        let earth = match mass_ratio {
            Some(ratio) => Earth::MassRatio(ratio),
            None => {
                let segments = EARTH.segments(&daf, &summaries)?;
                covered = intersection(&covered, &union(&segments));
                Earth::Segments(segments)
            }
        };
        let barycentre = BARYCENTRE.segments(&daf, &summaries)?;
        let covered = intersection(&covered, &union(&barycentre));
        let spans: Vec<_> = covered
            .into_iter()
            .filter_map(Interval::whole_days)
            .collect();
        if spans.is_empty() {
            return Err(Cause::NoWholeDay);
        }
        let last_moon = summaries.iter().rfind(|summary| MOON.is_in(summary));
        let name = ephemeris_name(last_moon.map_or("", |summary| &summary.name));
        Ok(Self {
            daf,
            moon,
            earth,
            barycentre,
            name,
            spans,
        })
    }

    /// `latest`, made the record of `segments` that holds `time`.
    fn record<'r>(
        &self,
        segments: &[Segment],
        time: Epoch,
        latest: &'r mut Record,
    ) -> Result<&'r Record, Cause> {
        // A later segment overrides an earlier one.
        let segment = segments
            .iter()
            .rfind(|segment| segment.covered.contains(time));
        segment
            .ok_or(Cause::Damaged("it has a gap within a day"))?
            .load(&self.daf, time, latest)?;
        Ok(latest)
    }
}

/// A reader that keeps each body's latest record.
pub struct Cursor<'a> {
    kernel: &'a Kernel,
    moon: Record,
    earth: Record,
    barycentre: Record,
}

impl<'a> Cursor<'a> {
    pub fn new(kernel: &'a Kernel) -> Self {
        Self {
            kernel,
            moon: Record::default(),
            earth: Record::default(),
            barycentre: Record::default(),
        }
    }

    /// The Moon's geometric position from the Earth's centre.
    pub fn moon(&mut self, time: Epoch) -> Result<Vector, Cause> {
        let kernel = self.kernel;
        let moon = kernel
            .record(&kernel.moon, time, &mut self.moon)?
            .position(time)?;
        let earth = match &kernel.earth {
            Earth::MassRatio(ratio) => moon.map(|x| -x / ratio),
            Earth::Segments(segments) => kernel
                .record(segments, time, &mut self.earth)?
                .position(time)?,
        };
        let position = from_fn(|axis| moon[axis] - earth[axis]);
        let is_possible = LUNAR_DISTANCES.contains(&length(&position));
        is_possible
            .then_some(position)
            .ok_or(Cause::Damaged("it puts the Moon at an impossible distance"))
    }

    /// The Earth's velocity about the barycentre of the solar system.
    pub fn earth_velocity(&mut self, time: Epoch) -> Result<Vector, Cause> {
        let kernel = self.kernel;
        let barycentre = kernel
            .record(&kernel.barycentre, time, &mut self.barycentre)?
            .velocity(time)?;
        let earth = match &kernel.earth {
            Earth::MassRatio(ratio) => kernel
                .record(&kernel.moon, time, &mut self.moon)?
                .velocity(time)?
                .map(|x| -x / ratio),
            Earth::Segments(segments) => kernel
                .record(segments, time, &mut self.earth)?
                .velocity(time)?,
        };
        let velocity = from_fn(|axis| barycentre[axis] + earth[axis]);
        let is_possible = ORBITAL_SPEEDS.contains(&length(&velocity));
        is_possible
            .then_some(velocity)
            .ok_or(Cause::Damaged("it gives the Earth an impossible speed"))
    }
}
