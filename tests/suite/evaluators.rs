//! `audit` finds the bugs of an evaluator, names their cause, and copes with a program that misbehaves.

use std::sync::LazyLock;

use moonpoly::{
    Answer, Auditor, Date, Error, EvaluatorTest, Format, Proofreader, Quantity, Table, Time,
};

use crate::support::{Run, fixture, root, shell};

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    Proofreader::new()
        .check_file(fixture("truth-2012.csv"))
        .unwrap()
        .as_read()
});

/// The state of a plain evaluator just before it sums its polynomials.
struct Inputs {
    date: String,
    p: f64,
    a: [Vec<f64>; 3],
}

fn inputs(date: Date, p: f64) -> Inputs {
    let polynomial = |quantity| {
        Vec::from_iter(
            (0..6).filter_map(|index| Some(TABLE.coefficient(date, quantity, index)?.to_f64())),
        )
    };
    Inputs {
        date: date.to_string(),
        p,
        a: [Quantity::Ra, Quantity::Dec, Quantity::Hp].map(polynomial),
    }
}

type Bug = fn(&mut Inputs);
type Finish = fn(Answer) -> Answer;

fn reduced(answer: Answer) -> Answer {
    Answer::new(answer.ra % 360.0, answer.dec, answer.hp)
}

fn answer(tt: Time, bug: Bug, finish: Finish) -> Answer {
    let mut inputs = inputs(tt.date(), tt.fraction_of_day());
    bug(&mut inputs);
    let [ra, dec, hp] = inputs
        .a
        .map(|a| a.iter().rev().fold(0.0, |sum, a| sum * inputs.p + a));
    finish(Answer::new(ra, dec, Some(hp)))
}

fn tested(bug: Bug, finish: Finish) -> EvaluatorTest {
    Auditor::new()
        .test_evaluator(&TABLE, |tt| answer(tt, bug, finish))
        .unwrap()
}

/// The cause of the failure, or `null`, and its simplest time.
fn outcome(test: EvaluatorTest) -> (&'static str, String) {
    let failure = test.failure.expect("the bug is found");
    assert!(failure.is_repeatable);
    (
        failure.cause.map_or("null", |cause| cause.key),
        failure.tt.to_string(),
    )
}

fn each(answer: Answer, change: impl Fn(f64) -> f64) -> Answer {
    let Answer { ra, dec, hp, .. } = reduced(answer);
    Answer::new(change(ra), change(dec), hp.map(change))
}

#[test]
fn a_right_evaluator_passes_even_if_it_rounds_as_the_book_does() {
    assert!(tested(|_| {}, reduced).arcseconds < 1e-6);
    let rounding = tested(
        |x| x.p = (x.p * 1e8).round() / 1e8,
        |answer| each(answer, |value| (value * 1e7).round() / 1e7),
    );
    assert!(
        rounding.passes() && rounding.cases > 6 * 368,
        "{rounding:?}"
    );
}

#[test]
fn each_usual_mistake_is_named() {
    let cases: [(Bug, Finish, &str); 12] = [
        (|_| {}, |answer| answer, "ra-not-reduced"),
        (
            |_| {},
            |a| Answer::new((a.ra + 180.0) % 360.0 - 180.0, a.dec, None),
            "ra-not-reduced",
        ),
        (
            |_| {},
            |a| Answer::new((a.ra % 360.0 / 15.0 * 1e7).round() / 1e7, a.dec, a.hp),
            "ra-in-hours",
        ),
        (|_| {}, |answer| each(answer, f64::to_radians), "radians"),
        (|x| x.p += 67.0 / 86_400.0, reduced, "time-offset"),
        (|x| x.p -= 0.1 / 86_400.0, reduced, "time-offset"),
        (
            |x| {
                x.a.iter_mut()
                    .flatten()
                    .for_each(|a| *a = f64::from(*a as f32))
            },
            reduced,
            "single-precision",
        ),
        (
            |_| {},
            |answer| each(answer, |value| f64::from(value as f32)),
            "single-precision",
        ),
        (
            |x| x.a.iter_mut().for_each(|a| a.truncate(5)),
            reduced,
            "missing-term",
        ),
        (|x| x.a[2].truncate(4), reduced, "missing-term"),
        (
            |x| x.a[1][4] *= if x.date == "2012-02-28" { -1.0 } else { 1.0 },
            reduced,
            "wrong-coefficient",
        ),
        (
            |x| x.a[0][5] += if x.date == "2013-01-01" { 4e-7 } else { 0.0 },
            reduced,
            "wrong-coefficient",
        ),
    ];
    assert_eq!(
        cases.map(|(bug, finish, _)| outcome(tested(bug, finish)).0),
        cases.map(|(.., cause)| cause)
    );
}

