//! The Moon at evenly spaced times.

use std::io::{self, Write};
use std::time::Duration;

use moonpoly_table::time::{DAY, Instant, MINUTE};

use crate::{Date, Error, Evaluation, PositionWriter, Table, Time, TimeScale};

/// Evenly spaced times that a table has, from [`Table::series`]. It holds no
/// positions, so its length costs no memory.
#[derive(Clone, Debug)]
pub struct Series<'a> {
    table: &'a Table,
    first: Instant,
    last: Instant,
    /// In nanoseconds.
    step: i64,
    scale: TimeScale,
    dates: Vec<Date>,
}

impl Table {
    /// The times from `first` to at most `last`, `step` apart on the clock of
    /// `scale`. In UTC, a step of whole minutes keeps to the clock's marks, and
    /// any other step counts a leap second like every second.
    ///
    /// Every day that they need is looked for now, so a series that the table
    /// cannot give is refused before any of it is used.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// use moonpoly::{Ephemeris, TimeScale};
    ///
    /// let table = Ephemeris::builtin().generate_year(2025)?;
    /// let (first, last) = ("2025-03-01".parse()?, "2025-03-02".parse()?);
    /// let hour = Duration::from_secs(3600);
    /// let series = table.series(first, last, hour, TimeScale::UTC)?;
    /// for moon in series.iter() {
    ///     println!("{}", moon?.position.dec);
    /// }
    /// assert_eq!((series.iter().count(), series.dates().len()), (25, 2));
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    pub fn series(
        &self,
        first: Time,
        last: Time,
        step: Duration,
        scale: TimeScale,
    ) -> Result<Series<'_>, Error> {
        if last < first {
            return Err(Error::invalid(format!(
                "a series cannot run from {first} back to {last}"
            )));
        }
        let Some(step) = i64::try_from(step.as_nanos()).ok().filter(|&step| step > 0) else {
            return Err(Error::invalid(format!(
                "a step must be from 1 ns to 292 years, not {step:?}"
            )));
        };
        let mut series = Series {
            table: self,
            first: first.0,
            last: last.0,
            step,
            scale,
            dates: Vec::new(),
        };
        series.find_dates_and_end()?;
        Ok(series)
    }
}

impl<'a> Series<'a> {
    /// The time `steps` steps after `time`, if that is still in the series. At the end of the
    /// calendar a step no longer advances.
    fn after(&self, time: Instant, steps: i64) -> Option<Instant> {
        let later = if self.step % MINUTE == 0 {
            time.plus(steps * self.step)
        } else {
            self.scale.0.elapsed(time, steps * self.step)
        };
        Some(later).filter(|&next| time < next && next <= self.last)
    }

    fn find_dates_and_end(&mut self) -> Result<(), Error> {
        let mut time = self.first;
        loop {
            let moon = self.table.evaluate_at(Time(time), self.scale)?;
            if self.dates.last() != Some(&moon.date) {
                self.dates.push(moon.date);
            }
            // Advance half of the way to midnight in whole steps, so that a leap second cannot
            // carry the time past it. Near the end of the series, advance less far.
            let Time(tt) = moon.tt;
            let most = ((DAY - tt.nanos) / 2 / self.step).max(1);
            match (0..=most.ilog2()).find_map(|halvings| self.after(time, most >> halvings)) {
                Some(next) => time = next,
                None => break,
            }
        }
        self.last = time;
        Ok(())
    }

    /// Its last time.
    pub fn end(&self) -> Time {
        Time(self.last)
    }

    /// The days whose polynomials it uses, in order.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// The Moon at each of its times.
    pub fn iter(&self) -> impl Iterator<Item = Result<Evaluation<'a>, Error>> {
        std::iter::successors(Some(self.first), |&time| self.after(time, 1))
            .map(|time| self.table.evaluate_at(Time(time), self.scale))
    }

    /// Writes it as CSV, as a [`PositionWriter`] does. It needs no buffer around `out`.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut writer = PositionWriter::new(out);
        for moon in self.iter() {
            writer.write(&moon.map_err(io::Error::other)?)?;
        }
        writer.flush()
    }
}
