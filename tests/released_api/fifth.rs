//! The release that has the JSON and GitHub reports in the library.

use std::fmt::{Debug, Display};

use moonpoly::{Finding, GithubReport, JsonReport, Proofreader, Report};

#[test]
fn reports_for_programs_hold_findings_and_failures() {
    implement!(JsonReport, GithubReport => Clone + Debug + Default + Send + Sync);
    implement!(Finding => Display);

    let report: Report = Proofreader::new()
        .check_file("fixtures/almanac-2012.txt")
        .unwrap();
    let (mut json, mut github) = (JsonReport::new(), GithubReport::new());
    json.add(&report);
    json.add_failure("lost.txt", "it is not there");
    github.add(&report, 1_usize);
    // A name cannot end its property, and a reason cannot begin another command.
    github.add_failure("a,b::c\n", "5%: x\n::y");
    let (json, github): (String, String) = (json.text(), github.text());
    assert!(json.contains(r#""errors": 2"#) && json.contains(r#""failure": "it is not there""#));
    assert_eq!(github.lines().count(), 2);
    assert!(github.starts_with("::error file=a%2Cb%3A%3Ac%0A::5%25: x%0A::y\n"));
}
