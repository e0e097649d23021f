//! The proof sheet: one offline page for someone with the book open beside
//! them.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod findings;
mod html;
mod pages;
mod plot;
mod plots;

use std::fmt::{self, Write as _};

use moonpoly_proof::Trace;
use moonpoly_review::{Blame, Review};
use moonpoly_table::{CellId, Term};

use html::Text;

/// One file's part of the page.
struct Section<'a> {
    review: &'a Review,
    traces: &'a [Trace],
    /// Its number, which keeps the ids of several files apart.
    file: usize,
    blame: Blame,
}

impl Section<'_> {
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

    fn write_verdict(&self, out: &mut String) -> fmt::Result {
        let review = self.review;
        let (class, mark) = if review.has_errors() {
            ("error", "✗")
        } else {
            ("clean", "✓")
        };
        writeln!(
            out,
            r#"<header class="verdict {class}"><h1>{mark} {}</h1>"#,
            review.verdict()
        )?;
        writeln!(
            out,
            r#"<p class="file">{}</p><dl>"#,
            Text(&review.document.name)
        )?;
        for check in review.checks() {
            writeln!(
                out,
                "<dt>{}</dt><dd>{}</dd>",
                check.label,
                Text(&check.sentence)
            )?;
        }
        writeln!(out, "</dl></header>")
    }

    fn write(&self, out: &mut String) -> fmt::Result {
        out.push_str("<article>");
        self.write_verdict(out)?;
        self.write_findings(out)?;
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
    names: Vec<String>,
}

impl Sheet {
    /// Adds a file, with the `traces` of its days.
    pub fn add(&mut self, review: &Review, traces: &[Trace]) {
        let section = Section {
            review,
            traces,
            file: self.names.len(),
            blame: review.blame(),
        };
        section
            .write(&mut self.sections)
            .expect("writing to a string cannot fail");
        self.names.push(review.document.name.clone());
    }

    /// Says at the top why some file could not be checked.
    pub fn add_failure(&mut self, message: &str) {
        let _ = writeln!(
            self.failures,
            r#"<header class="verdict error"><h1>✗ not checked</h1><p>{}</p></header>"#,
            Text(message)
        );
    }

    /// The whole page.
    pub fn html(&self) -> String {
        format!(
            include_str!("sheet.html"),
            title = Text(&self.names.join(", ")),
            style = include_str!("sheet.css"),
            script = include_str!("sheet.js"),
            body = format_args!("{}{}", self.failures, self.sections)
        )
    }
}
