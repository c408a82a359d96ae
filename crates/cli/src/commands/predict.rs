use std::path::PathBuf;

use anyhow::Result;
use oddball_calibrate::predict;
use oddball_pool::Label;

use crate::console::{self, say};

/// Apply a calibrated model to a later pool from the same person
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oddball predict session/model.json later/pools/s07.h5 --out predictions.csv"
)]
pub(super) struct Args {
    /// The model.json of a calibration folder
    model: PathBuf,
    /// A pool made with the same settings. Its labels are not used
    pool: PathBuf,
    /// A CSV file of predictions, or a labelled pool if it ends in .h5
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let prediction = predict(
            &self.model,
            &self.pool,
            &self.out,
            &console::calibration_monitor(),
        )?;
        let targets = prediction
            .scores
            .iter()
            .filter(|&&score| Label::of_score(score) == Label::Target);
        say!(
            "Predicted {} epochs ({} as target): {}",
            prediction.scores.len(),
            targets.count(),
            self.out.display()
        );
        Ok(())
    }
}
