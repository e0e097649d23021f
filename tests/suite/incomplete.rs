//! Unfinished typing, partly hidden days, and the tables of other programs and almanacs.

use moonpoly_review::Review;
use moonpoly_table::Quantity;
use regex::Regex;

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
fn typing_may_stop_after_any_cell() {
    let whole = text("incomplete/gap-elided.txt");
    let (days, _) = whole.split_once("...").unwrap();
    for source in [days.to_owned(), days.replace('\t', " ")] {
        let ends = source.match_indices(['+', '-']).map(|(at, _)| at + 1);
        for (cells, end) in (1..).zip(ends).take(33).skip(17) {
            let review = decoded(&source[..end], Some(&BUILTIN));
            assert_eq!(
                (cells_read(&review), review.errors().len()),
                ((cells, 0), 1),
                "{}",
                &source[..end]
            );
        }
    }
}

#[test]
fn whole_days_may_be_followed_by_days_of_one_column() {
    let whole = text("incomplete/gap-elided.txt");
    let (days, _) = whole.split_once("...").unwrap();
    let rest = "2012 March 3\na0\t94.4400 000+\na1\t13.0000 000+\na2\t1+\na3\t2+\na4\t3+\na5\t4+\n";
    let later = [3, 4, 5].map(|day| rest.replace("March 3", &format!("March {day}")));
    let read = table(days.to_owned() + &later.concat());
    assert_eq!(read.days.len(), 5);
    assert_eq!(read[cell(4, Quantity::Ra, 5)], Some(4));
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

/// March 1 and 2 in JSON, with each cell as a string such as `"625 624-"`.
fn two_days_in_printed_notation() -> String {
    let right = truth(2012);
    let days = [61, 62].map(|day| {
        let [ra, dec, hp] = Quantity::ALL.map(|quantity| {
            let cells = (0..quantity.count()).map(|index| {
                let value = right.value(cell(day, quantity, index)).unwrap();
                moonpoly_text::printed_cell(value, index)
            });
            Vec::from_iter(cells)
        });
        serde_json::json!({"date": right.days[day].date.to_string(), "ra": ra, "dec": dec, "hp": hp})
    });
    serde_json::json!(days).to_string()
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
    let with_null = review(list.replace("68.5616945", "null"));
    assert_eq!(cells_read(&with_null), (33, 0));
    let without_comma = review(list.replacen("},", "}, ...", 1));
    assert_eq!(cells_read(&without_comma), (34, 0));
    let with_units = Regex::new(r"\[[^{\]]+]").unwrap();
    let with_units = with_units.replace_all(&list, r#"{"unit": "deg", "coefficients": $0}"#);
    let as_printed = two_days_in_printed_notation();
    for source in [
        &*list,
        &text("incomplete/days-nested.json"),
        &by_date,
        &titled,
        &with_units,
        &as_printed,
    ] {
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
    assert!(refusal("time,ra,dec\n2012-01-05,47.6,19.9\n").contains("these are positions"));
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
    assert!(refusal(undated).contains("no date was recognised for these rows"));
}
