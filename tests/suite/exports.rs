//! Coefficient files compile without warnings and reproduce the worked example.

use moonpoly_export::Format;
use moonpoly_table::Origin;

use crate::support::*;

/// The worked example; a right ascension past 360°; and whether a day after the
/// table is refused.
const EXPECTED: &str = "279.1502434 -20.9822134 0.97593618\n4.6031613\nout of range\n";

fn try_out(format: Format, files: [&str; 2], program: &str, commands: &str) {
    // An origin from a file must stay within its comment.
    let hostile = "*/ \"\"\" ??/ \\\n! {{ name }} \u{202e}".to_owned();
    let table = moonpoly_table::Table {
        origin: Some(Origin {
            ephemeris: hostile,
            method: "x".repeat(400),
        }),
        ..table(text("released/format-1.toml"))
    };
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join(files[0]),
        moonpoly_export::write(&table, format, 0, None).unwrap(),
    )
    .unwrap();
    std::fs::write(folder.path().join(files[1]), program).unwrap();
    assert_eq!(shell(folder.path(), commands).out, EXPECTED);
}

#[test]
fn rust() {
    let program = r#"mod moon;
        fn main() {
            let moon = moon::eval(2012, 1, 21, 0.55897361).unwrap();
            println!("{:.7} {:.7} {:.8}", moon.ra, moon.dec, moon.hp);
            println!("{:.7}", moon::eval(2011, 12, 31, 1.0).unwrap().ra);
            if moon::eval(2013, 1, 2, 0.0).is_err() { println!("out of range") }
        }"#;
    try_out(
        Format::Rust,
        ["moon.rs", "main.rs"],
        program,
        "rustc --edition 2021 -D warnings main.rs && ./main",
    );
}

#[test]
#[ignore = "needs gcc and g++"]
fn c() {
    let program = r#"#include <stdio.h>
        #include "moon.h"
        #include "moon.h"
        int main(void) {
            moonpoly_place moon = {0, 0, 0};
            moonpoly_eval(2012, 1, 21, 0.55897361, &moon);
            printf("%.7f %.7f %.8f\n", moon.ra, moon.dec, moon.hp);
            moonpoly_eval(2011, 12, 31, 1.0, &moon);
            printf("%.7f\n", moon.ra);
            if (moonpoly_eval(2013, 1, 2, 0.0, &moon) == MOONPOLY_OUT_OF_RANGE) puts("out of range");
            return 0;
        }"#;
    let strictly = "-Wall -Wextra -Wconversion -pedantic -Werror main.c -o main";
    try_out(
        Format::C,
        ["moon.h", "main.c"],
        program,
        &format!("g++ -x c++ {strictly} && gcc -std=c99 {strictly} && ./main"),
    );
}

#[test]
#[ignore = "needs python3"]
fn python() {
    let program = "import moon\n\
                   print('%.7f %.7f %.8f' % moon.evaluate(2012, 1, 21, 0.55897361))\n\
                   print('%.7f' % moon.evaluate(2011, 12, 31, 1.0)[0])\n\
                   try: moon.evaluate(2013, 1, 2, 0.0)\n\
                   except ValueError: print('out of range')\n";
    try_out(
        Format::Python,
        ["moon.py", "main.py"],
        program,
        "python3 -W error main.py",
    );
}

#[test]
#[ignore = "needs node"]
fn javascript() {
    let program = r#"import { evaluate } from "./moon.mjs";
        const { ra, dec, hp } = evaluate(2012, 1, 21, 0.55897361);
        console.log(ra.toFixed(7), dec.toFixed(7), hp.toFixed(8));
        console.log(evaluate(2011, 12, 31, 1).ra.toFixed(7));
        try { evaluate(2013, 1, 2, 0) } catch (error) { if (error instanceof RangeError) console.log("out of range") }"#;
    try_out(
        Format::JavaScript,
        ["moon.mjs", "main.mjs"],
        program,
        "node main.mjs",
    );
}

#[test]
#[ignore = "needs gfortran"]
fn fortran() {
    let program = "program main
          use moonpoly
          implicit none
          real(kind(1d0)) :: ra, dec, hp
          integer :: status
          call moonpoly_eval(2012, 1, 21, 0.55897361d0, ra, dec, hp, status)
          print '(f11.7, f12.7, f11.8)', ra, dec, hp
          call moonpoly_eval(2011, 12, 31, 1d0, ra, dec, hp, status)
          print '(f9.7)', ra
          call moonpoly_eval(2013, 1, 2, 0d0, ra, dec, hp, status)
          if (status == moonpoly_out_of_range) print '(a)', 'out of range'
        end program main";
    try_out(
        Format::Fortran,
        ["moon.f90", "main.f90"],
        program,
        "gfortran -std=f2008 -Wall -Wextra -pedantic -Werror moon.f90 main.f90 -o main && ./main",
    );
}

