//! Emotiv EPOC: the signals beside the EEG, which its EDF and CSV exports share.

use std::collections::{BTreeSet, HashMap};

use crate::draft::clock::Clock;
use crate::draft::trigger::{Levels, Wiring};
use crate::draft::{Draft, IndexedMarker};
use crate::types::error::list;
use crate::types::limits::MAX_EVENTS;
use crate::types::names::{canonical_name, squashed};
use crate::{Channel, Kind};

/// Contact quality runs from 0 to 4; below this the vendor's software shows red or black.
const FAIR_CONTACT: f64 = 2.0;
/// The share of a recording with poor contact that deserves a warning.
const POOR_SHARE: f64 = 0.2;

/// The electrode whose contact a `CQ_AF3` or `CQ.AF3` signal rates.
fn rated_site(label: &str) -> Option<String> {
    let upper = label.to_uppercase();
    Some(canonical_name(
        upper.strip_prefix("CQ")?.strip_prefix(['_', '.'])?,
    ))
}

pub(crate) fn is_quality(label: &str) -> bool {
    let upper = label.to_uppercase();
    ["CQ_", "CQ.", "EQ_", "EQ."]
        .iter()
        .any(|start| upper.starts_with(start))
        || squashed(label).ends_with("rawcq")
}

/// Whether a squashed label is one of the bookkeeping signals.
pub(crate) fn is_auxiliary(key: &str) -> bool {
    let key = key.strip_prefix("eeg").unwrap_or(key);
    matches!(key, "counter" | "interpolated" | "sync")
        || key.starts_with("marker")
        || key.contains("timestamp")
}

/// Whether these labels are those of an Emotiv export, whatever has become of its header.
pub(crate) fn has_signature(channels: &[Channel]) -> bool {
    let signature = [
        "interpolated",
        "eeginterpolated",
        "rawcq",
        "eegrawcq",
        "markervalueint",
    ];
    channels
        .iter()
        .any(|channel| signature.contains(&squashed(&channel.label).as_str()))
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Marker,
    Hardware,
    MarkerIndex,
    MarkerType,
    Interpolated,
    Seconds,
    Milliseconds,
    /// The contact quality of this channel.
    Contact(usize),
}

#[derive(Clone, Default)]
struct Contact {
    sum: f64,
    rated: usize,
    poor: usize,
}

/// Gathers markers, timestamps and quality, a sample at a time.
pub(crate) struct Tracks {
    /// The channels whose values [`Tracks::push`] takes, in its order.
    pub channels: Vec<usize>,
    roles: Vec<Role>,
    samples: usize,
    markers: Vec<(usize, i64)>,
    indexed: Vec<IndexedMarker>,
    /// The type with which each marker index first appeared.
    opened: HashMap<i64, i64>,
    hardware: Levels,
    interpolated: Levels,
    contact: Vec<Contact>,
    clock: Option<Clock>,
}

impl Tracks {
    /// `chosen` is the squashed label of the one marker channel to use, if the headset names one.
    pub fn new(channels: &[Channel], rate_hz: f64, chosen: Option<&str>) -> Self {
        let role = |channel: &Channel| {
            let key = squashed(&channel.label);
            let wanted = chosen.is_none_or(|chosen| chosen == key);
            Some(match key.strip_prefix("eeg").unwrap_or(&key) {
                "marker" | "markervalueint" if wanted => Role::Marker,
                "markerhardware" if wanted => Role::Hardware,
                "markerindex" => Role::MarkerIndex,
                "markertype" => Role::MarkerType,
                "interpolated" => Role::Interpolated,
                "timestamps" => Role::Seconds,
                "timestampms" => Role::Milliseconds,
                _ => {
                    let site = rated_site(&channel.label)?;
                    Role::Contact(
                        channels
                            .iter()
                            .position(|c| c.kind == Kind::Eeg && c.name == site)?,
                    )
                }
            })
        };
        let usable = channels
            .iter()
            .enumerate()
            .filter(|(_, c)| c.rate_hz == rate_hz && c.fault.is_none());
        let (indices, roles): (Vec<usize>, Vec<Role>) =
            usable.filter_map(|(at, c)| Some((at, role(c)?))).unzip();
        Self {
            channels: indices,
            clock: [Role::Seconds, Role::Milliseconds]
                .iter()
                .all(|part| roles.contains(part))
                .then(|| Clock::new(Some(rate_hz))),
            roles,
            samples: 0,
            markers: Vec::new(),
            indexed: Vec::new(),
            opened: HashMap::new(),
            hardware: Levels::default(),
            interpolated: Levels::default(),
            contact: vec![Contact::default(); channels.len()],
        }
    }

