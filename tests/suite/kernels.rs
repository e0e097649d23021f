//! The SPK reader on kernels written here in every form it should accept, and in damaged ones.

use moonpoly_ephemeris::Ephemeris;
use moonpoly_table::recipe::Recipe;
use moonpoly_table::{Date, Day, Table};

const EXCERPT: &[u8] = include_bytes!("../../crates/ephemeris/data/de440-1950-2060.bsp");

#[derive(Clone)]
struct Segment {
    bodies: [i32; 2],
    kind: i32,
    frame: i32,
    label: &'static str,
    /// Seconds that its summary claims beyond its records.
    excess: f64,
    start: f64,
    interval: f64,
    records: Vec<Vec<f64>>,
}

fn double(at: usize) -> f64 {
    f64::from_le_bytes(EXCERPT[at..at + 8].try_into().unwrap())
}

fn integer(at: usize) -> i32 {
    i32::from_le_bytes(EXCERPT[at..at + 4].try_into().unwrap())
}

/// Barycentre, Moon and Earth for the first 320 days of the excerpt.
fn segments() -> Vec<Segment> {
    let mut segments: Vec<Segment> = [1048, 1088]
        .into_iter()
        .map(|at| {
            let (first, last) = (integer(at + 32) as usize, integer(at + 36) as usize);
            let (start, interval) = (double((last - 4) * 8), double((last - 3) * 8));
            let record = |n: usize| {
                (0..41)
                    .map(|k| double((first - 1 + 41 * n + k) * 8))
                    .collect()
            };
            let records = (0..(320.0 * 86400.0 / interval) as usize)
                .map(record)
                .collect();
            Segment {
                bodies: [integer(at + 16), integer(at + 20)],
                kind: 2,
                frame: 1,
                label: "DE-0441LE-0441",
                excess: 0.0,
                start,
                interval,
                records,
            }
        })
        .collect();
    let mut earth = Segment {
        bodies: [399, 3],
        ..segments[1].clone()
    };
    earth
        .records
        .iter_mut()
        .flat_map(|record| &mut record[2..])
        .for_each(|x| *x /= -81.300_568_221_497_2);
    segments.push(earth);
    segments
}

fn write(segments: &[Segment], id: &[u8; 8], big: bool) -> Vec<u8> {
    let d = |x: f64| {
        if big {
            x.to_be_bytes()
        } else {
            x.to_le_bytes()
        }
    };
    let i = |x: i32| {
        if big {
            x.to_be_bytes()
        } else {
            x.to_le_bytes()
        }
    };
    let groups: Vec<&[Segment]> = segments.chunks(25).collect();
    let mut file = vec![0; 1024 * (1 + 2 * groups.len())];
    file[..16].copy_from_slice(&[&id[..], &i(2), &i(6)].concat());
    file[76..80].copy_from_slice(&i(2));
    for (g, group) in groups.iter().enumerate() {
        let at = 1024 * (1 + 2 * g);
        let next = if g + 1 < groups.len() { 4 + 2 * g } else { 0 };
        file[at..at + 24].copy_from_slice(&[next as f64, 0.0, group.len() as f64].map(d).concat());
        for (n, segment) in group.iter().enumerate() {
            let Segment {
                bodies,
                kind,
                frame,
                label,
                excess,
                start,
                interval,
                records,
            } = segment;
            let (first, count) = (file.len() as i32 / 8 + 1, records.len() as f64);
            let directory = [*start, *interval, records[0].len() as f64, count];
            file.extend(
                records
                    .iter()
                    .flatten()
                    .chain(&directory)
                    .flat_map(|&x| d(x)),
            );
            let integers = [
                bodies[0],
                bodies[1],
                *frame,
                *kind,
                first,
                file.len() as i32 / 8,
            ]
            .map(i)
            .concat();
            let summary = [
                [start - excess, start + count * interval + excess]
                    .map(d)
                    .concat(),
                integers,
            ]
            .concat();
            file[at + 24 + 40 * n..][..40].copy_from_slice(&summary);
            file[at + 1024 + 40 * n..][..label.len()].copy_from_slice(label.as_bytes());
        }
    }
    file
}

