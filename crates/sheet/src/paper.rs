//! Clippings of the source's pages, embedded in the sheet.

use std::collections::BTreeMap;
use std::fmt::{self, Write as _};

use base64::display::Base64Display;
use base64::engine::general_purpose::STANDARD;
use moonpoly_container::clipping::{self, ClipRequest, Clipping, Png};
use moonpoly_review::{Document, Review};
use moonpoly_table::CellId;
use moonpoly_text::Anchor;

use crate::cards::Cards;
use crate::{Section, areas};

/// What a clipping shows, by its index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shown {
    Card(usize),
    /// A finding that concerns no cell, such as one about a heading.
    Finding(usize),
}

/// The request for `cell`, shown with the other cells of its day on the same line.
fn in_its_day(document: &Document, cell: CellId) -> ClipRequest {
    let subject = document.reading.location(cell);
    let line = document.coordinates(subject).line_range;
    let cells = (document.reading.locations[cell.day].cells.iter())
        .filter(|own| own.source == subject.source);
    let row = (cells.map(|location| location.span.range()))
        .filter(|range| line.contains(&range.start))
        .fold(subject.span.range(), |row, range| {
            row.start.min(range.start)..row.end.max(range.end)
        });
    ClipRequest {
        subject,
        line: line.into(),
        row: row.into(),
    }
}

/// The clippings for each of `cards`, and for each `listed` finding that has no card. A source
/// without pages has none.
pub fn clippings(review: &Review, cards: &Cards, listed: &[usize]) -> BTreeMap<Shown, Clipping> {
    let document = &review.document;

    let of_cards = (cards.all.iter().enumerate())
        .filter(|(_, card)| document.has_day(card.cell.day))
        .map(|(index, card)| (Shown::Card(index), in_its_day(document, card.cell)));
    let of_findings = listed.iter().filter_map(|&index| {
        let located = &review.findings[index];
        let subject = located
            .location
            .filter(|location| !location.span.is_empty())?;
        let row = document.coordinates(subject).line_range.into();
        (located.finding.cells().is_empty() && areas::of(review, located).is_empty()).then_some((
            Shown::Finding(index),
            ClipRequest {
                subject,
                line: row,
                row,
            },
        ))
    });
    let mut requests = Vec::from_iter(of_cards.chain(of_findings));
    requests.sort_by_key(|(_, request)| request.subject.source);
    let by_source =
        requests.chunk_by(|(_, one), (_, next)| one.subject.source == next.subject.source);
    let clippings = by_source.filter_map(|requests| {
        let source = &document.source_of(requests[0].1.subject).source;
        Some(clipping::clippings(
            source.transcript(),
            source.page_source()?,
            requests,
        ))
    });
    clippings.flatten().collect()
}

/// The areas of the pages that are shown with the `listed` findings.
pub fn areas(review: &Review, listed: &[usize]) -> BTreeMap<(usize, usize), Png> {
    let mut by_source: BTreeMap<u32, Vec<_>> = BTreeMap::new();
    for &index in listed {
        let located = &review.findings[index];
        let requests = areas::of(review, located).into_iter().enumerate();
        let source = located.location.unwrap_or_default().source;
        by_source
            .entry(source)
            .or_default()
            .extend(requests.map(|(place, request)| ((index, place), request)));
    }
    let pictures = by_source.into_iter().filter_map(|(source, requests)| {
        let source = &review.document.sources[source as usize].source;
        Some(clipping::areas(
            source.transcript(),
            source.page_source()?,
            &requests,
        ))
    });
    pictures.flatten().collect()
}

fn write_picture(out: &mut String, png: &Png, class: &str, alt: &str) -> fmt::Result {
    let Png { width, height, .. } = png;
    write!(
        out,
        r#"<img class="{class}" alt="{alt}" width="{width}" height="{height}" src="data:image/png;base64,{}">"#,
        Base64Display::new(&png.bytes, &STANDARD)
    )
}

impl Section<'_> {
    pub(crate) fn write_areas(&self, out: &mut String, finding: usize) -> fmt::Result {
        let mut pictures = self.areas.range((finding, 0)..(finding + 1, 0));
        pictures.try_for_each(|(_, png)| write_picture(out, png, "area", "This part of the page"))
    }

    pub(crate) fn write_enlarged(&self, out: &mut String, shown: Shown) -> fmt::Result {
        let clipping = self.clippings.get(&shown);
        match clipping.and_then(|clipping| clipping.enlarged.as_ref()) {
            Some(png) => write_picture(out, png, "enlarged", "The cell on the page, enlarged"),
            None => Ok(()),
        }
    }

    pub(crate) fn write_row(&self, out: &mut String, shown: Shown) -> fmt::Result {
        let Some(Clipping { row, outline, .. }) = self.clippings.get(&shown) else {
            let is_on_page = |card: usize| {
                matches!(
                    self.location(self.cards.all[card].cell)
                        .map(|own| own.anchor),
                    Some(Anchor::Page { .. })
                )
            };
            if matches!(shown, Shown::Card(card) if is_on_page(card)) {
                out.push_str(r#"<p class="detail">Its part of the page cannot be shown.</p>"#);
            }
            return Ok(());
        };
        out.push_str(r#"<div class="row">"#);
        write_picture(out, row, "strip", "Its row on the page")?;
        if let Some(outline) = outline {
            let [left, right] = [outline.start, 1.0 - outline.end].map(|part| 100.0 * part);
            write!(
                out,
                r#"<span style="left:{left:.1}%;right:{right:.1}%"></span>"#
            )?;
        }
        write!(out, "</div>")
    }
}
