use std::path::PathBuf;

use anyhow::Result;
use oddball_simulate::{Simulation, Vendor};

use crate::console::{counted, say};

/// Write a simulated study in a vendor's file format, by default of the paper's size
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oddball simulate --headset emotiv --out simulated\n  oddball run simulated/study.toml --out results"
)]
pub(super) struct Args {
    /// biosemi, abm or emotiv
    #[arg(long, value_name = "NAME")]
    headset: Vendor,
    /// The folder for the recordings and their study.toml
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The number of subjects
    #[arg(long, default_value_t = 14)]
    subjects: usize,
    /// The different stimuli shown to each subject
    #[arg(long, default_value_t = 270)]
    stimuli: usize,
    /// How many of those are targets [default: 34 in 270]
    #[arg(long)]
    targets: Option<usize>,
    /// Show each stimulus this many times, as an item that an events file names
    #[arg(long, value_name = "N", default_value_t = 1)]
    repeats: usize,
    /// Divide the stimuli into this many choices, shown one after another, each with one target
    #[arg(long, value_name = "N", conflicts_with = "targets")]
    choices: Option<usize>,
    /// Seconds from one stimulus to the next
    #[arg(long, value_name = "SECONDS", default_value_t = 2.0)]
    interval: f64,
    /// The same seed gives the same files
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut simulation = Simulation::new(self.headset);
        let share = simulation.targets as f64 / simulation.stimuli as f64;
        simulation.targets = self
            .targets
            .or(self.choices)
            .unwrap_or(((share * self.stimuli as f64).round() as usize).max(1));
        (simulation.subjects, simulation.stimuli) = (self.subjects, self.stimuli);
        (simulation.interval_s, simulation.seed) = (self.interval, self.seed);
        (simulation.repeats, simulation.choices) = (self.repeats, self.choices.is_some());
        simulation.check().map_err(super::bad_usage)?;
        let study = simulation.write(&self.out)?;
        say!(
            "Simulated {}: {}",
            counted(self.subjects, "subject"),
            study.display()
        );
        Ok(())
    }
}
