use std::path::PathBuf;

use anyhow::Result;
use oddball_study::{Tables, write_features};

use crate::console::{self, counted, say};

/// Write the paper's features of pools as CSV, and the fitted transform as JSON
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oddball features results/pools/*.h5 --fit results/pools/s01.h5 --out features"
)]
pub(super) struct Args {
    /// The pools to transform
    #[arg(required = true, value_name = "POOL")]
    pools: Vec<PathBuf>,
    /// The pool to fit the PCA and the scaling on: the new subject's
    #[arg(long, value_name = "POOL")]
    fit: PathBuf,
    /// The folder for SUBJECT.csv and transform.json
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Take the settings from this study file
    #[arg(long, value_name = "FILE")]
    study: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let tables = Tables::read(self.study.as_deref(), &console::monitor())?;
        let count = write_features(&self.pools, &self.fit, &tables.learning.features, &self.out)?;
        say!(
            "Wrote the features of {} and transform.json to {}",
            counted(count, "pool"),
            self.out.display()
        );
        Ok(())
    }
}
