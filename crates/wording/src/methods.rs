//! Phrases about the methods that tables are compared with.

use moonpoly_diagnostic::words::{counted, listed, thousands};
use moonpoly_proof::MatchedSpan;
use moonpoly_proof::findings::{CellGroup, NamedMethod, Regularity, Stretch};
use moonpoly_table::Quantity;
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
    let is_next_edition = span.method.method == next.method.method
        && years.is_some_and(|(year, next)| year + 1 == next);
    span.quantities == next.quantities && (span.method == next.method || is_next_edition)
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
    if spans[0].quantities != Quantity::ALL {
        let names = spans[0]
            .quantities
            .iter()
            .map(|quantity| quantity.name().to_owned());
        sentence = format!("in {} only, {sentence}", listed(names));
    }
    if named.edition.is_none() && named.method != Method::DEFAULT {
        sentence += &format!(" ({})", named.method);
    }
    if let ties @ 1.. = sum(|span| span.ties) {
        sentence += &format!("; rounding explains {} more", thousands(ties));
    }
    if let other_days @ 1.. = sum(|span| span.other_days) {
        let days = counted(other_days, "day");
        sentence +=
            &format!("; {days} computed slightly differently could only be checked statistically");
    }
    sentence
}

/// A sentence for each run of `spans` with one method. It gives their dates unless they cover all the
/// `dates` of the table.
pub fn agreements(spans: &[MatchedSpan], dates: Option<Stretch>) -> impl Iterator<Item = String> {
    spans.chunk_by(have_one_method).map(move |run| {
        let (sentence, covered) = (
            agreement(run),
            Stretch::new(run[0].dates.first, run[run.len() - 1].dates.last),
        );
        if Some(covered) == dates {
            return sentence;
        }
        format!("{}: {sentence}", stretch(covered))
    })
}

fn regularity(regularity: Regularity) -> String {
    let sides = |is: bool, one: &str, other: &str| if is { one } else { other }.to_owned();
    match regularity {
        Regularity::RunOfDays => "on runs of days".to_owned(),
        Regularity::Term(term) => format!("in {} a{}", term.quantity.label(), term.index),
        Regularity::NearTie => "near rounding ties".to_owned(),
        Regularity::Negative(is) => sides(is, "in negative values", "in positive values"),
        Regularity::RoundedUp(is) => sides(
            is,
            "where the method rounds up",
            "where the method rounds down",
        ),
        Regularity::RoundedOutwards(is) => sides(
            is,
            "where the method rounds away from zero",
            "where the method rounds towards zero",
        ),
        Regularity::Throughout => "less often in other cells".to_owned(),
        Regularity::WithWrongSign => "in cells whose sign may be wrong too".to_owned(),
        Regularity::JoinsHold => "where they do the joins no harm".to_owned(),
    }
}

/// The message for many `cells` that differ from `method` by up to `largest` units.
pub fn many_differences(method: &NamedMethod, cells: &CellGroup, largest: u64) -> String {
    let dates = Stretch::new(
        cells.dates[0].first,
        cells.dates[cells.dates.len() - 1].last,
    );
    let size = match largest {
        1 => "one unit".to_owned(),
        units => format!("up to {}", counted(units as usize, "unit")),
    };
    format!(
        "{} differ from {} by {size} ({})",
        counted(cells.count, "cell"),
        name(method),
        stretch(dates)
    )
}

/// What to make of many differences that have these `regularities` in common.
pub fn of_many_differences(regularities: &[Regularity]) -> Vec<String> {
    let cause = match regularities {
        [] => "they have nothing in common, so they may be copying errors, but each is too small for the table itself to confirm".to_owned(),
        _ => format!(
            "they lie {}, which suggests that the table was computed or rounded in a slightly different way",
            listed(regularities.iter().copied().map(regularity))
        ),
    };
    vec![
        cause,
        "none is changed as certain; compare a few with the book before taking the method's values"
            .to_owned(),
    ]
}
