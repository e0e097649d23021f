//! The verifier alone, on right tables of any year and on single errors.

use moonpoly::{Format, Proofreader};
use moonpoly_table::method::Edition;
use moonpoly_table::schema::to_toml;
use moonpoly_table::{CellId, Date, Decimals, Quantity, Table, Term};
use moonpoly_verify::{joins, verify};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::support::*;

/// A month by moonpoly's own method from 1950 to 2060, or a year by an edition's.
fn right_table() -> impl Strategy<Value = Table> {
    let month = (1950..=2060, 0..335).prop_map(|(year, day)| {
        let first = Date::new(year, 1, 1).unwrap() + day;
        (BUILTIN.ephemeris.generate(first..=first + 30, |_| {})).unwrap()
    });
    prop_oneof![3 => month, 1 => Edition::YEARS.prop_map(edition)]
}

/// `table` rounded to one decimal fewer.
fn rounded(mut table: Table) -> Table {
    table.decimals = Decimals::from_fn(|quantity| table.decimals.of(quantity) - 1);
    for cell in table.cells() {
        table[cell] = table[cell].map(|units| (units as f64 / 10.0).round() as i64);
    }
    table
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_right_table_passes(table in right_table()) {
        let verification = verify(&table);
        prop_assert_eq!(verification.failures(), 0);
        prop_assert_eq!(verification.joins.len(), 3 * (table.days.len() - 1));
        prop_assert_eq!(verify(&rounded(table)).failures(), 0);
    }

    #[test]
    fn a_single_error_beyond_the_stated_size_breaks_the_join_of_its_day(
        mut table in right_table(),
        day in 0..30_usize,
        term in select(Vec::from_iter(Term::all())),
        excess in prop_oneof![Just(1), 1..100_i64, 1..1_000_000_000_i64],
        sign in select(vec![-1, 1]),
    ) {
        let size = joins::detection_limit(term.quantity, table.decimals) as i64 + excess;
        let cell = CellId::new(day, term);
        table[cell] = table[cell].map(|units| units + sign * size);
        let verification = verify(&table);
        let broken = Vec::from_iter(verification.broken().map(|join| (join.day, join.quantity)));
        prop_assert_eq!(broken.last(), Some(&(day, term.quantity)));
        // Only a0 and a1 enter the join before the day as well.
        prop_assert!(broken.len() == 1 || (term.index < 2 && broken.len() == 2 && broken[0].0 + 1 == day));
    }

    /// A step that is carried on through every later a0 belongs to no cell. It breaks one join, and
    /// proofreading reports it beside that midnight and changes nothing.
    #[test]
    fn a_lasting_step_is_reported_at_its_midnight(
        day in 60..300_usize,
        quantity in select(Quantity::ALL.to_vec()),
        step in 10_000..1_000_000_i64,
    ) {
        let mut table = truth(2012);
        table.days = table.days[day - 10..day + 10].to_vec();
        for later in 10..20 {
            let a0 = cell(later, quantity, 0);
            table[a0] = table[a0].map(|units| units + step);
        }
        prop_assert_eq!(Vec::from_iter(verify(&table).broken().map(|join| join.day)), [9]);
        let review = decoded(to_toml(&table), None);
        let midnight = [9, 10].map(|day| table.days[day].date);
        prop_assert!(!review.errors_on(|date| midnight.contains(&date)).is_empty(), "{:?}", errors(&review));
        prop_assert_eq!(fixed_table(&review).days, table.days);
    }
}

#[test]
#[ignore = "takes 111 years and every edition"]
fn every_year_and_every_edition_passes() {
    for table in (1950..=2060)
        .map(generated)
        .chain(Edition::YEARS.map(edition))
    {
        assert_eq!(verify(&table).failures(), 0, "{}", table.days[1].date);
    }
}

fn verified(bytes: &[u8]) -> (i32, Value) {
    let run = run(&["verify", "-", "--format", "json"], bytes);
    (run.status, serde_json::from_str(&run.out).unwrap())
}

#[test]
fn the_2012_text_has_exactly_two_broken_joins() {
    let text = text("almanac-2012.txt");
    let (status, report) = verified(text.as_bytes());
    let broken = report["broken"].as_array().unwrap().iter();
    assert_eq!(
        Vec::from_iter(broken.map(|join| json!([join["date"], join["quantity"], join["value"]]))),
        [
            json!(["2012-02-28", "dec", -7051]),
            json!(["2012-09-03", "ra", -437_805])
        ]
    );
    assert_eq!((status, &report["joins"]), (1, &json!(1101)));
    assert_eq!(report["example"], json!({"figures": 22, "reproduced": 22}));
    assert_eq!(report["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(
        report["sha256"],
        moonpoly_input::digest::of_bytes(text.as_bytes())
    );
}

#[test]
fn a_cell_without_a_value_and_a_wrong_figure_each_fail() {
    let right = text("released/format-1.toml");
    assert_eq!(verified(right.as_bytes()).0, 0);
    let (status, report) = verified(right.replacen("-0.0000755]", "nan]", 1).as_bytes());
    let cell = json!({"date": "2011-12-31", "quantity": "ra", "index": 5});
    assert_eq!((status, &report["without_value"]), (1, &json!([cell])));
    let (status, report) = verified(
        right
            .replacen("\"0.0053605\"", "\"0.0053606\"", 1)
            .as_bytes(),
    );
    assert_eq!((status, &report["example"]["reproduced"]), (1, &json!(21)));
}

#[test]
fn days_that_the_source_has_lost_fail() {
    let run = run(&["verify", "fixtures/incomplete/gap-elided.txt"], b"");
    assert_eq!(run.status, 1);
    assert!(run.out.contains("source      failed: "), "{}", run.out);
}

#[test]
fn a_step_passes_only_where_the_table_records_a_new_source() {
    let proofreader = Proofreader::new();
    let mut merge = proofreader.merge();
    for year in [2002, 2003] {
        let mut transcribed = edition(year);
        transcribed.origin = None;
        merge
            .add_reader(&year.to_string(), &to_toml(&transcribed)[..])
            .unwrap();
    }
    let merged = merge.check().unwrap().as_read();
    assert!(merged.verify().passed());
    let mut unmarked = table(merged.write(Format::Toml).unwrap());
    unmarked.sources.clear();
    let verification = proofreader
        .read("both", &to_toml(&unmarked)[..])
        .unwrap()
        .verify();
    assert!(!verification.passed());
    assert!((verification.broken.iter()).all(|join| join.date.to_string() == "2002-12-31"));
}

#[test]
fn a_table_that_fails_is_refused_as_source_code() {
    let as_code = |name| {
        Proofreader::new()
            .read_file(fixture(name))
            .unwrap()
            .table()
            .write(Format::C)
    };
    assert_eq!(
        as_code("almanac-2012.txt").unwrap_err().kind(),
        moonpoly::ErrorKind::HasErrors
    );
    assert!(as_code("truth-2012.csv").is_ok());
}
