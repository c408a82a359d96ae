//! Recording programs that write a table, and what their tables leave unsaid.

use crate::draft::Draft;
use crate::draft::trigger::Levels;
use crate::text::Decimals;
use crate::types::names::squashed;
use crate::{BadSpan, Channel, Kind};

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
        } else if has(&["timestamps", "tp9", "af7", "af8", "tp10"]) {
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

    /// The kind of a column whose name hides it: a Muse has four electrodes, and then spare inputs.
    pub fn kind_of(self, column: &str) -> Option<Kind> {
        let number: u8 = squashed(column).strip_prefix("eeg")?.parse().ok()?;
        (self == Self::MuseDirect && number > 4).then_some(Kind::Misc)
    }

    /// Whether each of the other sensors' readings has a row of its own, between those of the EEG.
    pub fn interleaves_sensors(self) -> bool {
        self == Self::MuseDirect
    }
}

/// Follows the rows that stand in for samples which were lost in transmission.
pub(crate) struct Losses {
    sign: Sign,
    lost: Levels,
}

enum Sign {
    /// The Unicorn's software fills the sample in, and writes 0 into this column.
    Invalid(usize),
    /// The Muse's software writes NaN into all of these columns.
    NotANumber(Vec<usize>),
}

impl Losses {
    pub fn of(recorder: Recorder, channels: &[Channel]) -> Option<Self> {
        let is_validity =
            |c: &Channel| matches!(squashed(&c.label).as_str(), "validationindicator" | "valid");
        let eeg = (0..channels.len()).filter(|&at| channels[at].kind == Kind::Eeg);
        let sign = match recorder {
            Recorder::Unicorn => Sign::Invalid(channels.iter().position(is_validity)?),
            Recorder::MindMonitor | Recorder::MuseDirect => Sign::NotANumber(eeg.collect()),
            Recorder::OpenBci | Recorder::MuseLsl => return None,
        };
        Some(Self {
            sign,
            lost: Levels::default(),
        })
    }

    /// Takes the next row, and says whether its sample was lost.
    pub fn push<'a>(&mut self, cell: impl Fn(usize) -> &'a str) -> bool {
        let is_lost = match &self.sign {
            Sign::Invalid(column) => Decimals::default().parse(cell(*column)) == Ok(0.0),
            Sign::NotANumber(eeg) => {
                !eeg.is_empty()
                    && eeg
                        .iter()
                        .all(|&column| cell(column).eq_ignore_ascii_case("nan"))
            }
        };
        self.lost.push(i64::from(is_lost), 1);
        is_lost
    }

    pub fn finish(self, draft: &mut Draft) {
        if let Sign::Invalid(_) = self.sign {
            return draft.note_interpolated("the Unicorn's software", &self.lost);
        }
        let mut count = 0;
        for (samples, _) in self.lost.runs().filter(|(_, flag)| *flag != 0) {
            count += samples.len();
            let label = "NaN".into();
            draft.recording.bad_spans.push(BadSpan { samples, label });
        }
        if count > 0 {
            draft.warn(format!(
                "{count} of {} samples were lost in transmission, and are marked as bad",
                self.lost.len()
            ));
        }
    }
}
