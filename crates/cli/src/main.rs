//! The `oddball` command.

mod allocator;

use std::process::ExitCode;

fn main() -> ExitCode {
    oddball::run(std::env::args_os()).into()
}
