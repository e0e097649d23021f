//! A table of positions of the Moon, as `eval`, NumPy, astropy, pandas or another program writes it.

mod columns;

use moonpoly_diagnostic::words::{quoted, visible};
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_table::time::{Instant, Scale};
use moonpoly_table::{ByQuantity, Quantity, time_text};
use moonpoly_text::Fragment;

use crate::{encoding, typed};
use columns::{Angle, Columns};

/// A space comes last, since a time may have one.
const DELIMITERS: [char; 4] = [',', '\t', ';', ' '];
/// Bytes in which the header is looked for, which leaves room for comments above it.
pub const OPENING_BYTES: usize = 1 << 14;
/// Lines of a title or a program's banner that may stand above the header.
const MAX_TITLE_LINES: usize = 5;

/// The Moon at one instant, in degrees. The parallax may be absent.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub tt: Instant,
    pub degrees: ByQuantity<Option<f64>>,
}

#[derive(Clone, Debug)]
pub struct Positions {
    pub samples: Vec<Sample>,
    pub unused_columns: Vec<String>,
}

fn delimiter(line: &str) -> Option<char> {
    DELIMITERS
        .into_iter()
        .find(|&delimiter| line.contains(delimiter))
}

fn fields(line: &str, delimiter: char) -> Vec<Fragment<'_>> {
    typed::records(Fragment::new(line), delimiter)
        .next()
        .map_or(Vec::new(), |record| record.fields)
}

/// Whether `field` is a time of day without a date.
fn is_time_of_day(field: &str) -> bool {
    field.find(':').is_some_and(|colon| colon <= 2)
}

/// The value of `field`, which may have a decimal comma, a typeset minus or Fortran's exponent.
fn number(field: &str) -> Option<f64> {
    let plain = field.chars().map(|c| match c {
        ',' => '.',
        '−' => '-',
        'D' | 'd' => 'e',
        other => other,
    });
    let number = plain.collect::<String>().parse().ok();
    number.filter(|number: &f64| number.is_finite())
}

impl Columns {
    fn of_line(line: &str) -> Option<Self> {
        Self::of(
            fields(line, delimiter(line)?)
                .iter()
                .map(|name| name.as_str().to_owned())
                .collect(),
        )
    }

    /// The fields of a row, one for each column. Where spaces separate them, a date and its time of day are one.
    fn row<'a>(&self, line: &'a str, delimiter: char) -> Vec<&'a str> {
        let mut fields = fields(line, delimiter);
        if delimiter == ' '
            && self.date.is_none()
            && fields
                .get(self.time + 1)
                .is_some_and(|field| is_time_of_day(field))
        {
            let end = fields.remove(self.time + 1).end();
            fields[self.time] = Fragment::new(line).within(fields[self.time].start()..end);
        }
        fields.into_iter().map(Fragment::as_str).collect()
    }

    /// The scale of the `time` in a row with these `fields`. The caller may have `given` one.
    fn scale(&self, fields: &[&str], time: &str, given: Option<Scale>) -> Result<Scale, Failure> {
        let stated = self
            .scale
            .and_then(|index| fields.get(index).copied())
            .or(self.stated.as_deref());
        let Some(stated) = stated.or(time_text::has_zone(time).then_some("UTC")) else {
            return Ok(given.unwrap_or(Scale::Tt));
        };
        let known = given.map_or(vec![Scale::Tt, Scale::Utc], |given| vec![given]);
        known
            .into_iter()
            .find(|scale| scale.name().eq_ignore_ascii_case(stated))
            .ok_or_else(|| match given {
                Some(given) => malformed(
                    format!(
                        "the file gives its times in {}, not {}",
                        quoted(stated),
                        given.name()
                    ),
                    "leave the time scale to the file",
                ),
                None => malformed(
                    format!("its times are in {}", quoted(stated)),
                    "use TT or UTC, or give the scale as UT1 together with ΔT",
                ),
            })
    }

    fn sample(&self, fields: &[&str], given: Option<Scale>) -> Result<Sample, Failure> {
        let field = |index: usize| fields.get(index).copied().unwrap_or_default();
        let time = match self.date {
            Some(date) if is_time_of_day(field(self.time)) => {
                &format!("{} {}", field(date), field(self.time))
            }
            _ if self.is_modified => &format!("MJD{}", field(self.time)),
            _ => field(self.time),
        };
        let scale = self.scale(fields, time, given)?;
        let tt = time_text::parse(time, scale).and_then(|time| scale.to_tt(time))?;
        let mut degrees = ByQuantity::default();
        for quantity in Quantity::ALL {
            let Some(Angle { index, unit }) = self.angles[quantity] else {
                continue;
            };
            let problem = || {
                malformed(
                    format!("its {} is {}", quantity.name(), quoted(field(index))),
                    "write a decimal number",
                )
            };
            degrees[quantity] = Some(unit * number(field(index)).ok_or_else(problem)?);
        }
        Ok(Sample { tt, degrees })
    }
}

