//! Coefficients in source code and in fixed columns are read exactly, and fixed in their own layout.

use moonpoly::{Fix, Format, Proofreader, Report, Template};
use moonpoly_table::{Quantity, Table};

use crate::support::*;

/// Each layout as its opening, a template for one `day`, and its ending. `all` is the day's 17 coefficients.
const LAYOUTS: &[[&str; 3]] = &[
    [
        "/* Made 2026-12-01 */\n#include <math.h>\nconst double k = 0.0174532925;\nconst double m[9][17] = {\n",
        "  { {{ all|join(', ') }} }, /* {{ day.date }} */\n",
        "};\ndouble f(void) { return 0.0 + 1.5; }\n",
    ],
    [
        "static float m[][18] = {\n",
        "{ {% for c in all %}{{ '%13s'|format(c) }}f,{% endfor %} 0 },\n",
        "};\n",
    ],
    [
        "double[] m = {\n",
        "  // {{ day.day }}/{{ day.month }}/{{ day.year }}\n  {{ all|join(', ') }}, 0.0,\n",
        "};\n",
    ],
    [
        "var m = []Day{\n",
        "\t{Year: {{ day.year }}, Month: {{ day.month }}, Day: {{ day.day }}, RA: [6]float64{ {{- day.ra|join(', ') -}} }, Dec: [6]float64{ {{- day.dec|join(', ') -}} }, HP: [5]float64{ {{- day.hp|join(', ') -}} }},\n",
        "}\n",
    ],
    [
        "import datetime\nM = {\n",
        "    datetime.date({{ day.year }}, {{ day.month }}, {{ day.day }}): {'dec': [{{ day.dec|join(', ') }}],\n 'hp': [{{ day.hp|join(', ') }}],\n 'ra': [{{ day.ra|join(', ') }}]},\n",
        "}\n",
    ],
    [
        "M = [\n",
        "    [\n{% for c in all %}        Decimal(\"{{ c }}\"),\n{% endfor %}    ],  # {{ day.date }}\n",
        "]\n",
    ],
    [
        "const m = [",
        "{d:new Date({{ day.year }},{{ day.month - 1 }},{{ day.day }}),c:[{{ all|join(',')|replace(',0.', ',.')|replace('-0.', '-.') }}]},",
        "];",
    ],
    [
        "const m = [\n",
        "  { ra: [{{ day.ra|join(', ') }}], dec: [{{ day.dec|join(', ') }}], hp: [{{ day.hp|join(', ') }}], date: '{{ day.date }}' },\n",
        "];\n",
    ],
    [
        "let m = vec![\n",
        "    ({{ day.jd }}, [{{ all|join('_f64, ') }}_f64]),\n",
        "];\n",
    ],
    [
        "real(dp) :: m(17, 9) = reshape([ &\n",
        "  {% for c in all %}{{ '%15.9e'|format(c|float)|replace('e', 'd') }}, {% endfor %}& ! {{ day.date }}\n",
        "], [17, 9])\n",
    ],
    [
        "C     THE MOON\n      DATA M /\n",
        "{% for row in all|batch(4) %}     {{ loop.index }} {% for c in row %}{{ '%13s'|format(c) }}D0,{% endfor %}\n{% endfor %}",
        "     9 /\n",
    ],
    [
        "% MATLAB\nm = [\n",
        "{{ (day.jd - 2400000.5)|int }} {{ all|join(' ') }};\n",
        "];\n",
    ],
    [
        "m <- matrix(c(\n",
        "  {{ loop.index }}.0, {{ all|join(', ') }},\n",
        "), ncol = 18)\n",
    ],
    [
        "local m = {\n",
        "  [\"{{ day.date }}\"] = { {{ all|join(', ') }} }, -- day {{ loop.index }}\n",
        "}\n",
    ],
    [
        "(defvar m '(\n",
        "  ({{ all|join(' ') }}) ; {{ day.date }}\n",
        "))\n",
    ],
    [
        "const M: array[1..9, 1..17] of Double = (\n",
        "  ({{ all|join(', ') }}), { {{ day.date }} }\n",
        ");\n",
    ],
    [
        "-- SQL\n",
        "INSERT INTO moon VALUES ('{{ day.date }}', {{ all|join(', ') }});\n",
        "",
    ],
    [
        "10 REM THE MOON\n",
        "{{ 100 + loop.index }} DATA {{ all|join(',') }}\n",
        "",
    ],
    [
        "[\n",
        "  [{{ all|join(', ') }}]{{ ',' if not loop.last }}\n",
        "]\n",
    ],
    [
        "",
        "{{ day.date|replace('-', '') }}{% for c in all %}{{ '%13s'|format(c) }}{% endfor %}\n",
        "",
    ],
    [
        "",
        "{{ day.date }} {% for c in all %}{{ '%-13s'|format(c) }}{% endfor %}\r\n",
        "",
    ],
    [
        "",
        "{{ day.date }}{% for c in all %}{{ '%18.9E'|format(c|float)|replace('E', 'D') }}{% endfor %}\n",
        "",
    ],
    [
        "",
        "{{ day.date }}{% for c in all %} {{ ' ' if c.units >= 0 }}{{ c }}{% endfor %}\n",
        "",
    ],
];

