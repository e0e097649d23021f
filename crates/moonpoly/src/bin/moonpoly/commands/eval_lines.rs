//! `moonpoly eval FILE -`, which reads a time from each line of standard input.

use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, Read, Stdin, Write};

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

struct Lines {
    input: BufReader<Stdin>,
    line: Vec<u8>,
    number: usize,
}

impl Lines {
    /// The next line, or `None` at the end. If it has to be waited for, `out` is flushed first, so that another
    /// program can ask for one position at a time.
    fn next(&mut self, out: &mut Stream<impl Write>) -> io::Result<Option<&[u8]>> {
        if !self.input.buffer().contains(&b'\n') {
            out.flush()?;
        }
        self.line.clear();
        self.number += 1;
        let length = self
            .input
            .by_ref()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut self.line)?;
        Ok((length > 0).then_some(&self.line))
    }
}

/// Writes a position for each line to `out`. Empty lines are skipped, and the first bad one ends the output.
fn write_all(
    table: &Table,
    scale: Option<TimeScale>,
    out: &mut Stream<impl Write>,
    used: &mut Used,
) -> io::Result<Result<(), Failure>> {
    let mut lines = Lines {
        input: BufReader::with_capacity(BUFFER, io::stdin()),
        line: Vec::new(),
        number: 0,
    };
    let mut last_date = None;
    while let Some(line) = lines.next(out)? {
        let line = String::from_utf8_lossy(line);
        let line = line.trim_start_matches('\u{feff}').trim();
        if line.is_empty() {
            continue;
        }
        let moon = match evaluate(table, line, scale) {
            Ok(moon) => moon,
            Err(error) => {
                return Ok(Err(Failure::new(format!(
                    "{STANDARD_INPUT}:{}: {error}",
                    lines.number
                ))));
            }
        };
        if last_date.replace(moon.date) != last_date {
            used.dates.insert(moon.date);
        }
        used.last_in_utc = used
            .last_in_utc
            .max((moon.scale == TimeScale::UTC).then_some(moon.time));
        out.write(&moon)?;
    }
    Ok(Ok(()))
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