fn summer() -> std::ops::RangeInclusive<Date> {
    Date::new(1950, 5, 1).unwrap()..=Date::new(1950, 8, 31).unwrap()
}

fn generate_over(bytes: &[u8], days: std::ops::RangeInclusive<Date>) -> Result<Table, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Ephemeris::open(file.path())
        .and_then(|ephemeris| ephemeris.generate(days, |_| {}))
        .map_err(|error| error.to_string())
}

fn generate(bytes: &[u8]) -> Result<Vec<Day>, String> {
    generate_over(bytes, summer()).map(|table| table.days)
}

fn builtin() -> Result<Vec<Day>, String> {
    Ok(Ephemeris::builtin()
        .generate(summer(), |_| {})
        .unwrap()
        .days)
}

#[test]
fn either_byte_order_and_either_header_give_the_same_table() {
    for (id, big) in [
        (b"DAF/SPK ", false),
        (b"DAF/SPK ", true),
        (b"NAIF/DAF", true),
        (b"NAIF/DAF", false),
    ] {
        assert_eq!(generate(&write(&segments(), id, big)), builtin());
    }
}

#[test]
fn many_segments_a_body_over_several_summary_records_are_joined() {
    let mut pieces = Vec::new();
    for whole in segments() {
        for (n, records) in whole.records.chunks(5).enumerate().rev() {
            let start = whole.start + (5 * n) as f64 * whole.interval;
            pieces.push(Segment {
                start,
                records: records.to_vec(),
                ..whole.clone()
            });
        }
    }
    assert!(pieces.len() > 25);
    assert_eq!(generate(&write(&pieces, b"DAF/SPK ", false)), builtin());
}

#[test]
fn a_later_segment_overrides_an_earlier_one() {
    let mut both = segments();
    both[1]
        .records
        .iter_mut()
        .for_each(|record| record[2] += 100.0);
    assert_ne!(generate(&write(&both, b"DAF/SPK ", false)), builtin());
    both.extend(segments());
    assert_eq!(generate(&write(&both, b"DAF/SPK ", false)), builtin());
}

/// A segment for the Moon relative to the Earth, displaced by `km`.
fn geocentric_moon(km: f64) -> Segment {
    let [_, mut moon, earth] = segments().try_into().ok().unwrap();
    for (record, earth) in moon.records.iter_mut().zip(earth.records) {
        (2..record.len()).for_each(|n| record[n] -= earth[n]);
        record[2] += km;
    }
    moon.bodies = [301, 399];
    moon
}

/// Subtracting in another order changes a value by 1e-16 of itself, which can at most change how it
/// is rounded.
fn is_builtin(days: &[Day]) -> bool {
    let cells =
        |days: &[Day]| -> Vec<i64> { days.iter().flat_map(|day| day.cells).flatten().collect() };
    let expected = cells(&builtin().unwrap());
    cells(days)
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() <= 1)
}

#[test]
fn priority_goes_by_the_target_whatever_the_centre() {
    let with = |first: &[Segment], last: &[Segment]| {
        generate(&write(&[first, last].concat(), b"DAF/SPK ", false)).unwrap()
    };
    assert!(is_builtin(&with(&segments(), &[geocentric_moon(0.0)])));
    assert!(!is_builtin(&with(&segments(), &[geocentric_moon(1.0)])));
    assert!(is_builtin(&with(&[geocentric_moon(1.0)], &segments())));
}

#[test]
fn a_chain_may_pass_any_centre_but_not_go_round() {
    let mut chained = segments();
    let mut sun = Segment {
        bodies: [10, 0],
        ..chained[0].clone()
    };
    sun.records
        .iter_mut()
        .for_each(|record| record[2..].fill(0.0));
    chained[0].bodies = [3, 10];
    let refusal = generate(&write(&chained, b"DAF/SPK ", false)).unwrap_err();
    assert!(refusal.contains("no segment for body 10"), "{refusal}");
    chained.push(sun);
    assert_eq!(generate(&write(&chained, b"DAF/SPK ", false)), builtin());
    chained[3].bodies = [10, 399];
    let refusal = generate(&write(&chained, b"DAF/SPK ", false)).unwrap_err();
    assert!(refusal.contains("does not link"), "{refusal}");
}

