use std::path::PathBuf;

use anyhow::{Result, ensure};
use oddball_study::Preprocessed;

use super::study_args::StudyArgs;
use crate::console::{self, counted, say};
use crate::tables;

/// Turn a study's recordings into one pool of epochs a subject
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball preprocess study.toml --out results")]
pub(super) struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// The folder for pools/SUBJECT.h5 and the report
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Make only this subject's pool, and no report: one job's share on a cluster
    #[arg(long, value_name = "ID")]
    subject: Vec<String>,
    /// Make pools again even if nothing has changed
    #[arg(long)]
    force: bool,
    /// Only print each subject's id and pool file, separated by a tab
    #[arg(long)]
    list: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let monitor = console::monitor();
        let mut study = self.study.load(&monitor)?;
        if !self.subject.is_empty() {
            study.select(&self.subject)?;
        }
        if self.list {
            for subject in &study.subjects {
                say!("{}\t{}", subject.id, subject.pool_path(&self.out).display());
            }
            return Ok(());
        }
        let made = study.preprocess(&self.out, self.force, &monitor)?;
        tables::pools(&made.pools);
        if self.subject.is_empty() && !made.pools.is_empty() {
            tables::results(&study.report_on_data(&made, &self.out, &monitor)?);
        }
        verdict(&made)
    }
}

/// Sets the exit code if any subject gave no pool.
pub(super) fn verdict(made: &Preprocessed) -> Result<()> {
    let failed = made.failures.len();
    ensure!(
        failed == 0,
        "{failed} of {} gave no pool; the reasons are above.",
        counted(failed + made.pools.len(), "subject")
    );
    Ok(())
}
