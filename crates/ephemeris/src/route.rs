//! Which segments lead from the Earth to the Moon at each time, by NAIF's rules
//! ("SPK Required Reading", "Data Precedence").
//!
//! Among the segments for a body that cover a time, the last in the file is used, whatever its
//! centre. That centre is then looked up in the same way, until the chain ends.

use std::collections::BTreeSet;

use crate::daf::{MOON, SOLAR_SYSTEM_BARYCENTRE, Summary};
use crate::segment::{Interval, Segment};

/// The Moon, the `observer`, and every centre that a chain from them can pass.
pub fn bodies(summaries: &[Summary], observer: i32) -> BTreeSet<i32> {
    let mut bodies = BTreeSet::new();
    let mut waiting = vec![MOON, observer];
    while let Some(body) = waiting.pop() {
        if body != SOLAR_SYSTEM_BARYCENTRE && bodies.insert(body) {
            let own = summaries.iter().filter(|summary| summary.target == body);
            waiting.extend(own.map(|summary| summary.centre));
        }
    }
    bodies
}

/// The segments used during one interval, by their indices.
#[derive(Debug)]
pub struct Route {
    pub covered: Interval,
    /// From the Moon to the first centre that it shares with the observer.
    pub moon: Vec<usize>,
    /// From the observer to that centre.
    pub observer: Vec<usize>,
    /// From the observer to the barycentre of the solar system.
    pub orbit: Vec<usize>,
}

/// A body, its centre, that one's centre, and so on.
struct Chain {
    bodies: Vec<i32>,
    /// One between each two bodies.
    segments: Vec<usize>,
}

impl Chain {
    fn from(body: i32, segments: &[Segment], during: Interval) -> Self {
        let mut chain = Self {
            bodies: vec![body],
            segments: Vec::new(),
        };
        let mut last = body;
        while let Some(index) = (segments.iter())
            .rposition(|segment| segment.target == last && segment.covered.holds(during))
        {
            last = segments[index].centre;
            if chain.bodies.contains(&last) {
                break;
            }
            chain.bodies.push(last);
            chain.segments.push(index);
        }
        chain
    }

    /// The segments as far as `body`, if the chain passes it.
    fn to(&self, body: i32) -> Option<Vec<usize>> {
        let links = self.bodies.iter().position(|&own| own == body)?;
        Some(self.segments[..links].to_vec())
    }
}

fn route(segments: &[Segment], observer: i32, covered: Interval) -> Option<Route> {
    let [moon, observer] = [MOON, observer].map(|body| Chain::from(body, segments, covered));
    let shared = *(moon.bodies.iter()).find(|body| observer.bodies.contains(body))?;
    Some(Route {
        covered,
        moon: moon.to(shared)?,
        observer: observer.to(shared)?,
        orbit: observer.to(SOLAR_SYSTEM_BARYCENTRE)?,
    })
}

/// A route for each stretch of time in which no segment begins or ends, if it
/// has one. They are in order.
pub fn routes(segments: &[Segment], observer: i32) -> Vec<Route> {
    let mut changes: Vec<f64> = (segments.iter())
        .flat_map(|segment| [segment.covered.start, segment.covered.end])
        .collect();
    changes.sort_by(f64::total_cmp);
    changes.dedup();
    (changes.iter().zip(changes.iter().skip(1)))
        .filter_map(|(&start, &end)| route(segments, observer, Interval { start, end }))
        .collect()
}
