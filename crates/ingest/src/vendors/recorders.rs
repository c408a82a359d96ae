//! Recording programs that write a table, and what their tables leave unsaid.

use crate::types::names::squashed;

/// A program that is recognised by the names of its columns. All of them write microvolts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Recorder {
    OpenBci,
    MindMonitor,
    Unicorn,
}

impl Recorder {
    pub fn of(columns: &[String]) -> Option<Self> {
        let keys: Vec<String> = columns.iter().map(|column| squashed(column)).collect();
        let has = |name: &str| keys.iter().any(|key| key == name);
        // The Unicorn Recorder can be set to leave out all but its eight channels and the trigger.
        let is_bare_unicorn = (1..=8).all(|number| columns.contains(&format!("EEG {number}")))
            && !has("eeg9")
            && !has("eeg0");
        if has("sampleindex") && has("exgchannel0") {
            Some(Self::OpenBci)
        } else if has("rawtp9") && has("rawtp10") {
            Some(Self::MindMonitor)
        } else if has("validationindicator")
            || (has("eeg1") && has("cnt") && has("valid"))
            || is_bare_unicorn
        {
            Some(Self::Unicorn)
        } else {
            None
        }
    }

    /// The one rate that the device has, with the device's name.
    pub fn fixed_rate_hz(self) -> Option<(f64, &'static str)> {
        (self == Self::Unicorn).then_some((250.0, "g.tec's Unicorn"))
    }
}
