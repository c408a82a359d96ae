//! Samples that are in memory already, such as those of a file that another library has read.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::draft::trigger::{self, Levels, Signalling, Wiring};
use crate::draft::{Draft, check_channel_count};
use crate::types::block::{BLOCK_SAMPLES, Missing, Source};
use crate::types::error::excerpt;
use crate::types::names::squashed;
use crate::vendors::{biosemi, classify};
use crate::{Block, Channel, Error, Event, FileHash, Format, Kind, OpenOptions, Result};

/// What [`Recording::from_arrays`](crate::Recording::from_arrays) makes a recording of.
///
/// ```
/// use oddball_ingest::{Arrays, Event, Kind, OpenOptions, Recording};
///
/// let mut arrays = Arrays::new("s01", 250.0);
/// arrays.add_channel("Cz", Some(Kind::Eeg), "V", vec![2e-6; 1000]);
/// arrays.events.push(Event::new(0, 1.0, "target"));
/// arrays.events.push(Event::new(0, 2.0, "BAD boundary"));
/// let recording = Recording::from_arrays(arrays, &OpenOptions::default())?;
/// assert_eq!(recording.events[0].sample, 250);
/// assert_eq!(recording.boundaries, [500]);
/// assert_eq!(recording.read(&[0])?[0][0], 2.0);
/// # Ok::<(), oddball_ingest::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Arrays {
    /// What errors call the recording. It need not be a file.
    pub name: PathBuf,
    /// The rate of all channels.
    pub rate_hz: f64,
    /// Events and annotations, in any order. Each is placed by its [`Event::onset_s`], in seconds
    /// from the first sample; its [`Event::sample`] is ignored.
    pub events: Vec<Event>,
    /// The labels of channels that are not to be trusted.
    pub bad_channels: Vec<String>,
    channels: Vec<Channel>,
    samples: Vec<Vec<f64>>,
}

impl Arrays {
    /// No channels and no events yet.
    pub fn new(name: impl Into<PathBuf>, rate_hz: f64) -> Self {
        Self {
            name: name.into(),
            rate_hz,
            events: Vec::new(),
            bad_channels: Vec::new(),
            channels: Vec::new(),
            samples: Vec::new(),
        }
    }

    /// Adds a channel whose samples are in `unit`, such as `V` or `uV`.
    ///
    /// Without a `kind` it is judged by its label. A trigger channel holds codes, and gives an
    /// event at each change to a code other than 0.
    pub fn add_channel(&mut self, label: &str, kind: Option<Kind>, unit: &str, samples: Vec<f64>) {
        self.channels.push(Channel {
            stated_kind: kind,
            ..Channel::new(label.trim(), unit, 0.0)
        });
        self.samples.push(samples);
    }
}

/// Whole channels of equal length.
pub(super) struct Data {
    pub path: PathBuf,
    pub samples: Vec<Vec<f64>>,
}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} channels in memory", self.samples.len())
    }
}

impl Source for Data {
    fn decode(
        &self,
        picks: &[(usize, f64)],
        channels: &[Channel],
        missing: Missing,
        _: Option<&FileHash>,
        each: &mut dyn FnMut(&Block),
    ) -> Result<()> {
        let samples = self.samples.first().map_or(0, Vec::len);
        let mut block = Block::new(picks.len(), samples.min(BLOCK_SAMPLES));
        for start in (0..samples).step_by(BLOCK_SAMPLES) {
            let len = BLOCK_SAMPLES.min(samples - start);
            for (pick, &(channel, scale)) in picks.iter().enumerate() {
                let values = &mut block.room(pick)[..len];
                for (value, stored) in values.iter_mut().zip(&self.samples[channel][start..]) {
                    *value = stored * scale;
                }
                if missing == Missing::Refuse
                    && let Some(at) = values.iter().position(|value| !value.is_finite())
                {
                    let cause = format!(
                        "sample {} of the channel {} is not a finite number",
                        start + at,
                        excerpt(&channels[channel].label)
                    );
                    return Err(Error::new(
                        &self.path,
                        cause,
                        "Leave the channel out, or mark that stretch as bad.",
                    ));
                }
            }
            each(block.advance(len));
        }
        Ok(())
    }
}

