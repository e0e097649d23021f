//! The total of several files.

use moonpoly_diagnostic::words::{counted, listed};
use moonpoly_proof::findings::Stretch;

use crate::dates::stretch;
use crate::summary::Check;

/// Gaps that a line has room for.
const MAX_NAMED: usize = 12;

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// All the files, including those that could not be checked.
    pub files: usize,
    pub files_with_errors: usize,
    pub failures: usize,
    pub errors: usize,
    pub warnings: usize,
}

/// `3 errors in 2 of 37 files, and 4 warnings`
pub fn verdict(counts: Counts) -> String {
    let files = counted(counts.files - counts.failures, "file");
    let errors = match counts.errors {
        0 => format!("no errors in {files}"),
        errors => format!(
            "{} in {} of {files}",
            counted(errors, "error"),
            counts.files_with_errors
        ),
    };
    let warnings =
        (counts.warnings > 0).then(|| format!(", and {}", counted(counts.warnings, "warning")));
    let failures = (counts.failures > 0).then(|| {
        format!(
            "; {} could not be checked",
            counted(counts.failures, "file")
        )
    });
    [errors]
        .into_iter()
        .chain(warnings)
        .chain(failures)
        .collect()
}

/// `gap` as years, if it lacks no more of them than the editions on either side supply.
fn gap_name(gap: Stretch) -> String {
    match (gap.first.parts(), gap.last.parts()) {
        ((first, 1, 1 | 2), (last, 12, 30 | 31)) if first == last => format!("the year {first}"),
        ((first, 1, 1 | 2), (last, 12, 30 | 31)) => format!("the years {first} to {last}"),
        _ => stretch(gap),
    }
}

/// The lines that say which of the days in `span` some file has.
pub fn coverage(span: Stretch, days: usize, gaps: &[Stretch]) -> Vec<Check> {
    let (named, others) = gaps.split_at(gaps.len().min(MAX_NAMED));
    let more = (!others.is_empty()).then(|| counted(others.len(), "more gap"));
    let covered = format!(
        "the files have {} ({} to {})",
        counted(days, "day"),
        span.first,
        span.last
    );
    match span.days() - days {
        0 => vec![Check::new(
            "covered",
            Some(true),
            format!("{covered}, with no gap between them"),
        )],
        count => {
            let gaps = listed(named.iter().copied().map(gap_name).chain(more));
            let missing = format!("{} in no file: {gaps}", counted(count, "day"));
            vec![
                Check::new("covered", None, covered),
                Check::new("missing", None, missing),
            ]
        }
    }
}
