//! `diff` reads positions as the usual libraries write them, and passes nothing that it has not compared.

use crate::support::*;

/// The worked example of 2012 in TT, in degrees.
const TIME: &str = "2012-01-21T13:24:55.32";
const PLACE: &str = "279.1502434,-20.9822134";

fn diff(positions: &str) -> (i32, String) {
    let run = run(
        &["diff", "fixtures/truth-2012.csv", "-"],
        positions.as_bytes(),
    );
    (run.status, run.out + &run.err)
}

#[test]
fn what_numpy_astropy_and_pandas_write_is_read() {
    for name in [
        "ap-hours.ecsv",
        "ap-iso.ecsv",
        "np-savetxt.csv",
        "sf-date.csv",
        "sf-time-iso.csv",
    ] {
        let file = format!("fixtures/positions/{name}");
        let run = run(
            &[
                "diff",
                "fixtures/truth-2012.csv",
                &file,
                "--tolerance",
                "0.01",
            ],
            b"",
        );
        assert!(
            run.status == 0 && run.out.ends_with("in 7 positions\n") && run.err.is_empty(),
            "{name}: {}{}",
            run.out,
            run.err
        );
    }
}

#[test]
fn a_time_is_read_under_each_usual_name_and_in_the_scale_that_it_states() {
    for (name, time) in [
        ("datetime", "2012-01-21 13:24:55.320"),
        ("tt", TIME),
        ("utc", "2012-01-21 13:23:49.136"),
        ("time_jd", "2455948.05897361"),
        ("jd_tt", "2.45594805897361e+06"),
        ("mjd", "55947.55897361"),
        ("date,time", "2012-01-21,13:24:55.32"),
    ] {
        assert_eq!(
            diff(&format!(",{name},ra,dec\n0,{time},{PLACE}\n")).0,
            0,
            "{name}"
        );
    }
    assert_eq!(
        diff(&format!(
            "# made today\n# jd,ra,dec\n2.45594805897361e+06 {}\n",
            PLACE.replace(',', " ")
        ))
        .0,
        0
    );
    assert!(
        diff(&text("positions/ap-iso.ecsv").replace("scale: tt", "scale: utc"))
            .1
            .contains("s earlier than stated")
    );
    assert_eq!(
        diff(&text("positions/ap-iso.ecsv").replace("scale: tt", "scale: tai")).0,
        2
    );
}

#[test]
fn a_parallax_is_compared_or_refused_and_other_columns_are_named() {
    let status =
        |name: &str, value: f64| diff(&format!("time,ra,dec,{name}\n{TIME},{PLACE},{value}\n")).0;
    for (name, right) in [
        ("hp_arcseconds", 3513.3702),
        ("hp_mas", 3_513_370.2),
        ("parallax", 0.975_936_18),
        ("Horizontal Parallax (arcmin)", 58.55617),
    ] {
        assert_eq!([status(name, right), status(name, 5.0)], [0, 1], "{name}");
    }
    assert_eq!(status("hp_furlongs", 5.0), 2);
    let (status, said) = diff(&format!("time,ra,dec,distance_km\n{TIME},{PLACE},5\n"));
    assert!(
        status == 0 && said.contains("1 column not compared: `distance_km`"),
        "{said}"
    );
}

#[test]
fn an_unreduced_right_ascension_and_a_wrong_unit_are_named() {
    for (place, cause) in [
        ("639.1502434,-20.9822134", "ra-not-reduced"),
        ("18.6100162,-20.9822134", "ra-in-hours"),
        ("4.8720909,-0.3662087", "radians"),
    ] {
        let (status, said) = diff(&format!("time,ra,dec\n{TIME},{place}\n"));
        assert!(status == 1 && said.contains(cause), "{said}");
    }
}

#[test]
fn a_refusal_of_the_second_file_speaks_of_positions() {
    for file in [
        format!("when,x,y\n{TIME},{PLACE}\n"),
        format!("2455948.05897361,{PLACE}\n").repeat(9),
    ] {
        let (status, said) = diff(&file);
        assert!(
            status == 2 && said.contains("positions under a header"),
            "{said}"
        );
    }
}

#[test]
fn eval_takes_the_same_times() {
    let times = "# jd\n2.455948058973611100e+06\n\"2012-01-21 13:24:55.320000\"\n2012-01-21 13:23:49.136000+00:00\n";
    let run = run(
        &["eval", "fixtures/truth-2012.csv", "-", "--format", "csv"],
        times.as_bytes(),
    );
    assert_eq!(
        (run.status, run.out.matches(PLACE).count()),
        (0, 3),
        "{}",
        run.err
    );
}