    /// For a caller that reads the timestamps itself.
    pub fn without_clock(self) -> Self {
        Self {
            clock: None,
            ..self
        }
    }

    /// Takes the next sample of each of [`Tracks::channels`]; NaN for an empty cell.
    pub fn push(&mut self, values: &[f64]) {
        let [mut marker, mut hardware, mut index, mut kind, mut filled] = [0; 5];
        let mut time_s = 0.0;
        for (role, &value) in self.roles.iter().zip(values) {
            // NaN becomes 0.
            let whole = value.round() as i64;
            match *role {
                Role::Marker => marker = whole,
                Role::Hardware => hardware = whole,
                Role::MarkerIndex => index = whole.saturating_abs(),
                Role::MarkerType => kind = whole,
                Role::Interpolated => filled = i64::from(whole != 0),
                Role::Seconds => time_s += value,
                Role::Milliseconds => time_s += value / 1e3,
                Role::Contact(channel) if value.is_finite() => {
                    let contact = &mut self.contact[channel];
                    contact.sum += value;
                    contact.rated += 1;
                    contact.poor += usize::from(value.round() < FAIR_CONTACT);
                }
                Role::Contact(_) => {}
            }
        }
        if (marker != 0 || index != 0) && self.markers.len().max(self.indexed.len()) <= MAX_EVENTS {
            let is_new = !self.opened.contains_key(&index);
            // An index that comes back with another type closes an interval: no second stimulus.
            let closes = index != 0 && *self.opened.entry(index).or_insert(kind) != kind;
            if marker != 0 && !closes {
                self.markers.push((self.samples, marker));
            }
            if index != 0 && is_new && self.roles.contains(&Role::Marker) {
                self.indexed.push(IndexedMarker {
                    index,
                    sample: self.samples,
                    has_code: marker != 0,
                });
            }
        }
        self.hardware.push(hardware, 1);
        self.interpolated.push(filled, 1);
        if let Some(clock) = &mut self.clock {
            clock.push(time_s);
        }
        self.samples += 1;
    }

    pub fn finish(mut self, wiring: Wiring, draft: &mut Draft) {
        if let Some(reading) = self.clock.take().and_then(Clock::finish) {
            draft.follow_clock(reading);
        }
        self.add_markers(wiring, draft);
        self.rate_contact(draft);
        draft.indexed_markers = self.indexed;
        draft.note_interpolated("Emotiv's software", &self.interpolated);
    }

    fn add_markers(&self, wiring: Wiring, draft: &mut Draft) {
        let pulses: Vec<(usize, i64)> = self
            .hardware
            .runs()
            .filter(|(run, code)| *code != 0 && (run.start > 0 || run.len() == 1))
            .map(|(run, code)| (run.start, code))
            .collect();
        let software: BTreeSet<i64> = self.markers.iter().map(|marker| marker.1).collect();
        if let Some((_, code)) = pulses.iter().find(|pulse| software.contains(&pulse.1)) {
            draft.warn(format!(
                "the code {code} is both a software and a hardware marker. If each stimulus has both, set marker_channel in a headset file to one of the two"
            ));
        }
        let add = |markers: &[(usize, i64)], draft: &mut Draft| {
            for &(sample, word) in markers {
                for code in wiring
                    .masks(None)
                    .map(|mask| word & mask)
                    .into_iter()
                    .filter(|code| *code != 0)
                {
                    draft.add_at_sample(sample, code.to_string());
                }
            }
        };
        add(&self.markers, draft);
        let before = draft.recording.events.len();
        add(&pulses, draft);
        draft.hardware_events = draft.recording.events[before..].to_vec();
    }

    fn rate_contact(&self, draft: &mut Draft) {
        let mut poor = Vec::new();
        for (channel, contact) in draft
            .recording
            .channels
            .iter_mut()
            .zip(&self.contact)
            .filter(|(_, c)| c.rated > 0)
        {
            channel.contact_quality = Some(contact.sum / contact.rated as f64);
            let share = contact.poor as f64 / contact.rated as f64;
            if share > POOR_SHARE {
                poor.push(format!(
                    "{} ({:.0}% of the time)",
                    channel.name,
                    100.0 * share
                ));
            }
        }
        if !poor.is_empty() {
            draft.warn(format!(
                "the headset reported poor or no contact at {}",
                list(poor)
            ));
        }
    }
}
