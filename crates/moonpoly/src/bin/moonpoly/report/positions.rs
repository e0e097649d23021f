//! Positions of the Moon, as text and as JSON: one in full, or a series as a stream.

use std::io::{self, BufWriter, Write};

use moonpoly::{Evaluation, Position, PositionWriter, Quantity, TimeScale};
use serde_json::{Value, json};

/// The width of a column of Horner's steps, which holds `horizontal parallax`.
const STEP_WIDTH: usize = 21;

/// `{"ra": …, "dec": …, "hp": …}`
fn by_quantity<T: Into<Value>>(value: impl Fn(Quantity) -> T) -> Value {
    let members = Quantity::ALL.iter().map(|&own| (own.key(), value(own)));
    members.collect()
}

fn is_ut1(scale: TimeScale) -> bool {
    scale != TimeScale::TT && scale != TimeScale::UTC
}

/// The time scale and its offset from TT.
pub fn clock(moon: &Evaluation<'_>) -> String {
    match moon.scale {
        TimeScale::TT => "TT, which needs no ΔT".to_owned(),
        TimeScale::UTC => format!("UTC, with TT − UTC = {} s", moon.offset()),
        _ => format!("UT1, with ΔT = {} s", moon.offset()),
    }
}

/// The same for a series from `first` to `last`, which may span a leap second.
pub fn clock_between(first: &Evaluation<'_>, last: &Evaluation<'_>) -> String {
    if first.offset() == last.offset() {
        return clock(first);
    }
    format!(
        "{} at the start and {} s at the end",
        clock(first),
        last.offset()
    )
}

fn object(moon: &Evaluation<'_>) -> Value {
    json!({
        "time": moon.time.to_string(),
        "scale": moon.scale.to_string(),
        "delta_t": is_ut1(moon.scale).then(|| moon.offset().to_f64()),
        "tt": moon.tt.to_string(),
        "frame": Position::FRAME,
        "date": moon.date.to_string(),
        "p": moon.p.to_f64(),
        "ra": moon.position.ra,
        "dec": moon.position.dec,
        "hp": moon.position.hp,
        "sexagesimal": by_quantity(|quantity| moon.position.sexagesimal(quantity)),
    })
}

pub fn write_json(out: &mut impl Write, moon: &Evaluation<'_>, with_steps: bool) -> io::Result<()> {
    let mut object = object(moon);
    object["steps"] = with_steps
        .then(|| by_quantity(|quantity| moon.steps(quantity)))
        .into();
    writeln!(out, "{object:#}")
}

fn write_steps(out: &mut impl Write, moon: &Evaluation<'_>) -> io::Result<()> {
    write!(out, "\n  ")?;
    for quantity in Quantity::ALL {
        write!(out, "{:>STEP_WIDTH$}", quantity.name())?;
    }
    let columns: Vec<_> = Quantity::ALL
        .iter()
        .map(|&quantity| moon.rounded_steps(quantity))
        .collect();
    for step in 0..columns.iter().map(Vec::len).fold(0, usize::max) {
        write!(out, "\nb{}", step + 1)?;
        for value in columns.iter().filter_map(|column| column.get(step)) {
            write!(out, "{value:>+STEP_WIDTH$}")?;
        }
    }
    writeln!(out)
}

pub fn write_text(out: &mut impl Write, moon: &Evaluation<'_>, with_steps: bool) -> io::Result<()> {
    writeln!(out, "time   {} {}", moon.time, clock(moon))?;
    if moon.scale != TimeScale::TT {
        writeln!(out, "TT     {}", moon.tt)?;
    }
    writeln!(out, "p      {} of {}", moon.p, moon.date)?;
    writeln!(out, "frame  {}", Position::FRAME)?;
    if with_steps {
        write_steps(out, moon)?;
    }
    writeln!(out)?;
    for &quantity in Quantity::ALL {
        writeln!(
            out,
            "{:<4}{:>14}°   {}",
            quantity.label(),
            moon.rounded(quantity),
            moon.position.sexagesimal(quantity)
        )?;
    }
    Ok(())
}

fn write_line(out: &mut impl Write, moon: &Evaluation<'_>) -> io::Result<()> {
    write!(out, "{}", moon.time)?;
    for &quantity in Quantity::ALL {
        write!(out, "{:>13}", moon.rounded(quantity))?;
    }
    let [ra, dec, hp] = [Quantity::Ra, Quantity::Dec, Quantity::Hp]
        .map(|quantity| moon.position.sexagesimal(quantity));
    writeln!(out, "{ra:>17}{dec:>17}{hp:>13}")
}

/// Writes any number of positions, one at a time.
pub enum Stream<W: Write> {
    Csv(PositionWriter<W>),
    Json { out: BufWriter<W>, is_begun: bool },
    Text(BufWriter<W>),
}

impl<W: Write> Stream<W> {
    pub fn json(out: W) -> Self {
        Self::Json {
            out: BufWriter::new(out),
            is_begun: false,
        }
    }

    /// `clock` says what the times are in.
    pub fn text(out: W, clock: &str) -> io::Result<Self> {
        let mut out = BufWriter::new(out);
        writeln!(out, "# times in {clock}\n# {}", Position::FRAME)?;
        writeln!(
            out,
            "# time, then RA, Dec and HP in degrees and in sexagesimal form"
        )?;
        Ok(Self::Text(out))
    }

    #[inline]
    pub fn write(&mut self, moon: &Evaluation<'_>) -> io::Result<()> {
        match self {
            Self::Csv(writer) => writer.write(moon),
            Self::Json { out, is_begun } => {
                let separator = if std::mem::replace(is_begun, true) {
                    ","
                } else {
                    "["
                };
                write!(out, "{separator}\n{}", object(moon))
            }
            Self::Text(out) => write_line(out, moon),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Csv(writer) => writer.flush(),
            Self::Json { out, .. } | Self::Text(out) => out.flush(),
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        if let Self::Json { out, is_begun } = &mut self {
            writeln!(out, "{}", if *is_begun { "\n]" } else { "[]" })?;
        }
        self.flush()
    }
}
