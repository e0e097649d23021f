//! Inputs that fuzzing found, each reduced to its essential part.

use moonpoly_table::{Date, Day, Decimals, Table};

use crate::support::*;

#[test]
fn a_digit_too_many_or_too_few_is_not_settled_by_rounding_or_padding() {
    let (csv, printed) = (text("truth-2012.csv"), text("almanac-2012.txt"));
    let typed = [
        ("0.0488106", "0.04881066"),
        ("0.0034150", "0.00341150"),
        ("3.1859089", "3.18590899"),
    ];
    let short = [
        ("11.2276 448+", "11.2276 44+"),
        ("91.6468 703+", "91.6468 70+"),
        ("2.3687 176-", "2.3687 17-"),
        ("105.2841 221+", "105.2841 22+"),
    ];
    for (source, damage) in [(csv, &typed[..]), (printed, &short[..])] {
        let review = review(
            damage
                .iter()
                .fold(source, |text, (right, wrong)| text.replace(right, wrong)),
        );
        let (read, fixed) = (review.document.table(), fixed_table(&review));
        assert!(errors(&review).len() >= damage.len());
        assert!(
            differences(&fixed, &truth(2012))
                .iter()
                .all(|&(cell, _)| fixed[cell] == read[cell])
        );
    }
}

#[test]
fn the_next_day_of_the_month_in_another_volume_keeps_its_year() {
    let day = |year, day| Day {
        date: Date::new(year, 9, day).unwrap(),
        ..truth(2012).days[5].clone()
    };
    let volumes = Table::new(Decimals::ALMANAC, vec![day(2011, 29), day(2012, 30)]);
    assert_eq!(table(moonpoly_text::print(&volumes)), volumes);
}

#[test]
fn a_sentence_that_names_a_quantity_is_not_typed_data() {
    let page = format!(
        "In 2019 dec a0 went from -21.449983 to 21.449983 by 1\n{}",
        text("2019/pdftotext-layout.txt")
    );
    assert_eq!(table(page), truth(2019));
}

#[test]
fn a_figure_with_too_many_decimals_is_fixed_to_a_number_that_reads_back() {
    let damaged = text("released/format-1.toml").replace("0.0053605", "0.000000000000000001");
    let fixed = review(damaged).fixed(moonpoly_review::Fixes::Unsafe).table;
    assert_eq!(fixed.corrections.len(), 3);
    assert_eq!(table(moonpoly_table::schema::to_toml(&fixed)), fixed);
}
