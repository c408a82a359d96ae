mod answer;
mod ask;
mod serve;
mod start;

use std::path::{Path, PathBuf};

use anyhow::Result;
use oddball_calibrate::Calibration;
use oddball_study::files;

use crate::console::{self, say};

/// Label a new subject's pool from a few answers, with other people's pools as sources
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oddball calibrate start session --target new.h5 --sources pools/*.h5\n  oddball calibrate serve session"
)]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Start(start::Args),
    Answer(answer::FileArgs),
    Ask(ask::Args),
    Serve(serve::Args),
    Set(answer::SetArgs),
    Undo(answer::UndoArgs),
    Status(StatusArgs),
}

impl Args {
    pub fn run(self) -> Result<()> {
        match self.command {
            Command::Start(args) => args.run(),
            Command::Answer(args) => args.run(),
            Command::Ask(args) => args.run(),
            Command::Serve(args) => args.run(),
            Command::Set(args) => args.run(),
            Command::Undo(args) => args.run(),
            Command::Status(args) => args.run(),
        }
    }
}

/// Say how far the calibration is, and whether more labels still help
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball calibrate status session")]
struct StatusArgs {
    /// The calibration folder
    session: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl StatusArgs {
    fn run(self) -> Result<()> {
        let mut calibration = open(&self.session)?;
        calibration.refresh()?;
        if self.json {
            say!("{}", files::json(&calibration.status()?)?.trim_end());
            return Ok(());
        }
        print_status(&mut calibration)
    }
}

fn open(folder: &Path) -> Result<Calibration> {
    Ok(Calibration::open(folder, &console::calibration_monitor())?)
}

fn print_status(calibration: &mut Calibration) -> Result<()> {
    let status = calibration.status()?;
    say!("{status}");
    if status.open_queries > 0 {
        say!(
            "Open queries: {}, in {}",
            status.open_queries,
            calibration.queries_path().display()
        );
    }
    Ok(())
}
