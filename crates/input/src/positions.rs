//! A CSV of positions of the Moon, as `eval` or another program writes it.

use moonpoly_diagnostic::words::{quoted, visible};
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::time::{Instant, Scale};
use moonpoly_table::{ByQuantity, DEGREES_AN_HOUR, Quantity, time_text};

use crate::encoding;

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

#[derive(Clone, Copy)]
struct Column {
    index: usize,
    /// The degrees in one of its units.
    unit: f64,
}

struct Header {
    delimiter: char,
    time: usize,
    /// The scale that the name of the column of times states, as `time_utc` does.
    stated: Option<String>,
    scale: Option<usize>,
    quantities: ByQuantity<Option<Column>>,
}

fn fields(line: &str, delimiter: char) -> Vec<&str> {
    let fields = line
        .split(delimiter)
        .filter(|field| delimiter != ' ' || !field.is_empty());
    fields.map(|field| field.trim().trim_matches('"')).collect()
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

/// The words of a column's name, such as `ra` and `hours`.
fn words(name: &str) -> Vec<String> {
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.map(str::to_ascii_lowercase).collect()
}

fn column_of(quantity: Quantity, names: &[Vec<String>]) -> Option<Column> {
    names.iter().enumerate().find_map(|(index, name)| {
        let (first, rest) = name.split_first()?;
        let unit = match rest.first().map_or("deg", String::as_str) {
            "deg" | "degrees" => 1.0,
            "h" | "hours" if quantity == Quantity::Ra => DEGREES_AN_HOUR,
            "arcmin" => 60.0 / ARCSECONDS,
            "arcsec" => 1.0 / ARCSECONDS,
            "rad" | "radians" => 1_f64.to_degrees(),
            _ => return None,
        };
        (first == quantity.key()).then_some(Column { index, unit })
    })
}

impl Header {
    fn of(line: &str) -> Option<Self> {
        let delimiter = DELIMITERS.into_iter().find(|&own| line.contains(own))?;
        let names = Vec::from_iter(fields(line, delimiter).into_iter().map(words));
        let find = |wanted: &[&str]| {
            names
                .iter()
                .position(|name| name.first().is_some_and(|word| wanted.contains(&&**word)))
        };
        // A table of coefficients may have a row for each power, under much the same names.
        if find(&["index", "power", "quantity", "a0"]).is_some() {
            return None;
        }
        let time = find(&["time", "jd"])?;
        let quantities = ByQuantity::from_fn(|quantity| column_of(quantity, &names));
        (quantities.ra.is_some() && quantities.dec.is_some()).then(|| Self {
            delimiter,
            time,
            stated: names[time].get(1).cloned(),
            scale: find(&["scale"]),
            quantities,
        })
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

    fn sample(&self, line: &str, given: Option<Scale>) -> Result<Sample, Failure> {
        let fields = fields(line, self.delimiter);
        let field = |index: usize| fields.get(index).copied().unwrap_or_default();
        let scale = self.scale(&fields, field(self.time), given)?;
        let tt = time_text::parse(field(self.time), scale).and_then(|time| scale.to_tt(time))?;
        let mut degrees = ByQuantity::default();
        for quantity in Quantity::ALL {
            let Some(Column { index, unit }) = self.quantities[quantity] else {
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

/// The lines of `text` that hold data, each with its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let separator = if text.contains('\n') { '\n' } else { '\r' };
    let lines = (1..).zip(
        text.split(separator)
            .map(|line| line.trim_start_matches('\u{feff}').trim_end()),
    );
    lines.filter(|(_, line)| !is_aside(line))
}

/// Takes the header from `lines`, with any title above it.
fn header<'a>(lines: &mut impl Iterator<Item = (usize, &'a str)>) -> Option<Header> {
    (lines.take(1 + MAX_TITLE_LINES))
        .take_while(|(_, line)| !moonpoly_text::is_numbers(line))
        .find_map(|(_, line)| Header::of(line))
}

/// Whether a file that begins with `opening` is a CSV of positions.
pub fn is_positions(opening: &[u8]) -> bool {
    let decoded = encoding::decode(opening[..opening.len().min(OPENING_BYTES)].to_vec());
    decoded.is_ok_and(|(text, _)| header(&mut lines(&text)).is_some())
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
pub fn read(name: &str, bytes: Vec<u8>, given: Option<Scale>) -> Result<Vec<Sample>, Failure> {
    let about = |failure: Failure| failure.about(&visible(name));
    let (text, _) = encoding::decode(bytes).map_err(about)?;
    let mut lines = lines(&text);
    let Some(header) = header(&mut lines) else {
        return Err(about(malformed(
            "this is not a table of positions".to_owned(),
            "begin it with the header time,ra,dec",
        )));
    };
    let sample = |(number, line)| {
        (header.sample(line, given))
            .map_err(|failure| failure.about(&format!("{}:{number}", visible(name))))
    };
    let samples: Vec<Sample> = lines.map(sample).collect::<Result<_, _>>()?;
    if samples.is_empty() {
        return Err(about(malformed(
            "there are no positions below its header".to_owned(),
            "add them",
        )));
    }
    Ok(samples)
}