fn nine_days() -> Table {
    let mut table = truth(2012);
    table.days = table.days[70..79].to_vec();
    table
}

fn in_layout(table: &Table, [opening, row, ending]: [&str; 3]) -> String {
    let text = format!(
        "{opening}{{% for day in days %}}{{% set all = day.ra + day.dec + day.hp %}}{row}{{% endfor %}}{ending}"
    );
    moonpoly_export::fill(
        table,
        &moonpoly_export::Template::new("layout", &text).unwrap(),
        0,
        None,
    )
    .unwrap()
}

fn check(source: &str) -> Report {
    let report = Proofreader::new().check_bytes("moon", source.as_bytes());
    report.unwrap_or_else(|error| panic!("{error}\n{source}"))
}

fn fixed(source: &str) -> String {
    String::from_utf8(check(source).edit(Fix::Certain).unwrap().bytes).unwrap()
}

#[test]
fn every_layout_is_read_exactly() {
    for &layout in LAYOUTS {
        let source = in_layout(&nine_days(), layout);
        assert_eq!(
            table(check(&source).as_read().write(Format::Toml).unwrap()),
            nine_days(),
            "{source}"
        );
    }
}

#[test]
fn wrong_signs_and_digits_are_fixed_byte_for_byte_in_every_layout() {
    let mut wrong = nine_days();
    for (day, quantity, index) in [
        (0, Quantity::Dec, 0),
        (2, Quantity::Dec, 1),
        (2, Quantity::Ra, 3),
        (5, Quantity::Hp, 4),
        (8, Quantity::Ra, 2),
        (6, Quantity::Hp, 1),
    ] {
        let cell = cell(day, quantity, index);
        wrong[cell] = wrong[cell].map(|units| -units);
    }
    let slip = cell(4, Quantity::Ra, 1);
    wrong[slip] = wrong[slip].map(|units| units + 300);
    for &layout in LAYOUTS {
        assert_eq!(
            fixed(&in_layout(&wrong, layout)),
            in_layout(&nine_days(), layout)
        );
    }
}

#[test]
fn a_minus_that_was_lost_with_its_column_is_put_back_with_it() {
    let right = in_layout(&nine_days(), LAYOUTS[19]);
    assert_eq!(fixed(&right.replacen("   -", "   ", 1)), right);
}

