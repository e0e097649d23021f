//! Gives each day of each block its date, from its heading or from its place on the page.

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::Date;

use crate::blocks::Block;
use crate::heading::Heading;

/// Blocks down a page; a right-hand day is this many days after its left-hand one.
pub const PAGE: usize = 8;

/// One day of a block.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot<'a> {
    pub heading: Option<Heading<'a>>,
    /// The date that the heading states beyond doubt.
    pub stated: Option<Date>,
    /// The best guess at a garbled heading.
    guessed: Option<Date>,
    pub date: Option<Date>,
}

/// The dated blocks.
pub struct Calendar<'a> {
    /// The left and right day of each block.
    pub slots: Vec<[Slot<'a>; 2]>,
    /// The blocks of each page.
    pub pages: Vec<Range<usize>>,
}

/// The commonest of `dates`, if more than half are that one.
fn majority(dates: &[Date]) -> Option<Date> {
    dates
        .iter()
        .copied()
        .find(|date| 2 * dates.iter().filter(|other| *other == date).count() > dates.len())
}

impl<'a> Calendar<'a> {
    /// `year` gives the year of a block whose headings have none.
    pub fn new(blocks: &[Block<'a>], year: impl Fn(&Block<'a>) -> i32) -> Self {
        let mut calendar = Self {
            slots: Vec::with_capacity(blocks.len()),
            pages: Vec::new(),
        };
        calendar.read_headings(blocks, year);
        calendar.find_pages(blocks);
        let mut latest = None;
        for page in calendar.pages.clone() {
            calendar.fill_page(blocks, page.clone(), latest);
            latest = calendar.slots[page]
                .iter()
                .flatten()
                .filter_map(|slot| slot.date)
                .max()
                .or(latest);
        }
        calendar
    }

    fn read_headings(&mut self, blocks: &[Block<'a>], year: impl Fn(&Block<'a>) -> i32) {
        let (mut seen, mut previous) = (BTreeSet::new(), [None::<Date>; 2]);
        let (mut volume, mut turned) = (None, 0);
        for block in blocks {
            if volume.replace(year(block)) != Some(year(block)) {
                (turned, previous) = (0, [None; 2]);
            }
            let mut slots = [Slot::default(); 2];
            for (column, &heading) in block.headings.iter().enumerate() {
                let date_in = |turned| {
                    Date::in_almanac(
                        heading.year.unwrap_or(year(block) + turned),
                        heading.month,
                        heading.day?,
                    )
                };
                // Without a header to say so, January after the end of December is next year's.
                let ends_year = |date: &Date| {
                    (0..=2).any(|back| (*date + -back).parts() == (year(block) + turned, 12, 31))
                };
                let repeats = date_in(turned).is_some_and(|date| seen.contains(&date));
                if heading.month == 1
                    && previous.iter().flatten().any(ends_year)
                    && (repeats || heading.day == Some(1))
                {
                    turned += i32::from(date_in(turned + 1).is_some_and(|next| {
                        previous
                            .iter()
                            .flatten()
                            .any(|&last| (next - last).abs() <= PAGE as i32)
                    }));
                }
                // A left-hand day may still be in the year that its right-hand neighbour has left.
                let near = |date: &Date| {
                    turned > 0 && previous[column].is_some_and(|last| *date - last == 1)
                };
                let date = date_in(turned - 1).filter(near).or(date_in(turned));
                let stated = date.filter(|_| !heading.garbled);
                seen.extend(stated);
                slots[column] = Slot {
                    heading: Some(heading),
                    stated,
                    guessed: date,
                    date: stated,
                };
            }
            // A lone heading over two days is the left one's, unless it continues the right column.
            let continues = |column: usize| {
                slots[0]
                    .stated
                    .zip(previous[column])
                    .is_some_and(|(date, last)| date - last == 1)
            };
            if block.days == 2
                && block.headings.len() == 1
                && !block.new_page
                && !self.slots.len().is_multiple_of(PAGE)
                && continues(1)
                && !continues(0)
            {
                slots.swap(0, 1);
            }
            previous = slots.map(|slot| slot.stated);
            self.slots.push(slots);
        }
    }

    fn find_pages(&mut self, blocks: &[Block<'a>]) {
        for (n, block) in blocks.iter().enumerate() {
            let follows = |column: usize| {
                Some(self.slots[n][0].stated? - self.slots[n.checked_sub(1)?][column].stated? == 1)
            };
            match self.pages.last_mut() {
                Some(page)
                    if !block.new_page
                        && follows(1) != Some(true)
                        && (page.len() < PAGE
                            || (page.len() < 8 * PAGE && follows(0) == Some(true))) =>
                {
                    page.end += 1
                }
                _ => self.pages.push(n..n + 1),
            }
        }
    }

    /// Dates the days of `page` that have no sound heading. `latest` is the last date before it.
    fn fill_page(&mut self, blocks: &[Block<'a>], page: Range<usize>, latest: Option<Date>) {
        let (slots, blocks) = (&mut self.slots[page.clone()], &blocks[page]);
        // What each stated heading implies for the top of its column.
        let tops = [0, 1].map(|column| -> Vec<(usize, Date)> {
            slots
                .iter()
                .enumerate()
                .filter_map(|(row, slot)| Some((row, slot[column].stated? + -(row as i32))))
                .collect()
        });
        // On a full page one wrong heading is outvoted. On any other, a block may be missing.
        let full = slots.len() == PAGE;
        let top = |column: usize, row: usize| {
            let voted = majority(&tops[column].iter().map(|top| top.1).collect::<Vec<_>>())
                .filter(|_| full);
            voted.or(tops[column]
                .iter()
                .min_by_key(|top| top.0.abs_diff(row))
                .map(|top| top.1))
        };
        for (row, (slots, block)) in slots.iter_mut().zip(blocks).enumerate() {
            let across = PAGE as i32;
            let left = top(0, row)
                .or(top(1, row).map(|date| date + -across))
                .map(|date| date + row as i32);
            let left = left
                .or(slots[0].guessed)
                .or(latest.map(|date| date + 1 + row as i32));
            slots[0].date = slots[0].stated.or(left);
            if block.days == 2 {
                let right = top(1, row)
                    .map(|date| date + row as i32)
                    .or(slots[1].guessed)
                    .or(left.map(|date| date + across));
                slots[1].date = slots[1].stated.or(right);
            }
        }
    }
}
