//! Gives each day its date, and finds its page.

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::{DAYS_PER_COLUMN, Date};

use crate::block::{Block, LEFT, RIGHT, SIDES};
use crate::line::Heading;
use crate::rescue::dates::{self, Slot, Slots};

/// Days that a volume may print after its December 31: December 32, and one to spare.
const AFTER_YEAR_END: i32 = 2;

/// Turns headings into dates. It advances the year when a text continues past December without a
/// new page header.
#[derive(Default)]
struct Years {
    /// The year that the latest header gave.
    volume: Option<i32>,
    /// The number of years that have begun since that header.
    passed: i32,
    /// The stated dates of the block before.
    above: [Option<Date>; SIDES],
    seen: BTreeSet<Date>,
}

fn date_in(heading: &Heading<'_>, year: i32) -> Option<Date> {
    Date::in_almanac(heading.year.unwrap_or(year), heading.month, heading.day?)
}

impl Years {
    fn begin_block(&mut self, volume: i32) {
        if self.volume.replace(volume) != Some(volume) {
            self.passed = 0;
            self.above = Default::default();
        }
    }

    /// Whether `heading` is in the January after `year`. It must closely follow the end of that
    /// year, and either be New Year's Day or repeat an earlier heading.
    fn begins_next_year(&self, heading: &Heading<'_>, year: i32) -> bool {
        let above = self.above.iter().flatten();
        let Some((last_day, next)) = Date::new(year, 12, 31)
            .zip(date_in(heading, year + 1))
            .filter(|_| heading.month == 1)
        else {
            return false;
        };
        let repeats = date_in(heading, year).is_some_and(|date| self.seen.contains(&date));
        (repeats || heading.day == Some(1))
            && above
                .clone()
                .any(|&date| (0..=AFTER_YEAR_END).contains(&(date - last_day)))
            && above
                .clone()
                .any(|&date| (next - date).abs() <= DAYS_PER_COLUMN as i32)
    }

    fn slot<'a>(&mut self, heading: Heading<'a>, side: usize, volume: i32) -> Slot<'a> {
        if heading.month == 1 && self.begins_next_year(&heading, volume + self.passed) {
            self.passed += 1;
        }
        let year = volume + self.passed;
        // A left-hand day may still be in the old year when its right-hand neighbour is in the new
        // one.
        let carried_on = self.above[side]
            .filter(|_| self.passed > 0)
            .and_then(|above| date_in(&heading, year - 1).filter(|&date| date - above == 1));
        let guessed = carried_on.or(date_in(&heading, year));
        let stated = guessed.filter(|_| !heading.is_garbled());
        self.seen.extend(stated);
        Slot {
            heading: Some(heading),
            stated,
            guessed,
            date: stated,
        }
    }
}

pub struct Calendar<'a> {
    /// One for each block.
    pub slots: Vec<Slots<'a>>,
    /// The blocks of each page.
    pub pages: Vec<Range<usize>>,
}

fn read_headings<'a>(blocks: &[Block<'a>], year: impl Fn(&Block<'a>) -> i32) -> Vec<Slots<'a>> {
    let mut years = Years::default();
    let mut all = Vec::with_capacity(blocks.len());
    for (n, block) in blocks.iter().enumerate() {
        let volume = year(block);
        years.begin_block(volume);
        let mut slots = Slots::default();
        for (side, &heading) in block.headings.iter().enumerate() {
            slots[side] = years.slot(heading, side, volume);
        }
        if dates::lone_heading_is_on_the_right(block, n, &slots[LEFT], years.above) {
            slots.swap(LEFT, RIGHT);
        }
        years.above = slots.map(|slot| slot.stated);
        all.push(slots);
    }
    all
}

impl<'a> Calendar<'a> {
    /// `year` gives the year of a block whose headings have none.
    pub fn new(blocks: &[Block<'a>], year: impl Fn(&Block<'a>) -> i32) -> Self {
        let mut slots = read_headings(blocks, year);
        let pages = dates::pages(blocks, &slots);
        let mut latest = None;
        for page in &pages {
            let (slots, blocks) = (&mut slots[page.clone()], &blocks[page.clone()]);
            let mut days = slots
                .iter()
                .zip(blocks)
                .flat_map(|(slots, block)| &slots[..block.days]);
            if days.any(|day| day.date.is_none()) {
                dates::date_by_position(slots, blocks, latest);
            }
            latest = slots
                .iter()
                .flatten()
                .filter_map(|slot| slot.date)
                .max()
                .or(latest);
        }
        Self { slots, pages }
    }
}

#[cfg(test)]
mod tests {
    use crate::Transcript;
    use crate::grammar::testing::block;

    #[test]
    fn january_after_the_end_of_december_is_next_years_in_either_column() {
        let text = [
            "December 30  January 7",
            "December 31  January 8",
            "January 1  January 9",
        ]
        .map(|line| block(line, 2));
        let single = ["December 31", "January 1", "January 2"].map(|line| block(line, 1));
        let dates = |text: String| -> Vec<String> {
            let days = crate::read(Transcript::plain(&text), Some(2012))
                .unwrap()
                .table
                .days;
            days.iter().map(|day| day.date.to_string()).collect()
        };
        assert_eq!(
            dates(single.concat()),
            ["2012-12-31", "2013-01-01", "2013-01-02"]
        );
        assert_eq!(
            dates(text.concat())[..3],
            ["2012-12-30", "2012-12-31", "2013-01-01"]
        );
    }
}
