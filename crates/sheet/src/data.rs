//! The JSON data that the script needs for one file's review cards. Values are in units.

use std::fmt::{self, Write as _};

use moonpoly_diagnostic::{Rule, Severity};
use moonpoly_proof::Finding;
use moonpoly_table::{Basis, CellId, Decision, Quantity, TURN, Table, Term};
use moonpoly_text::Notation;
use moonpoly_verify::joins;
use serde::Serialize;

use crate::Section;
use crate::cards::Card;
use crate::command::Command;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct File<'a> {
    /// The text that its file of decisions begins with.
    opening: String,
    /// It depends on the content of the source, so that the work on two sources is never mixed.
    digest: String,
    command: &'a Command,
    cards: Vec<CardData>,
    /// The errors that have neither a card nor a certain fix, and how many of those have a likely one.
    other_errors: usize,
    other_fixes: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct CardData {
    id: String,
    date: String,
    quantity: &'static str,
    index: usize,
    decimals: u8,
    whole_digits: u32,
    /// Whether a number without a sign is positive.
    is_decimal: bool,
    read: Option<Reading>,
    suggested: Option<Reading>,
    /// Whether `fix` fixes it if it is left alone.
    is_certain: bool,
    /// Whether it is an error if it is left alone, and whether `--unsafe-fixes` then gives it a value.
    is_error: bool,
    has_fix: bool,
    /// The first and last of the values that `fix` is known to accept.
    accepted: Option<[i64; 2]>,
    decided: Option<Decided>,
    joins: Vec<Join>,
}

#[derive(Serialize)]
struct Reading {
    units: i64,
    text: String,
}

#[derive(Serialize)]
struct Decided {
    text: String,
    keep: bool,
}

/// The misfit at one join, which is the sum of `rest` and the cells in `parts`.
#[derive(Serialize)]
struct Join {
    /// Whether the join is at the `start` or the `end` of the card's day.
    side: &'static str,
    /// The sum of the cells that have no card. `None` if the value of one of them is not known.
    rest: Option<i64>,
    parts: Vec<Part>,
    /// The size of a full turn, if the quantity wraps around.
    turn: Option<f64>,
    allowed: f64,
}

#[derive(Serialize)]
struct Part {
    card: usize,
    sign: i64,
}

/// The largest misfit in value that a right table can have, in whole units.
fn allowed_misfit(table: &Table, quantity: Quantity) -> f64 {
    joins::tolerance(quantity, table.decimals).value.floor()
}

