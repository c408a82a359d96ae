//! The streams that carry markers, and their samples as events.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::chunks::texts;
use super::offsets::Synchroniser;
use super::streams::{Stream, Survey};
use crate::draft::Draft;
use crate::formats::frames::Number;
use crate::formats::{brainvision, trigger_channels};
use crate::types::error::list;
use crate::types::limits::{MAX_CHANNELS, MAX_EVENTS, MAX_METADATA_BYTES};
use crate::types::names::squashed;
use crate::{Error, Event, OpenOptions, Result};

/// No experiment sends markers this often, so a stream that keeps up such a rate samples a level.
const SAMPLED_HZ: f64 = 50.0;
/// How far a marker sent over the network may be from the same code sent over a trigger cable.
const SAME_EVENT_S: f64 = 0.1;

/// One stream of markers.
struct Track<'a> {
    stream: &'a Stream,
    clock: Synchroniser,
    /// The channel that holds the labels.
    label: usize,
    /// The name of each channel, and then that of the column that names the stream.
    columns: Vec<Arc<str>>,
    /// Whether a code is held over many samples, with 0 between the codes.
    is_sampled: bool,
    previous_values: Vec<u8>,
    previous_label: String,
    /// Their onsets are on the recorder's clock.
    events: Vec<Event>,
}

impl<'a> Track<'a> {
    /// `None` for a stream of something else, such as gaze or a heart rate.
    fn new(stream: &'a Stream, eeg_s: f64, is_named: bool) -> Option<Self> {
        let header = &stream.header;
        let is_sampled =
            header.rate_hz >= SAMPLED_HZ && stream.samples as f64 > header.rate_hz * eeg_s / 4.0;
        let looks_like_markers = match header.encoding.map(|encoding| encoding.number) {
            None => {
                !is_sampled
                    && stream.samples <= MAX_EVENTS as u64
                    && stream.bytes <= MAX_METADATA_BYTES
            }
            Some(Number::F32 | Number::F64) => false,
            Some(_) => header.rate_hz == 0.0 && header.channel_count == 1,
        };
        if !(is_named || stream.is_called_markers() || looks_like_markers)
            || !(1..=MAX_CHANNELS).contains(&header.channel_count)
        {
            return None;
        }
        let name = |at: usize| match header
            .described_channels()
            .map(|all| all[at].label.as_str())
        {
            None | Some("") => format!("Ch{}", at + 1).into(),
            Some(label) => label.into(),
        };
        let columns: Vec<Arc<str>> = (0..header.channel_count)
            .map(name)
            .chain(["stream".into()])
            .collect();
        // Emotiv's marker streams have the time first, then MarkerValue.
        let is_label = |name: &Arc<str>| {
            matches!(
                squashed(name).as_str(),
                "markervalue" | "marker" | "markers" | "label"
            )
        };
        Some(Self {
            stream,
            clock: Synchroniser::new(&stream.offsets),
            label: columns.iter().position(is_label).unwrap_or(0),
            columns,
            is_sampled,
            previous_values: Vec::new(),
            previous_label: String::new(),
            events: Vec::new(),
        })
    }

    /// The event that a sample starts, if any.
    fn event(&mut self, stamp_s: f64, values: &[u8]) -> Option<Event> {
        let onset_s = self.clock.line(stamp_s, stamp_s).convert(stamp_s);
        if self.is_sampled && values == self.previous_values {
            return None;
        }
        values.clone_into(&mut self.previous_values);
        let header = &self.stream.header;
        let mut cells: Vec<String> = match header.encoding {
            Some(encoding) => encoding
                .values(values)
                .into_iter()
                .map(|value| number(value, encoding.number))
                .collect(),
            None => texts(values).map(text).collect(),
        };
        let label = cells.get(self.label)?.clone();
        let is_held = self.is_sampled && (label == "0" || label == self.previous_label);
        self.previous_label.clone_from(&label);
        if is_held || cells.iter().all(String::is_empty) {
            return None;
        }
        let mut event = Event::new(
            0,
            onset_s,
            if label.is_empty() {
                "n/a".into()
            } else {
                label
            },
        );
        event.value = cells
            .get(1)
            .filter(|value| self.label == 0 && !value.is_empty())
            .cloned();
        event.short_names = brainvision::spellings(&event.label);
        event
            .short_names
            .push(format!("{}/{}", header.name, event.label));
        cells.push(header.name.clone());
        event.cells.0 = self.columns.iter().cloned().zip(cells).collect();
        Some(event)
    }
}

/// A code in the fewest digits that its own type needs.
fn number(value: f64, number: Number) -> String {
    match number {
        _ if value.is_nan() => String::new(),
        Number::F32 if value.fract() != 0.0 => (value as f32).to_string(),
        _ => (value + 0.0).to_string(),
    }
}

/// UTF-8 as the format demands, or else the Windows code page in which MATLAB may have sent it.
fn text(bytes: &[u8]) -> String {
    let decoded = match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => {
            encoding_rs::WINDOWS_1252
                .decode_without_bom_handling(bytes)
                .0
        }
    };
    decoded
        .trim_matches(|c: char| c.is_whitespace() || c == '\0')
        .to_owned()
}

