//! Messages, colour and progress bars on the terminal.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};
use moonpoly::Severity;
use moonpoly::words::visible;

use crate::outcome::Failure;
use crate::output;

pub const STRONG: Style = Style::new().bold();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();

pub fn style(severity: Severity) -> Style {
    let colour = match severity {
        Severity::Error => AnsiColor::Red,
        Severity::Warning => AnsiColor::Yellow,
        _ => AnsiColor::Cyan,
    };
    colour.on_default().bold()
}

/// A line of a source, escaped for a terminal. Its tabs are kept, since they separate its columns.
pub fn source_line(line: &str) -> String {
    line.split('\t').map(visible).collect::<Vec<_>>().join("\t")
}

/// Writes a line to standard error. A failure is ignored, since there is nowhere left to report it.
pub fn remark(line: impl Display) {
    let _ = writeln!(anstream::stderr(), "{line}");
}

fn labelled(severity: Severity, message: impl Display) {
    // A picture that cannot be read leaves its scan's bar unfinished.
    replace_page_bar(None);
    remark(format_args!(
        "{0}{1}{0:#}: {message}",
        style(severity),
        severity.key()
    ));
}

pub fn failure(message: impl Display) {
    labelled(Severity::Error, message);
}

pub fn warning(message: impl Display) {
    labelled(Severity::Warning, message);
}

pub fn note(message: impl Display) {
    labelled(Severity::Note, message);
}

/// Writes `text` to `path` or standard output. Its colours are kept only at a terminal that allows
/// them.
pub fn show(path: Option<&Path>, text: &str) -> Result<(), Failure> {
    let wants_colour =
        anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never;
    if wants_colour && path.is_none_or(output::is_standard) {
        output::printed(anstream::stdout().write_all(text.as_bytes()))
    } else {
        output::write(path, anstream::adapter::strip_str(text).to_string())
    }
}

/// A bar on standard error, which draws nothing unless that is a terminal.
pub fn progress(total: usize, unit: &'static str) -> ProgressBar {
    let style =
        ProgressStyle::with_template("[{bar:40}] {human_pos}/{human_len} {msg}, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(total as u64)
        .with_style(style.progress_chars("=> "))
        .with_message(unit)
        .with_finish(indicatif::ProgressFinish::AndClear)
}

/// The bar of the scan that is being read.
static PAGE_BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn replace_page_bar(bar: Option<ProgressBar>) {
    if let Ok(mut current) = PAGE_BAR.lock() {
        *current = bar;
    }
}

/// Shows that `done` of a scan's `total` pages have been read.
pub fn page_progress(done: usize, total: usize) {
    if done == 0 || done == total {
        replace_page_bar((done < total).then(|| progress(total, "pages")));
    }
    if let Ok(Some(bar)) = PAGE_BAR.lock().as_deref() {
        bar.set_position(done as u64);
    }
}
