//! The proof sheet: one offline page for someone with the book open beside them.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod pages;
mod plots;

use std::collections::BTreeMap;
use std::fmt::{self, Write as _};

use moonpoly_proof::Subject;
use moonpoly_review::{Placed, Review};
use moonpoly_table::words::{counted, visible};
use moonpoly_table::{CellId, Term};

/// Findings listed for one file. Every flagged cell is marked in the tables all the same.
const MOST_LISTED: usize = 1000;

/// Text from the user, as HTML.
struct Text<'a>(&'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        visible(self.0).chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            c => f.write_char(c),
        })
    }
}

/// One file's part of the page.
struct Section<'a> {
    review: &'a Review,
    /// Its number, which keeps the ids of several files apart.
    file: usize,
    /// The index of the finding that blames each cell, and each day's date.
    cells: BTreeMap<CellId, usize>,
    days: BTreeMap<usize, usize>,
}

impl<'a> Section<'a> {
    fn new(review: &'a Review, file: usize) -> Self {
        let numbered = || {
            review
                .findings
                .iter()
                .map(|placed| &placed.finding)
                .enumerate()
                .rev()
        };
        let cells = numbered()
            .flat_map(|(n, finding)| finding.cells().into_iter().map(move |cell| (cell, n)))
            .collect();
        let days = numbered()
            .flat_map(|(n, finding)| finding.days().map(move |day| (day, n)))
            .collect();
        Self {
            review,
            file,
            cells,
            days,
        }
    }

    fn cell_id(&self, cell: CellId) -> String {
        format!(
            "f{}-d{}-{}{}",
            self.file,
            cell.day,
            cell.term.quantity.key(),
            cell.term.index
        )
    }

    fn day_id(&self, day: usize) -> String {
        format!("f{}-d{day}", self.file)
    }

    /// The id of the first flagged cell among `terms` of `day`.
    fn flagged(&self, day: usize, mut terms: impl Iterator<Item = Term>) -> Option<String> {
        terms
            .find(|&term| self.cells.contains_key(&CellId { day, term }))
            .map(|term| self.cell_id(CellId { day, term }))
    }

    fn finding(&self, out: &mut String, n: usize, placed: &Placed) -> fmt::Result {
        let (finding, document, severity) = (
            &placed.finding,
            &self.review.document,
            placed.severity().key(),
        );
        write!(
            out,
            r#"<li class="finding {severity}" id="f{}-n{n}" tabindex="-1"><p><b class="kind">{severity} {}</b> "#,
            self.file,
            n + 1
        )?;
        let target = match finding.subject {
            Subject::Cell(cell) => Some(self.cell_id(cell)),
            Subject::Day(day) => Some(self.day_id(day)),
            Subject::Table | Subject::Figure(_) => None,
        };
        match target {
            Some(id) => write!(
                out,
                r##"<a class="message" href="#{id}">{}</a></p>"##,
                Text(&finding.message)
            )?,
            None => write!(
                out,
                r#"<span class="message">{}</span></p>"#,
                Text(&finding.message)
            )?,
        }
        if let Some((span, advice)) = placed.span.zip(placed.advice()) {
            let read: String = document
                .text(span)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .chars()
                .take(80)
                .collect();
            write!(out, r#"<p class="advice"><code>{}</code> "#, Text(&read))?;
            for (n, part) in advice.split('`').enumerate() {
                if n % 2 == 1 {
                    write!(out, "<code>{}</code>", Text(part))
                } else {
                    write!(out, "{}", Text(part))
                }?;
            }
            out.push_str("</p>");
        }
        finding
            .notes
            .iter()
            .try_for_each(|note| write!(out, r#"<p class="detail">{}</p>"#, Text(note)))?;
        let fix = finding
            .fix()
            .map_or(String::new(), |basis| format!(" · {} fix", basis.key()));
        writeln!(
            out,
            r#"<p class="detail">{} · {}{fix}</p></li>"#,
            Text(&document.place(placed.span)),
            finding.rule.key()
        )
    }

    fn write(&self, out: &mut String) -> fmt::Result {
        let review = self.review;
        let (class, mark) = if review.has_errors() {
            ("error", "✗")
        } else {
            ("clean", "✓")
        };
        writeln!(
            out,
            r#"<article><header class="verdict {class}"><h1>{mark} {}</h1>"#,
            review.verdict()
        )?;
        writeln!(
            out,
            r#"<p class="file">{}</p><dl>"#,
            Text(&review.document.name)
        )?;
        review.checked().iter().try_for_each(|(label, sentence)| {
            writeln!(out, "<dt>{label}</dt><dd>{}</dd>", Text(sentence))
        })?;
        out.push_str("</dl></header>\n");
        if !review.findings.is_empty() {
            out.push_str("<h2>Findings</h2>\n<ol class=\"findings\">\n");
            review
                .findings
                .iter()
                .take(MOST_LISTED)
                .enumerate()
                .try_for_each(|(n, placed)| self.finding(out, n, placed))?;
            out.push_str("</ol>\n");
        }
        if let Some(rest) = review
            .findings
            .len()
            .checked_sub(MOST_LISTED)
            .filter(|&rest| rest > 0)
        {
            writeln!(
                out,
                "<p>{} not listed; the JSON report has them all.</p>",
                counted(rest, "more finding")
            )?;
        }
        self.plots(out)?;
        self.pages(out)?;
        writeln!(out, "</article>")
    }
}

/// The page for `reviews`. `failures` say why other files could not be checked.
pub fn html(reviews: &[Review], failures: &[String]) -> String {
    let mut body = String::new();
    for failure in failures {
        let _ = writeln!(
            body,
            r#"<header class="verdict error"><h1>✗ not checked</h1><p>{}</p></header>"#,
            Text(failure)
        );
    }
    for (file, review) in reviews.iter().enumerate() {
        Section::new(review, file)
            .write(&mut body)
            .expect("writing to a string cannot fail");
    }
    let names = reviews
        .iter()
        .map(|review| review.document.name.as_str())
        .collect::<Vec<_>>()
        .join(", ");
    format!(
        include_str!("sheet.html"),
        title = Text(&names),
        style = include_str!("sheet.css"),
        script = include_str!("sheet.js"),
        body = body
    )
}