#[test]
fn a_segment_ends_with_its_records_and_names_only_its_own_days() {
    let mut early = Segment {
        label: "XE-0405LE-0405",
        frame: 14,
        excess: 1e8,
        ..geocentric_moon(0.0)
    };
    // 1949 December 30 to 1950 June 8.
    early.records.truncate(40);
    let kernel = write(&[segments(), vec![early]].concat(), b"DAF/SPK ", false);
    let name = |first, last| {
        let days = Date::new(1950, first, 1).unwrap()..=Date::new(1950, last, 1).unwrap();
        generate_over(&kernel, days)
            .unwrap()
            .origin
            .unwrap()
            .ephemeris
    };
    assert_eq!(
        [name(2, 3), name(5, 7), name(7, 8)],
        ["DE405", "DE405 and DE441", "DE441"]
    );
    assert!(is_builtin(&generate(&kernel).unwrap()));
}

#[test]
fn type_3_is_read_by_its_positions() {
    let mut segments = segments();
    segments[1].kind = 3;
    segments[1]
        .records
        .iter_mut()
        .for_each(|record| record.extend([0.0; 39]));
    assert_eq!(generate(&write(&segments, b"DAF/SPK ", false)), builtin());
}

#[test]
fn each_unusable_kernel_is_refused_with_its_cause() {
    let whole = write(&segments(), b"DAF/SPK ", false);
    let edited = |edit: fn(&mut Vec<Segment>)| {
        let mut segments = segments();
        edit(&mut segments);
        write(&segments, b"DAF/SPK ", false)
    };
    let cases: [(Vec<u8>, &str); 12] = [
        (whole[..whole.len() - 4000].to_vec(), "to cover 1949-12-"),
        (whole[..500].to_vec(), "truncated"),
        (
            b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n".to_vec(),
            "git lfs pull",
        ),
        (b"<html>Not found</html>".to_vec(), "not an SPK kernel"),
        (
            EXCERPT.iter().copied().filter(|&b| b != b'\r').collect(),
            "text-mode",
        ),
        (edited(|s| drop(s.pop())), "no segment for the Earth (399)"),
        (edited(|s| s[1].kind = 13), "SPK type 13"),
        (edited(|s| s[1].frame = 2), "in frame 2"),
        (edited(|s| s[1].kind = 102), "time scale is TCB, not TDB"),
        (
            edited(|s| s[0].bodies = [1_000_000_002, 1_000_000_000]),
            "time scale is TCB, not TDB",
        ),
        (edited(|s| s[1].records.truncate(10)), "it covers 1949-12-"),
        (
            edited(|s| s[1].records[40][2] = f64::NAN),
            "impossible distance",
        ),
    ];
    for (bytes, expected) in cases {
        let message = generate(&bytes).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn damage_to_any_byte_of_the_directory_is_refused_or_harmless() {
    let whole = write(&segments(), b"DAF/SPK ", false);
    let expected = builtin();
    for at in (0..96)
        .chain(1024..1168)
        .chain(whole.len() - 32..whole.len())
    {
        let mut damaged = whole.clone();
        damaged[at] ^= 0xc1;
        let result = generate(&damaged);
        assert!(result.is_err() || result == expected, "byte {at}");
    }
}

#[test]
fn a_day_does_not_depend_on_the_range_it_is_asked_in() {
    let (ephemeris, day) = (Ephemeris::builtin(), *summer().end());
    assert_eq!(
        ephemeris
            .polynomials(&Recipe::ALMANAC, day..=day)
            .unwrap()
            .last(),
        ephemeris
            .polynomials(&Recipe::ALMANAC, summer())
            .unwrap()
            .last()
    );
}

#[test]
fn the_excerpt_covers_the_almanac_years_1950_to_2060_in_5_mb() {
    let span =
        *Date::almanac_year(1950).unwrap().start()..=*Date::almanac_year(2060).unwrap().end();
    assert_eq!(Ephemeris::builtin().spans(), [span]);
    assert!(EXCERPT.len() <= 5_000_000);
}
