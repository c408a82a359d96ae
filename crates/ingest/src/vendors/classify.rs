//! Tells what each channel measures, and at what rate the EEG runs.
//!
//! The file's own statement of a channel's type comes first, then its label, and then a guess.

use std::collections::HashMap;

use super::{biosemi, emotiv, labels, reference};
use crate::types::error::list;
use crate::types::names::{canonical_name, electrode, is_counter, squashed};
use crate::types::options::Described;
use crate::types::units;
use crate::{Channel, Kind, OpenOptions};

/// Gives each channel its name, kind and scale. `emotiv` files call every signal microvolts.
pub(crate) fn channels(
    channels: &mut [Channel],
    options: &OpenOptions,
    emotiv: bool,
    warnings: &mut Vec<String>,
) {
    let headset = options.headset.as_ref();
    biosemi::name_pins(channels);
    reference::name_common(channels);
    follow_side_file(&options.described, channels, warnings);
    if let Some(headset) = headset {
        headset.claim(channels);
    }
    let marker_channel = headset
        .and_then(|h| h.marker_channel.as_deref())
        .map(squashed);
    let series = labels::in_series(channels);
    let verdicts: Vec<Verdict> = channels
        .iter()
        .zip(series)
        .map(|(channel, in_series)| judge(channel, in_series, emotiv, marker_channel.as_deref()))
        .collect();

    // Beside known electrodes a few unknown labels are something else. Where they are nearly all
    // that there is, they are the EEG.
    let has_unit = |channel: &Channel| units::microvolts(&channel.unit).is_some();
    let count = |wanted: &dyn Fn(&Channel, Verdict) -> bool| {
        channels
            .iter()
            .zip(&verdicts)
            .filter(|&(c, &verdict)| wanted(c, verdict))
            .count()
    };
    let known = count(&|c, verdict| {
        verdict == Verdict::Voltage(Kind::Eeg)
            && (c.stated_kind.is_some() || c.pin || labels::kind(&c.name).is_some())
    });
    let unknown = count(&|c, verdict| verdict == Verdict::Unknown && has_unit(c));
    let guess = if known == 0 || unknown > (2 * known).max(7) {
        Kind::Eeg
    } else {
        Kind::Misc
    };
    let any_unit = channels.iter().any(has_unit);
    let headset_scale = headset
        .and_then(|h| h.unit.as_deref())
        .and_then(units::scaled_microvolts);
    let mut assumed = Vec::new();
    for (channel, verdict) in channels.iter_mut().zip(verdicts) {
        let (kind, is_surely_voltage) = match verdict {
            Verdict::NoVoltage(kind) => {
                channel.kind = kind;
                continue;
            }
            Verdict::Voltage(kind) => (kind, true),
            Verdict::Unknown => (guess, known == 0 && !any_unit),
        };
        let blank = units::is_blank(&channel.unit) && is_surely_voltage;
        channel.scale_uv =
            units::microvolts(&channel.unit).or(headset_scale.filter(|_| blank || channel.listed));
        if channel.scale_uv.is_none() && blank {
            channel.scale_uv = Some(1.0);
            assumed.push(channel.label.clone());
        }
        if channel.scale_uv.is_some() {
            channel.kind = kind;
        }
    }
    if !assumed.is_empty() {
        warnings.push(format!(
            "no unit is stated for {}, so microvolts are assumed. Set `unit` in a headset file to confirm or change that",
            list(&assumed)
        ));
    }
    warn_of_statements(channels, warnings);
}

/// What a channel is, before its unit and the other channels are considered.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Verdict {
    Voltage(Kind),
    NoVoltage(Kind),
    Unknown,
}