impl Section<'_> {
    fn finding_of(&self, cell: CellId) -> Option<&Finding> {
        Some(&self.review.findings[*self.blame.cells.get(&cell)?].finding)
    }

    /// The right value of `cell`, if no finding doubts it or its fix is certain.
    fn known_value(&self, cell: CellId) -> Option<i64> {
        match self.finding_of(cell) {
            None => self.value(cell),
            Some(finding) if finding.certain => self.suggestions.get(&cell).copied(),
            Some(_) => None,
        }
    }

    fn has_method(&self, cell: CellId) -> bool {
        let date = self.right_date(cell.day);
        self.review
            .summary
            .editions
            .iter()
            .any(|span| (span.dates.first..=span.dates.last).contains(&date))
    }

    /// The values of `card` that `fix` is known to accept. The decoder accepts any value within the uncertainty
    /// of its estimate. No value is known to be accepted if that uncertainty exceeds the tolerance of a join,
    /// because deciding other cells will reduce it, or if a method will check every digit.
    fn accepted(&self, card: &Card) -> Option<[i64; 2]> {
        let cell = card.cell;
        let is_fine = |within: i64| {
            within as f64 <= allowed_misfit(&self.review.document.reading.table, cell.term.quantity)
        };
        let (units, within) = match (card.finding, card.uncertainty) {
            (None, _) => (self.known_value(cell)?, 0),
            (_, Some(within)) if is_fine(within) && !self.has_method(cell) => {
                (card.suggested?, within)
            }
            (_, Some(_)) => return None,
            (_, None) => (card.suggested?, 0),
        };
        Some([units - within, units + within])
    }

    /// The join from the day `before` to the one `after`.
    fn join_data(
        &self,
        side: &'static str,
        [before, after]: [usize; 2],
        quantity: Quantity,
    ) -> Join {
        let table = &self.review.document.reading.table;
        let ending = quantity
            .terms()
            .map(|term| (CellId { day: before, term }, 1));
        let term = Term { quantity, index: 0 };
        let (mut rest, mut parts) = (Some(0), Vec::new());
        for (cell, sign) in ending.chain([(CellId { day: after, term }, -1)]) {
            if let Some(&card) = self.cards.by_cell.get(&cell) {
                parts.push(Part { card, sign });
            } else {
                rest = rest
                    .zip(self.known_value(cell))
                    .map(|(rest, units)| rest + sign * units);
            }
        }
        Join {
            side,
            rest,
            parts,
            turn: term.wraps().then(|| TURN * table.decimals.degree(quantity)),
            allowed: allowed_misfit(table, quantity),
        }
    }

    fn joins(&self, cell: CellId) -> Vec<Join> {
        let (date, quantity) = (self.right_date(cell.day), cell.term.quantity);
        let lost = |date| {
            self.cards
                .lost
                .iter()
                .find_map(|(&day, &own)| (own == date).then_some(day))
        };
        let day_of = |date| self.day_of(date).or_else(|| lost(date));
        let before = day_of(date + -1).filter(|_| cell.term.index == 0);
        let start = before.map(|day| self.join_data("start", [day, cell.day], quantity));
        let end = day_of(date + 1).map(|day| self.join_data("end", [cell.day, day], quantity));
        start.into_iter().chain(end).collect()
    }

    /// The initial decision of `card`, which was either given or is recorded in the table for a
    /// misprint.
    fn decided(&self, card: &Card) -> Option<Decided> {
        let document = &self.review.document;
        let finding = card
            .finding
            .map(|index| &self.review.findings[index].finding);
        let misprint = finding.filter(|finding| {
            finding.rule() == Rule::Misprint && self.blame.cells.contains_key(&card.cell)
        });
        let keep = (document.decided.get(&card.cell).map(|decided| decided.keep))
            .or(misprint.map(|finding| finding.is_kept_misprint()))?;
        let text = self.spell(card.cell, self.value(card.cell)?);
        Some(Decided { text, keep })
    }

    fn card_data(&self, index: usize, card: &Card) -> CardData {
        let (document, cell) = (&self.review.document, card.cell);
        let finding = card
            .finding
            .map(|index| &self.review.findings[index].finding);
        let reading = |units| Reading {
            units,
            text: self.spell(cell, units),
        };
        CardData {
            id: self.card_id(index),
            date: self.right_date(cell.day).to_string(),
            quantity: cell.term.quantity.key(),
            index: cell.term.index,
            decimals: document.reading.table.decimals.of(cell.term.quantity),
            whole_digits: Decision::whole_digits(cell.term),
            is_decimal: self.notation(cell) == Notation::Decimal,
            read: self.read(cell).map(reading),
            suggested: card.suggested.map(reading),
            is_certain: finding.is_some_and(|finding| finding.fix() == Some(Basis::Certain)),
            is_error: finding.is_some_and(|finding| finding.severity() == Severity::Error),
            has_fix: finding.is_some_and(|finding| finding.fix().is_some())
                && card.suggested.is_some(),
            accepted: self.accepted(card),
            decided: self.decided(card),
            joins: self.joins(cell),
        }
    }

    /// Writes the data as a script element. The names of files are in it, so the character that could end
    /// the element is escaped.
    pub(crate) fn write_data(&self, out: &mut String) -> fmt::Result {
        let cards = self.cards.all.iter().enumerate();
        let errors = self
            .review
            .errors()
            .iter()
            .map(|located| &located.finding)
            .enumerate();
        let others = errors.filter(|&(index, finding)| {
            self.cards.under(Some(index)).is_empty() && finding.fix() != Some(Basis::Certain)
        });
        let file = File {
            other_errors: others.clone().count(),
            other_fixes: others
                .filter(|(_, finding)| finding.fix().is_some())
                .count(),
            opening: self.review.document.opening_of_decisions(),
            digest: self.review.document.digest(),
            command: &self.command,
            cards: cards
                .map(|(index, card)| self.card_data(index, card))
                .collect(),
        };
        let json = serde_json::to_string(&file)
            .map_err(|_| fmt::Error)?
            .replace('<', "\\u003c");
        writeln!(out, r#"<script type="application/json">{json}</script>"#)
    }
}
