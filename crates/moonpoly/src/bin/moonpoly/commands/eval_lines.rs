//! `moonpoly eval FILE -`, which reads a time from each line of standard input.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, Read, Write};

use moonpoly::{Date, Evaluation, Table, Time, TimeScale};

use crate::options::STANDARD_INPUT;
use crate::outcome::Failure;
use crate::output;
use crate::report::positions::Stream;

/// Bytes that are read at a time, which is the capacity of a pipe.
const BUFFER: usize = 1 << 16;
/// No time has this many bytes, so a longer line is not read to its end.
const LONGEST_LINE: u64 = 256;

/// What the times turned out to need.
#[derive(Default)]
pub struct Used {
    /// The days whose polynomials were used.
    pub dates: BTreeSet<Date>,
    pub last_in_utc: Option<Time>,
    /// The day of the latest time, which the next one most likely shares.
    latest: Option<Date>,
}

/// The Moon at the time in `line`. A line without a zone is in `scale`, or else in TT.
fn evaluate<'a>(
    table: &'a Table,
    line: &str,
    scale: Option<TimeScale>,
) -> Result<Evaluation<'a>, moonpoly::Error> {
    let mut own = scale.unwrap_or(TimeScale::TT);
    let time = own.parse_time(line).or_else(|error| {
        own = TimeScale::stated_in(line)
            .filter(|_| scale.is_none())
            .ok_or(error)?;
        own.parse_time(line)
    })?;
    table.evaluate_at(time, own)
}

impl Used {
    fn add(&mut self, moon: &Evaluation<'_>) {
        if self.latest.replace(moon.date) != self.latest {
            self.dates.insert(moon.date);
        }
        let in_utc = (moon.scale == TimeScale::UTC).then_some(moon.time);
        self.last_in_utc = self.last_in_utc.max(in_utc);
    }
}

/// Replaces `lines` with the whole lines that have arrived, and waits only if there is none. They are
/// empty at the end of the input.
fn read_lines(input: &mut impl BufRead, lines: &mut Vec<u8>) -> io::Result<()> {
    lines.clear();
    let arrived = input.fill_buf()?;
    match arrived.iter().rposition(|&byte| byte == b'\n') {
        Some(last) => {
            lines.extend(&arrived[..=last]);
            input.consume(lines.len());
        }
        None => _ = input.take(LONGEST_LINE).read_until(b'\n', lines)?,
    }
    Ok(())
}

/// Writes a position for each line to `out`. Empty lines and comments are skipped, and the first bad one ends the output.
fn write_all(
    table: &Table,
    scale: Option<TimeScale>,
    out: &mut Stream<impl Write>,
    used: &mut Used,
) -> io::Result<Result<(), Failure>> {
    let mut input = BufReader::with_capacity(BUFFER, io::stdin());
    let (mut lines, mut numbers) = (Vec::new(), 1_u64..);
    loop {
        // Another program may wait for each position before it gives the next time.
        out.flush()?;
        read_lines(&mut input, &mut lines)?;
        if lines.is_empty() {
            return Ok(Ok(()));
        }
        // The strict check of UTF-8 is faster than the lossy conversion, so it is tried first.
        let text =
            str::from_utf8(&lines).map_or_else(|_| String::from_utf8_lossy(&lines), Cow::from);
        for (line, number) in text.lines().zip(&mut numbers) {
            let line = line
                .strip_prefix('\u{feff}')
                .unwrap_or(line)
                .trim()
                .trim_matches('"');
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            match evaluate(table, line, scale) {
                Ok(moon) => {
                    used.add(&moon);
                    out.write(&moon)?;
                }
                Err(error) => {
                    return Ok(Err(Failure::new(format!(
                        "{STANDARD_INPUT}:{number}: {error}"
                    ))));
                }
            }
        }
    }
}

pub fn print(
    table: &Table,
    scale: Option<TimeScale>,
    mut out: Stream<impl Write>,
) -> Result<Used, Failure> {
    let (mut used, mut refusal) = (Used::default(), Ok(()));
    let written = write_all(table, scale, &mut out, &mut used).map(|result| refusal = result);
    output::printed(written.and_then(|()| out.finish()))?;
    refusal.map(|()| used)
}
