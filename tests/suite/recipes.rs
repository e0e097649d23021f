//! Tables that other programs computed in other ways.

use moonpoly::{Finding, Fix, Proofreader, Report, Severity};
use moonpoly_table::recipe::{Clock, Frame, Place, Recipe};
use moonpoly_table::schema::to_toml;
use moonpoly_table::{Date, Day, Decimals, Quantity, Table};

use crate::support::*;

/// The files of `fixtures/recipes`, each with its causes and their severity.
pub const RECIPES: [(&str, &[&str], Severity); 12] = [
    (
        "astrometric",
        &["frame-j2000", "astrometric"],
        Severity::Error,
    ),
    ("cio", &["frame-cio"], Severity::Error),
    ("geometric", &["geometric"], Severity::Error),
    ("iau1980", &["frame-iau1980"], Severity::Note),
    ("j2000", &["frame-j2000"], Severity::Error),
    ("mean-of-date", &["frame-mean"], Severity::Error),
    ("noise-times-5", &["noisy"], Severity::Warning),
    ("noon", &["time-offset"], Severity::Error),
    ("ra-in-hours", &["ra-in-hours"], Severity::Error),
    ("radius-6371", &["earth-radius"], Severity::Error),
    ("rounded-samples", &["noisy"], Severity::Warning),
    ("utc", &["time-offset"], Severity::Error),
];

fn check(table: &Table) -> Report {
    Proofreader::new()
        .check_bytes("table", &to_toml(table))
        .unwrap()
}

/// All but the warning that a table is not a whole year.
pub fn found(report: &Report) -> Vec<&Finding> {
    report
        .findings()
        .iter()
        .filter(|finding| finding.rule != "missing-days")
        .collect()
}

/// Requires that `report` has one finding, of these `causes`, and offers no
/// fix.
pub fn has_only(report: &Report, causes: &[&str], severity: Severity) {
    let [finding] = found(report)[..] else {
        panic!("{causes:?}: {:?}", found(report))
    };
    assert_eq!(
        (
            finding.rule,
            finding.causes.as_deref(),
            finding.severity,
            finding.fix
        ),
        ("other-recipe", Some(causes), severity, None),
        "{}",
        finding.message
    );
}

#[test]
fn each_file_gets_exactly_its_causes() {
    let check = |name: &str| {
        Proofreader::new()
            .check_file(fixture(&format!("recipes/{name}.csv")))
            .unwrap()
    };
    assert_eq!(found(&check("almanac")).len(), 0);
    for (name, causes, severity) in RECIPES {
        has_only(&check(name), causes, severity);
    }
    assert!(
        found(&check("utc"))[0]
            .message
            .starts_with("the days start 69.184 s late: this is 0h UTC, not TT")
    );
}

#[test]
fn a_slip_in_such_a_table_is_found_and_gets_the_table_s_own_value() {
    for (name, ..) in RECIPES {
        let right = table(text(&format!("recipes/{name}.csv")));
        let (mut damaged, wrong) = (right.clone(), cell(20, Quantity::Ra, 2));
        damaged[wrong] = damaged[wrong].map(|units| -units);
        let report = check(&damaged);
        let slips: Vec<_> = report
            .errors()
            .filter(|error| error.rule != "other-recipe")
            .collect();
        assert_eq!(slips.len(), 1, "{name}: {slips:?}");
        assert_eq!(
            slips[0].suggested.map(|value| value.units()),
            right[wrong],
            "{name}"
        );
    }
}

fn computed(recipe: Recipe, first: Date, days: i32) -> Table {
    let dates = first..=first + (days - 1);
    let polynomials = BUILTIN
        .ephemeris
        .polynomials(&recipe, dates.clone())
        .unwrap();
    let days = Date::each(dates)
        .zip(&polynomials)
        .map(|(date, day)| Day::rounded(date, day));
    Table::new(Decimals::ALMANAC, days.collect())
}

#[test]
fn causes_are_named_in_every_combination() {
    let late = |seconds, drift| Clock::Late { seconds, drift };
    let clocks = [
        (Clock::Tt, None),
        (Clock::Utc, Some("time-offset")),
        (late(-18_000.0, 0.0), Some("time-offset")),
        (late(58.0, 0.002), Some("time-offset")),
    ];
    let frames = [
        (Frame::Mean, "frame-mean"),
        (Frame::Cio, "frame-cio"),
        (Frame::J2000, "frame-j2000"),
        (Frame::Iau1980, "frame-iau1980"),
    ];
    let places = [
        (Place::Apparent, None),
        (Place::Geometric, Some("geometric")),
        (Place::Astrometric, Some("astrometric")),
    ];
    for (n, (clock, of_clock)) in (0..).zip(clocks) {
        for ((frame, of_frame), (place, of_place)) in frames
            .iter()
            .flat_map(|&frame| places.map(|place| (frame, place)))
        {
            // A fitted time offset absorbs most of the 0.08″ that the older precession causes.
            if frame == Frame::Iau1980 && matches!(clock, Clock::Late { .. }) {
                continue;
            }
            let recipe = Recipe {
                clock,
                frame,
                place,
                earth_radius: 6371.0,
                ..Recipe::ALMANAC
            };
            // The second start has the leap second of 2015 June 30.
            let table = computed(recipe, Date::new(2024 - 9 * (n % 2), 6, 1).unwrap(), 60);
            let causes: Vec<&str> = [of_clock, Some(of_frame), of_place, Some("earth-radius")]
                .into_iter()
                .flatten()
                .collect();
            has_only(&check(&table), &causes, Severity::Error);
        }
    }
}

#[test]
fn without_a_reference_another_frame_is_accepted() {
    let proofreader = Proofreader::new().reference(None);
    let report = proofreader
        .check_file(fixture("recipes/j2000.csv"))
        .unwrap();
    assert_eq!(found(&report).len(), 0);
    assert!(
        report
            .fixed(Fix::Certain)
            .write(moonpoly::Format::C)
            .is_ok()
    );
}

#[test]
fn a_table_of_another_recipe_is_not_written_as_code() {
    let refused = run(
        &["fix", "fixtures/recipes/mean-of-date.csv", "--to", "c"],
        b"",
    );
    assert!(
        refused.status != 0 && refused.out.is_empty(),
        "{}",
        refused.err
    );
    let json = run(
        &[
            "check",
            "fixtures/recipes/mean-of-date.csv",
            "--format",
            "json",
        ],
        b"",
    );
    let report: serde_json::Value = serde_json::from_str(&json.out).unwrap();
    assert_eq!(
        report["files"][0]["findings"][0]["causes"],
        serde_json::json!(["frame-mean"])
    );
}
