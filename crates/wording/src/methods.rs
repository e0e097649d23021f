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

/// The year of the edition whose method `span` has, if that method is only presumed.
fn presumed_year(span: &MatchedSpan) -> Option<i32> {
    let edition = span.method.edition.filter(|own| !own.is_verified())?;
    Some(edition.year())
}

/// Whether `span` and the `next` can share a sentence. Most editions are presumed to have the
/// method of the one before.
fn have_one_method(span: &MatchedSpan, next: &MatchedSpan) -> bool {
    let years = presumed_year(span).zip(presumed_year(next));
    span.method == next.method
        || (span.method.method == next.method.method
            && years.is_some_and(|(year, next)| year + 1 == next))
}

/// The name of the one method of `spans`.
fn shared_name(spans: &[MatchedSpan]) -> String {
    match presumed_year(&spans[0]).zip(spans.last().and_then(presumed_year)) {
        Some((first, last)) if first < last => {
            format!("the presumed method of the editions of {first} to {last}")
        }
        _ => name(&spans[0].method),
    }
}

/// `6,250 of 6,256 cells are what the 2012 edition's method gives`, with what that leaves open.
fn agreement(spans: &[MatchedSpan]) -> String {
    let named = &spans[0].method;
    let sum = |count: fn(&MatchedSpan) -> usize| spans.iter().map(count).sum::<usize>();
    let (identical, compared) = (
        thousands(sum(|span| span.identical)),
        counted(sum(|span| span.compared), "cell"),
    );
    let mut sentence = format!(
        "{identical} of {compared} are what {} gives",
        shared_name(spans)
    );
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
    spans.chunk_by(have_one_method).map(move |run| {
        let sentence = agreement(run);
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
