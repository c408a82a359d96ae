use std::path::{Path, PathBuf};

use anyhow::Result;
use oddball_study::{Monitor, Study};

use super::evaluate::ProtocolArgs;
use super::preprocess::verdict;
use super::study_args::StudyArgs;
use crate::console::{self, say};
use crate::tables;

/// Preprocess a study, then evaluate it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball run study.toml --out results")]
pub(super) struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// The folder for the pools, curves.csv, summary.json and the report
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    protocol: ProtocolArgs,
    /// Do all the work again even if nothing has changed
    #[arg(long)]
    force: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let monitor = console::monitor();
        let mut study = self.study.load(&monitor)?;
        self.protocol.apply(&mut study.protocol)?;
        run(&study, &self.out, self.force, &monitor)
    }
}

/// Subjects that give no pool are left out of the evaluation, which the report and the exit code tell.
pub(super) fn run(study: &Study, out: &Path, force: bool, monitor: &Monitor) -> Result<()> {
    let made = study.preprocess(out, force, monitor)?;
    tables::pools(&made.pools);
    let verdict = verdict(&made);
    if !made.pools.is_empty() {
        say!("");
        tables::results(&study.evaluate(made, out, force, monitor)?);
    }
    verdict
}
