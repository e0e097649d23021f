//! The tables, page for page as printed.

use std::fmt::{self, Write as _};

use moonpoly_table::{CellId, Day, MAX_TERMS, Quantity};
use moonpoly_text::{Page, printed_cell};

use crate::Section;
use crate::html::{Text, marked, with_true_minus};

const INTRODUCTION: &str = "<h2 class=\"tables\">Tables</h2>\n\
    <p class=\"detail tables\">A flagged cell is boxed: the value read is shown above the value suggested, and the characters that differ are marked.</p>\n";
const COLUMN_HEADS: &str = "<th scope=\"col\">Apparent<br>Right Ascension</th>\
    <th scope=\"col\">Apparent<br>Declination</th>\
    <th scope=\"col\">Horizontal<br>Parallax</th>";

struct Tables<'a> {
    section: &'a Section<'a>,
    /// The index in the source of each day of the sorted table.
    order: Vec<usize>,
}

impl Tables<'_> {
    fn badge(&self, index: usize) -> String {
        format!(
            r##"<a class="badge" href="#{}" title="{}">{}</a>"##,
            self.section.finding_id(index),
            Text(&self.section.review.findings[index].words.message),
            index + 1
        )
    }

    fn write_cell(&self, out: &mut String, cell: CellId) -> fmt::Result {
        let table = &self.section.review.document.reading.table;
        let read = match table.value(cell) {
            Some(value) => printed_cell(value, cell.term.index),
            None => self.section.source_text(cell),
        };
        let Some(&finding) = self.section.blame.cells.get(&cell) else {
            return write!(out, "<td>{}</td>", with_true_minus(&read));
        };
        let suggested = self
            .section
            .suggestions
            .get(&cell)
            .map(|&units| printed_cell(table.number(cell, units), cell.term.index));
        let old = if read.is_empty() {
            "(none)".to_owned()
        } else {
            marked(&read, suggested.as_ref().unwrap_or(&read))
        };
        let (id, badge) = (self.section.cell_id(cell), self.badge(finding));
        write!(
            out,
            r#"<td class="flag" id="{id}" tabindex="-1">{badge}<del>{old}</del>"#
        )?;
        if let Some(suggested) = suggested {
            write!(out, "<ins>{}</ins>", marked(&suggested, &read))?;
        }
        write!(out, "</td>")
    }

    fn write_heading(&self, out: &mut String, day: usize, heading: &str) -> fmt::Result {
        write!(
            out,
            r#"<th colspan="3" id="{}" tabindex="-1""#,
            self.section.day_id(day)
        )?;
        match self.section.blame.days.get(&day) {
            Some(&finding) => write!(
                out,
                r#" class="flag">{}{heading}</th>"#,
                self.badge(finding)
            ),
            None => write!(out, ">{heading}</th>"),
        }
    }

    /// The days of `page` with the indices in `block`.
    fn write_block(&self, out: &mut String, page: Page<'_>, block: &[usize]) -> fmt::Result {
        out.push_str("<tbody><tr class=\"days\"><td></td>");
        for &n in block {
            self.write_heading(
                out,
                self.order[page.first + n],
                &page.days[n].date.heading(page.year),
            )?;
        }
        for index in 0..MAX_TERMS {
            write!(out, "</tr>\n<tr><th scope=\"row\">a<sub>{index}</sub></th>")?;
            for day in block.iter().map(|n| self.order[page.first + n]) {
                for quantity in Quantity::ALL {
                    match quantity.term(index) {
                        Some(term) => self.write_cell(out, CellId { day, term })?,
                        None => out.push_str("<td></td>"),
                    }
                }
            }
        }
        writeln!(out, "</tr></tbody>")
    }

    fn write_page(&self, out: &mut String, page: Page<'_>) -> fmt::Result {
        out.push_str(r#"<section class="page"><table>"#);
        write!(
            out,
            "<caption>MOON, {}<br>DAILY POLYNOMIAL COEFFICIENTS</caption>",
            page.year
        )?;
        writeln!(
            out,
            "<thead><tr><td></td>{}</tr></thead>",
            COLUMN_HEADS.repeat(page.sides())
        )?;
        for block in page.blocks() {
            self.write_block(out, page, &block)?;
        }
        writeln!(out, "</table></section>")
    }
}

impl Section<'_> {
    pub(crate) fn write_pages(&self, out: &mut String) -> fmt::Result {
        let days = &self.review.document.reading.table.days;
        let mut order: Vec<usize> = (0..days.len()).collect();
        order.sort_by_key(|&day| days[day].date);
        let sorted: Vec<Day> = order.iter().map(|&day| days[day].clone()).collect();
        out.push_str(INTRODUCTION);
        let tables = Tables {
            section: self,
            order,
        };
        moonpoly_text::pages(&sorted)
            .into_iter()
            .try_for_each(|page| tables.write_page(out, page))
    }
}
