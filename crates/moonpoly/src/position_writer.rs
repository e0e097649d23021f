//! Positions as CSV.

use std::io::{self, Write};

use crate::{Date, Evaluation, Quantity};

/// Bytes that are buffered before they are written, which is the capacity of a pipe.
const BUFFER: usize = 1 << 16;

/// Writes positions as CSV with the columns `time,scale,p,ra,dec,hp`, in degrees to the table's decimals. It is several
/// times as fast as formatting each row, and has a buffer of its own, so call [`Self::flush`] at the end.
///
/// ```
/// use moonpoly::{Ephemeris, PositionWriter, TimeScale};
///
/// let (table, mut csv) = (Ephemeris::builtin().generate_year(2025)?, Vec::new());
/// let mut writer = PositionWriter::new(&mut csv);
/// writer.write(&table.evaluate_at("2025-03-01".parse()?, TimeScale::TT)?)?;
/// writer.flush()?;
/// assert!(csv.starts_with(b"time,scale,p,ra,dec,hp\n2025-03-01T00:00:00,TT,0.00000000,"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct PositionWriter<W> {
    out: W,
    buffer: Vec<u8>,
    /// The date of the last row and its text, since most rows have the same.
    date: Option<Date>,
    date_text: String,
}

impl<W: Write> PositionWriter<W> {
    /// Begins with the header.
    pub fn new(out: W) -> Self {
        Self {
            out,
            buffer: b"time,scale,p,ra,dec,hp\n".to_vec(),
            date: None,
            date_text: String::new(),
        }
    }

    /// Adds a row.
    #[inline]
    pub fn write(&mut self, moon: &Evaluation<'_>) -> io::Result<()> {
        if self.date.replace(moon.time.date()) != self.date {
            self.date_text = format!("{}T", moon.time.date());
        }
        let buffer = &mut self.buffer;
        buffer.extend_from_slice(self.date_text.as_bytes());
        moon.time.0.write_time(buffer);
        buffer.push(b',');
        buffer.extend_from_slice(moon.scale.0.name().as_bytes());
        for number in [
            moon.p,
            moon.rounded(Quantity::Ra),
            moon.rounded(Quantity::Dec),
            moon.rounded(Quantity::Hp),
        ] {
            buffer.push(b',');
            number.0.write(buffer);
        }
        buffer.push(b'\n');
        if buffer.len() >= BUFFER {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// Writes the rows that are still in the buffer.
    pub fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&self.buffer)?;
        self.buffer.clear();
        self.out.flush()
    }
}
