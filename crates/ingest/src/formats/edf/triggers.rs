//! Events from the trigger and marker signals of an EDF or BDF file.

use std::collections::BTreeSet;

use super::records::{Data, Stored};
use crate::draft::Draft;
use crate::draft::trigger::{self, Levels, Signalling, Wiring};
use crate::types::block::{BLOCK_SAMPLES, Missing};
use crate::types::error::{excerpt, list};
use crate::types::format::Vendor;
use crate::types::limits::MAX_EVENTS;
use crate::types::names::squashed;
use crate::vendors::{biosemi, emotiv};
use crate::{Channel, Error, Event, Kind, OpenOptions, Result};

/// The `marker_channel` that means the annotations alone.
const ANNOTATIONS: &str = "annotations";

fn marker_channel(options: &OpenOptions) -> Option<String> {
    let key = squashed(options.headset.as_ref()?.marker_channel.as_deref()?);
    Some(if key.ends_with(ANNOTATIONS) {
        ANNOTATIONS.into()
    } else {
        key
    })
}

pub(super) fn wants_annotations(options: &OpenOptions) -> bool {
    marker_channel(options).is_none_or(|key| key == ANNOTATIONS)
}

pub(super) fn is_status(channel: &Channel) -> bool {
    channel.label.eq_ignore_ascii_case("status")
}

pub(super) fn read(data: &Data, options: &OpenOptions, draft: &mut Draft) -> Result<()> {
    let wiring = Wiring::of(options);
    let chosen = marker_channel(options);
    let channels = draft.recording.channels.clone();
    if let Some(key) = chosen.as_ref().filter(|key| *key != ANNOTATIONS)
        && !channels
            .iter()
            .any(|channel| squashed(&channel.label) == *key)
    {
        let cause = format!(
            "it has no signal that the headset's marker_channel names. It has {}",
            list(channels.iter().map(|c| &c.label))
        );
        return Err(Error::new(
            &draft.recording.path,
            cause,
            "Name one of those, or \"annotations\".",
        ));
    }
    let annotations = draft.recording.events.len();
    let has_own_events = !draft.recording.events.iter().all(Event::marks_break);
    let mut tracked = Vec::new();
    if draft.is_from(Vendor::Emotiv) {
        let mut tracks = emotiv::Tracks::new(&channels, draft.recording.rate_hz, chosen.as_deref());
        tracked.clone_from(&tracks.channels);
        let mut values = vec![0.0; tracked.len()];
        draft
            .recording
            .decode(&tracked, Missing::PassOn, &mut |block| {
                for sample in 0..block.len() {
                    values
                        .iter_mut()
                        .enumerate()
                        .for_each(|(pick, value)| *value = block.channel(pick)[sample]);
                    tracks.push(&values);
                }
            })?;
        tracks.finish(wiring, draft);
    }
    for (index, channel) in channels.iter().enumerate() {
        if channel.kind != Kind::Trigger || channel.fault.is_some() || tracked.contains(&index) {
            continue;
        }
        let wanted = chosen
            .as_ref()
            .is_none_or(|key| *key == squashed(&channel.label));
        let label = excerpt(&channel.label);
        let stored = &data.signals[index];
        if is_status(channel) && data.layout.sample_bytes == 3 {
            let levels = levels(data, stored)?;
            if levels.overflowed() {
                let cause = format!("its Status channel changes more than {MAX_EVENTS} times");
                return Err(Error::new(
                    &draft.recording.path,
                    cause,
                    "Split it into shorter recordings.",
                ));
            }
            // Unsigned and unscaled, whatever calibration the header gives it, unless an exporter
            // has evidently stretched a few small codes over the whole digital range.
            let stretched = (stored.gain.abs() < 0.01)
                .then(|| physical_codes(&levels, stored))
                .flatten();
            let stretched = stretched.filter(|codes| codes.runs().any(|(_, code)| code == 0));
            let words = stretched.unwrap_or(levels).map(|word| word & 0xFF_FFFF);
            if wiring
                .trigger_mask
                .is_none_or(|mask| mask <= biosemi::TRIGGER_LINES)
            {
                biosemi::read_status_bits(&words, draft);
            }
            if wanted {
                trigger::add_events(
                    &label,
                    &words,
                    Some(biosemi::TRIGGER_LINES),
                    Signalling::Lines,
                    wiring,
                    draft,
                );
            }
        } else if wanted {
            let Some(codes) = codes(levels(data, stored)?, stored) else {
                draft.warn(format!("the signal {label} holds measurements rather than codes, so no events are taken from it"));
                continue;
            };
            if is_status(channel) && has_own_events && chosen.is_none() && !wiring.is_set() {
                // A converter has squeezed 24 bits into 16, and usually wrote the events out as well.
                if codes.runs().nth(1).is_some() {
                    draft.warn("events are taken from the annotations, though a converted Status signal has codes too. To use those, set trigger_mask = 0xFFFF");
                }
                continue;
            }
            let by_software = squashed(&label).contains("marker");
            let signalling = if by_software {
                Signalling::Codes
            } else {
                Signalling::Lines
            };
            let all_lines = is_status(channel).then_some(biosemi::TRIGGER_LINES);
            trigger::add_events(&label, &codes, all_lines, signalling, wiring, draft);
        }
    }
    trigger::drop_repeating_annotations(annotations, draft);
    Ok(())
}

