//! Tests that every command applies a person's decisions.

use std::fs;

use moonpoly_table::Basis;
use tempfile::TempDir;

use crate::support::*;

/// The first wrong sign of the 2012 text, as it stands there.
const AS_READ: &str = "printed = -0.0003525\nread = -0.0003525";

fn on_february_28(keys: &str) -> String {
    format!(
        "format = 1\n\n[[decision]]\ndate = 2012-02-28\nquantity = \"dec\"\nindex = 4\n{keys}\n"
    )
}

/// With the 2012 text as `moon.txt`, its truth as `truth.csv`, and `d.toml`.
fn folder(decisions: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(fixture("almanac-2012.txt"), folder.path().join("moon.txt")).unwrap();
    fs::copy(fixture("truth-2012.csv"), folder.path().join("truth.csv")).unwrap();
    fs::write(folder.path().join("d.toml"), decisions).unwrap();
    folder
}

/// The output of `moonpoly arguments`, which must end with `status`.
fn output(folder: &TempDir, arguments: &str, status: i32) -> String {
    let run = shell(folder.path(), &format!("moonpoly {arguments}"));
    assert_eq!(run.status, status, "{arguments}: {}", run.out);
    run.out
}

fn file(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn bases(text: &str) -> Vec<Basis> {
    Vec::from_iter(
        table(text)
            .corrections
            .iter()
            .map(|correction| correction.basis),
    )
}

#[test]
fn a_confirmed_cell_that_fails_is_a_misprint_and_is_fixed_with_both_steps_recorded() {
    let folder = folder(&on_february_28(AS_READ));
    for reference in ["builtin", "none"] {
        let flags = format!("moon.txt --decisions d.toml --ephemeris {reference}");
        let report = output(&folder, &format!("check {flags} --format concise"), 1);
        assert!(report.contains("225:35: error[misprint]: the book prints `3 525-`, but"));
        assert_eq!(report.matches("error[wrong-coefficient]").count(), 1);

        output(&folder, &format!("fix {flags} -o out.toml"), 0);
        let fixed = file(&folder, "out.toml");
        assert!(fixed.starts_with("format = 2\n"));
        assert_eq!(table(&*fixed).days, truth(2012).days);
        assert_eq!(
            bases(&fixed),
            [Basis::Confirmed, Basis::Certain, Basis::Certain]
        );
        output(&folder, "check out.toml --strict", 0);
    }
}

#[test]
fn a_kept_misprint_stays_a_warning_in_every_format_that_records_it() {
    let folder = folder(&on_february_28(&format!("{AS_READ}\nkeep = true")));
    for name in ["out.toml", "out.json", "out.txt"] {
        let remarks = output(
            &folder,
            &format!("fix moon.txt --decisions d.toml -o {name}"),
            0,
        );
        assert!(remarks.contains("warning[misprint]"), "{remarks}");
        assert_eq!(
            differences(&table(file(&folder, name)), &truth(2012)).len(),
            1
        );
        let again = output(
            &folder,
            &format!("fix {name} --unsafe-fixes 2>/dev/null"),
            0,
        );
        assert_eq!(again, file(&folder, "out.toml"));
        output(&folder, &format!("check {name} --strict"), 1);
    }
    let twice = output(&folder, "fix out.toml --decisions d.toml 2>/dev/null", 0);
    assert_eq!(twice, file(&folder, "out.toml"));
    assert!(output(&folder, "convert out.toml --to c", 0).contains("(confirmed, kept)"));
    let audit = output(
        &folder,
        "audit out.toml --cases 60 --format json 2>/dev/null",
        1,
    );
    let audit: serde_json::Value = serde_json::from_str(&audit).unwrap();
    assert_eq!(
        (&audit["false_alarms"], &audit["right_cells_changed"]),
        (&0.into(), &0.into())
    );
}

#[test]
fn every_command_takes_the_decided_value_and_diff_takes_it_for_the_first_table() {
    let folder = folder(&on_february_28("printed = 0.0003525"));
    let converted = output(
        &folder,
        "convert moon.txt --decisions d.toml 2>/dev/null",
        0,
    );
    assert_eq!(differences(&table(converted), &truth(2012)).len(), 1);
    assert_eq!(
        output(
            &folder,
            "eval moon.txt 2012-02-28T23:00 --decisions d.toml",
            0
        ),
        output(&folder, "eval truth.csv 2012-02-28T23:00", 0)
    );
    let compared = |files: &str| output(&folder, &format!("diff {files} --decisions d.toml"), 1);
    assert!(compared("moon.txt truth.csv").contains("1 difference in"));
    assert!(compared("truth.csv moon.txt").contains("2 differences in"));
    let audit = output(&folder, "audit moon.txt --decisions d.toml --cases 1", 1);
    assert!(audit.contains("1 error (1 with a certain fix)"), "{audit}");
}

#[test]
fn a_decision_is_written_into_its_source_even_if_nothing_is_left_to_fix() {
    let folder = folder(&on_february_28("printed = 0.0003525\nread = -0.0003525"));
    let truth = file(&folder, "truth.csv");
    let wrong = truth.replacen(",0.0003525,", ",-0.0003525,", 1);
    fs::write(folder.path().join("typed.csv"), &wrong).unwrap();
    output(&folder, "convert typed.csv -o typed.toml", 0);

    output(&folder, "fix typed.csv --decisions d.toml --write", 0);
    assert!(wrong != truth && file(&folder, "typed.csv") == truth);
    let whole = output(&folder, "fix typed.toml --decisions d.toml 2>/dev/null", 0);
    output(&folder, "fix typed.toml --decisions d.toml --write", 0);
    assert_eq!(file(&folder, "typed.toml"), whole);
}

#[test]
fn a_day_is_named_by_its_right_date_whatever_its_heading() {
    let folder = folder(&on_february_28(AS_READ));
    let shifted = "check moon.txt --decisions d.toml --year 2016 --format concise";
    assert!(output(&folder, shifted, 1).contains("error[misprint]"));
    fs::write(
        folder.path().join("d.toml"),
        on_february_28(AS_READ).replace("2012", "2016"),
    )
    .unwrap();
    assert!(
        output(&folder, shifted, 2).contains("headed 2016-02-28 in moon.txt is really 2012-02-28")
    );
}

#[test]
fn a_stale_or_impossible_decision_is_refused_with_its_line_and_nothing_is_written() {
    for (decisions, problem) in [
        (
            on_february_28("printed = 0.0003525\nread = 0.0003525"),
            "is stale: moon.txt now reads -0.0003525",
        ),
        (
            on_february_28("printed = 0.0003525\nread = nan"),
            "is stale",
        ),
        (
            on_february_28("printed = 0.00035251"),
            "which has 7 decimals",
        ),
        (
            on_february_28("printed = 3525"),
            "too large for any dec a4; give it in degrees",
        ),
        (
            on_february_28(AS_READ).replace("2012", "2013"),
            "moon.txt has no 2013-02-28",
        ),
    ] {
        let folder = folder(&decisions);
        let refusal = output(&folder, "fix moon.txt --decisions d.toml -o out.toml", 2);
        assert!(
            refusal.contains("d.toml:3:1: ") && refusal.contains(problem),
            "{refusal}"
        );
        assert!(!folder.path().join("out.toml").exists());
    }
}

#[test]
fn decisions_are_neither_written_over_nor_mixed_up_with_the_table() {
    let folder = folder(&on_february_28(AS_READ));
    for command in ["check", "fix", "convert"] {
        let refusal = output(
            &folder,
            &format!("{command} moon.txt --decisions d.toml -o d.toml"),
            2,
        );
        assert!(refusal.contains("would replace the decisions"));
    }
    assert!(output(&folder, "check d.toml", 2).contains("holds decisions, and no table"));
    output(&folder, "convert moon.txt -o moon.toml", 0);
    assert!(
        output(&folder, "check moon.txt --decisions moon.toml", 2).contains("belongs in a table")
    );
}

#[test]
fn with_no_decision_the_table_is_written_as_format_1() {
    let written = output(
        &folder("format = 1\n"),
        "fix moon.txt --decisions d.toml 2>/dev/null",
        0,
    );
    assert_eq!(written, text("released/format-1.toml"));
}

#[test]
fn a_decision_is_not_stale_if_the_source_now_reads_as_decided() {
    let folder = folder(&on_february_28("printed = 0.0003525\nread = -0.0003525"));
    output(&folder, "check truth.csv --decisions d.toml --strict", 0);
}

#[test]
fn a_confirmed_misprint_with_a_likely_fix_is_told_how_to_be_settled() {
    let decision = "format = 1\n[[decision]]\ndate = 2012-01-18\nquantity = 'ra'\nindex = 3\nprinted = -0.0248834";
    let folder = folder(decision);
    let page = fixture("incomplete/wrong-heading.png");
    fs::copy(page, folder.path().join("page.png")).unwrap();
    let fix = "fix page.png --edition none --decisions d.toml -o out.toml";
    let remarks = output(&folder, fix, 1);
    assert!(remarks.contains("1 confirmed misprint left"), "{remarks}");
    assert!(remarks.contains("`keep = true`") && !remarks.contains("proof.html"));
    output(&folder, &format!("{fix} --unsafe-fixes"), 0);
}

#[test]
fn decisions_add_a_day_but_one_with_a_mistyped_date_does_not() {
    let truth = text("truth-2012.csv");
    let (lost, kept): (Vec<_>, Vec<_>) =
        truth.lines().partition(|row| row.starts_with("2012-02-28"));
    let mut decisions = Vec::new();
    for row in lost {
        let fields = Vec::from_iter(row.split(',').filter(|field| !field.is_empty()));
        decisions.extend(fields[2..].iter().enumerate().map(|(index, value)| {
            let quantity = fields[1];
            format!("[[decision]]\ndate = 2012-02-28\nquantity = '{quantity}'\nindex = {index}\nprinted = {value}\n")
        }));
    }
    let folder = folder(&format!("format = 1\n{}", decisions.concat()));
    fs::write(folder.path().join("gap.csv"), kept.join("\n")).unwrap();
    output(&folder, "fix gap.csv --decisions d.toml -o out.csv", 0);
    assert_eq!(file(&folder, "out.csv"), truth);

    fs::write(
        folder.path().join("d.toml"),
        format!("format = 1\n{}", decisions[0]),
    )
    .unwrap();
    let refusal = output(&folder, "fix gap.csv --decisions d.toml", 2);
    assert!(refusal.contains("to add a day, decide all its cells"));
}

/// Decisions that give every cell of `date` its true value.
fn whole_day(date: &str) -> String {
    let truth = text("truth-2012.csv");
    let rows = truth.lines().filter(|row| row.starts_with(date));
    let decisions = rows.flat_map(|row| {
        let fields = Vec::from_iter(row.trim_end_matches(',').split(','));
        Vec::from_iter(fields[2..].iter().enumerate().map(|(index, value)| {
            format!("[[decision]]\ndate = {date}\nquantity = '{}'\nindex = {index}\nprinted = {value}\n", fields[1])
        }))
    });
    format!("format = 1\n{}", String::from_iter(decisions))
}

#[test]
fn a_lost_day_is_added_although_the_next_day_has_its_heading() {
    let folder = folder(&whole_day("2012-01-24"));
    let source = fixture("overreach/top-cut-off-1.png");
    output(
        &folder,
        &format!("fix {} --decisions d.toml -o out.toml", source.display()),
        0,
    );
    assert_eq!(
        table(file(&folder, "out.toml")).days,
        truth(2012).days[17..32]
    );
}

#[test]
fn a_file_that_names_its_source_applies_to_no_other() {
    let named = on_february_28(AS_READ).replace(
        "format = 1\n",
        "format = 1\n[[source]]\nname = './moon.txt'\n",
    );
    let folder = folder(&named);
    let report = output(
        &folder,
        "check truth.csv moon.txt --decisions d.toml --format concise",
        1,
    );
    assert!(
        report.contains("truth.csv: no errors") && report.contains("error[misprint]"),
        "{report}"
    );
    assert!(!report.contains("are not used"));
    assert!(
        output(&folder, "fix truth.csv --decisions d.toml -o out.toml", 0)
            .contains("d.toml: these decisions were made on another source")
    );
}

#[test]
fn several_files_of_decisions_are_all_applied_unless_they_disagree() {
    let folder = folder(&on_february_28(AS_READ));
    fs::write(folder.path().join("day.toml"), whole_day("2012-09-03")).unwrap();
    fs::write(
        folder.path().join("other.toml"),
        on_february_28("printed = 0.0003525"),
    )
    .unwrap();
    let command = "fix moon.txt -o out.toml --decisions d.toml --decisions";
    assert!(
        output(
            &folder,
            &format!("{command} day.toml --decisions d.toml"),
            0
        )
        .contains("took 18 decisions")
    );
    assert!(
        output(&folder, &format!("{command} other.toml"), 2)
            .contains("other.toml:3:1: 2012-02-28 dec a4 is decided differently at d.toml:3:1")
    );
}

#[test]
fn an_unread_page_is_no_error_once_its_days_are_supplied() {
    let folder = folder(&whole_day("2011-12-31"));
    fs::write(folder.path().join("far.toml"), whole_day("2012-01-05")).unwrap();
    let scan = fixture("scans/darkened.png");
    for (rest, status) in [
        ("--decisions d.toml", 0),
        ("truth.csv --merge", 0),
        ("--decisions far.toml", 1),
    ] {
        let report = output(&folder, &format!("check {} {rest}", scan.display()), status);
        assert!(
            report.contains(["note[unread-page]", "error[unread-page]"][status as usize]),
            "{report}"
        );
    }
}
