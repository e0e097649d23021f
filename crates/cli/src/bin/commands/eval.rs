//! `moonpoly eval`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use moonpoly_table::evaluate::{Evaluator, FRAME};
use moonpoly_table::time::{self, Instant, LEAP_SECONDS_KNOWN_THROUGH, SECOND, Scale};
use moonpoly_table::{Date, Quantity};

use crate::arguments::Input;
use crate::report::lines;
use crate::report::positions::{Format, Printer, Row};
use crate::{Failure, Status, files, terminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum ScaleName {
    Tt,
    Ut1,
    Utc,
}

/// Give the Moon's place at a time, or at a series of times
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly eval moon.toml 2012-01-21T13:23:48.32 --scale ut1 --delta-t 67 --steps
  moonpoly eval moon.toml 2455948.059 --format json
  moonpoly eval moon.toml 2012-06-01 --until 2012-06-02 --step 1h --scale utc --format csv")]
pub struct Arguments {
    /// A table in any format; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// An ISO date or time, or a Julian date
    time: String,
    /// The time scale of TIME
    #[arg(long, default_value = "tt", ignore_case = true)]
    scale: ScaleName,
    /// TT − UT1, which --scale ut1 needs
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    delta_t: Option<f64>,
    /// Show Horner's steps, as the worked example does
    #[arg(long, conflicts_with = "until")]
    steps: bool,
    /// Give a series that ends at or before this time
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// The interval of the series, in d, h, m, s or ms
    #[arg(long, default_value = "1h", requires = "until", value_parser = time::parse_step)]
    step: i64,
    /// The form of the output
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    fn scale(&self) -> Result<Scale, Failure> {
        /// ΔT stays below three days over the years 1 to 9998.
        const LARGEST: f64 = 1e6;
        match (self.scale, self.delta_t) {
            (ScaleName::Ut1, Some(seconds)) if seconds.abs() < LARGEST => {
                Ok(Scale::Ut1((seconds * SECOND as f64).round() as i64))
            }
            (ScaleName::Ut1, _) => Err(
                "UT1 needs ΔT = TT − UT1 in seconds; give it with --delta-t (it was 67 in 2012)"
                    .into(),
            ),
            (_, Some(_)) => {
                Err("--delta-t applies only to UT1; add --scale ut1, or leave it out".into())
            }
            (ScaleName::Tt, None) => Ok(Scale::Tt),
            (ScaleName::Utc, None) => Ok(Scale::Utc),
        }
    }

    fn instant(&self, text: &str) -> Result<Instant, Failure> {
        match text.strip_suffix(['Z', 'z']) {
            Some(_) if self.scale != ScaleName::Utc => {
                Err("a time that ends in Z is UTC; add --scale utc, or leave the Z out".into())
            }
            plain => Ok(Instant::parse(plain.unwrap_or(text))?),
        }
    }
}

/// The times asked for, on their own clock.
#[derive(Clone, Copy)]
struct Series {
    first: Instant,
    last: Instant,
    step: i64,
    scale: Scale,
}

impl Series {
    fn times(self) -> impl Iterator<Item = Instant> {
        // The calendar stops at its end, where a step no longer advances.
        std::iter::successors(Some(self.first), move |time| {
            Some(time.plus(self.step)).filter(|next| next > time)
        })
        .take_while(move |time| *time <= self.last)
    }

    fn row(self, time: Instant, evaluator: &Evaluator) -> Result<Row, Failure> {
        let offset = self.scale.offset(time)?;
        let tt = time.plus(offset);
        let (date, p) = tt.day_and_p();
        // In a table's last half millisecond p rounds up to a day that it lacks.
        let (date, p) = match evaluator.polynomials(date) {
            Err(_) if date > tt.date => (
                tt.date,
                moonpoly_table::Coefficient::rounded(1.0 - 1e-8, time::P_DECIMALS),
            ),
            _ => (date, p),
        };
        Ok(Row {
            time,
            offset,
            tt,
            date,
            p,
            place: evaluator.at(date, p.to_f64())?,
        })
    }

    /// The days that the series needs, found before anything is printed so that a refusal comes alone.
    fn days(self, evaluator: &Evaluator) -> Result<Vec<Date>, Failure> {
        let (mut days, mut next) = (Vec::new(), Some(self.first));
        while let Some(time) = next {
            let row = self.row(time, evaluator)?;
            days.extend(Some(row.date).filter(|date| days.last() != Some(date)));
            // Go half of the way to midnight in whole steps: a leap second cannot carry that past it.
            let steps = ((time::DAY - row.tt.nanos) / 2 / self.step).max(1);
            next = Some(time.plus(steps * self.step))
                .filter(|next| *next > time && *next <= self.last);
        }
        Ok(days)
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let (scale, first) = (arguments.scale()?, arguments.instant(&arguments.time)?);
    let last = arguments
        .until
        .as_ref()
        .map_or(Ok(first), |text| arguments.instant(text))?;
    if last < first {
        return Err(
            format!("--until {last} is before {first}; give the earlier time first").into(),
        );
    } else if arguments.steps && arguments.format == Format::Csv {
        return Err("--steps has no place in CSV; use --format text or json".into());
    }
    let review = arguments.input.review(&arguments.file)?;
    super::remark_on_reading(&review);
    let (table, name) = (&review.document.reading.table, review.document.place(None));
    let (series, evaluator) = (
        Series {
            first,
            last,
            step: arguments.step,
            scale,
        },
        Evaluator::new(table),
    );
    let days = series
        .days(&evaluator)
        .map_err(|failure| format!("{name}: {failure}"))?;

    let errors = review.errors_on(|date| days.binary_search(&date).is_ok());
    if !errors.is_empty() {
        super::list(&errors, |placed| lines::concise(&review.document, placed));
        terminal::warning(
            "these places come from coefficients with errors; mend the table with `moonpoly fix`",
        );
    }
    if scale == Scale::Utc && last.date.year() > LEAP_SECONDS_KNOWN_THROUGH {
        terminal::note(format_args!(
            "leap seconds are known through {LEAP_SECONDS_KNOWN_THROUGH}, and none is assumed after that"
        ));
    }

    let mut printer = Printer::new(arguments.format, scale, table.decimals);
    if arguments.format == Format::Csv {
        terminal::note(format_args!(
            "times in {}; degrees, {FRAME}",
            printer.clock(&series.row(first, &evaluator)?)
        ));
    }
    let mut out = io::stdout().lock();
    let mut written = Ok(());
    if arguments.until.is_none() {
        let row = series.row(first, &evaluator)?;
        let polynomials = evaluator.polynomials(row.date)?;
        let steps = Quantity::ALL.map(|quantity| {
            moonpoly_table::evaluate::steps(
                quantity,
                &polynomials[quantity as usize],
                row.p.to_f64(),
                |b| b,
            )
        });
        printer.single(&row, arguments.steps.then_some(&steps));
    } else {
        for time in series.times() {
            printer.next(&series.row(time, &evaluator)?);
            written = printer.drain_if_full(&mut out);
            if written.is_err() {
                break;
            }
        }
        printer.end();
    }
    files::printed(
        written
            .and_then(|()| printer.drain(&mut out))
            .and_then(|()| out.flush()),
    )?;
    Ok(Status::errors_if(!errors.is_empty()))
}
