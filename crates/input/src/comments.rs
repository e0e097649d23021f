//! Reports what the comments of a source hold: coefficients that are not read, or a sign of an omission.

use std::ops::Range;

use moonpoly_diagnostic::SourceDefect;
use moonpoly_text::omission::{self, Marker};
use moonpoly_text::{Fragment, Location, Reading, pattern};

use crate::{Source, markup};

/// A remark may quote one printed cell, whose two groups of digits both look like coefficients.
const MAX_NUMBERS_OF_REMARK: usize = 2;

/// The byte range of each line of TOML that is a comment.
fn toml_comments(text: &str) -> impl Iterator<Item = Range<usize>> {
    let lines = Fragment::new(text).parts(b'\n');
    lines
        .filter(|line| line.trim_start().starts_with('#'))
        .map(Fragment::range)
}

impl Source {
    /// The HTML comments that hold coefficients.
    pub(crate) fn commented_out(&self) -> Vec<Location> {
        let has_coefficients = |comment: &Range<usize>| {
            let mut numbers =
                pattern!(r"(?-u)\d\.\d{4}|\d{3}[-+]").find_iter(&self.text[comment.clone()]);
            numbers.nth(MAX_NUMBERS_OF_REMARK).is_some()
        };
        let comments = markup::comments(&self.text).filter(has_coefficients);
        comments
            .map(|comment| self.transcript().locate(comment.start..comment.start))
            .collect()
    }

    pub(crate) fn account_for_comments(&self, reading: &mut Reading) {
        let locations = self.commented_out();
        reading.report_all(
            &locations,
            SourceDefect::CommentedOut {
                comments: locations.len(),
            },
        );
        let mut comments = Vec::from_iter(markup::comments(&self.text));
        if self.is_toml() {
            comments.extend(toml_comments(&self.text));
        }
        let markers = comments.into_iter().filter_map(|comment| {
            let evidence =
                omission::evidence(&self.text[comment.clone()].replacen("<!--", "<", 1))?;
            Some(Marker {
                location: self.transcript().locate(comment),
                evidence,
            })
        });
        reading.add_omissions(&Vec::from_iter(markers));
    }
}
