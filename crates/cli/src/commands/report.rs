use std::path::PathBuf;

use anyhow::Result;
use oddball_calibrate::Calibration;
use oddball_study::{files, holds_results, report};

use crate::console;

/// Where several studies' report goes unless `--out` says otherwise.
const COMPARISON: &str = "oddball-report";

/// Report on a calibration or on saved results, or set several studies side by side
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oddball report session\n  oddball report results\n  oddball report biosemi abm emotiv --out headsets"
)]
pub(super) struct Args {
    /// A calibration's folder, or folders that preprocess, evaluate or run wrote
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// The folder for report.html and figures/, or a FILE.html for the page alone [default: DIR
    /// itself, or oddball-report for several]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let folders = files::expand(&self.folders)?;
        let out = self.out.unwrap_or_else(|| match &folders[..] {
            [only] => only.clone(),
            _ => COMPARISON.into(),
        });
        let page = match &folders[..] {
            [only] if Calibration::exists(only) && !holds_results(only) => {
                Calibration::open(only, &console::calibration_monitor())?.report(&out)?
            }
            _ => report(&folders, &out, &console::monitor())?,
        };
        console::announce(&page);
        Ok(())
    }
}
