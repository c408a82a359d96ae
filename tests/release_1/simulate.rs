use std::path::{Path, PathBuf};
use std::str::FromStr;

use oddball_simulate::{Error, Simulation, Vendor};

use crate::{Data, Failure};

implement!(Simulation => Data + PartialEq);
implement!(Vendor => Data + Copy + Eq + FromStr<Err = String>);
implement!(Error => Failure);

fields!(Simulation {
    vendor: Vendor,
    subjects: usize,
    stimuli: usize,
    targets: usize,
    interval_s: f64,
    whole_cap: bool,
    seed: u64,
});

variants!(Vendor: Biosemi, Abm, Emotiv);

const _: fn(PathBuf, std::io::Error) -> Error = |path, cause| Error::Write { path, cause };

items! {
    Error::Setting as fn(String) -> Error;
    Error::InTheWay as fn(PathBuf) -> Error;
    Simulation::new as fn(Vendor) -> Simulation;
    Simulation::check as fn(&Simulation) -> Result<(), Error>;
    Simulation::write as fn(&Simulation, &Path) -> Result<PathBuf, Error>;
    Vendor::ALL as &[Vendor];
    Vendor::name as fn(Vendor) -> &'static str;
}
