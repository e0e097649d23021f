//! The book's own errors, as a publisher would list them.

use std::fmt::{self, Write as _};

use moonpoly_diagnostic::Rule;
use moonpoly_proof::Finding;
use moonpoly_table::{Basis, CellId};

use crate::Section;
use crate::html::marked;

const HEAD: &str = "<section class=\"errata\"><h2>Errata</h2>\
    <p class=\"detail\">A person has confirmed that the book prints these, and they are wrong.</p>\
    <table class=\"list\"><tr><th>Cell</th><th class=\"number\">The book prints</th>\
    <th class=\"number\">It should be</th><th>In the fixed table</th></tr>\n";

fn status(finding: &Finding) -> &'static str {
    if finding.is_kept_misprint() {
        "kept as printed"
    } else if finding.fix() == Some(Basis::Certain) {
        "fixed"
    } else {
        "left: the right value is not certain"
    }
}

impl Section<'_> {
    fn write_erratum(&self, out: &mut String, index: usize, cell: CellId) -> fmt::Result {
        let spell =
            |units: Option<i64>| units.map_or(String::new(), |units| self.spell(cell, units));
        let printed = spell(self.review.document.reading.table[cell]);
        let right = spell(self.suggestions.get(&cell).copied());
        writeln!(
            out,
            r##"<tr><td><a href="#{}">{}</a></td><td class="number"><code>{}</code></td><td class="number"><code>{}</code></td><td>{}</td></tr>"##,
            self.finding_id(index),
            self.cell_name(cell),
            marked(&printed, &right),
            marked(&right, &printed),
            status(&self.review.findings[index].finding)
        )
    }

    pub(crate) fn write_errata(&self, out: &mut String) -> fmt::Result {
        let mut errata = Vec::new();
        for &index in &self.listed {
            let finding = &self.review.findings[index].finding;
            if finding.rule() == Rule::Misprint {
                errata.extend(finding.cells().into_iter().map(|cell| (index, cell)));
            }
        }
        if errata.is_empty() {
            return Ok(());
        }
        errata.sort_by_key(|(_, cell)| (self.right_date(cell.day), cell.term));
        out.push_str(HEAD);
        for (index, cell) in errata {
            self.write_erratum(out, index, cell)?;
        }
        writeln!(out, "</table></section>")
    }
}
