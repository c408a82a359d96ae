//! A recording while it is being opened, with what only the readers need to know.

pub(crate) mod clock;
pub(crate) mod counter;
mod marks;
pub(crate) mod rate;
mod shared_cells;
pub(crate) mod timeline;
pub(crate) mod trigger;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use crate::draft::clock::{Origin, Reading};
use crate::draft::timeline::Timeline;
use crate::types::block::Source;
use crate::types::event;
use crate::types::format::Vendor;
use crate::types::limits::{MAX_CHANNELS, MAX_EVENTS, MAX_RATE_HZ, MAX_SAMPLES};
use crate::{Channel, Error, Event, Format, Recording, Result, text};

pub(crate) struct Draft {
    pub recording: Recording,
    pub timeline: Timeline,
    /// Set where the timeline comes from timestamps of the samples.
    pub origin: Option<Origin>,
    /// An EDF header's start time, and how long after it the first sample came.
    pub header_start_s: Option<f64>,
    pub first_sample_s: f64,
    /// Emotiv's trigger-port pulses, which its marker side file does not replace.
    pub hardware_events: Vec<Event>,
    /// The markers that EmotivPRO has numbered, in order.
    pub indexed_markers: Vec<IndexedMarker>,
    /// Whether the sample counter has been checked for jumps.
    counter_read: bool,
}

/// A marker's number, by which a side file names it.
pub(crate) struct IndexedMarker {
    pub index: i64,
    pub sample: usize,
    /// Whether the recording holds its value, as it does for a whole number.
    pub has_code: bool,
}

pub(crate) fn check_channel_count(path: &Path, channels: usize) -> Result<()> {
    if (1..=MAX_CHANNELS).contains(&channels) {
        return Ok(());
    }
    let cause = format!("it claims {channels} channels, and 1 to {MAX_CHANNELS} can be read");
    Err(Error::new(
        path,
        cause,
        "Export it again, with one column or signal for each channel.",
    ))
}

impl Draft {
    /// A recording with no events yet and an even clock.
    pub fn new(
        path: &Path,
        format: Format,
        channels: Vec<Channel>,
        source: impl Source + 'static,
    ) -> Self {
        Self {
            recording: Recording {
                path: path.to_owned(),
                format,
                rate_hz: 0.0,
                samples: 0,
                channels,
                events: Vec::new(),
                unplaced: Vec::new(),
                boundaries: Vec::new(),
                bad_spans: Vec::new(),
                interpolated: Vec::new(),
                bad_channels: Vec::new(),
                warnings: Vec::new(),
                files: vec![path.to_owned()],
                simulated: false,
                stimulus_dir: None,
                epoch_s: None,
                stream: None,
                vendor: None,
                source: Arc::new(source),
                hash: None,
            },
            timeline: Timeline::uniform(0.0, 0),
            origin: None,
            header_start_s: None,
            first_sample_s: 0.0,
            hardware_events: Vec::new(),
            indexed_markers: Vec::new(),
            counter_read: false,
        }
    }

    pub fn set_extent(&mut self, rate_hz: f64, samples: u64) -> Result<()> {
        let path = &self.recording.path;
        if !(1e-6..=MAX_RATE_HZ).contains(&rate_hz) {
            let cause = format!(
                "its sampling rate comes to {rate_hz:e} Hz, and up to {MAX_RATE_HZ} Hz can be read"
            );
            return Err(Error::new(
                path,
                cause,
                "Its header is probably damaged; export it again.",
            ));
        }
        if samples > MAX_SAMPLES as u64 {
            let cause =
                format!("it has {samples} samples a channel, and up to {MAX_SAMPLES} can be read");
            return Err(Error::new(path, cause, "Split it into shorter recordings."));
        }
        (self.recording.rate_hz, self.recording.samples) = (rate_hz, samples as usize);
        self.timeline = Timeline::uniform(rate_hz, samples as usize);
        Ok(())
    }

    pub fn is_from(&self, vendor: Vendor) -> bool {
        self.recording.vendor == Some(vendor)
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.recording.warnings.push(warning.into());
    }

    /// Warns if the events came from a text file whose code page had to be guessed, and it shows.
    pub fn warn_of_encoding(&mut self, path: &Path) {
        let shows = |event: &Event| {
            !event.label.is_ascii()
                || event.value.iter().any(|value| !value.is_ascii())
                || event
                    .stim_file
                    .iter()
                    .any(|file| !file.as_os_str().is_ascii())
        };
        if self.recording.events.iter().any(shows) {
            self.recording.warnings.extend(text::encoding_warning(path));
        }
    }

