//! Right tables, as the usual writers of each structured format lay them out and spell their numbers.

use moonpoly_table::{Day, Quantity, Table, Term};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::*;

/// How a language writes a floating-point number with the fewest digits.
#[derive(Clone, Copy, Debug)]
enum Language {
    /// `-4e-08`, `0.0`
    Python,
    /// `-4e-8`, `0.000004`, `0`
    JavaScript,
    /// `-4.0E-8`, `0.0`
    Java,
}

impl Language {
    fn number(self, value: f64) -> String {
        let scientific = format!("{value:e}");
        let (digits, exponent) = scientific.split_once('e').unwrap();
        let exponent: i32 = exponent.parse().unwrap();
        match self {
            Self::Python if exponent < -4 => format!("{digits}e{exponent:03}"),
            Self::JavaScript if exponent < -6 => scientific,
            Self::JavaScript => value.to_string(),
            Self::Java if exponent < -3 => {
                format!("{:?}E{exponent}", digits.parse::<f64>().unwrap())
            }
            _ if value == 0.0 => "0.0".to_owned(),
            _ => value.to_string(),
        }
    }
}

const LAYOUTS: [&str; 11] = [
    "by date",
    "days",
    "powers",
    "records",
    "lines",
    "split",
    "csv",
    "headless csv",
    "markdown",
    "html",
    "latex",
];

fn joined(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    Vec::from_iter(items).join(separator)
}

fn written(table: &Table, language: Language, layout: &str) -> String {
    let numbers = |day: &Day, quantity: Quantity| {
        let degree = table.decimals.degree(quantity);
        Vec::from_iter(
            quantity
                .terms()
                .map(|term| language.number(day[term].unwrap() as f64 / degree)),
        )
    };
    let members = |day: &Day, value: &dyn Fn(Vec<String>) -> String| {
        joined(
            Quantity::ALL.map(|quantity| {
                format!("\"{}\": {}", quantity.key(), value(numbers(day, quantity)))
            }),
            ", ",
        )
    };
    let list = |numbers: Vec<String>| format!("[\n{}\n]", numbers.join(",\n"));
    let powers = |numbers: Vec<String>| {
        joined(
            (0..)
                .zip(numbers)
                .map(|(k, number)| format!("\"a{k}\": {number}")),
            ", ",
        )
    };
    let days = |day: &dyn Fn(&Day) -> String| joined(table.days.iter().map(day), ",\n");
    let rows = |row: &dyn Fn(String, &str, Vec<String>) -> String, separator| {
        let rows = table.days.iter().flat_map(|day| {
            Quantity::ALL
                .map(|quantity| row(day.date.to_string(), quantity.key(), numbers(day, quantity)))
        });
        joined(rows, separator)
    };
    let record = |date, key: &str, numbers| {
        format!(
            "{{\"date\": \"{date}\", \"quantity\": \"{key}\", {}}}",
            powers(numbers)
        )
    };
    let grid = |start: &str, between: &str, end: &str| {
        let header = "date quantity a0 a1 a2 a3 a4 a5".replace(' ', between);
        let row = |date, key: &str, numbers: Vec<String>| {
            format!(
                "{start}{date}{between}{key}{between}{}{end}",
                numbers.join(between)
            )
        };
        format!("{start}{header}{end}\n{}\n", rows(&row, "\n"))
    };
    match layout {
        "by date" => format!(
            "{{{}}}",
            days(&|day| format!("\"{}\": {{{}}}", day.date, members(day, &list)))
        ),
        "days" => format!(
            "[{}]",
            days(&|day| format!("{{\"date\": \"{}\", {}}}", day.date, members(day, &list)))
        ),
        "powers" => format!(
            "{{{}}}",
            days(&|day| format!(
                "\"{}\": {{{}}}",
                day.date,
                members(day, &|numbers| format!("{{{}}}", powers(numbers)))
            ))
        ),
        "records" => format!("[{}]", rows(&record, ",")),
        "lines" => rows(&record, "\n"),
        "split" => format!(
            r#"{{"columns": ["date", "quantity", "a0", "a1", "a2", "a3", "a4", "a5"], "data": [{}]}}"#,
            rows(
                &|date, key, numbers| format!("[\"{date}\", \"{key}\", {}]", numbers.join(", ")),
                ","
            )
        ),
        "csv" => grid("", ",", ""),
        "headless csv" => grid("", ",", "").split_once('\n').unwrap().1.to_owned(),
        "markdown" => grid("| ", " | ", " |"),
        "html" => format!(
            "<table>{}</table>",
            grid("<tr><td>", "</td>\n<td>", "</td></tr>")
        ),
        _ => format!(
            "\\begin{{tabular}}{{llrrrrrr}}\n\\toprule\n{}\\bottomrule\n\\end{{tabular}}",
            grid("", " & ", " \\\\")
        ),
    }
}

/// Some days of 2012, in which some of the higher coefficients pass through zero as they do in other years.
fn tables() -> impl Strategy<Value = Table> {
    let small = (
        0..8_usize,
        select(Vec::from_iter(Term::all().filter(|term| term.index > 1))),
        -12..=12_i64,
    );
    (0..360_usize, 3..8_usize, vec(small, 0..24)).prop_map(|(first, days, small)| {
        let mut table = truth(2012);
        table.days = table.days[first..first + days].to_vec();
        for (day, term, units) in small {
            table.days[day % days][term] = Some(units);
        }
        table
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_right_table_is_read_back_exactly(
        right in tables(),
        language in select(&[Language::Python, Language::JavaScript, Language::Java][..]),
        layout in select(&LAYOUTS[..]),
    ) {
        let source = written(&right, language, layout);
        let reading = moonpoly_input::Source::new(source.clone().into()).unwrap().read(None).unwrap();
        prop_assert!(reading.source_defects.is_empty() && reading.defects.is_empty(), "{}", source);
        prop_assert_eq!(reading.table, right, "{}", source);
    }
}