#[test]
fn a_wrong_coefficient_is_located() {
    let test = tested(
        |x| x.a[0][3] *= if x.date == "2012-09-03" { -1.0 } else { 1.0 },
        reduced,
    );
    assert!(
        test.failure.unwrap().cause.unwrap().message.ends_with(
            "RA a3 of 2012 September 3 is about -0.0218902, where the table has 0.0218902"
        )
    );
}

#[test]
fn any_other_bug_is_found_at_its_simplest_time_and_given_no_cause() {
    let cases: [(Bug, Finish, &str); 7] = [
        // The seconds are rounded, and the last half second then goes back to the start of the day.
        (
            |x| x.p *= f64::from(x.p * 86_400.0 < 86_399.499_9),
            reduced,
            "2011-12-31T23:59:59.5",
        ),
        (
            |x| x.p = (x.p * 86_400.0 + 1e-6).floor() / 86_400.0,
            reduced,
            "2011-12-31T",
        ),
        (
            |x| {
                if x.date == "2012-02-29" {
                    *x = inputs("2012-03-01".parse().unwrap(), x.p)
                }
            },
            reduced,
            "2012-02-29T00:00:00",
        ),
        (
            |_| {},
            |a| {
                Answer::new(
                    a.ra % 360.0,
                    if a.dec > -1.0 { a.dec.abs() } else { a.dec },
                    a.hp,
                )
            },
            "2012-",
        ),
        (
            |_| {},
            |answer| each(answer, |value| (value * 1e6).round() / 1e6),
            "2011-12-31T00:00:00",
        ),
        (|x| x.a[1][0] += 1e-5, reduced, "2011-12-31T00:00:00"),
        // Two mistakes at once have no one cause.
        (|x| x.a[1].truncate(5), |answer| answer, "2011-12-31"),
    ];
    for (bug, finish, time) in cases {
        let (cause, simplest) = outcome(tested(bug, finish));
        assert!(
            cause == "null" && simplest.starts_with(time),
            "{cause} at {simplest}, not {time}"
        );
    }
}

#[test]
fn the_times_come_from_the_seed_in_a_few_batches() {
    let batches = |seed| {
        let mut batches = Vec::new();
        let test = Auditor::new()
            .seed(seed)
            .test_evaluator_in_batches(&TABLE, |times| {
                batches.push(times.to_vec());
                Ok::<_, Error>(
                    times
                        .iter()
                        .map(|&tt| answer(tt, |x| x.p *= f64::from(x.p < 0.999_99), reduced))
                        .collect(),
                )
            });
        assert!(!test.unwrap().passes() && batches.len() <= 12);
        batches
    };
    assert!(batches(1) == batches(1) && batches(1) != batches(2));
}

#[test]
fn a_failure_that_needs_earlier_times_is_not_said_to_repeat() {
    let test = Auditor::new().test_evaluator_in_batches(&TABLE, |times| {
        let latest = times.iter().scan(times[0], |latest, &tt| {
            *latest = tt.max(*latest);
            Some(*latest)
        });
        Ok::<_, Error>(latest.map(|tt| answer(tt, |_| {}, reduced)).collect())
    });
    assert!(!test.unwrap().failure.unwrap().is_repeatable);
}

fn audit(rest: &str) -> Run {
    shell(
        root(),
        &format!("moonpoly audit fixtures/typists/february.txt {rest}"),
    )
}

#[test]
fn a_program_that_misbehaves_gets_a_clear_error() {
    for (program, problem) in [
        ("./absent", "cannot be run"),
        (
            "sh -c 'if grep -q 02-29T12:00:00.000; then echo Error: no such day >&2; exit 3; fi'",
            "said: Error: no such day; to repeat it, run: echo 2012-02-29T12:00:00.000 | sh -c",
        ),
        ("sleep 60", "stopped after 1 s of silence"),
        ("echo 1,2", "wrote 1 line for"),
        ("yes 1 2", "wrote more lines than"),
        ("echo ra,dec", "wrote `ra,dec` as line 1"),
        ("echo nan 2", "wrote `nan 2` as line 1"),
        ("cat /dev/zero", "as line 1"),
    ] {
        let run = audit(&format!("--timeout 1 -- {program}"));
        assert!(
            run.status == 2 && run.out.contains(problem),
            "{program}: {}",
            run.out
        );
    }
}

