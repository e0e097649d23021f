//! Groups lines into blocks. It tries the grammar on a whole page, then on one day, and then falls
//! back to the rescue code.

use std::collections::HashSet;

use moonpoly_diagnostic::GapEvidence;

use crate::Fragment;
use crate::block::{Block, Boundary};
use crate::furniture::StatedYear;
use crate::grammar::{self, Lines};
use crate::line::{Label, Line, Row};
use crate::omission::Marker;
use crate::rescue::blocks::Pending;
use crate::rescue::surplus;
use crate::token::Lexer;

/// The blocks of a text, and the lines that fit no block.
#[derive(Default)]
pub struct Gathered<'a> {
    pub blocks: Vec<Block<'a>>,
    /// In the order of the text.
    pub surplus_rows: Vec<Fragment<'a>>,
    /// Headings with no rows, and numbers outside the blocks.
    pub unused: Vec<Fragment<'a>>,
    pub markers: Vec<Marker>,
}

struct Gatherer<'a> {
    lexer: Lexer<'a>,
    gathered: Gathered<'a>,
    pending: Pending<'a>,
    /// Whether furniture has come since the last block.
    after_furniture: bool,
    /// Whether rows were omitted since the last block.
    after_omission: bool,
    /// The labels and digits of the rows that have been set aside since the last heading.
    since_heading: HashSet<(usize, Vec<u8>)>,
    /// The year in the latest page header.
    year: Option<StatedYear<'a>>,
}

/// Whether the rows on the two sides of `marker` belong to different days. A text may be continued within a day.
fn omits_rows(marker: &Marker) -> bool {
    marker.evidence != GapEvidence::Continuation
}

impl<'a> Gatherer<'a> {
    fn add_blocks(&mut self, blocks: impl IntoIterator<Item = Block<'a>>) {
        for mut block in blocks {
            // Rows after an omission cannot be dated by counting from the days before it.
            let is_cut_off = std::mem::take(&mut self.after_omission) && block.headings.is_empty();
            if std::mem::take(&mut self.after_furniture) || is_cut_off {
                block.boundary = Boundary::NewPage;
            }
            self.year = block.year.or(self.year);
            block.year = self.year;
            self.gathered.blocks.push(block);
        }
    }

    fn rescue_pending(&mut self) {
        let rescued = std::mem::take(&mut self.pending).rescue(self.lexer);
        self.add_blocks(rescued.blocks);
        self.gathered.surplus_rows.extend(rescued.surplus_rows);
        self.gathered
            .unused
            .extend(rescued.surplus_headings.iter().map(|heading| heading.text));
    }

    fn ends_pending(&self, next: &Line<'a>) -> bool {
        match next {
            Line::Heading(_) => self.pending.has_rows(),
            Line::Furniture(_) => self.pending.has_whole_blocks(),
            Line::Marker(marker) => omits_rows(marker),
            _ => false,
        }
    }

    /// Parses a well-formed page or day at the start of `lines`, and returns the remaining lines.
    fn parse(&mut self, lines: &'a [Line<'a>]) -> Option<&'a [Line<'a>]> {
        let input = Lines::new(lines);
        if let Ok((rest, blocks)) = grammar::page::page(input) {
            self.add_blocks(blocks);
            return Some(rest.items);
        }
        let (rest, block) = grammar::day::day(input).ok()?;
        self.add_blocks([block]);
        Some(rest.items)
    }

    /// Whether `row` has the label and the digits of another row under the same heading.
    fn is_repeated(&mut self, row: &Row<'_>) -> bool {
        let digits = surplus::digits(row);
        matches!(row.label, Label::Index(index) if !digits.is_empty() && !self.since_heading.insert((index, digits)))
    }

    /// Sets aside a line that does not begin a well-formed page or day.
    fn set_aside(&mut self, line: &'a Line<'a>) {
        match *line {
            Line::Row(ref row) if self.is_repeated(row) => {
                self.gathered.surplus_rows.push(row.line.trim_start())
            }
            Line::Row(ref row) => self.pending.add_row(self.lexer, row),
            Line::Heading(heading) => {
                self.since_heading.clear();
                self.pending.add_heading(heading);
            }
            Line::Furniture(year) => {
                self.after_furniture = true;
                self.year = year.or(self.year);
            }
            Line::Marker(marker) => {
                self.after_omission |= omits_rows(&marker);
                self.gathered.markers.push(marker);
            }
            Line::Numbers(text) => self.gathered.unused.push(text),
            // These have become headings or have been removed by now.
            Line::Caption(_) | Line::Month(_) | Line::BareDays(_) => {}
        }
    }
}

pub fn gather<'a>(lexer: Lexer<'a>, mut lines: &'a [Line<'a>]) -> Gathered<'a> {
    let mut gatherer = Gatherer {
        lexer,
        gathered: Gathered::default(),
        pending: Pending::default(),
        after_furniture: false,
        after_omission: false,
        since_heading: HashSet::new(),
        year: None,
    };
    while let [line, others @ ..] = lines {
        if gatherer.ends_pending(line) {
            gatherer.rescue_pending();
        }
        if gatherer.pending.is_empty()
            && let Some(rest) = gatherer.parse(lines)
        {
            lines = rest;
        } else {
            gatherer.set_aside(line);
            lines = others;
        }
    }
    gatherer.rescue_pending();
    let mut gathered = gatherer.gathered;
    let rows = surplus::take_blocks(&mut gathered.blocks).into_iter();
    gathered
        .surplus_rows
        .extend(rows.map(|row| row.line.trim_start()));
    gathered.surplus_rows.sort_by_key(|row| row.start());
    gathered
}