pub(crate) fn open(arrays: Arrays, options: &OpenOptions) -> Result<Draft> {
    let length = check(&arrays)?;
    let Arrays {
        name: path,
        rate_hz,
        events,
        bad_channels,
        mut channels,
        samples,
    } = arrays;
    channels
        .iter_mut()
        .for_each(|channel| channel.rate_hz = rate_hz);
    let mut warnings = Vec::new();
    classify::channels(&mut channels, options, false, &mut warnings);
    // The samples become the source once the triggers are read from them.
    let mut draft = Draft::new(
        &path,
        Format::Arrays,
        channels,
        Data {
            path: path.clone(),
            samples: Vec::new(),
        },
    );
    draft.set_extent(rate_hz, length as u64)?;
    let recording = &mut draft.recording;
    recording.warnings = warnings;
    recording.files.clear();
    let name_of = |label: String| {
        recording
            .channels
            .iter()
            .find(|c| c.label == label.trim())
            .map_or(label, |c| c.name.clone())
    };
    recording.bad_channels = bad_channels.into_iter().map(name_of).collect();

    let chosen = options
        .headset
        .as_ref()
        .and_then(|h| h.marker_channel.as_deref())
        .map(squashed);
    let wants_all = chosen.as_deref().is_none_or(|key| key == "annotations");
    for mut event in events
        .into_iter()
        .filter(|event| wants_all || event.marks_break())
    {
        event.short_names.extend(event.value.clone());
        draft.add_at_onset(event);
    }
    let annotations = draft.recording.events.len();
    for (channel, values) in draft.recording.channels.clone().iter().zip(&samples) {
        if channel.kind == Kind::Trigger
            && chosen
                .as_ref()
                .is_none_or(|key| *key == squashed(&channel.label))
        {
            add_triggers(&channel.label, values, Wiring::of(options), &mut draft);
        }
    }
    trigger::drop_repeating_annotations(annotations, &mut draft);
    draft.recording.source = std::sync::Arc::new(Data { path, samples });
    Ok(draft)
}

/// The length that all channels have.
fn check(arrays: &Arrays) -> Result<usize> {
    let path: &Path = &arrays.name;
    check_channel_count(path, arrays.channels.len())?;
    let length = arrays.samples[0].len();
    if length == 0 || arrays.samples.iter().any(|channel| channel.len() != length) {
        return Err(Error::new(
            path,
            "its channels are empty or differ in length",
            "Give every channel the same number of samples.",
        ));
    }
    match arrays
        .events
        .iter()
        .find(|event| !(event.onset_s + event.duration_s).is_finite() || event.duration_s < 0.0)
    {
        Some(event) => {
            let cause = format!(
                "the event {} has the onset {} and the duration {}",
                excerpt(&event.label),
                event.onset_s,
                event.duration_s
            );
            Err(Error::new(
                path,
                cause,
                "Give both in seconds, as finite numbers; a duration cannot be negative.",
            ))
        }
        None => Ok(length),
    }
}

fn add_triggers(label: &str, values: &[f64], wiring: Wiring, draft: &mut Draft) {
    let mut levels = Levels::default();
    values
        .iter()
        .for_each(|value| levels.push(value.round() as i64, 1));
    let label = excerpt(label);
    if levels.is_restless() {
        return draft.warn(format!("the signal {label} holds measurements rather than codes, so no events are taken from it"));
    }
    let all_lines = label
        .eq_ignore_ascii_case("status")
        .then_some(biosemi::TRIGGER_LINES);
    if all_lines.is_some()
        && wiring
            .trigger_mask
            .is_none_or(|mask| mask <= biosemi::TRIGGER_LINES)
    {
        // MNE keeps the bit that marks a pause, but not those of the amplifier's state.
        biosemi::read_pauses(&levels, draft);
    }
    let signalling = if squashed(&label).contains("marker") {
        Signalling::Codes
    } else {
        Signalling::Lines
    };
    trigger::add_events(&label, &levels, all_lines, signalling, wiring, draft);
}
