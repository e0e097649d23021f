//! Missing days: every command reports them, and they are an error where they were evidently lost.

use moonpoly_diagnostic::Severity;

use crate::support::*;

/// The messages of the gaps of `source` that are errors.
fn lost(source: impl Into<Vec<u8>>) -> Vec<String> {
    let errors = errors(&review(source)).into_iter();
    errors
        .filter_map(|error| Some(error.strip_prefix("missing-days: ")?.to_owned()))
        .collect()
}

/// The rows of the 2012 table in CSV for these days of January, with `between` after the first.
fn january(days: [usize; 2], between: &str) -> String {
    let all = text("truth-2012.csv");
    let lines = Vec::from_iter(all.lines());
    let [first, second] = days.map(|day| lines[1 + 3 * day..][..3].join("\n"));
    format!("{}\n{first}\n{between}\n{second}\n", lines[0])
}

#[test]
fn a_gap_is_an_error_where_the_source_shows_a_loss() {
    for (name, message) in [
        (
            "gap-elided.txt",
            "7 days missing: 2012 March 3 to 2012 March 9, where the source says that rows are left out",
        ),
        (
            "gap-day-skipped.txt",
            "1 day missing: 2012 April 11, where the source has the numbers of other days",
        ),
        (
            "gap-other-year.txt",
            "2 days missing: 2012 April 11 to 2012 April 12, where the source has days of another year",
        ),
        (
            "gap-sticky-note.jpg",
            "1 day missing: 2012 January 11, where the page has a hole among its days",
        ),
    ] {
        let source = std::fs::read(fixture(&format!("incomplete/{name}"))).unwrap();
        assert_eq!(lost(source), [message]);
    }
}

#[test]
fn a_marker_counts_in_any_format_but_only_beside_a_gap() {
    for marker in [
        "...",
        "…,…,…",
        "[continued]",
        "# ... more rows",
        "<!-- 5 days omitted -->",
    ] {
        assert_eq!(lost(january([3, 9], marker)).len(), 1, "{marker}");
        assert_eq!(lost(january([3, 4], marker)), [""; 0], "{marker}");
    }
    assert_eq!(lost(january([3, 9], "")), [""; 0]);
    assert_eq!(lost(january([3, 4], "") + "...\n").len(), 1);
    let toml = run(&["convert", "-"], january([3, 9], "").as_bytes()).out;
    let (before, after) = toml.split_at(toml.rfind("[[day]]").unwrap());
    assert_eq!(lost(format!("{before}# ...\n{after}")).len(), 1);
}

#[test]
fn a_hole_at_an_end_of_the_table_is_only_as_long_as_its_places() {
    let days = january([3, 4], "");
    let (head, rows) = days.split_once('\n').unwrap();
    let source = format!("{head}\n[hidden]\n{rows}[hidden]\n[hidden]\n");
    let dates = |message: &String| message.split_once(',').unwrap().0.to_owned();
    assert_eq!(
        Vec::from_iter(lost(source).iter().map(dates)),
        [
            "1 day missing: 2012 January 2",
            "2 days missing: 2012 January 5 to 2012 January 6"
        ]
    );
}

#[test]
fn a_block_lost_from_a_two_column_page_is_a_hole_but_an_unfinished_page_is_not() {
    let page = text("incomplete/mid-day.txt");
    let blocks = Vec::from_iter(page.split("\n\n"));
    let without = |lost: usize| {
        [&blocks[..lost], &blocks[lost + 1..6]]
            .concat()
            .join("\n\n")
    };
    assert_eq!(lost(without(3)).len(), 2);
    assert_eq!(lost(without(5)), [""; 0]);
}

#[test]
fn rows_on_either_side_of_an_ellipsis_are_not_one_day() {
    let source = text("incomplete/ellipsis-inside-day.txt").replace("1912", "2012");
    let read = review(source.clone()).document.table();
    let right = truth(2012);
    assert_eq!(read.days.len(), 5);
    for own in read.cells().filter(|&own| read[own].is_some()) {
        assert_eq!(
            read[own],
            right.day(read.days[own.day].date).unwrap()[own.term]
        );
    }
    // A text may well be continued within a day.
    let whole = text("incomplete/gap-elided.txt").replacen("\na3", "\n[continued]\na3", 1);
    assert_eq!(review(whole).document.table().unreadable(), 0);
}

#[test]
fn days_in_an_html_comment_of_any_length_are_reported_and_not_read() {
    let short = text("incomplete/html-comment.txt");
    let long = short.replace("-->", &format!("{}-->", "<b>note</b>\n".repeat(100)));
    for source in [short, long] {
        let review = review(source);
        assert_eq!(review.days.len(), 1);
        let expected = "ignored-input: 1 HTML comment with coefficients not used";
        assert!(
            findings(&review, Severity::Warning)
                .iter()
                .any(|own| own.starts_with(expected))
        );
    }
}

#[test]
fn no_command_is_silent_about_missing_days() {
    let folder = tempfile::tempdir().unwrap();
    for (between, status) in [("", 0), ("...", 1)] {
        std::fs::write(folder.path().join("m.csv"), january([3, 9], between)).unwrap();
        for command in [
            "check m.csv",
            "fix m.csv",
            "fix m.csv --diff",
            "convert m.csv",
            "audit m.csv --cases 5",
        ] {
            let run = shell(folder.path(), &format!("moonpoly {command}"));
            assert!(
                run.out.contains("2012 January 4 to 2012 January 8"),
                "{command}: {}",
                run.out
            );
            assert_eq!(run.status, status, "{command}");
        }
        for command in [
            "fix m.csv -o m.h",
            "eval m.csv 2012-01-03",
            "diff m.csv m.csv",
        ] {
            let run = shell(folder.path(), &format!("moonpoly {command}"));
            assert!(run.out.contains("[missing-days]"), "{command}: {}", run.out);
        }
    }
}
