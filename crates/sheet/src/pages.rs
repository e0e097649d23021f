//! The tables, page for page as printed.

use std::collections::BTreeMap;
use std::fmt::{self, Write as _};

use moonpoly_proof::{Change, Subject};
use moonpoly_table::{CellId, Day, Quantity};
use moonpoly_text::{Page, printed_cell};

use crate::{Section, Text};

/// `text` with the characters marked that differ from `other`, both being right-aligned.
fn marked(text: &str, other: &str) -> String {
    let mut others = other.chars().rev();
    let mark = |c: char| {
        let shown = if c == '-' {
            "−".to_owned()
        } else {
            Text(c.encode_utf8(&mut [0; 4])).to_string()
        };
        if others.next() == Some(c) || c == ' ' {
            shown
        } else {
            format!("<mark>{shown}</mark>")
        }
    };
    text.chars()
        .rev()
        .map(mark)
        .collect::<Vec<_>>()
        .into_iter()
        .rev()
        .collect::<String>()
        .replace("</mark><mark>", "")
}

impl Section<'_> {
    /// A link to the finding at index `n`.
    fn badge(&self, n: usize) -> String {
        format!(
            r##"<a class="badge" href="#f{}-n{n}" title="{}">{}</a>"##,
            self.file,
            Text(&self.review.findings[n].finding.message),
            n + 1
        )
    }

    fn suggestions(&self) -> BTreeMap<CellId, i64> {
        let mut values = BTreeMap::new();
        for finding in self.review.findings.iter().map(|placed| &placed.finding) {
            for change in &finding.changes {
                if let Change::Cell(cell, units, _) = *change {
                    values.entry(cell).or_insert(units);
                }
            }
            if let (Subject::Cell(cell), Some(value)) =
                (finding.subject, finding.suggestions.first())
            {
                values.entry(cell).or_insert(value.units);
            }
        }
        values
    }

    fn cell(&self, out: &mut String, cell: CellId, suggested: Option<i64>) -> fmt::Result {
        let (document, table) = (&self.review.document, &self.review.document.reading.table);
        let printed = |units: i64| {
            printed_cell(
                table.decimals.number(cell.term.quantity, units),
                cell.term.index,
            )
        };
        let read = table[cell].map_or_else(
            || {
                document
                    .text(document.reading.location(cell))
                    .chars()
                    .take(24)
                    .collect()
            },
            printed,
        );
        let Some(&n) = self.cells.get(&cell) else {
            return write!(out, "<td>{}</td>", Text(&read.replace('-', "−")));
        };
        let suggested = suggested.map(printed);
        write!(
            out,
            r#"<td class="flag" id="{}" tabindex="-1">{}"#,
            self.cell_id(cell),
            self.badge(n)
        )?;
        write!(
            out,
            "<del>{}</del>",
            if read.is_empty() {
                "(none)".to_owned()
            } else {
                marked(&read, suggested.as_ref().unwrap_or(&read))
            }
        )?;
        suggested
            .iter()
            .try_for_each(|suggested| write!(out, "<ins>{}</ins>", marked(suggested, &read)))?;
        write!(out, "</td>")
    }

    /// `order` gives the index in the source of each day of the sorted table.
    fn page(
        &self,
        out: &mut String,
        page: Page<'_>,
        order: &[usize],
        suggestions: &BTreeMap<CellId, i64>,
    ) -> fmt::Result {
        write!(
            out,
            r#"<section class="page"><table><caption>MOON, {}<br>DAILY POLYNOMIAL COEFFICIENTS</caption><thead><tr><td></td>"#,
            page.year
        )?;
        let heads = r#"<th scope="col">Apparent<br>Right Ascension</th><th scope="col">Apparent<br>Declination</th><th scope="col">Horizontal<br>Parallax</th>"#;
        writeln!(
            out,
            "{}</tr></thead>",
            heads.repeat(page.blocks().next().map_or(1, |block| block.len()))
        )?;
        for block in page.blocks() {
            out.push_str("<tbody><tr class=\"days\"><td></td>");
            for &n in &block {
                let day = order[page.first + n];
                let (class, badge) = self.days.get(&day).map_or(("", String::new()), |&n| {
                    (r#" class="flag""#, self.badge(n))
                });
                write!(
                    out,
                    r#"<th colspan="3" id="{}" tabindex="-1"{class}>{badge}{}</th>"#,
                    self.day_id(day),
                    page.days[n].date.heading(page.year)
                )?;
            }
            for index in 0..6 {
                write!(out, "</tr>\n<tr><th scope=\"row\">a<sub>{index}</sub></th>")?;
                for (day, quantity) in block
                    .iter()
                    .flat_map(|n| Quantity::ALL.map(|quantity| (order[page.first + n], quantity)))
                {
                    match quantity.term(index).map(|term| CellId { day, term }) {
                        Some(cell) => self.cell(out, cell, suggestions.get(&cell).copied())?,
                        None => out.push_str("<td></td>"),
                    }
                }
            }
            out.push_str("</tr></tbody>\n");
        }
        writeln!(out, "</table></section>")
    }

    pub(crate) fn pages(&self, out: &mut String) -> fmt::Result {
        let days = &self.review.document.reading.table.days;
        let mut order: Vec<usize> = (0..days.len()).collect();
        order.sort_by_key(|&day| days[day].date);
        let (sorted, suggestions): (Vec<Day>, _) = (
            order.iter().map(|&day| days[day].clone()).collect(),
            self.suggestions(),
        );
        out.push_str("<h2 class=\"tables\">Tables</h2>\n<p class=\"detail tables\">A flagged cell is boxed: what was read stands above what is suggested, and the digits that differ are underlined.</p>\n");
        moonpoly_text::pages(&sorted)
            .into_iter()
            .try_for_each(|page| self.page(out, page, &order, &suggestions))
    }
}
