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
    let Err(error) = parsed.map_err(Into::into).and_then(commands::Cli::run) else {
        return 0;
    };
    match error.downcast_ref::<clap::Error>() {
        // Help and the version arrive here too.
        Some(usage) => {
            let _ = usage.print();
            if usage.use_stderr() { 2 } else { 0 }
        }
        None => {
            console::error(format_args!("{error:#}"));
            1
        }
    }
}
