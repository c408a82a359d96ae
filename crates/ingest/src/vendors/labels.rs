//! What a channel's label says that it measures.

use std::collections::HashMap;

use super::abm;
use crate::types::names::{derivation, electrode, is_counter, squashed};
use crate::{Channel, Kind};

/// Whether a label is one of the usual ones for trigger lines or marker codes.
pub(super) fn is_trigger(label: &str) -> bool {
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

/// Whether a label names a signal that is no voltage, whatever unit it claims.
pub(super) fn is_sensor(label: &str) -> bool {
    const STARTS: [&str; 29] = [
        "unnamed",
        "time",
        "acc",
        "gyr",
        "mag",
        "batt",
        "counter",
        "sampl",
        "index",
        "packet",
        "gsr",
        "eda",
        "resp",
        "plet",
        "temp",
        "spo2",
        "ppg",
        "valid",
        "digital",
        "analog",
        "notused",
        "epoch",
        "event",
        "marker",
        "hsi",
        "headband",
        "attention",
        "meditation",
        "heartrate",
    ];
    const BANDS: [&str; 5] = ["delta", "theta", "alpha", "beta", "gamma"];
    let key = squashed(label);
    let is_named_so = STARTS.iter().any(|start| key.starts_with(start))
        && !key.starts_with("temporal")
        && !key.starts_with("temporo");
    is_named_so
        || BANDS.iter().any(|band| key.contains(band))
        || is_counter(label)
        || abm::is_auxiliary(&key)
        || matches!(stem(&key), "other" | "din" | "dio" | "bat" | "dt")
}

/// A squashed label without the number at its end.
fn stem(key: &str) -> &str {
    key.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// The kind of a voltage that its label gives away.
pub(super) fn kind(label: &str) -> Option<Kind> {
    let key = squashed(label);
    let has = |words: &[&str]| words.iter().any(|word| key.contains(word));
    // Electrodes beside, below and above the eyes go by these names, too.
    let at_eyes = matches!(
        stem(&key),
        "heo" | "veo" | "lo" | "io" | "so" | "loc" | "roc"
    );
    if electrode(label).is_some() {
        Some(Kind::Eeg)
    } else if has(&["eog"]) || at_eyes {
        Some(Kind::Eog)
    } else if has(&["ecg", "ekg"]) {
        Some(Kind::Ecg)
    } else if has(&["emg"]) {
        Some(Kind::Emg)
    } else if has(&["aux"])
        || key.starts_with("erg")
        || (key.starts_with("exg") && !has(&["channel"]))
    {
        Some(Kind::Misc)
    } else {
        let numbered = stem(&key).len() < key.len()
            && matches!(
                stem(&key),
                "e" | "ch" | "chan" | "channel" | "exgchannel" | "electrode" | "elec" | "el"
            );
        let bipolar =
            derivation(label).is_some_and(|(_, reference)| electrode(&reference).is_some());
        let lobe = has(&[
            "frontal",
            "central",
            "parietal",
            "temporal",
            "occipital",
            "vertex",
            "mastoid",
            "earlobe",
        ]) || matches!(key.as_str(), "lm" | "rm" | "lpa" | "rpa");
        (key.starts_with("eeg") || numbered || bipolar || lobe || is_site_outside_10_5(&key))
            .then_some(Kind::Eeg)
    }
}

/// Whether a squashed label is built like a position, as `PO11`, `CB1`, `Sp2` and `Fp1a` are.
fn is_site_outside_10_5(key: &str) -> bool {
    let Some(at) = key.find(|c: char| c == 'z' || c.is_ascii_digit()) else {
        return false;
    };
    let (row, column) = key.split_at(at);
    let suffix = column
        .strip_prefix('z')
        .unwrap_or_else(|| column.trim_start_matches(|c: char| c.is_ascii_digit()));
    // A lone I, or O with a leading zero, is as likely a numbered input or output.
    let is_row = matches!(row, "cb" | "sp" | "oc" | "pg")
        || (electrode(&format!("{row}z")).is_some() && !matches!(row, "i" | "n"));
    is_row && !column.starts_with('0') && column.len() - suffix.len() <= 2 && suffix.len() <= 1
}

/// For each channel, whether it is one of a numbered series of electrodes, such as `L1` to `L10`.
pub(super) fn in_series(channels: &[Channel]) -> Vec<bool> {
    /// What amplifiers call their numbered inputs for other things than electrodes on the scalp.
    const INPUTS: [&str; 12] = [
        "d", "dc", "di", "do", "ai", "ad", "an", "in", "i", "x", "ex", "bp",
    ];
    let series = |channel: &Channel| {
        let key = squashed(&channel.label);
        let letters = stem(&key);
        (letters.len() < key.len() && letters.len() <= 2 && !INPUTS.contains(&letters))
            .then(|| letters.to_owned())
    };
    let all: Vec<Option<String>> = channels.iter().map(series).collect();
    let mut sizes: HashMap<&String, usize> = HashMap::new();
    all.iter()
        .flatten()
        .for_each(|letters| *sizes.entry(letters).or_default() += 1);
    all.iter()
        .map(|letters| letters.as_ref().is_some_and(|letters| sizes[letters] >= 4))
        .collect()
}
