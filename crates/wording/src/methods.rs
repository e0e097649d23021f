//! Phrases about the methods that tables are compared with.

use moonpoly_diagnostic::words::{counted, thousands};
use moonpoly_proof::MatchedSpan;
use moonpoly_proof::findings::{NamedMethod, Stretch};
use moonpoly_table::method::Method;

use crate::dates::stretch;

/// `DE405, IAU 2006/2000A precession-nutation, …`
pub fn conventions(named: &NamedMethod) -> String {
    format!("{}, {}", named.ephemeris, named.method)
}

/// `the 2012 edition's method`
pub fn name(named: &NamedMethod) -> String {
    let is_default = Method {
        source: Method::DEFAULT.source,
        ..named.method
    } == Method::DEFAULT;
    match named.edition {
        Some(edition) if edition.is_verified() => {
            format!("the {} edition's method", edition.year())
        }
        Some(edition) => format!("the {} edition's presumed method", edition.year()),
        None if is_default => format!("moonpoly's own method with {}", named.ephemeris),
        None => format!("the table's own method with {}", named.ephemeris),
    }
}

/// `6,250 of 6,256 cells are what the 2012 edition's method gives`, with what that leaves open.
fn agreement(named: &NamedMethod, spans: &[MatchedSpan]) -> String {
    let sum = |count: fn(&MatchedSpan) -> usize| spans.iter().map(count).sum::<usize>();
    let (identical, compared) = (
        thousands(sum(|span| span.identical)),
        counted(sum(|span| span.compared), "cell"),
    );
    let mut sentence = format!("{identical} of {compared} are what {} gives", name(named));
    if named.edition.is_none() && named.method != Method::DEFAULT {
        sentence += &format!(" ({})", named.method);
    }
    if let accepted @ 1.. = sum(|span| span.accepted) {
        sentence += &format!("; rounding explains {} more", thousands(accepted));
    }
    if let disturbed @ 1.. = sum(|span| span.disturbed_days) {
        let days = counted(disturbed, "day");
        sentence +=
            &format!("; {days} computed slightly differently could only be checked statistically");
    }
    sentence
}

/// A sentence for each run of `spans` with one method. It gives their dates unless they are all the
/// `cells` of the table.
pub fn agreements(spans: &[MatchedSpan], cells: usize) -> impl Iterator<Item = String> {
    spans
        .chunk_by(|span, next| span.method == next.method)
        .map(move |run| {
            let sentence = agreement(&run[0].method, run);
            if run.iter().map(|span| span.compared).sum::<usize>() == cells {
                return sentence;
            }
            format!(
                "{}: {sentence}",
                stretch(Stretch::new(
                    run[0].dates.first,
                    run[run.len() - 1].dates.last
                ))
            )
        })
}
