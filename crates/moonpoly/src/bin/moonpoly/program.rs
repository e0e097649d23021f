//! Runs the user's evaluator, which reads times and writes positions.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use moonpoly::words::{counted, quoted, visible};
use moonpoly::{Answer, Time};

use crate::outcome::Failure;

/// No line of three numbers has this many bytes, so a longer one is not read to its end.
const LONGEST_LINE: u64 = 1024;
/// The lines that may wait to be parsed, which bounds the memory that endless output takes.
const QUEUED_LINES: usize = 1024;
/// How often a program that has closed its output is asked whether it has ended.
const POLL: Duration = Duration::from_millis(2);
/// How long the rest of standard error is waited for. A child of the program may keep it open.
const LAST_WORDS: Duration = Duration::from_millis(500);
const PROTOCOL: &str = "for each line of its input it must write one line of `ra,dec` or `ra,dec,hp` in degrees, and anything else to standard error";

/// Why a run gave no usable answers.
enum Fault {
    NotStarted(std::io::Error),
    /// It ended with this status, after these last words on standard error.
    Crashed(ExitStatus, Option<String>),
    /// It fell silent after this many answers.
    Hung(usize),
    /// It ended after this many answers.
    TooFew(usize),
    TooMany,
    /// It wrote this line in place of the answer with this index.
    Nonsense(usize, String),
}

/// `tt` in ISO form. It always has three decimals, since some parsers take only one form.
pub fn iso(tt: Time) -> String {
    let text = tt.to_string();
    let (whole, decimals) = text.split_once('.').unwrap_or((&text, ""));
    format!("{whole}.{decimals:0<3}")
}

/// Sends each line of `stream` that is not blank. The thread is never joined, since the stream may stay open.
fn lines_of(
    stream: impl Read + Send + 'static,
    mut send: impl FnMut(String) -> bool + Send + 'static,
) {
    thread::spawn(move || {
        let (mut stream, mut line) = (BufReader::new(stream), Vec::new());
        while stream
            .by_ref()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut line)
            .is_ok_and(|length| length > 0)
        {
            let text = String::from_utf8_lossy(&line)
                .trim_start_matches('\u{feff}')
                .trim()
                .to_owned();
            line.clear();
            if !text.is_empty() && !send(text) {
                break;
            }
        }
    });
}

/// The numbers of `line`, which commas or spaces separate.
fn numbers(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c == ',' || c.is_whitespace())
        .filter(|field| !field.is_empty())
}

/// The answer in `line`. Fortran may write `D` for an exponent.
fn answer(line: &str) -> Option<Answer> {
    let value = |field: &str| {
        field
            .replace(['D', 'd'], "e")
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
    };
    match numbers(line).map(value).collect::<Option<Vec<f64>>>()?[..] {
        [ra, dec] => Some(Answer::new(ra, dec, None)),
        [ra, dec, hp] => Some(Answer::new(ra, dec, Some(hp))),
        _ => None,
    }
}

/// A program that is stopped when this is dropped.
struct Running {
    child: Child,
    output: Receiver<String>,
    errors: Receiver<String>,
}

