//! The span, the errors by source and the report as CSV.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use moonpoly::{
    CsvReport, Date, Difference, Error, Misprint, Proofreader, Setting, SourceSummary, Summary,
};

#[test]
fn a_typing_job_is_signed_off() -> Result<(), Error> {
    implement!(CsvReport, SourceSummary, Misprint => Clone + Debug + Send + Sync);
    implement!(Misprint => Copy + Eq + Hash);
    implement!(SourceSummary => Eq);
    implement!(CsvReport => Default);

    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/typists");
    let files: Option<Vec<PathBuf>> = moonpoly::files_of_folder(folder)?;
    assert!(files.is_some());
    let days: RangeInclusive<Date> = Date::new(2012, 2, 1)?..=Date::new(2012, 2, 29)?;
    let proofreader: Proofreader = Proofreader::new()
        .span(days)
        .name_setting(Setting::Span, "the span");
    let [first, second] = ["first", "second"].map(|name| format!("{folder}/{name}.txt"));
    let mut merge = proofreader.merge();
    merge.add_file(&first)?;
    merge.add_file(&second)?;
    let report = merge.check()?;

    let summary: Summary = report.summary();
    let source: &SourceSummary = &summary.sources[0];
    let counts: (&String, usize, usize, usize) = (
        &source.name,
        source.cells,
        source.errors,
        summary.shared_errors,
    );
    assert_eq!(counts, (&first, 493, 5, 1));
    let outcome: (Option<bool>, &'static str) =
        (summary.checks[0].passed, summary.checks[0].outcome());
    assert_eq!(outcome, (Some(false), "failed"));
    let misprint: Option<Misprint> = report.errors().find_map(|error| error.misprint);
    assert_eq!(
        (misprint, Misprint::Confirmed.key()),
        (Some(Misprint::Likely), "confirmed")
    );

    let mut errata = CsvReport::new();
    errata.add(&report);
    errata.add_failure("third.txt", "it is missing");
    let _: String = errata.text();

    let (first, second) = (
        proofreader.check_file(first)?,
        proofreader.check_file(second)?,
    );
    let shared: Vec<Difference<'_>> = first.compare(&second).shared_errors;
    assert_eq!(shared.len(), 1);
    Ok(())
}
