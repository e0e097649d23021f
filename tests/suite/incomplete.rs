//! Unfinished typing, partly hidden days, and the tables of other programs and almanacs.

use moonpoly_review::Review;

use crate::support::*;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(fixture(&format!("incomplete/{name}"))).unwrap()
}

/// The number of cells that `review` has read, and how many of those differ from the 2012 table.
fn cells_read(review: &Review) -> (usize, usize) {
    let (read, right) = (review.document.table(), truth(2012));
    let present = Vec::from_iter(read.cells().filter(|&own| read[own].is_some()));
    let wrong = present
        .iter()
        .filter(|own| read[**own] != right.day(read.days[own.day].date).unwrap()[own.term]);
    (present.len(), wrong.count())
}

fn refusal(source: impl Into<Vec<u8>>) -> String {
    try_review(source, None, Some(&BUILTIN)).unwrap_err()
}

#[test]
fn the_cells_that_were_typed_are_read_and_the_rest_is_one_finding() {
    for (name, cells, lacking) in [
        (
            "mid-day.txt",
            148,
            "2012 January 4 and 2012 January 12 lack rows a2 to a5",
        ),
        (
            "ra-column-only.txt",
            48,
            "2011 December 31 to 2012 January 7 lack the declination and the horizontal parallax",
        ),
    ] {
        let review = decoded(sample(name), Some(&BUILTIN));
        assert_eq!(cells_read(&review), (cells, 0), "{name}");
        assert_eq!(errors(&review), [format!("missing-cells: {lacking}")]);
    }
}

#[test]
fn any_columns_are_recognised_by_their_values_and_are_checked() {
    let whole = text("incomplete/gap-elided.txt");
    let (days, _) = whole.split_once("...").unwrap();
    for (kept, cells) in [
        (&[2][..], 12),
        (&[3], 10),
        (&[1, 2], 24),
        (&[1, 3], 22),
        (&[2, 3], 22),
    ] {
        let lines = days.lines().map(|line| {
            let fields = line
                .split('\t')
                .enumerate()
                .filter(|(n, _)| *n == 0 || kept.contains(n));
            Vec::from_iter(fields.map(|(_, field)| field)).join("  ") + "\n"
        });
        let review = decoded(lines.collect::<String>(), Some(&BUILTIN));
        assert_eq!(
            (cells_read(&review), review.errors().len()),
            ((cells, 0), 1),
            "{kept:?}"
        );
    }
    let with_slip = text("incomplete/ra-column-only.txt").replace("276 005+", "276 005-");
    assert!(
        errors(&decoded(with_slip, None))
            .concat()
            .contains("the sign of a3 is wrong")
    );
}

#[test]
fn a_partly_hidden_day_keeps_its_legible_rows_and_is_named() {
    let review = decoded(sample("half-a-day-hidden.png"), Some(&BUILTIN));
    // The page has one misprint.
    assert_eq!(cells_read(&review), (16 * 17 - 9, 1));
    assert_eq!(
        errors(&review)[1..],
        ["missing-cells: 2012 January 19 lacks rows a0 to a2"]
    );
}

#[test]
fn a_list_of_days_in_json_is_read_in_each_of_its_shapes() {
    let list = text("incomplete/days-as-list.json");
    let days: Vec<serde_json::Value> = serde_json::from_str(&list).unwrap();
    let by_date = days.iter().map(|day| {
        let mut day = day.clone();
        let date = day.as_object_mut().unwrap().remove("date").unwrap();
        (
            date.as_str().unwrap().to_owned(),
            serde_json::json!({"coefficients": day}),
        )
    });
    let by_date = serde_json::Value::Object(by_date.collect()).to_string();
    let titled = format!("{{\"format\": \"daily polynomials\", \"days\": {list}}}");
    let undated = review(list.replace("2012-03-02", "the next day"));
    assert!(undated.days.len() == 1 && errors(&undated)[0].contains("has no date"));
    let abridged = review(list.replace("}\n]", "}, ...]"));
    assert!(errors(&abridged)[0].starts_with("missing-days"));
    for source in [list, text("incomplete/days-nested.json"), by_date, titled] {
        let review = review(source);
        assert_eq!((cells_read(&review), review.has_errors()), ((34, 0), false));
    }
    let edited = review(text("incomplete/days-nested.json").replace("0.1593798", "-0.1593798"));
    let edited = edited.edited(moonpoly_review::Fixes::Certain).unwrap();
    assert_eq!(edited.text, text("incomplete/days-nested.json"));
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    assert!(refusal(sample("by-column.txt")).contains("column by column"));
    assert!(
        refusal(sample("commented.json")).starts_with("input:2:3: this JSON has a `//` comment")
    );
    let sun = "SUN, 2012\na0  280.4512 3301+  23.0641 220-  0.9833 1201+\n\
               a1  1.1041 2210+  0.0771 410+  0.0000 2011-\na2  6 120-  38 411+  1 870+\n";
    let eclipse = "Besselian elements\nn,x,y,d,l1\na0,-0.129571,0.485416,11.866960,0.542093\n\
                   a1,0.540643,-0.141640,-0.013622,0.000124\na2,-0.000029,-0.000090,-0.000002,-0.000012\n";
    for (source, name) in [(sun, "a table of the Sun"), (eclipse, "Besselian elements")] {
        let refusal = refusal(source);
        assert!(
            refusal.contains(name) && !refusal.contains("no date"),
            "{refusal}"
        );
    }
    let undated = text("incomplete/html-comment.txt").replacen("2012 March 1\n", "", 1);
    assert!(refusal(undated).contains("these rows have no date"));
}
