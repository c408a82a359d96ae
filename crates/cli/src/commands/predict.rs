use std::path::PathBuf;

use anyhow::Result;
use oddball_calibrate::{Accuracy, Error, predict};

use super::bad_usage;
use crate::console::{self, counted, say};
use crate::tables;

/// Apply a calibrated model to a later pool from the same person
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oddball predict session/model.json later/pools/s07.h5 --out predictions.csv"
)]
pub(super) struct Args {
    /// The model.json of a calibration folder
    model: PathBuf,
    /// A pool made with the same settings. Any labels in it serve only to measure the accuracy
    pool: PathBuf,
    /// A .csv or .tsv file for the predictions, or an .h5 file for a labelled pool
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Score each epoch alone, even if the pool has items
    #[arg(long)]
    ignore_items: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let monitor = console::calibration_monitor();
        let predicted = match predict(
            &self.model,
            &self.pool,
            &self.out,
            self.ignore_items,
            &monitor,
        ) {
            Err(error @ Error::UnknownEnding(_)) => return Err(bad_usage(error)),
            outcome => outcome?,
        };
        predicted.prediction.findings.iter().for_each(console::warn);
        say!(
            "Predicted {} epochs ({} as target): {}",
            predicted.prediction.scores.len(),
            predicted.targets,
            self.out.display()
        );
        tables::winners(&predicted.winners, &self.out);
        predicted.accuracy.iter().for_each(print_accuracy);
        Ok(())
    }
}

fn print_accuracy(accuracy: &Accuracy) {
    let labelled = counted(accuracy.epochs, "labelled epoch");
    match accuracy.bca.zip(accuracy.auc) {
        Some((bca, auc)) => say!(
            "Balanced accuracy on the pool's {labelled}: {:.1}% (AUC {auc:.3})",
            100.0 * bca
        ),
        None => say!(
            "Accuracy on the pool's {labelled}, which are all of one class: {:.1}%",
            100.0 * accuracy.right as f64 / accuracy.epochs as f64
        ),
    }
    if accuracy.choices > 0 {
        say!(
            "Choices right: {} of {}",
            accuracy.choices_right,
            accuracy.choices
        );
    }
    if accuracy.is_in_sample {
        say!("The model learnt from labels of this very pool, so expect less on a new recording.");
    }
}