fn malformed(problem: String, remedy: &str) -> Failure {
    Failure::new(ErrorKind::Malformed, problem).remedy(remedy)
}

/// Whether `line` is an empty row, a comment, the fence of a Markdown block or a spreadsheet's `sep=`.
fn is_aside(line: &str) -> bool {
    line.trim_matches(DELIMITERS).is_empty()
        || ["#", "```", "sep="]
            .iter()
            .any(|start| line.starts_with(start))
}

/// The lines of `text`, each with its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let separator = if text.contains('\n') { '\n' } else { '\r' };
    (1..).zip(
        text.split(separator)
            .map(|line| line.trim_start_matches('\u{feff}').trim_end()),
    )
}

/// The header of `text`, with the number of its line. A title may stand above it. NumPy writes it as the last
/// of the comments above the numbers.
fn header(text: &str) -> Option<(usize, Columns)> {
    let above =
        lines(text).take_while(|(_, line)| is_aside(line) || !moonpoly_text::is_numbers(line));
    let plain = above
        .clone()
        .filter(|(_, line)| !is_aside(line))
        .take(1 + MAX_TITLE_LINES);
    let comments = above.filter_map(|(number, line)| Some((number, line.strip_prefix('#')?)));
    let columns = |(number, line): (usize, &str)| Some((number, Columns::of_line(line.trim())?));
    plain
        .filter_map(columns)
        .next()
        .or_else(|| comments.filter_map(columns).last())
}

/// Whether a file that begins with `opening` is a table of positions.
pub fn is_positions(opening: &[u8]) -> bool {
    let decoded = encoding::decode(opening[..opening.len().min(OPENING_BYTES)].to_vec());
    decoded.is_ok_and(|(text, _)| header(&text).is_some())
}

/// The failure for a CSV of positions that was given where a table is needed.
pub(crate) fn instead_of_table() -> Failure {
    Failure::new(
        ErrorKind::NoTable,
        "these are positions of the Moon, not coefficients",
    )
    .remedy("give a table here; to compare positions with a table, give them after it")
}

/// Reads the positions in `bytes`, which messages call `name`. Times whose scale the file does not state are in the
/// one `given`, or else in TT.
pub fn read(name: &str, bytes: Vec<u8>, given: Option<Scale>) -> Result<Positions, Failure> {
    let about = |failure: Failure| failure.about(&visible(name));
    let at =
        |line: usize| move |failure: Failure| failure.about(&format!("{}:{line}", visible(name)));
    let (text, _) = encoding::decode(bytes).map_err(about)?;
    let Some((start, mut columns)) = header(&text) else {
        return Err(about(malformed(
            "this is not a table of positions".to_owned(),
            "begin it with the header time,ra,dec",
        )));
    };
    if text.contains("# %ECSV") {
        let comments = Vec::from_iter(lines(&text).take(start).map(|(_, line)| line)).join("\n");
        columns.apply_ecsv(&comments).map_err(at(start))?;
    }
    columns.refuse_unknown_parallax().map_err(at(start))?;
    let rows = lines(&text).skip(start).filter(|(_, line)| !is_aside(line));
    // The header that NumPy is given need not have the delimiter of the rows.
    let Some((_, first)) = rows.clone().next() else {
        return Err(about(malformed(
            "there are no positions below its header".to_owned(),
            "add them",
        )));
    };
    let of_header = lines(&text)
        .nth(start - 1)
        .filter(|(_, line)| !line.starts_with('#'))
        .and_then(|(_, line)| delimiter(line));
    let delimiter = of_header.or(delimiter(first)).unwrap_or(',');
    let has_dates_apart = columns
        .row(first, delimiter)
        .get(columns.time)
        .is_some_and(|time| is_time_of_day(time));
    let samples = rows.map(|(number, line)| {
        columns
            .sample(&columns.row(line, delimiter), given)
            .map_err(at(number))
    });
    Ok(Positions {
        samples: samples.collect::<Result<_, _>>()?,
        unused_columns: columns.unused(has_dates_apart),
    })
}
