//! One module a command.

mod calibrate;
mod demo;
mod evaluate;
mod export;
mod features;
mod init;
mod inspect;
mod manual;
mod predict;
mod preprocess;
mod report;
mod run;
mod simulate;
mod study_args;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// From raw EEG recordings to a calibrated target/non-target classifier, with few labels.
#[derive(Parser)]
#[command(name = "oddball", version, max_term_width = 100)]
#[command(
    after_help = "Example:\n  oddball demo\n\nThe exit code is 0 on success, 1 on bad data and 2 on bad usage."
)]
pub(crate) struct Cli {
    /// Use this many threads; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Simulate(simulate::Args),
    Init(init::Args),
    Inspect(inspect::Args),
    Preprocess(preprocess::Args),
    Features(features::Args),
    Evaluate(evaluate::Args),
    Run(run::Args),
    Report(report::Args),
    Calibrate(calibrate::Args),
    Predict(predict::Args),
    Export(export::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

impl Cli {
    pub fn run(self) -> Result<()> {
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .build_global()?;
        }
        match self.command {
            Command::Demo(args) => args.run(),
            Command::Simulate(args) => args.run(),
            Command::Init(args) => args.run(),
            Command::Inspect(args) => args.run(),
            Command::Preprocess(args) => args.run(),
            Command::Features(args) => args.run(),
            Command::Evaluate(args) => args.run(),
            Command::Run(args) => args.run(),
            Command::Report(args) => args.run(),
            Command::Calibrate(args) => args.run(),
            Command::Predict(args) => args.run(),
            Command::Export(args) => args.run(),
            Command::Completions(args) => args.run(),
            Command::Man(args) => args.run(),
        }
    }
}

/// A mistake in the arguments that the parser cannot see. It ends with exit code 2.
fn bad_usage(message: impl std::fmt::Display) -> anyhow::Error {
    clap::Error::raw(
        clap::error::ErrorKind::ValueValidation,
        format!("{message}\n"),
    )
    .into()
}

/// Parses a count that must be 1 or more.
fn positive() -> clap::builder::RangedU64ValueParser<usize> {
    clap::builder::RangedU64ValueParser::new().range(1..=100_000)
}
