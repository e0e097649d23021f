//! `--template` writes the user's own layout, and says what is wrong with a template.

use crate::support::*;

/// Runs `command` with `template` as the file `t.jinja`, in a folder that has the 2012 text as `moon.txt`.
fn with_template(template: &str, command: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.jinja"), template).unwrap();
    std::fs::copy(fixture("almanac-2012.txt"), folder.path().join("moon.txt")).unwrap();
    shell(
        folder.path(),
        &format!("moonpoly {command} --template t.jinja"),
    )
}

const TWO_DAYS: &str = "generate --from 2026-01-01 --until 2026-01-02";

#[test]
fn a_template_sees_every_name_of_the_contract() {
    let template = "{{ name }} {{ first }} {{ last }} {{ about[2] }}\n{% set d = days[1] %}\
                    {{ d.date }} {{ d.year }} {{ d.month }} {{ d.day }} {{ d.jd }} {{ d.ra|length }} {{ d.hp|length }}\n\
                    {{ d.ra[2] }} {{ d.dec[5].units }} {{ d.ra[0].printed }} {{ '%.2f'|format(d.ra[0]|float) }}\n";
    assert_eq!(
        with_template(template, &format!("{TWO_DAYS} --name luna")).out,
        "luna 2026-01-01 2026-01-02 Span: 2026-01-01 to 2026-01-02, 2 days.\n\
         2026-01-02 2026 1 2 2461042.5 6 5\n0.1167750 -3363 80.6602 938+ 80.66\n"
    );
}

#[test]
fn a_mistake_is_refused_with_its_line_and_cause() {
    let nested = "\n{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}";
    let growing = "\n{% set s = namespace(t='ab') %}{% for a in range(64) %}{% set s.t = s.t ~ s.t %}{% endfor %}";
    for (template, cause) in [
        ("\n{% for day in %}", "syntax error"),
        ("\n{{ dais }}", "not defined at `dais`"),
        ("\n{{ days[0].ra[0].unit }}", "not defined"),
        ("\n{{ days[0].hp[5] }}", "not defined"),
        ("\n{{ days[0].ra[0]|int }}", "use its `units`"),
        ("\n{{ days|sorted }}", "unknown filter"),
        ("\n{% include 'moon.txt' %}", "syntax error"),
        (
            "\n{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}",
            "recursion limit",
        ),
        (nested, "was stopped"),
        (growing, "was stopped"),
    ] {
        let run = with_template(template, TWO_DAYS);
        assert!(
            run.status == 2 && run.out.starts_with("error: t.jinja:2: ") && run.out.contains(cause),
            "{template}: {}",
            run.out
        );
    }
}

#[test]
fn a_table_with_errors_is_refused_and_no_input_is_replaced() {
    let commands = [
        "convert moon.txt",
        "fix moon.txt -o moon.txt",
        "fix moon.txt -o t.jinja",
        "fix moon.txt --to c",
        "fix moon.txt -o moon.go",
    ];
    assert_eq!(
        commands.map(|command| with_template("{{ name }}", command).status),
        [2, 2, 2, 2, 0]
    );
}