/// The output of `commands`, run next to `program` after 2012 and 2013 are written to the files
/// `old` and `new` with this `extension`. If `is_named`, the code uses those names too.
fn two_years(extension: &str, is_named: bool, program: &str, commands: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(format!("main.{extension}")), program).unwrap();
    let generate = [("old", 2012), ("new", 2013)].map(|(name, year)| {
        let option = if is_named { format!("--name {name}_moon") } else { String::new() };
        format!("moonpoly generate --from {year}-01-02 --until {year}-01-03 -o {name}.{extension} {option} && ")
    });
    shell(folder.path(), &(generate.concat() + commands)).out
}

/// The right ascensions of January 2 in those years.
const TWO_YEARS: &str = "15.9 153.5\n";

#[test]
fn two_named_tables_fraction_one_scope_in_rust() {
    let program = r#"include!("old.rs"); include!("new.rs");
        fn main() {
            let old: OldMoonPlace = old_moon_eval(2012, 1, 2, 0.0).unwrap();
            println!("{:.1} {:.1}", old.ra, new_moon_eval(2013, 1, 2, 0.0).unwrap().ra);
        }"#;
    assert_eq!(
        two_years(
            "rs",
            true,
            program,
            "rustc --edition 2021 -D warnings main.rs && ./main"
        ),
        TWO_YEARS
    );
}

#[test]
#[ignore = "needs g++"]
fn two_tables_in_c_need_their_own_names() {
    let program = r#"#include <stdio.h>
        #include "old.hpp"
        #include "new.hpp"
        int main(void) {
            old_moon_place a = {0, 0, 0};
            new_moon_place b = {0, 0, 0};
            old_moon_eval(2012, 1, 2, 0.0, &a);
            if (new_moon_eval(2013, 1, 2, 0.0, &b) == NEW_MOON_OK) printf("%.1f %.1f\n", a.ra, b.ra);
        }"#;
    let build = "g++ -x c++ -Wall -Werror main.hpp -o main && ./main";
    assert_eq!(two_years("hpp", true, program, build), TWO_YEARS);
    assert!(
        two_years("hpp", false, program, build)
            .contains("already named moonpoly; write each with its own --name")
    );
}

#[test]
#[ignore = "needs gfortran"]
fn two_tables_in_fortran_need_their_own_names() {
    let program = "program main
          use old_moon
          use new_moon
          real(kind(1d0)) :: a, b, dec, hp
          integer :: status
          call old_moon_eval(2012, 1, 2, 0d0, a, dec, hp, status)
          call new_moon_eval(2013, 1, 2, 0d0, b, dec, hp, status)
          print '(f4.1, f6.1)', a, b
        end program main";
    let build = "gfortran -std=f2008 -Wall -Werror old.f90 new.f90 main.f90 -o main && ./main";
    assert_eq!(two_years("f90", true, program, build), TWO_YEARS);
    assert!(two_years("f90", false, "end", build).contains("write_each_table_with_its_own_name"));
    let in_one_file = "cat old.f90 new.f90 > both.f90 && gfortran -c both.f90";
    assert!(two_years("f90", false, "", in_one_file).contains("write it with its own --name"));
}

#[test]
fn source_code_is_refused_for_a_table_with_errors() {
    for format in ["c", "rust", "python", "fortran", "javascript"] {
        let refused = run(
            &["convert", "fixtures/almanac-2012.txt", "--to", format],
            b"",
        );
        assert_eq!((refused.status, refused.out.as_str()), (2, ""));
        let fixed = run(&["fix", "fixtures/almanac-2012.txt", "--to", format], b"");
        assert!(
            fixed.status == 0
                && fixed
                    .out
                    .contains("Corrected 2012-09-03 ra a3 from -0.0218902 to 0.0218902 (certain)")
        );
    }
}

#[test]
fn every_format_records_how_a_table_was_generated() {
    let table = generated(2030);
    for &format in Format::ALL {
        let file =
            String::from_utf8(moonpoly_export::write(&table, format, 0, None).unwrap()).unwrap();
        assert!(
            file.contains("DE440") && file.contains("light time"),
            "{format:?}"
        );
        let read = moonpoly_table::Table {
            example: None,
            ..crate::support::table(file)
        };
        assert!(read == table, "{format:?}");
    }
}
