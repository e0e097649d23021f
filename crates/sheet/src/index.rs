//! The index that opens a sheet of several files.

use std::cmp::Reverse;
use std::fmt::{self, Write as _};

use moonpoly_diagnostic::Severity;
use moonpoly_review::{Review, Total};

use crate::html::{Text, write_verdict};

#[derive(Clone, Debug)]
struct Entry {
    /// Its number on the sheet.
    file: usize,
    name: String,
    verdict: String,
    /// Its span, as HTML.
    dates: String,
    errors: usize,
    warnings: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Index {
    total: Total,
    entries: Vec<Entry>,
}

impl Index {
    pub fn add(&mut self, review: &Review) {
        self.total.add(review);
        let ends = review.days.first().zip(review.days.last());
        self.entries.push(Entry {
            file: self.entries.len(),
            name: review.document.name.clone(),
            verdict: review.verdict(),
            dates: ends.map_or(String::new(), |(first, last)| {
                format!("<time>{}</time> to <time>{}</time>", first.date, last.date)
            }),
            errors: review.errors().len(),
            warnings: review.of(Severity::Warning).count(),
        });
    }

    pub fn add_failure(&mut self) {
        self.total.add_failure();
    }

    /// The names of the files that were checked.
    pub fn names(&self) -> Vec<&str> {
        self.entries.iter().map(|entry| &*entry.name).collect()
    }

    /// Writes the total, the `failures` and then the files with the worst first. One file needs only the failures.
    pub fn write(&self, out: &mut String, failures: &str) -> fmt::Result {
        let counts = self.total.counts;
        if counts.files < 2 {
            return out.write_str(failures);
        }
        write_verdict(
            out,
            counts.errors + counts.failures > 0,
            &self.total.verdict(),
            "All files",
            &self.total.checks(),
        )?;
        write!(
            out,
            r#"{failures}<table class="list index"><tr><th>File</th><th>Result</th><th>Days</th></tr>"#
        )?;
        let mut entries = Vec::from_iter(&self.entries);
        entries.sort_by_key(|entry| Reverse((entry.errors, entry.warnings)));
        for Entry {
            file,
            name,
            verdict,
            dates,
            errors,
            ..
        } in entries
        {
            let class = if *errors > 0 { "error" } else { "clean" };
            writeln!(
                out,
                r##"<tr class="{class}"><td><a href="#f{file}">{}</a></td><td class="kind">{verdict}</td><td>{dates}</td></tr>"##,
                Text(name)
            )?;
        }
        writeln!(out, "</table>")
    }
}
