//! The proof sheet: one offline page on which a person compares each finding
//! with the book, and saves what they decide.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod areas;
mod card;
mod cards;
mod command;
mod data;
mod errata;
mod findings;
mod html;
mod index;
mod overview;
mod pages;
mod paper;
mod plot;
mod plots;
mod scale;

use std::collections::BTreeMap;
use std::fmt::{self, Write as _};

use moonpoly_container::clipping::{Clipping, Png};
use moonpoly_proof::DatedDay;
use moonpoly_proof::Residuals;
use moonpoly_review::{Blame, Review};
use moonpoly_table::{CellId, Date, Term};
use moonpoly_text::{Location, Notation};

use cards::Cards;
use command::Command;
use html::Text;
use index::Index;

/// The script of the page. Each part uses those before it.
const SCRIPT: &str = concat!(
    include_str!("script/notation.js"),
    include_str!("script/work.js"),
    include_str!("script/check.js"),
    include_str!("script/card.js"),
    include_str!("script/saving.js"),
    include_str!("script/sheet.js"),
);

/// One file's part of the page.
struct Section<'a> {
    review: &'a Review,
    residuals: &'a [Residuals],
    /// Its number, which keeps the ids of several files apart.
    file: usize,
    command: Command,
    blame: Blame,
    /// The first suggestion for each cell that has one.
    suggestions: BTreeMap<CellId, i64>,
    /// The right date of each day that was checked, by its index.
    dates: BTreeMap<usize, Date>,
    /// The indices of the findings that are listed, in order.
    listed: Vec<usize>,
    cards: Cards,
    clippings: BTreeMap<paper::Shown, Clipping>,
    /// By the index of their finding, and their place among its areas.
    areas: BTreeMap<(usize, usize), Png>,
}

impl<'a> Section<'a> {
    fn new(review: &'a Review, residuals: &'a [Residuals], file: usize, flags: &[String]) -> Self {
        let listed = findings::listed(review);
        let blame = review.blame();
        let cards = Cards::of(review, &blame, &listed);
        let findings = review.findings.iter().rev();
        Self {
            review,
            residuals,
            file,
            command: Command::new(&review.document, flags),
            blame,
            suggestions: findings
                .flat_map(|own| own.finding.suggested_cells())
                .collect(),
            dates: review.days.iter().map(|own| (own.day, own.date)).collect(),
            clippings: paper::clippings(review, &cards, &listed),
            areas: paper::areas(review, &listed),
            listed,
            cards,
        }
    }

    fn right_date(&self, day: usize) -> Date {
        let date = self.dates.get(&day).or(self.cards.lost.get(&day)).copied();
        date.unwrap_or_else(|| self.review.document.reading.table.days[day].date)
    }

    /// Where the source has `cell`. It has no place for a day that it lacks.
    fn location(&self, cell: CellId) -> Option<Location> {
        let document = &self.review.document;
        document
            .has_day(cell.day)
            .then(|| document.reading.location(cell))
    }

    /// The value of `cell` in the source, before any decision.
    fn read(&self, cell: CellId) -> Option<i64> {
        self.location(cell)
            .and_then(|_| self.review.document.in_source(cell))
    }

    /// The value of `cell` with the decisions that the table was checked with.
    fn value(&self, cell: CellId) -> Option<i64> {
        self.review.document.reading.table.days.get(cell.day)?[cell.term]
    }

    fn notation(&self, cell: CellId) -> Notation {
        let document = &self.review.document;
        document
            .source_of(self.location(cell).unwrap_or_default())
            .notation
    }

    /// The index of the day whose right date is `date`.
    fn day_of(&self, date: Date) -> Option<usize> {
        DatedDay::find(&self.review.days, date)
    }

    fn card_id(&self, index: usize) -> String {
        format!("f{}-c{index}", self.file)
    }

    fn cell_id(&self, cell: CellId) -> String {
        format!(
            "{}-{}{}",
            self.day_id(cell.day),
            cell.term.quantity.key(),
            cell.term.index
        )
    }

    fn day_id(&self, day: usize) -> String {
        format!("f{}-d{day}", self.file)
    }

    fn finding_id(&self, index: usize) -> String {
        format!("f{}-n{index}", self.file)
    }

    /// The id of the first flagged cell among `terms` of `day`.
    fn flagged(&self, day: usize, terms: impl Iterator<Item = Term>) -> Option<String> {
        let cell = terms
            .map(|term| CellId { day, term })
            .find(|cell| self.blame.cells.contains_key(cell))?;
        Some(self.cell_id(cell))
    }

    /// Writes the findings, between the instructions for deciding and the place for the next step. That place
    /// changes its height with each decision, so it is below the cards, where it cannot move them.
    fn write_work(&self, out: &mut String) -> fmt::Result {
        if !self.cards.all.is_empty() {
            out.push_str(include_str!("steps.html"));
        }
        self.write_findings(out)?;
        out.push_str(r#"<section class="saved"></section>"#);
        self.write_data(out)
    }

    fn write(&self, out: &mut String) -> fmt::Result {
        let review = self.review;
        write!(out, r#"<article id="f{}" tabindex="-1">"#, self.file)?;
        html::write_verdict(
            out,
            review.has_errors(),
            &review.verdict(),
            &review.document.name,
            &review.checks(),
        )?;
        self.write_overview(out)?;
        self.write_errata(out)?;
        self.write_work(out)?;
        self.write_plots(out)?;
        self.write_pages(out)?;
        writeln!(out, "</article>")
    }
}

/// A sheet being put together.
#[derive(Clone, Debug, Default)]
pub struct Sheet {
    failures: String,
    sections: String,
    index: Index,
    /// The flags that the next file was read with, for the command that is shown.
    pub flags: Vec<String>,
}

impl Sheet {
    /// Adds a file, with the `residuals` of its days.
    pub fn add(&mut self, review: &Review, residuals: &[Residuals]) {
        Section::new(review, residuals, self.index.names().len(), &self.flags)
            .write(&mut self.sections)
            .expect("writing to a string cannot fail");
        self.index.add(review);
    }

    /// Says at the top why some file could not be checked.
    pub fn add_failure(&mut self, message: &str) {
        self.index.add_failure();
        let _ = writeln!(
            self.failures,
            r#"<header class="verdict error"><h1>✗ not checked</h1><p>{}</p></header>"#,
            Text(message)
        );
    }

    pub fn html(&self) -> String {
        let mut opening = String::new();
        (self.index.write(&mut opening, &self.failures)).expect("writing to a string cannot fail");
        format!(
            include_str!("sheet.html"),
            title = Text(&self.index.names().join(", ")),
            style = include_str!("sheet.css"),
            script = SCRIPT,
            body = format_args!("{opening}{}", self.sections)
        )
    }
}
