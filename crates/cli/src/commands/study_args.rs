use std::path::PathBuf;

use anyhow::Result;
use oddball_study::{Monitor, Overrides, Study};

/// The study to work on, and what the command line says in place of its file.
#[derive(clap::Args)]
pub(super) struct StudyArgs {
    /// A study file, or a BIDS-EEG folder
    study: PathBuf,
    /// Use this headset: biosemi, abm, emotiv, or a headset file
    #[arg(long)]
    headset: Option<String>,
    /// Use these target markers
    #[arg(long, value_name = "MARKERS", value_delimiter = ',')]
    target: Vec<String>,
    /// Use these non-target markers
    #[arg(long, value_name = "MARKERS", value_delimiter = ',')]
    nontarget: Vec<String>,
    /// The task, where a BIDS folder has several
    #[arg(long)]
    task: Option<String>,
    /// The stream that holds the EEG in an XDF file, by its name or its number
    #[arg(long, value_name = "NAME")]
    stream: Option<String>,
}

impl StudyArgs {
    pub fn load(self, monitor: &Monitor) -> Result<Study> {
        let mut overrides = Overrides::default();
        (overrides.headset, overrides.task) = (self.headset, self.task);
        (overrides.target, overrides.nontarget) = (self.target, self.nontarget);
        overrides.stream = self.stream;
        Ok(Study::load(&self.study, &overrides, monitor)?)
    }
}
