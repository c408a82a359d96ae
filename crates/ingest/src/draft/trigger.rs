//! From the levels of trigger lines to events.

use std::collections::HashSet;
use std::ops::Range;

use crate::OpenOptions;
use crate::draft::Draft;
use crate::types::limits::MAX_EVENTS;

/// A stepwise signal, stored as its changes.
#[derive(Debug, Default)]
pub(crate) struct Levels {
    changes: Vec<(usize, i64)>,
    len: usize,
}

impl Levels {
    /// Appends `samples` of one level.
    #[inline]
    pub fn push(&mut self, level: i64, samples: usize) {
        if self.changes.last().is_none_or(|last| last.1 != level) && !self.overflowed() {
            self.changes.push((self.len, level));
        }
        self.len += samples;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there were too many changes to keep.
    pub fn overflowed(&self) -> bool {
        self.changes.len() > MAX_EVENTS
    }

    /// Whether it changes as only a measured signal or a counter does.
    pub fn is_restless(&self) -> bool {
        self.overflowed() || (self.changes.len() > 100 && self.changes.len() > self.len / 2)
    }

    pub fn runs(&self) -> impl Iterator<Item = (Range<usize>, i64)> {
        let ends = self
            .changes
            .iter()
            .skip(1)
            .map(|change| change.0)
            .chain([self.len]);
        self.changes
            .iter()
            .zip(ends)
            .map(|(&(start, level), end)| (start..end, level))
    }

    pub fn map(&self, convert: impl Fn(i64) -> i64) -> Self {
        let mut mapped = Self::default();
        self.runs()
            .for_each(|(run, level)| mapped.push(convert(level), run.len()));
        mapped
    }

    /// The EEG sample during which one of these samples falls, as the two rates may differ.
    pub fn eeg_sample(&self, sample: usize, eeg_samples: usize) -> usize {
        (sample as u128 * eeg_samples as u128 / self.len.max(1) as u128) as usize
    }
}

/// How a channel's codes come about.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Signalling {
    /// Parallel lines sampled by the amplifier, which may catch a code half set.
    Lines,
    /// Whole codes written by software.
    Codes,
}

/// Which lines mean what: the study's settings over the headset's.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wiring {
    pub trigger_mask: Option<u32>,
    response_mask: Option<u32>,
    inverted: bool,
    rest: Option<u32>,
}

impl Wiring {
    pub fn of(options: &OpenOptions) -> Self {
        let headset = options.headset.as_ref();
        Self {
            trigger_mask: options
                .trigger_mask
                .or(headset.and_then(|h| h.trigger_mask)),
            response_mask: options
                .response_mask
                .or(headset.and_then(|h| h.response_mask)),
            inverted: options
                .trigger_inverted
                .or(headset.and_then(|h| h.trigger_inverted))
                .unwrap_or(false),
            rest: headset
                .and_then(|h| h.trigger_rest)
                .filter(|_| options.trigger_inverted.is_none()),
        }
    }

    /// Whether the user said anything about trigger lines.
    pub fn is_set(&self) -> bool {
        self.trigger_mask.is_some()
            || self.response_mask.is_some()
            || self.inverted
            || self.rest.is_some()
    }

    /// The masks of the stimulus lines and of the response lines, given those that the format has.
    pub fn masks(&self, all_lines: Option<u32>) -> [i64; 2] {
        let responses = self.response_mask.map_or(0, i64::from);
        [
            self.trigger_mask.or(all_lines).map_or(-1, i64::from) & !responses,
            responses,
        ]
    }
}

/// Adds an event for each change to a non-zero code.
pub(crate) fn add_events(
    label: &str,
    words: &Levels,
    all_lines: Option<u32>,
    signalling: Signalling,
    wiring: Wiring,
    draft: &mut Draft,
) {
    // A line that is never high is not connected, and inverting it would put it into every code.
    let connected = || words.runs().fold(0, |lines, (_, word)| lines | word);
    let rest = wiring
        .rest
        .map_or_else(|| if wiring.inverted { connected() } else { 0 }, i64::from);
    let rate_hz =
        draft.recording.rate_hz * words.len() as f64 / draft.recording.samples.max(1) as f64;
    let settling = match signalling {
        Signalling::Lines => ((rate_hz * 0.0005) as usize).max(1),
        Signalling::Codes => 0,
    };
    for mask in wiring.masks(all_lines) {
        let codes = words.map(|word| (word ^ rest) & mask);
        let mut found = onsets(&codes, settling);
        // A lone code on the first row was written there; a level that lasts was there before.
        if let Some((run, code)) = codes.runs().next()
            && signalling == Signalling::Codes
            && run.len() == 1
            && code != 0
        {
            found.insert(0, (0, code));
        }
        if !found.is_empty() && signalling == Signalling::Lines {
            warn_of_resting_level(label, &codes, draft);
        }
        for (sample, code) in found {
            draft.add_at_sample(
                codes.eeg_sample(sample, draft.recording.samples),
                code.to_string(),
            );
        }
    }
}

/// The first sample and settled code of each change to a non-zero code.
fn onsets(codes: &Levels, settling: usize) -> Vec<(usize, i64)> {
    let mut found = Vec::new();
    let mut runs = codes.runs().peekable();
    let Some((_, mut settled)) = runs.next() else {
        return found;
    };
    let mut began = None;
    while let Some((run, code)) = runs.next() {
        let start = began.take().unwrap_or(run.start);
        // On the way from one code to the next, only lines that differ between them have switched.
        let on_the_way = runs
            .peek()
            .is_some_and(|(_, next)| (code ^ settled) & !(next ^ settled) == 0);
        if code != 0 && run.len() <= settling && on_the_way {
            began = Some(start);
            continue;
        }
        if code != 0 {
            found.push((start, code));
        }
        settled = code;
    }
    found
}

fn warn_of_resting_level(label: &str, codes: &Levels, draft: &mut Draft) {
    let always_high = codes.runs().fold(-1, |lines, (_, code)| lines & code);
    if always_high > 0 {
        draft.warn(format!(
            "{label} never rests at 0: the lines {always_high:#X} are always high, and are part of every code. \
             Leave unused lines out of trigger_mask, or set trigger_inverted = true if a pulse pulls its lines low"
        ));
    }
}

/// Converters often keep a trigger signal and repeat its codes as annotations, rounded in time.
///
/// The draft's first `annotations` events are the annotations.
pub(crate) fn drop_repeating_annotations(annotations: usize, draft: &mut Draft) {
    let events = &mut draft.recording.events;
    let mut triggers = events.split_off(annotations);
    let known: HashSet<(usize, &str)> = triggers
        .iter()
        .map(|event| (event.sample, event.label.as_str()))
        .collect();
    events.retain(|event| {
        !(event.sample.saturating_sub(1)..=event.sample + 1)
            .any(|near| known.contains(&(near, &event.label)))
    });
    events.append(&mut triggers);
}
