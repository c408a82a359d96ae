mod answer;
mod ask;
mod serve;
mod start;

use std::path::{Path, PathBuf};

use anyhow::Result;
use oddball_calibrate::{Calibration, ITEMS, QUERIES, Status};
use oddball_study::files;

use crate::console::{self, say};
use crate::tables;

/// Label a new subject's pool from a few answers, with or without other people's pools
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
        let status = Calibration::status_of(&self.session, &console::calibration_monitor())?;
        if self.json {
            say!("{}", files::json(&status)?.trim_end());
        } else {
            print_status(&status, &self.session);
            tables::winners(&status.winners, &self.session.join(ITEMS));
        }
        Ok(())
    }
}

fn open(folder: &Path) -> Result<Calibration> {
    Ok(Calibration::open(folder, &console::calibration_monitor())?)
}

/// The marker to show with a query. In practice on a labelled pool, it would give the answer away.
fn shown_marker(calibration: &Calibration, epoch: usize) -> Option<&str> {
    (!calibration.setup().ignore_labels)
        .then(|| calibration.pool().stimuli()[epoch].marker.as_str())
}

fn print_status(status: &Status, folder: &Path) {
    say!("{status}");
    if status.items.is_some() {
        say!("The items are ranked in {}", folder.join(ITEMS).display());
    }
    if status.open_queries > 0 {
        say!(
            "Open queries: {}, in {}",
            status.open_queries,
            folder.join(QUERIES).display()
        );
    }
}
