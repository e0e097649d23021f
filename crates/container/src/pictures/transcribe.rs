//! Writes what a picture shows in the printed notation, one day under another.

use std::fmt::Write as _;

use moonpoly_diagnostic::{PageDefect, PageDoubt};
use moonpoly_scan::{Boxed, Day, Heading, Page, Shown};
use moonpoly_table::{MAX_TERMS, MONTHS, NO_VALUE, Quantity};
use moonpoly_text::{Bounds, omission, printed_cell};

use crate::PageStatus;
use crate::pages::PageText;

/// The width of a column, which holds the longest cell and a gap.
const COLUMN: usize = 16;
const MIN_GAP: usize = 2;

fn add_line(page_text: &mut PageText, line: Boxed<String>) {
    page_text.add_word(&line.content, Bounds::new(line.page_box), Vec::new());
    page_text.text.push('\n');
}

fn add_cell(page_text: &mut PageText, cell: &Boxed<Shown>, index: usize) {
    let (text, others) = match &cell.content {
        Shown::Number { value, others } => (printed_cell(*value, index), others.clone()),
        Shown::Unsigned(size) => (printed_cell(*size, index).replace('+', ""), Vec::new()),
        Shown::Illegible(_) => (NO_VALUE.to_owned(), Vec::new()),
    };
    let gap = COLUMN.saturating_sub(text.len()).max(MIN_GAP);
    page_text.text.extend(std::iter::repeat_n(' ', gap));
    page_text.add_word(&text, Bounds::new(cell.page_box), others);
    if let (Shown::Illegible(legible), Some(word)) = (&cell.content, page_text.words.last_mut()) {
        word.legible = (!legible.digits.is_empty()).then(|| Box::new(legible.clone()));
    }
}

fn add_holes(page_text: &mut PageText, count: usize) {
    page_text.text.extend([omission::HOLE, "\n"].repeat(count));
}

fn add_day(page_text: &mut PageText, day: Day) {
    add_holes(page_text, day.holes.above);
    if let Some(Boxed { content, page_box }) = day.heading {
        let Heading { month, day } = content;
        let content = format!("{} {day}", MONTHS[usize::from(month) - 1]);
        add_line(page_text, Boxed { content, page_box });
    }
    for index in 0..MAX_TERMS {
        let _ = write!(page_text.text, "a{index}");
        for term in Quantity::ALL
            .iter()
            .filter_map(|quantity| quantity.term(index))
        {
            add_cell(page_text, &day.cells[term.slot()], index);
        }
        page_text.text.push('\n');
    }
    add_holes(page_text, day.holes.below);
}

pub fn page(page: Page) -> PageText {
    let mut page_text = PageText::default();
    page_text.reading.status =
        (page.has_strays).then_some(PageStatus::Unread(PageDefect::Fragmentary));
    page_text.reading.doubt = page.is_coarse.then_some(PageDoubt::LowResolution);
    for line in page.example {
        add_line(&mut page_text, line);
    }
    if let Some(Boxed { content, page_box }) = page.year {
        let content = format!("MOON, {content:04}");
        add_line(&mut page_text, Boxed { content, page_box });
    }
    for day in page.days {
        add_day(&mut page_text, day);
    }
    page_text
}

/// Removes a year that only one of `pages` has, if several other pages agree on another. Such a
/// misread year would otherwise start a volume of its own.
pub fn drop_lone_years<'a>(pages: impl Iterator<Item = &'a mut Page>) {
    let mut pages = Vec::from_iter(pages);
    let years = Vec::from_iter(
        pages
            .iter()
            .filter_map(|page| Some(page.year.as_ref()?.content)),
    );
    let count = |year: i32| years.iter().filter(|&&other| other == year).count();
    // A page at the end of the year may really belong to the volume before or after.
    let is_at_year_end = |page: &Page| {
        let mut headings = page.days.iter().filter_map(|day| day.heading.as_ref());
        headings.any(|heading| {
            matches!(
                (heading.content.month, heading.content.day),
                (1, 0) | (12, 32)
            )
        })
    };
    for page in &mut pages {
        let is_at_year_end = is_at_year_end(page);
        page.year.take_if(|own| {
            let outvotes = |&other: &i32| {
                count(other) > 1 && !(is_at_year_end && other.abs_diff(own.content) == 1)
            };
            count(own.content) == 1 && years.iter().any(outvotes)
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_year_on_one_page_gives_way_to_one_on_several() {
        let mut pages = [2012, 2017, 2012].map(|content| Page {
            year: Some(Boxed {
                content,
                page_box: [0.0; 4],
            }),
            ..Page::default()
        });
        drop_lone_years(pages[..2].iter_mut());
        assert!(pages[1].year.is_some());
        drop_lone_years(pages.iter_mut());
        assert_eq!(pages.map(|page| page.year.is_some()), [true, false, true]);
    }
}
