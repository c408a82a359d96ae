use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use oddball_calibrate::{Calibration, Setup};
use oddball_learn::Algorithm;
use oddball_study::Tables;

use crate::commands::positive;
use crate::console;

/// Set up a calibration folder, with first predictions and the first queries
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oddball calibrate start session --target new/pools/s15.h5\n  oddball calibrate start session --target new/pools/s15.h5 --sources results/pools/*.h5"
)]
pub(super) struct Args {
    /// The calibration folder to create
    session: PathBuf,
    /// The new subject's pool. Any labels in it count as answers
    #[arg(long, value_name = "POOL")]
    target: PathBuf,
    /// Other people's pools, labelled or not, or a folder of them. astl-plus needs none
    #[arg(long, value_name = "POOL", num_args = 1..)]
    sources: Vec<PathBuf>,
    /// The learner
    #[arg(long, default_value = "astl-plus")]
    #[arg(value_parser = PossibleValuesParser::new(["astl-plus", "astl", "war"]).try_map(|name| name.parse::<Algorithm>()))]
    algorithm: Algorithm,
    /// Queries in each round
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = positive())]
    batch: usize,
    /// The seed of war's random queries
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Set aside the labels in the new subject's pool, to practise on a labelled one
    #[arg(long)]
    ignore_labels: bool,
    /// Ask about and score each epoch alone, even if the pool has items
    #[arg(long)]
    ignore_items: bool,
    /// The folder of stimulus images, if it is not where it was at preprocessing
    #[arg(long, value_name = "DIR")]
    stimuli: Option<PathBuf>,
    /// Take the settings from this study file
    #[arg(long, value_name = "FILE")]
    study: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut setup = Setup::default();
        setup.learning = Tables::read(self.study.as_deref(), &console::monitor())?.learning;
        (setup.algorithm, setup.batch, setup.seed) = (self.algorithm, self.batch, self.seed);
        (setup.ignore_labels, setup.ignore_items) = (self.ignore_labels, self.ignore_items);
        setup.stimuli = self.stimuli;
        let monitor = console::calibration_monitor();
        let mut calibration =
            Calibration::start(&self.session, &self.target, &self.sources, setup, &monitor)?;
        super::print_status(&calibration.status()?, &self.session);
        Ok(())
    }
}
