//! The Moon and the Earth from the segments of an SPK kernel.

use std::array::from_fn;
use std::ops::RangeInclusive;

use moonpoly_diagnostic::words::listed;
use moonpoly_table::Date;

use crate::daf::{Daf, EARTH, EARTH_MOON_BARYCENTRE, MOON, Summary, body_name};
use crate::error::Cause;
use crate::route::{self, Route};
use crate::segment::{DAY, Epoch, Interval, Record, Segment, Vector, length};

/// The Moon's distance in km is always within this range. Its true range is 356,000 to 407,000.
const LUNAR_DISTANCES: RangeInclusive<f64> = 340_000.0..=420_000.0;
/// The Earth's speed in km/s is 29.3 to 30.3.
const ORBITAL_SPEEDS: RangeInclusive<f64> = 28.0..=32.0;
/// The codes under which a kernel gives the offset of the Earth's time scale from its own: TT −
/// TDB, or TCG − TCB.
const TT_MINUS_TDB: i32 = 1_000_000_001;
const TCG_MINUS_TCB: i32 = 1_000_000_002;

fn has_body(summaries: &[Summary], body: i32) -> bool {
    summaries.iter().any(|summary| summary.target == body)
}

/// The runs of whole days that `routes` cover without a gap.
fn spans(routes: &[Route]) -> Vec<RangeInclusive<Date>> {
    let runs = routes.chunk_by(|route, next| route.covered.end == next.covered.start);
    runs.filter_map(|run| {
        let (start, end) = (run.first()?.covered.start, run.last()?.covered.end);
        Interval { start, end }.whole_days()
    })
    .collect()
}

/// Explains why the `summaries` do not give the Moon for a single whole day.
fn why_uncovered(summaries: &[Summary], observer: i32) -> Cause {
    let bodies = route::bodies(summaries, observer);
    let mut in_turn = [MOON, observer].into_iter().chain(bodies);
    match in_turn.find(|&body| !has_body(summaries, body)) {
        Some(body) => Cause::MissingBody {
            body: body_name(body),
            others: (summaries.first()).and_then(|summary| Interval::of(summary).whole_days()),
        },
        None => Cause::NoWholeDay,
    }
}

#[derive(Debug)]
pub struct Kernel {
    daf: Daf,
    segments: Vec<Segment>,
    routes: Vec<Route>,
    /// If given, the routes start from the Earth-Moon barycentre, and the Earth
    /// is opposite the Moon by this ratio of their masses.
    mass_ratio: Option<f64>,
    pub spans: Vec<RangeInclusive<Date>>,
}

impl Kernel {
    /// With a `mass_ratio`, the Earth needs no segment.
    pub fn new(daf: Daf, mass_ratio: Option<f64>) -> Result<Self, Cause> {
        let summaries = daf.summaries()?;
        if has_body(&summaries, TCG_MINUS_TCB) && !has_body(&summaries, TT_MINUS_TDB) {
            return Err(Cause::InTcb);
        }
        let observer = mass_ratio.map_or(EARTH, |_| EARTH_MOON_BARYCENTRE);
        let bodies = route::bodies(&summaries, observer);
        let segments: Vec<Segment> = (summaries.iter())
            .filter(|summary| bodies.contains(&summary.target))
            .map(|summary| Segment::new(&daf, summary))
            .collect::<Result<_, _>>()?;
        let routes = route::routes(&segments, observer);
        let spans = spans(&routes);
        if spans.is_empty() {
            return Err(why_uncovered(&summaries, observer));
        }
        Ok(Self {
            daf,
            segments,
            routes,
            mass_ratio,
            spans,
        })
    }

    /// The routes from the first that ends after `time`.
    fn routes_from(&self, time: Epoch) -> &[Route] {
        &self.routes[self
            .routes
            .partition_point(|route| time.since(route.covered.end) >= 0.0)..]
    }

    fn routes_on(&self, date: Date) -> impl Iterator<Item = &Route> {
        let end = Epoch::of(date, DAY);
        (self.routes_from(Epoch::of(date, 0.0)).iter())
            .take_while(move |route| end.since(route.covered.start) > 0.0)
    }

