//! The lists of findings.

use std::fmt::{self, Write as _};

use moonpoly_diagnostic::Rule;
use moonpoly_diagnostic::words::counted;
use moonpoly_proof::Subject;
use moonpoly_review::{Located, Review};

use crate::Section;
use crate::html::{Prose, Text};
use crate::paper::Shown;

/// The most findings listed for one file. Every flagged cell is still marked in the tables.
const MAX_LISTED: usize = 1000;

const UNCLEAR: &str = "<h2>Unclear in the picture</h2>\n<p class=\"detail\">\
    The neighbouring days allow more than one reading of these cells. The likeliest reading was used.</p>\n";

/// The indices of the findings of `review` that are listed, in order.
pub fn listed(review: &Review) -> Vec<usize> {
    let weights: Vec<_> = review.findings.iter().map(Located::weight).collect();
    moonpoly_review::worst(&weights, MAX_LISTED)
}

impl Section<'_> {
    fn write_message(&self, out: &mut String, located: &Located) -> fmt::Result {
        let message = &located.words.message;
        // A backtick in the source's own text must not be taken for the start of code.
        let source = located
            .location
            .map_or("", |at| self.review.document.text(at));
        let message = if source.contains('`') {
            Text(message).to_string()
        } else {
            Prose(message).to_string()
        };
        let target = match located.finding.subject {
            Subject::Cell(cell) => self.cell_id(cell),
            Subject::Day(day) => self.day_id(day),
            Subject::Table | Subject::Figure(_) => {
                return write!(out, r#"<span class="message">{message}</span>"#);
            }
        };
        write!(
            out,
            r##"<a class="message" href="#{target}">{message}</a>"##
        )
    }

    fn write_finding(&self, out: &mut String, index: usize) -> fmt::Result {
        let located = &self.review.findings[index];
        let (severity, id) = (located.severity().key(), self.finding_id(index));
        write!(
            out,
            r#"<li class="finding {severity}" id="{id}" tabindex="-1">"#
        )?;
        write!(out, r#"<p><b class="kind">{severity} {}</b> "#, index + 1)?;
        self.write_message(out, located)?;
        // A card shows the first suggestion itself.
        let has_card = !self.cards.under(Some(index)).is_empty();
        if let Some(advice) = located
            .advice()
            .filter(|_| !has_card || located.spelt.len() > 1)
        {
            write!(out, ": it {}", Prose(&advice))?;
        }
        out.push_str("</p>");
        self.write_areas(out, index)?;
        self.write_row(out, Shown::Finding(index))?;
        self.write_cards(out, Some(index))?;
        for sentence in &located.words.evidence {
            write!(out, r#"<p class="detail">{}</p>"#, Prose(sentence))?;
        }
        let label = self.review.document.label(located.location);
        write!(
            out,
            r#"<p class="detail">{} · {}"#,
            Text(&label),
            located.finding.rule().key()
        )?;
        if let Some(basis) = located.finding.fix() {
            write!(out, " · {} fix", basis.key())?;
        }
        writeln!(out, "</p></li>")
    }

    fn write_list(&self, out: &mut String, heading: &str, indices: &[usize]) -> fmt::Result {
        if indices.is_empty() {
            return Ok(());
        }
        writeln!(out, r#"{heading}<ol class="findings">"#)?;
        (indices.iter()).try_for_each(|&index| self.write_finding(out, index))?;
        writeln!(out, "</ol>")
    }

    pub(crate) fn write_findings(&self, out: &mut String) -> fmt::Result {
        let findings = &self.review.findings;
        let (unclear, others): (Vec<usize>, Vec<usize>) = (self.listed.iter())
            .partition(|&&index| findings[index].finding.rule() == Rule::UnsureCell);
        self.write_list(out, "<h2>Findings</h2>\n", &others)?;
        self.write_list(out, UNCLEAR, &unclear)?;
        if findings.len() > self.listed.len() {
            let rest = counted(findings.len() - self.listed.len(), "more finding");
            writeln!(
                out,
                "<p>{rest} not listed; the JSON report has them all.</p>"
            )?;
        }
        if !self.cards.under(None).is_empty() {
            out.push_str("<h2>Decided before</h2>\n");
            self.write_cards(out, None)?;
        }
        Ok(())
    }
}
