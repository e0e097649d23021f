//! Pieces cut from the pages of a scan or a PDF, for a person to look at.

mod frame;
mod small;

use std::collections::BTreeMap;
use std::ops::Range;

use moonpoly_scan::Picture;
use moonpoly_text::{Anchor, Layout, Location, Span, Transcript, Word};
use rayon::prelude::*;

use crate::{PageSource, pictures};
use frame::{Extent, Frame};
pub use small::Png;

/// The margins and scale of a clipping. Lengths are multiples of the height of the type.
struct View {
    before: f32,
    after: f32,
    tall: f32,
    /// The height of the type in the clipping, in pixels.
    pixels: f32,
}

/// Shows the rows above and below too, at about the size of the paper.
const IN_ROW: View = View {
    before: 3.0,
    after: 1.0,
    tall: 3.4,
    pixels: 24.0,
};
/// Leaves room for a first digit or a sign that was missed, at about 400 dpi.
const ENLARGED: View = View {
    before: 1.1,
    after: 0.5,
    tall: 1.35,
    pixels: 48.0,
};
/// The largest width of a clipping in pixels, which is the width of the proof sheet.
const WIDEST: f32 = 1050.0;
/// The most pixels in the height of an area, which shows a whole page at about 140 dpi.
const TALLEST: f32 = 1400.0;
/// The margin around the words of an area, in their heights. It takes in a day's heading.
const AREA_MARGIN: f32 = 2.5;
/// The further margin before the first column of a page, in the same unit. It takes in the labels of the rows.
const LABEL_MARGIN: f32 = 3.0;

impl View {
    fn around(&self, words: Extent) -> Extent {
        Extent {
            start: words.start - self.before * words.height,
            end: words.end + self.after * words.height,
            height: self.tall * words.height,
            ..words
        }
    }

    fn show(&self, frame: &Frame<'_>, words: Extent) -> Png {
        let cut = frame.cut(self.around(words));
        let factor = (self.pixels / words.height).min(WIDEST / cut.width() as f32);
        Png::of(&cut.scaled(factor))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ClipRequest {
    /// The location of the cell to show. It is empty if the cell is missing.
    pub subject: Location,
    /// The line of text that holds it.
    pub line: Span,
    /// The row around it. Only the part on the cell's own line is shown.
    pub row: Span,
}

/// Upright pictures of part of a page.
#[derive(Clone, Debug)]
pub struct Clipping {
    pub row: Png,
    /// The subject alone, unless it is missing.
    pub enlarged: Option<Png>,
    /// The left and right edges of the subject, as fractions of the width of the row.
    pub outline: Option<Range<f32>>,
}

/// The `words` that `range` of the text touches.
fn within(words: &[Word], range: Range<usize>) -> &[Word] {
    let rest = &words[words.partition_point(|word| word.span.range().end <= range.start)..];
    &rest[..rest.partition_point(|word| word.span.range().start < range.end)]
}

/// The line of two or more `words` that is nearest to `offset`. It gives the direction of the text.
fn nearest_long_line<'a>(text: &str, words: &'a [Word], offset: usize) -> &'a [Word] {
    let lines = words
        .chunk_by(|one, next| !text[one.span.range().end..next.span.range().start].contains('\n'));
    let distance = |line: &&[Word]| {
        let (start, end) = (
            line[0].span.range().start,
            line[line.len() - 1].span.range().end,
        );
        offset.abs_diff(offset.clamp(start, end))
    };
    (lines.filter(|line| line.len() > 1).min_by_key(distance)).unwrap_or_default()
}

/// Cuts `wanted` out of a `page` that has these `words`.
fn clipping(text: &str, page: &Picture, words: &[Word], wanted: ClipRequest) -> Option<Clipping> {
    let own = wanted.subject.span.range();
    let line = within(words, wanted.line.range());
    let frame = Frame::new(page, nearest_long_line(text, words, own.start)).facing(words);
    let row = (frame.extent(within(line, wanted.row.range()))).or(frame.extent(line))?;
    let subject = (frame.extent(within(line, own.clone()))).filter(|_| !own.is_empty());
    let Extent { start, end, .. } = IN_ROW.around(row);
    let fraction = |at: f32| (at - start) / (end - start);
    // On a curled page, centre the row on the height of its subject.
    let middle = subject.unwrap_or(row).middle;
    Some(Clipping {
        row: IN_ROW.show(&frame, Extent { middle, ..row }),
        enlarged: subject.map(|subject| ENLARGED.show(&frame, subject)),
        outline: subject.map(|subject| fraction(subject.start)..fraction(subject.end)),
    })
}

