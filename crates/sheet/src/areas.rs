//! The larger parts of a page that are shown with a finding: a hole, a day, or the whole page.

use moonpoly_container::clipping::AreaRequest;
use moonpoly_diagnostic::SourceDefect;
use moonpoly_proof::{DatedDay, Kind};
use moonpoly_review::{Located, Review};
use moonpoly_text::{Anchor, Location};

/// The most unread pages that are shown for one finding. Each takes up to 300 kB.
const MAX_PAGES: usize = 8;

fn page_of(location: Location) -> Option<(u32, usize)> {
    match location.anchor {
        Anchor::Page { page, .. } => Some((location.source, page as usize)),
        Anchor::Text | Anchor::Cell(_) => None,
    }
}

/// The part of `page` that has these `days`. It is the whole page if one of them is not on it.
fn around(review: &Review, (source, page): (u32, usize), days: &[Option<usize>]) -> AreaRequest {
    let of_day = |day: &Option<usize>| {
        let cells = &review.document.reading.locations[(*day)?].cells;
        (page_of(cells[0]) == Some((source, page))).then(|| cells.map(|cell| cell.span))
    };
    let spans: Option<Vec<_>> = days.iter().map(of_day).collect();
    AreaRequest {
        page,
        spans: spans.unwrap_or_default().concat(),
    }
}

/// The first day that is at or after `location` in its source.
fn day_at(review: &Review, location: Location) -> Option<usize> {
    let days = review.document.reading.locations.iter().enumerate();
    let after = days.filter(|(_, day)| {
        day.cells[0].source == location.source && day.cells[0].span >= location.span
    });
    after
        .min_by_key(|(_, day)| day.cells[0].span)
        .map(|(index, _)| index)
}

/// The areas to show with `located`, which are in the source that has its location.
pub fn of(review: &Review, located: &Located) -> Vec<AreaRequest> {
    let Some((location, page)) = located.location.and_then(|own| Some((own, page_of(own)?))) else {
        return Vec::new();
    };
    let day_of = |date| DatedDay::find(&review.days, date);
    let days = match &located.finding.kind {
        Kind::LostDays { dates, .. } => vec![day_of(dates.first + -1), day_of(dates.last + 1)],
        Kind::MissingCells { .. } => located
            .finding
            .cells()
            .iter()
            .map(|cell| Some(cell.day))
            .collect(),
        Kind::Irregular(SourceDefect::MissingHeadings { .. }) => vec![day_at(review, location)],
        Kind::Irregular(SourceDefect::UnreadPages { pages, .. }) => {
            let whole = |number: &usize| AreaRequest {
                page: number - 1,
                spans: Vec::new(),
            };
            return pages.iter().take(MAX_PAGES).map(whole).collect();
        }
        _ => return Vec::new(),
    };
    vec![around(review, page, &days)]
}
