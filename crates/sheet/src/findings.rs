//! The list of findings.

use std::fmt::{self, Write as _};

use moonpoly_proof::Subject;
use moonpoly_review::Located;
use moonpoly_table::words::counted;

use crate::Section;
use crate::html::{Prose, Text};

/// Findings listed for one file. Every flagged cell is marked in the tables all
/// the same.
const MOST_LISTED: usize = 1000;
/// Characters shown of what was read: a line's worth.
const LONGEST_SHOWN: usize = 80;

impl Section<'_> {
    fn write_message(&self, out: &mut String, located: &Located) -> fmt::Result {
        let message = Text(&located.words.message);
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

    fn write_advice(&self, out: &mut String, located: &Located) -> fmt::Result {
        let Some((location, advice)) = located.location.zip(located.advice()) else {
            return Ok(());
        };
        let words: Vec<&str> = self
            .review
            .document
            .text(location)
            .split_whitespace()
            .collect();
        let read: String = words.join(" ").chars().take(LONGEST_SHOWN).collect();
        write!(
            out,
            r#"<p class="advice"><code>{}</code> {}</p>"#,
            Text(&read),
            Prose(&advice)
        )
    }

    fn write_finding(&self, out: &mut String, index: usize, located: &Located) -> fmt::Result {
        let (severity, id) = (located.severity().key(), self.finding_id(index));
        write!(
            out,
            r#"<li class="finding {severity}" id="{id}" tabindex="-1">"#
        )?;
        write!(out, r#"<p><b class="kind">{severity} {}</b> "#, index + 1)?;
        self.write_message(out, located)?;
        out.push_str("</p>");
        self.write_advice(out, located)?;
        for sentence in &located.words.evidence {
            write!(out, r#"<p class="detail">{}</p>"#, Text(sentence))?;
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

    pub(crate) fn write_findings(&self, out: &mut String) -> fmt::Result {
        let findings = &self.review.findings;
        if findings.is_empty() {
            return Ok(());
        }
        out.push_str("<h2>Findings</h2>\n<ol class=\"findings\">\n");
        let weights: Vec<_> = findings.iter().map(Located::weight).collect();
        for index in moonpoly_review::worst(&weights, MOST_LISTED) {
            self.write_finding(out, index, &findings[index])?;
        }
        out.push_str("</ol>\n");
        if findings.len() > MOST_LISTED {
            let rest = counted(findings.len() - MOST_LISTED, "more finding");
            writeln!(
                out,
                "<p>{rest} not listed; the JSON report has them all.</p>"
            )?;
        }
        Ok(())
    }
}
