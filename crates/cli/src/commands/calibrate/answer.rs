//! Answers from a file or the command line, and taking them back.

use std::path::PathBuf;

use anyhow::Result;
use oddball_calibrate::{Calibration, Change, Entry, Reply};

use super::{open, print_status};
use crate::console::{counted, say};

/// Take answers from queries.csv, as filled in and saved by a spreadsheet
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball calibrate answer session session/queries.csv")]
pub(super) struct FileArgs {
    /// The calibration folder
    session: PathBuf,
    /// A table with the columns epoch and label: target, nontarget, skip, clear, or empty for later
    file: PathBuf,
}

impl FileArgs {
    pub fn run(self) -> Result<()> {
        let mut calibration = open(&self.session)?;
        let changes = calibration.answer_file(&self.file)?;
        acknowledge(&calibration, &changes);
        print_status(&calibration.status()?, &self.session);
        Ok(())
    }
}

/// Answer or correct one epoch, and with it every showing of its item
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball calibrate set session 117 target")]
pub(super) struct SetArgs {
    /// The calibration folder
    session: PathBuf,
    /// The epoch, counted from 0
    epoch: usize,
    /// target, nontarget, skip, or clear to take the answer back
    label: Reply,
}

impl SetArgs {
    pub fn run(self) -> Result<()> {
        let mut calibration = open(&self.session)?;
        let entry = Entry {
            epoch: self.epoch,
            reply: self.label,
        };
        let changes = calibration.answer(&[entry])?;
        acknowledge(&calibration, &changes);
        print_status(&calibration.status()?, &self.session);
        Ok(())
    }
}

/// Take back the last answer, or the last file of answers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball calibrate undo session")]
pub(super) struct UndoArgs {
    /// The calibration folder
    session: PathBuf,
}

impl UndoArgs {
    pub fn run(self) -> Result<()> {
        let mut calibration = open(&self.session)?;
        let undone = calibration.undo(None)?;
        say!("{}", describe_undone(&calibration, &undone));
        print_status(&calibration.status()?, &self.session);
        Ok(())
    }
}

pub(super) fn describe_undone(calibration: &Calibration, undone: &[Entry]) -> String {
    if undone.is_empty() {
        return "There is nothing to undo.".into();
    }
    let entries: Vec<String> = undone
        .iter()
        .map(|e| format!("{} ({})", calibration.describe(e.epoch), e.reply.name()))
        .collect();
    format!("Took back {}.", entries.join(", "))
}

fn acknowledge(calibration: &Calibration, changes: &[Change]) {
    for Change { entry, before, .. } in changes.iter().filter(|c| c.before != Reply::Clear) {
        say!(
            "Corrected {} from {} to {}.",
            calibration.describe(entry.epoch),
            before.name(),
            entry.reply.name()
        );
    }
    say!("Saved {}.", counted(changes.len(), "new answer"));
}