/// A signal's stored integers.
fn levels(data: &Data, stored: &Stored) -> Result<Levels> {
    let width = data.layout.sample_bytes;
    let mut levels = Levels::default();
    data.layout
        .visit(&[stored.slot], BLOCK_SAMPLES, &mut |piece| {
            let mut rest = piece.bytes;
            while !rest.is_empty() {
                let same = leading_repeats(rest, width);
                levels.push(stored.encoding.integer(rest).into(), same);
                rest = &rest[same * width..];
            }
        })?;
    Ok(levels)
}

/// How many samples equal the first. They do while the bytes equal themselves shifted by one sample.
fn leading_repeats(bytes: &[u8], width: usize) -> usize {
    const CHUNK: usize = 32;
    let shifted = &bytes[width..];
    let chunks = bytes
        .as_chunks::<CHUNK>()
        .0
        .iter()
        .zip(shifted.as_chunks::<CHUNK>().0);
    let coarse = CHUNK * chunks.take_while(|(a, b)| a == b).count();
    let fine = bytes[coarse..]
        .iter()
        .zip(&shifted[coarse..])
        .take_while(|(a, b)| a == b)
        .count();
    1 + (coarse + fine) / width
}

/// The codes that stored levels stand for, or `None` if they are no codes.
fn codes(levels: Levels, stored: &Stored) -> Option<Levels> {
    if levels.is_restless() {
        return None;
    }
    // Some writers store the codes themselves under the EEG's calibration.
    let as_stored =
        levels.runs().map(|(_, level)| level).min() == Some(0) || levels.runs().count() == 1;
    physical_codes(&levels, stored).or(as_stored.then_some(levels))
}

/// The physical values, if they are whole numbers and as distinct as the stored ones.
fn physical_codes(levels: &Levels, stored: &Stored) -> Option<Levels> {
    let physical = |level: i64| level as f64 * stored.gain + stored.offset;
    let code = |level: i64| physical(level).round() as i64;
    let distinct: BTreeSet<i64> = levels.runs().map(|(_, level)| level).collect();
    let codes: BTreeSet<i64> = distinct.iter().copied().map(code).collect();
    // Writers that truncate put a code up to one step from its value.
    let whole = |&level: &i64| {
        (physical(level) - code(level) as f64).abs() <= 1.01 * stored.gain.abs() + 1e-3
    };
    (codes.len() == distinct.len() && distinct.iter().all(whole)).then(|| levels.map(code))
}
