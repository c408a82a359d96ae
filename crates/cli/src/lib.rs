//! The `oddball` command as a function, so that another program can be that command.
//!
//! It parses arguments, calls `oddball-study` or `oddball-calibrate`, and prints. Results go to
//! standard output or to files, and progress and warnings to standard error.

mod commands;
mod console;
mod tables;

use std::ffi::OsString;

use clap::Parser;

/// Runs the command. The first of the `arguments` is the program's name.
///
/// Returns the exit code: 0 on success, 1 on bad data and 2 on bad usage.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let parsed = commands::Cli::try_parse_from(arguments.into_iter().map(Into::<OsString>::into));
    let outcome = parsed.map_err(Into::into).and_then(commands::Cli::run);
    let code = outcome.map_or_else(|error| report(&error), |()| 0);
    console::finish().map_or_else(|error| code.max(report(&error)), |()| code)
}

/// Prints an error, and returns its exit code.
fn report(error: &anyhow::Error) -> u8 {
    match error.downcast_ref::<clap::Error>() {
        Some(usage) if usage.use_stderr() => {
            let _ = usage.print();
            2
        }
        // Help and the version.
        Some(text) => {
            console::record(text.print());
            0
        }
        None => {
            console::error(format_args!("{error:#}"));
            1
        }
    }
}
