//! The HTML of one review card. `card.js` gives it its behaviour.

use std::fmt::{self, Write as _};

use moonpoly_diagnostic::words::counted;
use moonpoly_table::{CellId, NO_VALUE};
use moonpoly_text::{Notation, printed_cell, printed_pattern};

use crate::Section;
use crate::cards::Card;
use crate::html::{Text, marked};
use crate::paper::Shown;

/// The most characters shown of a cell that has no value. A column has room for no more.
const LONGEST_SHOWN: usize = 24;

impl Section<'_> {
    /// `units` in `cell`, as the book or the source's program prints it.
    pub(crate) fn spell(&self, cell: CellId, units: i64) -> String {
        let reading = &self.review.document.reading;
        let number = reading.table.number(cell, units);
        match self.notation(cell) {
            Notation::Printed | Notation::Numbers => printed_cell(number, cell.term.index),
            Notation::Decimal => format!("{number:+}"),
        }
    }

    /// What the source has in the place of `cell`. For a blot in a picture, that is the digits around it.
    pub(crate) fn source_text(&self, cell: CellId) -> String {
        let document = &self.review.document;
        let Some(location) = self.location(cell) else {
            return String::new();
        };
        match (document.text(location), document.legible_digits(cell)) {
            (_, Some(legible)) => printed_pattern(
                legible,
                cell.term.index,
                document.reading.table.decimals.of(cell.term.quantity),
            ),
            (NO_VALUE, None) => "unreadable".to_owned(),
            (text, None) => text.chars().take(LONGEST_SHOWN).collect(),
        }
    }

    /// `Dec a4, 2012 February 28`
    pub(crate) fn cell_name(&self, cell: CellId) -> String {
        let (quantity, date) = (cell.term.quantity.label(), self.right_date(cell.day));
        format!("{quantity} a{}, {}", cell.term.index, date.in_words())
    }

    fn write_readings(&self, out: &mut String, card: &Card) -> fmt::Result {
        let cell = card.cell;
        let read = self.read(cell).map(|units| self.spell(cell, units));
        let suggested = card.suggested.map(|units| self.spell(cell, units));
        let (state, shown) = match &read {
            Some(read) => ("", marked(read, suggested.as_ref().unwrap_or(read))),
            None => (" disabled", Text(&self.source_text(cell)).to_string()),
        };
        if !shown.is_empty() {
            write!(
                out,
                r#"<button data-action="read"{state}><span><kbd>r</kbd> read</span><code>{shown}</code></button>"#
            )?;
        }
        let Some(suggested) = &suggested else {
            return Ok(());
        };
        let shown = marked(suggested, read.as_ref().unwrap_or(suggested));
        if card.is_computed {
            let within = card
                .uncertainty
                .map_or(String::new(), |within| format!(", ±{within}"));
            return write!(
                out,
                r#"<p class="computed"><span>computed{within}</span><code>{shown}</code></p>"#
            );
        }
        write!(
            out,
            r#"<button data-action="suggested"><span><kbd>s</kbd> suggested</span><code>{shown}</code></button>"#
        )
    }

    /// Writes the source's own text, if letters in it were read as digits or ignored.
    fn write_source(&self, out: &mut String, cell: CellId) -> fmt::Result {
        let text = self.source_text(cell);
        if self.read(cell).is_none() || !text.contains(char::is_alphabetic) {
            return Ok(());
        }
        write!(
            out,
            r#"<p class="detail">The source has <code>{}</code></p>"#,
            Text(&text)
        )
    }

    fn write_card(&self, out: &mut String, index: usize) -> fmt::Result {
        let card = &self.cards.all[index];
        let name = self.cell_name(card.cell);
        write!(
            out,
            r#"<div class="card" id="{}" tabindex="-1" role="group" aria-label="{name}">"#,
            self.card_id(index)
        )?;
        if self.cards.under(card.finding).len() > 1 || card.finding.is_none() {
            write!(out, r#"<p class="name">{name}</p>"#)?;
        }
        out.push_str(r#"<div class="readings">"#);
        self.write_enlarged(out, Shown::Card(index))?;
        out.push_str("<div>");
        self.write_readings(out, card)?;
        out.push_str(include_str!("field.html").trim_end());
        out.push_str("</div></div>");
        self.write_source(out, card.cell)?;
        self.write_row(out, Shown::Card(index))?;
        out.push_str(include_str!("outcome.html").trim_end());
        writeln!(out, "</div>")
    }

    pub(crate) fn write_cards(&self, out: &mut String, finding: Option<usize>) -> fmt::Result {
        let is_lost = |&index: &usize| {
            self.cards
                .lost
                .contains_key(&self.cards.all[index].cell.day)
        };
        let class = if self.cards.under(finding).iter().any(is_lost) {
            "lost"
        } else {
            "cards"
        };
        write!(out, r#"<div class="{class}">"#)?;
        for &index in self.cards.under(finding) {
            self.write_card(out, index)?;
        }
        out.push_str("</div>");
        match finding.and_then(|finding| self.cards.lacking.get(&finding)) {
            Some(&cells) => write!(
                out,
                r#"<p class="detail">{} of this finding did not fit on this sheet. Apply these decisions and make another sheet.</p>"#,
                counted(cells, "cell")
            ),
            None => Ok(()),
        }
    }
}
