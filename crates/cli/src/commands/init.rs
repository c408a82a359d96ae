use std::path::PathBuf;

use anyhow::Result;
use oddball_study::Draft;

use crate::console::{self, say};

/// Draft a study file from recordings: their headset, subjects and markers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball init data/*.bdf --out study.toml")]
pub(super) struct Args {
    /// The recordings, a folder that holds them at any depth, or a BIDS-EEG folder
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write the draft to this new file, instead of printing it
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Use this headset instead of detecting it: biosemi, abm, emotiv, or a headset file
    #[arg(long)]
    headset: Option<String>,
    /// The task, where a BIDS folder has several
    #[arg(long)]
    task: Option<String>,
    /// The stream that holds the EEG in an XDF file, by its name or its number
    #[arg(long, value_name = "NAME")]
    stream: Option<String>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut draft = Draft::default();
        (draft.out, draft.headset, draft.task) = (self.out, self.headset, self.task);
        draft.stream = self.stream;
        let text = draft.make(&self.files, &console::monitor())?;
        match &draft.out {
            Some(out) => say!("Drafted {}", out.display()),
            None => say!("{}", text.trim_end()),
        }
        console::note("Check the draft: above all, [events] must say which marker is the target.");
        Ok(())
    }
}
