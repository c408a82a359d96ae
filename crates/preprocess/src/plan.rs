//! What goes into one subject's pool.

use oddball_ingest::{Event, Headset, Recording};
use serde::Serialize;

use crate::filter::Chain;
use crate::markers::{Markers, is_any};
use crate::responses::Responses;
use crate::settings::Settings;

/// Everything that decides one subject's pool, but the recordings.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The channels to keep.
    pub headset: Headset,
    /// The stimuli and their classes.
    #[serde(rename = "events")]
    pub markers: Markers,
    /// The right buttons, if epochs with a wrong press are to be dropped.
    pub responses: Option<Responses>,
    /// Filter, reference and epochs.
    #[serde(rename = "preprocess")]
    pub settings: Settings,
    /// Channels not to trust in this subject's recordings.
    pub bad_channels: Vec<String>,
}

impl Plan {
    /// Whether an event is one of the stimuli or button presses.
    pub(crate) fn uses(&self, event: &Event) -> bool {
        self.markers.is_stimulus(event)
            || self.responses.iter().any(|buttons| buttons.is_press(event))
    }

    /// The paper's preprocessing, without responses.
    pub fn new(headset: Headset, markers: Markers) -> Self {
        let settings = Settings::default();
        Self {
            headset,
            markers,
            responses: None,
            settings,
            bad_channels: Vec::new(),
        }
    }

    /// The bytes that the epochs of these runs will take, at most.
    pub fn epoch_bytes(&self, runs: &[Run]) -> u64 {
        let lists = self.markers.lists();
        let events = runs.iter().flat_map(|run| &run.recording.events);
        let stimuli = events.filter(|event| lists.iter().any(|(_, _, list)| is_any(event, list)));
        let values = self.headset.channels.len() * self.settings.samples().count();
        stimuli.count() as u64 * (values * size_of::<f32>()) as u64
    }

    /// About the bytes that filtering takes beside the epochs, for the most demanding of these runs.
    #[doc(hidden)]
    pub fn filter_bytes(&self, runs: &[Run]) -> u64 {
        let channels = self.headset.channels.len();
        let bytes = |run: &Run| Chain::bytes(&self.settings, run.recording.rate_hz, channels);
        runs.iter().map(bytes).max().unwrap_or(0)
    }
}

/// An opened recording, and the name by which pools and messages call it.
#[derive(Debug)]
pub struct Run {
    pub(crate) name: String,
    pub(crate) recording: Recording,
}

impl Run {
    /// Names a recording.
    pub fn new(name: impl Into<String>, recording: Recording) -> Self {
        Self {
            name: name.into(),
            recording,
        }
    }
}
