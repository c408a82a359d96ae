use std::path::PathBuf;

use anyhow::Result;
use oddball_simulate::{Simulation, Vendor};
use oddball_study::{Overrides, Study, report};

use crate::console::{self, say};

/// Small enough for three studies to take about 110 MB.
const SUBJECTS: usize = 6;
const INTERVAL_S: f64 = 1.1;
const RUNS: usize = 10;

/// Simulate a small study for each of three headsets, and run them all
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball demo --out oddball-demo")]
pub(super) struct Args {
    /// The folder, which gets one subfolder a headset
    #[arg(long, value_name = "DIR", default_value = "oddball-demo")]
    out: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let monitor = console::monitor();
        let mut folders = Vec::new();
        for &vendor in Vendor::ALL {
            say!(
                "== {}: simulated EEG, {SUBJECTS} subjects, {RUNS} runs ==",
                vendor.name()
            );
            let folder = self.out.join(vendor.name());
            let mut simulation = Simulation::new(vendor);
            (
                simulation.subjects,
                simulation.interval_s,
                simulation.whole_cap,
            ) = (SUBJECTS, INTERVAL_S, false);
            let study = simulation.write(&folder.join("recordings"))?;
            let mut study = Study::load(&study, &Overrides::default(), &monitor)?;
            study.protocol.runs = RUNS;
            super::run::run(&study, &folder, false, &monitor)?;
            say!("");
            folders.push(folder);
        }
        say!("== the three headsets side by side ==");
        console::announce(&report(&folders, &self.out, &monitor)?);
        Ok(())
    }
}
