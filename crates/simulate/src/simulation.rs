use crate::error::Error;
use crate::vendor::Vendor;

/// What to simulate. The same values give the same files.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// The headset and file format.
    pub vendor: Vendor,
    /// The number of subjects.
    pub subjects: usize,
    /// The different stimuli shown to each.
    pub stimuli: usize,
    /// How many of those are targets.
    pub targets: usize,
    /// How often each stimulus is shown. Every round of showings has a new order.
    pub repeats: usize,
    /// Whether the stimuli are divided into choices, one for each target, and shown choice by choice.
    pub choices: bool,
    /// The mean time from one stimulus to the next.
    pub interval_s: f64,
    /// Whether a BioSemi file has all 72 channels, or only the 21 that the paper uses.
    pub whole_cap: bool,
    /// The seed. With one seed, a subject is the same person on every headset.
    pub seed: u64,
}

impl Simulation {
    /// A study of the paper's size.
    pub fn new(vendor: Vendor) -> Self {
        Self {
            vendor,
            subjects: 14,
            stimuli: 270,
            targets: 34,
            repeats: 1,
            choices: false,
            interval_s: 2.0,
            whole_cap: true,
            seed: 0,
        }
    }

    /// Checks the values.
    pub fn check(&self) -> Result<(), Error> {
        let Self {
            subjects,
            stimuli,
            targets,
            repeats,
            interval_s,
            ..
        } = *self;
        Err(Error::Setting(if !(1..=10_000).contains(&subjects) {
            format!("cannot simulate {subjects} subjects. Give 1 to 10000.")
        } else if targets == 0 || targets >= stimuli || stimuli > 1_000_000 {
            format!(
                "cannot simulate {targets} targets among {stimuli} stimuli. Give both classes, and at most a million stimuli."
            )
        } else if !(1..=1_000_000 / stimuli).contains(&repeats) {
            format!(
                "cannot show {stimuli} stimuli {repeats} times each. Give at least 1 repeat, and at most a million showings."
            )
        } else if self.choices && stimuli < 2 * targets {
            format!(
                "cannot divide {stimuli} stimuli into {targets} choices. Give at least 2 stimuli for each choice."
            )
        } else if !(0.2..=60.0).contains(&interval_s) {
            format!("cannot simulate an interval of {interval_s} s. Give 0.2 to 60.")
        } else {
            return Ok(());
        }))
    }

    /// Whether stimuli repeat or form choices, so that they need names.
    pub(crate) fn has_items(&self) -> bool {
        self.repeats > 1 || self.choices
    }
}
