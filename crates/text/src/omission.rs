//! Lines by which a source says that something is left out, and the days next to them.

use std::ops::Range;

use moonpoly_diagnostic::{GapEvidence, Omission};

use crate::fold::Folded;
use crate::{Fragment, Location, Reading};

/// The line that stands for a day whose place on a page is empty.
pub const HOLE: &str = "[hidden]";
/// An ellipsis as characters, in LaTeX and in HTML. An entity's semicolon is trimmed like any other
/// delimiter, so it is left out. Three full stops are tested separately.
const ELLIPSES: [&str; 12] = [
    "…", "⋮", "⋯", ". . .", "\\dots", "\\ldots", "\\cdots", "\\vdots", "&hellip", "&vellip",
    "&#8230", "&#x2026",
];
/// The characters that open a remark or a comment.
const OPENINGS: [char; 5] = ['[', '(', '<', '#', '/'];
/// The words of a remark that show an omission.
const WORDS: [(GapEvidence, &[&str]); 3] = [
    (
        GapEvidence::HoleInPage,
        &["hidden", "illegible", "obscured", "torn"],
    ),
    (
        GapEvidence::Ellipsis,
        &[
            "omitted",
            "truncated",
            "remaining",
            "rest",
            "skipped",
            "snip",
            "etc",
        ],
    ),
    (
        GapEvidence::Continuation,
        &["continued", "continues", "contd"],
    ),
];
/// A longer line is a sentence of some other text.
const LONGEST_REMARK: usize = 160;

/// What `line` shows, if it is an ellipsis, a remark such as `[continued]`, or one of its words alone.
pub fn evidence(line: &str) -> Option<GapEvidence> {
    let is_decoration = |c: char| c.is_whitespace() || "|,;*_\"'$>".contains(c);
    let line = line.trim_matches(is_decoration);
    let remark = line.trim_start_matches(|c| OPENINGS.contains(&c) || is_decoration(c));
    // A longer run of full stops is a rule or a leader.
    let stops = remark.bytes().take_while(|&byte| byte == b'.').count();
    if matches!(stops, 3 | 4) || ELLIPSES.iter().any(|own| remark.starts_with(own)) {
        return Some(GapEvidence::Ellipsis);
    }
    // A sentence is a remark only if it is in brackets or trails off.
    let trails_off = line.ends_with("...") || line.ends_with('…');
    let is_remark = remark.len() < line.len() || !line.contains(' ') || trails_off;
    if line.len() > LONGEST_REMARK || !is_remark {
        return None;
    }
    let words = remark.split(|c: char| !c.is_ascii_alphabetic());
    let has = |wanted: &&str| words.clone().any(|word| word.eq_ignore_ascii_case(wanted));
    let (evidence, _) = WORDS.iter().find(|(_, own)| own.iter().any(has))?;
    Some(*evidence)
}

/// A line that shows an omission.
#[derive(Clone, Copy, Debug)]
pub struct Marker {
    pub location: Location,
    pub evidence: GapEvidence,
}

impl Marker {
    /// The marker that `line` of `folded` is, if it is one.
    pub fn of(folded: &Folded<'_>, line: Fragment<'_>) -> Option<Self> {
        let line = line.trim();
        // Folding drops the markup around an ellipsis, but also replaces its single character.
        let evidence = evidence(&line).or_else(|| evidence(folded.original(line)))?;
        Some(Self {
            location: folded.locate(line),
            evidence,
        })
    }
}

/// The bytes from the first cell of each day to its last, with its index, in the order of the source.
fn extents(reading: &Reading) -> Vec<(Range<usize>, usize)> {
    let mut extents = Vec::from_iter(reading.locations.iter().enumerate().filter_map(
        |(day, own)| {
            let spans = own
                .cells
                .iter()
                .map(|cell| cell.span)
                .filter(|span| !span.is_empty());
            Some((
                spans.clone().min()?.range().start..spans.max()?.range().end,
                day,
            ))
        },
    ));
    extents.sort_by_key(|(extent, _)| extent.start);
    extents
}

/// The first of `days`, and the second too if it stands beside the first.
fn nearest_block<'a>(mut days: impl Iterator<Item = &'a (Range<usize>, usize)>) -> Vec<usize> {
    match (days.next(), days.next()) {
        (Some((one, day)), Some((other, beside)))
            if one.start < other.end && other.start < one.end =>
        {
            vec![*day, *beside]
        }
        (nearest, _) => Vec::from_iter(nearest.map(|(_, day)| *day)),
    }
}

impl Reading {
    /// Records an omission for the days on each side of each of `markers`. A remark above the first day
    /// is passed over, since an excerpt may well begin with one.
    pub fn add_omissions(&mut self, markers: &[Marker]) {
        if markers.is_empty() {
            return;
        }
        let extents = extents(self);
        for &Marker { location, evidence } in markers {
            let at =
                extents.partition_point(|(extent, _)| extent.start < location.span.range().start);
            if at == 0 && evidence != GapEvidence::HoleInPage {
                continue;
            }
            let sides = [
                (nearest_block(extents[..at].iter().rev()), true),
                (nearest_block(extents[at..].iter()), false),
            ];
            for (days, is_after) in sides {
                self.omissions.extend(days.into_iter().map(|day| Omission {
                    day,
                    is_after,
                    evidence,
                }));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ellipses_and_remarks_are_markers_but_rules_and_prose_are_not() {
        for line in [
            "...",
            "| … | … |",
            "...,...,...",
            "# ... and so on",
            "[... 20 days]",
            "*(remaining rows)*",
            "The remaining rows are alike ...",
            "etc.",
            "&hellip;",
            "(rest of the page follows the same format)",
        ] {
            assert_eq!(evidence(line), Some(GapEvidence::Ellipsis), "{line}");
        }
        assert_eq!(
            evidence("[Continued in next message]"),
            Some(GapEvidence::Continuation)
        );
        assert_eq!(evidence(HOLE), Some(GapEvidence::HoleInPage));
        for line in [
            "............",
            "Here is the table...",
            "The remaining terms are small",
            "(degrees)",
            ".5",
        ] {
            assert_eq!(evidence(line), None, "{line}");
        }
    }
}