impl Drop for Running {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Running {
    fn start(words: &[OsString], input: String) -> std::io::Result<Self> {
        let mut command = Command::new(&words[0]);
        let mut child = command
            .args(&words[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let ((to_output, output), (to_errors, errors)) =
            (mpsc::sync_channel(QUEUED_LINES), mpsc::channel());
        if let (Some(mut stdin), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        {
            // A program that stops reading is found out by its missing answers.
            thread::spawn(move || stdin.write_all(input.as_bytes()));
            lines_of(stdout, move |line| to_output.send(line).is_ok());
            let mut last = LastLine(None, to_errors);
            lines_of(stderr, move |line| last.keep(line));
        }
        Ok(Self {
            child,
            output,
            errors,
        })
    }

    fn status(&mut self, timeout: Duration) -> Option<ExitStatus> {
        let start = Instant::now();
        while start.elapsed() < timeout {
            match self.child.try_wait().ok()? {
                None => thread::sleep(POLL),
                ended => return ended,
            }
        }
        None
    }
}

/// Holds the line of a stream that best says what went wrong, and sends it when the stream ends. That is the last
/// one which speaks of an error, since some languages follow it with a backtrace, or else the last of all.
struct LastLine(Option<String>, mpsc::Sender<String>);

impl LastLine {
    fn keep(&mut self, line: String) -> bool {
        let is_error = |line: &str| {
            ["error", "exception", "panicked"]
                .iter()
                .any(|word| line.to_lowercase().contains(word))
        };
        if is_error(&line) || !self.0.as_deref().is_some_and(is_error) {
            self.0 = Some(line);
        }
        true
    }
}

impl Drop for LastLine {
    fn drop(&mut self) {
        let _ = self.0.take().map(|line| self.1.send(line));
    }
}

pub struct Program<'a> {
    /// Its name and its arguments.
    words: &'a [OsString],
    /// How long it may be silent.
    timeout: Duration,
    /// The most decimals that it has written in a right ascension.
    pub decimals: usize,
}

impl<'a> Program<'a> {
    pub fn new(words: &'a [OsString], timeout: Duration) -> Self {
        Self {
            words,
            timeout,
            decimals: 0,
        }
    }

    /// Its command line, quoted for the system's usual shell.
    pub fn command(&self) -> String {
        let quote = |word: &OsString| {
            let word = visible(&word.to_string_lossy()).into_owned();
            let is_plain = |c: char| {
                c.is_alphanumeric() || "-_./:+=".contains(c) || (cfg!(windows) && c == '\\')
            };
            match word {
                _ if !word.is_empty() && word.chars().all(is_plain) => word,
                _ if cfg!(windows) => format!("\"{}\"", word.replace('"', "\"\"")),
                _ => format!("'{}'", word.replace('\'', r"'\''")),
            }
        };
        Vec::from_iter(self.words.iter().map(quote)).join(" ")
    }

    /// The command that asks it about `tt` alone.
    pub fn command_for(&self, tt: Time) -> String {
        format!("echo {} | {}", iso(tt), self.command())
    }

    fn run(&mut self, times: &[Time]) -> Result<Vec<Answer>, Fault> {
        let input = times.iter().map(|&tt| iso(tt) + "\n").collect();
        let mut running = Running::start(self.words, input).map_err(Fault::NotStarted)?;
        let mut answers = Vec::new();
        loop {
            let line = match running.output.recv_timeout(self.timeout) {
                Ok(_) if answers.len() == times.len() => return Err(Fault::TooMany),
                Ok(line) => line,
                Err(RecvTimeoutError::Timeout) => return Err(Fault::Hung(answers.len())),
                Err(RecvTimeoutError::Disconnected) => break,
            };
            let decimals = numbers(&line)
                .next()
                .and_then(|ra| ra.split_once('.'))
                .map_or(0, |(_, decimals)| decimals.len());
            self.decimals = self.decimals.max(decimals);
            answers.push(answer(&line).ok_or(Fault::Nonsense(answers.len(), line))?);
        }
        match running.status(self.timeout) {
            None => Err(Fault::Hung(answers.len())),
            Some(status) if !status.success() => Err(Fault::Crashed(
                status,
                running.errors.recv_timeout(LAST_WORDS).ok(),
            )),
            Some(_) if answers.len() < times.len() => Err(Fault::TooFew(answers.len())),
            Some(_) => Ok(answers),
        }
    }

    /// One of `times` that makes it crash when it is given alone. A crash may lose buffered answers, so their
    /// number does not show which time it was, and the times are halved instead.
    fn crashing_time(&mut self, mut times: &[Time]) -> Option<Time> {
        let mut crashes = |times: &[Time]| matches!(self.run(times), Err(Fault::Crashed(..)));
        while times.len() > 1 {
            let (first, second) = times.split_at(times.len() / 2);
            times = if crashes(first) { first } else { second };
        }
        times.first().copied().filter(|_| crashes(times))
    }

    fn describe(&mut self, fault: Fault, times: &[Time]) -> String {
        let asked = counted(times.len(), "time");
        match fault {
            Fault::NotStarted(error) => format!(
                "cannot be run: {error}; give its path, as in ./evaluate, and note that no shell is used"
            ),
            Fault::Crashed(status, last_words) => {
                let said = last_words.map_or(String::new(), |line| {
                    format!(" and said: {}", visible(&line))
                });
                let remedy = self.crashing_time(times).map_or(
                    "no single time repeats it, so run it on many".to_owned(),
                    |tt| format!("to repeat it, run: {}", self.command_for(tt)),
                );
                format!("failed ({status}){said}; {remedy}")
            }
            Fault::Hung(count) => format!(
                "was stopped after {} s of silence, having answered {count} of {asked}; it must end when its input ends, and a slow program needs --timeout",
                self.timeout.as_secs_f64()
            ),
            Fault::TooFew(count) => {
                format!("wrote {} for {asked}; {PROTOCOL}", counted(count, "line"))
            }
            Fault::TooMany => {
                format!("wrote more lines than the {asked} that it was given; {PROTOCOL}")
            }
            Fault::Nonsense(index, line) => format!(
                "wrote {} as line {}, for {}; {PROTOCOL}",
                quoted(&line),
                index + 1,
                iso(times[index])
            ),
        }
    }

    /// Runs it once, and returns its answer for each of `times`.
    pub fn answers(&mut self, times: &[Time]) -> Result<Vec<Answer>, Failure> {
        self.run(times).map_err(|fault| {
            let name = visible(&self.words[0].to_string_lossy()).into_owned();
            Failure::new(format!(
                "the program {name} {}",
                self.describe(fault, times)
            ))
        })
    }
}
