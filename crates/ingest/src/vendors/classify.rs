//! Tells from labels and units what each channel measures, and at what rate the EEG runs.

use crate::types::error::list;
use crate::types::names::{electrode, squashed};
use crate::types::units;
use crate::vendors::{abm, biosemi, emotiv};
use crate::{Channel, Headset, Kind};

/// Whether a label is one of the usual ones for trigger lines or marker codes.
fn is_trigger_label(label: &str) -> bool {
    const LABELS: [&str; 22] = [
        "status",
        "trigger",
        "triggers",
        "trig",
        "trg",
        "dtrig",
        "digdtrig",
        "digtrig",
        "sti",
        "stim",
        "stimulus",
        "marker",
        "markers",
        "mrk",
        "event",
        "events",
        "eventid",
        "eventcode",
        "eventmarker",
        "markervalueint",
        "markerhardware",
        "eegmarkerhardware",
    ];
    let key = squashed(label);
    let stem = key.trim_end_matches(|c: char| c.is_ascii_digit());
    LABELS.contains(&stem.strip_suffix("channel").unwrap_or(stem))
}

/// Labels of signals that are no voltage, whatever unit they claim.
fn is_sensor(key: &str) -> bool {
    const STARTS: [&str; 18] = [
        "unnamed", "time", "acc", "gyr", "mag", "batt", "counter", "sample", "index", "packet",
        "gsr", "eda", "resp", "plet", "temp", "spo2", "ppg", "valid",
    ];
    STARTS.iter().any(|start| key.starts_with(start)) || abm::is_auxiliary(key) || key.is_empty()
}

/// The kind of a voltage that its label gives away.
fn labelled_kind(label: &str, key: &str) -> Option<Kind> {
    let has = |words: &[&str]| words.iter().any(|word| key.contains(word));
    if electrode(label).is_some() {
        Some(Kind::Eeg)
    } else if has(&["eog"]) {
        Some(Kind::Eog)
    } else if has(&["ecg", "ekg"]) {
        Some(Kind::Ecg)
    } else if has(&["emg"]) {
        Some(Kind::Emg)
    } else if has(&["aux", "erg"]) || (key.starts_with("exg") && !has(&["channel"])) {
        Some(Kind::Misc)
    } else {
        let stem = key.trim_end_matches(|c: char| c.is_ascii_digit());
        let numbered = stem.len() < key.len() && matches!(stem, "e" | "ch" | "chan" | "channel");
        let bipolar = label.contains('-') && label.split('-').all(|site| electrode(site).is_some());
        (key.starts_with("eeg") || numbered || bipolar).then_some(Kind::Eeg)
    }
}

/// Gives each channel its name, kind and scale. `emotiv` files call every signal microvolts.
pub(crate) fn channels(
    channels: &mut [Channel],
    headset: Option<&Headset>,
    emotiv: bool,
    warnings: &mut Vec<String>,
) {
    biosemi::name_pins(channels);
    if let Some(headset) = headset {
        headset.claim(channels);
    }
    let any_electrode = channels
        .iter()
        .any(|c| c.pin || electrode(&c.label).is_some());
    let any_unit = channels
        .iter()
        .any(|c| units::microvolts(&c.unit).is_some());
    let headset_scale = headset
        .and_then(|h| h.unit.as_deref())
        .and_then(units::scaled_microvolts);
    let marker_channel = headset.and_then(|h| h.marker_channel.as_deref());
    let mut assumed = Vec::new();
    for channel in channels {
        let key = squashed(&channel.label);
        let listed = channel.listed;
        if is_trigger_label(&channel.label)
            || marker_channel.is_some_and(|name| squashed(name) == key)
        {
            channel.kind = Kind::Trigger;
            continue;
        }
        if emotiv::is_quality(&channel.label) {
            channel.kind = Kind::Quality;
            continue;
        }
        let unnamed_in_emotiv = emotiv && electrode(&channel.label).is_none();
        if (emotiv && emotiv::is_auxiliary(&key))
            || (!listed && (unnamed_in_emotiv || is_sensor(&key)))
        {
            continue;
        }
        let known = if channel.pin {
            Some(Kind::Eeg)
        } else {
            labelled_kind(&channel.label, &key)
        };
        let kind = known
            .filter(|kind| !listed || *kind != Kind::Misc)
            .or(listed.then_some(Kind::Eeg));
        // Beside named electrodes an unknown label is something else; alone it is all the EEG there is.
        let guess = if any_electrode { Kind::Misc } else { Kind::Eeg };
        let blank =
            units::is_blank(&channel.unit) && (kind.is_some() || !(any_electrode || any_unit));
        channel.scale_uv =
            units::microvolts(&channel.unit).or(headset_scale.filter(|_| blank || listed));
        if channel.scale_uv.is_none() && blank {
            channel.scale_uv = Some(1.0);
            assumed.push(channel.label.clone());
        }
        if channel.scale_uv.is_some() {
            channel.kind = kind.unwrap_or(guess);
        }
    }
    if !assumed.is_empty() {
        warnings.push(format!(
            "no unit is stated for {}, so microvolts are assumed. Set `unit` in a headset file to confirm or change that",
            list(&assumed)
        ));
    }
}

/// The rate that most EEG channels share; the higher on a tie. It is often not the file's highest.
pub(crate) fn eeg_rate_hz(channels: &[Channel]) -> f64 {
    let rank = |c: &Channel| {
        (
            c.rate_hz > 0.0,
            c.listed,
            c.kind == Kind::Eeg,
            c.scale_uv.is_some(),
        )
    };
    let ranks: Vec<_> = channels.iter().map(rank).collect();
    let best = ranks.iter().max();
    let mut rates: Vec<f64> = channels
        .iter()
        .zip(&ranks)
        .filter(|(_, rank)| Some(*rank) == best)
        .map(|(c, _)| c.rate_hz)
        .collect();
    rates.sort_by(f64::total_cmp);
    rates
        .chunk_by(|a, b| a == b)
        .max_by_key(|same| same.len())
        .map_or(0.0, |same| same[0])
}