    /// Takes time from the samples' own timestamps, unless they contradict the stated rate.
    pub fn follow_clock(&mut self, reading: Reading) {
        let rate_hz = self.recording.rate_hz;
        if !reading.agrees_with(rate_hz) {
            return self.warn(format!(
                "its timestamps give {:.2} Hz, but its header says {rate_hz} Hz. The header is believed and the timestamps are ignored",
                reading.measured_hz
            ));
        }
        self.recording.boundaries.extend(self.timeline.boundaries());
        self.origin = reading.origin();
        self.timeline = Timeline {
            rate_hz,
            ..reading.timeline
        };
        match self.timeline.boundaries().count() {
            0 => {}
            gaps => self.warn(format!(
                "its timestamps jump at {gaps} place(s); no filter or epoch will cross them"
            )),
        }
        if reading.wild > 0 {
            self.warn(format!(
                "{} of its timestamps are far from their neighbours, and are ignored",
                reading.wild
            ));
        }
        if reading.single_losses > 0 {
            self.warn(format!(
                "by its timestamps, a single sample is missing at {} place(s)",
                reading.single_losses
            ));
        }
    }

    /// Whether times count on the recording's clock, which read `first_s` at the first sample, or
    /// from that sample: `first_s` or 0, whichever puts more of them inside the recording.
    pub fn likelier_start_s(
        &self,
        first_s: f64,
        times_s: impl Iterator<Item = f64> + Clone,
    ) -> f64 {
        let inside = |start_s: f64| {
            times_s
                .clone()
                .filter(|time_s| self.timeline.place(time_s - start_s).1)
                .count()
        };
        if inside(first_s) >= inside(0.0) {
            first_s
        } else {
            0.0
        }
    }

    pub fn add_at_sample(&mut self, sample: usize, label: String) {
        let event = Event::new(sample, self.timeline.time_of(sample), label);
        self.add(event, sample < self.recording.samples);
    }

    /// Finds the sample of an event from its `onset_s`.
    pub fn add_at_onset(&mut self, mut event: Event) {
        let (sample, inside) = self.timeline.place(self.placing_time_s(&event));
        event.sample = sample;
        // A file of annotations alone has no samples for them to be outside of.
        self.add(event, inside || self.recording.samples == 0);
    }

    pub fn add(&mut self, mut event: Event, inside: bool) {
        event.sample = event.sample.min(self.recording.samples.saturating_sub(1));
        let events = if inside {
            &mut self.recording.events
        } else {
            &mut self.recording.unplaced
        };
        if events.len() <= MAX_EVENTS {
            events.push(event);
        }
    }

    pub fn finish(mut self) -> Result<Recording> {
        self.follow_marks();
        let recording = &mut self.recording;
        if recording.events.len() + recording.unplaced.len() > MAX_EVENTS {
            return Err(Error::new(
                &recording.path,
                format!("it has more than {MAX_EVENTS} events"),
                "If a signal was mistaken for markers, set marker_channel in a headset file; otherwise split the recording.",
            ));
        }
        let mut read = HashSet::new();
        recording.files.retain(|file| read.insert(file.clone()));
        recording.boundaries.extend(self.timeline.boundaries());
        recording
            .boundaries
            .retain(|&boundary| boundary > 0 && boundary < recording.samples);
        recording.boundaries.sort_unstable();
        recording.boundaries.dedup();
        recording.events.sort_by(|a, b| {
            a.sample
                .cmp(&b.sample)
                .then(a.onset_s.total_cmp(&b.onset_s))
        });
        recording
            .unplaced
            .sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        if recording.samples > 0 {
            // Converters often keep a trigger channel and repeat its codes as annotations.
            let mut seen = HashSet::new();
            let before = recording.events.len();
            recording.events.retain(|e| {
                seen.insert((
                    e.sample,
                    e.label.clone(),
                    e.value.clone(),
                    e.key.clone(),
                    e.stim_file.clone(),
                    // EEGLAB numbers its events, and so says which are distinct.
                    e.column("urevent").map(String::from),
                ))
            });
            if let repeats @ 1.. = before - recording.events.len() {
                recording.warnings.push(format!(
                    "{repeats} marker(s) repeat another on the same sample, and count once"
                ));
            }
        }
        event::disambiguate(&mut recording.events, &mut recording.unplaced);
        if let Some(first) = recording.unplaced.first() {
            recording.warnings.push(format!(
                "{} of {} markers lie outside the recording or in a gap, the first at {:.3} s; the recording lasts {:.3} s",
                recording.unplaced.len(),
                recording.unplaced.len() + recording.events.len(),
                first.onset_s,
                self.timeline.time_of(recording.samples),
            ));
        }
        Ok(self.recording)
    }
}