/// A larger part of a page.
#[derive(Clone, Debug)]
pub struct AreaRequest {
    /// The index of the page.
    pub page: usize,
    /// The text that it must show. If there is none, it is the whole page.
    pub spans: Vec<Span>,
}

fn area(text: &str, page: &Picture, words: &[Word], wanted: &AreaRequest) -> Option<Png> {
    let shown = Vec::from_iter(
        wanted
            .spans
            .iter()
            .flat_map(|span| within(words, span.range()))
            .cloned(),
    );
    let cut = match wanted.spans.first() {
        Some(first) => {
            let frame =
                Frame::new(page, nearest_long_line(text, words, first.range().start)).facing(words);
            let all = frame.extent(words)?;
            let start = all.start - (AREA_MARGIN + LABEL_MARGIN) * all.height;
            &frame.cut(Extent {
                start,
                ..frame.block(&shown, AREA_MARGIN)?
            })
        }
        None => page,
    };
    let factor = (WIDEST / cut.width() as f32)
        .min(TALLEST / cut.height() as f32)
        .min(1.0);
    Some(Png::of(&cut.scaled(factor)))
}

/// The result of `cut` for each of `wanted` that is on a page that can be decoded. It is given the picture and the
/// words of that page. Each page is decoded once.
fn on_pages<K: Copy + Ord + Send + Sync, R: Sync, T: Send>(
    source: Transcript<'_>,
    pages: &dyn PageSource,
    wanted: &[(K, R)],
    page_of: impl Fn(&R) -> Option<usize>,
    cut: impl Fn(&Picture, &[Word], &R) -> Option<T> + Sync,
) -> BTreeMap<K, T> {
    let Layout::Pages { starts, words } = source.layout else {
        return BTreeMap::new();
    };
    let mut by_page: BTreeMap<usize, Vec<&(K, R)>> = BTreeMap::new();
    for (page, request) in wanted
        .iter()
        .filter_map(|own| Some((page_of(&own.1)?, own)))
    {
        by_page.entry(page).or_default().push(request);
    }
    let of_page = |(page, wanted): &(usize, Vec<&(K, R)>)| {
        let picture = pictures::picture(pages, *page).ok()??;
        let end = starts.get(page + 1).map_or(usize::MAX, |&end| end as usize);
        let words = within(words, starts[*page] as usize..end);
        Some(Vec::from_iter(wanted.iter().filter_map(|(key, wanted)| {
            Some((*key, cut(&picture, words, wanted)?))
        })))
    };
    let at_once = pictures::concurrency(pages, &Vec::from_iter(by_page.keys().copied()));
    (Vec::from_iter(by_page).chunks(at_once.unwrap_or(1)))
        .flat_map(|pages| pages.par_iter().filter_map(of_page).collect::<Vec<_>>())
        .flatten()
        .collect()
}

/// The clipping for each of `wanted` whose page can be rendered, by its key. Each such page is
/// decoded once more.
pub fn clippings<K: Copy + Ord + Send + Sync>(
    source: Transcript<'_>,
    pages: &dyn PageSource,
    wanted: &[(K, ClipRequest)],
) -> BTreeMap<K, Clipping> {
    let page_of = |request: &ClipRequest| match request.subject.anchor {
        Anchor::Page { page, .. } => Some(page as usize),
        Anchor::Text | Anchor::Cell(_) => None,
    };
    on_pages(source, pages, wanted, page_of, |page, words, &request| {
        clipping(source.text, page, words, request)
    })
}

/// Like [`clippings`], for larger areas.
pub fn areas<K: Copy + Ord + Send + Sync>(
    source: Transcript<'_>,
    pages: &dyn PageSource,
    wanted: &[(K, AreaRequest)],
) -> BTreeMap<K, Png> {
    on_pages(
        source,
        pages,
        wanted,
        |request| Some(request.page),
        |page, words, request| area(source.text, page, words, request),
    )
}
