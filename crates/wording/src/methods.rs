//! Phrases about the methods that tables are compared with.

use moonpoly_diagnostic::words::{counted, thousands};
use moonpoly_proof::MatchedSpan;
use moonpoly_proof::findings::NamedMethod;
use moonpoly_table::method::Method;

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
pub fn agreement(span: &MatchedSpan) -> String {
    let (identical, compared) = (thousands(span.identical), counted(span.compared, "cell"));
    let mut sentence = format!(
        "{identical} of {compared} are what {} gives",
        name(&span.method)
    );
    if span.method.edition.is_none() && span.method.method != Method::DEFAULT {
        sentence += &format!(" ({})", span.method.method);
    }
    if span.accepted > 0 {
        sentence += &format!("; rounding explains {} more", thousands(span.accepted));
    }
    if span.disturbed_days > 0 {
        let days = counted(span.disturbed_days, "day");
        sentence +=
            &format!("; {days} computed slightly differently could only be checked statistically");
    }
    sentence
}
