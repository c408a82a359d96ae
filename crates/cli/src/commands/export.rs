use std::path::PathBuf;

use anyhow::Result;

use crate::console::{self, say};

/// Write a pool's labels as a BIDS events file for each recording, to use in MNE or EEGLAB
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball export session/labelled.h5 --out labels")]
pub(super) struct Args {
    /// The pools, such as a calibration's labelled.h5
    #[arg(required = true, value_name = "POOL")]
    pools: Vec<PathBuf>,
    /// The folder for the files, which are called NAME_events.tsv after their recordings
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        for path in oddball_study::export(&self.pools, &self.out, &console::monitor())? {
            say!("Wrote {}", path.display());
        }
        Ok(())
    }
}
