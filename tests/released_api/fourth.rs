//! The release that takes a person's decisions.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use moonpoly::{Decisions, Error, ErrorKind, Fix, ProofSheet, Proofreader, Report};

#[test]
fn decisions_are_read_applied_and_refused() {
    implement!(Decisions => Clone + Debug + Send + Sync + UnwindSafe + RefUnwindSafe);

    let opened: Result<Decisions, Error> = Decisions::open("fixtures/released/decisions-1.toml");
    let proofreader: Proofreader = Proofreader::new().decisions(opened.unwrap());
    let report: Report = proofreader.check_file("fixtures/almanac-2012.txt").unwrap();
    let decided: usize = report.decided_cells();
    let printed: &Option<String> = &report.findings()[0].printed;
    let changes: bool = report.edit(Fix::Certain).unwrap().changes_source();
    assert_eq!(
        (decided, printed.as_deref(), changes),
        (3, Some("3 525-"), true)
    );

    let mut sheet = ProofSheet::new();
    let (): () = sheet.set_flags(["--year", "2012"]);
    sheet.add(&report).unwrap();
    assert!(
        sheet
            .html()
            .contains("almanac-2012.txt --year 2012 --decisions")
    );

    let stale: Error = proofreader
        .check_file("fixtures/truth-2012.csv")
        .unwrap_err();
    assert_eq!(stale.kind(), ErrorKind::BadDecision);
    let newer: Result<Decisions, Error> = Decisions::from_bytes("newer", b"format = 999");
    assert_eq!(newer.unwrap_err().kind(), ErrorKind::NewerFormat);
}
