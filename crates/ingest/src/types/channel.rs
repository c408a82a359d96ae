//! A recording's channels, and what each of them measures.

use std::fmt;

use crate::types::names::{electrode, squashed};

/// What a channel measures: as its file states, or else judged by its label and unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// An electrode on the scalp.
    Eeg,
    /// Eye movements.
    Eog,
    /// The heart.
    Ecg,
    /// A muscle.
    Emg,
    /// Trigger lines or marker codes.
    Trigger,
    /// Contact or signal quality.
    Quality,
    /// Anything else: spare electrodes, motion, counters, timestamps.
    Misc,
}

impl Kind {
    /// The kind that a channel type of BIDS, MNE, EEGLAB or Lab Streaming Layer stands for, such as
    /// `VEOG` or `stim`. It is `None` for `n/a` and for a type that is not known.
    #[doc(hidden)]
    pub fn stated(channel_type: &str) -> Option<Self> {
        const OTHERS: [&str; 31] = [
            "misc",
            "other",
            "ref",
            "aux",
            "bio",
            "audio",
            "gsr",
            "eda",
            "ppg",
            "resp",
            "temp",
            "temperature",
            "eyegaze",
            "pupil",
            "sysclock",
            "syst",
            "pd",
            "adc",
            "dac",
            "acc",
            "accel",
            "gyro",
            "mag",
            "grad",
            "meg",
            "ecog",
            "seeg",
            "dbs",
            "counter",
            "battery",
            "nirs",
        ];
        match squashed(channel_type).as_str() {
            "eeg" => Some(Self::Eeg),
            "eog" | "heog" | "veog" => Some(Self::Eog),
            "ecg" | "ekg" => Some(Self::Ecg),
            "emg" => Some(Self::Emg),
            "trig" | "trigger" | "stim" => Some(Self::Trigger),
            other => OTHERS.contains(&other).then_some(Self::Misc),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Eeg => "eeg",
            Self::Eog => "eog",
            Self::Ecg => "ecg",
            Self::Emg => "emg",
            Self::Trigger => "trigger",
            Self::Quality => "quality",
            Self::Misc => "misc",
        })
    }
}

/// One signal of a recording. EDF+ annotation signals are not channels.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Channel {
    /// As in the file, trimmed.
    pub label: String,
    /// The electrode's standard name, or the label where it has none.
    pub name: String,
    /// What it measures.
    pub kind: Kind,
    /// Its own rate, which may differ from the EEG's.
    pub rate_hz: f64,
    /// The unit that the file states; empty if it states none.
    pub unit: String,
    /// The lowest and highest value that the file can hold, where the format has such rails.
    pub range_uv: Option<(f64, f64)>,
    /// Emotiv's contact quality, averaged over the recording: 0 is no contact and 4 is good.
    pub contact_quality: Option<f64>,
    /// Microvolts in one of the file's units; `None` where the signal is no voltage.
    pub(crate) scale_uv: Option<f64>,
    /// Why the values cannot be read.
    pub(crate) fault: Option<String>,
    /// Whether the label is a BioSemi pin, however much it looks like a position.
    pub(crate) pin: bool,
    /// Whether the name comes from one of the headset's aliases.
    pub(crate) aliased: bool,
    /// Whether it is one of the headset's channels.
    pub(crate) listed: bool,
    /// What the file or a side file says that it measures, which overrules its label.
    pub(crate) stated_kind: Option<Kind>,
    /// What other facts suggest, for a label that says nothing.
    pub(crate) likely_kind: Option<Kind>,
    /// The electrode that it was recorded against, where the file names one.
    pub(crate) reference: Option<String>,
    /// Whether it is the other channels' reference, which the file does not store.
    pub(crate) implicit: bool,
}

impl Channel {
    pub(crate) fn new(label: &str, unit: &str, rate_hz: f64) -> Self {
        Self {
            label: label.into(),
            name: electrode(label).unwrap_or_else(|| label.into()),
            kind: Kind::Misc,
            rate_hz,
            unit: unit.into(),
            range_uv: None,
            contact_quality: None,
            scale_uv: None,
            fault: None,
            pin: false,
            aliased: false,
            listed: false,
            stated_kind: None,
            likely_kind: None,
            reference: None,
            implicit: false,
        }
    }

    /// Whether it can be read in microvolts.
    pub fn is_voltage(&self) -> bool {
        self.scale_uv.is_some() && self.fault.is_none()
    }

    /// Whether it is the electrode that all the EEG was recorded against. The file does not store
    /// that one, and it reads as zeros. A recording has it only if its headset lists it.
    pub fn is_online_reference(&self) -> bool {
        self.implicit
    }

    /// Sets the rails from two values in the file's unit, in either order.
    pub(crate) fn set_range(&mut self, a: f64, b: f64) {
        self.range_uv = self
            .scale_uv
            .map(|scale| ((a * scale).min(b * scale), (a * scale).max(b * scale)));
    }
}
