//! Events from trigger channels that are stored as numbers beside the EEG.

use crate::draft::Draft;
use crate::draft::trigger::{self, Levels, Signalling, Wiring};
use crate::types::block::Missing;
use crate::types::error::{excerpt, list};
use crate::types::names::squashed;
use crate::vendors::biosemi;
use crate::{Error, Kind, OpenOptions, Result};

/// The `marker_channel` that means a file's list of events alone.
const ANNOTATIONS: &str = "annotations";

/// The one source of events that the headset names, squashed.
pub(super) fn chosen(options: &OpenOptions) -> Option<String> {
    options
        .headset
        .as_ref()?
        .marker_channel
        .as_deref()
        .map(squashed)
}

pub(super) fn wants_annotations(options: &OpenOptions) -> bool {
    chosen(options).is_none_or(|key| key == ANNOTATIONS)
}

/// Adds the events of every trigger channel, or of the one that the headset names.
/// `others` are the file's other sources of events that it may name instead.
pub(super) fn read(options: &OpenOptions, others: &[&str], draft: &mut Draft) -> Result<()> {
    let (chosen, recording) = (chosen(options), &draft.recording);
    let is_wanted = |label: &str| chosen.as_ref().is_none_or(|key| *key == squashed(label));
    let labels = || {
        recording
            .channels
            .iter()
            .map(|channel| channel.label.as_str())
            .chain(others.iter().copied())
    };
    if !wants_annotations(options) && !labels().any(is_wanted) {
        let cause = format!(
            "it has no signal that the headset's marker_channel names. It has {}",
            list(labels())
        );
        return Err(Error::new(
            &recording.path,
            cause,
            "Name one of those, or \"annotations\".",
        ));
    }
    let mut picks: Vec<usize> = (0..recording.channels.len()).collect();
    picks.retain(|&at| {
        recording.channels[at].kind == Kind::Trigger && is_wanted(&recording.channels[at].label)
    });
    if picks.is_empty() {
        return Ok(());
    }
    // Each channel's levels, and whether they are all whole. Filtering leaves a trigger channel no codes.
    let mut tracks: Vec<(Levels, bool)> = picks.iter().map(|_| (Levels::default(), true)).collect();
    recording.decode(&picks, Missing::PassOn, &mut |block| {
        for (pick, (levels, whole)) in tracks.iter_mut().enumerate() {
            for run in block.channel(pick).chunk_by(|a, b| a == b) {
                levels.push(run[0].round() as i64, run.len());
                *whole &= run[0].is_nan() || (run[0] - run[0].round()).abs() < 0.01;
            }
        }
    })?;
    for (pick, (levels, whole)) in picks.into_iter().zip(tracks) {
        let label = excerpt(&draft.recording.channels[pick].label);
        if levels.is_restless() || !whole {
            draft.warn(format!("the signal {label} holds measurements rather than codes, so no events are taken from it"));
        } else {
            add_events(&label, &levels, Wiring::of(options), draft);
        }
    }
    Ok(())
}

fn add_events(label: &str, levels: &Levels, wiring: Wiring, draft: &mut Draft) {
    let key = squashed(label);
    // BioSemi's Status word keeps the amplifier's own bits. Its LSL connector calls it Trig1.
    let all_lines = matches!(key.as_str(), "status" | "trig1").then_some(biosemi::TRIGGER_LINES);
    if key == "status"
        && wiring
            .trigger_mask
            .is_none_or(|mask| mask <= biosemi::TRIGGER_LINES)
    {
        // MNE keeps the bit that marks a pause, but not those of the amplifier's state.
        biosemi::read_pauses(levels, draft);
    }
    let by_software = key.contains("marker") && !key.contains("hardware");
    let signalling = if by_software {
        Signalling::Codes
    } else {
        Signalling::Lines
    };
    trigger::add_events(label, levels, all_lines, signalling, wiring, draft);
}
