//! More ways in which people type a table, and what a spreadsheet then does to it.

use moonpoly_diagnostic::Rule;
use moonpoly_review::Fixes;
use moonpoly_table::{Basis, Day, Quantity, Table};

use crate::support::*;

fn february() -> Table {
    table(text("typists/february.txt"))
}

/// February with a row for each power, in which `cell` writes the digits and the sign of each coefficient.
fn by_power(header: &str, date: fn(&Day) -> String, cell: fn(&str, &str) -> String) -> String {
    let month = february();
    let rows = month
        .days
        .iter()
        .flat_map(|day| (0..6).map(move |index| (day, index)))
        .map(|(day, index)| {
            let cells = Quantity::ALL.map(|quantity| {
                let Some(units) = quantity.term(index).and_then(|term| day[term]) else {
                    return ",".to_owned();
                };
                let decimals = month.decimals.of(quantity).into();
                let digits = if index < 2 {
                    format!(
                        "{:.decimals$}",
                        units.abs() as f64 / month.decimals.degree(quantity)
                    )
                } else {
                    units.abs().to_string()
                };
                cell(&digits, if units < 0 { "-" } else { "+" })
            });
            format!("{},a{index},{}\n", date(day), cells.join(","))
        });
    format!("{header}\n{}", String::from_iter(rows))
}

#[test]
fn signs_may_have_columns_of_their_own_on_either_side() {
    let date = |day: &Day| day.date.to_string();
    let after = "date,row,ra,sign,dec,sign,hp,sign";
    let sources = [
        by_power(after, date, |digits, sign| format!("{digits},{sign}")),
        by_power(after, date, |digits, sign| {
            format!("\"{digits}\",\"{}\"", sign.replace('+', ""))
        }),
        by_power(
            "date,index,RA sign,RA,Dec sign,Dec,HP sign,HP",
            date,
            |digits, sign| format!("{sign},{digits}"),
        ),
    ];
    for source in &sources {
        assert_eq!(table(source.as_str()).days, february().days, "{source}");
    }
    let wrong =
        sources[0]
            .replacen("2288248,+", "2288248,-", 1)
            .replacen("4159933,-", "4159393,-", 1);
    assert_eq!(
        review(wrong).edited(Fixes::Certain).unwrap().text,
        sources[0]
    );
    let lost = sources[0].replacen("4159933,-", "4159933,", 1);
    assert_eq!(table(lost).unreadable(), 1);
    let workbook = review(std::fs::read(fixture("typists/signs-in-own-columns.xlsx")).unwrap());
    assert_eq!(
        (workbook.errors().len(), fixed_table(&workbook).days),
        (1, february().days)
    );
}

#[test]
fn bare_day_numbers_take_the_month_of_their_title() {
    let printed = text("typists/day-numbers.txt");
    let typed = by_power(
        "February 2012\nday,row,ra,sign,dec,sign,hp,sign",
        |day| day.date.parts().2.to_string(),
        |digits, sign| format!("{digits},{sign}"),
    );
    for source in [
        printed.replace("February 2012", "MOON, 2012\nFebruary"),
        printed.clone(),
        typed,
    ] {
        let review = review(source);
        assert_eq!(
            (review.findings.len(), review.document.table().days),
            (1, february().days)
        );
    }
    let untitled = try_review(printed.replace("February 2012", "Moon 2012"), None, None);
    assert!(untitled.unwrap_err().contains("no date was recognised"));
}

#[test]
fn numbers_cut_to_three_figures_are_named_and_regenerated() {
    let source = text("typists/three-figure-exponents.csv");
    let checked = review(source.replace("47.4666604", "47.4666640"));
    let rules = Vec::from_iter(checked.errors().iter().map(|error| error.finding.rule()));
    // One cut cell is at a rounding tie, and so has a finding of its own.
    assert_eq!(
        rules,
        [
            Rule::WrongCoefficient,
            Rule::RepeatedDamage,
            Rule::RepeatedDamage
        ]
    );
    assert!(errors(&checked)[1].contains("cut small numbers such as `-2.86E-05` to three figures"));
    let fixed = fixed_table(&checked);
    assert_eq!(differences(&fixed, &february()).len(), 1);
    assert_eq!(
        fixed
            .corrections
            .iter()
            .filter(|record| record.basis == Basis::Regenerated)
            .count(),
        21
    );
    let unmatched = decoded(source, Some(&BUILTIN));
    assert_eq!(
        (unmatched.errors().len(), fixed_table(&unmatched)),
        (1, unmatched.document.table())
    );
}

/// After a whole line, the cells with a certain fix are a finding of their own.
#[test]
fn a_last_line_is_one_finding_wherever_the_typing_stops() {
    let mut week = february();
    week.days.truncate(8);
    let csv = moonpoly_export::write(&week, moonpoly_export::Format::Csv, 0, None).unwrap();
    let month = text("typists/february.txt");
    let printed = month[..month.find("February 9").unwrap()]
        .trim_end()
        .to_owned();
    for source in [printed, String::from_utf8(csv).unwrap()] {
        for end in source.len() - 130..source.len() {
            let review = review(&source[..end]);
            assert!(
                review.errors().len() <= 1 + usize::from(source[..end].ends_with('\n')),
                "{}\n{:?}",
                &source[end - 60..end],
                errors(&review)
            );
        }
    }
}