#[test]
fn a_wrong_date_is_fixed_as_an_expression_of_the_same_kind() {
    let mut wrong = nine_days();
    wrong.days[4].date = wrong.days[4].date + 100;
    for layout in [0, 4, 8, 11, 19].map(|index| LAYOUTS[index]) {
        assert_eq!(
            fixed(&in_layout(&wrong, layout)),
            in_layout(&nine_days(), layout)
        );
    }
}

#[test]
fn a_row_in_a_comment_is_not_read() {
    let source = in_layout(&nine_days(), LAYOUTS[0]);
    let row = source.lines().nth(6).unwrap();
    let report = check(&source.replace(row, &format!("// {row}")));
    assert_eq!(
        (report.as_read().dates().count(), report.errors().count()),
        (8, 0)
    );
}

#[test]
fn numbers_whose_order_is_not_clear_are_refused_with_their_line() {
    let right = in_layout(&nine_days(), LAYOUTS[0]);
    let without = |day: usize, index: usize| {
        let number = nine_days().value(cell(day, Quantity::Hp, index)).unwrap();
        right.replacen(&format!(", {number}"), "", 1)
    };
    let reversed = [
        "m = [\n",
        "[{{ day.ra|reverse|join(',') }}, {{ day.dec|reverse|join(',') }}, {{ day.hp|reverse|join(',') }}],\n",
        "]",
    ];
    let apart = ["ra", "dec", "hp"].map(|key| {
        in_layout(
            &nine_days(),
            [
                "m = [\n",
                &format!("[{{{{ day.{key}|join(',') }}}}],\n"),
                "]\n",
            ],
        )
    });
    for source in [
        without(0, 0),
        without(0, 3),
        without(4, 3),
        without(8, 0),
        without(8, 4),
        in_layout(&nine_days(), reversed),
        apart.concat(),
    ] {
        let refusal = Proofreader::new()
            .check_bytes("moon", source.as_bytes())
            .map(drop)
            .expect_err(&source)
            .to_string();
        assert!(
            refusal.starts_with("moon:") && refusal.contains("order of the numbers"),
            "{refusal}"
        );
    }
}

#[test]
fn rows_without_dates_need_a_reference_or_a_whole_year() {
    let (unaided, source) = (
        Proofreader::new().reference(None),
        in_layout(&truth(2012), LAYOUTS[1]),
    );
    assert!(
        unaided
            .check_bytes("moon", source.as_bytes())
            .unwrap_err()
            .to_string()
            .contains("no dates")
    );
    let report = unaided
        .year(2012)
        .check_bytes("moon", source.as_bytes())
        .unwrap();
    assert_eq!(
        table(report.as_read().write(Format::Toml).unwrap()),
        truth(2012)
    );
}

#[test]
fn our_own_source_files_read_back_with_their_sources_and_corrections() {
    let proofreader = Proofreader::new();
    let mut merge = proofreader.merge();
    merge.add_file(fixture("scans/blotted.jpg")).unwrap();
    let table = merge.check().unwrap().fixed(Fix::Certain);
    for format in [
        Format::C,
        Format::Rust,
        Format::Python,
        Format::Fortran,
        Format::JavaScript,
    ] {
        let source = table.write(format).unwrap();
        assert!(source.contains("(regenerated)") && source.contains("SHA-256"));
        assert_eq!(check(&source).as_read().write(format).unwrap(), source);
    }
    let dates = Template::new("dates", "{{ first }} {{ last }}").unwrap();
    assert_eq!(
        table.write_template(&dates, None).unwrap(),
        "2011-12-31 2012-01-01"
    );
}

#[test]
#[ignore = "needs python3"]
fn what_python_prints_is_read_exactly() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("moon.py"),
        in_layout(&nine_days(), LAYOUTS[4]),
    )
    .unwrap();
    for printer in ["print", "pprint.pprint"] {
        let printed = shell(
            folder.path(),
            &format!("python3 -c 'import moon, pprint; {printer}(moon.M)'"),
        )
        .out;
        assert_eq!(table(printed).days, nine_days().days);
    }
}
