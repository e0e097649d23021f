//! Rescue for days without a readable heading, and for pages without a running head. Both rely on
//! the layout of a page, which has eight days down the left and eight down the right.

use std::ops::Range;

use moonpoly_table::{DAYS_PER_COLUMN, Date};

use crate::block::{Block, Boundary, LEFT, RIGHT, SIDES};
use crate::line::Heading;

/// The most blocks in one column of a text that has lost its page breaks. The limit keeps the
/// search for the nearest heading short.
const LONGEST_COLUMN: usize = 8 * DAYS_PER_COLUMN;

/// What is known of the date of one day of a block.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot<'a> {
    pub heading: Option<Heading<'a>>,
    /// The date that the heading states beyond doubt.
    pub stated: Option<Date>,
    /// The best guess at a garbled heading.
    pub guessed: Option<Date>,
    pub date: Option<Date>,
}

/// The left and the right day of a block.
pub type Slots<'a> = [Slot<'a>; SIDES];

/// Whether `slot` states the day after `earlier` does.
fn follows(slot: &Slot<'_>, earlier: Option<Date>) -> bool {
    slot.stated
        .zip(earlier)
        .is_some_and(|(date, earlier)| date - earlier == 1)
}

/// Whether the only heading of `block`, which is block number `n` of the text, belongs to its
/// right-hand day. That is so if it continues the right column of the dates `above` it on its page.
pub fn lone_heading_is_on_the_right(
    block: &Block<'_>,
    n: usize,
    lone: &Slot<'_>,
    above: [Option<Date>; SIDES],
) -> bool {
    let tops_a_page = block.boundary == Boundary::NewPage || n.is_multiple_of(DAYS_PER_COLUMN);
    block.days == SIDES
        && block.headings.len() == 1
        && !tops_a_page
        && follows(lone, above[RIGHT])
        && !follows(lone, above[LEFT])
}

/// Whether a block with these `slots` belongs to a page that already has `blocks` blocks, when
/// there is no furniture between them. It does not if its date follows the right column.
fn stays_on_page(slots: &Slots<'_>, above: &Slots<'_>, blocks: usize) -> bool {
    let left = &slots[LEFT];
    !follows(left, above[RIGHT].stated)
        && (blocks < DAYS_PER_COLUMN
            || (blocks < LONGEST_COLUMN && follows(left, above[LEFT].stated)))
}

/// The blocks of each page.
pub fn pages(blocks: &[Block<'_>], slots: &[Slots<'_>]) -> Vec<Range<usize>> {
    let mut pages: Vec<Range<usize>> = Vec::new();
    for (n, block) in blocks.iter().enumerate() {
        let open = pages.last_mut().filter(|page| match block.boundary {
            Boundary::NewPage => false,
            Boundary::SamePage => true,
            Boundary::Unknown => stays_on_page(&slots[n], &slots[n - 1], page.len()),
        });
        match open {
            Some(page) => page.end += 1,
            None => pages.push(n..n + 1),
        }
    }
    pages
}

/// A readable heading, as the date that it implies for the top of its column.
struct Vote {
    row: usize,
    top: Date,
}

/// The readable headings of one column of a page.
struct Column {
    votes: Vec<Vote>,
    /// The date of its top, if over half of the headings of a full page agree on it. On any other
    /// page a block may be missing, so the nearest heading is used instead.
    outvoted: Option<Date>,
}

impl Column {
    fn of(page: &[Slots<'_>], side: usize) -> Self {
        let votes: Vec<Vote> = (0..page.len())
            .filter_map(|row| {
                Some(Vote {
                    row,
                    top: page[row][side].stated? + -(row as i32),
                })
            })
            .collect();
        let tops = votes
            .iter()
            .map(|vote| vote.top)
            .filter(|_| page.len() == DAYS_PER_COLUMN);
        let outvoted = tops
            .clone()
            .find(|&top| 2 * tops.clone().filter(|&other| other == top).count() > votes.len());
        Self { votes, outvoted }
    }

    /// The date at `row`, plus `days`.
    fn date(&self, row: usize, days: i32) -> Option<Date> {
        let nearest = self.votes.iter().min_by_key(|vote| vote.row.abs_diff(row));
        Some(self.outvoted.or(nearest.map(|vote| vote.top))? + days + row as i32)
    }
}

/// Dates the days of `page` that have no readable heading. In order of preference, it uses the
/// other days in their column, the days beside them, their garbled heading, and `latest`, which is
/// the last date before the page.
pub fn date_by_position(page: &mut [Slots<'_>], blocks: &[Block<'_>], latest: Option<Date>) {
    const ACROSS: i32 = DAYS_PER_COLUMN as i32;

    let (left_column, right_column) = (Column::of(page, LEFT), Column::of(page, RIGHT));
    for (row, ([left, right], block)) in page.iter_mut().zip(blocks).enumerate() {
        let on_the_left = left_column
            .date(row, 0)
            .or(right_column.date(row, -ACROSS))
            .or(left.guessed)
            .or(latest.map(|date| date + 1 + row as i32));
        left.date = left.stated.or(on_the_left);
        if block.days == SIDES {
            right.date = right
                .stated
                .or(right_column.date(row, 0))
                .or(right.guessed)
                .or(on_the_left.map(|date| date + ACROSS));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Transcript;
    use crate::grammar::testing::block;

    /// The days of May that blocks of two days get, in reading order.
    fn days(headings: impl IntoIterator<Item = String>) -> Vec<u32> {
        let text: String = headings.into_iter().map(|line| block(&line, 2)).collect();
        let reading = crate::read(Transcript::plain(&text), Some(2012)).unwrap();
        reading
            .table
            .days
            .iter()
            .map(|day| day.date.parts().2)
            .collect()
    }

    #[test]
    fn a_right_hand_day_is_the_left_one_plus_eight() {
        assert_eq!(
            days((1..=8).map(|day| format!("May {day}"))),
            Vec::from_iter(1..=16)
        );
    }

    #[test]
    fn a_wrong_heading_is_outvoted_for_its_neighbour() {
        let headings = [1, 2, 30, 4, 5, 6, 7, 8].map(|day| format!("May {day}"));
        assert_eq!(days(headings)[8..], Vec::from_iter(9..=16));
    }

    #[test]
    fn a_lone_heading_may_be_the_right_one_and_a_garbled_one_gives_way() {
        assert_eq!(
            days(["May 1  May 9", "May 10", "May 3  May IZ"].map(String::from)),
            [1, 2, 3, 9, 10, 11]
        );
    }

    #[test]
    fn a_page_without_a_head_begins_where_the_right_column_ends() {
        assert_eq!(
            days(["May 1  May 3", "May 2  May 4", "May 5  May 6"].map(String::from)),
            [1, 2, 3, 4, 5, 6]
        );
    }
}
