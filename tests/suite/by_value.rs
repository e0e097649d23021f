//! Comparing by value, and evaluating the times that another program gives.

use serde_json::Value;

use crate::support::*;

const TABLE: &str = "fixtures/truth-2012.csv";

fn diff(input: &str, options: &[&str]) -> Run {
    run(&[&["diff", TABLE, "-"], options].concat(), input.as_bytes())
}

fn json(input: &str, options: &[&str]) -> Value {
    serde_json::from_str(&diff(input, &[options, &["--format", "json"]].concat()).out).unwrap()
}

/// The CSV of `eval` for two weeks, with these further `options`.
fn positions(options: &[&str]) -> String {
    let series = [
        "eval",
        TABLE,
        "2012-03-01",
        "--until",
        "2012-03-15",
        "--step",
        "7h",
        "--format",
        "csv",
    ];
    run(&[&series, options].concat(), b"").out
}

#[test]
fn de440_is_within_a_hundredth_of_an_arcsecond_of_the_2012_edition_but_not_a_thousandth() {
    let generated = run(&["generate", "--year", "2012"], b"").out;
    let [loose, tight] =
        ["0.01", "0.001"].map(|tolerance| diff(&generated, &["--tolerance", tolerance]));
    assert_eq!((loose.status, tight.status), (0, 1));
    assert!(
        tight.out.lines().count() < 6 && tight.out.contains("not within 0.001″ in 368 shared days"),
        "{}",
        tight.out
    );
    let (by_value, by_cell) = (
        json(&generated, &["--tolerance", "0.01"]),
        json(&generated, &[]),
    );
    assert!(
        by_value["agrees"] == true
            && by_value["differences"].is_null()
            && by_value["time_offset"].is_null()
    );
    assert!(by_cell["agrees"] == false && by_cell["differences"].as_array().unwrap().len() > 1000);
}

#[test]
fn a_table_with_no_shared_day_or_a_cell_without_a_value_does_not_agree() {
    let unreadable = text("truth-2012.csv").replace("-0.0625624", "nan");
    for other in [text("2019/truth.csv"), unreadable] {
        assert_eq!(diff(&other, &["--tolerance", "100"]).status, 1);
    }
}

#[test]
fn the_positions_of_eval_agree_in_each_time_scale() {
    let ut1 = ["--scale", "ut1", "--delta-t", "67"];
    for (written, read) in [(&[][..], &[][..]), (&["--scale", "utc"], &[]), (&ut1, &ut1)] {
        assert_eq!(diff(&positions(written), read).status, 0, "{written:?}");
    }
    assert!(
        diff(&positions(&ut1), &[])
            .err
            .contains("<stdin>:2: its times are in `UT1`")
    );
    assert_eq!(diff(&positions(&[]), &["--scale", "utc"]).status, 2);
}

#[test]
fn ut_taken_for_tt_is_named_in_either_direction() {
    let unlabelled = |csv: String| csv.replace("time,scale", "time,remark");
    for (csv, options, seconds, cause) in [
        (
            positions(&["--scale", "utc"]),
            &[][..],
            66.184,
            "the times are in UT",
        ),
        (
            positions(&[]),
            &["--scale", "utc"],
            -66.184,
            "UT was used where TT is needed",
        ),
    ] {
        let report = json(&unlabelled(csv), options);
        let offset = &report["time_offset"];
        // A unit of rounding is under a millisecond of the Moon's motion.
        assert!(
            (offset["seconds"].as_f64().unwrap() - seconds).abs() < 0.001,
            "{offset}"
        );
        assert!(
            report["agrees"] == false && offset["message"].as_str().unwrap().contains(cause),
            "{offset}"
        );
    }
}

#[test]
fn another_program_s_positions_are_read_and_the_worst_time_is_given() {
    let csv = "# my evaluator\r\n\"JD\";\"Dec\";\"RA (hours)\"\r\n2455948.05897361;-20,9822134;18,61001623\r\n2455927.5;7.2505109;0.30687741\r\n";
    let report = json(csv, &[]);
    let worst = &report["worst"];
    assert_eq!(
        (&worst["quantity"], &worst["time"]),
        (&"dec".into(), &"2012-01-01T00:00:00".into())
    );
    assert_eq!(
        (100.0 * worst["arcseconds"].as_f64().unwrap()).round(),
        36.0
    );
    assert!(report["largest"]["hp"].is_null() && report["time_offset"].is_null());
    assert_eq!(json(&format!("sep=;\r\n{csv};;\r\n"), &[]), report);
    let fortran =
        "MOON 1.2\ntime ra dec hp_arcsec\n2012-01-01 0.46031612D+01 0.72504109D+01 3269.7365\n";
    let titled = json(fortran, &[]);
    assert!(titled["agrees"] == true && !titled["largest"]["hp"].is_null());
    let beyond = "time,ra,dec\n2012-01-01,4.6031612,7.2504109\n2014-01-01,0,0\n";
    assert!(diff(beyond, &[]).status == 1 && json(beyond, &[])["uncompared"] == 1);
    assert!(
        diff("time,ra,dec\n2012-01-01,4.6,nan\n", &[])
            .err
            .contains("<stdin>:2: its declination is `nan`")
    );
}

#[test]
fn times_from_standard_input_give_what_a_series_gives() {
    let series = positions(&[]);
    let times = String::from_iter(
        series
            .lines()
            .skip(1)
            .map(|row| format!("{}\r\n\n", &row[..19])),
    );
    let eval =
        |format, input: &str| run(&["eval", TABLE, "-", "--format", format], input.as_bytes());
    assert_eq!(eval("csv", &times).out, series);
    for (input, count) in [("", 0), ("2455948\n2012-01-21T12:00Z", 2)] {
        let listed: Vec<Value> = serde_json::from_str(&eval("json", input).out).unwrap();
        assert!(
            listed.len() == count
                && listed
                    .iter()
                    .zip(["TT", "UTC"])
                    .all(|(own, scale)| own["scale"] == scale)
        );
    }
    let stopped = eval("csv", "2012-01-21\nnoon\n2012-01-22\n");
    assert!(
        stopped.status == 2
            && stopped.out.lines().count() == 2
            && stopped.err.contains("<stdin>:2: "),
        "{}",
        stopped.err
    );
    assert_eq!(
        run(
            &["eval", "fixtures/almanac-2012.txt", "-"],
            b"2012-02-28T12:00"
        )
        .status,
        1
    );
}

#[test]
fn a_position_is_written_before_the_next_time_is_waited_for() {
    let folder = tempfile::tempdir().unwrap();
    let table = root().join(TABLE);
    // The first time is answered while standard input is still open, or else this would never end.
    let script = format!(
        "mkfifo times; moonpoly eval '{}' - --format csv <times 2>/dev/null | {{ exec 3>times; echo 2012-01-21 >&3; timeout 60 head -n 2; }}",
        table.display()
    );
    assert!(
        shell(folder.path(), &script)
            .out
            .contains("2012-01-21T00:00:00,TT,")
    );
}
