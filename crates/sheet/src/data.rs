//! The JSON data that the script needs for one file's review cards. Values are in units.

use std::fmt::{self, Write as _};

use moonpoly_diagnostic::Rule;
use moonpoly_table::{Basis, CellId, Decision, Quantity, TURN, Term};
use moonpoly_text::Notation;
use moonpoly_verify::joins;
use serde::Serialize;

use crate::Section;
use crate::cards::Card;
use crate::command::Command;

#[derive(Serialize)]
struct File<'a> {
    format: u32,
    /// It depends on the content of the source, so that the work on two sources is never mixed.
    digest: String,
    command: &'a Command,
    cards: Vec<CardData>,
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
    /// The sum of the cells that have no card. `None` if one of them has no value.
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

impl Section<'_> {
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
                let units = self.suggestions.get(&cell).copied().or(self.value(cell));
                rest = rest.zip(units).map(|(rest, units)| rest + sign * units);
            }
        }
        Join {
            side,
            rest,
            parts,
            turn: term.wraps().then(|| TURN * table.decimals.degree(quantity)),
            allowed: joins::tolerance(quantity, table.decimals).value.floor(),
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
            is_certain: (card.finding)
                .is_some_and(|own| self.review.findings[own].finding.fix() == Some(Basis::Certain)),
            decided: self.decided(card),
            joins: self.joins(cell),
        }
    }

    /// Writes the data as a script element. The names of files are in it, so the character that could end
    /// the element is escaped.
    pub(crate) fn write_data(&self, out: &mut String) -> fmt::Result {
        let cards = self.cards.all.iter().enumerate();
        let file = File {
            format: Decision::FORMAT,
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
