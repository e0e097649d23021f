//! Decimals of the Moon, one in full or a series as a stream.

use std::io::{self, Write};

use clap::ValueEnum;
use moonpoly_table::evaluate::FRAME;
use moonpoly_table::time::{Instant, Scale};
use moonpoly_table::{Coefficient, Date, Decimals, Quantity, sexagesimal};
use serde_json::{Value, json};

use super::json::by_quantity;

/// Bytes gathered before they are written.
const BUFFER: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
}

/// The Moon at one time.
pub struct Row {
    /// As asked for.
    pub time: Instant,
    /// TT minus that, in nanoseconds.
    pub offset: i64,
    pub tt: Instant,
    /// The day whose polynomials were used.
    pub date: Date,
    pub p: Coefficient,
    /// In degrees.
    pub place: [f64; 3],
}

/// Horner's steps for each quantity, in degrees.
pub type Steps = [Vec<f64>; 3];

pub struct Printer {
    format: Format,
    scale: Scale,
    decimals: Decimals,
    buffer: Vec<u8>,
    /// The latest date of the series with its text, which changes rarely.
    latest: Option<(Date, String)>,
}

fn offset(row: &Row) -> Coefficient {
    Coefficient::new(row.offset, 9).trimmed()
}

impl Printer {
    pub fn new(format: Format, scale: Scale, decimals: Decimals) -> Self {
        Self {
            format,
            scale,
            decimals,
            buffer: Vec::with_capacity(2 * BUFFER),
            latest: None,
        }
    }

    fn push(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
    }

    /// To the table's decimals; a right ascension that rounds to 360° is 0°.
    fn degrees(&self, row: &Row, quantity: Quantity) -> Coefficient {
        let decimals = self.decimals.of(quantity);
        let value = Coefficient::rounded(row.place[quantity as usize], decimals);
        if quantity == Quantity::Ra && value.to_f64() >= 360.0 {
            Coefficient::new(0, decimals)
        } else {
            value
        }
    }

    /// The time scale, and its step to TT.
    pub fn clock(&self, row: &Row) -> String {
        match self.scale {
            Scale::Tt => "TT, which needs no ΔT".to_owned(),
            Scale::Ut1(_) => format!("UT1, with ΔT = {} s", offset(row)),
            Scale::Utc => format!("UTC, with TT − UTC = {} s", offset(row)),
        }
    }

    fn object(&self, row: &Row) -> Value {
        json!({
            "time": row.time.to_string(),
            "scale": self.scale.name(),
            "delta_t": matches!(self.scale, Scale::Ut1(_)).then(|| offset(row).to_f64()),
            "tt": row.tt.to_string(),
            "frame": FRAME,
            "date": row.date.to_string(),
            "p": row.p.to_f64(),
            "ra": row.place[0],
            "dec": row.place[1],
            "hp": row.place[2],
            "sexagesimal": by_quantity(|quantity| sexagesimal::show(quantity, row.place[quantity as usize]).into()),
        })
    }

    fn steps(&mut self, steps: &Steps) {
        self.push(&format!(
            "\n  {}\n",
            Quantity::ALL
                .map(|quantity| format!("{:>21}", quantity.name()))
                .concat()
        ));
        for n in 0..6 {
            let cell = |quantity: Quantity| {
                Some(format!(
                    "{:>+21}",
                    Coefficient::rounded(
                        *steps[quantity as usize].get(n)?,
                        self.decimals.of(quantity)
                    )
                ))
            };
            self.push(&format!(
                "b{}{}\n",
                n + 1,
                Quantity::ALL
                    .into_iter()
                    .filter_map(cell)
                    .collect::<String>()
            ));
        }
    }

    /// One time, in full.
    pub fn single(&mut self, row: &Row, steps: Option<&Steps>) {
        match self.format {
            Format::Csv => self.next(row),
            Format::Json => {
                let mut object = self.object(row);
                object["steps"] = steps
                    .map(|steps| by_quantity(|quantity| steps[quantity as usize].clone().into()))
                    .into();
                self.push(&format!("{object:#}\n"));
            }
            Format::Text => {
                let tt = if self.scale == Scale::Tt {
                    String::new()
                } else {
                    format!("TT     {}\n", row.tt)
                };
                self.push(&format!(
                    "time   {} {}\n{tt}p      {} of {}\nframe  {FRAME}\n",
                    row.time,
                    self.clock(row),
                    row.p,
                    row.date
                ));
                steps.into_iter().for_each(|steps| self.steps(steps));
                self.push("\n");
                for quantity in Quantity::ALL {
                    let sixtieths = sexagesimal::show(quantity, row.place[quantity as usize]);
                    self.push(&format!(
                        "{:<4}{:>14}°   {sixtieths}\n",
                        quantity.label(),
                        self.degrees(row, quantity)
                    ));
                }
            }
        }
    }

    /// The next time of a series.
    pub fn next(&mut self, row: &Row) {
        match (self.format, self.latest.is_none()) {
            (Format::Csv, true) => self.push("time,scale,p,ra,dec,hp\n"),
            (Format::Text, true) => self.push(&format!(
                "# times in {}\n# {FRAME}\n# time, then RA, Dec and HP in degrees and in sixtieths\n",
                self.clock(row)
            )),
            (Format::Json, first) => self.push(if first { "[\n" } else { ",\n" }),
            _ => {}
        }
        let latest = self
            .latest
            .take()
            .filter(|latest| latest.0 == row.time.date)
            .unwrap_or_else(|| (row.time.date, format!("{}T", row.time.date)));
        match self.format {
            Format::Json => self.push(&self.object(row).to_string()),
            Format::Text => {
                let degrees = Quantity::ALL
                    .map(|quantity| format!("{:>13}", self.degrees(row, quantity)))
                    .concat();
                let [ra, dec, hp] = Quantity::ALL
                    .map(|quantity| sexagesimal::show(quantity, row.place[quantity as usize]));
                self.push(&format!("{}{degrees}{ra:>17}{dec:>17}{hp:>13}\n", row.time));
            }
            // A million rows pass through here, so nothing is formatted or allocated.
            Format::Csv => {
                self.push(&latest.1);
                row.time.write_time(&mut self.buffer);
                self.buffer.push(b',');
                self.push(self.scale.name());
                for number in [row.p]
                    .into_iter()
                    .chain(Quantity::ALL.map(|quantity| self.degrees(row, quantity)))
                {
                    self.buffer.push(b',');
                    number.write(&mut self.buffer);
                }
                self.buffer.push(b'\n');
            }
        }
        self.latest = Some(latest);
    }

    /// Closes a series.
    pub fn end(&mut self) {
        self.push(if self.format == Format::Json {
            "\n]\n"
        } else {
            ""
        });
    }

    pub fn drain(&mut self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&self.buffer).map(|()| self.buffer.clear())
    }

    pub fn drain_if_full(&mut self, out: &mut impl Write) -> io::Result<()> {
        if self.buffer.len() >= BUFFER {
            self.drain(out)
        } else {
            Ok(())
        }
    }
}
