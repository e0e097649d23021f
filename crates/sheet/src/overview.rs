//! A summary of a long list of findings, by cause and by page.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Write as _};

use moonpoly_diagnostic::Severity;
use moonpoly_diagnostic::words::thousands;
use moonpoly_proof::Kind;
use moonpoly_review::Located;
use moonpoly_table::{Basis, Day};
use moonpoly_text::Anchor;

use crate::Section;

/// Up to this many findings are quicker to read than a summary of them.
const FEW: usize = 20;
/// The most pages shown, which is two volumes. Those with the most findings are chosen.
const MAX_PAGES: usize = 48;

#[derive(Default)]
struct Tally {
    findings: usize,
    certain: usize,
    /// The index of the first that is listed.
    first: Option<usize>,
}

/// A page of the source or, if it has none, a page of the tables as they would be printed.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Page {
    number: usize,
    label: String,
}

/// `wrong coefficient: sign`
fn cause(located: &Located) -> (Severity, String) {
    let rule = located.finding.rule().key().replace('-', " ");
    let words = match &located.finding.kind {
        Kind::WrongCoefficient {
            slip: Some(slip), ..
        } => format!("{rule}: {}", slip.key()),
        _ => rule,
    };
    (located.severity(), words)
}

/// The page of `located`, where the tables are printed on `pages`. The sources of a table that
/// `is_merged` each have a page 1, so their own pages are not used.
fn page(located: &Located, pages: &[moonpoly_text::Page<'_>], is_merged: bool) -> Option<Page> {
    if let Some(Anchor::Page { page, .. }) = located.location.map(|location| location.anchor)
        && !is_merged
    {
        let number = page as usize + 1;
        let label = format!("page {number}");
        return Some(Page { number, label });
    }
    let date = located.finding.date?;
    let number = pages.partition_point(|page| page.days[0].date <= date);
    let first = pages.get(number.checked_sub(1)?)?;
    let label = format!("{} {}", first.year, first.days[0].date.heading(first.year));
    Some(Page { number, label })
}

impl Section<'_> {
    fn tallies<K: Ord>(&self, key: impl Fn(&Located) -> Option<K>) -> Vec<(K, Tally)> {
        let mut tallies: BTreeMap<K, Tally> = BTreeMap::new();
        for (index, located) in self.review.findings.iter().enumerate() {
            let Some(key) = key(located) else { continue };
            let tally = tallies.entry(key).or_default();
            tally.findings += 1;
            tally.certain += usize::from(located.finding.fix() == Some(Basis::Certain));
            let is_listed = self.listed.binary_search(&index).is_ok();
            tally.first = tally.first.or(is_listed.then_some(index));
        }
        Vec::from_iter(tallies)
    }

    fn link(&self, label: &str, tally: &Tally) -> String {
        match tally.first {
            Some(first) => format!(r##"<a href="#{}">{label}</a>"##, self.finding_id(first)),
            None => label.to_owned(),
        }
    }

    fn write_causes(&self, out: &mut String) -> fmt::Result {
        let mut causes = self.tallies(|located| Some(cause(located)));
        causes.sort_by_key(|((severity, _), tally)| (*severity, Reverse(tally.findings)));
        out.push_str(
            "<section><h2>By cause</h2><table class=\"list\"><tr><th>Cause</th>\
             <th class=\"number\">Findings</th><th class=\"number\">Certain fixes</th></tr>\n",
        );
        for ((severity, words), tally) in causes {
            let [findings, certain] = [tally.findings, tally.certain].map(thousands);
            writeln!(
                out,
                r#"<tr class="{0}"><td><b class="kind">{0}</b> {1}</td><td class="number">{findings}</td><td class="number">{certain}</td></tr>"#,
                severity.key(),
                self.link(&words, &tally)
            )?;
        }
        writeln!(out, "</table></section>")
    }

    fn write_page_counts(&self, out: &mut String) -> fmt::Result {
        let days: Vec<Day> = self.review.document.table().days;
        let printed = moonpoly_text::pages(&days);
        let mut pages = self.tallies(|located| {
            page(
                located,
                &printed,
                self.review.document.only_source().is_none(),
            )
        });
        pages.sort_by_key(|(_, tally)| Reverse(tally.findings));
        let (count, most) = (
            pages.len(),
            pages.first().map_or(1, |(_, tally)| tally.findings),
        );
        pages.truncate(MAX_PAGES);
        pages.sort_by_key(|(page, _)| page.number);
        out.push_str("<section><h2>By page</h2><ul class=\"pages\">\n");
        for (page, tally) in pages {
            writeln!(
                out,
                r#"<li style="--share:{}%">{} <span>{}</span></li>"#,
                100 * tally.findings / most,
                self.link(&page.label, &tally),
                thousands(tally.findings)
            )?;
        }
        out.push_str("</ul>");
        if count > MAX_PAGES {
            let count = thousands(count);
            write!(
                out,
                r#"<p class="detail">The {MAX_PAGES} worst of {count} pages.</p>"#
            )?;
        }
        writeln!(out, "</section>")
    }

    pub(crate) fn write_overview(&self, out: &mut String) -> fmt::Result {
        if self.review.findings.len() <= FEW {
            return Ok(());
        }
        out.push_str(r#"<div class="overview">"#);
        self.write_causes(out)?;
        self.write_page_counts(out)?;
        writeln!(out, "</div>")
    }
}
