//! Recording programs that write a table, and what their tables leave unsaid.

use crate::draft::Draft;
use crate::draft::trigger::Levels;
use crate::types::names::squashed;

/// A program that is recognised by the names of its columns. All of them write microvolts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Recorder {
    OpenBci,
    MuseLsl,
    MuseDirect,
    MindMonitor,
    Unicorn,
}

impl Recorder {
    pub fn of(columns: &[String]) -> Option<Self> {
        let keys: Vec<String> = columns.iter().map(|column| squashed(column)).collect();
        let has = |names: &[&str]| names.iter().all(|name| keys.iter().any(|key| key == name));
        // The Unicorn Recorder can be set to leave out all but its eight channels and the trigger.
        let is_bare_unicorn = (1..=8).all(|number| columns.contains(&format!("EEG {number}")))
            && !has(&["eeg9"])
            && !has(&["eeg0"]);
        if has(&["sampleindex", "exgchannel0"]) {
            Some(Self::OpenBci)
        } else if has(&["timestamps", "tp9", "tp10", "rightaux"]) {
            Some(Self::MuseLsl)
        } else if has(&["rawtp9", "rawtp10"]) {
            Some(Self::MindMonitor)
        } else if has(&["validationindicator"]) || has(&["cnt", "bat", "valid"]) || is_bare_unicorn
        {
            Some(Self::Unicorn)
        } else if has(&["timestamps", "eeg1", "acc1"]) {
            Some(Self::MuseDirect)
        } else {
            None
        }
    }

    /// The one rate that the device has, with the device's name.
    pub fn fixed_rate_hz(self) -> Option<(f64, &'static str)> {
        (self == Self::Unicorn).then_some((250.0, "g.tec's Unicorn"))
    }

    /// Whether each of the other sensors' readings has a row of its own, between those of the EEG.
    pub fn interleaves_sensors(self) -> bool {
        self == Self::MuseDirect
    }
}

/// The Unicorn's column that is 0 where a sample was lost in transmission and filled in.
pub(crate) struct Validity {
    pub column: usize,
    lost: Levels,
}

impl Validity {
    pub fn among(columns: &[String]) -> Option<Self> {
        let is_named_so =
            |name: &String| matches!(squashed(name).as_str(), "validationindicator" | "valid");
        let column = columns.iter().position(is_named_so)?;
        (Recorder::of(columns) == Some(Recorder::Unicorn)).then(|| Self {
            column,
            lost: Levels::default(),
        })
    }

    /// Takes the next sample's value, if it has one.
    pub fn push(&mut self, value: Option<f64>) {
        self.lost.push(i64::from(value == Some(0.0)), 1);
    }

    pub fn finish(self, draft: &mut Draft) {
        draft.note_interpolated("the Unicorn's software", &self.lost);
    }
}