#[test]
fn the_json_has_the_evidence_and_no_slips_unless_they_are_asked_for() {
    let program = "-- sh -c 'moonpoly eval fixtures/truth-2012.csv - --scale utc --format csv | tail -n +2 | cut -d, -f4-' 2>/dev/null";
    let json = |flags| {
        serde_json::from_str::<serde_json::Value>(
            &audit(&format!("--format json {flags} {program}")).out,
        )
        .unwrap()
    };
    let (plain, loose) = (json(""), json("--cases 5 --tolerance 60"));
    let digest = moonpoly_container::digest::of_path(&fixture("typists/february.txt")).unwrap();
    assert_eq!(
        (plain["sha256"].as_str(), plain["version"].as_str()),
        (Some(&*digest), Some(env!("CARGO_PKG_VERSION")))
    );
    assert_eq!(plain["evaluator"]["cause"], "time-offset");
    assert_eq!(plain["evaluator"]["time"], "2012-02-01T00:00:00");
    assert_eq!(
        (plain["cases"].as_u64(), loose["cases"].as_u64()),
        (Some(0), Some(5))
    );
    assert_eq!(loose["evaluator"]["passed"], true);
}

#[test]
fn the_slip_that_is_said_to_be_missed_leaves_no_finding() {
    for matches_editions in [true, false] {
        let proofreader = Proofreader::new().match_editions(matches_editions);
        let report = proofreader.check_file(fixture("truth-2012.csv")).unwrap();
        let audit = Auditor::new().cases(600).audit(&report).unwrap();
        assert!(matches_editions || audit.largest_missed.is_some());
        for slip in audit.largest_missed.iter().flat_map(|missed| &missed.slips) {
            let csv = TABLE.write(Format::Csv).unwrap();
            let row = csv
                .lines()
                .find(|row| {
                    row.starts_with(&format!("{},{}", slip.cell.date, slip.cell.quantity.key()))
                })
                .unwrap();
            let slipped = csv.replace(
                row,
                &row.replace(&slip.from.to_string(), &slip.to.to_string()),
            );
            assert!(
                slipped != csv
                    && proofreader
                        .check_bytes("slipped", slipped.as_bytes())
                        .unwrap()
                        .findings()
                        .is_empty()
            );
            assert!(slip.arcseconds() <= audit.largest_remaining);
        }
    }
}

#[test]
#[ignore = "needs python3, node, gcc and gfortran"]
fn every_evaluator_that_we_export_passes() {
    let guide = std::fs::read_to_string(root().join("docs/guide-auditing.md")).unwrap();
    let python = guide
        .split("```python\n")
        .nth(1)
        .and_then(|rest| rest.split("```").next())
        .unwrap();
    let c = r#"#include <stdio.h>
        #include "moon.h"
        int main(void) {
            int y, m, d, h, n; double s; moonpoly_place at;
            while (scanf("%d-%d-%dT%d:%d:%lf", &y, &m, &d, &h, &n, &s) == 6 && !moonpoly_eval(y, m, d, (h * 3600 + n * 60 + s) / 86400, &at))
                printf("%.7f %.7f %.8f\n", at.ra, at.dec, at.hp);
        }"#;
    let rust = r#"mod moon;
        fn main() {
            for line in std::io::stdin().lines() {
                let n: Vec<f64> = line.unwrap().split(['-', 'T', ':']).map(|n| n.parse().unwrap()).collect();
                let at = moon::eval(n[0] as i32, n[1] as u32, n[2] as u32, (n[3] * 3600. + n[4] * 60. + n[5]) / 86400.).unwrap();
                println!("{},{},{}", at.ra, at.dec, at.hp);
            }
        }"#;
    let javascript = r#"import { readFileSync } from "node:fs";
        import { evaluate } from "./moon.mjs";
        for (const line of readFileSync(0, "utf8").trim().split("\n")) {
            const [y, m, d, h, n, s] = line.split(/[-T:]/).map(Number);
            console.log(Object.values(evaluate(y, m, d, (h * 3600 + n * 60 + s) / 86400)).join());
        }"#;
    let fortran = "use moonpoly
        integer :: y, m, d, h, n, status
        real(kind(1d0)) :: s, ra, dec, hp
        do
          read (*, '(i4, 4(1x, i2), 1x, f6.3)', end=1) y, m, d, h, n, s
          call moonpoly_eval(y, m, d, (h * 3600 + n * 60 + s) / 86400, ra, dec, hp, status)
          print *, ra, dec, hp
        end do
        1 end";
    for (module, main, source, build, program) in [
        ("moon.py", "main.py", python, "true", "python3 main.py"),
        ("moon.h", "main.c", c, "gcc main.c -o main", "./main"),
        ("moon.rs", "main.rs", rust, "rustc main.rs", "./main"),
        ("moon.mjs", "main.mjs", javascript, "true", "node main.mjs"),
        (
            "moon.f90",
            "main.f90",
            fortran,
            "gfortran moon.f90 main.f90 -o main",
            "./main",
        ),
    ] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(main), source).unwrap();
        let run = shell(
            folder.path(),
            &format!(
                "moonpoly generate --edition 2012 -o {module} && {build} && moonpoly audit {module} -- {program}"
            ),
        );
        assert!(
            run.status == 0 && run.out.starts_with("passed: the program"),
            "{module}: {}",
            run.out
        );
    }
}