/// The markers of all streams.
pub(super) struct Markers<'a> {
    survey: &'a Survey<'a>,
    eeg: &'a Stream,
    /// One place for each stream of the file.
    tracks: Vec<Option<Track<'a>>>,
    /// The memory that the events may still take.
    room_bytes: usize,
}

impl<'a> Markers<'a> {
    /// Takes every stream of markers, or the one that the headset names as its `marker_channel`.
    pub fn new(survey: &'a Survey<'a>, eeg: usize, options: &OpenOptions) -> Self {
        let chosen = trigger_channels::chosen(options);
        let eeg_s = survey.streams[eeg].samples as f64 * survey.streams[eeg].step_s();
        let track = |(at, stream): (usize, &'a Stream)| {
            let is_named = chosen == Some(squashed(&stream.header.name));
            let wanted = at != eeg && (is_named || trigger_channels::wants_annotations(options));
            Track::new(stream, eeg_s, is_named).filter(|_| wanted)
        };
        Self {
            survey,
            eeg: &survey.streams[eeg],
            tracks: survey.streams.iter().enumerate().map(track).collect(),
            room_bytes: 4 * MAX_METADATA_BYTES as usize,
        }
    }

    pub fn reads(&self, stream: usize) -> bool {
        self.tracks.get(stream).is_some_and(Option::is_some)
    }

    pub fn is_empty(&self) -> bool {
        self.tracks
            .iter()
            .flatten()
            .all(|track| track.events.is_empty())
    }

    pub fn push(&mut self, stream: usize, stamp_s: f64, values: &[u8]) -> Result<()> {
        let Some(track) = &mut self.tracks[stream] else {
            return Ok(());
        };
        if let Some(event) = track.event(stamp_s, values) {
            let cells: usize = event
                .cells
                .0
                .iter()
                .map(|cell| size_of_val(cell) + 3 * cell.1.len())
                .sum();
            self.room_bytes = self
                .room_bytes
                .checked_sub(size_of::<Event>() + cells)
                .ok_or_else(|| {
                    let cause = format!(
                        "its stream {} has more markers than can be held",
                        track.stream
                    );
                    let remedy =
                        "Name the stream with the stimuli as marker_channel in a headset file.";
                    Error::new(self.survey.path, cause, remedy)
                })?;
            track.events.push(event);
        }
        Ok(())
    }

    /// Adds the markers to a draft that already has the events of its trigger channels.
    pub fn place(self, start_s: f64, draft: &mut Draft) {
        self.warn_of_shared_labels(draft);
        let mut triggers: HashMap<String, Vec<f64>> = HashMap::new();
        for event in &draft.recording.events {
            triggers
                .entry(event.label.clone())
                .or_default()
                .push(event.onset_s);
        }
        triggers
            .values_mut()
            .for_each(|onsets_s| onsets_s.sort_by(f64::total_cmp));
        let is_shifted = |stream: &Stream| {
            stream
                .offsets
                .iter()
                .any(|point| point.offset_s.abs() > 0.01)
        };
        let mut repeats = 0;
        for track in self.tracks.into_iter().flatten() {
            let lacks_offsets = |a: &Stream, b: &Stream| a.offsets.is_empty() && is_shifted(b);
            if !track.events.is_empty()
                && (lacks_offsets(track.stream, self.eeg) || lacks_offsets(self.eeg, track.stream))
            {
                draft.warn(format!(
                    "only one of its EEG and its stream {} has clock offsets. Those markers are in place only if the other came from the recording computer",
                    track.stream
                ));
            }
            for mut event in track.events {
                event.onset_s -= start_s;
                let onsets_s = triggers.get(&event.label).map_or(&[][..], Vec::as_slice);
                let next =
                    onsets_s.partition_point(|onset_s| *onset_s < event.onset_s - SAME_EVENT_S);
                if onsets_s
                    .get(next)
                    .is_some_and(|onset_s| *onset_s < event.onset_s + SAME_EVENT_S)
                {
                    repeats += 1;
                } else {
                    draft.add_at_onset(event);
                }
            }
        }
        if repeats > 0 {
            draft.warn(format!(
                "{repeats} marker(s) repeat a code of the EEG's trigger channel within {SAME_EVENT_S} s, and count once, at the trigger's time"
            ));
        }
    }

    fn warn_of_shared_labels(&self, draft: &mut Draft) {
        let mut owners: HashMap<&str, u32> = HashMap::new();
        let (mut shared, mut example) = (BTreeSet::new(), None);
        for track in self.tracks.iter().flatten() {
            let header = &track.stream.header;
            for event in &track.events {
                if *owners.entry(&event.label).or_insert(header.id) != header.id {
                    shared.insert(&event.label);
                    example.get_or_insert_with(|| format!("{}/{}", header.name, event.label));
                }
            }
        }
        if let Some(example) = example {
            draft.warn(format!(
                "several of its streams have the marker(s) {}. To mean those of one stream, a study puts its name in front, as in \"{}\"",
                list(shared),
                list([example])
            ));
        }
    }
}
