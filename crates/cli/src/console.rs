//! All printing. Work goes on when its results cannot be printed, and [`finish`] then fails. A closed
//! pipe is no failure, as its reader has all that it wanted.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use oddball_study::{Event, Monitor, Stage};

/// Prints a line of results.
macro_rules! say {
    ($($argument:tt)*) => { $crate::console::print(&format!($($argument)*)) };
}
pub(crate) use say;

/// The first failure to write to standard output.
static FAILURE: Mutex<Option<io::Error>> = Mutex::new(None);

pub(crate) fn print(line: &str) {
    emit((printable(line) + "\n").as_bytes());
}

/// Writes to standard output at once.
pub(crate) fn emit(bytes: &[u8]) {
    let mut out = io::stdout().lock();
    record(out.write_all(bytes).and_then(|()| out.flush()));
}

/// Keeps the outcome of a write to standard output for [`finish`].
pub(crate) fn record(outcome: io::Result<()>) {
    if let Err(cause) = outcome
        && cause.kind() != ErrorKind::BrokenPipe
    {
        let mut failure = FAILURE.lock().unwrap_or_else(PoisonError::into_inner);
        failure.get_or_insert(cause);
    }
}

/// Fails if some output since the last call could not be written.
pub(crate) fn finish() -> Result<()> {
    record(io::stdout().flush());
    let mut failure = FAILURE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(cause) = failure.take() {
        bail!(
            "cannot write to standard output: {cause}. Check the free space and the permissions of \
             the file that it goes to."
        );
    }
    Ok(())
}

pub(crate) fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable(&message.to_string()));
}

pub(crate) fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}

pub(crate) fn error(error: impl Display) {
    note(format_args!("error: {error}"));
}

/// Text from a file must not steer the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() && c != '\n' && c != '\t',
        "\u{FFFD}",
    )
}

/// Shows a study's progress, notes and warnings on standard error.
pub(crate) fn monitor() -> Monitor {
    let bar = Mutex::new(ProgressBar::hidden());
    Monitor::new(move |event| {
        let Ok(mut bar) = bar.lock() else { return };
        match event {
            Event::Started { stage, steps } => *bar = progress(stage, steps),
            Event::Advanced(steps) => bar.inc(steps as u64),
            Event::Finished => bar.finish_and_clear(),
            Event::Note(message) => note(message),
            Event::Warning(warning) => warn(warning),
            Event::SubjectFailed(cause) => error(cause),
            Event::ReportedOnData(page) => announce(&page),
            _ => {}
        }
    })
}

/// Shows a calibration's notes and warnings on standard error.
pub(crate) fn calibration_monitor() -> oddball_calibrate::Monitor {
    Monitor::new(|event| match event {
        oddball_calibrate::Event::Note(message) => note(message),
        oddball_calibrate::Event::Warning(warning) => warn(warning),
        _ => {}
    })
}

/// The report's path stands alone on the last line, for a click or for `tail -1`.
pub(crate) fn announce(page: &Path) {
    say!("\nThe report is at\n{}", page.display());
}

/// A bar on standard error, drawn only if that is a terminal.
fn progress(stage: Stage, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left");
    ProgressBar::new(steps as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(stage.to_string())
        .with_finish(indicatif::ProgressFinish::AndClear)
}

/// Prints rows in columns: the first `text_columns` to the left, and the rest to the right.
pub(crate) fn table(rows: &[Vec<String>], text_columns: usize) {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    for row in rows {
        let padded = row
            .iter()
            .zip(&widths)
            .enumerate()
            .map(|(column, (cell, &width))| {
                if column < text_columns {
                    format!("{cell:<width$}")
                } else {
                    format!("{cell:>width$}")
                }
            });
        print(padded.collect::<Vec<_>>().join("  ").trim_end());
    }
}

/// `1 epoch`, `2 epochs`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