fn judge(
    channel: &Channel,
    in_series: bool,
    emotiv: bool,
    marker_channel: Option<&str>,
) -> Verdict {
    let (label, key) = (&channel.label, squashed(&channel.label));
    // Converters type every channel as EEG by default, so these labels overrule even that.
    if labels::is_trigger(label)
        || marker_channel == Some(&key)
        || channel.stated_kind == Some(Kind::Trigger)
    {
        return Verdict::NoVoltage(Kind::Trigger);
    }
    if emotiv::is_quality(label) {
        return Verdict::NoVoltage(Kind::Quality);
    }
    if (emotiv && emotiv::is_auxiliary(&key)) || (is_counter(label) && !channel.listed) {
        return Verdict::NoVoltage(Kind::Misc);
    }
    let is_electrode = channel.pin || electrode(&channel.name).is_some();
    let is_sensor = (emotiv && !is_electrode) || labels::is_sensor(label);
    let named = if is_electrode && !channel.aliased {
        Some(Kind::Eeg)
    } else {
        labels::kind(label)
    };
    match (channel.stated_kind, named) {
        (Some(Kind::Misc), None)
            if !channel.listed && (is_sensor || units::is_blank(&channel.unit)) =>
        {
            Verdict::NoVoltage(Kind::Misc)
        }
        (Some(kind), _) => Verdict::Voltage(kind),
        (None, None | Some(Kind::Misc)) if channel.listed => Verdict::Voltage(Kind::Eeg),
        _ if is_sensor && !channel.listed => Verdict::NoVoltage(Kind::Misc),
        (None, Some(kind)) => Verdict::Voltage(kind),
        (None, None) => match channel.likely_kind {
            Some(Kind::Misc) => Verdict::NoVoltage(Kind::Misc),
            Some(kind) => Verdict::Voltage(kind),
            None if in_series => Verdict::Voltage(Kind::Eeg),
            None => Verdict::Unknown,
        },
    }
}

/// For each row of a side file, the channel that it names: by its exact label, or else as a headset would.
pub(crate) fn find_described(described: &[Described], channels: &[Channel]) -> Vec<Option<usize>> {
    let index = |key_of: fn(&Channel) -> String| -> HashMap<String, usize> {
        channels
            .iter()
            .enumerate()
            .rev()
            .map(|(at, channel)| (key_of(channel), at))
            .collect()
    };
    let exact = index(|c| c.label.clone());
    let alike = [
        index(|c| canonical_name(&c.label)),
        index(|c| canonical_name(&c.name)),
    ];
    let find = |row: &Described| {
        let key = canonical_name(&row.name);
        exact
            .get(&row.name)
            .or_else(|| alike.iter().find_map(|index| index.get(&key)))
            .copied()
    };
    described.iter().map(find).collect()
}

/// Takes each channel's type from the side file, and its unit where the recording has no voltage's.
fn follow_side_file(described: &[Described], channels: &mut [Channel], warnings: &mut Vec<String>) {
    let mut disputed = Vec::new();
    for (row, found) in described.iter().zip(find_described(described, channels)) {
        let Some(channel) = found.map(|at| &mut channels[at]) else {
            continue;
        };
        channel.stated_kind = row.kind.or(channel.stated_kind);
        channel.reference = channel.reference.take().or_else(|| row.reference.clone());
        match (
            units::microvolts(&channel.unit),
            units::microvolts(&row.unit),
        ) {
            (Some(own), Some(other)) if own != other && row.kind == Some(Kind::Eeg) => {
                disputed.push(channel.label.clone())
            }
            (None, other)
                if units::is_blank(&channel.unit)
                    || (other.is_some() && row.kind == Some(Kind::Eeg)) =>
            {
                channel.unit.clone_from(&row.unit)
            }
            _ => {}
        }
    }
    if !disputed.is_empty() {
        warnings.push(format!("its channels.tsv gives another unit for {} than the recording does. The recording's own is used", list(disputed)));
    }
}

/// Warns where a stated type lets something other than EEG into the channels that are used.
fn warn_of_statements(channels: &[Channel], warnings: &mut Vec<String>) {
    let labels_of = |wanted: &dyn Fn(&Channel) -> bool| -> Vec<&str> {
        channels
            .iter()
            .filter(|c| c.stated_kind == Some(c.kind) && wanted(c))
            .map(|c| c.label.as_str())
            .collect()
    };
    let sounds_like_other = |label: &str| {
        labels::is_sensor(label)
            || matches!(labels::kind(label), Some(Kind::Eog | Kind::Ecg | Kind::Emg))
    };
    let any_listed = channels.iter().any(|channel| channel.listed);
    let doubtful = labels_of(&|c| {
        c.kind == Kind::Eeg && (c.listed || !any_listed) && sounds_like_other(&c.label)
    });
    if !doubtful.is_empty() {
        warnings.push(format!(
            "the type of {} is stated as EEG and is believed, though the label suggests otherwise. If it is not EEG, leave it out of the study's channels",
            list(doubtful)
        ));
    }
    let listed = labels_of(&|c| c.listed && c.is_voltage() && c.kind != Kind::Eeg);
    if !listed.is_empty() {
        warnings.push(format!(
            "the headset lists {}, whose type is stated as something other than EEG",
            list(listed)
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