    fn route_at(&self, time: Epoch) -> Result<&Route, Cause> {
        // The very end of a route still belongs to it.
        let later = self.routes.len() - self.routes_from(time).len();
        let mut near = self.routes.iter().take(later + 1).rev().take(2);
        match near.find(|route| route.covered.contains(time)) {
            Some(route) => Ok(route),
            None => Err(Cause::Damaged("it has a gap within a day")),
        }
    }

    fn names<'a>(&'a self, routes: impl Iterator<Item = &'a Route>) -> Vec<Option<&'a str>> {
        let mut names = Vec::new();
        for &index in routes.flat_map(|route| route.moon.iter().chain(&route.observer)) {
            let name = self.segments[index].ephemeris.as_deref();
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// The names of the ephemerides that give the Moon on `dates`, or at any time if it covers none
    /// of them. The Earth's orbit is used only for aberration and is not counted. Segments without
    /// a name are called after their `file`.
    pub fn name(&self, dates: impl Iterator<Item = Date>, file: &str) -> String {
        let mut names = self.names(dates.flat_map(|date| self.routes_on(date)));
        if names.is_empty() {
            names = self.names(self.routes.iter());
        }
        listed(
            names
                .into_iter()
                .map(|name| name.unwrap_or(file).to_owned()),
        )
    }
}

/// A reader that keeps each segment's latest record.
pub struct Cursor<'a> {
    kernel: &'a Kernel,
    records: Vec<Record>,
}

impl<'a> Cursor<'a> {
    pub fn new(kernel: &'a Kernel) -> Self {
        Self {
            kernel,
            records: kernel.segments.iter().map(|_| Record::default()).collect(),
        }
    }

    /// The sum of the positions or velocities that `part` takes from each segment of `chain`.
    fn along(
        &mut self,
        chain: &[usize],
        time: Epoch,
        part: impl Fn(&Record, Epoch) -> Result<Vector, Cause>,
    ) -> Result<Vector, Cause> {
        let mut sum = Vector::default();
        for &index in chain {
            let record = &mut self.records[index];
            self.kernel.segments[index].load(&self.kernel.daf, time, record)?;
            let link = part(record, time)?;
            sum = from_fn(|axis| sum[axis] + link[axis]);
        }
        Ok(sum)
    }

    /// The Moon's geometric position from the Earth's centre.
    pub fn moon(&mut self, time: Epoch) -> Result<Vector, Cause> {
        let route = self.kernel.route_at(time)?;
        let moon = self.along(&route.moon, time, Record::position)?;
        let earth = match self.kernel.mass_ratio {
            Some(ratio) => moon.map(|x| -x / ratio),
            None => self.along(&route.observer, time, Record::position)?,
        };
        let position = from_fn(|axis| moon[axis] - earth[axis]);
        if !LUNAR_DISTANCES.contains(&length(&position)) {
            return Err(Cause::Damaged("it puts the Moon at an impossible distance"));
        }
        Ok(position)
    }

    /// The Earth's position or velocity about the barycentre of the solar system, as `part` selects.
    fn earth(
        &mut self,
        time: Epoch,
        part: impl Fn(&Record, Epoch) -> Result<Vector, Cause> + Copy,
    ) -> Result<Vector, Cause> {
        let route = self.kernel.route_at(time)?;
        let observer = self.along(&route.orbit, time, part)?;
        let Some(ratio) = self.kernel.mass_ratio else {
            return Ok(observer);
        };
        let moon = self.along(&route.moon, time, part)?;
        Ok(from_fn(|axis| observer[axis] - moon[axis] / ratio))
    }

    pub fn earth_position(&mut self, time: Epoch) -> Result<Vector, Cause> {
        self.earth(time, Record::position)
    }

    pub fn earth_velocity(&mut self, time: Epoch) -> Result<Vector, Cause> {
        let velocity = self.earth(time, Record::velocity)?;
        if !ORBITAL_SPEEDS.contains(&length(&velocity)) {
            return Err(Cause::Damaged("it gives the Earth an impossible speed"));
        }
        Ok(velocity)
    }
}
